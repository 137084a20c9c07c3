//! XSLT 1.0: reading stylesheets, and running them on documents.
//!
//! Where processors differ, this does what libxslt does.

pub(crate) mod ast;
mod output;
mod read;
pub(crate) mod run;

pub use ast::Stylesheet;
