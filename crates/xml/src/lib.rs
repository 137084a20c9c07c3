#![doc = include_str!("../README.md")]
#![allow(dead_code, unused_imports)]

mod document;
mod dtd;
mod error;
mod read;
mod xpath;
mod xslt;

pub use document::Document;
pub use dtd::{Broken, Dtd, Fault};
pub use error::{Error, Place};
pub use read::Kind;
pub use xslt::Stylesheet;
