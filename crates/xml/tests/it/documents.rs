//! Reading and printing documents.

use treeshape_xml::{Document, Dtd, Kind};

fn read(text: &str) -> String {
    Document::parse(text).map_or_else(|error| error.to_string(), |document| document.to_string())
}

fn read_bytes(bytes: &[u8]) -> String {
    Document::from_bytes(bytes, "d.xml").map_or_else(|error| error.to_string(), |it| it.to_string())
}

#[test]
fn a_document_is_printed_as_its_nodes() {
    for (text, printed) in [
        ("<?xml\tversion='1.0' standalone = 'no' ?>\n<a  b = 'c' ></a >\n", r#"<a b="c"/>"#),
        (
            "<!--x--><?p  d ?><a>]]<![CDATA[<&]]]>&#x3e;&#65;</a><?q?>",
            "<!--x--><?p d ?><a>]]&lt;&amp;]&gt;A</a><?q?>",
        ),
        (
            "<a b='1\r\n2\t3&#10;&#9;\"&apos;'>x\r\ny\rz&#13;</a>",
            "<a b=\"1 2 3&#10;&#9;&quot;'\">x\ny\nz&#13;</a>",
        ),
        (
            "<p:a p:b='' xmlns:p='u' xml:lang='en'><c xmlns=''/></p:a>",
            r#"<p:a xmlns:p="u" p:b="" xml:lang="en"><c xmlns=""/></p:a>"#,
        ),
        ("<?xml-stylesheet href='s'?><é·/>", "<?xml-stylesheet href='s'?><é·/>"),
        ("<!DOCTYPE a PUBLIC 'p' 'nowhere.dtd'><a/>", "<a/>"),
    ] {
        assert_eq!(read(text), printed);
        assert_eq!(read(printed), printed);
    }
}

#[test]
fn the_internal_subset_gives_entities_and_defaults() {
    let subset = r#"<!DOCTYPE a [
        <!ENTITY % more "<!ENTITY late 'one'>"> %more; <!ENTITY late "two">
        <!ENTITY tag "<b>&late;&#38;#60;</b>"> <!ENTITY quote '"&#10;'> <!ENTITY unused SYSTEM "x">
        <!ATTLIST a tokens NMTOKENS #IMPLIED text CDATA " &late; " xmlns:p CDATA #FIXED "u">
        <!ATTLIST a text CDATA "second"> <!-- ] --> <?p ]>?>
    ]>"#;
    assert_eq!(
        read(&format!(r#"{subset}<a tokens="  x   y " p:q="&quote;">&tag;</a>"#)),
        r#"<a xmlns:p="u" tokens="x y" p:q="&quot; " text=" one "><b>one&lt;</b></a>"#
    );
}

#[test]
fn a_given_dtd_gives_entities_and_namespaces() {
    let dtd = "<!ELEMENT a ANY><!ATTLIST a xmlns:p CDATA #FIXED 'u' b CDATA 'c'>
               <!ENTITY nbsp '&#160;'><!ENTITY who 'dtd'>";
    let text = b"<!DOCTYPE a SYSTEM 'a.dtd' [<!ENTITY who 'own'>]><a p:x='&nbsp;'>&who;</a>";
    let document = Dtd::parse(dtd).unwrap().read_document(text, "d.xml").unwrap();
    assert_eq!(document.to_string(), "<a xmlns:p=\"u\" p:x=\"\u{a0}\">own</a>");
}

#[test]
fn a_standalone_document_uses_only_the_entities_that_it_declares_itself() {
    let dtd = Dtd::parse("<!ENTITY given 'g'>").unwrap();
    let read = |standalone: &str, declarations: &str, root: &str| {
        let text = format!(
            "<?xml version='1.0' standalone='{standalone}'?><!DOCTYPE a SYSTEM 'a.dtd' [
            <!ENTITY own 'o'><!ENTITY % p '<!ENTITY inner \"i\">'>%p;{declarations}]>{root}"
        );
        dtd.read_document(text.as_bytes(), "d.xml").map(|document| document.to_string())
    };
    let within = "<!ENTITY % q '<!ATTLIST a b CDATA \"&inner;\">'>%q;";
    assert_eq!(read("yes", within, "<a>&own;&lt;</a>").unwrap(), r#"<a b="i">o&lt;</a>"#);
    for (declarations, root) in [
        ("", "<a>&given;</a>"),
        ("", "<a b='&given;'/>"),
        ("", "<a>&inner;</a>"),
        ("<!ENTITY via '&given;'>", "<a>&via;</a>"),
        ("<!ATTLIST a b CDATA '&inner;'>", "<a/>"),
    ] {
        assert!(read("no", declarations, root).is_ok(), "{declarations}{root}");
        let error = read("yes", declarations, root).unwrap_err();
        assert!(error.message().contains("must be declared in the internal subset"), "{error}");
    }
}

#[test]
fn what_is_not_well_formed_is_refused_at_its_place() {
    for (text, error) in [
        ("", "1:1: expected the root element, found the end of the file"),
        ("<a>\n <b>é</c>", "2:6: `</c>` does not close `<b>` of line 2"),
        ("<a><b>", "1:4: `<b>` has no end tag"),
        ("<a/><a/>", "1:5: expected the end of the file after the root element, found `<`"),
        ("<a b='1' b='2'/>", "1:10: the attribute `b` is given twice"),
        ("<a xmlns:p='u' xmlns:q='u' p:b='' q:b=''/>", "1:35: the attribute `q:b` is given twice"),
        ("<a b='1'c='2'/>", "1:9: expected white space, `>` or `/>`, found `c`"),
        ("<a b=1/>", "1:6: expected a value in quotes, found `1`"),
        ("<a b='<'/>", "1:7: in the value of an attribute, `<` is written `&lt;`"),
        ("<a>]]></a>", "1:4: in text, `]]>` is written `]]&gt;`"),
        ("<a>&#0;</a>", "1:6: this is not the number of a character that XML allows"),
        ("<a>\u{1}</a>", "1:4: XML does not allow the character U+0001"),
        ("<a>&nbsp;</a>", "1:4: the entity `&nbsp;` is not declared"),
        ("<a><!-- -- --></a>", "1:9: a comment may not contain `--`"),
        ("<p:a/>", "1:1: the prefix of `p:a` is not declared by an `xmlns:p`"),
        ("<a:b:c/>", "1:1: `a:b:c` is not a prefix, a colon and a name"),
        ("<a xmlns:p=''/>", "1:4: `xmlns:p` cannot be bound to \"\""),
        ("<a xmlns:xml='u'/>", "1:4: `xmlns:xml` cannot be bound to \"u\""),
        ("<?xml version='2.0'?><a/>", "1:15: `version` cannot be `2.0`"),
        (
            "\n<?xml version='1.0'?><a/>",
            "2:3: the declaration `<?xml version=\"1.0\"?>` may stand only at the very start",
        ),
        (
            "<!DOCTYPE a [<!ENTITY e '<b>'>]><a>&e;</b></a>",
            "1:36: `<b>` has no end tag (within `&e;`)",
        ),
        (
            "<!DOCTYPE a [<!ENTITY e '</a>'>]><a>&e;",
            "1:37: `</a>` does not close `<a>` of line 1 (within `&e;`)",
        ),
        (
            "<!DOCTYPE a [<!ENTITY e SYSTEM 'other'>]><a b='&e;'/>",
            "1:48: the entity `&e;` is external, so the value of an attribute may not refer to it",
        ),
        ("<!DOCTYPE a [<!ENTITY e '&e;'>]><a>&e;</a>", "1:36: `&e;` refers to itself"),
        (
            "<!DOCTYPE a [<![INCLUDE[]]>]><a/>",
            "1:14: an internal subset may not have a conditional section",
        ),
    ] {
        assert_eq!(read(text), format!("<text>:{error}"));
    }
}

#[test]
fn only_elements_and_attributes_have_prefixes() {
    let colon = "`p:q` has a colon, which only the names of elements and attributes may have";
    let unqualified = "`p:` is not a prefix, a colon and a name";
    for (subset, column, problem) in [
        ("<?p:q?>", 16, colon),
        ("<!ENTITY p:q ''>", 23, colon),
        ("<!ENTITY % p:q ''>", 25, colon),
        ("<!ENTITY e '&p:q;'>", 27, colon),
        ("<!NOTATION p:q SYSTEM ''>", 25, colon),
        ("<!ENTITY e SYSTEM '' NDATA p:q>", 41, colon),
        ("<!ATTLIST a b NOTATION (p:q) #IMPLIED>", 38, colon),
        ("<!ELEMENT p: ANY>", 24, unqualified),
        ("<!ELEMENT a (p:)>", 27, unqualified),
        ("<!ATTLIST a p: CDATA #IMPLIED>", 26, unqualified),
    ] {
        let text = format!("<!DOCTYPE a [{subset}]><a/>");
        assert_eq!(read(&text), format!("<text>:1:{column}: {problem}"));
        assert!(Dtd::parse(subset).is_ok(), "{subset}");
    }
    assert_eq!(read("<a><?p:q?></a>"), format!("<text>:1:6: {colon}"));
    assert_eq!(read("<xmlns:a/>"), "<text>:1:1: an element cannot have the prefix `xmlns`");
}

#[test]
fn external_entities_are_never_read() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("other"), "").unwrap();
    for text in [
        "<!DOCTYPE a [<!ENTITY e SYSTEM 'other'>]><a>&e;</a>",
        "<!DOCTYPE a [<!ENTITY % e SYSTEM 'other'> %e;]><a/>",
    ] {
        let error = Document::from_bytes(text.as_bytes(), folder.path().join("d.xml")).unwrap_err();
        assert!(
            error.message().ends_with("external entities of a document are never read"),
            "{error}"
        );
    }
}

#[test]
fn expansion_and_nesting_have_limits() {
    let tower = |height: usize, width: usize, leaf: &str| {
        let level =
            |n: usize| format!("<!ENTITY e{} '{}'>", n + 1, format!("&e{n};").repeat(width));
        let levels: String = (0..height).map(level).collect();
        read(&format!("<!DOCTYPE a [<!ENTITY e0 '{leaf}'>{levels}]><a b='&e{height};'/>"))
    };
    assert_eq!(tower(63, 1, "x"), r#"<a b="x"/>"#);
    assert!(tower(64, 1, "x").ends_with("nested more than 64 deep, which is the limit"));
    for leaf in ["", &"x".repeat(1000)] {
        assert!(tower(12, 10, leaf).contains("beyond the limit of 10 MB"));
    }
    let default = "x".repeat(100_000);
    let uses = "<b/>".repeat(1000);
    let text = format!("<!DOCTYPE a [<!ATTLIST b c CDATA '{default}'>]><a>{uses}</a>");
    assert!(read(&text).contains("beyond the limit of 10 MB"));
}

#[test]
fn depth_needs_no_stack() {
    let text = format!("{}x{}", "<a>".repeat(50_000), "</a>".repeat(50_000));
    let document = Document::parse(&text).unwrap();
    assert!(document.clone().to_string() == text);
    let faults = Dtd::parse("<!ELEMENT a (a?)>").unwrap().validate(&document, None);
    assert_eq!(faults.iter().map(|fault| fault.path.len()).collect::<Vec<_>>(), [100_007]);
}

#[test]
fn the_encoding_is_the_one_that_the_file_shows_or_declares() {
    let declared = |name: &str, text: &[u8]| {
        read_bytes(
            &[format!("<?xml version='1.0' encoding='{name}'?>\n<a>").as_bytes(), text, b"</a>"]
                .concat(),
        )
    };
    assert_eq!(declared("ISO-8859-1", b"\xe9\x80"), "<a>é&#128;</a>");
    assert_eq!(declared("windows-1252", b"\xe9\x80"), "<a>é€</a>");
    assert_eq!(declared("ISO-8859-9", b"\xfd\x80"), "<a>ı&#128;</a>");
    assert_eq!(declared("iso-8859-15", b"\xa4"), "<a>€</a>");
    assert_eq!(declared("Shift_JIS", b"\x96\xd8"), "<a>木</a>");
    assert!(declared("US-ASCII", b"\xe9").starts_with("d.xml:2:4: the text is not US-ASCII"));
    assert!(declared("UTF-8", b"x\xe9").starts_with("d.xml:2:5: the text is not UTF-8"));
    assert!(declared("UTF-16", b"").ends_with("but is not written in it"));
    assert!(declared("UTF-7", b"").contains("`UTF-7` is not known"));
    for text in ["\u{feff}<a>é𝄞</a>", "<?xml version='1.0'?><a>é𝄞</a>"] {
        let units = || text.encode_utf16();
        let characters = || text.chars().map(u32::from);
        for bytes in [
            text.as_bytes().to_vec(),
            units().flat_map(u16::to_le_bytes).collect(),
            units().flat_map(u16::to_be_bytes).collect(),
            characters().flat_map(u32::to_le_bytes).collect(),
            characters().flat_map(u32::to_be_bytes).collect(),
        ] {
            assert_eq!(read_bytes(&bytes), "<a>é𝄞</a>");
            assert_eq!(Kind::of(&bytes), Some(Kind::Document));
        }
    }
}

#[test]
fn a_declared_encoding_agrees_with_the_first_bytes() {
    let text = |label| format!("\u{feff}<?xml version='1.0' encoding='{label}'?><a>é</a>");
    let utf_8 = |label| text(label).into_bytes();
    let utf_16 = |label| Vec::from_iter(text(label).encode_utf16().flat_map(u16::to_le_bytes));
    let utf_32 =
        |label| Vec::from_iter(text(label).chars().flat_map(|c| u32::from(c).to_be_bytes()));
    for bytes in [
        utf_8("utf8"),
        utf_16("UTF-16"),
        utf_16("utf-16le"),
        utf_16("ISO-10646-UCS-2"),
        utf_32("UTF-32"),
        utf_32("UCS-4"),
    ] {
        assert_eq!(read_bytes(&bytes), "<a>é</a>");
    }
    for (bytes, label, shown) in [
        (utf_8("latin1"), "latin1", "UTF-8"),
        (utf_8("UTF-16"), "UTF-16", "UTF-8"),
        (utf_16("UTF-8"), "UTF-8", "UTF-16LE"),
        (utf_16("UTF-8")[2..].to_vec(), "UTF-8", "UTF-16LE"),
        (utf_16("UTF-16BE"), "UTF-16BE", "UTF-16LE"),
        (utf_32("UTF-16"), "UTF-16", "UTF-32BE"),
    ] {
        let error = read_bytes(&bytes);
        let start = format!("d.xml:1:1: the file declares the encoding `{label}`, but its first");
        assert!(error.starts_with(&format!("{start} bytes show {shown};")), "{error}");
        assert_eq!(Kind::of(&bytes), Some(Kind::Document));
    }
    assert_eq!(
        read_bytes(b"\xef\xbb\xbf<a>\xe9</a>"),
        "d.xml:1:4: the text is not UTF-8, which its first bytes show"
    );
}

#[test]
fn kinds_are_told_by_content() {
    let xslt = "http://www.w3.org/1999/XSL/Transform";
    for (text, kind) in [
        ("<?xml version='1.0'?><!-- <a/> -->\n<!ELEMENT a EMPTY>", Some(Kind::Dtd)),
        ("<![IGNORE[]]>", Some(Kind::Dtd)),
        ("<!-- nothing -->", Some(Kind::Dtd)),
        (&format!("<!-- it's --><t:transform a='>' xmlns:t='{xslt}'/>"), Some(Kind::Stylesheet)),
        (
            &format!("<!DOCTYPE a [<!-- ' --><!ENTITY e '<b>'>]><a xmlns:t='{xslt}'/>"),
            Some(Kind::Stylesheet),
        ),
        (&format!("<a>{xslt}</a>"), Some(Kind::Document)),
        ("q(e) -> e", None),
        ("<(a, b)", None),
        ("", None),
    ] {
        assert_eq!(Kind::of(text.as_bytes()), kind, "{text}");
    }
}
