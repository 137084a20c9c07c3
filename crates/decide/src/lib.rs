#![doc = include_str!("../README.md")]

mod agreement;
mod decide;
mod pipeline;
#[cfg(feature = "serde")]
mod stored;
mod top;
mod typecheck;
mod unknown;
mod witness;
mod words;

pub use decide::Decide;
pub use pipeline::{Growth, Sample};
pub use treeshape_automata::Automaton;
pub use treeshape_mtt::{Mtt, Pipeline};
pub use treeshape_top::{BottomUp, Top, Transducer};
pub use treeshape_tree::{Alphabet, Budget, Limit, ParseError, Tree, Verdict};
pub use typecheck::TypeWitness;
pub use unknown::Unknown;
pub use witness::{Difference, ShapeWitness, Side, TwoOutputs};

/// What the treeshape crates share below their interfaces. Not part of the stable interface.
#[doc(hidden)]
pub mod raw {
    pub use crate::agreement::{Proof, SHAPE, shape_proof};
    pub use crate::pipeline::{
        Effort, Fused, Goal, decide_equivalence, decide_shapes, or_search, search_difference,
    };
    pub use crate::pipeline::{
        difference_at as pipeline_difference_at, equivalence as pipeline_equivalence,
    };
    pub use crate::top::{difference_at, equivalence as top_equivalence, replayed};
    pub use crate::typecheck::emptying_stage;
}
