//! The exact procedures for mtts and pipelines, without their first look at small inputs, against
//! brute force.

mod growth;
mod shape;
#[path = "../../../../mtt/tests/it/support/mod.rs"]
pub(crate) mod support;
mod words;
