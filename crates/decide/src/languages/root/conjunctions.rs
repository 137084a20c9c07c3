//! States that accept what several states of the wanted automaton all accept.
//!
//! Inside-out, all copies of an argument are one tree. So the argument is asked about once, in the
//! conjunction of the states in which its copies are read. For a dropped argument that is the empty
//! conjunction. Only those that occur are built, and the automaton need not be deterministic.

use itertools::Itertools;
use treeshape_tree::raw::{Few, ListInterner, to_u32};
use treeshape_tree::{Budget, Limit, Symbol};

use crate::languages::allowance::Allowance;
use crate::languages::language::{Children, Language, Overlaps};
use crate::languages::top_down::ANY;

/// The empty conjunction, which unlike [`ANY`] also accepts symbols that the automaton does not
/// know. The others are numbered after it, and the automaton's own states before it.
pub(super) const EXISTS: u32 = 1 << 31;

/// In an automaton of up to so many transitions, states that exclude each other are looked for.
const FEW_TRANSITIONS: usize = 1000;

pub(super) struct Conjunctions {
    lists: ListInterner<u32>,
    /// Which states can hold together, once it has been tried to find that out.
    overlaps: Option<Option<Overlaps>>,
}

impl Conjunctions {
    pub(super) fn new() -> Self {
        let mut lists = ListInterner::default();
        lists.intern(&[]);
        Self { lists, overlaps: None }
    }

    /// Finds out which states exclude each other, if that is cheap and has not been tried.
    pub(super) fn prepare(
        &mut self,
        language: &mut Language<'_>,
        budget: &Budget,
    ) -> Result<(), Limit> {
        if self.overlaps.is_none() {
            self.overlaps = Some(language.overlaps(FEW_TRANSITIONS, budget)?);
        }
        Ok(())
    }

    /// Whether a conjunction is not known to accept nothing.
    pub(super) fn is_possible(&self, state: u32) -> bool {
        let Some(Some(overlaps)) = &self.overlaps else { return true };
        self.members(state)
            .iter()
            .tuple_combinations()
            .all(|(&one, &other)| overlaps.has(one, other))
    }

    /// The state that accepts what all of these do.
    pub(super) fn of(&mut self, states: impl Iterator<Item = u32>) -> u32 {
        let mut all: Few<u32> = states.flat_map(|state| self.members(state)).collect();
        all.sort_unstable();
        all.dedup();
        match all[..] {
            [only] | [ANY, only] => only,
            [ANY, ref others @ ..] => EXISTS + to_u32(self.lists.intern(others)),
            _ => EXISTS + to_u32(self.lists.intern(&all)),
        }
    }

    fn members(&self, state: u32) -> Few<u32> {
        let listed = |number: u32| Few::from(&self.lists[number as usize]);
        state.checked_sub(EXISTS).map_or_else(|| Few::from_elem(state, 1), listed)
    }

    /// The transitions of a conjunction for a symbol of some rank, which is `None` if the automaton
    /// does not know it.
    pub(super) fn transitions(
        &mut self,
        state: u32,
        (symbol, rank): (Option<Symbol>, usize),
        language: &mut Language<'_>,
        allowance: &Allowance<'_>,
    ) -> Result<Vec<Children>, Limit> {
        let mut all = vec![Children::from_elem(EXISTS, rank)];
        for member in self.members(state) {
            let Some(symbol) = symbol else { return Ok(Vec::new()) };
            let own =
                language.transitions(member, symbol, &Allowance::unlimited(allowance.budget))?;
            let before = std::mem::take(&mut all);
            for (before, transition) in itertools::iproduct!(&before, own) {
                allowance.spend(1)?;
                let own = |at| language.children(transition).get(at).copied().unwrap_or(ANY);
                all.push((0..rank).map(|at| self.of([before[at], own(at)].into_iter())).collect());
            }
            all.retain(|children| children.iter().all(|&child| self.is_possible(child)));
            all.sort_unstable();
            all.dedup();
        }
        Ok(all)
    }
}
