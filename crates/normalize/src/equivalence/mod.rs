//! Equivalence of transducers and pipelines of any kinds.

mod ladder;
mod same_rules;

pub use ladder::equivalence;
