#![doc = include_str!("../README.md")]

pub mod choices;
pub mod compose;
mod determinism;
pub mod evaluate;
pub mod form;
pub mod growth;
mod model;
pub mod passes;
mod pipeline;
pub mod plain;
#[cfg(feature = "serde")]
mod stored;

pub use compose::Evaluator;
pub use evaluate::{Origins, Outputs};
pub use model::{IoMtt, Mtt, OiMtt};
pub use pipeline::{Pipeline, PipelineError};
pub use treeshape_automata::{self as automata, Automaton};
pub use treeshape_rules::{
    BuildError, Builder, ForeignState, Guard, Head, Kind, Pattern, Provisional, Rhs, Rule,
    StageView, StateId, Summary, Transducer,
};
pub use treeshape_top::{BottomUp, FiniteState, NotRelabeling, Relabeling, StateSet, Top};
pub use treeshape_tree::{
    self as tree, Alphabet, Budget, Diagnostic, Limit, ParseError, Path, Symbol, Tree, Verdict,
    Wildcard,
};
