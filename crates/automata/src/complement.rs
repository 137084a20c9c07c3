//! The complement, in one of two ways.
//!
//! An automaton that is deterministic from the top rejects a tree exactly if it gets stuck on one
//! path. The complement guesses that path, and has at most states × symbols + size transitions.
//!
//! Any other is minimized. Completing the result would take statesʳᵃⁿᵏ transitions to a sink.
//! Instead, the children of its transitions are read as a trie, and each way of leaving the trie
//! gets one transition, with a state that accepts anything for the remaining children. That is at
//! most states × size many.

use treeshape_tree::raw::Few;
use treeshape_tree::{Budget, Limit};

use crate::left_sides::{LeftSides, Occurrence};
use crate::{Automaton, State, Transition};

impl Automaton {
    /// An automaton for the trees over this automaton's alphabet that it does not accept.
    ///
    /// It can be exponentially larger, unless this one is deterministic in either direction.
    pub fn complement(&self, budget: &Budget) -> Result<Automaton, Limit> {
        let source = self.trimmed(budget)?.merge_bisimilar(budget)?;
        let sides = source.left_sides_within(budget)?;
        let at_root = source.final_states().flat_map(|root| sides.by_target().all(root));
        let mut at_root: Vec<Occurrence> = at_root.copied().collect();
        at_root.sort_unstable();
        at_root.dedup();
        let has_one_each = |sides: &[Occurrence]| sides.is_sorted_by(|a, b| a.symbol < b.symbol);
        let from_the_top = has_one_each(&at_root)
            && source.states().all(|state| has_one_each(sides.by_target().all(state)));
        if from_the_top && !source.is_cheaper_to_complete(sides) {
            tracing::info!(
                "complement: deterministic from the top, so the rejected path is guessed"
            );
            source.guess_rejected_path(&at_root, budget)?.trim(budget)
        } else {
            source.minimize(budget)?.complete_and_negate(budget)?.trim(budget)
        }
    }

    /// Whether the automaton is deterministic from the leaves too, and that way bounds the
    /// complement better.
    fn is_cheaper_to_complete(&self, sides: &LeftSides) -> bool {
        let trie = sides.children.items().len() - (sides.len() - sides.constants().count());
        let with_children = self.alphabet().symbols().filter(|&it| self.alphabet().rank(it) > 0);
        sides.are_deterministic() && trie + with_children.count() <= self.alphabet().len()
    }

    /// The complement of a trimmed automaton that is deterministic from the top, and whose final
    /// states have these left sides. The state `not_q` has the trees that do not reach `q`.
    fn guess_rejected_path(&self, at_root: &[Occurrence], budget: &Budget) -> Result<Self, Limit> {
        let _span = tracing::info_span!("complement").entered();
        let (sides, mut result) = (self.left_sides(), Automaton::new(self.alphabet().clone()));
        for state in self.states() {
            result.fresh_state(&format!("not_{}", self.state_name(state)));
        }
        let root = match self.final_states().collect::<Few<_>>()[..] {
            [only] => only,
            _ => result.fresh_state("rejected"),
        };
        result.set_final(root, true);
        let any = result.add_universal_state();
        for target in result.states().filter(|&state| state != any) {
            let own = if target == root { at_root } else { sides.by_target().all(target) };
            let mut own = own.iter().peekable();
            for symbol in self.alphabet().symbols() {
                budget.check()?;
                let mut children = Few::from_elem(any, self.alphabet().rank(symbol));
                let Some(only) = own.next_if(|it| it.symbol == symbol) else {
                    result.add_transition(symbol, &children, target);
                    continue;
                };
                for (position, &child) in sides.children[only.side()].iter().enumerate() {
                    budget.check()?;
                    children[position] = child;
                    result.add_transition(symbol, &children, target);
                    children[position] = any;
                }
            }
            budget.report("complementing", target.index(), result.transitions().len());
        }
        Ok(result)
    }

    /// The complement of an automaton that is deterministic from the leaves.
    fn complete_and_negate(&self, budget: &Budget) -> Result<Automaton, Limit> {
        let _span = tracing::info_span!("complement").entered();
        let mut result = self.clone();
        let sink = result.fresh_state("sink");
        result.states().for_each(|state| result.set_final(state, !result.is_final(state)));
        let any = result.fresh_state("any");
        let mut rules: Vec<Transition<'_>> = self.transitions().collect();
        rules.sort_unstable();
        debug_assert!(rules.is_sorted_by(|a, b| (a.symbol, a.children) < (b.symbol, b.children)));
        let mut rest = &rules[..];
        for symbol in self.alphabet().symbols() {
            budget.check()?;
            let own;
            (own, rest) = rest.split_at(rest.partition_point(|rule| rule.symbol == symbol));
            let mut children = vec![any; self.alphabet().rank(symbol)];
            result.add_transition(symbol, &children, any);
            match own {
                [] => result.add_transition(symbol, &children, sink),
                own => result.leave_trie(own, &mut children, [sink, any], budget)?,
            }
            budget.report("complementing", any.index(), result.transitions().len());
        }
        Ok(result)
    }

    /// Leads to the sink all children that the sorted transitions of one symbol lack.
    fn leave_trie(
        &mut self,
        rules: &[Transition<'_>],
        children: &mut [State],
        [sink, any]: [State; 2],
        budget: &Budget,
    ) -> Result<(), Limit> {
        // Each item holds the transitions that share their first `depth` children.
        let mut todo = vec![(0, rules)];
        while let Some((depth, mut shared)) = todo.pop() {
            if depth == children.len() {
                continue;
            }
            children[..depth].copy_from_slice(&shared[0].children[..depth]);
            children[depth..].fill(any);
            for state in self.states().filter(|&state| state != any) {
                budget.check()?;
                let count = shared.partition_point(|rule| rule.children[depth] == state);
                if let Some(deeper) = shared.split_off(..count).filter(|_| count > 0) {
                    todo.push((depth + 1, deeper));
                } else {
                    children[depth] = state;
                    self.add_transition(rules[0].symbol, children, sink);
                }
            }
        }
        Ok(())
    }
}
