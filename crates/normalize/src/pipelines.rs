//! What the normal forms and equivalence need of mtts and pipelines.

use treeshape_decide::raw::{
    Effort, Fused, Goal, or_search, pipeline_difference_at, pipeline_equivalence, replayed,
    search_difference,
};
use treeshape_decide::{Decide, Difference, Unknown};
use treeshape_mtt::raw::{Form, States};
use treeshape_top::raw::{Stage, relabel};
use treeshape_top::{Kind, Relabeling};
use treeshape_tree::{Budget, Limit, Verdict};

use crate::one_to_one::balanced;

/// A finite-copying form of shape-preserving stages, with their choices in its steps.
pub(crate) fn finite_copying(stages: &[Stage], budget: &Budget) -> Result<Form, Unknown> {
    let (fused, form) = Fused::new(stages, Goal::Translation, budget)?;
    fused.require_complete()?;
    let form = fused.plain(replayed(form.ok())?, budget)?;
    replayed(form.finite_copying(budget)?.ok())
}

/// What a construction for one top-down stage, whose results read each subtree once, makes of
/// shape-preserving stages.
pub(crate) fn as_one_stage(
    stages: &[Stage],
    construct: impl Fn(&Stage, &Budget) -> Result<Stage, Limit>,
    budget: &Budget,
) -> Result<Stage, Unknown> {
    let (fused, form) = Fused::new(stages, Goal::Translation, budget)?;
    fused.require_complete()?;
    let mut form = replayed(form.ok())?;
    if form.has_parameters() {
        form = replayed(form.linear_parameters(budget)?.ok())?;
    }
    if form.has_parameters() {
        let reason = "the linear form and the relabeling are built only where no parameter is needed; \
                      an mtt has the one-to-one form";
        return Err(Unknown::Undecided(reason.into()));
    }
    let stage = construct(&form.to_stage(Kind::Top, States::Merged, budget)?, budget)?;
    // Without the choices in its input symbols, more of its states are alike.
    Ok(if fused.has_choices() { construct(&fused.plain_stage(stage), budget)? } else { stage })
}

/// Equivalence where a side is an mtt or has several stages.
pub(crate) fn equivalence(
    sides: [&[Stage]; 2],
    budget: &Budget,
) -> Result<Verdict<Difference>, Unknown> {
    let [left, right] = [sides, [sides[1], sides[0]]].map(|[ours, theirs]| {
        let mut stages = ours.to_vec();
        stages[0].widen(theirs[0].input());
        stages
    });
    let sides = [&left[..], &right[..]];
    let decide = || match pipeline_equivalence(sides, budget)? {
        Some(verdict) => Ok(verdict),
        None => without_functions(sides, budget),
    };
    or_search(decide(), || search_difference(sides, Effort::LastResort, budget))
}

/// Equivalence of two pipelines with one domain, of which neither is functional.
fn without_functions(
    sides: [&[Stage]; 2],
    budget: &Budget,
) -> Result<Verdict<Difference>, Unknown> {
    let separated = |input, output| {
        replayed(pipeline_difference_at(sides, &input, &[output], budget)?).map(Verdict::Fails)
    };
    let same_runs = |[left, right]: [Form; 2]| {
        let reason = "equivalence is undecidable for nondeterministic transducers in general, and these \
                      are neither relabelings in disguise nor alike run for run";
        let holds = left.has_runs_of(right, budget)?;
        holds.then_some(Verdict::Holds).ok_or_else(|| Unknown::Undecided(reason.into()))
    };
    match [
        sides[0].shape_preservation(budget)?.witness(),
        sides[1].shape_preservation(budget)?.witness(),
    ] {
        [None, None] => {}
        [Some(witness), None] | [None, Some(witness)] => {
            return separated(witness.input, witness.output);
        }
        [Some(_), Some(_)] => {
            return same_runs([translation(sides[0], budget)?, translation(sides[1], budget)?]);
        }
    }
    match sides.map(|stages| as_one_stage(stages, relabel, budget)) {
        [Ok(left), Ok(right)] => {
            let pairs = |stage| {
                replayed(Relabeling::from_stage(stage).ok()).map(|found| found.to_automaton())
            };
            let Verdict::Fails(both) = pairs(left)?.equivalent_to(&pairs(right)?, budget)? else {
                return Ok(Verdict::Holds);
            };
            let [input, output] = replayed(Relabeling::unzip(&both).ok())?;
            separated(input, output)
        }
        [Err(Unknown::Limit(limit)), _] | [_, Err(Unknown::Limit(limit))] => Err(limit.into()),
        _ => same_runs([
            balanced(sides[0], budget)?.ordered(budget)?,
            balanced(sides[1], budget)?.ordered(budget)?,
        ]),
    }
}

/// The merged form of any stages that have one, with their choices in its steps.
fn translation(stages: &[Stage], budget: &Budget) -> Result<Form, Unknown> {
    let (fused, form) = Fused::new(stages, Goal::Translation, budget)?;
    fused.require_complete()?;
    let reason = "no procedure is known to compare nondeterministic pipelines that lack linear size increase";
    let form = form.map_err(|_| Unknown::Undecided(reason.into()))?;
    Ok(fused.plain(form, budget)?.merged(budget)?)
}
