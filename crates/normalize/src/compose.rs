//! One transducer for a whole pipeline.

use treeshape_decide::fusion::{Fused, composed_with_choices};
use treeshape_decide::procedure::log_choice;
use treeshape_decide::{Decide, Unknown};
use treeshape_mtt::Pipeline;
use treeshape_mtt::form::{Form, States};
use treeshape_rules::stage::Stage;
use treeshape_rules::{Kind, Transducer};
use treeshape_top::compose::then_linear;
use treeshape_tree::Budget;

use crate::error::NormalizeError;

/// A pipeline of one stage, trimmed and merged, with the translation of a whole pipeline.
///
/// It is an mtt if some stage is and none makes choices, and otherwise top-down or bottom-up. A
/// pipeline of deterministic stages with linear size increase always has one, and so has a
/// top-down transducer followed by a linear, nondeleting one, whatever choices they make.
/// Deterministic stages followed by a top-down one with choices may give an `oi-mtt`.
///
/// [`NormalizeError::NotComposable`] says that no construction applies, not that there is none.
///
/// ```
/// use treeshape_mtt::Pipeline;
///
/// let mirror = "kind top\nq(f(x1, x2)) -> f(q(x2), q(x1))\nq(e) -> e\n";
/// let twice: Pipeline = mirror.repeat(2).parse()?;
/// let composed = treeshape_normalize::compose(&twice, &Default::default())?;
/// assert!(composed.to_string().contains("q.q(f(x1, x2)) -> f(q.q(x1), q.q(x2))"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn compose(
    transducer: &(impl Transducer + ?Sized),
    budget: &Budget,
) -> Result<Pipeline, NormalizeError> {
    // A run accepts any symbol where it reads nothing, and so must the result.
    let pipeline = Pipeline::new(transducer).over_all_symbols();
    let stage = match (by_fusion(pipeline.stages(), budget), pipeline.stages()) {
        // One stage is its own composition, also where its choices keep it from being merged.
        (Err(NormalizeError::NotComposable(_)), [_]) => return Ok(Pipeline::new(transducer)),
        (Err(NormalizeError::NotComposable(reason)), stages) => {
            match stage_by_stage(stages, budget)? {
                Some(stage) => stage,
                None => composed_with_choices(stages, budget)?
                    .ok_or(NormalizeError::NotComposable(reason))?,
            }
        }
        (fused, _) => fused?,
    };
    let had_wildcards = transducer.stages()[0].input().has_wildcards();
    Ok(Pipeline::new(&if had_wildcards { stage } else { stage.without_idle_wildcards() }))
}

/// Absorbs one stage after the other, by fusion or else as a linear stage.
fn stage_by_stage(stages: &[Stage], budget: &Budget) -> Result<Option<Stage>, NormalizeError> {
    let mut so_far = stages[0].clone();
    for next in &stages[1..] {
        let pair = [so_far, next.clone()];
        let fused = (stages.len() > 2).then(|| by_fusion(&pair, budget));
        so_far = match fused {
            None | Some(Err(NormalizeError::NotComposable(_))) => {
                let Some(stage) = with_linear(&pair[0], next, budget)? else { return Ok(None) };
                stage
            }
            Some(fused) => fused?,
        };
    }
    Ok(Some(so_far))
}

/// The composition of a stage that can be read top-down with a linear one.
fn with_linear(first: &Stage, second: &Stage, budget: &Budget) -> Result<Option<Stage>, Unknown> {
    if first.has_parameters() || !second.is_linear() {
        return Ok(None);
    }
    let is_functional = first.functionality(budget)?.holds();
    let first = match first.kind() {
        Kind::BottomUp if !is_functional && !first.is_linear() => return Ok(None),
        Kind::BottomUp => first.top_down(budget)?,
        _ => first.clone().with_kind(Kind::Top),
    };
    let (second, false) = second.without_epsilon(budget)? else { return Ok(None) };
    log_choice("composition", "running the second stage on the rules", "it is linear");
    Ok(then_linear(&first, is_functional, &second, budget)?)
}

fn by_fusion(stages: &[Stage], budget: &Budget) -> Result<Stage, NormalizeError> {
    let impossible = |error| match error {
        Unknown::Undecided(reason) => NormalizeError::NotComposable(reason),
        other => other.into(),
    };
    let (fused, form) = Fused::without_rounds(stages, budget).map_err(impossible)?;
    fused.require_complete().map_err(impossible)?;
    let form: Form = form.map_err(|family| {
        NormalizeError::NotComposable(format!(
            "state {} copies an argument of unbounded size without bound, before a stage with \
             parameters reads it; the size increase of the pipeline is not linear",
            family.state()
        ))
    })?;
    let form = fused.plain(form, budget)?.merged(budget)?;
    if fused.has_choices() {
        let reason = "a stage makes choices on which several later calls or a parameter depend, which \
                      neither a deterministic mtt nor a bottom-up transducer can express here";
        return form.to_bottom_up().ok_or_else(|| NormalizeError::NotComposable(reason.into()));
    }
    let kind =
        if stages.iter().any(|stage| stage.kind().is_macro()) { Kind::Mtt } else { Kind::Top };
    Ok(form.to_stage(kind, States::Merged, budget)?)
}
