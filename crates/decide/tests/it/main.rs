//! Tests of the decision procedures.

mod mtt;
mod typecheck;
