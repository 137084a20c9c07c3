//! The exact procedures for mtts and pipelines against brute force.

mod growth;
mod shape;
#[path = "../../../../mtt/tests/it/support/mod.rs"]
pub(crate) mod support;
mod words;
