//! The preimage under a stage of any kind, from the root.
//!
//! The wanted automaton is run down the right-hand sides. [`outcomes`] finds what each call can come
//! to on its own, in polynomial time if a run meets at most one parameter. [`goals`] then makes a
//! state of each set of calls that share a subtree. Both count the steps that can be exponentially
//! many, and no others. Where the wanted automaton follows one path, this is the algorithm of Maneth,
//! Perst and Seidl (2007).

mod chains;
mod conjunctions;
mod defined;
mod goals;
mod outcomes;
mod ways;

pub(super) use goals::preimage;
pub(super) use outcomes::Outcomes;
