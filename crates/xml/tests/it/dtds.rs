//! Reading DTDs.

use treeshape_xml::{Document, Dtd};

pub(crate) fn accepts(dtd: &Dtd, document: &str) -> bool {
    dtd.validate(&Document::parse(document).unwrap(), None).is_empty()
}

fn refusal(text: &str) -> String {
    Dtd::parse(text).unwrap_err().to_string()
}

#[test]
fn parameter_entities_stand_for_tokens_declarations_and_parts_of_values() {
    let dtd = Dtd::parse(
        r#"<!ENTITY % prefix "p"> <!ENTITY % prefix "q"> <!ENTITY % name "%prefix;-b">
        <!ENTITY % late "&#37;parts;"> <!ENTITY % parts "%name; | c"> <!ENTITY % none "">
        <!ENTITY % both '<!ELEMENT c EMPTY><!ELEMENT %name; EMPTY>'> %both;
        <!ELEMENT a (%late;%none;)+> <!ENTITY % list 'x CDATA #FIXED "&#37;none;"'>
        <!ATTLIST%none;a%list;%none;>"#,
    )
    .unwrap();
    assert!(accepts(&dtd, "<a x='%none;'><c/><p-b/></a>"));
    assert!(!accepts(&dtd, "<a x=''><c/></a>") && !accepts(&dtd, "<a/>"));
    assert_eq!(dtd.roots(), ["a"]);
}

#[test]
fn conditional_sections_nest() {
    let dtd = Dtd::parse(
        "<!ENTITY % on 'INCLUDE'><!ENTITY % off 'IGNORE'>
        <![%off;[ <![INCLUDE[ <!ELEMENT b EMPTY> ]]> %undeclared; ' ]]]>
        <![ %on; [ <![%off;[ <!ELEMENT c EMPTY> ]]> <![INCLUDE[ <!ELEMENT a EMPTY> ]]>]]>",
    );
    assert_eq!(dtd.unwrap().roots(), ["a"]);
}

#[test]
fn an_entity_between_declarations_holds_whole_ones() {
    for (value, uses, error) in [
        (
            "<!ELEMENT a ",
            "%e; EMPTY>",
            "2:1: expected `EMPTY`, `ANY` or `(`, found the end of the entity",
        ),
        ("<!ELEMENT a ANY", "%e;>", "2:1: expected `>`, found the end of the entity"),
        ("<![INCLUDE[", "%e;]]>", "2:1: this conditional section is not closed by `]]>`"),
        ("<![IGNORE[", "%e;]]>", "2:1: this conditional section is not closed by `]]>`"),
        ("]]>", "<![INCLUDE[%e;", "2:12: expected a declaration such as `<!ELEMENT`, found `]`"),
    ] {
        let text = format!("<!ENTITY % e '{value}'>\n{uses}");
        assert_eq!(refusal(&text), format!("<text>:{error} (within `%e;`)"));
    }
    let split = Document::parse("<!DOCTYPE a [<!ENTITY % e '<!ELEMENT a ANY'>%e;>]><a/>");
    assert!(split.unwrap_err().message().starts_with("expected `>`, found the end of the entity"));
}

#[test]
fn an_entity_within_a_declaration_need_not_nest() {
    for (value, uses) in [
        ("EMPTY> <!ELEMENT a", "<!ELEMENT b %e; (b)>"),
        ("(a?", "<!ELEMENT a %e;)>"),
        ("INCLUDE[", "<![%e;<!ELEMENT a EMPTY>]]>"),
        ("IGNORE[", "<![%e;<!ELEMENT b EMPTY>]]><!ELEMENT a EMPTY>"),
    ] {
        assert_eq!(Dtd::parse(&format!("<!ENTITY % e '{value}'>{uses}")).unwrap().roots(), ["a"]);
    }
}

#[test]
fn attribute_lists_add_up_and_the_first_declaration_binds() {
    let dtd = Dtd::parse(
        "<!ATTLIST a x (1|2) #REQUIRED><!ELEMENT a EMPTY><!ELEMENT a EMPTY><!ATTLIST a>
        <!ATTLIST a x CDATA #IMPLIED y NOTATION (gif) #IMPLIED z NMTOKENS #FIXED ' p  q'>
        <!NOTATION gif PUBLIC 'gif'><!NOTATION png PUBLIC 'png' 'png'><!ATTLIST ghost x ID #IMPLIED>",
    )
    .unwrap();
    assert!(accepts(&dtd, "<a x='2' y='gif' z='p q '/>"));
    for document in ["<a/>", "<a x='3'/>", "<a x='1' y='png'/>", "<a x='1' z='p'/>", "<ghost/>"] {
        assert!(!accepts(&dtd, document), "{document}");
    }
}

#[test]
fn a_malformed_dtd_is_refused_at_its_place() {
    for (text, error) in [
        ("<!ELEMENT a (b, c | d)>", "1:19: expected `,` or `)`, found `|`"),
        ("<!ELEMENT a (b c)>", "1:16: expected `,`, `|` or `)`, found `c`"),
        ("<!ELEMENT a ()>", "1:14: expected the name of an element or `(`, found `)`"),
        ("<!ELEMENT a (#PCDATA | b)>", "1:26: expected `*` after mixed content, found `>`"),
        ("<!ELEMENT a - - (b)>", "1:13: expected `EMPTY`, `ANY` or `(`, found `-`"),
        ("<!ELEMENT a ANY>\n<!ELEMENT a EMPTY>", "2:1: `a` is already declared at <text>:1:1"),
        (
            "<!ELEMENT a ANY --b-->",
            "1:17: a comment within a declaration is SGML, and only XML is read",
        ),
        ("<!ELEMENT a (%b;)>", "1:14: `%b;` is not declared"),
        (
            "<!ENTITY % b '|'>\n<!ELEMENT a (%b;)>",
            "2:14: expected the name of an element or `(`, found `|` (within `%b;`)",
        ),
        ("<!ENTITY % b '&#37;b;'>%b;", "1:24: `%b;` refers to itself"),
        ("<!ENTITY b 'c>", "1:12: this value is not closed by `'`"),
        (
            "<!ATTLIST a b NUMBER #IMPLIED>",
            "1:15: expected a type such as `CDATA`, `ID`, `NMTOKEN` or `(a | b)`, found `NUMBER`",
        ),
        (
            "<!ATTLIST a b NOTATION (1) #IMPLIED>",
            "1:25: expected the name of a notation, found `1`",
        ),
        ("<!ATTLIST a b CDATA '&c;'>", "1:22: the entity `&c;` is not declared"),
        ("\n<![INCLUDE[", "2:1: this conditional section is not closed by `]]>`"),
        ("<![IGNORE[<![]]>", "1:1: this conditional section is not closed by `]]>`"),
        (
            "<?xml version='1.0'?>",
            "1:20: in a DTD, this declaration needs an encoding; add `encoding=\"UTF-8\"`",
        ),
        ("]]>", "1:1: expected a declaration such as `<!ELEMENT`, found `]`"),
        (
            "<!ENTITY % m SYSTEM 'm'>%m;",
            "1:25: `%m;` is \"m\", but only a DTD in a file can have modules",
        ),
    ] {
        assert_eq!(refusal(text), format!("<text>:{error}"));
    }
}

#[test]
fn large_dtds_are_read_or_refused_by_a_limit() {
    let deep = format!("<!ELEMENT a {}a?{}>", "(".repeat(50_000), ")".repeat(50_000));
    assert!(accepts(&Dtd::parse(&deep).unwrap(), "<a><a/></a>"));
    let ambiguous = format!("<!ELEMENT b EMPTY><!ELEMENT a ((a|b)*, a{})>", ", (a|b)".repeat(40));
    assert!(refusal(&ambiguous).ends_with("`a` needs more than 10000 states, which is the limit"));
    let level = |n: usize| format!("<!ENTITY % e{} '%e{n};%e{n};'>", n + 1);
    let doubling = format!("<!ENTITY % e0 'x'>{}", (0..40).map(level).collect::<String>());
    assert!(refusal(&doubling).contains("beyond the limit of 10 MB"));
}
