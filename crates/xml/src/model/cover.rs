//! Trees of an automaton to try as witnesses: a lightest one through each transition, random ones, and
//! larger ones that take many transitions each.
//!
//! Symbols weigh what they add to a document, so neither the ends of lists nor attributes that are
//! left out count, and a guessed value counts much. Two runs of Dijkstra's algorithm give the lightest
//! tree of each state and its lightest context.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;
use treeshape_automata::{Automaton, State};
use treeshape_tree::raw::{Few, Forest, Lists, Node};
use treeshape_tree::{Budget, Limit, Symbol};

use super::domain::Domain;
use crate::document::NodeKind;

/// Which transitions come first.
#[derive(Clone, Copy)]
pub(crate) enum Order<'a> {
    Lightest,
    /// One for each symbol.
    EachSymbol,
    /// Those at which a transducer stops reading, since a fault shows there. It reads these states.
    Ends(&'a [bool]),
}

/// The weight of a context, and the transition and child at which it ends, unless it is empty.
type Context = (u64, Option<(usize, usize)>);

/// The transitions that the [tours](Cover::tour) so far have taken.
pub(crate) struct Taken {
    transitions: Vec<bool>,
    /// For each state, how many of its first transitions are known to be taken.
    passed: Vec<usize>,
}

pub(crate) struct Cover<'a> {
    automaton: &'a Automaton,
    weights: Vec<u64>,
    pub(crate) forest: Forest<Symbol>,
    /// For each state, its lightest tree.
    trees: Vec<Option<(u64, Node)>>,
    /// For each state, the transitions to it whose children have trees.
    below: Lists<usize>,
    /// For each state, its lightest context.
    contexts: Vec<Option<Context>>,
}

impl<'a> Cover<'a> {
    /// The automaton has the symbols of the domain.
    pub(crate) fn new(
        automaton: &'a Automaton,
        domain: &Domain,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let weight = |symbol| {
            let input = domain.input(symbol)?;
            let is_remark = matches!(
                domain.grammar.describe(input.node).kind?,
                NodeKind::Comment | NodeKind::Instruction
            );
            Some(2 + u64::from(is_remark) + if input.example.is_guess { 100 } else { 0 })
        };
        let (weights, states) = (
            automaton.alphabet().symbols().map(|it| weight(it).unwrap_or(0)),
            automaton.states().len(),
        );
        let (forest, below) = Default::default();
        let mut cover = Self {
            automaton,
            weights: weights.collect(),
            forest,
            trees: vec![None; states],
            below,
            contexts: vec![None; states],
        };
        cover.find_trees(budget)?;
        let live = (0..automaton.transitions().len()).filter(|&it| cover.weight(it).is_some());
        cover.below =
            Lists::grouped(states, live.map(|it| (automaton.transition(it).target.index(), it)));
        cover.find_contexts(budget)?;
        Ok(cover)
    }

    /// The weight of the lightest tree that ends with a transition.
    fn weight(&self, transition: usize) -> Option<u64> {
        let rule = self.automaton.transition(transition);
        let own = self.weights[rule.symbol.index()];
        rule.children
            .iter()
            .try_fold(own, |sum, child| Some(sum.saturating_add(self.trees[child.index()]?.0)))
    }

    fn lightest_children(&self, transition: usize) -> Few<Node> {
        let children = self.automaton.transition(transition).children.iter();
        children.filter_map(|child| Some(self.trees[child.index()]?.1)).collect()
    }

    fn find_trees(&mut self, budget: &Budget) -> Result<(), Limit> {
        let transitions = self.automaton.transitions().enumerate();
        let uses = transitions
            .clone()
            .flat_map(|(at, rule)| rule.children.iter().map(move |it| (it.index(), at)));
        let uses = Lists::grouped(self.trees.len(), uses);
        let mut ready: BinaryHeap<_> =
            transitions.filter_map(|(at, _)| Some(Reverse((self.weight(at)?, at)))).collect();
        while let Some(Reverse((weight, transition))) = ready.pop() {
            budget.check()?;
            let rule = self.automaton.transition(transition);
            if self.trees[rule.target.index()].is_none() {
                let tree = self.forest.add(rule.symbol, &self.lightest_children(transition));
                self.trees[rule.target.index()] = Some((weight, tree));
                let open = uses[rule.target.index()].iter().filter(|&&it| {
                    self.trees[self.automaton.transition(it).target.index()].is_none()
                });
                ready.extend(open.filter_map(|&it| Some(Reverse((self.weight(it)?, it)))));
            }
        }
        Ok(())
    }

    fn find_contexts(&mut self, budget: &Budget) -> Result<(), Limit> {
        let mut ready: BinaryHeap<_> =
            self.automaton.final_states().map(|it| Reverse((0u64, it, None))).collect();
        while let Some(Reverse((weight, state, place))) = ready.pop() {
            budget.check()?;
            if self.contexts[state.index()].is_some() {
                continue;
            }
            self.contexts[state.index()] = Some((weight, place));
            for &transition in &self.below[state.index()] {
                let tree = self.weight(transition).expect("only transitions with trees are listed");
                let whole = weight.saturating_add(tree);
                let children = self.automaton.transition(transition).children.iter().enumerate();
                for (at, &child) in children.filter(|it| self.contexts[it.1.index()].is_none()) {
                    let own = self.trees[child.index()].map_or(0, |tree| tree.0);
                    ready.push(Reverse((
                        whole.saturating_sub(own).max(weight),
                        child,
                        Some((transition, at)),
                    )));
                }
            }
        }
        Ok(())
    }

    /// The transitions that some accepted tree takes, those of light trees first but for an order.
    pub(crate) fn transitions(&self, order: Order<'_>) -> Vec<usize> {
        let weighed = self.below.items().iter().filter_map(|&transition| {
            let context = self.contexts[self.automaton.transition(transition).target.index()]?;
            Some((context.0.saturating_add(self.weight(transition)?), transition))
        });
        let mut is_met = vec![false; self.weights.len()];
        let ranked = weighed.sorted_unstable().map(|(_, transition)| {
            let rule = self.automaton.transition(transition);
            let rank = match order {
                Order::Lightest => 0,
                Order::EachSymbol => {
                    u8::from(std::mem::replace(&mut is_met[rule.symbol.index()], true))
                }
                Order::Ends(is_read) if !is_read[rule.target.index()] => 2,
                Order::Ends(is_read) => {
                    u8::from(rule.children.iter().any(|it| is_read[it.index()]))
                }
            };
            (rank, transition)
        });
        ranked.sorted_by_key(|it| it.0).map(|it| it.1).collect()
    }

    /// A lightest accepted tree that takes one of the [`transitions`](Self::transitions).
    pub(crate) fn through(&mut self, transition: usize) -> Node {
        self.around(transition, |cover, state| cover.trees[state.index()].map(|tree| tree.1))
    }

    /// Like [`through`](Self::through), with a few random transitions in the subtrees.
    pub(crate) fn randomly_through(
        &mut self,
        transition: usize,
        random: &mut fastrand::Rng,
    ) -> Node {
        self.around(transition, |cover, state| cover.random(state, random.u32(0..7), random))
    }

    pub(crate) fn nothing_taken(&self) -> Taken {
        let transitions = vec![false; self.automaton.transitions().len()];
        Taken { transitions, passed: vec![0; self.trees.len()] }
    }

    /// Like [`through`](Self::through), with up to `length` more transitions that have not been taken.
    /// `None` if this one has.
    pub(crate) fn tour(
        &mut self,
        transition: usize,
        mut length: usize,
        taken: &mut Taken,
    ) -> Option<Node> {
        if std::mem::replace(&mut taken.transitions[transition], true) {
            return None;
        }
        Some(self.around(transition, |cover, state| cover.untaken(state, &mut length, taken)))
    }

    fn untaken(&mut self, state: State, length: &mut usize, taken: &mut Taken) -> Option<Node> {
        let passed = &mut taken.passed[state.index()];
        let rest = &self.below[state.index()][*passed..];
        *passed += rest.iter().take_while(|&&it| taken.transitions[it]).count();
        let Some(&transition) = self.below[state.index()].get(*passed).filter(|_| *length > 0)
        else {
            return Some(self.trees[state.index()]?.1);
        };
        taken.transitions[transition] = true;
        *length -= 1;
        let rule = self.automaton.transition(transition);
        let children: Option<Few<_>> =
            rule.children.iter().map(|&it| self.untaken(it, length, taken)).collect();
        Some(self.forest.add(rule.symbol, &children?))
    }

    fn random(&mut self, state: State, height: u32, random: &mut fastrand::Rng) -> Option<Node> {
        let Some(height) = height.checked_sub(1) else { return Some(self.trees[state.index()]?.1) };
        // The lighter of two keeps guesses and large required parts rare.
        let [one, other] = [0, 1].map(|_| random.choice(&self.below[state.index()]).copied());
        let is_huge = |transition| {
            self.weight(transition) > self.trees[state.index()].map(|it| it.0.saturating_add(60))
        };
        let rule = self.automaton.transition(if is_huge(one?) { other? } else { one? });
        let children: Option<Few<_>> =
            rule.children.iter().map(|&it| self.random(it, height, random)).collect();
        Some(self.forest.add(rule.symbol, &children?))
    }

    /// The tree along the lightest path to a transition, with subtrees for the states beside it.
    fn around(
        &mut self,
        mut transition: usize,
        mut subtree: impl FnMut(&mut Self, State) -> Option<Node>,
    ) -> Node {
        let mut inner = None;
        loop {
            let (rule, mut children) =
                (self.automaton.transition(transition), self.lightest_children(transition));
            for (at, (child, &state)) in children.iter_mut().zip(rule.children).enumerate() {
                let given = inner.filter(|&(place, _)| place == at).map(|(_, tree)| tree);
                *child = given.or_else(|| subtree(self, state)).unwrap_or(*child);
            }
            let tree = self.forest.add(rule.symbol, &children);
            let Some((_, Some((above, at)))) = self.contexts[rule.target.index()] else {
                return tree;
            };
            (transition, inner) = (above, Some((at, tree)));
        }
    }
}
