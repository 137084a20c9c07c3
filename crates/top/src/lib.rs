//! Top-down and bottom-up tree transducers.

mod model;
mod stage;
mod text;
mod typed;

pub use model::{BottomUp, Top, Transducer};
pub use stage::Kind;

/// What the treeshape crates share below their interfaces. Not part of the stable interface.
#[doc(hidden)]
pub mod raw {
    pub use crate::stage::{Label, Rule, RuleIndex, Stage, State};
    pub use crate::text::{Parsed, read, read_stage, read_within};
    pub use crate::typed::{Op, Run, Samples, Slot, Step, Type, Typed};
}
