//! The lists of an element's attributes.
//!
//! Attributes stand in the order of their names, each present or left out, which takes two moves for
//! each. Those whose place can make a difference may instead stand anywhere.
//!
//! That loses no fault, though it does not give every order. An attribute that keeps its place is at
//! most copied under its own name. So a fault in the output concerns one such attribute at most, and
//! rests only on how that one and those that stand anywhere are ordered. Those orders are all there.

use super::types::{List, NodeType, Sequences};

/// Of more attributes that may stand anywhere, each may be missing or come many times. The real lists
/// are among those.
const MOST_TRACKED: usize = 6;

/// An attribute that an element may have.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Declared {
    pub(super) node: NodeType,
    pub(super) is_required: bool,
    pub(super) stands_anywhere: bool,
}

/// Adds the lists for some attributes, and returns the one at their start.
pub(super) fn add_lists(declared: &[Declared], absent: NodeType, to: &mut Vec<Sequences>) -> List {
    let (free, ordered): (Vec<Declared>, Vec<_>) =
        declared.iter().partition(|it| it.stands_anywhere);
    let tracked = if free.len() <= MOST_TRACKED { free.len() } else { 0 };
    let bit = |at: usize| if at < tracked { 1 << at } else { 0 };
    let required = (0..tracked).filter(|&at| free[at].is_required).map(bit).sum::<usize>();
    let last_required = ordered.iter().rposition(|it| it.is_required);
    let first = to.len();
    let list = |passed: usize, seen: usize| List::new(first + (passed << tracked | seen));
    for (passed, seen) in itertools::iproduct!(0..=ordered.len(), 0..1usize << tracked) {
        let mut moves = Vec::new();
        if let Some(next) = ordered.get(passed) {
            moves.push((next.node, list(passed + 1, seen)));
            let is_skippable = !next.is_required && passed + 1 < ordered.len();
            moves.extend(is_skippable.then(|| (absent, list(passed + 1, seen))));
        }
        let unseen = free.iter().enumerate().filter(|&(at, _)| seen & bit(at) == 0);
        moves.extend(unseen.map(|(at, it)| (it.node, list(passed, seen | bit(at)))));
        let may_end = last_required.is_none_or(|last| last < passed) && required & !seen == 0;
        to.push(Sequences { may_end, moves });
    }
    list(0, 0)
}
