//! Random stylesheets for the laws, which do one or two things at every element.
//!
//! In a stylesheet that is meant to get a yes, most instructions are seldom reached and few meet. Here
//! each is run on every document, and shows its result in the output.

use fastrand::Rng;

use super::expressions::{Grammar, Rules};
use super::schema::Schema;
use super::stylesheet::{module, namespaces};

/// Beside the rules for expressions. `$v` holds a value, `$s` nodes and `$p` a position.
pub(super) const PROBES: Rules = &[
    (
        "STYLESHEET",
        &[
            r#"<xsl:template match="*">BOUND<o>ON_TAG PROBE</o><xsl:apply-templates select="*"/></xsl:template>"#,
            r#"<xsl:template match="*">BOUND<xsl:copy>ON_TAG PROBE<xsl:apply-templates select="*"/></xsl:copy></xsl:template>"#,
            r#"<xsl:template match="*"><xsl:copy>ON_TAG<xsl:apply-templates select="*"/></xsl:copy></xsl:template><xsl:template match="/*"><r><xsl:apply-templates select="DOWN"/></r></xsl:template>"#,
            r#"<xsl:template match="/"><xsl:for-each select="//*">BOUND PROBE PROBE</xsl:for-each></xsl:template>"#,
            r#"<xsl:template match="/"><xsl:apply-templates select="//node()"/></xsl:template><xsl:template match="node()"/><xsl:template match="PATTERN">BOUND<p>PROBE</p></xsl:template>"#,
        ],
    ),
    (
        "BOUND",
        &[
            r#"<xsl:variable name="v" select="WORD"/><xsl:variable name="s" select="."/><xsl:variable name="p" select="position()"/>"#,
            r#"<xsl:variable name="v" select="SCALAR"/><xsl:variable name="s" select="ELSEWHERE"/><xsl:variable name="p" select="position()"/>"#,
            r#"<xsl:variable name="v">SHOW</xsl:variable><xsl:variable name="s" select="DOWN"/><xsl:variable name="p" select="last()"/>"#,
        ],
    ),
    (
        "ON_TAG",
        &[
            "",
            "",
            r#"<xsl:copy-of select="@*"/>"#,
            r#"<xsl:apply-templates select="@*" mode="tag"/>"#,
            r#"<xsl:apply-templates select="ATTRIBUTE|ATTRIBUTE" mode="tag"/>"#,
            r#"<xsl:apply-templates select="@k|@t" mode="tag"/>"#,
            r#"<xsl:attribute name="x:h" namespace="urn:y"/><xsl:copy-of select="@x:h"/>"#,
            r#"<xsl:attribute name="n"><xsl:value-of select="SCALAR"/></xsl:attribute>"#,
        ],
    ),
    (
        "FOR_ATTRIBUTE",
        &[
            "<p/>",
            "x",
            r#"<xsl:attribute name="k">z</xsl:attribute>"#,
            r#"<xsl:if test="position() COMPARED SMALL"><xsl:copy/></xsl:if>"#,
        ],
    ),
    (
        "SHOW",
        &[
            r#"<p n="{SCALAR}"/>"#,
            r#"<p n="{NUMBER}"/>"#,
            r#"<p n="{NUMBER * 3000000000}"/>"#,
            r#"<xsl:value-of select="SCALAR"/>"#,
            r#"<xsl:if test="BOOLEAN"><p/></xsl:if>"#,
            r#"<xsl:if test="BOOLEAN"><p/></xsl:if>"#,
            r#"<xsl:copy-of select="ELSEWHERE"/>"#,
            r#"<xsl:element name="{local-name(ELSEWHERE|.)}"/>"#,
            r#"<p><xsl:attribute name="n"><xsl:number count="KIND"/></xsl:attribute></p>"#,
        ],
    ),
    (
        "PROBE",
        &[
            "SHOW",
            "SHOW",
            "USE",
            "USE",
            r#"<xsl:for-each select="ELSEWHERE">PROBE</xsl:for-each>"#,
            r#"<xsl:for-each select="FORWARD">PROBE</xsl:for-each>"#,
            r#"<xsl:for-each select="$s"><xsl:sort select="SCALAR"/>PROBE</xsl:for-each>"#,
            r#"<xsl:choose><xsl:when test="BOOLEAN">PROBE</xsl:when><xsl:otherwise><a/>PROBE</xsl:otherwise></xsl:choose>"#,
            r#"<xsl:apply-templates select="ELSEWHERE" mode="use">PASSED</xsl:apply-templates>"#,
            r#"<xsl:for-each select="self::*[TEST]"><xsl:if test="$p COMPARED last()"><p/></xsl:if></xsl:for-each>"#,
            r#"<xsl:for-each select="*[not(@k = @t)]"><xsl:variable name="at" select="position()"/><xsl:for-each select="self::*[not(@k = @n)]"><xsl:if test="$at COMPARED last()"><p/></xsl:if></xsl:for-each></xsl:for-each>"#,
            r#"<xsl:call-template name="shared"/>"#,
        ],
    ),
    (
        "PASSED",
        &[
            r#"<xsl:with-param name="v" select="$v"/><xsl:with-param name="s" select="$s"/><xsl:with-param name="p" select="$p"/>"#,
        ],
    ),
    (
        "USE",
        &[
            r#"<p n="{$v}"/>"#,
            r#"<xsl:copy-of select="$v"/>"#,
            r#"<xsl:if test="$v COMPARED SCALAR"><p/></xsl:if>"#,
            r#"<xsl:if test="*[@k = $v]"><p/></xsl:if>"#,
            r#"<xsl:copy-of select="$s [PREDICATE]"/>"#,
            r#"<xsl:copy-of select="$s/AXIS ::STEP"/>"#,
            r#"<xsl:if test="count($s|DOWN) COMPARED SMALL"><p/></xsl:if>"#,
            r#"<xsl:if test="$s/ATTRIBUTE COMPARED SCALAR"><p/></xsl:if>"#,
            r#"<p n="{name($s)}" k="{$s/@k}"/>"#,
            r#"<xsl:if test="$p COMPARED last()"><p/></xsl:if>"#,
            r#"<xsl:copy-of select="*[$p]"/>"#,
            r#"<xsl:copy-of select="$q"/>"#,
        ],
    ),
    ("SCALAR", &["WORD", "STRING", "STRING", "VALUE", "NUMBER", "BOOLEAN"]),
    (
        "STRING",
        &[
            "ATTRIBUTE",
            "ATTRIBUTE",
            "WORD",
            ".",
            "string(ELSEWHERE)",
            "concat(SCALAR, SCALAR)",
            "normalize-space(STRING)",
            "substring(STRING, NUMBER)",
            "substring-after(STRING, WORD)",
            "translate(STRING, 'x ', ' 1')",
            "name(ELSEWHERE)",
            "generate-id(PATH)",
        ],
    ),
    (
        "NUMBER",
        &[
            "SMALL",
            "position()",
            "last()",
            "count(PATH)",
            "number(STRING)",
            "sum(.//@n [. &gt; 0])",
            "string-length(STRING)",
            "(NUMBER + NUMBER)",
            "(NUMBER - SMALL)",
            "(NUMBER * 2000000000)",
            "(NUMBER div NUMBER)",
            "(@n mod NUMBER)",
            "round(-NUMBER)",
        ],
    ),
    (
        "BOOLEAN",
        &[
            "boolean(CONDITION)",
            "boolean(CONDITION)",
            "boolean(SCALAR)",
            "(SCALAR COMPARED SCALAR)",
            "(NUMBER COMPARED NUMBER)",
            "(PATH COMPARED SCALAR)",
            "contains(STRING, STRING)",
            "not(BOOLEAN)",
        ],
    ),
    (
        "GLOBAL",
        &[
            "x",
            "<p/>",
            r#"<xsl:call-template name="shared"/>"#,
            r#"<xsl:call-template name="shared"/>"#,
            r#"<xsl:for-each select="*/NAME"><xsl:call-template name="shared"/></xsl:for-each>"#,
        ],
    ),
];

/// What any probe may use. `shared` is run for the global `$q`, and may ask for it.
const DECLARATIONS: &str = r#"
  <xsl:template match="@*" mode="tag"><xsl:copy/></xsl:template>
  <xsl:template match="@t|ATTRIBUTE" mode="tag">FOR_ATTRIBUTE</xsl:template>
  <xsl:template match="node()|/" mode="use"><xsl:param name="v"/><xsl:param name="s"/><xsl:param name="p"/>USE</xsl:template>
  <xsl:template name="shared"><xsl:choose><xsl:when test="self::KIND [..]"><xsl:value-of select="$q"/></xsl:when><xsl:otherwise>y</xsl:otherwise></xsl:choose></xsl:template>
  <xsl:variable name="q">GLOBAL</xsl:variable>
  <xsl:variable name="h" select="//NAME [ATTRIBUTE]|/*/NAME"/>
  <xsl:variable name="u" select="count(//NAME)"/>
  <xsl:key name="k" match="*" use="@k"/>"#;

pub(super) fn stylesheet(rng: &mut Rng, domain: &Schema) -> String {
    let grammar = Grammar::new(domain, false);
    let strips = if rng.u8(..5) == 0 { r#"<xsl:strip-space elements="*"/>"# } else { "" };
    let top = grammar.expand(rng, &format!("STYLESHEET{DECLARATIONS}{strips}"));
    module(&namespaces(rng, domain), &[top])
}
