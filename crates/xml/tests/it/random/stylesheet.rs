//! Random stylesheets that end on every document, and seldom fail.
//!
//! Templates are applied down or to the right, or in the mode `leaf`, whose templates apply none.

use fastrand::Rng;

use super::expressions::Grammar;
use super::schema::{NAMESPACE, PREFIXED, Schema};
use super::{chance, pick};

const IDENTITY: &str = r#"<xsl:template match="@*|node()"><xsl:copy><xsl:apply-templates select="@*|node()"/></xsl:copy></xsl:template>"#;

/// Instructions that hold no others. Words in capitals are those of the [`Grammar`].
const LEAVES: &[&str] = &[
    "<o/>",
    "<p/>",
    "<TAG/>",
    "x",
    "<xsl:text> </xsl:text>",
    r#"<xsl:value-of select="VALUE"/>"#,
    r#"<xsl:copy-of select="DOWN"/>"#,
    r#"<xsl:copy-of select="ELSEWHERE"/>"#,
    r#"<xsl:apply-templates select="ELSEWHERE" mode="leaf"/>"#,
    "<xsl:comment>x</xsl:comment>",
    r#"<xsl:processing-instruction name="p"><xsl:value-of select="VALUE"/></xsl:processing-instruction>"#,
    "<xsl:message>x</xsl:message>",
];

/// Those that the model only approximates.
const INEXACT_LEAVES: &[&str] = &[
    "<xsl:number/>",
    r#"<xsl:number level="multiple" count="*" format="1.a"/>"#,
    r#"<xsl:number level="any" count="NAME" from="NAME" format="i"/>"#,
    r#"<xsl:copy-of select="$q"/>"#,
    r#"<o n="{VALUE}"/>"#,
    r#"<o><xsl:attribute name="n"><xsl:number/></xsl:attribute></o>"#,
    r#"<o xmlns:x="urn:y" x:h="x"><xsl:copy-of select="@*"/></o>"#,
    r#"<o xmlns:z="urn:x" z:h="x"><xsl:copy-of select="@*"/></o>"#,
    "<xsl:text>&#13;</xsl:text>",
    // The inner loop has another position at the same node.
    r#"<xsl:for-each select="*[TEST]"><xsl:variable name="at" select="position()"/><xsl:for-each select="self::*[TEST]"><xsl:if test="$at COMPARED last()"><o/></xsl:if></xsl:for-each></xsl:for-each>"#,
];

/// The definitions of `$q`. Some run templates, which may need it in turn.
const FRAGMENTS: &[&str] = &[
    "<p/>x",
    r#"<xsl:value-of select="*/ATTRIBUTE"/>"#,
    r#"<xsl:apply-templates select="*/STEP"/>"#,
    r#"<xsl:apply-templates select="//NAME" mode="leaf"/>"#,
    r#"<xsl:call-template name="walk"/>"#,
    r#"<xsl:for-each select="*"><xsl:call-template name="walk"/></xsl:for-each>"#,
];

const OUTPUTS: &[&str] = &[
    r#"<xsl:output encoding="iso-8859-1" omit-xml-declaration="yes"/>"#,
    r#"<xsl:output encoding="us-ascii" doctype-system="range.dtd"/>"#,
    r#"<xsl:output encoding="utf-16" omit-xml-declaration="yes"/>"#,
    r#"<xsl:output cdata-section-elements="NAME o" indent="yes"/>"#,
];

const ATTRIBUTES: &[&str] = &[
    r#"<xsl:copy-of select="@*"/>"#,
    r#"<xsl:copy-of select="ATTRIBUTE"/>"#,
    r#"<xsl:copy-of select="@*[name() != 'k']"/>"#,
    r#"<xsl:copy-of select="NAME /ATTRIBUTE"/>"#,
    r#"<xsl:apply-templates select="@*"/>"#,
    r#"<xsl:apply-templates select="ATTRIBUTE|ATTRIBUTE"/>"#,
    r#"<xsl:for-each select="@k|@t"><xsl:if test="position() = 1"><xsl:copy/></xsl:if></xsl:for-each>"#,
    r#"<xsl:attribute name="k">y</xsl:attribute>"#,
    r#"<xsl:attribute name="n"><xsl:value-of select="VALUE"/></xsl:attribute>"#,
    r#"<xsl:if test="CONDITION"><xsl:attribute name="t">x</xsl:attribute></xsl:if>"#,
    r#"<xsl:for-each select="@*"><xsl:attribute name="{name()}">x</xsl:attribute></xsl:for-each>"#,
    r#"<xsl:attribute name="k"><xsl:choose><xsl:when test="CONDITION">x</xsl:when><xsl:otherwise>z</xsl:otherwise></xsl:choose></xsl:attribute>"#,
];

const FOR_ATTRIBUTES: &[&str] = &[
    "",
    "",
    r#"<xsl:attribute name="{name()}">y</xsl:attribute>"#,
    r#"<xsl:attribute name="t"><xsl:value-of select="."/></xsl:attribute>"#,
    r#"<xsl:attribute name="k"><xsl:value-of select="."/></xsl:attribute>"#,
    r#"<xsl:if test=". = WORD"><xsl:copy/></xsl:if>"#,
    "<o/>",
];

/// The names and texts of the files, of which `main.xsl` imports or includes the other.
pub(super) fn files(rng: &mut Rng, domain: &Schema, is_exact: bool) -> [(&'static str, String); 2] {
    let has_namespace = domain.has_namespace;
    let grammar = Grammar { prefix: if has_namespace { "s:" } else { "" }, is_exact };
    let (depth, is_plain) = (pick(rng, &[2, 2, 3]), chance(rng, 35));
    let mut writer = Writer { rng, grammar, variables: 0, depth, is_plain };
    let mut other =
        vec![IDENTITY.to_owned(); usize::from(writer.is_plain || chance(writer.rng, 70))];
    let mut main = Vec::from_iter(other.is_empty().then(|| writer.root()));
    main.extend((0..pick(writer.rng, &[1, 1, 2, 2, 3])).map(|_| writer.rule()));
    match writer.rng.u8(..4) {
        0 => main.insert(0, r#"<xsl:import href="other.xsl"/>"#.to_owned()),
        1 => main.insert(0, r#"<xsl:include href="other.xsl"/>"#.to_owned()),
        _ => main = other.drain(..).chain(main).collect(),
    }
    if !other.is_empty() {
        other.push(writer.rule());
    }
    let used = [&main[..], &other[..]].concat().concat();
    main.extend(writer.declarations(used));
    let namespaces = namespaces(writer.rng, domain);
    [("main.xsl", main), ("other.xsl", other)].map(|(name, lines)| {
        let start =
            r#"<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform""#;
        (name, format!("{start}{namespaces}>\n  {}\n</xsl:stylesheet>\n", lines.join("\n  ")))
    })
}

/// The attributes of `xsl:stylesheet` that declare and exclude namespaces.
fn namespaces(rng: &mut Rng, domain: &Schema) -> String {
    let mut declared = format!(r#" xmlns:x="{PREFIXED}""#);
    let mut excluded = if domain.has_prefix() && rng.bool() { "" } else { "x" }.to_owned();
    if domain.has_namespace {
        declared += &format!(r#" xmlns:s="{NAMESPACE}""#);
        excluded += if chance(rng, 75) { " s" } else { "" };
    }
    if domain.has_namespace && rng.bool() {
        declared += &format!(r#" xmlns="{NAMESPACE}""#);
    } else if chance(rng, 4) {
        declared += r#" xmlns="""#;
    }
    format!(r#"{declared} exclude-result-prefixes="{}""#, excluded.trim())
}

/// What an instruction may use where it stands.
#[derive(Clone, Default)]
struct Scope {
    depth: u8,
    /// Whether the context node lies at or after the one that the template began with.
    may_apply: bool,
    has_rule: bool,
    /// The variables that hold a value from a finite set, a fragment, or nodes.
    finite: Vec<String>,
    fragments: Vec<String>,
    nodes: Vec<String>,
}

struct Writer<'a> {
    rng: &'a mut Rng,
    grammar: Grammar,
    variables: usize,
    /// How deeply bodies nest.
    depth: u8,
    /// Whether most rules keep the nesting of elements.
    is_plain: bool,
}

impl Writer<'_> {
    fn expand(&mut self, text: &str) -> String {
        self.grammar.expand(self.rng, text)
    }

    fn one_of(&mut self, texts: &[&str]) -> String {
        let text = pick(self.rng, texts);
        self.expand(text)
    }

    fn sometimes(&mut self, percent: u8, texts: &[&str]) -> String {
        if chance(self.rng, percent) { self.one_of(texts) } else { String::new() }
    }

    fn root(&mut self) -> String {
        let body = self.body(&Scope { may_apply: true, ..Scope::default() });
        let pattern = self.one_of(&["/*", "/*", "/"]);
        format!(
            r#"<xsl:template match="{pattern}" priority="9"><r>{body}<xsl:apply-templates/></r></xsl:template>"#
        )
    }

    fn rule(&mut self) -> String {
        let priority =
            self.sometimes(20, &[r#" priority="1""#, r#" priority="0""#, r#" priority="-1""#]);
        if chance(self.rng, 15) {
            let (pattern, body) = (self.expand("ON_ATTRIBUTE"), self.one_of(FOR_ATTRIBUTES));
            return format!(r#"<xsl:template match="{pattern}"{priority}>{body}</xsl:template>"#);
        }
        let head = self.expand(r#"match="PATTERN""#) + &priority;
        self.template(&head, Scope { may_apply: true, has_rule: true, ..Scope::default() })
    }

    fn template(&mut self, head: &str, mut scope: Scope) -> String {
        let mut parameters = String::new();
        if chance(self.rng, 30) {
            parameters += &self.expand(r#"<xsl:param name="v" select="FINITE"/>"#);
            scope.finite.push("v".into());
        }
        if chance(self.rng, 20) {
            parameters += pick(
                self.rng,
                &[r#"<xsl:param name="f"/>"#, r#"<xsl:param name="f"><p/></xsl:param>"#],
            );
            scope.fragments.push("f".into());
        }
        if !self.grammar.is_exact && chance(self.rng, 40) {
            parameters += &self.expand(r#"<xsl:param name="s" select="ELSEWHERE"/>"#);
            scope.nodes.push("s".into());
        }
        let body = match self.is_plain && scope.may_apply {
            true => self.same_nesting(&scope),
            false => self.body(&scope),
        };
        format!("<xsl:template {head}>{parameters}{body}</xsl:template>")
    }

    /// Declares what `used` mentions. A declaration mentions only those after it, and itself.
    fn declarations(&mut self, mut used: String) -> Vec<String> {
        let (walks, mut lines) = (Scope { may_apply: true, ..Scope::default() }, Vec::new());
        if !self.grammar.is_exact {
            // A template that is made below may mention it, so it is always there.
            let fragment = self.one_of(FRAGMENTS);
            used += &fragment;
            lines.push(format!(r#"<xsl:variable name="q">{fragment}</xsl:variable>"#));
            lines.push(self.sometimes(25, OUTPUTS));
        }
        for _ in 0..2 {
            for head in [r#"mode="m""#, r#"name="walk""#, r#"mode="leaf""#] {
                if !used.contains(head)
                    || lines
                        .iter()
                        .any(|it: &String| it.starts_with(&format!("<xsl:template {head}")))
                {
                    continue;
                }
                lines.push(match head {
                    r#"name="walk""# => self.template(head, Scope { depth: 1, ..walks.clone() }),
                    r#"mode="m""# => {
                        let head = format!(r#"{head} match="{}""#, self.one_of(&["*", "PATTERN"]));
                        self.template(&head, walks.clone())
                    }
                    _ => {
                        format!(r#"<xsl:template {head} match="*">{}</xsl:template>"#, self.leaf())
                    }
                });
                used += &lines[lines.len() - 1];
            }
        }
        for (mention, declaration) in [
            (
                "sets=",
                r#"<xsl:attribute-set name="set"><xsl:attribute name="k">x</xsl:attribute></xsl:attribute-set>"#,
            ),
            ("key(", r#"<xsl:key name="k" match="*" use="@k"/>"#),
            ("$h", r#"<xsl:variable name="h" select="//NAME [ATTRIBUTE]|/*/NAME"/>"#),
            ("$u", r#"<xsl:variable name="u" select="count(//NAME) + sum(/*/@n)"/>"#),
            ("$g", r#"<xsl:variable name="g" select="WORD"/>"#),
        ] {
            lines.extend(used.contains(mention).then(|| self.expand(declaration)));
        }
        lines.push(self.sometimes(
            20,
            &[
                r#"<xsl:strip-space elements="*"/>"#,
                r#"<xsl:strip-space elements="NAME NAME"/>"#,
                r#"<xsl:strip-space elements="*"/><xsl:preserve-space elements="NAME"/>"#,
            ],
        ));
        lines.push(self.sometimes(10, &[r#"<xsl:output method="xml" indent="yes"/>"#]));
        lines.retain(|line| !line.is_empty());
        lines
    }

    fn leaf(&mut self) -> String {
        self.one_of(&["<xsl:copy/>", "<o/>", r#"<TAG k="{@k}"/>"#, r#"<xsl:copy-of select="."/>"#])
    }

    /// One element around the children, which keeps the nesting if the context node is an element.
    fn same_nesting(&mut self, scope: &Scope) -> String {
        let inner = Scope { depth: scope.depth + 1, ..scope.clone() };
        if scope.depth + 1 < self.depth && chance(self.rng, 25) {
            return self.choose(&inner, Self::same_nesting);
        }
        let select = self.one_of(&[
            "node()",
            "node()",
            "*",
            "*|text()",
            "NAME|*[not(self::NAME)]",
            "node()[TEST]",
        ]);
        let apply = format!(
            r#"<xsl:apply-templates select="{select}">{}</xsl:apply-templates>"#,
            self.arguments(&inner)
        );
        let extra = self.sometimes(
            20,
            &["x", "<xsl:comment>y</xsl:comment>", r#"<xsl:if test="CONDITION"><o/></xsl:if>"#],
        );
        self.element(&(apply + &extra))
    }

    fn body(&mut self, scope: &Scope) -> String {
        let mut scope = Scope { depth: scope.depth + 1, ..scope.clone() };
        let variable = if chance(self.rng, 12) { self.variable(&mut scope) } else { String::new() };
        let length = pick(self.rng, &[0, 1, 1, 1, 1, 2, 2]);
        (0..length).fold(variable, |text, _| text + &self.instruction(&scope))
    }

    fn variable(&mut self, scope: &mut Scope) -> String {
        self.variables += 1;
        let name = format!("v{}", self.variables);
        let (rest, list) = match self.rng.u8(..5) {
            0 | 1 => (self.expand(r#" select="FINITE">"#), &mut scope.finite),
            2 => {
                (self.one_of(&[r#" select="DOWN">"#, r#" select="ELSEWHERE">"#]), &mut scope.nodes)
            }
            _ => (format!(">{}", self.body(scope)), &mut scope.fragments),
        };
        list.push(name.clone());
        format!(r#"<xsl:variable name="{name}"{rest}</xsl:variable>"#)
    }

    fn instruction(&mut self, scope: &Scope) -> String {
        let variables = [&scope.finite[..], &scope.fragments, &scope.nodes].concat();
        if let Some(name) = self.rng.choice(&variables).filter(|_| chance(self.rng, 40)) {
            return self.mention(name, scope);
        }
        match self.rng.u8(if scope.depth < self.depth { 0..20 } else { 9..20 }) {
            0..5 => {
                let body = self.body(scope);
                self.element(&body)
            }
            5 => {
                format!(r#"<xsl:if test="{}">{}</xsl:if>"#, self.condition(scope), self.body(scope))
            }
            6 => self.choose(scope, Self::body),
            7 | 8 => self.for_each(scope),
            9..15 if scope.may_apply => self.application(scope),
            19 if chance(self.rng, 10) => self.one_of(&[
                r#"<xsl:if test="TEST"><xsl:message terminate="yes"/></xsl:if>"#,
                r#"<xsl:copy-of select="ATTRIBUTE"/>"#,
                r#"<xsl:attribute name="t"/>"#,
            ]),
            17 | 18 if !self.grammar.is_exact => self.one_of(INEXACT_LEAVES),
            _ => self.one_of(LEAVES),
        }
    }

    fn mention(&mut self, name: &String, scope: &Scope) -> String {
        let uses: &[&str] = if scope.finite.contains(name) {
            &[
                r#"<o k="{$$}"/>"#,
                r#"<xsl:value-of select="$$"/>"#,
                r#"<xsl:copy-of select="*[@k = $$]"/>"#,
            ]
        } else if scope.nodes.contains(name) {
            &[
                r#"<xsl:copy-of select="$$"/>"#,
                r#"<xsl:if test="$$"><o/></xsl:if>"#,
                r#"<xsl:copy-of select="$$/STEP"/>"#,
                r#"<xsl:copy-of select="$$[POSITION]"/>"#,
                r#"<xsl:if test="count($$) COMPARED SMALL"><p/></xsl:if>"#,
                r#"<xsl:if test="$$/ATTRIBUTE EQUALS WORD"><o/></xsl:if>"#,
                r#"<o k="{$$/@k}"/>"#,
                r#"<xsl:for-each select="$$"><xsl:if test="CONDITION"><p/></xsl:if><xsl:copy/></xsl:for-each>"#,
            ]
        } else {
            &[r#"<xsl:copy-of select="$$"/>"#, r#"<p><xsl:copy-of select="$$"/></p>"#]
        };
        self.one_of(uses).replace("$$", &format!("${name}"))
    }

    fn condition(&mut self, scope: &Scope) -> String {
        match self.rng.choice(&scope.finite) {
            Some(name) if self.rng.bool() => {
                format!("${name}{}", self.one_of(&[" EQUALS WORD", ""]))
            }
            _ if chance(self.rng, 5) => self.expand("$g EQUALS WORD"),
            _ => self.expand("CONDITION"),
        }
    }

    fn choose(&mut self, scope: &Scope, body: fn(&mut Self, &Scope) -> String) -> String {
        let when = |_| {
            format!(
                r#"<xsl:when test="{}">{}</xsl:when>"#,
                self.condition(scope),
                body(self, scope)
            )
        };
        let branches: String = (0..1 + scope.depth % 2).map(when).collect();
        format!(
            "<xsl:choose>{branches}<xsl:otherwise>{}</xsl:otherwise></xsl:choose>",
            body(self, scope)
        )
    }

    fn element(&mut self, content: &str) -> String {
        let attributes = self.sometimes(60, ATTRIBUTES) + &self.sometimes(15, ATTRIBUTES);
        let start = self.one_of(&[
            "xsl:copy",
            "xsl:copy",
            "xsl:copy",
            "xsl:copy",
            "o",
            "p",
            "TAG",
            r#"o k="{VALUE}""#,
            r#"TAG t="x""#,
            r#"p xmlns="""#,
            r#"o x:h="x""#,
            r#"p xsl:use-attribute-sets="set""#,
            r#"xsl:element name="TAG""#,
            r#"xsl:element name="{local-name()}""#,
        ]);
        let end = start.split(' ').next().unwrap_or_default();
        let element = format!("<{start}>{attributes}{content}</{end}>");
        match start.contains("name()") {
            true => format!(r#"<xsl:if test="self::*">{element}</xsl:if>"#),
            false => element,
        }
    }

    fn for_each(&mut self, scope: &Scope) -> String {
        let goes_forward = chance(self.rng, 70);
        let select = self.expand(if goes_forward { "FORWARD" } else { "ELSEWHERE" });
        let inner =
            Scope { may_apply: scope.may_apply && goes_forward, has_rule: false, ..scope.clone() };
        let (sort, mut body) = (self.sort(), self.body(&inner));
        if inner.may_apply && chance(self.rng, 20) {
            body += &format!(
                r#"<xsl:call-template name="walk">{}</xsl:call-template>"#,
                self.arguments(&inner)
            );
        }
        format!(r#"<xsl:for-each select="{select}">{sort}{body}</xsl:for-each>"#)
    }

    fn application(&mut self, scope: &Scope) -> String {
        let inside = self.arguments(scope);
        match self.rng.u8(..10) {
            0 if scope.has_rule => "<xsl:apply-imports/>".to_owned(),
            1 if scope.has_rule => {
                format!(r#"<xsl:call-template name="walk">{inside}</xsl:call-template>"#)
            }
            _ => {
                let select = self.sometimes(70, &[r#" select="FORWARD""#]);
                let (mode, sort) = (self.sometimes(20, &[r#" mode="m""#]), self.sort());
                format!("<xsl:apply-templates{select}{mode}>{sort}{inside}</xsl:apply-templates>")
            }
        }
    }

    fn sort(&mut self) -> String {
        self.sometimes(
            if self.grammar.is_exact { 0 } else { 25 },
            &[
                r#"<xsl:sort select="VALUE"/>"#,
                r#"<xsl:sort select="name()" order="descending"/><xsl:sort select="@k"/>"#,
                r#"<xsl:sort select="@k" data-type="number"/>"#,
            ],
        )
    }

    fn arguments(&mut self, scope: &Scope) -> String {
        let mut text = match self.rng.choice(&scope.finite) {
            Some(name) if self.rng.bool() => {
                format!(r#"<xsl:with-param name="v" select="${name}"/>"#)
            }
            _ => self.sometimes(20, &[r#"<xsl:with-param name="v" select="FINITE"/>"#]),
        };
        let share = if self.grammar.is_exact { 0 } else { 40 };
        text += &self.sometimes(share, &[r#"<xsl:with-param name="s" select="ELSEWHERE"/>"#]);
        if scope.depth < self.depth && chance(self.rng, 15) {
            text += &format!(r#"<xsl:with-param name="f">{}</xsl:with-param>"#, self.body(scope));
        }
        text
    }
}
