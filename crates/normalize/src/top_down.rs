//! The normal forms that are one top-down transducer.

use treeshape_decide::Unknown;
use treeshape_rules::Transducer;
use treeshape_rules::stage::Stage;
use treeshape_top::relabel::{linearize, relabel};
use treeshape_top::{Relabeling, Top};
use treeshape_tree::{Budget, Limit};

use crate::deterministic;
use crate::error::NormalizeError;
use crate::fused::{as_one_stage, require_shape_preservation};
use crate::guess::{Effort, guess_relabeling};
use crate::relabelings::as_relabeling;
use crate::shorten::{Shortened, shorten};

/// The relabeling that realizes the translation of a shape-preserving transducer.
///
/// It is trimmed, reduced and in a fixed order. Its states are named after those of the source, and
/// its text has a comment on each. It can be doubly exponential in size.
///
/// An mtt that needs its parameters may have none. One is then guessed from samples, and returned
/// if it is proved equivalent; otherwise the error is [`Unknown::Undecided`].
///
/// For a top-down transducer, this is Theorem 3 of Gallot and Maneth.
pub fn relabeling(
    transducer: &(impl Transducer + ?Sized),
    budget: &Budget,
) -> Result<Relabeling, NormalizeError> {
    Ok(as_relabeling(constructed(transducer, relabel, budget)?)?)
}

/// A top-down transducer without look-ahead for the translation of a shape-preserving one, in which
/// each rule uses each input variable exactly once.
///
/// It is tidied like a [`relabeling`], and often much smaller, because it may write a node later or
/// earlier than it reads it.
///
/// This is Theorem 2 of Gallot and Maneth.
pub fn linear(
    transducer: &(impl Transducer + ?Sized),
    budget: &Budget,
) -> Result<Top, NormalizeError> {
    let stage = constructed(transducer, linearize, budget)?;
    Ok(Top::from_stage(stage).ok_or_else(|| Limit::internal("the linear form is not top-down"))?)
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
    transducer: &(impl Transducer + ?Sized),
    budget: &Budget,
) -> Result<Relabeling, NormalizeError> {
    deterministic::determinize(&relabeling(transducer, budget)?, transducer.stages(), budget)
}

/// What a construction for one shape-preserving stage makes of a transducer, or else a relabeling.
fn constructed(
    transducer: &(impl Transducer + ?Sized),
    construct: fn(&Stage, &Budget) -> Result<Stage, Limit>,
    budget: &Budget,
) -> Result<Stage, NormalizeError> {
    require_shape_preservation(transducer, budget)?;
    let stages = match shorten(transducer.stages(), budget)? {
        Shortened::Relabeling(relabeling) => return Ok(relabeling.stages()[0].clone()),
        Shortened::Stages(stages) => stages,
    };
    match as_one_stage(&stages, construct, budget) {
        Err(Unknown::Undecided(reason)) => match guess_relabeling(&stages, Effort::Utmost, budget)?
        {
            Some(relabeling) => Ok(relabeling.stages()[0].clone()),
            None => Err(Unknown::Undecided(reason).into()),
        },
        constructed => Ok(constructed?),
    }
}
