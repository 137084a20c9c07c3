//! No command contradicts `run`, and `run` does not contradict the definitions: for random
//! transducers of every kind and format, with and without the shortcuts, and on inputs with symbols
//! that they never mention.

mod building;
mod mixed;
mod printing;
mod questions;
mod random;
mod running;
mod subject;
#[path = "../../../../mtt/tests/it/support/mod.rs"]
mod support;
mod tiburon;
