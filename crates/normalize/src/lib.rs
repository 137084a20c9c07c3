#![doc = include_str!("../README.md")]

mod balance;
mod compose;
mod deterministic;
mod equivalence;
mod error;
mod explain;
mod fused;
mod guess;
mod marking;
mod obstacle;
mod one_to_one;
mod relabelings;
mod shorten;
mod top_down;

pub use compose::compose;

pub use equivalence::equivalence;
pub use error::NormalizeError;
pub use explain::{Explanation, explain};
pub use marking::{delay_marking, prefix_marking};
pub use obstacle::Obstacle;
pub use one_to_one::{OneToOne, one_to_one};
pub use top_down::{deterministic_relabeling, linear, relabeling};
pub use treeshape_automata::{self as automata, Automaton};
pub use treeshape_decide::{
    AlphabetGap, Decide, Difference, Growth, Sample, ShapeWitness, Side, TwoOutputs, TypeWitness,
    Unknown,
};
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
