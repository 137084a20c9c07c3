//! Top-down and bottom-up tree transducers.

mod epsilon;
mod model;
mod open_terms;
mod restrict;
mod run;
mod shape;
mod stage;
#[cfg(feature = "serde")]
mod stored;
mod summary;
mod text;
mod typed;
mod wildcard;

pub use model::{BottomUp, Top, Transducer};
pub use run::Outputs;
pub use stage::Kind;

/// What the treeshape crates share below their interfaces. Not part of the stable interface.
#[doc(hidden)]
pub mod raw {
    pub use crate::open_terms::{MaybeVariable, OpenTerms, Scope};
    pub use crate::run::{Derivation, Runner, derivation, output_with_shape, outputs};
    pub use crate::stage::{Label, Rule, RuleIndex, Stage, State};
    pub use crate::summary::Summary;
    pub use crate::text::{Parsed, read, read_stage, read_within};
    pub use crate::typed::{Labels, Op, Run, Samples, Sides, Slot, Step, Type, Typed};
    pub use crate::typed::{enumerate, explore};
}
