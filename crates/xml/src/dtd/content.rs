//! The sequences of children that a content model allows.

/// A minimal deterministic automaton over the indexes of a DTD's elements. State 0 starts, and every
/// other state lies on the way to a final one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ContentAutomaton {
    pub(super) states: Vec<State>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct State {
    pub(super) is_final: bool,
    pub(super) moves: Vec<(u32, u32)>,
}

impl ContentAutomaton {
    /// The number of states, at least 1.
    pub(crate) fn len(&self) -> usize {
        self.states.len()
    }

    pub(crate) fn is_final(&self, state: u32) -> bool {
        self.states[state as usize].is_final
    }

    /// The elements that may come next, in order, each with the state after it.
    pub(crate) fn moves(&self, state: u32) -> &[(u32, u32)] {
        &self.states[state as usize].moves
    }

    pub(crate) fn step(&self, state: u32, element: u32) -> Option<u32> {
        let moves = self.moves(state);
        moves.binary_search_by_key(&element, |&(on, _)| on).ok().map(|at| moves[at].1)
    }
}
