#![doc = include_str!("../README.md")]

mod compose;
mod deterministic;
mod entry;
mod equivalence;
mod error;
mod explain;
mod marking;
mod one_to_one;
mod pipelines;

pub use compose::compose;
pub use deterministic::Obstacle;
pub use entry::{deterministic_relabeling, equivalence, explain, linear, relabeling};
pub use error::NormalizeError;
pub use explain::Explanation;
pub use marking::{delay_marking, prefix_marking};
pub use one_to_one::{OneToOne, one_to_one};
pub use treeshape_automata::Automaton;
pub use treeshape_decide::{Decide, Difference, ShapeWitness, Side, Unknown};
pub use treeshape_mtt::{Mtt, Pipeline};
pub use treeshape_top::{BottomUp, Relabeling, Top, Transducer};
pub use treeshape_tree::{Alphabet, Budget, Limit, ParseError, Tree, Verdict};
