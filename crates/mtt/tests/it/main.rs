//! Tests of running, rewriting and composing mtts.

mod building;
mod composition;
mod errors;
mod guards;
mod passes;
mod running;
mod running_choices;
mod support;

use treeshape_top::Transducer;

use support::naive::{self, TooLong};

/// Asserts that two deterministic transducers agree on sample inputs, outside their domains too.
fn assert_same(original: &impl Transducer, rewritten: &impl Transducer, context: &str) {
    let inputs = naive::inputs(original.stages()[0].input(), 60);
    let mut compared = 0;
    for input in &inputs {
        match (naive::run(original, input), naive::run(rewritten, input)) {
            (Err(TooLong), _) | (_, Err(TooLong)) => continue,
            (before, after) => assert_eq!(before, after, "on {}:\n{context}", input.tree()),
        }
        compared += 1;
    }
    assert!(compared >= inputs.len().min(2), "all runs are too long:\n{context}");
}
