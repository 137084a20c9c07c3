//! Reducing a macro tree transducer with choices to deterministic ones, in rounds.
//!
//! A round builds a [`Form`](crate::form::Form) whose inputs are runs. Outputs of at most `h` nodes
//! are guessed and checked by guards. Calls with larger outputs get a slot each, up to `k` on one
//! node; further ones share a slot, and the step *overflows*. Every run of a round is a real one, and
//! a round without overflow has them all. If the size increase is linear, some round has no
//! overflow. `docs/choices.md` has the proof, which is the project's own.
//!
//! This module carries no promise: it may change in any release.

mod automaton;
mod bounds;
mod facts;
mod read;
mod readings;
mod replay;
mod round;
mod simpler;
mod size;
mod source;
mod types;

use std::rc::Rc;

use treeshape_rules::stage::Stage;
use treeshape_tree::{Budget, Limit};

use self::bounds::{Bounds, SIZE_OF_A_ROUND};
pub use self::replay::ChosenRun;
pub use self::round::{Round, RoundReport};
pub use self::simpler::as_simpler_kind;
pub use self::size::size_bound;
pub use self::source::Aim;
use self::source::Source;

/// The rounds for one stage.
pub struct Rounds {
    source: Rc<Source>,
    bounds: Bounds,
    built: usize,
}

impl Rounds {
    /// The rounds for an `io-mtt` or an `oi-mtt`.
    pub fn new(stage: Stage, aim: Aim, budget: &Budget) -> Result<Self, Limit> {
        debug_assert!(stage.kind().is_macro_with_choices(), "other kinds need no rounds");
        let source = Source::new(stage, aim, budget)?;
        Ok(Self { bounds: Bounds::first(&source), source: Rc::new(source), built: 0 })
    }

    /// The stage.
    pub fn stage(&self) -> &Stage {
        &self.source.stage
    }

    /// The next round, which tells more apart wherever the last one overflowed.
    pub fn next_round(&mut self, budget: &Budget) -> Result<Round, Limit> {
        self.built += 1;
        budget.report_round(self.built);
        let _span = tracing::info_span!("round", number = self.built).entered();
        let round = Round::new(&self.source, &self.bounds, self.built, budget)?;
        self.bounds.raise(&self.source, &round.overflow.called);
        if round.shares_copies() {
            self.bounds.raise_copies();
        }
        Ok(round)
    }

    /// Likewise, or `None` if that round has more than `most` readings or steps.
    pub fn next_within(&mut self, most: u64, budget: &Budget) -> Result<Option<Round>, Limit> {
        self.bounds.allowance = most;
        let round = self.next_round(budget);
        self.bounds.allowance = u64::MAX;
        match round {
            Err(Limit::Size { what: SIZE_OF_A_ROUND, .. }) => Ok(None),
            round => round.map(Some),
        }
    }
}

/// Does work that may take rounds. Unless it fails, the budget's progress then has the round that
/// it had before, so that a later limit names the right one.
pub fn over_rounds<T>(
    budget: &Budget,
    work: impl FnOnce() -> Result<T, Limit>,
) -> Result<T, Limit> {
    let before = budget.progress().round;
    work().inspect(|_| budget.report_round(before))
}
