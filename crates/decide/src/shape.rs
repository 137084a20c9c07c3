//! Shape preservation.
//!
//! A translation that keeps shapes has linear size increase, so its form can be made finite
//! copying; else a family of growing inputs gives the witness. Then delays compare sizes, which is
//! all there is to compare of words, and linear algebra compares the outputs with the shape function.
//!
//! This module carries no promise: it may change in any release.

use treeshape_mtt::choices::RoundReport;
use treeshape_rules::stage::Stage;
use treeshape_top::evaluate::singleton;
use treeshape_tree::{Budget, Limit, Verdict};

use crate::counterexample::Counterexample;
use crate::form_shape::counterexample;
use crate::fusion::{Fused, Goal};
use crate::languages::preimage;
use crate::one_stage;
use crate::procedure::{Procedure, instantiated, log_choice, narrowed, simplified};
use crate::search::{Effort, search_shapes, shape_witness_on, with_search};
use crate::unknown::Unknown;
use crate::witness::ShapeWitness;

/// A pipeline is first tried in runs of up to this many stages.
const LONGEST_RUN: usize = 8;
/// A stage with no more states, and no epsilon rules, is decided sooner than it is searched.
const FEW_STATES: usize = 8;
/// The preimage of a tree with no more nodes is cheap.
const SMALL_TREE: usize = 64;

pub(crate) fn shape_preservation(
    stages: &[Stage],
    budget: &Budget,
) -> Result<Verdict<ShapeWitness>, Unknown> {
    let stages = &*simplified(instantiated(stages), budget)?;
    let search = |effort| search_shapes(stages, effort, budget);
    match Procedure::choose("shape preservation", stages) {
        Procedure::StateSets(stage) => {
            let decide = || Ok(one_stage::shape_preservation(stage, budget)?);
            let is_small = stage.states().len() <= FEW_STATES && !stage.has_epsilon_rules();
            if is_small { decide() } else { with_search(search, decide) }
        }
        Procedure::Fusion => with_search(search, || piece_by_piece(stages, budget)),
    }
}

/// If the stages fall into runs that each keep the shapes of what can reach them, so does the whole.
/// Only where that fails are all stages fused.
fn piece_by_piece(stages: &[Stage], budget: &Budget) -> Result<Verdict<ShapeWitness>, Unknown> {
    let (mut narrowed, mut done) = (narrowed(stages, budget)?.into_owned(), 0);
    loop {
        if done > 0 {
            narrowed[done] = narrowed[done].over(&narrowed[done - 1].mentioned_output());
        }
        let rest = &narrowed[done..];
        let keeps = |length: usize| match of_run(&rest[..length], budget) {
            Err(Unknown::Limit(limit)) if !matches!(limit, Limit::Size { .. }) => Some(Err(limit)),
            verdict => verdict.is_ok_and(|it| it.holds()).then_some(Ok(length)),
        };
        match (1..rest.len()).take(LONGEST_RUN).find_map(keeps).transpose()? {
            Some(length) => done += length,
            None if done == 0 => return by_fusion(stages, budget),
            None => return with_rest(stages, done, of_run(rest, budget), budget),
        }
    }
}

/// Shape preservation of some stages of a pipeline on their own.
fn of_run(stages: &[Stage], budget: &Budget) -> Result<Verdict<ShapeWitness>, Unknown> {
    match (search_shapes(stages, Effort::FirstLook, budget)?, stages) {
        (Some(witness), _) => Ok(Verdict::Fails(witness)),
        (None, [stage]) if !stage.kind().is_macro() => {
            Ok(one_stage::shape_preservation(stage, budget)?)
        }
        (None, _) => by_fusion(stages, budget),
    }
}

/// The answer for all stages, of which the first `done` keep shapes, given that for the rest.
fn with_rest(
    stages: &[Stage],
    done: usize,
    rest: Result<Verdict<ShapeWitness>, Unknown>,
    budget: &Budget,
) -> Result<Verdict<ShapeWitness>, Unknown> {
    match rest {
        Ok(Verdict::Holds) => {
            log_choice("shape preservation", "runs of stages", "each keeps shapes on its own");
            return Ok(Verdict::Holds);
        }
        // The rest may never get that tree. If it does, the tree's preimage has a witness.
        Ok(Verdict::Fails(ShapeWitness { input, .. })) if input.is_within(SMALL_TREE) => {
            let inputs = preimage(&stages[..done], Some(&singleton(&input)), budget)?;
            if let Some(input) = inputs.smallest_tree(budget)?
                && let Some(witness) = shape_witness_on(stages, &input, budget)?
            {
                return Ok(Verdict::Fails(witness));
            }
        }
        _ => {}
    }
    by_fusion(stages, budget)
}

/// Shape preservation of stages without wildcards, by the exact procedure alone.
pub fn by_fusion(stages: &[Stage], budget: &Budget) -> Result<Verdict<ShapeWitness>, Unknown> {
    Ok(by_rounds(stages, budget)?.0)
}

/// Likewise, with the round that settled it if a stage needs rounds.
pub fn by_rounds(
    stages: &[Stage],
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
