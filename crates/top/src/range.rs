//! The outputs of a linear stage, as an automaton.
//!
//! In the typed form of a linear stage each type writes at most one tree, independently of its
//! siblings, so the steps are a regular tree grammar for the outputs. Inner nodes of right-hand
//! sides get states of their own, and a step that only passes on a child's output is skipped over.
//! That costs the size of the typed form, times the length of such chains of steps.

use treeshape_automata::{Automaton, State};
use treeshape_tree::raw::{Few, Forest, Interner, Map, Node};
use treeshape_tree::{Budget, Limit, Symbol};

use crate::stage::Stage;
use crate::typed::{Op, Type, enumerate};

/// A node of a right-hand side of the grammar.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    Symbol(Symbol),
    /// Any output of a type.
    Output(Type),
}

impl Stage {
    /// The automaton of all outputs, for a stage that [is linear](Self::is_linear).
    pub fn linear_range(&self, budget: &Budget) -> Result<Automaton, Limit> {
        let _span = tracing::info_span!("range").entered();
        let typed = match self.has_epsilon_rules() {
            true => enumerate(&self.with_epsilon_as_symbol(), budget)?,
            false => enumerate(self, budget)?,
        };
        let (steps, mut grammar) = (typed.steps_by_parent(), Forest::default());
        let (mut range, mut terms) = (Automaton::new(typed.output.clone()), Interner::default());
        typed.roots.iter().for_each(|&root| _ = terms.intern(grammar.leaf(Part::Output(root))));
        let roots = terms.len();
        // For each type, the last state that took over its steps.
        let mut taken = vec![None; typed.types().len()];
        while let Some(&term) = terms.values().get(range.states().len()) {
            let state = range.fresh_state(&format!("r{}", range.states().len()));
            range.set_final(state, state.index() < roots);
            budget.report("listing outputs", terms.len(), range.transitions().len());
            let mut todo = vec![term];
            while let Some(term) = todo.pop() {
                budget.check()?;
                match grammar.label(term) {
                    Part::Symbol(symbol) => {
                        let child = |&child: &Node| State::new(terms.intern(child));
                        let children: Few<State> =
                            grammar.children(term).iter().map(child).collect();
                        range.add_transition(symbol, &children, state);
                    }
                    Part::Output(ty) if taken[ty.index()].replace(state) != Some(state) => {
                        for &step in steps[ty.index()].iter().rev() {
                            let part = |op| match op {
                                Op::Symbol(symbol) => Part::Symbol(symbol),
                                Op::Call { child, .. } => {
                                    Part::Output(typed.children(step)[child as usize])
                                }
                                Op::Param(_) => unreachable!("the stage has no parameters"),
                            };
                            todo.push(grammar.import(
                                &typed.terms,
                                typed.sides(step)[0],
                                &mut Map::default(),
                                part,
                            ));
                        }
                    }
                    Part::Output(_) => {}
                }
            }
        }
        range.merge_bisimilar(budget)
    }

    /// Whether no state has parameters and no rule reads a child twice.
    pub fn is_linear(&self) -> bool {
        self.ranks.iter().all(|&rank| rank == 0) && self.summary().linear
    }

    /// The stage whose epsilon rules read a new unary symbol, which the look-ahead does not see. If
    /// it is linear it has the same outputs, also those of cycles, which inlining would cut.
    fn with_epsilon_as_symbol(&self) -> Stage {
        let (mut stage, mut name) = (self.clone(), "ε".to_owned());
        while stage.input().find(&name, 1).is_some() {
            name.push('\'');
        }
        let epsilon = stage.look_ahead.add_symbol(&name, 1);
        for state in stage.look_ahead.states() {
            stage.look_ahead.add_transition(epsilon, &[state], state);
        }
        stage.rules.iter_mut().for_each(|rule| _ = rule.symbol.get_or_insert(epsilon));
        stage
    }
}
