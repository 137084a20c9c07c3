//! Numbered pairs of states.

use treeshape_tree::raw::{Map, to_u32};

use crate::State;

/// A state of each of two automata.
pub(super) type Pair = (State, State);

/// Up to this many possible pairs, each has a place in an array.
const DENSE: usize = 1 << 22;

/// Numbers pairs in the order in which they are added.
pub(super) struct Pairs {
    list: Vec<Pair>,
    /// The number of each pair plus one, or zero, in rows of `width`. Empty if `sparse` is used.
    dense: Vec<u32>,
    width: usize,
    sparse: Map<Pair, u32>,
}

impl Pairs {
    /// No pairs of automata with so many states.
    pub(super) fn new(height: usize, width: usize) -> Self {
        let cells = height.checked_mul(width).filter(|&cells| cells <= DENSE).unwrap_or(0);
        Self { list: Vec::new(), dense: vec![0; cells], width, sparse: Map::default() }
    }

    #[inline]
    pub(super) fn find(&self, pair: Pair) -> Option<u32> {
        if self.dense.is_empty() {
            return self.sparse.get(&pair).copied();
        }
        self.dense[pair.0.index() * self.width + pair.1.index()].checked_sub(1)
    }

    /// Adds a pair, unless it is there.
    #[inline]
    pub(super) fn add(&mut self, pair: Pair) {
        if self.find(pair).is_some() {
            return;
        }
        if self.dense.is_empty() {
            self.sparse.insert(pair, to_u32(self.list.len()));
        } else {
            self.dense[pair.0.index() * self.width + pair.1.index()] = to_u32(self.list.len() + 1);
        }
        self.list.push(pair);
    }

    pub(super) fn list(&self) -> &[Pair] {
        &self.list
    }
}
