//! Membership, by a subset construction that only follows the trees it is asked about.
//!
//! Sets of states are interned and steps between them memoized, so a tree costs one look-up per
//! distinct subtree, and each new step the transitions of its most selective child.

use treeshape_tree::raw::{Few, ListInterner, Lists, Node, to_u32};
use treeshape_tree::{Budget, Limit, Symbol, Tree};

use crate::index::Index;
use crate::{Automaton, State};

/// The deterministic version of an automaton, built on demand. Its states are numbers of sets.
#[derive(Clone, Debug)]
pub struct Subsets<'a> {
    automaton: &'a Automaton,
    uses: Index,
    constants: Lists<State>,
    sets: ListInterner<State>,
    /// The steps taken so far, each a symbol and then its children's sets.
    steps: ListInterner<u32>,
    results: Vec<u32>,
}

impl<'a> Subsets<'a> {
    /// The number of the empty set.
    pub const EMPTY: u32 = 0;

    /// Indexes the automaton.
    pub fn new(automaton: &'a Automaton) -> Self {
        let (uses, constants) = (Index::of_children(automaton), automaton.constants());
        let mut sets = ListInterner::default();
        sets.intern(&[]);
        Self {
            automaton,
            uses,
            constants,
            sets,
            steps: ListInterner::default(),
            results: Vec::new(),
        }
    }

    /// The states of a set, sorted.
    #[inline]
    pub fn states(&self, set: u32) -> &[State] {
        &self.sets[set as usize]
    }

    /// Whether a set holds a state.
    #[inline]
    pub fn contains(&self, set: u32, state: State) -> bool {
        self.states(set).binary_search(&state).is_ok()
    }

    /// Whether a set holds a final state.
    pub fn accepts(&self, set: u32) -> bool {
        self.states(set).iter().any(|&state| self.automaton.is_final(state))
    }

    /// The set that a node reaches if its children reach these sets.
    pub fn step(&mut self, symbol: Symbol, children: &[u32]) -> u32 {
        let key: Few<u32> = [to_u32(symbol.index())].iter().chain(children).copied().collect();
        let step = self.steps.intern(&key);
        if step == self.results.len() {
            let mut targets = self.targets(symbol, children);
            targets.sort_unstable();
            targets.dedup();
            self.results.push(to_u32(self.sets.intern(&targets)));
        }
        self.results[step]
    }

    fn targets(&self, symbol: Symbol, children: &[u32]) -> Vec<State> {
        let candidates = |at: usize| {
            let states = self.states(children[at]).iter();
            states.map(move |&state| self.uses.at(state, (symbol, to_u32(at))))
        };
        let cost = |&at: &usize| candidates(at).map(<[_]>::len).sum::<usize>();
        let Some(cheapest) = (0..children.len()).min_by_key(cost) else {
            return self.constants[symbol.index()].to_vec();
        };
        let rules = candidates(cheapest).flatten().map(|entry| self.automaton.rule(entry));
        rules
            .filter(|rule| children.iter().zip(rule.children).all(|(&s, &c)| self.contains(s, c)))
            .map(|rule| rule.target)
            .collect()
    }

    /// The set that each subtree reaches, by the index of its node in the tree's forest.
    pub fn of_nodes(&mut self, tree: &Tree, budget: &Budget) -> Result<Vec<u32>, Limit> {
        let symbols = self.automaton.alphabet().find_all(tree.alphabet());
        let mut sets = vec![Self::EMPTY; tree.root().index() + 1];
        for node in tree.nodes() {
            budget.check()?;
            if let Some(symbol) = symbols[tree.forest().label(node).index()] {
                let set = |child: &Node| sets[child.index()];
                let below: Few<u32> = tree.forest().children(node).iter().map(set).collect();
                sets[node.index()] = self.step(symbol, &below);
            }
        }
        Ok(sets)
    }

    /// Whether the automaton accepts a tree. What is learnt serves the next tree too.
    pub fn accepts_tree(&mut self, tree: &Tree, budget: &Budget) -> Result<bool, Limit> {
        let root = self.of_nodes(tree, budget)?[tree.root().index()];
        Ok(self.accepts(root))
    }
}

impl Automaton {
    /// Whether the tree can reach a final state. A tree with an unknown symbol cannot.
    pub fn accepts(&self, tree: &Tree, budget: &Budget) -> Result<bool, Limit> {
        Subsets::new(self).accepts_tree(tree, budget)
    }
}
