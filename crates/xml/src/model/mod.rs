//! Schemas and stylesheets as tree automata and transducers.
//!
//! | Module | Gives |
//! | --- | --- |
//! | [`grammar`] | the valid documents, over first child and next sibling |
//! | [`logic`] | XPath's predicates and paths, as formulas on such trees |
//! | [`compile`] | the rules of a macro tree transducer, and the [`cases`] that they tell apart |
//! | [`domain`] | the automaton for valid documents whose nodes are marked with their cases |
//! | [`transducer`] | the two together, as a stage |
//! | [`faults`] | the automaton for the outputs that are not valid, with their [`tags`] and [`hazards`] |
//! | [`nesting`] | whether the stage keeps the nesting of elements |
//! | [`cover`], [`decode`] | small trees of an automaton, and the documents that they stand for |

pub(crate) mod cases;
pub(crate) mod compile;
pub(crate) mod cover;
pub(crate) mod decode;
pub(crate) mod domain;
pub(crate) mod faults;
pub(crate) mod grammar;
pub(crate) mod hazards;
pub(crate) mod logic;
pub(crate) mod nesting;
pub(crate) mod output;
mod string_test;
pub(crate) mod strings;
pub(crate) mod tags;
pub(crate) mod transducer;
