//! Document type definitions: what they declare, and whether a document obeys them.

mod content;
pub(crate) mod declarations;
mod fault;
pub(crate) mod particles;
mod validate;

pub(crate) use content::ContentAutomaton;
pub use declarations::Dtd;
pub(crate) use declarations::{Attribute, Element, Presence, Text, Values};
pub use fault::{Broken, Fault};
