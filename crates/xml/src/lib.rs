#![doc = include_str!("../README.md")]

mod document;
mod dtd;
mod error;
#[doc(hidden)]
pub mod laws;
mod model;
mod questions;
mod read;
mod xpath;
mod xslt;

pub use document::Document;
pub use dtd::{Broken, Dtd, Fault};
pub use error::{Error, Place};
pub use questions::{Findings, NestingWitness, Schema, Unknown, Witness};
pub use read::Kind;
pub use treeshape_tree::{Budget, Limit, Verdict};
pub use xslt::Stylesheet;
