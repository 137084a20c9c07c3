//! The public functions, which pick a procedure by the kind of the transducer.

use treeshape_decide::{Decide, Difference, Unknown};
use treeshape_top::raw::{Stage, linearize, relabel};
use treeshape_top::{Kind, Relabeling, Top, Transducer};
use treeshape_tree::{Budget, Limit, Verdict};

use crate::{Explanation, NormalizeError, deterministic, pipelines};

/// The relabeling that realizes the translation of a shape-preserving transducer.
///
/// It is trimmed, merged by bisimulation and in a fixed order. Its states are named after those of
/// the source, and its text has a comment on each new one. It can be doubly exponential in size.
pub fn relabeling(
    transducer: &impl Transducer,
    budget: &Budget,
) -> Result<Relabeling, NormalizeError> {
    let stage = constructed(transducer, relabel, budget)?;
    Ok(Relabeling::from_stage(stage).expect("the construction writes one node for each"))
}

/// A top-down transducer without look-ahead for the translation of a shape-preserving one, in which
/// each rule uses each input variable exactly once.
///
/// It is tidied like a [`relabeling`], and often much smaller, because it may write a node later or
/// earlier than it reads it.
pub fn linear(transducer: &impl Transducer, budget: &Budget) -> Result<Top, NormalizeError> {
    let stage = constructed(transducer, linearize, budget)?;
    Ok(Top::from_stage(stage).expect("the construction gives a top-down stage"))
}

/// A [`relabeling`] with one initial state and at most one rule for each state and input symbol,
/// if the translation has one.
///
/// ```
/// use treeshape_normalize::{NormalizeError, Obstacle, deterministic_relabeling};
/// use treeshape_top::Top;
/// use treeshape_tree::Budget;
///
/// // The root's label depends on the leaf.
/// let top: Top = "q(a(x)) -> r(x)\n r(d) -> b(d)\n r(e) -> c(e)".parse()?;
/// let error = deterministic_relabeling(&top, &Budget::default()).unwrap_err();
/// assert!(matches!(error, NormalizeError::NotDeterministic(Obstacle::Labels { .. })));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn deterministic_relabeling(
    transducer: &impl Transducer,
    budget: &Budget,
) -> Result<Relabeling, NormalizeError> {
    deterministic::determinize(&relabeling(transducer, budget)?, transducer.stages(), budget)
}

/// Whether two transducers realize the same translation.
///
/// For top-down and bottom-up transducers the answer is exact if their domains differ, or if one of
/// them is functional or shape preserving. For mtts and deterministic pipelines it is exact if the
/// domains differ, one side has linear size increase, or neither has parameters. Otherwise a witness
/// is searched for, and the answer is [`Unknown::Undecided`] if none turns up.
pub fn equivalence(
    left: &impl Transducer,
    right: &impl Transducer,
    budget: &Budget,
) -> Result<Verdict<Difference>, Unknown> {
    match (one_stage(left), one_stage(right)) {
        (Some(left), Some(right)) => crate::equivalence::of_stages([left, right], budget),
        _ => pipelines::equivalence([left.stages(), right.stages()], budget),
    }
}

/// Why a transducer is shape preserving or not, in words.
pub fn explain(transducer: &impl Transducer, budget: &Budget) -> Result<Explanation, Unknown> {
    match one_stage(transducer) {
        Some(stage) => crate::explain::of_stage(stage, budget),
        None => crate::explain::of_stages(transducer.stages(), budget),
    }
}

/// What a construction for one shape-preserving stage makes of a transducer.
fn constructed(
    transducer: &impl Transducer,
    construct: fn(&Stage, &Budget) -> Result<Stage, Limit>,
    budget: &Budget,
) -> Result<Stage, NormalizeError> {
    require_shape_preservation(transducer, budget)?;
    match one_stage(transducer) {
        Some(stage) => Ok(construct(stage, budget)?),
        None => Ok(pipelines::as_one_stage(transducer.stages(), construct, budget)?),
    }
}

pub(crate) fn require_shape_preservation(
    transducer: &impl Transducer,
    budget: &Budget,
) -> Result<(), NormalizeError> {
    let witness = transducer.shape_preservation(budget)?.witness();
    witness.map_or(Ok(()), |witness| Err(NormalizeError::NotShapePreserving(witness)))
}

/// The stage of a transducer that is one top-down or bottom-up stage.
fn one_stage(transducer: &impl Transducer) -> Option<&Stage> {
    match transducer.stages() {
        [stage] if stage.kind != Kind::Mtt => Some(stage),
        _ => None,
    }
}
