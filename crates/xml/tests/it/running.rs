//! The interpreter.
//!
//! Each output in the tables is also that of libxslt 1.1.35, except for two of its faults: there the
//! pattern `@k` matches `n:k`, and an attribute set sees local variables.

use fastrand::Rng;
use treeshape_tree::{Budget, Limit};
use treeshape_xml::{Error, Stylesheet};

use crate::exercise_stylesheet::{INPUT, exercise_stylesheet};
use crate::stylesheets::{at_root, module, rows};

fn run(top: &str, input: &str, budget: &Budget) -> Result<Result<String, Error>, Limit> {
    let stylesheet =
        Stylesheet::parse(&module(top)).unwrap_or_else(|error| panic!("{top}: {error}"));
    Ok(stylesheet.apply(&input.parse().unwrap(), budget)?.map(|output| output.to_string()))
}

fn output(top: &str) -> Result<String, Error> {
    run(top, INPUT, &Budget::default()).unwrap()
}

const VALUES: &str = "
    1 + 2 * 3 - -1 => 8
    8 div 2 div 2 => 2
    -5 mod 2 => -1
    1 div 3 => 0.333333333333333
    100000 * 100000 => 1e+10
    -1 div 0 => -Infinity
    number(' 1.50 ') + number('.5') => 2
    number('+1') => NaN
    concat(round(2.5), round(-2.5), floor(-0.5), ceiling(0.5)) => 3-2-11
    1 = 1 = 2 => true
    3 > 2 > 1 => false
    0 or 1 and 0 => false
    count(*/* | div) * 2 => 6
    r/a/@k = 10 and r/a/@k != 10 => true
    r/none = r/none or r/none != 1 => false
    r/none = false() => true
    '2' > r/a/@k or r/a/@k > '10' => false
    sum(//@k) => 12
    r/a => xy
    count(//b[1]) => 2
    count((//b)[1]) => 1
    count(//b[last()][not(node())]) => 2
    name(//b[. = 'z']/ancestor::*[2]) => r
    r/*[last()]/preceding-sibling::a[1]/@k => 10
    count(r/a[2]/b[1]/preceding::node()) => 6
    count(r/a[1]/following::*) => 4
    count(r/a[1]/@k/following::*) => 4
    count(r/a[2]/@k/preceding-sibling::node() | r/a/@k/following-sibling::node()) => 0
    count(r/node()) + count(r/@*) => 7
    concat(name(r/*[3]), ' ', local-name(r/*[3]/@*), ' ', namespace-uri(r/*[3])) => n:c k urn:n
    concat(name(//processing-instruction('p')), //comment(), name(/)) => pc
    id('none i')/@k => 10
    count(//b[lang('EN')]) + count(//b[lang('e')]) => 3
    generate-id(r/a) = generate-id(//b/..) and generate-id(r) != generate-id() => true
    substring('12345', 1.5, 2.6) => 234
    concat(substring('12345', 0 div 0), substring('aéb', 2, 1), string-length('é')) => é1
    concat(substring-before('a-b-c', '-'), substring-after('a-b-c', '-')) => ab-c
    translate('abca', 'aba', 'X') => XcX
    concat('[', normalize-space(' a  b '), ']') => [a b]
    format-number(1234.567, '#,##0.00') => 1,234.57
    format-number(-2, '0#') => -2.0
    format-number(-0.25, '0%;(0%)') => (25%)
    concat(format-number(0.5, '#.##'), format-number(1, '.#'), format-number(7, '000')) => 0.51.0007";

#[test]
fn expressions_have_their_values() {
    for (select, expected) in rows(VALUES) {
        let top = at_root(&format!("<xsl:value-of select=\"{select}\"/>"));
        assert_eq!(output(&top).unwrap(), expected, "{select}");
    }
}

const MATCHES: &str = "
    b => bbb
    a[2]/b[1] => b
    /r/a | /a => aa
    r//b[not(node())] => bb
    //a//text() => ---
    *[2] => ab
    node()[2] => b-b
    a[@k > 5][1] => a
    @k | @xml:* => langkkid
    a/@node() => kkid
    id('i')//b => bb
    key('k', '2')/b => b
    processing-instruction('p') | comment() => -p";

#[test]
fn patterns_match_their_nodes() {
    for (pattern, expected) in rows(MATCHES) {
        let top = at_root("<xsl:apply-templates select='//node() | //@*'/>")
            + "<xsl:key name='k' match='a' use='@k'/>\
               <xsl:template match='node() | @*' priority='-9'/>"
            + &format!("<xsl:template match=\"{pattern}\"><xsl:value-of select='local-name()'/>")
            + "<xsl:if test='not(name())'>-</xsl:if></xsl:template>";
        assert_eq!(output(&top).unwrap(), expected, "{pattern}");
    }
}

const BODIES: &str = r#"
    <o a='{{{r/a/@k}}}{"}"}'> <xsl:text>&#32;</xsl:text> </o> => <o a="{2}}"> </o>
    <o xml:space='preserve'> </o> => <o xml:space="preserve"> </o>
    <o a='1'><xsl:value-of select='none'/><xsl:attribute name='a'>2<b>3</b></xsl:attribute></o> => <o a="23"/>
    <xsl:attribute name='a'/><o><xsl:fallback>x</xsl:fallback></o> => <o/>
    <xsl:apply-templates select='none'><xsl:with-param name='p'><xsl:message terminate='yes'/></xsl:with-param></xsl:apply-templates>. => .
    <xsl:for-each select='r/a[1]'><xsl:copy/></xsl:for-each> => <a/>
    <xsl:copy-of select='r/a[1]'/> => <a xmlns:n="urn:n" k="2">x<b/>y</a>
    <o><xsl:copy-of select='r/*[3]/@*'/></o> => <o xmlns:n="urn:n" n:k="v"/>
    <o xmlns='urn:o'><xsl:element name='i'/><xsl:element name='q:i' namespace=''/></o> => <o xmlns="urn:o"><i/><i xmlns=""/></o>
    <xsl:element name='q:{name(*)}'/> => <q:r xmlns:q="urn:q"/>
    <o><xsl:attribute name='a' namespace='urn:a'/></o> => <o xmlns:ns_1="urn:a" ns_1:a=""/>
    <xsl:processing-instruction name='{name(*)}'>a</xsl:processing-instruction><xsl:message>b</xsl:message> => <?r a?>
    <xsl:variable name='v'><o>1</o></xsl:variable><xsl:copy-of select='$v'/><xsl:copy-of select='$v + 1'/> => <o>1</o>2
    <xsl:variable name='v'><xsl:if test='0'/></xsl:variable><xsl:variable name='w'><xsl:text/></xsl:variable><o a='{not($v)} {not($w)}'/> => <o a="false true"/>
    <xsl:variable name='v'><xsl:fallback/></xsl:variable><xsl:variable name='w'><xsl:text><!--c--></xsl:text></xsl:variable><xsl:value-of select='$v and $w'/> => true
    <xsl:for-each select='//a'><xsl:value-of select='count(//a[@k > current()/@k])'/></xsl:for-each> => 10
    <xsl:for-each select='//@k'><xsl:sort/><xsl:value-of select='concat(position(), .)'/></xsl:for-each> => 11022
    <xsl:for-each select='r/*'><xsl:sort select='@k' data-type='number' order='descending'/>(<xsl:value-of select='@k'/>)</xsl:for-each> => (10)(2)()
    <xsl:for-each select='//b'><xsl:number level='multiple' count='a|b' format='(A-01)'/></xsl:for-each> => (A-01)(B-01)(B-02)
    <xsl:for-each select='//b'><xsl:number level='any' format='i.'/><xsl:number/></xsl:for-each> => i.1ii.1iii.2
    <xsl:number value='27.5' format='a'/><xsl:number value='1994' format='I'/><xsl:number value='12345' grouping-size='2' grouping-separator='.'/> => abMCMXCIV1.23.45"#;

#[test]
fn instructions_write_their_nodes() {
    for (body, expected) in rows(BODIES) {
        assert_eq!(output(&at_root(body)).unwrap(), expected, "{body}");
    }
}

const STYLESHEETS: &str = r#"
    <xsl:strip-space elements='*'/> => xyz
    <xsl:preserve-space elements='r'/><xsl:strip-space elements='*'/> => xy z
    <xsl:template match='r'>1</xsl:template><xsl:template match='*'>2</xsl:template> => 1
    <xsl:template match='/r'>1</xsl:template><xsl:template match='*[a]'>2</xsl:template><xsl:template match='r'>3</xsl:template> => 2
    <xsl:template match='*' priority='0'>1</xsl:template><xsl:template match='r' priority='-0'>2</xsl:template> => 2
    <xsl:template match='/' xmlns:u='urn:u'><o><i/></o><xsl:if test='1'><o/></xsl:if></xsl:template> => <o xmlns:u="urn:u"><i/></o><o/>
    <xsl:template match='/'><xsl:apply-templates mode='q:m'><xsl:with-param name='p' select='1'/></xsl:apply-templates></xsl:template><xsl:template match='r/node()' mode='m:m' xmlns:m='urn:q'><xsl:param name='p'/><xsl:param name='n' select='$p + position()'/><xsl:value-of select='$n'/></xsl:template> => 234567
    <xsl:variable name='v' select='1'/><xsl:attribute-set name='s'><xsl:attribute name='a'><xsl:value-of select='$v'/></xsl:attribute></xsl:attribute-set><xsl:template match='/'><xsl:variable name='v' select='$v + 1'/><o xsl:use-attribute-sets='s' b='{$v}'/></xsl:template> => <o a="1" b="2"/>
    <xsl:variable name='v'><xsl:apply-templates select='r/a[1]'/></xsl:variable><xsl:variable name='w' select='3'/><xsl:template match='a'><xsl:value-of select='$w'/></xsl:template><xsl:template match='/'><xsl:value-of select='$v'/></xsl:template> => 3
    <xsl:variable name='v'><xsl:apply-templates select='r/a[1]'/></xsl:variable><xsl:variable name='w'><xsl:apply-templates select='r/a[2]/b'/></xsl:variable><xsl:template match='a'>(<xsl:value-of select='$w'/>)</xsl:template><xsl:template match='/'><xsl:value-of select='$v'/></xsl:template> => (z)
    <xsl:decimal-format name='f' decimal-separator=',' grouping-separator='.'/><xsl:template match='/'><xsl:value-of select='format-number(1234.5, "0.000,0", "f")'/></xsl:template> => 1.234,5"#;

#[test]
fn declarations_have_their_effects() {
    for (top, expected) in rows(STYLESHEETS) {
        assert_eq!(output(top).unwrap(), expected, "{top}");
    }
}

#[test]
fn the_internal_subset_declares_ids() {
    let input = "<!DOCTYPE r [<!ATTLIST a k ID #IMPLIED>]><r><b k='x'>1</b> <a k='x'>2</a></r>";
    let top = at_root("<xsl:value-of select='id(\"x\")'/>") + "<xsl:strip-space elements='r'/>";
    assert_eq!(run(&top, input, &Budget::default()).unwrap().unwrap(), "2");
}

#[test]
fn a_failure_has_its_place() {
    let table = "
        <xsl:message terminate='yes'>no <xsl:value-of select='name(*)'/></xsl:message> => terminates: no r
        <o>x<xsl:attribute name='a'/></o> => the attribute `a` is written after a child
        <xsl:copy-of select='//@k'/> => the attribute `k` is written outside any element
        <xsl:element name='{1}'/> => `1` cannot be the name of an element
        <xsl:element name='{name(r/*[3])}'/> => the prefix `n` is not declared
        <xsl:comment>a--b</xsl:comment> => may not hold `--`
        <xsl:processing-instruction name='XML'/> => `XML` cannot be the name
        <xsl:for-each select='r'><xsl:apply-imports/></xsl:for-each> => no current rule
        <xsl:param name='p'/><xsl:copy-of select='$p/a'/> => expected a node-set";
    let circle = "<xsl:variable name='v'><xsl:apply-templates select='r'/></xsl:variable>\
                  <xsl:template match='r'><xsl:copy-of select='$v'/></xsl:template>";
    let tops = rows(table).map(|(body, expected)| (at_root(body), expected));
    for (top, expected) in tops.chain([(circle.to_owned(), "`$v` is defined by itself")]) {
        let error = output(&top).expect_err(&top);
        assert!(error.message().contains(expected), "{error}");
        assert_eq!(error.place().map(|place| place.line), Some(2), "{error}");
    }
}

#[test]
fn a_deep_document_needs_no_stack() {
    let input = format!("{}x{}", "<a>".repeat(10_000), "</a>".repeat(10_000));
    let copy = "<xsl:template match='*'><xsl:copy><xsl:apply-templates/></xsl:copy></xsl:template>";
    for top in [copy, &at_root("<xsl:copy-of select='.'/>")] {
        assert!(run(top, &input, &Budget::default()).unwrap().unwrap() == input);
    }
}

#[test]
fn what_does_not_end_meets_a_limit() {
    let endless = at_root("<a><xsl:apply-templates select='.'/></a>");
    assert!(matches!(run(&endless, "<r/>", &Budget::default()), Err(Limit::Size { .. })));
    let doubling = at_root(
        "<xsl:param name='p' select='1'/><xsl:apply-templates select='.'>\
         <xsl:with-param name='p' select='concat($p, $p)'/></xsl:apply-templates>",
    );
    let budget = Budget::default().with_memory(32 << 20);
    assert!(matches!(run(&doubling, "<r/>", &budget), Err(Limit::Memory(_))));
    budget.cancel();
    assert_eq!(run(&endless, "<r/>", &budget), Err(Limit::Cancelled));
}

/// One of the texts, with a few tokens replaced by those of another.
fn mutated(rng: &mut Rng, texts: &[&str]) -> String {
    let mut tokens = || -> Vec<_> {
        let text = texts[rng.usize(..texts.len())];
        text.split_inclusive(|c: char| !c.is_alphanumeric()).collect()
    };
    let (mut mutated, other) = (tokens(), tokens());
    let (at, from) = (rng.usize(..mutated.len()), rng.usize(..other.len()));
    let removed = at..mutated.len().min(at + rng.usize(..3));
    mutated.splice(removed, other.into_iter().skip(from).take(rng.usize(..3)));
    mutated.concat()
}

#[test]
fn mutated_stylesheets_are_run_or_refused() {
    let left = |table| rows(table).map(|row| row.0).collect::<Vec<_>>();
    let (values, matches, bodies, tops) =
        (left(VALUES), left(MATCHES), left(BODIES), left(STYLESHEETS));
    let text = |rng: &mut Rng| match rng.u8(..4) {
        0 => at_root(&format!("<o a=\"{{{}}}\"/>", mutated(rng, &values))),
        1 => format!("<xsl:template match=\"{}\"/>", mutated(rng, &matches)),
        2 => at_root(&mutated(rng, &bodies)),
        _ => mutated(rng, &tops),
    };
    let texts = (0..2000).map(|seed| module(&text(&mut Rng::with_seed(seed))));
    let read = texts.filter(|text| exercise_stylesheet(text)).count();
    assert!((200..1500).contains(&read), "{read}");
}
