//! XPath 1.0, with the functions that XSLT 1.0 adds.

pub(crate) mod ast;
pub(crate) mod scalar;
