//! How many rounds a stage with choices gets.
//!
//! Rounds for shapes always end. Those that keep labels end if the size increase is linear and no
//! argument with a choice is copied without bound. Where that is not known, only a few small ones
//! are tried.

use treeshape_mtt::choices::{Aim, Round, RoundReport, Rounds, over_rounds};
use treeshape_mtt::form::Form;
use treeshape_rules::Transducer;
use treeshape_rules::stage::Stage;
use treeshape_tree::{Budget, Limit};

use crate::form_agreement::disagreement;
use crate::instantiated::Instantiated;
use crate::search::{Effort, search_two_outputs};
use crate::unknown::Unknown;

/// So many rounds are tried that need not lead to an end.
const MOST_TRIES: usize = 3;
/// Such a round may have this many readings and steps,
const FEW_STEPS: u64 = 3000;
/// and so many more for each that the first round has.
const GROWTH: u64 = 8;

pub(super) struct Schedule {
    /// The stage that makes the choices, counted from 0.
    pub(super) at: usize,
    rounds: Rounds,
    aim: Aim,
    /// The last round, and whether it shared copies.
    last: Option<(RoundReport, bool)>,
    is_linear: Option<bool>,
    tries: usize,
    /// The readings and steps that a try may have, once the first round has been built.
    allowance: Option<u64>,
}

impl Schedule {
    pub(super) fn new(at: usize, stage: Stage, aim: Aim, budget: &Budget) -> Result<Self, Limit> {
        let rounds = Rounds::new(stage, aim, budget)?;
        Ok(Self { at, rounds, aim, last: None, is_linear: None, tries: 0, allowance: None })
    }

    pub(super) fn next_round(&mut self, budget: &Budget) -> Result<Round, Unknown> {
        let round = match self.last.take() {
            Some((last, shares_copies)) if shares_copies || !self.overflow_ends(budget)? => {
                self.tries += 1;
                let most = self.allowance.unwrap_or(FEW_STEPS);
                let round =
                    (self.tries <= MOST_TRIES).then(|| self.rounds.next_within(most, budget));
                round.transpose()?.flatten().ok_or_else(|| self.given_up(&last, shares_copies))?
            }
            _ => self.rounds.next_round(budget)?,
        };
        self.allowance.get_or_insert(FEW_STEPS + GROWTH * round.size() as u64);
        let report = round.report();
        tracing::info!("{report}: {}", report.overflow.as_deref().unwrap_or("no step overflows"));
        self.last = Some((report.clone(), round.shares_copies()));
        Ok(round)
    }

    /// The next round as a mere try, for a caller that can do without.
    pub(super) fn next_small_round(&mut self, budget: &Budget) -> Result<Round, Unknown> {
        self.tries += 1;
        let round =
            (self.tries <= 1 + MOST_TRIES).then(|| self.rounds.next_within(FEW_STEPS, budget));
        let reason = || format!("no small round holds all runs of stage {}", self.at + 1);
        round.transpose()?.flatten().ok_or_else(|| Unknown::Undecided(reason()))
    }

    /// Whether some round has enough slots for all calls.
    pub(super) fn overflow_ends(&mut self, budget: &Budget) -> Result<bool, Limit> {
        if self.aim != Aim::Shapes && self.is_linear.is_none() {
            self.is_linear = Some(over_rounds(budget, || {
                has_linear_size_increase(self.rounds.stage(), budget)
            })?);
        }
        Ok(self.is_linear != Some(false))
    }

    fn given_up(&self, last: &RoundReport, shares_copies: bool) -> Unknown {
        let cause = match shares_copies {
            true => "outside-in, no round need hold all outputs",
            false => {
                "the size increase up to that stage is not linear, so no round need hold all runs"
            }
        };
        let (stage, overflow) = (self.at + 1, last.overflow.as_deref().unwrap_or_default());
        Unknown::Undecided(format!("in {last} for stage {stage}, {overflow}; {cause}"))
    }
}

fn has_linear_size_increase(stage: &Stage, budget: &Budget) -> Result<bool, Limit> {
    let mut rounds = Rounds::new(stage.clone(), Aim::Shapes, budget)?;
    loop {
        let round = rounds.next_round(budget)?;
        let is_linear = round.plain_form(budget)?.finite_copying(budget)?.is_ok();
        if !is_linear || round.is_complete() {
            return Ok(is_linear);
        }
    }
}

/// A form with the translation of a stage with choices, if that is proved to be a function. The
/// first round will do, since it has the whole domain.
pub(crate) fn as_function(stage: &Stage, budget: &Budget) -> Result<Option<Form>, Limit> {
    let alone = Instantiated::new(stage.stages());
    if search_two_outputs(&alone, Effort::FirstLook, budget)?.is_some() {
        return Ok(None);
    }
    let prove = || {
        let mut schedule = Schedule::new(0, stage.clone(), Aim::Paths, budget)?;
        let mut first: Option<Form> = None;
        loop {
            let round = schedule.next_round(budget)?;
            let form = round.plain_form(budget)?;
            let other = first.get_or_insert_with(|| form.clone()).clone();
            if !round.has_no_choice() && disagreement([Ok(form), Ok(other)], budget)?.is_some() {
                return Ok(None);
            } else if round.is_complete() {
                return Ok(first);
            }
        }
    };
    Ok(over_rounds(budget, || Unknown::unless_undecided(prove()))?.flatten())
}
