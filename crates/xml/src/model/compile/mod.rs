//! From a stylesheet to the rules of a macro tree transducer, by partial evaluation.
//!
//! A state is a selection under way, with what is to be done at each selected node and the values of
//! the variables. Its first parameter is the output that follows, and the others are fragments. To
//! get a rule, the state is run on a node of which only the type is known. When that needs the result
//! of a test, the type is split into two [cases](super::cases), and each is run again. A test that
//! cannot be decided becomes a choice, so every real run is among those of the model.
//!
//! Where a value is not followed, the model writes what is worst for validity: text for what may be
//! text, a value of no type, a failure for what may fail. Each such place says why it holds all that can
//! happen, and [`laws`](crate::laws) tests that against the interpreter.

mod compare;
mod compiler;
mod decide;
mod elsewhere;
mod expression;
mod globals;
mod instructions;
mod magnitude;
mod paths;
mod pieces;
mod rules;
mod select;
mod task;
mod templates;
mod text;
mod value;
mod variables;

pub(crate) use compiler::{Precision, Question, Slack};
pub(crate) use pieces::{Piece, Slot};
pub(crate) use rules::{Program, compile};
pub(crate) use task::TaskId;
