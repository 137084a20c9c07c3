//! The automaton for the valid documents in which each node is marked with its case.
//!
//! It is built from the root. A state is a list of the grammar, a demand that the nodes above and
//! before have made on it, and the *context*: what the nodes in it need to know about those. A
//! transition picks a case, settles what the neighbours need to know, and passes on what remains to be
//! shown. Demands that nothing can meet are not passed on.

mod build;
mod context;
mod inputs;

pub(crate) use build::Marks;
pub(crate) use inputs::{Domain, END, Input};
