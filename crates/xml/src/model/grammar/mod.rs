//! The valid documents of a DTD, as a grammar over first child and next sibling.
//!
//! A *node type* says what a node is and which lists its attributes and children form. A *list* is a
//! state of a deterministic automaton over node types. Everything that remains has a finite document.

mod attributes;
mod build;
mod namespaces;
mod types;

pub(crate) use build::{Reader, Reading};
pub(crate) use namespaces::{is_default_declaration, is_open_declaration};
pub(crate) use types::{Description, Grammar, List, NodeType, TypeSet};
