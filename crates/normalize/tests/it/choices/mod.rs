//! The questions about mtts with choices, against the naive meanings of both kinds.

mod examples;
mod keeping;
mod pipelines;
mod stages;

use std::cell::OnceCell;
use std::collections::HashSet;

use fastrand::Rng;
use treeshape_decide::{Decide, Side, Unknown};
use treeshape_mtt::Pipeline;
use treeshape_normalize::equivalence;
use treeshape_top::Transducer;
use treeshape_tree::{Budget, Tree, Verdict};

use crate::mtt::support::variants::varied;
use crate::mtt::support::ways::{agreed, both_ways};
use crate::mtt::support::{choices, naive, seeds};

/// A transducer, and its naive outputs on the small inputs where those are few.
struct Subject {
    text: String,
    pipeline: Pipeline,
    table: OnceCell<Vec<(Tree, Vec<Tree>)>>,
}

fn kind(seed: u64) -> &'static str {
    if seed.is_multiple_of(2) { "io-mtt" } else { "oi-mtt" }
}

/// Without any design for half of the seeds, and else made to keep shapes.
fn random_stage(seed: u64) -> String {
    let random = if seed % 4 < 2 { choices::random } else { keeping::random };
    varied(&random(&mut Rng::with_seed(seed), kind(seed)), seed)
}

/// The answer, or `None` if the question is undecided. No limit may be reached.
fn decided<T>(answer: Result<T, Unknown>, text: &str) -> Option<T> {
    Unknown::unless_undecided(answer).unwrap_or_else(|limit| panic!("{limit}\n{text}"))
}

impl Subject {
    fn new(text: String) -> Self {
        let pipeline: Pipeline = text.parse().unwrap_or_else(|error| panic!("{error}\n{text}"));
        Self { table: OnceCell::new(), text, pipeline }
    }

    fn table(&self) -> &[(Tree, Vec<Tree>)] {
        self.table.get_or_init(|| {
            let inputs = naive::inputs(self.pipeline.stages()[0].input(), 36);
            let row =
                |input: Tree| choices::outputs(&self.pipeline, &input).map(|all| (input, all));
            let rows = Vec::from_iter(inputs.iter().filter_map(|input| row(input.tree())));
            assert!(rows.len() >= inputs.len().min(2), "all inputs were skipped\n{}", self.text);
            rows
        })
    }

    /// Whether it has an output on an input, unless that takes too long to find out.
    fn writes(&self, input: &Tree, output: &Tree) -> Option<bool> {
        choices::outputs(&self.pipeline, input).map(|all| all.contains(output))
    }

    fn assert_realized_by(&self, other: &impl Transducer) {
        let mut compared = 0;
        for (input, outputs) in self.table() {
            let Some(theirs) = choices::outputs(other, input) else { continue };
            let [ours, theirs] = [outputs, &theirs].map(HashSet::<&Tree>::from_iter);
            assert_eq!(ours, theirs, "on {input}\n{}", self.text);
            compared += 1;
        }
        assert!(4 * compared >= self.table().len(), "most inputs were skipped\n{}", self.text);
    }

    /// The verdict without shortcuts, once that of each way has been checked.
    fn keeps_shapes(&self) -> Option<bool> {
        let text = &self.text;
        agreed(both_ways(), text, |budget| {
            let verdict = decided(self.pipeline.shape_preservation(budget), text)?;
            if let Verdict::Fails(witness) = verdict {
                assert!(witness.input.shape_difference(&witness.output).is_some(), "{text}");
                assert_ne!(self.writes(&witness.input, &witness.output), Some(false), "{text}");
                return Some(false);
            }
            for (input, outputs) in self.table() {
                let keeps = outputs.iter().all(|it| input.shape_difference(it).is_none());
                assert!(keeps, "{input}\n{text}");
            }
            Some(true)
        })
    }

    fn is_functional(&self) -> Option<bool> {
        let text = &self.text;
        agreed(both_ways(), text, |budget| {
            if let Verdict::Fails(two) = decided(self.pipeline.functionality(budget), text)? {
                assert_ne!(two.outputs[0], two.outputs[1], "{text}");
                let may_write = |output| self.writes(&two.input, output) != Some(false);
                assert!(two.outputs.iter().all(may_write), "{text}");
                return Some(false);
            }
            assert!(self.table().iter().all(|(_, outputs)| outputs.len() <= 1), "{text}");
            Some(true)
        })
    }

    fn is_linear(&self) -> Option<bool> {
        let text = &self.text;
        agreed(both_ways(), text, |budget| {
            let verdict = decided(self.pipeline.linear_size_increase(budget), text)?;
            let Verdict::Fails(growth) = verdict else { return Some(true) };
            for sample in growth.samples.iter().filter(|sample| sample.output_size < 200) {
                let all = choices::outputs(&self.pipeline, &sample.input);
                let has_size =
                    |all: Vec<Tree>| all.iter().any(|it| it.size() == sample.output_size);
                assert_ne!(all.map(has_size), Some(false), "{text}");
            }
            assert!(growth.samples.is_sorted_by_key(|sample| sample.input.size()), "{text}");
            Some(false)
        })
    }

    /// The verdict with shortcuts, which may come of a search where there is no exact procedure.
    fn is_equivalent(&self, other: &Subject) -> Option<bool> {
        let both = format!("{}\nagainst\n{}", self.text, other.text);
        let ask = |budget: &Budget| {
            let verdict = decided(equivalence(&self.pipeline, &other.pipeline, budget), &both)?;
            let Verdict::Fails(found) = verdict else {
                self.assert_realized_by(&other.pipeline);
                return Some(true);
            };
            let is_left = found.side == Side::Left;
            assert_ne!(self.writes(&found.input, &found.output), Some(!is_left), "{both}");
            assert_ne!(other.writes(&found.input, &found.output), Some(is_left), "{both}");
            Some(false)
        };
        let [with, without] = both_ways().each_ref().map(ask);
        assert!(without.is_none() || with == without, "{both}");
        with
    }
}

/// How many answers are yes, no and unknown.
fn counts(usual: u64, answer: impl Fn(u64) -> Option<bool>) -> [usize; 3] {
    counts_without(&[], usual, answer)
}

/// Likewise without the seeds whose case takes an exact procedure longer than all others together.
fn counts_without(costly: &[u64], usual: u64, answer: impl Fn(u64) -> Option<bool>) -> [usize; 3] {
    let answers: Vec<_> = seeds(usual).filter(|seed| !costly.contains(seed)).map(answer).collect();
    [Some(true), Some(false), None].map(|it| answers.iter().filter(|&&answer| answer == it).count())
}
