//! One transducer for a whole pipeline.

use treeshape_decide::Unknown;
use treeshape_decide::raw::{Fused, Goal};
use treeshape_mtt::Pipeline;
use treeshape_mtt::raw::{Form, States};
use treeshape_top::raw::Stage;
use treeshape_top::{Kind, Transducer};
use treeshape_tree::Budget;

use crate::NormalizeError;

/// A pipeline of one stage, trimmed and merged, with the translation of a whole pipeline.
///
/// It is an mtt if some stage is and none makes choices, and otherwise top-down or bottom-up. A
/// pipeline of deterministic stages with linear size increase always has one.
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
pub fn compose(transducer: &impl Transducer, budget: &Budget) -> Result<Pipeline, NormalizeError> {
    match (composed(transducer.stages(), budget), transducer.stages()) {
        (Ok(stage), _) => Ok(Pipeline::new(&stage)),
        // One stage is its own composition, also where its choices keep it from being merged.
        (Err(NormalizeError::NotComposable(_)), [_]) => Ok(Pipeline::new(transducer)),
        (Err(error), _) => Err(error),
    }
}

fn composed(stages: &[Stage], budget: &Budget) -> Result<Stage, NormalizeError> {
    let impossible = |error| match error {
        Unknown::Undecided(reason) => NormalizeError::NotComposable(reason),
        other => other.into(),
    };
    let (fused, form) = Fused::new(stages, Goal::Translation, budget).map_err(impossible)?;
    fused.require_complete().map_err(impossible)?;
    let form: Form = form.map_err(|pump| {
        NormalizeError::NotComposable(format!(
            "state {} copies an argument of unbounded size without bound, before a stage with \
             parameters reads it; the size increase of the pipeline is not linear",
            pump.state
        ))
    })?;
    let form = fused.plain(form, budget)?.merged(budget)?;
    if fused.has_choices() {
        let reason = "a stage makes choices on which several later calls or a parameter depend, which \
                      neither a deterministic mtt nor a bottom-up transducer can express here";
        return form.to_bottom_up().ok_or_else(|| NormalizeError::NotComposable(reason.into()));
    }
    let kind =
        if stages.iter().any(|stage| stage.kind == Kind::Mtt) { Kind::Mtt } else { Kind::Top };
    Ok(form.to_stage(kind, States::Merged, budget)?)
}
