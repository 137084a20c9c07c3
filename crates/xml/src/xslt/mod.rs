//! XSLT 1.0: reading stylesheets, and running them on documents.
//!
//! Where the recommendation leaves a choice, this does what libxslt does. It also follows libxslt
//! in these departures from the recommendation, so that `xsltproc` reproduces a witness:
//!
//! - `xsl:copy` copies only the namespaces that are declared on the element, and a literal element
//!   inherits namespaces only where it stands directly in its template.
//! - Built-in rules pass their arguments on, and `xsl:apply-imports` sees all lower precedences.
//! - `xsl:strip-space` ignores `xml:space`, and the `following` axis of an attribute skips the
//!   content of its element.
//! - Numbers can have exponents.
//!
//! It does not follow libxslt 1.1.35 where the pattern `@k` matches `n:k`, an attribute set sees
//! local variables, and an `xsl:comment` without content writes nothing.

pub(crate) mod ast;
pub(crate) mod output;
mod read;
pub(crate) mod run;
pub(crate) mod survey;

pub use ast::Stylesheet;
