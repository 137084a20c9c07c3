//! Nondeterministic tree automata: products, inclusion, reduction.

mod automaton;
mod bisimulation;
mod complement;
mod determinize;
mod inclusion;
mod index;
mod member;
mod product;
mod sample;
mod trim;
mod union;

pub use automaton::{Automaton, State, Transition};

/// What the treeshape crates share below their interfaces. Not part of the stable interface.
#[doc(hidden)]
pub mod raw {
    pub use crate::bisimulation::bisimulation;
    pub use crate::member::Subsets;
}
