//! The product of two automata, built on the fly.
//!
//! Only pairs of states that have both a tree and a context belong in it. A search from the leaves
//! finds the first kind and one from the final states the second, and either can meet quadratically
//! many pairs where the other meets few. So they take turns, with growing allowances, until one is
//! done. Usually that is the upward one, and a second search down through its pairs finds exactly
//! the useful ones. Otherwise the winner's transitions are written and then trimmed. The cost is
//! within a constant of the cheaper direction's.

mod factors;
mod pairs;
mod search;
#[cfg(test)]
mod tests;

use treeshape_tree::{Budget, Limit};

use self::factors::{Factors, Match};
use self::search::{Direction, Halt, Meter, Search};
use crate::parallel::in_order;
use crate::transition::Transitions;
use crate::{Automaton, State};

/// The work of the first turn, beyond what is linear in the automata.
const FIRST_TURN: u64 = 1 << 24;

/// How much dearer than the upward search the second one may be.
const SECOND_SEARCH: u64 = 8;

impl Factors<'_> {
    fn product(&self, first_turn: u64, budget: &Budget) -> Result<Automaton, Limit> {
        let (mut up, mut down) = (Search::new(self, Direction::Up), None);
        let mut allowance = first_turn;
        while !up.run(allowance, budget)? {
            let down = down.get_or_insert_with(|| Search::new(self, Direction::Down(None)));
            if down.run(allowance / SECOND_SEARCH + 1, budget)? {
                return self.write(down, None, budget)?.trim(budget);
            }
            allowance = allowance.saturating_mul(2);
        }
        drop(down);
        let mut useful = Search::new(self, Direction::Down(Some(&up.pairs)));
        if useful.run(up.work.saturating_mul(SECOND_SEARCH), budget)? {
            return self.write(&useful, None, budget);
        }
        self.write(&up, self.constants(), budget)?.trim(budget)
    }

    /// The automaton with the pairs and transitions of a finished search, and `more` transitions.
    fn write<'m>(
        &self,
        search: &Search<'_>,
        more: impl IntoIterator<Item = Match<'m>>,
        budget: &Budget,
    ) -> Result<Automaton, Limit> {
        let ([left, right], pairs) = (self.automata, &search.pairs);
        let mut product = Automaton::new(left.alphabet().clone());
        product.add_symbols(right.alphabet());
        let state = |pair| State::new(pairs.find(pair).expect("the search is finished") as usize);
        let add = |rules: &mut Transitions, found: Match<'_>| {
            for target in found.targets() {
                rules.push(found.symbol, found.children().map(state), state(target));
            }
        };
        let mut first = Transitions::default();
        more.into_iter().for_each(|found| add(&mut first, found));
        product.add_transitions(&first);

        let (count, size) = (pairs.list().len(), search.piece());
        let range = |piece: usize| piece * size..count.min((piece + 1) * size);
        let write = |piece| {
            let (mut rules, mut meter) = (Transitions::default(), Meter::new(u64::MAX, budget));
            let done = search.matches(range(piece), &mut meter, |found, _| {
                add(&mut rules, found);
                Ok(())
            });
            match done {
                Ok(()) => Ok((piece, rules)),
                Err(Halt::Limit(limit)) => Err(limit),
                Err(Halt::Tired) => Err(Limit::internal("work without an allowance was cut off")),
            }
        };
        let mut name = String::new();
        in_order(count.div_ceil(size), write, |written| {
            let (piece, rules) = written?;
            for &pair in &pairs.list()[range(piece)] {
                name.clear();
                name.extend(["[", left.state_name(pair.0), "|", right.state_name(pair.1), "]"]);
                let state = product.fresh_state(&name);
                product.set_final(state, self.is_final(pair));
            }
            product.add_transitions(&rules);
            budget.report("intersecting", count, product.transitions().len());
            budget.check_now()
        })?;
        Ok(product)
    }
}

impl Automaton {
    /// A trimmed automaton for the trees that both accept, over both alphabets. Its states are
    /// named `[left|right]`. Large products are built on the current rayon pool, and do not depend
    /// on its size.
    pub fn intersect(&self, other: &Automaton, budget: &Budget) -> Result<Automaton, Limit> {
        let _span = tracing::info_span!("intersect").entered();
        let [one, other] = self.aligned(other);
        let size = (one.transitions().len() + other.transitions().len()) as u64;
        Factors::new(&one, &other, budget)?.product(FIRST_TURN + 64 * size, budget)
    }
}
