//! Inclusion and equivalence.
//!
//! Two searches take turns, with allowances that double. The [`upward`] antichain is complete and
//! finds counterexamples early, but can be exponential even on two copies of one automaton. The
//! [`downward`] simulation is polynomial, but not complete. Turns are counted in units of work and
//! not in time, so the witness is the same on every run.

mod downward;
mod prefixes;
#[cfg(test)]
mod tests;
mod upward;

use treeshape_tree::{Budget, Limit, Symbol, Tree, Verdict};

use self::downward::{Downward, Outcome};
use self::upward::Upward;
use crate::Automaton;
use crate::raw::Subsets;
use crate::sides::Sides;

/// The work of the antichain's first turn, for each transition of either automaton.
const HEAD_START: u64 = 2048;

/// How many units of work the antichain gets for each one of the simulation.
const ODDS: u64 = 2;

/// Whether `larger` accepts every tree of `smaller`.
struct Question<'a> {
    smaller: &'a Automaton,
    larger: &'a Automaton,
    /// The sides of the smaller.
    sides: Sides,
    /// What each symbol of the smaller is in the larger.
    symbols: Vec<Option<Symbol>>,
}

impl<'a> Question<'a> {
    fn new(smaller: &'a Automaton, larger: &'a Automaton, budget: &Budget) -> Result<Self, Limit> {
        let sides = Sides::within(smaller, budget)?;
        larger.reserve_indexes(budget)?;
        Ok(Self { smaller, larger, sides, symbols: larger.alphabet().find_all(smaller.alphabet()) })
    }

    /// Runs both searches. The antichain does `allowance` units of work before the other starts.
    fn answer(&self, mut allowance: u64, budget: &Budget) -> Result<Verdict<Tree>, Limit> {
        let mut upward = Upward::new(self, Subsets::new(self.larger));
        if let Some(verdict) = upward.run(allowance, budget)? {
            return Ok(verdict);
        }
        let mut downward = Some(Downward::new(self, upward.larger().sides(), budget)?);
        loop {
            allowance = allowance.saturating_mul(2);
            if let Some(search) = &mut downward {
                match search.run(upward.larger().sides(), allowance / ODDS, budget)? {
                    Some(Outcome::Simulated) => return Ok(Verdict::Holds),
                    Some(Outcome::Refuted(tree))
                        if !upward.larger().accepts_tree(&tree, budget)? =>
                    {
                        return Ok(Verdict::Fails(tree));
                    }
                    Some(Outcome::Refuted(_)) => downward = None,
                    None => {}
                }
            }
            if let Some(verdict) = upward.run(allowance, budget)? {
                return Ok(verdict);
            }
        }
    }
}

impl Automaton {
    /// Whether `other` accepts every tree that this automaton accepts. The witness is a small tree
    /// that only this one accepts.
    ///
    /// ```
    /// # use treeshape_automata::{Automaton, Budget};
    /// let even: Automaton = "Final States p\nTransitions\ne -> p\na(p) -> q\na(q) -> p".parse()?;
    /// let all: Automaton = "Final States p\nTransitions\ne -> p\na(p) -> p".parse()?;
    /// let budget = Budget::default();
    /// assert!(even.is_subset_of(&all, &budget)?.holds());
    /// assert_eq!(all.is_subset_of(&even, &budget)?.witness(), Some("a(e)".parse()?));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn is_subset_of(&self, other: &Automaton, budget: &Budget) -> Result<Verdict<Tree>, Limit> {
        let _span = tracing::info_span!("inclusion").entered();
        let size = (self.transitions().len() + other.transitions().len()) as u64;
        Question::new(self, other, budget)?.answer(HEAD_START * size.max(1), budget)
    }

    /// Whether both accept the same trees. The witness is a small tree that only one accepts.
    pub fn equivalent_to(
        &self,
        other: &Automaton,
        budget: &Budget,
    ) -> Result<Verdict<Tree>, Limit> {
        match self.is_subset_of(other, budget)? {
            Verdict::Holds => other.is_subset_of(self, budget),
            fails => Ok(fails),
        }
    }
}
