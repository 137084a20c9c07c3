//! Choosing the procedure for a question, and saying why in the log.
//!
//! This module carries no promise: it may change in any release.

use std::borrow::Cow;

use treeshape_mtt::choices::as_simpler_kind;
use treeshape_rules::stage::Stage;
use treeshape_top::languages::linear_range;
use treeshape_tree::{Budget, Limit, Shortcut};

/// How the outputs of some stages are analysed.
#[derive(Clone, Copy, Debug)]
pub enum Procedure<'a> {
    /// By the state sets of this top-down or bottom-up stage, which hold all its choices.
    StateSets(&'a Stage),
    /// By fusing the stages into one macro tree transducer.
    Fusion,
}

impl<'a> Procedure<'a> {
    /// The procedure for a question about these stages.
    pub fn choose(question: &str, stages: &'a [Stage]) -> Self {
        match stages {
            [stage] if !stage.kind().is_macro() => {
                log_choice(question, "state sets", "there is one stage, and it has no parameters");
                Self::StateSets(stage)
            }
            [stage] if stage.kind().is_macro_with_choices() => {
                log_choice(question, "rounds", "the one stage is an mtt with choices");
                Self::Fusion
            }
            [_] => {
                log_choice(question, "the typed form of an mtt", "the one stage is an mtt");
                Self::Fusion
            }
            _ => {
                log_choice(question, "fusion into one mtt", "there are several stages");
                Self::Fusion
            }
        }
    }
}

/// Logs that a procedure takes up, or has settled, a question.
pub fn log_choice(question: &str, procedure: &str, reason: &str) {
    tracing::info!("{question}: by {procedure}, since {reason}");
}

/// The stages, with each `io-mtt` and `oi-mtt` as an `mtt` or a `top` where its rules allow that.
pub fn simplified<'a>(stages: &'a [Stage], budget: &Budget) -> Result<Cow<'a, [Stage]>, Limit> {
    let mut stages = Cow::Borrowed(stages);
    for at in 0..stages.len() {
        if let Some(simpler) = as_simpler_kind(&stages[at], budget)? {
            tracing::info!("stage {} is read as kind {}", at + 1, simpler.kind());
            stages.to_mut()[at] = simpler;
        }
    }
    Ok(stages)
}

/// Whether some of these [`simplified`] stages is an mtt with choices. Running it and comparing it
/// are then too costly for a mere guess.
pub fn needs_rounds(stages: &[Stage]) -> bool {
    stages.iter().any(|stage| stage.kind().is_macro_with_choices())
}

/// The stages, with each that has parameters restricted to the outputs of a linear stage before it.
///
/// The translation is the same, but no procedure wastes work on trees that never arrive. That
/// matters most for the total mtt of a normal form, whose unused rules fit no shape.
pub fn narrowed<'a>(stages: &'a [Stage], budget: &Budget) -> Result<Cow<'a, [Stage]>, Limit> {
    let mut stages = Cow::Borrowed(stages);
    if !budget.takes(Shortcut::LinearRange) {
        return Ok(stages);
    }
    for at in 1..stages.len() {
        if stages[at].has_parameters() && !stages[at].is_restricted() && stages[at - 1].is_linear()
        {
            let range = linear_range(&stages[at - 1], budget)?;
            stages.to_mut()[at].restrict(&range, budget)?;
        }
    }
    Ok(stages)
}
