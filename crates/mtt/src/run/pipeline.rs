//! Listing the outputs of a pipeline, depth first through its stages.

use std::iter::FusedIterator;
use std::sync::Arc;

use treeshape_top::raw::{self as top, Stage};
use treeshape_top::{Kind, Transducer};
use treeshape_tree::raw::Set;
use treeshape_tree::{Budget, Limit, Tree};

use super::reader::Program;
use crate::Pipeline;

#[derive(Debug)]
enum Prepared<'a> {
    Choosing(top::Runner<'a>),
    Macro(Program<'a>),
}

/// Stages that were indexed once, to be run on many trees.
#[derive(Clone, Debug)]
pub struct Runner<'a>(Result<Arc<[Prepared<'a>]>, Limit>);

impl<'a> Runner<'a> {
    /// Indexes the stages. If the budget runs out, every run reports it.
    pub fn new(stages: &'a [Stage], budget: &Budget) -> Self {
        let prepare = |stage: &'a Stage| match stage.kind {
            Kind::Mtt => Program::new(stage, budget).map(Prepared::Macro),
            _ => Ok(Prepared::Choosing(top::Runner::new(stage))),
        };
        Runner(stages.iter().map(prepare).collect())
    }

    /// The outputs on a tree, each once.
    pub fn outputs(&self, input: &Tree, budget: &Budget) -> Outputs<'a> {
        let (stages, first) = match &self.0 {
            Ok(stages) => (Arc::clone(stages), Ok(input.clone())),
            Err(limit) => (Arc::from([]), Err(limit.clone())),
        };
        let seen = vec![Set::default(); stages.len() + 1];
        let sources = vec![Source::One(Some(first))];
        Outputs { stages, budget: budget.clone(), sources, trail: Vec::new(), seen }
    }
}

#[derive(Debug)]
enum Source<'a> {
    One(Option<Result<Tree, Limit>>),
    Many(treeshape_top::Outputs<'a>),
}

/// The outputs of a pipeline on one tree, computed as they are asked for.
///
/// Each distinct output comes once, in an order that is the same on every run. An error ends the list.
#[derive(Debug)]
pub struct Outputs<'a> {
    stages: Arc<[Prepared<'a>]>,
    budget: Budget,
    /// What is left of the input, and of each stage's outputs on its current tree.
    sources: Vec<Source<'a>>,
    /// The current tree of each source.
    trail: Vec<Tree>,
    /// The trees met after each number of stages, where two ways can lead to one.
    seen: Vec<Set<Tree>>,
}

impl Outputs<'_> {
    /// The tree after each stage but the last, on the way to the latest output.
    #[doc(hidden)]
    pub fn between(&self) -> &[Tree] {
        self.trail.get(1..).unwrap_or_default()
    }

    fn advance(&mut self) -> Result<Option<Tree>, Limit> {
        while let Some((source, before)) = self.sources.split_last_mut() {
            let (done, chose) = (before.len(), before.iter().any(|s| matches!(s, Source::Many(_))));
            let next = match source {
                Source::One(tree) => tree.take(),
                Source::Many(trees) => trees.next(),
            };
            let Some(tree) = next.transpose()? else {
                self.sources.pop();
                continue;
            };
            self.trail.truncate(done);
            if chose && !self.seen[done].insert(tree.clone()) {
                self.budget.check_now()?;
                continue;
            }
            self.sources.push(match self.stages.get(done) {
                None => return Ok(Some(tree)),
                Some(Prepared::Choosing(stage)) => Source::Many(stage.outputs(&tree, &self.budget)),
                Some(Prepared::Macro(stage)) => {
                    Source::One(stage.run(&tree, &self.budget).transpose())
                }
            });
            self.trail.push(tree);
        }
        Ok(None)
    }
}

impl Iterator for Outputs<'_> {
    type Item = Result<Tree, Limit>;

    fn next(&mut self) -> Option<Self::Item> {
        self.advance().inspect_err(|_| self.sources.clear()).transpose()
    }
}

impl FusedIterator for Outputs<'_> {}

impl Pipeline {
    /// The outputs on a tree, each once. There is none if the tree is outside the domain.
    pub fn run(&self, input: &Tree, budget: &Budget) -> Outputs<'_> {
        Runner::new(self.stages(), budget).outputs(input, budget)
    }
}
