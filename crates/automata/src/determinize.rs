//! The subset construction, and minimization.
//!
//! Sets are visited in the order in which they are found, and a tuple of sets is built when its
//! newest member is visited. A tuple grows one child at a time, together with the transitions that
//! still fit it, so no tuple without a transition is ever completed: the cost follows the size of
//! the result, which can be exponential.

use treeshape_tree::raw::{Few, Interner, ListInterner, to_u32};
use treeshape_tree::{Budget, Limit, Symbol};

use crate::index::{Entry, Index};
use crate::raw::bisimulation;
use crate::{Automaton, State};

struct Construction<'a> {
    source: &'a Automaton,
    sets: ListInterner<State>,
    /// The visited sets that hold each state of the source.
    holders: Vec<Vec<State>>,
    result: Automaton,
}

impl Construction<'_> {
    fn add(&mut self, symbol: Symbol, children: &[State], mut targets: Vec<State>) {
        targets.sort_unstable();
        targets.dedup();
        let set = self.sets.intern(&targets);
        if set == self.result.states().len() {
            let state = self.result.fresh_state(&format!("s{set}"));
            self.result.set_final(state, targets.iter().any(|&one| self.source.is_final(one)));
        }
        self.result.add_transition(symbol, children, State::new(set));
    }

    /// Adds the transitions in which `newest` first occurs at the position that `uses` share.
    fn combine(&mut self, newest: State, uses: &[Entry], budget: &Budget) -> Result<(), Limit> {
        let (source, Entry { symbol, position, .. }) = (self.source, uses[0]);
        let rank = source.alphabet().rank(symbol);
        let mut tuple = vec![newest; rank];
        // Each item has a length of the tuple, its last member, and the transitions that fit it.
        let mut todo = vec![(0, newest, uses.iter().map(|entry| entry.transition).collect())];
        while let Some((length, last, fitting)) = todo.pop() {
            budget.check()?;
            let fitting: Few<u32> = fitting;
            if length > 0 {
                tuple[length - 1] = last;
            }
            if length == rank {
                let targets = fitting.iter().map(|&at| source.transition(at as usize).target);
                self.add(symbol, &tuple, targets.collect());
            } else if length == position as usize {
                todo.push((length + 1, newest, fitting));
            } else {
                let mut choices = Vec::new();
                for &at in &fitting {
                    budget.check()?;
                    let child = source.transition(at as usize).children[length];
                    let sets = self.holders[child.index()].iter().copied();
                    let sets = sets.filter(|&set| set != newest || length > position as usize);
                    choices.extend(sets.map(|set| (set, at)));
                }
                choices.sort_unstable();
                for group in choices.chunk_by(|one, other| one.0 == other.0).rev() {
                    todo.push((length + 1, group[0].0, group.iter().map(|&(_, at)| at).collect()));
                }
            }
        }
        Ok(())
    }
}

impl Automaton {
    /// A trimmed automaton for the same trees in which no two transitions have the same symbol and
    /// children. It can be exponentially larger.
    pub fn determinize(&self, budget: &Budget) -> Result<Automaton, Limit> {
        let _span = tracing::info_span!("determinize").entered();
        let source = &self.trim(budget)?;
        let mut subsets = Construction {
            source,
            sets: ListInterner::default(),
            holders: vec![Vec::new(); source.states().len()],
            result: Automaton::new(source.alphabet().clone()),
        };
        for (symbol, targets) in source.alphabet().symbols().zip(source.constants().iter()) {
            if !targets.is_empty() {
                subsets.add(symbol, &[], targets.to_vec());
            }
        }
        let (index, mut uses, mut next) = (Index::of_children(source), Vec::new(), 0);
        while next < subsets.sets.len() {
            budget.report("determinizing", subsets.sets.len(), subsets.result.transitions().len());
            uses.clear();
            for &member in &subsets.sets[next] {
                subsets.holders[member.index()].push(State::new(next));
                uses.extend_from_slice(index.all(member));
            }
            uses.sort_unstable();
            for group in uses.chunk_by(|one, other| one.key() == other.key()) {
                subsets.combine(State::new(next), group, budget)?;
            }
            next += 1;
        }
        Ok(subsets.result)
    }

    /// The deterministic automaton for the same trees with the fewest states. It has no sink: a
    /// tree that is part of no accepted tree reaches no state.
    pub fn minimize(&self, budget: &Budget) -> Result<Automaton, Limit> {
        let subsets = self.determinize(budget)?;
        let _span = tracing::info_span!("minimize").entered();
        // Read as a word automaton whose letters are transitions with one child left out, two
        // states are equivalent exactly if they are bisimilar. A letter is a prefix and a suffix of
        // the children, each numbered through its shorter one, so wide symbols cost no square.
        let (mut parts, mut moves) = (Interner::default(), Vec::new());
        let mut letters = Interner::default();
        for rule in subsets.transitions() {
            budget.check()?;
            let mut grow = |part: &mut u32, child: &State| {
                Some(std::mem::replace(part, to_u32(parts.intern((*part, *child)) + 1)))
            };
            let before: Few<u32> = rule.children.iter().scan(0, &mut grow).collect();
            let after: Few<u32> = rule.children.iter().rev().scan(0, &mut grow).collect();
            for ((child, before), after) in rule.children.iter().zip(before).zip(after.iter().rev())
            {
                let letter = to_u32(letters.intern((rule.symbol, before, *after)));
                moves.push((to_u32(child.index()), letter, [to_u32(rule.target.index())]));
            }
        }
        drop((parts, letters));
        let finality: Vec<u32> = subsets.states().map(|s| subsets.is_final(s).into()).collect();
        let classes = bisimulation(&finality, moves, budget)?;
        subsets.quotient(&classes, |class, _| format!("s{class}"), budget)
    }

    /// Merges the states of each class, and drops repeated transitions. Classes are numbered in
    /// the order of their first members, and `name` gets that number and member.
    pub(crate) fn quotient(
        &self,
        classes: &[u32],
        name: impl Fn(u32, State) -> String,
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
