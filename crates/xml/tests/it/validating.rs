//! The validator, and content models against a naive matcher.

use std::collections::BTreeSet;

use fastrand::Rng;
use treeshape_xml::{Document, Dtd};

use crate::dtds::accepts;

const DTD: &str =
    "<!ELEMENT list (item+, end?)> <!ELEMENT item (#PCDATA | end)*> <!ELEMENT end EMPTY>
<!ELEMENT any ANY> <!ATTLIST any need CDATA #REQUIRED xmlns CDATA #FIXED 'u'>
<!ATTLIST item id ID #IMPLIED to IDREFS #IMPLIED state (on | off) 'on' image ENTITY #IMPLIED>
<!ENTITY logo SYSTEM 'logo.gif' NDATA gif>";

fn faults(document: &str, root: Option<&str>) -> String {
    let faults = Dtd::parse(DTD).unwrap().validate(&document.parse().unwrap(), root);
    faults.iter().map(|fault| format!("{}: {fault}", fault.path)).collect::<Vec<_>>().join("; ")
}

#[test]
fn valid_documents_have_no_fault() {
    for document in [
        "<list> <!--c--> <item to=' b  a'>x<end/></item><?p?><item id='a'/><item id=' b'/></list>",
        "<!DOCTYPE list [<!ENTITY e ''>]><list>&e;<item>&e;</item></list>",
        "<item state=' off ' image='logo'/>",
        "<!DOCTYPE item [<!ENTITY own SYSTEM 'own.gif' NDATA gif>]><item image='own'/>",
        "<any need='' xmlns='u'>x<end></end><any need=''/></any>",
    ] {
        assert_eq!(faults(document, None), "", "{document}");
    }
}

#[test]
fn each_rule_is_named_with_its_node() {
    for (document, expected) in [
        ("<list/>", "/list: `list` lacks a required child"),
        (
            "<list><end/><end/></list>",
            "/list/end[1]: `list` may not have the child `end` at this place",
        ),
        ("<list><item/>x</list>", "/list/text(): `list` may not contain text"),
        ("<list><item/><![CDATA[ ]]></list>", "/list: `list` may not contain text"),
        ("<end> </end>", "/end/text(): `end` may not contain text"),
        ("<!DOCTYPE end [<!ENTITY e ''>]><end>&e;</end>", "/end: `end` may not contain text"),
        ("<end><!----></end>", "/end/comment(): `end` may not contain a comment"),
        (
            "<list><new x=''><list/></new></list>",
            "/list/new: the element `new` is not declared; /list/new/list: `list` lacks a required child",
        ),
        ("<end xmlns:p='u'/>", "/end: `end` may not have the attribute `xmlns:p`"),
        ("<any/>", "/any: `any` must have the attribute `need`"),
        (
            "<any need='' xmlns='v'/>",
            "/any: the attribute `xmlns` of `any` may not have this value",
        ),
        (
            "<item image='none'/>",
            "/item/@image: the attribute `image` of `item` may not have this value",
        ),
        ("<item id='1'/>", "/item/@id: the attribute `id` of `item` may not have this value"),
        ("<item to='a'/>", "/item/@to: the attribute `to` of `item` must identify one element"),
        (
            "<list><item id='a'/><item id='a'/></list>",
            "/list/item[2]/@id: the attribute `id` of `item` must identify one element",
        ),
        ("<!DOCTYPE list><end/>", "/end: the document must have the required root, and only that"),
    ] {
        assert_eq!(faults(document, None), expected);
    }
    assert_eq!(faults("<!DOCTYPE list><end/>", Some("end")), "");
    assert_ne!(faults("<end/>", Some("list")), "");
}

#[test]
fn a_namespace_declaration_can_refer_to_an_id() {
    let dtd =
        Dtd::parse("<!ELEMENT a EMPTY><!ATTLIST a id ID #IMPLIED xmlns IDREF #IMPLIED>").unwrap();
    assert!(accepts(&dtd, "<a id='u' xmlns='u'/>"));
    assert!(!accepts(&dtd, "<a id='u' xmlns='v'/>"));
}

#[test]
fn a_fault_says_where_the_node_and_the_rule_are() {
    let document = Document::from_bytes(b"<list>\n<item state='up'/></list>", "d.xml").unwrap();
    let fault = Dtd::parse(DTD).unwrap().validate(&document, None).remove(0);
    assert_eq!(fault.place.unwrap().to_string(), "d.xml:2:7");
    assert_eq!(fault.declaration.unwrap().to_string(), "<text>:3:50");
    assert_eq!(fault.detail.unwrap(), "the value is \"up\", and must be one of (on | off)");
}

const LONGEST: usize = 4;

type Words = BTreeSet<String>;

fn joined(left: &Words, right: &Words) -> Words {
    let all = left.iter().flat_map(|one| right.iter().map(move |other| format!("{one}{other}")));
    all.filter(|word| word.len() <= LONGEST).collect()
}

/// A random particle with its short words. `u` is not declared, so it has none.
fn particle(rng: &mut Rng, depth: u32) -> (String, Words) {
    let (text, mut words) = if depth == 0 || rng.u8(..4) == 0 {
        let name = ["a", "b", "c", "a", "b", "u"][rng.usize(..6)].to_owned();
        (name.clone(), [name].into_iter().filter(|name| name != "u").collect())
    } else {
        let (parts, words): (Vec<_>, Vec<_>) =
            (0..rng.u8(1..4)).map(|_| particle(rng, depth - 1)).unzip();
        match rng.bool() {
            true => (format!("({})", parts.join("|")), words.into_iter().flatten().collect()),
            false => (
                format!("({})", parts.join(",")),
                words.into_iter().reduce(|a, b| joined(&a, &b)).unwrap(),
            ),
        }
    };
    let suffix = ["", "", "?", "*", "+"][rng.usize(..5)];
    if matches!(suffix, "*" | "+") {
        (0..2).for_each(|_| words.extend(joined(&words, &words)));
    }
    words.extend(matches!(suffix, "*" | "?").then(String::new));
    (text + suffix, words)
}

#[test]
fn content_models_accept_their_words() {
    let letters: Words = ["", "a", "b", "c"].map(String::from).into();
    let all = (1..LONGEST).fold(letters.clone(), |words, _| joined(&words, &letters));
    for seed in 0..150 {
        let (model, words) = particle(&mut Rng::with_seed(seed), 3);
        let leaves = "<!ELEMENT a EMPTY><!ELEMENT b EMPTY><!ELEMENT c EMPTY>";
        let dtd = Dtd::parse(&format!("<!ELEMENT r ({model})>{leaves}")).unwrap();
        for word in &all {
            let children: String = word.chars().map(|name| format!("<{name}/>")).collect();
            assert_eq!(
                accepts(&dtd, &format!("<r>{children}</r>")),
                words.contains(word),
                "{model} on {word}"
            );
        }
    }
}
