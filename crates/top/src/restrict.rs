//! Restricting a transducer's inputs to the trees of an automaton.
//!
//! The automaton joins the look-ahead, and its final states become those of `accept`, so nothing
//! else needs to know about domains. If there already is an `accept`, the product of both joins.

use treeshape_automata::{Automaton, State};
use treeshape_tree::raw::Few;
use treeshape_tree::{Budget, Limit};

use crate::stage::Stage;
use crate::{BottomUp, Top};

impl Stage {
    /// Keeps only the inputs that `domain` accepts. An open input alphabet gains its symbols.
    pub fn restrict(&mut self, domain: &Automaton, budget: &Budget) -> Result<(), Limit> {
        let _span = tracing::info_span!("restrict").entered();
        self.widen(domain.alphabet());
        let domain = if self.restricted {
            self.look_ahead.intersect(domain, budget)?
        } else {
            domain.trim(budget)?
        };
        self.restricted = true;
        let look_ahead = &mut self.look_ahead;
        look_ahead.states().for_each(|state| look_ahead.set_final(state, false));
        let symbols = look_ahead.alphabet().find_all(domain.alphabet());
        let states: Vec<State> =
            domain.states().map(|state| look_ahead.copy_state(&domain, state)).collect();
        for rule in domain.transitions() {
            budget.check()?;
            if let Some(symbol) = symbols[rule.symbol.index()] {
                let children: Few<State> =
                    rule.children.iter().map(|c| states[c.index()]).collect();
                look_ahead.add_transition(symbol, &children, states[rule.target.index()]);
            }
        }
        Ok(())
    }
}

impl Top {
    /// This transducer on only the inputs that `domain` accepts.
    pub fn restricted_to(mut self, domain: &Automaton, budget: &Budget) -> Result<Self, Limit> {
        self.0.restrict(domain, budget).map(|()| self)
    }
}

impl BottomUp {
    /// This transducer on only the inputs that `domain` accepts.
    pub fn restricted_to(mut self, domain: &Automaton, budget: &Budget) -> Result<Self, Limit> {
        self.0.restrict(domain, budget).map(|()| self)
    }
}
