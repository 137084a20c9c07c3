//! The product of two automata.

use treeshape_tree::raw::{Few, Interner};
use treeshape_tree::{Budget, Limit};

use crate::index::Index;
use crate::{Automaton, State};

impl Automaton {
    /// A trimmed automaton for the trees that both accept.
    pub fn intersect(&self, other: &Automaton, budget: &Budget) -> Result<Automaton, Limit> {
        let mut product = Automaton::new(self.alphabet().clone());
        product.add_symbols(other.alphabet());
        let symbols = other.alphabet().find_all(self.alphabet());
        let (left, right) = (Index::of_targets(self), Index::of_targets(other));
        let mut pairs = Interner::default();
        let state = |pairs: &mut Interner<_>, product: &mut Automaton, (p, q)| {
            let id = pairs.intern((p, q));
            if id == product.states().len() {
                let name = format!("[{}|{}]", self.state_name(p), other.state_name(q));
                let state = product.fresh_state(&name);
                product.set_final(state, self.is_final(p) && other.is_final(q));
            }
            State::new(id)
        };
        for p in self.final_states() {
            for q in other.final_states() {
                budget.check()?;
                state(&mut pairs, &mut product, (p, q));
            }
        }
        let mut next = 0;
        while let Some(&(p, q)) = pairs.values().get(next) {
            for one in left.all(p) {
                let Some(symbol) = symbols[one.symbol.index()] else { continue };
                for two in right.at(q, (symbol, 0)) {
                    budget.check()?;
                    let below = self.rule(one).children.iter().zip(other.rule(two).children);
                    let below: Few<State> =
                        below.map(|(&p, &q)| state(&mut pairs, &mut product, (p, q))).collect();
                    product.add_transition(one.symbol, &below, State::new(next));
                }
            }
            next += 1;
        }
        product.trim(budget)
    }
}
