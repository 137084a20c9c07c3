//! Tests of the normal forms, and of the decisions that they rest on.

mod choices;
mod mtt;
mod snapshot;
mod top;
