//! The syntax of XPath 1.0 with the additions of XSLT 1.0, and its values and axes.

pub(crate) mod ast;
pub(crate) mod axes;
mod functions;
pub(crate) mod parse;
pub(crate) mod scalar;
mod scanner;
