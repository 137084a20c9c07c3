//! The complement, from the minimal deterministic automaton.
//!
//! Completing that automaton would take statesʳᵃⁿᵏ transitions to a sink. Instead, the children of
//! its transitions are read as a trie, and each way of leaving the trie gets one transition, with a
//! state that accepts anything for the remaining children. That is at most states × size many.

use treeshape_tree::{Budget, Limit};

use crate::{Automaton, State, Transition};

impl Automaton {
    /// An automaton for the trees over this automaton's alphabet that it does not accept.
    pub fn complement(&self, budget: &Budget) -> Result<Automaton, Limit> {
        let minimal = self.minimize(budget)?;
        let _span = tracing::info_span!("complement").entered();
        let mut result = minimal.clone();
        let sink = result.fresh_state("sink");
        let states: Vec<State> = result.states().collect();
        states.iter().for_each(|&state| result.set_final(state, !result.is_final(state)));
        let any = result.fresh_state("any");
        let mut rules: Vec<Transition<'_>> = minimal.transitions().collect();
        rules.sort_unstable();
        let mut rest = &rules[..];
        for symbol in minimal.alphabet().symbols() {
            let own = rest.split_off(..rest.partition_point(|rule| rule.symbol == symbol));
            let rank = minimal.alphabet().rank(symbol);
            budget.check()?;
            let mut children = vec![any; rank];
            result.add_transition(symbol, &children, any);
            // Each item holds the transitions that share their first `depth` children.
            let mut todo = vec![(0, own.unwrap_or_default())];
            while let Some((depth, mut shared)) = todo.pop() {
                let Some(first) = shared.first() else {
                    result.add_transition(symbol, &children, sink);
                    break;
                };
                children[..depth].copy_from_slice(&first.children[..depth]);
                children[depth..].fill(any);
                for &state in states.iter().filter(|_| depth < rank) {
                    budget.check()?;
                    let count = shared.partition_point(|rule| rule.children[depth] == state);
                    if let Some(deeper) = shared.split_off(..count).filter(|_| count > 0) {
                        todo.push((depth + 1, deeper));
                    } else {
                        children[depth] = state;
                        result.add_transition(symbol, &children, sink);
                    }
                }
            }
            budget.report("complementing", states.len(), result.transitions().len());
        }
        result.trim(budget)
    }
}
