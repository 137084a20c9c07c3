//! Shape preservation.
//!
//! A translation that keeps shapes has linear size increase, so its form can be made finite
//! copying; else a family of growing inputs gives the witness. Then delays compare sizes, which is
//! all there is to compare of words, and linear algebra compares the outputs with the shape function.
//!
//! This module carries no promise: it may change in any release.

use treeshape_mtt::choices::RoundReport;
use treeshape_top::evaluate::singleton;
use treeshape_tree::{Budget, Limit, Shortcut, Verdict};

use crate::counterexample::Counterexample;
use crate::form_shape::counterexample;
use crate::fusion::{Fused, Goal};
use crate::instantiated::Instantiated;
use crate::languages::preimage;
use crate::one_stage;
use crate::procedure::{Procedure, log_choice};
use crate::search::{Effort, search_shapes, shape_witness_on, with_search};
use crate::unknown::Unknown;
use crate::witness::ShapeWitness;

/// A pipeline is first tried in runs of up to this many stages.
const LONGEST_RUN: usize = 8;
/// A stage with no more states, and no epsilon rules, is decided sooner than it is searched.
const FEW_STATES: usize = 8;
/// The preimage of a tree with no more nodes is cheap.
const SMALL_TREE: usize = 64;

type Answer = Result<Verdict<ShapeWitness>, Unknown>;

pub(crate) fn shape_preservation(stages: &Instantiated<'_>, budget: &Budget) -> Answer {
    let stages = &stages.simplified(budget)?;
    let search = |effort| search_shapes(stages, effort, budget);
    match Procedure::choose("shape preservation", stages) {
        Procedure::StateSets(stage) => {
            let decide = || Ok(one_stage::shape_preservation(stages, budget)?);
            let is_small = stage.states().len() <= FEW_STATES && !stage.has_epsilon_rules();
            if is_small { decide() } else { with_search(search, decide, budget) }
        }
        Procedure::Fusion => {
            let by_parts = || stage_by_stage(stages, budget);
            let decide = || match budget.shortcut(Shortcut::StageByStage, by_parts)? {
                Some(verdict) => Ok(verdict),
                None => by_fusion(stages, budget),
            };
            with_search(search, decide, budget)
        }
    }
}

/// If the stages fall into runs that each keep the shapes of what can reach them, so does the whole.
/// `None` if that settles nothing.
fn stage_by_stage(
    stages: &Instantiated<'_>,
    budget: &Budget,
) -> Result<Option<Verdict<ShapeWitness>>, Limit> {
    let mut rest = stages.narrowed(budget)?;
    while let Some(length) = first_run_that_keeps_shapes(&rest, budget)? {
        rest = rest.after(length);
    }
    let done = stages.len() - rest.len();
    if done == 0 {
        return Ok(None);
    }
    match of_run(&rest, budget) {
        Ok(Some(Verdict::Holds)) => {
            log_choice("shape preservation", "runs of stages", "each keeps shapes on its own");
            Ok(Some(Verdict::Holds))
        }
        // The rest may never get that tree. If it does, the tree's preimage has a witness.
        Ok(Some(Verdict::Fails(ShapeWitness { input, .. }))) if input.is_within(SMALL_TREE) => {
            let inputs = preimage(&stages[..done], Some(&singleton(&input)), budget)?;
            let Some(input) = inputs.smallest_tree(budget)? else { return Ok(None) };
            Ok(shape_witness_on(stages, &input, budget)?.map(Verdict::Fails))
        }
        // After the stages before it, the rest reads fewer trees, and may fit into memory.
        Ok(_) | Err(Limit::Memory(_)) => Ok(None),
        Err(limit) => Err(limit),
    }
}

/// How many of the first stages, short of all, are proved to keep shapes together.
fn first_run_that_keeps_shapes(
    stages: &Instantiated<'_>,
    budget: &Budget,
) -> Result<Option<usize>, Limit> {
    for length in (1..stages.len()).take(LONGEST_RUN) {
        if let Some(Verdict::Holds) = of_run(&stages.first_stages(length), budget)? {
            return Ok(Some(length));
        }
    }
    Ok(None)
}

/// Shape preservation of some stages of a pipeline on their own, unless that is undecided or
/// outgrows a fixed size.
fn of_run(
    stages: &Instantiated<'_>,
    budget: &Budget,
) -> Result<Option<Verdict<ShapeWitness>>, Limit> {
    let decide = || match (search_shapes(stages, Effort::FirstLook, budget)?, &**stages) {
        (Some(witness), _) => Ok(Verdict::Fails(witness)),
        (None, [stage]) if !stage.kind().is_macro() => {
            Ok(one_stage::shape_preservation(stages, budget)?)
        }
        (None, _) => by_fusion(stages, budget),
    };
    match Unknown::unless_undecided(decide()) {
        Err(Limit::Size { .. }) => Ok(None),
        answer => answer,
    }
}

/// Shape preservation by the exact procedure alone.
///
/// Corollary 3 of Gallot and Maneth: mtts and their compositions.
fn by_fusion(stages: &Instantiated<'_>, budget: &Budget) -> Answer {
    Ok(by_rounds(stages, budget)?.0)
}

/// Likewise, with the round that settled it if a stage needs rounds.
pub fn by_rounds(
    stages: &Instantiated<'_>,
    budget: &Budget,
) -> Result<(Verdict<ShapeWitness>, Option<RoundReport>), Unknown> {
    let mut round = None;
    let verdict = Fused::in_rounds(stages, Goal::Shapes, budget, |fused, form| {
        round = fused.round().map(|round| round.report().clone());
        let found = match form {
            Ok(form) => counterexample(form, budget)?,
            Err(family) => Some(Counterexample::Family(family)),
        };
        let replay = |input| fused.replay(input, budget)?.shape_witness(budget);
        Ok(found.map(|found| found.witness(budget, replay)).transpose()?)
    })?;
    Ok((verdict, round))
}
