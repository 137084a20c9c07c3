//! Reading stylesheets: what is refused, and where; modules; limits.

use std::fs;

use treeshape_tree::Budget;
use treeshape_xml::{Error, Stylesheet};

/// A stylesheet whose top-level elements begin on line 2.
pub(crate) fn module(top: &str) -> String {
    format!(
        "<xsl:stylesheet version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform' \
         xmlns:e='urn:e' xmlns:q='urn:q' extension-element-prefixes='e' \
         exclude-result-prefixes='q'>\n{top}</xsl:stylesheet>"
    )
}

pub(crate) fn at_root(body: &str) -> String {
    format!("<xsl:template match='/'>{body}</xsl:template>")
}

#[track_caller]
fn assert_refused(top: &str, expected: &str) {
    let error = Stylesheet::parse(&module(top)).expect_err(top);
    assert!(error.message().contains(expected), "{top}: {error}");
    assert_eq!(error.place().map(|place| place.line), Some(2), "{top}: {error}");
}

/// The two sides of the arrow on each line.
pub(crate) fn rows(table: &str) -> impl Iterator<Item = (&str, &str)> {
    let lines = table.lines().map(str::trim).filter(|line| !line.is_empty());
    lines.map(|line| line.split_once(" =>").expect(line)).map(|(left, right)| (left, right.trim()))
}

#[test]
fn wrong_and_unsupported_expressions_are_named() {
    let table = "
        document('a') => `document()` is not supported
        system-property('xsl:vendor') => `system-property()` is not supported
        q:node-set(.) => the extension function `q:node-set()` is not supported
        upper-case(.) => `upper-case()` is no function of XSLT 1.0
        a/name() => `name()` cannot be a step
        namespace::* => the `namespace` axis is not supported
        sibling::a => there is no axis `sibling`
        a eq b => expected the end at `eq b`
        (1, 2) => expected `)` at `, 2)`
        a[ => but the expression ends
        a/ => but the expression ends
        .[1] => expected the end at `[1]`
        1.2.3 => at `1.2.3`
        'open => no closing quotation mark
        $nowhere => the variable `$nowhere` is not defined
        $ v => directly after `$`
        p:a => the prefix `p` is not declared
        count() => `count()` takes 1 argument, not 0
        concat(1) => `concat()` takes at least 2 arguments, not 1
        count(1) => expected a node-set, but found a number
        'a'/b => expected a node-set, but found a string
        a | true() => expected a node-set, but found a boolean
        key('k', 1) => there is no key `k`
        key(name(), 1) => a computed name in `key()` is not supported
        format-number(1, '0', 'f') => there is no decimal format `f`";
    for (select, expected) in rows(table) {
        assert_refused(&at_root(&format!("<xsl:value-of select=\"{select}\"/>")), expected);
    }
}

#[test]
fn wrong_and_unsupported_instructions_are_named() {
    let table = "
        <xsl:text disable-output-escaping='yes'/> => `disable-output-escaping` is not supported
        <xsl:value-of select='.' disable-output-escaping='yes'/> => `disable-output-escaping`
        <xsl:for-each-group/> => `xsl:for-each-group` is no element of XSLT 1.0
        <xsl:value-of select='.' separator=','/> => has no attribute `separator`
        <a xsl:type='t'/> => has no attribute `xsl:type`
        <a xsl:version='2.0'/> => XSLT 2.0 is not supported
        <a xsl:exclude-result-prefixes='q'/> => supported only on `xsl:stylesheet`
        <e:write><xsl:fallback/></e:write> => the extension element `e:write` is not supported
        <xsl:if/> => needs the attribute `test`
        <xsl:choose/> => needs an `xsl:when`
        <xsl:choose><xsl:otherwise/><xsl:when test='1'/></xsl:choose> => `xsl:otherwise` last
        <xsl:apply-templates>text</xsl:apply-templates> => may not hold text
        <xsl:apply-templates><a/></xsl:apply-templates> => `a` cannot stand here
        <xsl:for-each select='1'/> => expected a node-set
        <xsl:variable name='v'><a/></xsl:variable><xsl:for-each select='$v'/> => tree fragment
        <xsl:variable name='v' select='1'>a</xsl:variable> => both `select` and content
        <xsl:variable name='v'/><a><xsl:variable name='v'/></a> => `$v` is already defined
        <a><xsl:variable name='v'/></a><a b='{$v}'/> => `$v` is not defined
        <a/><xsl:param name='p'/> => only at the start of `xsl:template`
        <xsl:call-template name='t'/> => there is no template named `t`
        <xsl:copy-of select='.'><a/></xsl:copy-of> => must be empty
        <xsl:element name='1'/> => `1` cannot be the name of an element
        <xsl:attribute name='xmlns'/> => `xmlns` cannot be the name of an attribute
        <xsl:copy use-attribute-sets='s'/> => there is no attribute set `s`
        <xsl:message terminate='true'/> => expected `yes` or `no`
        <xsl:for-each select='*'><xsl:sort order='up'/></xsl:for-each> => not `up`
        <xsl:apply-templates mode=' m'/> => ` m` is no name
        <xsl:number lang='{$nowhere}'/> => `$nowhere` is not defined
        <xsl:for-each select='*'><xsl:sort lang='{'/></xsl:for-each> => but the expression ends
        <a b='{'/> => but the expression ends
        <a b='}'/> => must be doubled";
    rows(table).for_each(|(body, expected)| assert_refused(&at_root(body), expected));
}

#[test]
fn wrong_and_unsupported_declarations_are_named() {
    let table = "
        <xsl:output version='1.1'/> => the output version `1.1` is not supported
        <xsl:output method='text'/> => the output method `text` is not supported
        <xsl:namespace-alias/> => `xsl:namespace-alias` is not supported
        <xsl:function/> => no element of XSLT 1.0
        <e:function/> => the extension element `e:function` is not supported
        <a/> => `a` cannot stand here
        <xsl:template/> => needs the attribute `match`
        <xsl:template name='t' mode='m'/> => cannot have a `mode`
        <xsl:template name='t'/><xsl:template name='t'/> => already a template named `t`
        <xsl:template match='a' priority='high'/> => expected a number
        <xsl:template match='../a'/> => only to children and attributes
        <xsl:template match='.'/> => only to children and attributes
        <xsl:template match='(a|b)'/> => expected a name
        <xsl:template match='id(a)'/> => only `id()` or `key()` of literals
        <xsl:template match='a[current()]'/> => may not call `current()`
        <xsl:param name='p'/><xsl:template match='a[$p]'/> => allows no variable here
        <xsl:param name='p' select='$q'/><xsl:param name='q' select='$p'/> => defined by itself
        <xsl:attribute-set name='s' use-attribute-sets='s'/> => the attribute set `s` uses itself
        <xsl:strip-space elements='a/b'/> => `a/b` is no test for names
        <xsl:import href='a.xsl'/> => given as text
        <xsl:output/><xsl:import href='a.xsl'/> => imports must come before";
    rows(table).for_each(|(top, expected)| assert_refused(top, expected));
}

#[test]
fn only_xslt_1_is_a_stylesheet() {
    let later = Stylesheet::parse(&module("").replace("1.0", "2.0")).unwrap_err();
    assert_eq!(later.to_string(), "<text>:1:1: XSLT 2.0 is not supported, only XSLT 1.0");
    assert!(Stylesheet::parse("<a/>").unwrap_err().message().contains("begins no stylesheet"));
}

/// Loads the first of some files, each given by its name and its top-level elements.
fn load(files: &[(impl AsRef<str>, impl AsRef<str>)]) -> Result<Stylesheet, Error> {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("sub")).unwrap();
    for (name, top) in files {
        fs::write(folder.path().join(name.as_ref()), module(top.as_ref())).unwrap();
    }
    Stylesheet::load(folder.path().join(files[0].0.as_ref()))
}

#[test]
fn imports_have_lower_precedence_and_includes_the_same() {
    let rule = |text: &str, priority: u8| {
        format!(
            "<xsl:template match='r' priority='{priority}'>{text}<xsl:value-of select='$v'/>\
             <xsl:apply-imports/></xsl:template>"
        )
    };
    let variable = |value: u8| format!("<xsl:variable name='v' select='{value}'/>");
    let links = "<xsl:import href='sub/a.xsl'/><xsl:include href='in%20here.xsl'/>".to_owned();
    let stylesheet = load(&[
        ("main.xsl", links + &rule("lost", 0)),
        ("in here.xsl", "<xsl:import href='c.xsl'/>".to_owned() + &rule("I", 1)),
        ("sub/a.xsl", "<xsl:import href='../b.xsl'/>".to_owned() + &rule("A", 5) + &variable(1)),
        ("b.xsl", rule("B", 9)),
        ("c.xsl", rule("C", 2) + &variable(2)),
    ]);
    let output = stylesheet.unwrap().apply(&"<r>.</r>".parse().unwrap(), &Budget::default());
    assert_eq!(output.unwrap().unwrap().to_string(), "I2C2A2B2.");
}

#[test]
fn a_module_that_cannot_be_read_is_named() {
    let table = "
        a.xsl => `a.xsl` imports or includes itself
        sub/../main.xsl => imports or includes itself
        missing.xsl => cannot read `missing.xsl`
        sub => it is not a regular file
        urn:example:b => the network is never used";
    for (href, expected) in rows(table) {
        let link = format!("<xsl:include href='{href}'/>");
        let error =
            load(&[("main.xsl", "<xsl:import href='a.xsl'/>"), ("a.xsl", &link)]).unwrap_err();
        assert!(error.message().contains(expected), "{error}");
        assert!(error.place().unwrap().file.ends_with("a.xsl"), "{error}");
    }
}

#[test]
fn imports_have_limits() {
    let link = |next: usize| format!("<xsl:import href='{next}'/>");
    let chain: Vec<_> = (0..70).map(|at| (at.to_string(), link(at + 1))).collect();
    assert!(load(&chain).unwrap_err().message().contains("deeper than the limit of 64"));
    let repeated = [("0", link(1).repeat(101)), ("1", "<q:a/>".repeat(1000))];
    assert!(load(&repeated).unwrap_err().message().contains("above the limit of 100000"));
}

#[test]
fn nesting_has_limits_that_fit_the_stack_of_a_test() {
    let nested = |(open, close): (&str, &str), inner: &str, depth| {
        format!("{}{inner}{}", open.repeat(depth), close.repeat(depth))
    };
    let expressions = [("(", ")"), ("not(", ")"), ("self::node()[", "]"), ("-", ""), ("", "+1")];
    let instructions = [
        ("<a>", "</a>"),
        ("<xsl:choose><xsl:when test='1'>", "</xsl:when></xsl:choose>"),
        (
            "<xsl:apply-templates select='a'><xsl:with-param name='p'>",
            "</xsl:with-param></xsl:apply-templates>",
        ),
    ];
    for (expression, instruction) in expressions.into_iter().zip(instructions.into_iter().cycle()) {
        let text = |height, depth| {
            let inner = format!("<xsl:value-of select='{}'/>", nested(expression, ".", height));
            at_root(&nested(instruction, &inner, depth))
        };
        let deepest = Stylesheet::parse(&module(&text(63, 63))).unwrap();
        assert!(deepest.apply(&"<r/>".parse().unwrap(), &Budget::default()).unwrap().is_ok());
        assert_refused(&text(5000, 1), "deeper than the limit of 64");
        assert_refused(&text(1, 64), "above the limit of 64");
    }
    let long = format!("<xsl:if test='{0}a or {1}a'/>", "a or ".repeat(2000), "a | ".repeat(2000));
    assert!(Stylesheet::parse(&module(&at_root(&long))).is_ok());
}
