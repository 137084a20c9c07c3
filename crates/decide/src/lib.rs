#![doc = include_str!("../README.md")]

pub mod agreement;
mod caveats;
pub mod compare;
mod counterexample;
mod decide;
mod form_agreement;
mod form_shape;
mod functional;
pub mod fusion;
mod growth;
mod inputs;
pub mod instantiated;
mod languages;
mod one_stage;
pub mod procedure;
pub mod replay;
pub mod search;
pub mod shape;
#[cfg(feature = "serde")]
mod stored;
mod typecheck;
mod unknown;
mod witness;
mod words;

pub use caveats::AlphabetGap;
pub use decide::Decide;
pub use growth::{Growth, Sample};
#[doc(hidden)]
pub use languages::inverse;
pub use treeshape_automata::{self as automata, Automaton};
pub use treeshape_mtt::{Evaluator, IoMtt, Mtt, OiMtt, Origins, Outputs, Pipeline, PipelineError};
pub use treeshape_rules::{
    BuildError, Builder, ForeignState, Guard, Head, Kind, Pattern, Provisional, Rhs, Rule,
    StageView, StateId, Summary, Transducer,
};
pub use treeshape_top::{BottomUp, FiniteState, NotRelabeling, Relabeling, StateSet, Top};
pub use treeshape_tree::{
    self as tree, Alphabet, Budget, Diagnostic, Limit, ParseError, Path, Symbol, Tree, Verdict,
    Wildcard,
};
pub use typecheck::TypeWitness;
pub use unknown::Unknown;
pub use witness::{Difference, ShapeWitness, Side, TwoOutputs};
