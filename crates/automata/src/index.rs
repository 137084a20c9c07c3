//! Finding transitions by their target or by one of their children.

use treeshape_tree::Symbol;
use treeshape_tree::raw::{Lists, to_u32};

use crate::{Automaton, State};

/// An occurrence of a state in a transition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Entry {
    pub symbol: Symbol,
    /// Which child the state is, or 0 in an index of targets.
    pub position: u32,
    pub transition: u32,
}

impl Entry {
    #[inline]
    pub(crate) fn key(&self) -> (Symbol, u32) {
        (self.symbol, self.position)
    }
}

/// The occurrences of each state, sorted by symbol and position.
#[derive(Clone, Debug)]
pub(crate) struct Index(Lists<Entry>);

impl Index {
    /// Where each state is the target.
    pub(crate) fn of_targets(automaton: &Automaton) -> Self {
        let entries = (0..).zip(automaton.transitions()).map(|(transition, rule)| {
            (rule.target.index(), Entry { symbol: rule.symbol, position: 0, transition })
        });
        Self::sorted(Lists::grouped(automaton.states().len(), entries))
    }

    /// Where each state is a child.
    pub(crate) fn of_children(automaton: &Automaton) -> Self {
        let entries = (0..).zip(automaton.transitions()).flat_map(|(transition, rule)| {
            rule.children.iter().enumerate().map(move |(at, child)| {
                (child.index(), Entry { symbol: rule.symbol, position: to_u32(at), transition })
            })
        });
        Self::sorted(Lists::grouped(automaton.states().len(), entries))
    }

    fn sorted(mut lists: Lists<Entry>) -> Self {
        (0..lists.len()).for_each(|state| lists[state].sort_by_key(Entry::key));
        Self(lists)
    }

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

impl Automaton {
    /// The transition that an entry of one of its indexes stands for.
    #[inline]
    pub(crate) fn rule(&self, entry: &Entry) -> crate::Transition<'_> {
        self.transition(entry.transition as usize)
    }

    /// The states that each constant reaches, by symbol.
    pub(crate) fn constants(&self) -> Lists<State> {
        let leaves = self.transitions().filter(|rule| rule.children.is_empty());
        Lists::grouped(self.alphabet().len(), leaves.map(|rule| (rule.symbol.index(), rule.target)))
    }
}
