//! Outputs that are written as HTML, and what a yes says that it leaves out.

use treeshape_xml::{Broken, Budget, Schema, Stylesheet, Unknown, Verdict, Witness};

use crate::stylesheets::{at_root, module};

const PAGE: &str = "<!ELEMENT html (p*)> <!ELEMENT p (br*)> <!ELEMENT br EMPTY>";

fn schema(text: &str) -> Schema {
    Schema::new(text.parse().unwrap(), None).unwrap()
}

fn typecheck(top: &str, domain: &str, range: &str) -> Result<Verdict<Witness>, Unknown> {
    let stylesheet: Stylesheet = module(top).parse().unwrap();
    stylesheet.typecheck(&schema(domain), &schema(range), &Budget::default())
}

fn uncovered(top: &str, domain: &str, range: &str) -> String {
    let stylesheet: Stylesheet = module(top).parse().unwrap();
    stylesheet.uncovered_in(&schema(domain), &schema(range)).join("; ")
}

#[test]
fn a_root_html_is_a_fault_where_its_file_is_no_xml() {
    let copy = at_root("<xsl:copy-of select='*'/>");
    // The range would have the page in a namespace, but it is the output that selects the method.
    let range = format!("{PAGE} <!ATTLIST html xmlns CDATA #FIXED 'urn:page'>");
    let witness = typecheck(&copy, PAGE, &range).unwrap().witness().unwrap();
    assert_eq!(witness.fault.rule, Broken::Unreadable);
    assert!(witness.fault.detail.unwrap().contains("method=\"xml\""));
    assert!(witness.bug_report.is_none());
    assert!(typecheck(&format!("<xsl:output method='xml'/>{copy}"), PAGE, &range).unwrap().holds());
}

#[test]
fn a_root_html_is_never_a_yes() {
    let unknown = typecheck(&at_root("<html><p/></html>"), PAGE, PAGE).unwrap_err();
    assert!(unknown.to_string().contains("is written as HTML"), "{unknown}");
}

#[test]
fn the_nesting_is_that_of_the_file() {
    let rename = "<xsl:template match='r'><HTML><xsl:copy-of select='*'/></HTML></xsl:template>";
    let stylesheet: Stylesheet = module(rename).parse().unwrap();
    let domain = schema("<!ELEMENT r (br?)> <!ELEMENT br EMPTY>");
    let witness =
        stylesheet.nesting_preservation(&domain, &Budget::default()).unwrap().witness().unwrap();
    assert_eq!(witness.document.to_string(), "<r><br/></r>");
    assert_eq!(witness.unreadable.unwrap().rule, Broken::Unreadable);
}

#[test]
fn the_method_html_is_judged_by_its_tree() {
    let top = |body| format!("<xsl:output method='html' version='4.0'/>{}", at_root(body));
    let right = top("<html><p><br/></p></html>");
    assert!(typecheck(&right, PAGE, PAGE).unwrap().holds());
    assert!(uncovered(&right, PAGE, PAGE).contains("only the result tree is judged"));
    assert!(!typecheck(&top("<html><br/></html>"), PAGE, PAGE).unwrap().holds());
}

#[test]
fn a_yes_names_what_libxslt_does_to_a_file() {
    let with = |output: &str| {
        uncovered(&(output.to_owned() + &at_root("<xsl:copy-of select='*'/>")), PAGE, PAGE)
    };
    assert_eq!(with("<xsl:output doctype-system='page.dtd' encoding='utf-8'/>"), "");
    for output in [
        "<xsl:output doctype-public='-//W3C//DTD XHTML 1.0 Transitional//EN'/>",
        "<xsl:output doctype-system='http://www.w3.org/TR/xhtml1/DTD/xhtml1-strict.dtd'/>",
        "<xsl:output encoding='us-ascii'/>",
        "<xsl:output doctype-public='-//Page//EN'/>",
        "<xsl:output doctype-system=''/>",
    ] {
        let gaps = with(output);
        assert!(gaps.contains("libxslt") && gaps.contains("<text>:2:13"), "{gaps}");
    }
}

#[test]
fn a_yes_names_the_ids_of_the_range() {
    let range = format!("{PAGE} <!ATTLIST p id ID #IMPLIED>");
    assert!(uncovered(&at_root("<html/>"), PAGE, &range).contains("IDs"));
}

#[test]
fn a_yes_says_if_a_default_does_not_fit_its_type() {
    let is_noted = |definition: &str| {
        let domain = format!("{PAGE} <!ATTLIST p unfit {definition}>");
        uncovered(&at_root("<html/>"), &domain, PAGE).contains("does not fit")
    };
    assert!(is_noted("NMTOKEN ''") && is_noted("(x | y) 'z'") && is_noted("NMTOKEN #FIXED 'a b'"));
    assert!(!is_noted("(x | y) ' x '") && !is_noted("CDATA ''"));
}

#[test]
fn a_yes_says_if_the_range_expects_a_prefix_that_libxslt_makes_up() {
    let range = format!("{PAGE} <!ATTLIST p xmlns:ns_1 CDATA #IMPLIED>");
    assert!(uncovered(&at_root("<html/>"), PAGE, &range).contains("`ns_1`"));
    assert!(!uncovered(&at_root("<html/>"), PAGE, PAGE).contains("`ns_1`"));
}

#[test]
fn an_inclusion_names_what_only_the_first_dtd_supplies() {
    let gaps = |first: &str, second: &str| {
        schema(&format!("{PAGE}{first}"))
            .uncovered_in(&schema(&format!("{PAGE}{second}")))
            .join("; ")
    };
    assert_eq!(gaps("<!ENTITY e 'x'>", "<!ENTITY e 'x'><!ENTITY f 'x'>"), "");
    assert!(gaps("<!ENTITY e '<br/>'>", "<!ENTITY e '<p/>'>").ends_with("`&e;`"));
    assert!(gaps("<!ENTITY e SYSTEM 'e.xml'>", "").ends_with("`&e;`"));
    let [fixed, implied] =
        ["#FIXED 'urn:k'", "#IMPLIED"].map(|it| format!("<!ATTLIST p xmlns:k CDATA {it}>"));
    assert!(gaps(&fixed, &implied).contains("namespace declaration"));
    assert_eq!(gaps(&fixed, &fixed), "");
}

#[test]
fn an_inclusion_names_a_file_or_a_namespace_that_the_second_dtd_has_otherwise() {
    let gaps = |declaration: &str, second: &str| {
        let with = |value| schema(&format!("{PAGE} {}", declaration.replace("VALUE", value)));
        with("one").uncovered_in(&with(second)).len()
    };
    for declaration in ["<!ENTITY e SYSTEM 'VALUE'>", "<!ATTLIST p xmlns:q CDATA 'VALUE'>"] {
        assert_eq!([gaps(declaration, "one"), gaps(declaration, "other")], [0, 1]);
    }
}

#[test]
fn digits_that_no_file_can_hold_are_refused() {
    let error =
        module("<xsl:decimal-format zero-digit='&#9;'/>").parse::<Stylesheet>().unwrap_err();
    assert!(error.to_string().contains("no characters of XML"), "{error}");
}

#[test]
fn a_yes_names_the_characters_that_a_code_page_drops() {
    let is_noted = |encoding: &str| {
        let top = format!("<xsl:output encoding='{encoding}'/>{}", at_root("<p/>"));
        uncovered(&top, PAGE, PAGE).contains("U+E0000")
    };
    let noted = ["KOI8-R", "windows-1252", "iso-8859-1", "UTF-16"].map(is_noted);
    assert_eq!(noted, [true, true, false, false]);
}
