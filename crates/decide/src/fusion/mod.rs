//! Turning a pipeline into one typed form, choices included.
//!
//! This module carries no promise: it may change in any release.

mod choices;
mod fused;
mod fuser;
mod schedule;

pub use fused::{Fused, Goal};
pub use fuser::composed_with_choices;
pub(crate) use schedule::as_function;
