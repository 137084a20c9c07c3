//! Running top-down and bottom-up stages, and replaying their outputs.
//!
//! The outputs on one input form a grammar, whose nonterminals are the calls `q(subtree)`
//! ([`grammar`]). Listing its trees runs the stage ([`streams`]), and restricting it to one output
//! or one shape replays the stage. While only one rule applies at a time, the output is built
//! without a grammar ([`direct`]). All of them work on distinct subtrees, so a shared tree costs
//! its shared size.

mod direct;
mod grammar;
mod input;
mod replay;
mod streams;

use std::iter::FusedIterator;
use std::sync::Arc;

use treeshape_tree::{Budget, Limit, Tree};

use self::direct::Direct;
use self::grammar::Grammar;
use self::input::{Input, Prepared};
pub use self::replay::Derivation;
use self::streams::Streams;
use crate::stage::Stage;
use crate::{BottomUp, Top, Transducer};

/// A `top` or `bottom-up` stage, indexed once to be run on many trees.
#[derive(Clone, Debug)]
pub struct Runner<'a>(Arc<Prepared<'a>>);

impl<'a> Runner<'a> {
    /// Indexes a stage that has no parameters.
    pub fn new(stage: &'a Stage) -> Self {
        Self(Arc::new(Prepared::new(stage)))
    }

    /// The outputs on a tree, each once.
    pub fn outputs(&self, input: &Tree, budget: &Budget) -> Outputs<'a> {
        Outputs { runner: self.clone(), budget: budget.clone(), phase: Phase::Fresh(input.clone()) }
    }
}

/// The outputs of a `top` or `bottom-up` stage on a tree, each once.
pub fn outputs<'a>(stage: &'a Stage, input: &Tree, budget: &Budget) -> Outputs<'a> {
    Runner::new(stage).outputs(input, budget)
}

/// How a `top` or `bottom-up` stage writes this output on this input, if it does.
pub fn derivation(
    stage: &Stage,
    input: &Tree,
    output: &Tree,
    budget: &Budget,
) -> Result<Option<Derivation>, Limit> {
    Runner::new(stage).derivation(input, output, budget)
}

/// An output of a `top` or `bottom-up` stage that has the shape of `shape`, if there is one.
pub fn output_with_shape(
    stage: &Stage,
    input: &Tree,
    shape: &Tree,
    budget: &Budget,
) -> Result<Option<Tree>, Limit> {
    Runner::new(stage).output_with_shape(input, shape, budget)
}

/// The outputs of a transducer on one tree, computed as they are asked for.
///
/// Each distinct output comes once, in an order that is the same on every run. Epsilon rules can
/// make the list infinite; every output then still comes sooner or later. An error ends the list.
#[derive(Debug)]
pub struct Outputs<'a> {
    runner: Runner<'a>,
    budget: Budget,
    phase: Phase,
}

#[derive(Debug)]
enum Phase {
    Fresh(Tree),
    Listing(Box<Streams>),
    Done,
}

impl Outputs<'_> {
    fn advance(&mut self) -> Result<Option<Tree>, Limit> {
        let (prepared, budget) = (&*self.runner.0, &self.budget);
        let mut streams = match std::mem::replace(&mut self.phase, Phase::Done) {
            Phase::Done => return Ok(None),
            Phase::Listing(streams) => streams,
            Phase::Fresh(tree) => {
                let _span = tracing::debug_span!("run").entered();
                let Some(input) = Input::admitted(prepared, &tree, budget)? else {
                    return Ok(None);
                };
                if let Direct::Decided(output) = direct::run(&input, budget)? {
                    return Ok(output);
                }
                Box::new(Streams::new(Grammar::new(&input, None, budget)?))
            }
        };
        let output = streams.next_output(prepared.stage, budget)?;
        if output.is_some() {
            self.phase = Phase::Listing(streams);
        }
        Ok(output)
    }
}

impl Iterator for Outputs<'_> {
    type Item = Result<Tree, Limit>;

    fn next(&mut self) -> Option<Self::Item> {
        self.advance().transpose()
    }
}

impl FusedIterator for Outputs<'_> {}

impl Top {
    /// The outputs on a tree, each once. There is none if the tree is outside the domain.
    pub fn run(&self, input: &Tree, budget: &Budget) -> Outputs<'_> {
        outputs(&self.stages()[0], input, budget)
    }
}

impl BottomUp {
    /// The outputs on a tree, each once. There is none if the tree is outside the domain.
    pub fn run(&self, input: &Tree, budget: &Budget) -> Outputs<'_> {
        outputs(&self.stages()[0], input, budget)
    }
}
