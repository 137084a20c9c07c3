//! Trying the smallest inputs. This finds witnesses, often before any construction, but proves nothing.

use std::slice;

use treeshape_mtt::raw::{Form, Runner, output_size};
use treeshape_top::Kind;
use treeshape_top::raw::Stage;
use treeshape_tree::{Budget, Limit, Tree};

/// No tree that a search handles has more nodes than this.
const MOST_NODES: u64 = 4096;
/// A search follows this many ways through a pipeline for each input.
const MOST_TRAILS: usize = 32;
/// A first look is not worth its cost at a stage with more rules.
const MOST_RULES: usize = 2000;

/// How many inputs a search tries.
#[derive(Clone, Copy)]
pub enum Effort {
    /// A few, before an exact procedure.
    FirstLook,
    /// Many, where there is no exact procedure.
    LastResort,
}

impl Effort {
    /// Whether a search of these stages is worth its cost.
    pub(super) fn pays_for(self, stages: &[Stage]) -> bool {
        let is_small =
            |stage: &Stage| stage.rules.len() + stage.look_ahead.transitions().len() <= MOST_RULES;
        matches!(self, Effort::LastResort) || stages.iter().all(is_small)
    }
}

pub(super) struct Search<'a> {
    stages: &'a [Stage],
    runners: Vec<Runner<'a>>,
    /// The smallest inputs of the first stage, smallest first.
    pub(super) inputs: Vec<Tree>,
}

impl<'a> Search<'a> {
    pub(super) fn new(stages: &'a [Stage], effort: Effort, budget: &Budget) -> Result<Self, Limit> {
        if !effort.pays_for(stages) {
            return Ok(Search { stages, runners: Vec::new(), inputs: Vec::new() });
        }
        let _span = tracing::info_span!("listing small inputs").entered();
        let count = match effort {
            Effort::FirstLook => 32,
            Effort::LastResort => 2000,
        };
        let mut inputs = Form::new(&stages[0].erased(), budget)?
            .typed
            .domain(budget)?
            .smallest_trees(count, budget)?;
        inputs.retain(|input| input.size() <= MOST_NODES);
        let runners =
            stages.iter().map(|stage| Runner::new(slice::from_ref(stage), budget)).collect();
        Ok(Search { stages, runners, inputs })
    }

    /// Some ways through the pipeline on an input.
    pub(super) fn trails(&self, input: &Tree, budget: &Budget) -> Result<Trails, Limit> {
        let mut found = Trails { trails: vec![vec![input.clone()]], all_between: true };
        for (at, (stage, runner)) in self.stages.iter().zip(&self.runners).enumerate() {
            let (trails, mut cut) = (std::mem::take(&mut found.trails), false);
            let share = MOST_TRAILS / trails.len().max(1);
            for trail in &trails {
                budget.check_now()?;
                if stage.kind == Kind::Mtt
                    && output_size(stage, &trail[at], budget)? > Some(MOST_NODES)
                {
                    cut = true;
                    continue;
                }
                let mut outputs = runner.outputs(&trail[at], budget);
                for output in outputs.by_ref().take(share) {
                    found.trails.push([&trail[..], &[output?]].concat());
                }
                cut |= outputs.next().is_some();
            }
            found.all_between &= !cut || at + 1 == self.stages.len();
        }
        Ok(found)
    }
}

pub(super) struct Trails {
    /// Each is the input, and the tree after each stage.
    pub(super) trails: Vec<Vec<Tree>>,
    /// Whether all trees between stages were few and small enough to be followed.
    pub(super) all_between: bool,
}

impl Trails {
    /// The outputs, perhaps with repeats.
    pub(super) fn outputs(&self) -> impl Iterator<Item = &Tree> {
        self.trails.iter().filter_map(|trail| trail.last())
    }
}

/// The numbers of rounds with which a pump is tried: small ones for a small witness, then doubling.
pub(super) fn rounds() -> impl Iterator<Item = usize> {
    (0..4).chain((2..usize::BITS).map(|exponent| 1 << exponent))
}
