//! Nondeterministic tree automata: products, inclusion, reduction.

mod automaton;
mod bisimulation;
mod complement;
mod determinize;
mod inclusion;
mod index;
mod member;
mod parallel;
mod product;
mod sample;
#[cfg(feature = "serde")]
mod stored;
mod text;
mod trim;
mod union;

pub use automaton::{Automaton, State, Transition};
pub use treeshape_tree::{Alphabet, Budget, Limit, ParseError, Symbol, Tree, Verdict};

/// What the treeshape crates share below their interfaces. Not part of the stable interface.
#[doc(hidden)]
pub mod raw {
    pub use crate::bisimulation::bisimulation;
    pub use crate::member::Subsets;
    pub use crate::text::{looks_like_automaton, read};
}
