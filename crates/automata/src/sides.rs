//! The transitions of an automaton, grouped by their left sides and indexed by their states.
//!
//! In a nondeterministic automaton many transitions share a symbol and children. Every search works
//! on these *sides*, which are sorted, so those of one symbol or one first child are neighbours.

use std::ops::Range;

use treeshape_tree::raw::{Lists, to_u32};
use treeshape_tree::{Budget, Limit, Symbol};

use crate::{Automaton, State};

/// The distinct left sides of an automaton, sorted by symbol and then by children.
#[derive(Clone, Debug)]
pub(crate) struct Sides {
    pub symbols: Vec<Symbol>,
    pub children: Lists<State>,
    /// The states that each side reaches, sorted.
    pub targets: Lists<State>,
    states: usize,
}

impl Sides {
    /// Like [`new`](Self::new), but only if the sides and their indexes fit the budget.
    pub(crate) fn within(automaton: &Automaton, budget: &Budget) -> Result<Self, Limit> {
        automaton.reserve_indexes(budget).map(|()| Self::new(automaton))
    }

    pub(crate) fn new(automaton: &Automaton) -> Self {
        // The first two children are packed into a number, which settles nearly every comparison.
        let keyed = (0u32..).zip(automaton.transitions()).map(|(at, rule)| {
            let child = |at: usize| rule.children.get(at).map_or(0, |child| child.index() as u64);
            (rule.symbol.index(), (child(0) << 32 | child(1), rule.target, at))
        });
        let mut by_symbol = Lists::grouped(automaton.alphabet().len(), keyed);
        let (children, targets) = (Lists::default(), Lists::default());
        let states = automaton.states().len();
        let mut sides = Self { symbols: Vec::new(), children, targets, states };
        let below = |rule: &(u64, State, u32)| automaton.transition(rule.2 as usize).children;
        for symbol in automaton.alphabet().symbols() {
            let (rules, wide) =
                (&mut by_symbol[symbol.index()], automaton.alphabet().rank(symbol) > 2);
            if wide {
                rules.sort_unstable_by_key(|rule| (rule.0, below(rule), rule.1));
            } else {
                rules
                    .sort_unstable_by_key(|rule| u128::from(rule.0) << 32 | rule.1.index() as u128);
            }
            for side in rules.chunk_by(|a, b| a.0 == b.0 && (!wide || below(a) == below(b))) {
                sides.symbols.push(symbol);
                sides.children.push(below(&side[0]).iter().copied());
                sides.targets.push(side.chunk_by(|a, b| a.1 == b.1).map(|same| same[0].1));
            }
        }
        sides
    }

    pub(crate) fn len(&self) -> usize {
        self.symbols.len()
    }

    /// The number of states of the automaton.
    pub(crate) fn states(&self) -> usize {
        self.states
    }

    /// The sides of one symbol.
    pub(crate) fn of_symbol(&self, symbol: Symbol) -> Range<usize> {
        let start = self.symbols.partition_point(|&other| other < symbol);
        start..self.symbols.partition_point(|&other| other <= symbol)
    }

    /// The sides without children.
    pub(crate) fn constants(&self) -> impl Iterator<Item = usize> {
        (0..self.len()).filter(|&side| self.children[side].is_empty())
    }

    /// The sides that reach each state.
    pub(crate) fn by_target(&self) -> Index {
        let entries = (0..self.len()).flat_map(|side| {
            let entry = Entry { symbol: self.symbols[side], position: 0, side: to_u32(side) };
            self.targets[side].iter().map(move |target| (target.index(), entry))
        });
        Index(Lists::grouped(self.states, entries))
    }

    /// The sides in which each state is a child.
    pub(crate) fn by_child(&self) -> Index {
        let mut entries = Vec::with_capacity(self.children.items().len());
        let mut start = 0;
        for same in self.symbols.chunk_by(|one, other| one == other) {
            for at in 0..self.children[start].len() {
                entries.extend((start..start + same.len()).map(|side| {
                    let entry = Entry { symbol: same[0], position: to_u32(at), side: to_u32(side) };
                    (self.children[side][at], entry)
                }));
            }
            start += same.len();
        }
        Index(Lists::grouped(self.states, entries.iter().map(|&(child, at)| (child.index(), at))))
    }
}

impl Automaton {
    /// Fails unless there is room for a few indexes of the transitions.
    pub(crate) fn reserve_indexes(&self, budget: &Budget) -> Result<(), Limit> {
        let bytes = 64 * self.transitions().len() as u64;
        if bytes < 1 << 22 { budget.check() } else { budget.reserve(bytes) }
    }
}

/// An occurrence of a state in a side.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Entry {
    pub symbol: Symbol,
    /// Which child the state is, or 0 if it is a target.
    pub position: u32,
    pub side: u32,
}

impl Entry {
    #[inline]
    pub(crate) fn key(&self) -> (Symbol, u32) {
        (self.symbol, self.position)
    }

    #[inline]
    pub(crate) fn side(&self) -> usize {
        self.side as usize
    }
}

/// The occurrences of each state, sorted.
#[derive(Clone, Debug)]
pub(crate) struct Index(Lists<Entry>);

impl Index {
    /// All occurrences of a state.
    #[inline]
    pub(crate) fn all(&self, state: State) -> &[Entry] {
        &self.0[state.index()]
    }

    /// The occurrences of a state under one symbol, at one position.
    #[inline]
    pub(crate) fn at(&self, state: State, key: (Symbol, u32)) -> &[Entry] {
        let all = self.all(state);
        let from = &all[all.partition_point(|entry| entry.key() < key)..];
        &from[..from.partition_point(|entry| entry.key() == key)]
    }
}
