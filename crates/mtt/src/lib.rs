#![doc = include_str!("../README.md")]

mod compose;
mod determinism;
mod form;
mod model;
mod passes;
mod pipeline;
mod pump;
mod run;
#[cfg(feature = "serde")]
mod stored;
mod strictness;

pub use compose::Evaluator;
pub use model::Mtt;
pub use pipeline::{Pipeline, PipelineError};
pub use run::{Origins, Outputs};
pub use treeshape_automata::Automaton;
pub use treeshape_top::{BottomUp, Provisional, Top, Transducer};
pub use treeshape_tree::{Budget, Limit, ParseError, Tree};

/// What the treeshape crates share below their interfaces. Not part of the stable interface.
#[doc(hidden)]
pub mod raw {
    pub use crate::compose::preimage;
    pub use crate::form::{
        Form, Sources, States, map_occurrences, merge_types, occurrences, product, refine_down,
        refine_up, write,
    };
    pub use crate::passes::{Segments, delays};
    pub use crate::pump::{Bounded, Pump};
    pub use crate::run::{Runner, lines_on_path, output_size, provisional};
}
