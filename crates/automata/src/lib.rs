//! Nondeterministic tree automata: products, inclusion, reduction.

mod automaton;

pub use automaton::{Automaton, State, Transition};
