//! Making an automaton smaller by downward simulation.
//!
//! A state *simulates* another if it can answer each transition to the other with one of the same
//! symbol whose children simulate the other's; it then accepts every tree of the other. So the
//! states that simulate `q` are those that every transition to `q` reaches when each child stands
//! for the set that simulates it. The greatest solution is found from the leaves, on [`Subsets`]:
//! each set starts as what one tree reaches, and only shrinks.
//!
//! States that simulate each other are merged (Abdulla, Bouajjani, Holík, Kaati and Vojnar), and a
//! transition is dropped if another to the same state has children that simulate its own (Almeida,
//! Holík and Mayr). Bisimilar states are merged first, which is much cheaper. The sets take at most
//! states² bits at a time.

use std::collections::VecDeque;

use treeshape_tree::raw::{Few, Interner, to_u32};
use treeshape_tree::{Budget, Limit};

use crate::raw::{Subsets, bisimulation};
use crate::sides::Sides;
use crate::{Automaton, State};

/// For each state of a trimmed automaton, the set of states that simulate it.
fn simulation(subsets: &mut Subsets<'_>, budget: &Budget) -> Result<Vec<u32>, Limit> {
    let sides = subsets.sides().clone();
    let uses = sides.by_child();
    // No set is empty in the end, as a state simulates itself. Until then it means "no tree yet".
    let mut above = vec![Subsets::EMPTY; sides.states()];
    let mut todo: VecDeque<usize> = sides.constants().collect();
    let mut queued = vec![false; sides.len()];
    while let Some(side) = todo.pop_front() {
        budget.check()?;
        queued[side] = false;
        let children: Few<u32> = sides.children[side].iter().map(|c| above[c.index()]).collect();
        if children.contains(&Subsets::EMPTY) {
            continue;
        }
        let reached = subsets.step(sides.symbols[side], &children);
        for &target in &sides.targets[side] {
            let old = above[target.index()];
            let new = if old == Subsets::EMPTY { reached } else { subsets.common(old, reached) };
            if new != old {
                above[target.index()] = new;
                let stale = uses.all(target).iter().map(|entry| entry.side());
                todo.extend(stale.filter(|&side| !std::mem::replace(&mut queued[side], true)));
            }
        }
    }
    Ok(above)
}

impl Automaton {
    /// An automaton for the same trees that is no larger, and often much smaller, found in
    /// polynomial time. It stays nondeterministic, and its states keep their names.
    pub fn reduce(&self, budget: &Budget) -> Result<Automaton, Limit> {
        let _span = tracing::info_span!("reduce").entered();
        let source = self.trim(budget)?.merge_bisimilar(budget)?;
        budget.report("reducing", source.states().len(), source.transitions().len());
        source.reserve_indexes(budget)?;
        let mut subsets = Subsets::new(&source);
        let above = simulation(&mut subsets, budget)?;
        // Two states simulate each other exactly if the same states simulate them.
        let mut numbers = Interner::default();
        let classes: Vec<u32> = above.iter().map(|&set| to_u32(numbers.intern(set))).collect();
        let mut members = Vec::new();
        let name = |_, first: State| {
            members.push(first);
            source.state_name(first).to_owned()
        };
        let merged = source.quotient(&classes, name, budget)?;
        let simulates = |large: State, small: State| {
            subsets.contains(numbers[small.index()], members[large.index()])
        };
        merged.without_simulated(simulates, budget)?.trim(budget)
    }

    /// Drops the transitions and final marks that others make needless. `simulates` is a partial
    /// order.
    fn without_simulated(
        &self,
        simulates: impl Fn(State, State) -> bool,
        budget: &Budget,
    ) -> Result<Automaton, Limit> {
        let mut pruned = Automaton::new(self.alphabet().clone());
        let finals: Vec<State> = self.final_states().collect();
        for state in self.states() {
            budget.check()?;
            pruned.copy_state(self, state);
            if self.is_final(state) && finals.iter().any(|&f| f != state && simulates(f, state)) {
                pruned.set_final(state, false);
            }
        }
        let sides = Sides::within(self, budget)?;
        let by_target = sides.by_target();
        for rule in self.transitions() {
            budget.check()?;
            let covers = |other: &[State]| {
                other != rule.children
                    && other
                        .iter()
                        .zip(rule.children)
                        .all(|(&large, &small)| simulates(large, small))
            };
            let rivals = by_target.at(rule.target, (rule.symbol, 0));
            if !rivals.iter().any(|rival| covers(&sides.children[rival.side()])) {
                pruned.add_transition(rule.symbol, rule.children, rule.target);
            }
        }
        Ok(pruned)
    }

    /// Merges the states that are bisimilar downward, and so accept the same trees.
    #[doc(hidden)]
    pub fn merge_bisimilar(&self, budget: &Budget) -> Result<Automaton, Limit> {
        let number = |state: &State| to_u32(state.index());
        let moves = self.transitions().map(|rule| {
            (number(&rule.target), to_u32(rule.symbol.index()), rule.children.iter().map(number))
        });
        let classes = bisimulation(&vec![0; self.states().len()], moves, budget)?;
        self.quotient(&classes, |_, first| self.state_name(first).to_owned(), budget)
    }

    /// Merges the states of each class, and drops repeated transitions. Classes are numbered in
    /// the order of their first members, and `name` gets that number and member.
    pub(crate) fn quotient(
        &self,
        classes: &[u32],
        mut name: impl FnMut(u32, State) -> String,
        budget: &Budget,
    ) -> Result<Automaton, Limit> {
        let mut merged = Automaton::new(self.alphabet().clone());
        let class = |state: &State| State::new(classes[state.index()] as usize);
        for state in self.states() {
            if class(&state).index() == merged.states().len() {
                merged.fresh_state(&name(classes[state.index()], state));
            }
            if self.is_final(state) {
                merged.set_final(class(&state), true);
            }
        }
        for rule in self.transitions() {
            budget.check()?;
            let children: Few<State> = rule.children.iter().map(class).collect();
            merged.add_transition(rule.symbol, &children, class(&rule.target));
        }
        merged.drop_repeats(budget)?;
        Ok(merged)
    }
}
