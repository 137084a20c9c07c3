//! XSLT 1.0: reading stylesheets, and running them on documents.

pub(crate) mod ast;

pub use ast::Stylesheet;
