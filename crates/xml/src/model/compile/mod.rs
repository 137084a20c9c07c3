//! From a stylesheet to the rules of a macro tree transducer, by partial evaluation.
//!
//! A state is a selection under way, with what is to be done at each selected node and the values of
//! the variables. Its first parameter is the output that follows, and the others are fragments. To
//! get a rule, the state is run on a node of which only the type is known. When that needs the result
//! of a test, the type is split into two [cases](super::cases), and each is run again. A test that
//! cannot be decided becomes a choice, so every real run is among those of the model.

mod compare;
mod compiler;
mod decide;
mod elsewhere;
mod expression;
mod instructions;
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
