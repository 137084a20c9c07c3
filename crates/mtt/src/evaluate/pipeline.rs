//! Listing the outputs of a pipeline, depth first through its stages.
//!
//! That gives a first output soonest, but many trees between the stages may lead to no output, or
//! to the same. Once that shows, the earliest stage with choices is run [as a set](super::sets).

use std::iter::FusedIterator;

use treeshape_rules::stage::Stage;
use treeshape_rules::{Kind, Transducer};
use treeshape_top::evaluate::FormOutputs;
use treeshape_tree::raw::Set;
use treeshape_tree::{Budget, Limit, Shortcut, Tree};

use super::choices::Listing;
use super::machine::{has_all_rules, output};
use super::sets::outputs_as_a_set;
use crate::Pipeline;
use crate::plain::{has_choices, plainest_kind};

/// So many alternatives between stages are tried for one output, before a stage is run as a set.
const PATIENCE: usize = 32;

/// The outputs of stages on a tree, each once.
pub fn outputs<'a>(stages: &'a [Stage], input: &Tree, budget: &Budget) -> Outputs<'a> {
    let levels = vec![Level { done: 0, listed: 0, source: Source::One(Some(Ok(input.clone()))) }];
    Outputs { stages, budget: budget.clone(), levels, seen: Vec::new() }
}

#[derive(Debug)]
enum Source<'a> {
    One(Option<Result<Tree, Limit>>),
    /// The outputs of one stage, and its input.
    Many(treeshape_top::Outputs<'a>, Tree),
    /// Likewise for an mtt with choices.
    Chosen(Box<Listing<'a>>, Tree),
    Set(Box<FormOutputs>),
}

impl<'a> Source<'a> {
    fn new(stage: &'a Stage, tree: Tree, budget: &Budget) -> Result<Self, Limit> {
        Ok(match plainest_kind(stage, budget)? {
            Kind::Mtt => Self::One(output(stage, &tree, budget).transpose()),
            Kind::IoMtt if budget.takes(Shortcut::NoChoice) && !has_choices(stage, budget)? => {
                match has_all_rules(stage, &tree, budget)? {
                    true => Self::One(output(stage, &tree, budget).transpose()),
                    false => Self::One(None),
                }
            }
            Kind::IoMtt | Kind::OiMtt => {
                Self::Chosen(Listing::new(stage, tree.clone()).into(), tree)
            }
            _ => Self::Many(treeshape_top::evaluate::outputs(stage, &tree, budget), tree),
        })
    }
}

/// What is left of the trees after some stages, for the current tree before them.
#[derive(Debug)]
struct Level<'a> {
    done: usize,
    listed: usize,
    source: Source<'a>,
}

/// The outputs of a pipeline on one tree, computed as they are asked for.
///
/// Each distinct output comes once, in an order that is the same on every run. An error ends the list.
#[derive(Debug)]
pub struct Outputs<'a> {
    stages: &'a [Stage],
    budget: Budget,
    levels: Vec<Level<'a>>,
    /// The trees met after each number of stages, where two ways can lead to one.
    seen: Vec<Set<Tree>>,
}

impl Outputs<'_> {
    fn advance(&mut self) -> Result<Option<Tree>, Limit> {
        let mut tried = 0;
        while let Some((level, before)) = self.levels.split_last_mut() {
            let may_repeat = matches!(level.source, Source::Set(_))
                || before.iter().any(|level| !matches!(level.source, Source::One(_)));
            let next = match &mut level.source {
                Source::One(tree) => tree.take().transpose()?,
                Source::Many(trees, _) => trees.next().transpose()?,
                Source::Chosen(trees, _) => trees.next_output(&self.budget)?,
                Source::Set(trees) => trees.next_output(&self.budget)?,
            };
            let Some(tree) = next else {
                self.levels.pop();
                continue;
            };
            tried += usize::from(level.listed > 0);
            level.listed += 1;
            let done = level.done;
            if !may_repeat || self.is_new(done, &tree)? {
                let Some(stage) = self.stages.get(done) else { return Ok(Some(tree)) };
                let source = Source::new(stage, tree, &self.budget)?;
                self.levels.push(Level { done: done + 1, listed: 0, source });
            }
            if tried > PATIENCE {
                tried = 0;
                self.switch_to_a_set()?;
            }
        }
        Ok(None)
    }

    fn is_new(&mut self, done: usize, tree: &Tree) -> Result<bool, Limit> {
        self.budget.check_now()?;
        self.seen.resize_with(self.stages.len() + 1, Set::default);
        Ok(self.seen[done].insert(tree.clone()))
    }

    /// Starts over from the earliest stage before the last that has listed several outputs.
    fn switch_to_a_set(&mut self) -> Result<(), Limit> {
        let last = self.stages.len();
        let earliest = self.levels.iter().enumerate().find_map(|(at, level)| match &level.source {
            Source::Many(_, input) | Source::Chosen(_, input)
                if level.listed > 1 && level.done < last =>
            {
                Some((at, level.done - 1, input))
            }
            _ => None,
        });
        let Some((at, stage, input)) = earliest else { return Ok(()) };
        let Some((trees, count)) = outputs_as_a_set(&self.stages[stage..], input, &self.budget)?
        else {
            return Ok(());
        };
        self.levels.truncate(at);
        self.levels.push(Level {
            done: stage + count,
            listed: 0,
            source: Source::Set(Box::new(trees)),
        });
        // The trees on the way that is given up have not been followed to the end.
        self.seen.iter_mut().take(last).skip(stage + 1).for_each(Set::clear);
        Ok(())
    }
}

impl Iterator for Outputs<'_> {
    type Item = Result<Tree, Limit>;

    fn next(&mut self) -> Option<Self::Item> {
        self.advance().inspect_err(|_| self.levels.clear()).transpose()
    }
}

impl FusedIterator for Outputs<'_> {}

impl Pipeline {
    /// The outputs on a tree, each once. There is none if the tree is outside the domain.
    pub fn run(&self, input: &Tree, budget: &Budget) -> Outputs<'_> {
        outputs(self.stages(), input, budget)
    }
}
