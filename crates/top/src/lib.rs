#![doc = include_str!("../README.md")]

mod analysis;
mod epsilon;
mod model;
mod open_terms;
mod profiles;
mod range;
mod relabel;
mod relabeling;
mod restrict;
mod run;
mod shape;
mod space;
mod stage;
#[cfg(feature = "serde")]
mod stored;
mod summary;
mod text;
mod typed;
mod wildcard;
mod within;

pub use analysis::{FiniteState, Provisional, StateSet};
pub use model::{BottomUp, Top, Transducer};
pub use relabeling::{NotRelabeling, Relabeling};
pub use run::Outputs;
pub use stage::Kind;
pub use treeshape_automata::Automaton;
pub use treeshape_tree::{Alphabet, Budget, Limit, ParseError, Tree};

/// What the treeshape crates share below their interfaces. Not part of the stable interface.
#[doc(hidden)]
pub mod raw {
    pub use crate::analysis::{provisional, state_sets};
    pub use crate::open_terms::{MaybeVariable, OpenTerms, Scope};
    pub use crate::relabel::{linearize, relabel, tidy};
    pub use crate::run::{Derivation, Runner, derivation, output_with_shape, outputs};
    pub use crate::stage::{Label, Rule, RuleIndex, Stage, State};
    pub use crate::summary::Summary;
    pub use crate::text::{Parsed, read, read_stage, read_within};
    pub use crate::typed::{Labels, Op, Run, Samples, Sides, Slot, Step, Type, Typed};
    pub use crate::typed::{RunBuilder, enumerate, explore};
}
