//! Reading documents and DTDs: XML 1.0 (fifth edition), Namespaces in XML 1.0, XML Catalogs 1.1.
//!
//! No crate serves here. xmlparser, roxmltree and quick-xml pass over element and attribute
//! declarations, and anyxml, which reads them, recurses on content models. A reader of DTDs already
//! needs names, references, attribute values, comments and a stack of entities, so documents add
//! only their tags to it, and get the same limits and the same kind of messages.

mod catalog;
mod content;
mod document;
mod dtd;
mod encoding;
mod entities;
pub(crate) mod files;
mod input;
mod kind;
mod markup;
mod namespaces;
mod parameters;
mod subset;

pub use kind::Kind;
