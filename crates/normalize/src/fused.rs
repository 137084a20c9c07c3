//! The forms of a whole transducer from which normal forms and comparisons start.

use treeshape_decide::fusion::{Fused, Goal};
use treeshape_decide::procedure::Procedure;
use treeshape_decide::replay::replayed;
use treeshape_decide::{Decide, Unknown};
use treeshape_mtt::form::{Form, States};
use treeshape_rules::stage::Stage;
use treeshape_rules::{Kind, Transducer};
use treeshape_tree::{Budget, Limit};

use crate::error::NormalizeError;

/// A finite-copying form of shape-preserving stages, with their choices in its steps.
pub(crate) fn finite_copying(stages: &[Stage], budget: &Budget) -> Result<Form, Unknown> {
    let (fused, form) = Fused::new(stages, Goal::Translation, budget)?;
    fused.require_complete()?;
    let form = fused.plain(replayed(form.ok())?, budget)?;
    Ok(replayed(form.finite_copying(budget)?.ok())?)
}

/// What a construction for one top-down stage, whose results read each subtree once, makes of
/// shape-preserving stages.
pub(crate) fn as_one_stage(
    stages: &[Stage],
    construct: impl Fn(&Stage, &Budget) -> Result<Stage, Limit>,
    budget: &Budget,
) -> Result<Stage, Unknown> {
    if let Procedure::StateSets(stage) = Procedure::choose("the normal form", stages) {
        return Ok(construct(stage, budget)?.without_idle_wildcards());
    }
    let (fused, form) = Fused::new(stages, Goal::Translation, budget)?;
    fused.require_complete()?;
    let mut form = replayed(form.ok())?;
    if form.has_parameters() {
        form = replayed(form.linear_parameters(budget)?.ok())?;
    }
    if form.has_parameters() {
        let reason = "parameters are needed, and no relabeling was found that does their work; \
                      an mtt has the one-to-one form";
        return Err(Unknown::Undecided(reason.into()));
    }
    let stage = construct(&form.to_stage(Kind::Top, States::Merged, budget)?, budget)?;
    // Without the choices in its input symbols, more of its states are alike.
    let stage =
        if fused.has_choices() { construct(&fused.plain_stage(stage), budget)? } else { stage };
    Ok(stage.without_idle_wildcards())
}

/// The merged form of any stages that have one, with their choices in its steps.
pub(crate) fn translation(stages: &[Stage], budget: &Budget) -> Result<Form, Unknown> {
    let (fused, form) = Fused::in_small_rounds(stages, budget)?;
    fused.require_complete()?;
    let reason = "no procedure is known to compare nondeterministic pipelines that lack linear size increase";
    let form = form.map_err(|_| Unknown::Undecided(reason.into()))?;
    Ok(fused.plain(form, budget)?.merged(budget)?)
}

/// Fails with the counterexample, unless every output has the shape of its input.
pub(crate) fn require_shape_preservation(
    transducer: &(impl Transducer + ?Sized),
    budget: &Budget,
) -> Result<(), NormalizeError> {
    let witness = transducer.shape_preservation(budget)?.witness();
    witness.map_or(Ok(()), |witness| Err(NormalizeError::NotShapePreserving(witness)))
}
