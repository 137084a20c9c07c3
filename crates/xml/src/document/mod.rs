//! XML documents in the data model of XPath 1.0: holding, building and printing them.

pub(crate) mod bindings;
mod builder;
pub(crate) mod names;
pub(crate) mod nodes;
mod print;

pub(crate) use bindings::{Bindings, Declaration};
pub(crate) use builder::DocumentBuilder;
pub(crate) use names::{Name, XML_NAMESPACE};
pub use nodes::Document;
pub(crate) use nodes::{NodeId, NodeKind};
pub(crate) use print::Markup;
