//! The questions about schemas and stylesheets.

mod answers;
mod candidates;
mod nesting;
mod refine;
mod replay;
mod schema;
mod stylesheet;
mod uncovered;
mod validity;

pub use answers::{Findings, NestingWitness, Unknown, Witness};
pub(crate) use refine::PRECISIONS;
pub(crate) use replay::faults_of_file;
pub use schema::Schema;
