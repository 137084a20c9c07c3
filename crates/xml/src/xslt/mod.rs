//! XSLT 1.0: reading stylesheets, and running them on documents.
//!
//! Where the recommendation leaves a choice, this does what libxslt does. Where libxslt departs
//! from it, [`departures`] says which of the two is followed.

pub(crate) mod ast;
mod departures;
pub(crate) mod output;
mod read;
pub(crate) mod run;
pub(crate) mod survey;

pub use ast::Stylesheet;
