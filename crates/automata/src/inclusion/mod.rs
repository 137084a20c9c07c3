//! Inclusion and equivalence.
//!
//! Three searches take turns, with allowances that double, as each is slow where another is fast.
//!
//! | Search | Finds | Slow on |
//! | --- | --- | --- |
//! | [`upward`] antichains | every answer, and counterexamples early | some pairs of equal automata: exponential |
//! | [simulation](crate::simulation) of all pairs | most proofs | many states: quadratic |
//! | [`downward`] simulation, on demand | the same proofs, and deep counterexamples | dense automata |
//!
//! Turns are counted in units of work and not in time, so the witness is the same on every run.

mod downward;
mod prefixes;
mod question;
#[cfg(test)]
mod tests;
mod upward;

use treeshape_tree::{Budget, Limit, Shortcut, Tree, Verdict};

use self::downward::{Downward, Outcome};
use self::question::Question;
use self::upward::Upward;
use crate::Automaton;
use crate::simulation::Simulation;
use crate::subsets::Subsets;

/// The work of the antichain's first turn, for each transition of either automaton.
const HEAD_START: u64 = 64;

/// For each unit of the antichain's work, the simulation of all pairs gets this many. It starts
/// only when there are no more than [`PAIRS_PER_UNIT`] pairs of states for each such unit.
const ALL_PAIRS: u64 = 32;
const PAIRS_PER_UNIT: u64 = 4;

/// The simulation on demand gets one unit of work for this many of the antichain's.
const ON_DEMAND: u64 = 2;

impl Question<'_> {
    /// Runs the searches, with `allowance` units of work for the antichain's first turn.
    fn answer(&self, mut allowance: u64, budget: &Budget) -> Result<Verdict<Tree>, Limit> {
        let mut upward = Upward::new(self, Subsets::new(self.larger));
        // Each simulation is set up at its first turn, and ends when it finds that it proves nothing.
        let mut all_pairs = None;
        let mut on_demand = None;
        let mut over = [!budget.takes(Shortcut::Simulation); 2];
        let pairs = self.smaller.states().len() as u64 * self.larger.states().len() as u64;
        loop {
            if let Some(verdict) = upward.run(allowance, budget)? {
                return Ok(verdict);
            }
            let larger = upward.larger();
            if !over[0] && pairs / PAIRS_PER_UNIT <= allowance {
                let simulation =
                    all_pairs.get_or_insert_with(|| Simulation::new(self.sides, &self.symbols));
                over[0] = simulation.run(larger, allowance.saturating_mul(ALL_PAIRS), budget)?;
                let mut roots =
                    self.smaller.final_states().filter_map(|root| simulation.above(root));
                if over[0] && roots.all(|above| larger.accepts(above)) {
                    return Ok(Verdict::Holds);
                }
            }
            if !over[1] {
                let search = match &mut on_demand {
                    Some(search) => search,
                    None => on_demand.insert(Downward::new(self, budget)?),
                };
                match search.run(allowance / ON_DEMAND, budget)? {
                    Some(Outcome::Simulated) => return Ok(Verdict::Holds),
                    Some(Outcome::Refuted(tree)) if !larger.accepts_tree(&tree, budget)? => {
                        return Ok(Verdict::Fails(tree));
                    }
                    Some(Outcome::Refuted(_)) => over[1] = true,
                    None => {}
                }
            }
            allowance = allowance.saturating_mul(2);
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
        let [one, other] = self.instantiated_with(other);
        let size = (one.transitions().len() + other.transitions().len()) as u64;
        Question::new(&one, &other, budget)?.answer(HEAD_START * size.max(1), budget)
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
