//! A regular set of trees, as a top-down automaton whose transitions are computed on demand.
//!
//! The preimage of a schema under a stage can have millions of transitions, of which the stage before
//! it asks for a few thousand.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use itertools::Itertools;
use treeshape_automata::{Automaton, State};
use treeshape_tree::raw::{Few, Lists, Map, Set};
use treeshape_tree::{Alphabet, Budget, Limit, Symbol};

use super::allowance::Allowance;
use super::top_down::{ANY, TopDown};

/// The states of the children in one transition.
pub(crate) type Children = Few<u32>;

/// What computes the transitions of a [`Language`]. States are dense numbers, and it is never asked
/// about [`ANY`].
pub(crate) trait Source {
    /// The symbols for which a state may have a transition.
    fn symbols(&self, state: u32) -> Result<Vec<Symbol>, Limit>;

    /// The transitions below a state and a symbol.
    fn transitions(
        &mut self,
        state: u32,
        symbol: Symbol,
        allowance: &Allowance<'_>,
    ) -> Result<Vec<Children>, Limit>;

    /// A guess at the height of a state's lowest tree. It only orders the exploration.
    fn height(&self, _state: u32) -> u32 {
        0
    }
}

impl Source for TopDown {
    fn symbols(&self, state: u32) -> Result<Vec<Symbol>, Limit> {
        Ok(self.moves(state).iter().map(|it| it.0).dedup().collect())
    }

    fn transitions(
        &mut self,
        state: u32,
        symbol: Symbol,
        _: &Allowance<'_>,
    ) -> Result<Vec<Children>, Limit> {
        Ok(self.below(state, symbol).map(|list| self.children(list).into()).collect())
    }
}

/// Pairs of states that may accept a common tree. No other two do.
pub(super) struct Overlaps(Set<(u32, u32)>);

impl Overlaps {
    pub(super) fn has(&self, one: u32, other: u32) -> bool {
        one == other || one.min(other) == ANY || self.0.contains(&(one.min(other), one.max(other)))
    }
}

/// A set of trees, and the transitions that have been asked for so far.
pub(crate) struct Language<'a> {
    alphabet: Alphabet,
    roots: Vec<u32>,
    source: Box<dyn Source + 'a>,
    /// Where the transitions of a state and a symbol lie in `heads` and `children`.
    known: Map<(u32, Symbol), Range<usize>>,
    heads: Vec<(u32, Symbol)>,
    children: Lists<u32>,
    /// The states that [`explore`](Self::explore) has yet to visit, each after the height of a tree
    /// through it and its depth in that tree.
    frontier: BinaryHeap<Reverse<(u32, u32, u32)>>,
    met: Set<u32>,
}

impl<'a> Language<'a> {
    pub(crate) fn new(alphabet: Alphabet, roots: Vec<u32>, source: impl Source + 'a) -> Self {
        let (known, heads, children, frontier) = Default::default();
        let (source, met) = (Box::new(source), Set::from_iter([ANY]));
        let mut language = Self { alphabet, roots, source, known, heads, children, frontier, met };
        language.roots.clone().into_iter().for_each(|root| language.meet(root, 0));
        language
    }

    /// The trees of an automaton.
    pub(crate) fn of(automaton: &Automaton, budget: &Budget) -> Result<Self, Limit> {
        let source = TopDown::new(automaton, budget)?;
        Ok(Self::new(automaton.alphabet().clone(), source.roots().to_vec(), source))
    }

    /// All trees over an alphabet.
    pub(crate) fn everything(alphabet: &Alphabet, budget: &Budget) -> Result<Self, Limit> {
        let source = TopDown::new(&Automaton::default(), budget)?;
        Ok(Self::new(alphabet.clone(), vec![ANY], source))
    }

    pub(super) fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    pub(super) fn roots(&self) -> &[u32] {
        &self.roots
    }

    /// The numbers of the transitions below a state and a symbol.
    pub(super) fn transitions(
        &mut self,
        state: u32,
        symbol: Symbol,
        allowance: &Allowance<'_>,
    ) -> Result<Range<usize>, Limit> {
        if let Some(known) = self.known.get(&(state, symbol)) {
            return Ok(known.clone());
        }
        let found = match state {
            ANY => vec![Few::from_elem(ANY, self.alphabet.rank(symbol))],
            _ => self.source.transitions(state, symbol, allowance)?,
        };
        let numbers = self.heads.len()..self.heads.len() + found.len();
        self.heads.resize(numbers.end, (state, symbol));
        found.into_iter().for_each(|children| _ = self.children.push(children));
        self.known.insert((state, symbol), numbers.clone());
        Ok(numbers)
    }

    /// The children in a transition.
    pub(super) fn children(&self, transition: usize) -> &[u32] {
        &self.children[transition]
    }

    /// The number of transitions that are known.
    pub(super) fn size(&self) -> usize {
        self.heads.len()
    }

    /// Computes transitions, those of low trees first, until all or more than `most` are known. Says
    /// whether all are. After an error it can be called again.
    pub(super) fn explore(
        &mut self,
        most: usize,
        allowance: &Allowance<'_>,
    ) -> Result<bool, Limit> {
        while let Some(&Reverse((_, depth, state))) = self.frontier.peek() {
            if self.size() > most {
                return Ok(false);
            }
            allowance.budget.report("listing the preimage", self.met.len(), self.size());
            let mut below = Vec::new();
            for symbol in self.source.symbols(state)? {
                allowance.budget.check()?;
                let numbers = self.transitions(state, symbol, allowance)?;
                below.extend(numbers.flat_map(|number| &self.children[number]));
            }
            self.frontier.pop();
            below.into_iter().for_each(|child| self.meet(child, depth + 1));
        }
        Ok(true)
    }

    fn meet(&mut self, state: u32, depth: u32) {
        if self.met.insert(state) {
            let height = depth.saturating_add(self.source.height(state));
            self.frontier.push(Reverse((height, depth, state)));
        }
    }

    /// The pairs of states that accept a common tree, if the language has at most so many
    /// transitions and they are easy to compute.
    pub(super) fn overlaps(
        &mut self,
        most: usize,
        budget: &Budget,
    ) -> Result<Option<Overlaps>, Limit> {
        if Allowance::attempt(most as u64, budget, |turn| self.explore(most, turn))? != Some(true) {
            return Ok(None);
        }
        let numbered = self.heads.iter().enumerate().map(|(number, head)| (head.1.index(), number));
        let by_symbol = Lists::grouped(self.alphabet.len(), numbered);
        let (mut found, mut before) = (Overlaps(Set::default()), None);
        while before.replace(found.0.len()) != Some(found.0.len()) {
            // Exploring starts at the root, so trees come together sooner backwards.
            for (&one, &other) in
                by_symbol.iter().flat_map(|it| it.iter().rev().tuple_combinations())
            {
                budget.check()?;
                let mut children = self.children[one].iter().zip(&self.children[other]);
                if children.all(|(&one, &other)| found.has(one, other)) {
                    let (one, other) = (self.heads[one].0, self.heads[other].0);
                    found.0.insert((one.min(other), one.max(other)));
                }
            }
        }
        Ok(Some(found))
    }

    /// The automaton of the known transitions, not trimmed. It accepts a part of the set, and the
    /// whole once [`explore`](Self::explore) says so.
    pub(crate) fn automaton(&self, budget: &Budget) -> Result<Automaton, Limit> {
        Ok(self.automaton_with_heights(budget)?.0)
    }

    /// The same, with the source's [guess](Source::height) for each of its states.
    pub(super) fn automaton_with_heights(
        &self,
        budget: &Budget,
    ) -> Result<(Automaton, Vec<u32>), Limit> {
        let mut automaton = Automaton::new(self.alphabet.clone());
        let mut states = Map::from_iter([(ANY, automaton.add_universal_state())]);
        let mut state = |automaton: &mut Automaton, number: u32| {
            let name = states.len() - 1;
            *states.entry(number).or_insert_with(|| automaton.fresh_state(&format!("t{name}")))
        };
        for &root in &self.roots {
            let root = state(&mut automaton, root);
            automaton.set_final(root, true);
        }
        let transitions = self.heads.iter().zip(self.children.iter());
        for (&(target, symbol), children) in transitions.filter(|(head, _)| head.0 != ANY) {
            budget.check()?;
            let target = state(&mut automaton, target);
            let children: Few<State> = children.iter().map(|&c| state(&mut automaton, c)).collect();
            automaton.add_transition(symbol, &children, target);
        }
        let mut heights = vec![0; states.len()];
        for (number, state) in states.into_iter().filter(|it| it.0 != ANY) {
            heights[state.index()] = self.source.height(number);
        }
        Ok((automaton, heights))
    }
}
