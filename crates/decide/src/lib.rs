//! Exact decision procedures for tree transducers.

mod unknown;
mod witness;

pub use unknown::Unknown;
pub use witness::{Difference, ShapeWitness, Side, TwoOutputs};
