//! A schema that is large enough to be modelled roughly first.

use treeshape_xml::{Budget, Schema, Stylesheet};

/// Each of 100 elements may hold all the others, but `e0` only in `e1`, and `e0` is empty.
fn schema() -> Schema {
    let declaration = |own: usize| {
        let others = (0..100).filter(|&it| it != own && (it > 0 || own == 1));
        let children: String = others.map(|it| format!(" | e{it}")).collect();
        format!("<!ELEMENT e{own} (#PCDATA{children})*>")
    };
    let text: String = (1..100).map(declaration).collect();
    Schema::new(format!("{text}<!ELEMENT e0 EMPTY>").parse().unwrap(), Some("e2")).unwrap()
}

fn identity_but(templates: &str) -> Stylesheet {
    format!(
        "<xsl:stylesheet version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform'>\
         <xsl:template match='node()'><xsl:copy><xsl:apply-templates/></xsl:copy></xsl:template>\
         {templates}</xsl:stylesheet>"
    )
    .parse()
    .unwrap()
}

#[test]
fn a_test_on_ancestors_is_followed_once_the_answer_needs_it() {
    let (schema, budget) = (schema(), Budget::default());
    let never = identity_but("<xsl:template match='e0[not(ancestor::e1)]'><wrong/></xsl:template>");
    assert!(never.typecheck(&schema, &schema, &budget).unwrap().holds());
    let seldom = identity_but("<xsl:template match='e0[ancestor::e7]'><wrong/></xsl:template>");
    let witness = seldom.typecheck(&schema, &schema, &budget).unwrap().witness().unwrap();
    assert_eq!(witness.document.to_string(), "<e2><e7><e1><e0/></e1></e7></e2>");
}

#[test]
fn nesting_may_rest_on_an_element_being_empty() {
    let (schema, budget) = (schema(), Budget::default());
    let empty = identity_but("<xsl:template match='e0'><other/></xsl:template>");
    assert!(empty.nesting_preservation(&schema, &budget).unwrap().holds());
    let emptied = identity_but("<xsl:template match='e9'><other/></xsl:template>");
    let witness = emptied.nesting_preservation(&schema, &budget).unwrap().witness().unwrap();
    assert_eq!(witness.path, "/e2/e9");
}
