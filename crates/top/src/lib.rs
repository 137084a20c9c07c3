//! Top-down and bottom-up tree transducers.

mod epsilon;
mod model;
mod run;
mod stage;
mod text;
mod typed;
mod wildcard;

pub use model::{BottomUp, Top, Transducer};
pub use run::Outputs;
pub use stage::Kind;

/// What the treeshape crates share below their interfaces. Not part of the stable interface.
#[doc(hidden)]
pub mod raw {
    pub use crate::run::{Derivation, Runner, derivation, output_with_shape, outputs};
    pub use crate::stage::{Label, Rule, RuleIndex, Stage, State};
    pub use crate::text::{Parsed, read, read_stage, read_within};
    pub use crate::typed::{Op, Run, Samples, Slot, Step, Type, Typed};
}
