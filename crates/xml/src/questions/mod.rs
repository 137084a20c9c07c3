//! The questions about schemas and stylesheets.

mod answers;
mod candidates;
mod nesting;
mod refine;
mod schema;
mod stylesheet;
mod validity;

pub use answers::{Findings, NestingWitness, Unknown, Witness};
pub use schema::Schema;
