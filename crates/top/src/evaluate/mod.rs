//! Running top-down and bottom-up stages, and replaying their outputs.
//!
//! The outputs on one input form a grammar, whose nonterminals are the calls `q(subtree)`
//! (`grammar`). Listing its trees runs the stage (`streams`), and restricting it to one output
//! or one shape replays the stage. While only one rule applies at a time, the output is built
//! without a grammar (`direct`). All of them work on distinct subtrees, so a shared tree costs
//! its shared size.
//!
//! Apart from [`Outputs`], this module carries no promise: it may change in any release.

mod direct;
mod grammar;

mod language;
mod provisional;
mod replay;
mod streams;
mod values;

use std::iter::FusedIterator;

use treeshape_rules::Transducer;
use treeshape_rules::input::Input;
use treeshape_rules::stage::Stage;
use treeshape_tree::{Budget, Limit, Shortcut, Tree};

use self::direct::Direct;
use self::grammar::Grammar;
use self::streams::Streams;
use self::values::Trees;
use crate::{BottomUp, Top};

pub use self::language::{FormOutputs, output_language, singleton};
pub use self::provisional::provisional;
pub use self::replay::{Derivation, derivation, output_with_shape};

/// The outputs of a `top` or `bottom-up` stage on a tree, each once.
pub fn outputs<'a>(stage: &'a Stage, input: &Tree, budget: &Budget) -> Outputs<'a> {
    Outputs { stage, budget: budget.clone(), phase: Phase::Fresh(input.clone()) }
}

/// The outputs of a transducer on one tree, computed as they are asked for.
///
/// Each distinct output comes once, in an order that is the same on every run. Epsilon rules can
/// make the list infinite; every output then still comes sooner or later. An error ends the list.
#[derive(Debug)]
pub struct Outputs<'a> {
    stage: &'a Stage,
    budget: Budget,
    phase: Phase<'a>,
}

#[derive(Debug)]
enum Phase<'a> {
    Fresh(Tree),
    Listing(Box<Streams<Trees<'a>>>),
    Done,
}

impl Outputs<'_> {
    fn advance(&mut self) -> Result<Option<Tree>, Limit> {
        let (stage, budget) = (self.stage, &self.budget);
        let mut streams = match std::mem::replace(&mut self.phase, Phase::Done) {
            Phase::Done => return Ok(None),
            Phase::Listing(streams) => streams,
            Phase::Fresh(tree) => {
                let _span = tracing::debug_span!("run").entered();
                let Some(input) = Input::new(stage, &tree, budget)? else {
                    return Ok(None);
                };
                if budget.takes(Shortcut::NoChoice)
                    && let Direct::Decided(output) = direct::run(&input, budget)?
                {
                    return Ok(output);
                }
                Box::new(Streams::new(
                    Grammar::new(&input, stage.roots(), None, budget)?,
                    Trees::new(stage),
                ))
            }
        };
        let output = streams.next_output(budget)?;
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
