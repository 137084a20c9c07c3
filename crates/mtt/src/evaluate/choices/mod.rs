//! Running mtts with choices.
//!
//! One [`search`] computes the set of values of each call on its arguments, after [`uses`] has
//! told which arguments can matter. What a value is depends on the question: a tree, to list the
//! outputs ([`listing`]); the states of an automaton that it reaches, to find an output that the
//! automaton accepts ([`classes`], [`accepted`]); or a whole regular set ([`language`]).

mod accepted;
mod classes;
mod language;
mod listing;
mod search;
mod uses;

pub(super) use accepted::has_output_in;
pub use accepted::output_in;
pub use classes::Classes;
pub(super) use language::output_language;
pub(super) use listing::Listing;
pub(super) use uses::states_with_output;
