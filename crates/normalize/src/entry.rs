//! The public functions, which pick a procedure by the kind of the transducer.

use treeshape_decide::{Decide, Difference, Unknown};
use treeshape_top::raw::{Stage, linearize, relabel};
use treeshape_top::{Kind, Relabeling, Top, Transducer};
use treeshape_tree::{Budget, Verdict};

use crate::{Explanation, NormalizeError, deterministic};

/// The relabeling that realizes the translation of a shape-preserving transducer.
///
/// It is trimmed, merged by bisimulation and in a fixed order. Its states are named after those of
/// the source, and its text has a comment on each new one. It can be doubly exponential in size.
pub fn relabeling(
    transducer: &impl Transducer,
    budget: &Budget,
) -> Result<Relabeling, NormalizeError> {
    let stage = relabel(shape_preserving_stage(transducer, budget)?, budget)?;
    Ok(Relabeling::from_stage(stage).expect("the construction writes one node for each"))
}

/// A top-down transducer without look-ahead for the translation of a shape-preserving one, in which
/// each rule uses each input variable exactly once.
///
/// It is tidied like a [`relabeling`], and often much smaller, because it may write a node later or
/// earlier than it reads it.
pub fn linear(transducer: &impl Transducer, budget: &Budget) -> Result<Top, NormalizeError> {
    let stage = linearize(shape_preserving_stage(transducer, budget)?, budget)?;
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
/// them is functional or shape preserving. Otherwise the question is undecidable in general: a
/// witness is searched for, and the answer is [`Unknown::Undecided`] if none turns up.
pub fn equivalence(
    left: &impl Transducer,
    right: &impl Transducer,
    budget: &Budget,
) -> Result<Verdict<Difference>, Unknown> {
    crate::equivalence::of_stages([one_stage(left)?, one_stage(right)?], budget)
}

/// Why a transducer is shape preserving or not, in words.
pub fn explain(transducer: &impl Transducer, budget: &Budget) -> Result<Explanation, Unknown> {
    crate::explain::of_stage(one_stage(transducer)?, budget)
}

fn shape_preserving_stage<'a>(
    transducer: &'a impl Transducer,
    budget: &Budget,
) -> Result<&'a Stage, NormalizeError> {
    match transducer.shape_preservation(budget)? {
        Verdict::Holds => Ok(one_stage(transducer)?),
        Verdict::Fails(witness) => Err(NormalizeError::NotShapePreserving(witness)),
    }
}

fn one_stage(transducer: &impl Transducer) -> Result<&Stage, Unknown> {
    match transducer.stages() {
        [stage] if stage.kind != Kind::Mtt => Ok(stage),
        _ => Err(Unknown::Undecided("it is not one top-down or bottom-up stage".to_owned())),
    }
}
