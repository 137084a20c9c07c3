//! Exact decision procedures for tree transducers.

mod agreement;
mod decide;
mod top;
mod unknown;
mod witness;

pub use decide::Decide;
pub use unknown::Unknown;
pub use witness::{Difference, ShapeWitness, Side, TwoOutputs};

/// What the treeshape crates share below their interfaces. Not part of the stable interface.
#[doc(hidden)]
pub mod raw {
    pub use crate::agreement::{Proof, SHAPE, shape_proof};
    pub use crate::top::{difference_at, equivalence as top_equivalence, replayed};
}
