//! Rewrites of a stage's rules that keep its translation.

use treeshape_automata::Automaton;
use treeshape_tree::raw::{Few, Map, to_u32};
use treeshape_tree::{Budget, Limit};

use crate::rule::{Kind, Label, Rule, State};
use crate::stage::Stage;

impl Stage {
    /// A `top` stage for a bottom-up one that is linear or functional. The children that a rule
    /// drops get guards.
    pub fn top_down(&self, budget: &Budget) -> Result<Stage, Limit> {
        debug_assert_eq!(self.kind, Kind::BottomUp);
        let (mut top, mut reaching) = (self.without_rules().with_kind(Kind::Top), None);
        for (&rule, guards) in self.rules.iter().zip(self.guards.iter()) {
            let mut guards = Few::from_slice(guards);
            self.calls(rule.side).for_each(|(_, child)| guards[child as usize] = None);
            for guard in guards.iter_mut().flatten() {
                let states = match &mut reaching {
                    Some(states) => states,
                    none => none.insert(top.add_look_ahead(self.guard_automaton(), budget)?),
                };
                *guard = to_u32(states[*guard as usize].index());
            }
            top.add_rule(rule, guards);
        }
        Ok(top)
    }

    /// A `top` stage without the states and rules that plainly take part in no output: those that
    /// no initial state calls, and those whose calls can never end.
    pub fn trimmed(&self, budget: &Budget) -> Result<Stage, Limit> {
        let useful = self.call_grammar().trim(budget)?;
        let mut kept = self.with_same_inputs(self.kind, self.output.clone());
        let mut renamed = vec![None; self.ranks.len()];
        for name in useful.states().map(|state| useful.state_name(state)) {
            self.names
                .find(name)
                .into_iter()
                .for_each(|old| renamed[old] = Some(kept.fresh_state(name, 0)));
        }
        kept.roots = self.roots.iter().filter_map(|root| renamed[root.index()]).collect();
        let (mut copies, new) = (Map::default(), |state: State| renamed[state.index()]);
        for (&rule, guards) in self.rules.iter().zip(self.guards.iter()) {
            budget.check()?;
            let ends = |_: &State| self.calls(rule.side).all(|(callee, _)| new(callee).is_some());
            let Some(state) = new(rule.state).filter(ends) else { continue };
            let side =
                kept.terms.import(&self.terms, rule.side, &mut copies, |label| match label {
                    Label::Call { state, child } => {
                        Label::Call { state: new(state).expect("all calls of the rule end"), child }
                    }
                    _ => label,
                });
            kept.add_rule(Rule { state, side, ..rule }, guards.iter().copied());
        }
        if kept.roots.is_empty() {
            kept.roots = vec![kept.fresh_state("q", 0)];
        }
        Ok(kept)
    }

    /// The automaton with a transition for each rule, from the states that it calls.
    fn call_grammar(&self) -> Automaton {
        let mut grammar = Automaton::default();
        let states: Vec<_> = self.names.iter().map(|name| grammar.add_state(name)).collect();
        self.roots.iter().for_each(|root| grammar.set_final(states[root.index()], true));
        for rule in &self.rules {
            let callees: Few<_> =
                self.calls(rule.side).map(|(state, _)| states[state.index()]).collect();
            let symbol = grammar.add_symbol("rule", callees.len());
            grammar.add_transition(symbol, &callees, states[rule.state.index()]);
        }
        grammar
    }
}
