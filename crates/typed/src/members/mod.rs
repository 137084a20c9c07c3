//! The states of a stage as one alternating automaton, whose states are the *members* of types.
//!
//! A *writer* is a transducer state whose output is used. A *checker* only needs a run: a state of
//! the look-ahead, or a bottom-up state on a subtree that is dropped. A move reads a symbol and asks
//! members of the children, so both directions of transducer look alike from here on. Moves that
//! differ in nothing, as many do once labels are erased, are kept once. Linear in the stage.

mod compile;
mod numbered;

use std::sync::OnceLock;

use treeshape_tree::raw::{Few, Forest, Lists, Node};
use treeshape_tree::{Alphabet, Budget, Limit, Symbol};

use crate::form::{Op, Slot};
use crate::overlaps::{Children, FEW_TRANSITIONS, Overlaps, Transition, Trie};

/// A writer or a checker. Writers have the smaller numbers.
pub type Member = u32;

/// Whether output symbols keep their names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Labels {
    /// They do.
    Kept,
    /// Only their ranks count.
    Erased,
}

/// A member that a move asks of a child.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ask {
    /// The child, counted from 0.
    pub child: u32,
    /// The member.
    pub member: Member,
}

/// A rule or an automaton transition.
#[derive(Clone, Copy, Debug)]
pub struct Move {
    /// The symbol that it reads.
    pub symbol: Symbol,
    /// What a writer writes, in [`Members::templates`].
    pub template: Node,
    asks: [u32; 2],
}

/// The members of one stage, or of two that read the same input.
#[derive(Debug, Default)]
pub struct Members {
    input: Alphabet,
    output: Alphabet,
    writers: Vec<Slot>,
    roots: Vec<Few<Member>>,
    templates: Forest<Op>,
    moves: Lists<Move>,
    asks: Vec<Ask>,
    /// Computed when two long lists of moves are first paired.
    overlaps: OnceLock<Overlaps>,
}

impl Members {
    /// The input alphabet.
    #[inline]
    pub fn input(&self) -> &Alphabet {
        &self.input
    }

    /// The output alphabet.
    #[inline]
    pub fn output(&self) -> &Alphabet {
        &self.output
    }

    /// The slot that each writer fills.
    #[inline]
    pub fn writers(&self) -> &[Slot] {
        &self.writers
    }

    /// The sorted sets of members that a whole input may be given.
    #[inline]
    pub fn roots(&self) -> &[Few<Member>] {
        &self.roots
    }

    /// Right-hand sides, in which the `slot` of a call is its place among the move's asks.
    #[inline]
    pub fn templates(&self) -> &Forest<Op> {
        &self.templates
    }

    /// The number of members.
    pub(crate) fn len(&self) -> usize {
        self.moves.len()
    }

    /// Whether a member's output is used.
    #[inline]
    pub fn writes(&self, member: Member) -> bool {
        (member as usize) < self.writers.len()
    }

    /// The moves of a member, sorted by symbol.
    #[inline]
    pub fn moves(&self, member: Member) -> &[Move] {
        &self.moves[member as usize]
    }

    /// What a move asks of the children: its calls, then its checkers.
    #[inline]
    pub fn asks(&self, of: &Move) -> &[Ask] {
        &self.asks[of.asks[0] as usize..of.asks[1] as usize]
    }

    /// Prepares to pair each of `others` many moves with those `among`, all on one symbol.
    #[inline]
    pub fn rivals(
        &self,
        among: &[Move],
        others: usize,
        budget: &Budget,
    ) -> Result<Rivals<'_>, Limit> {
        let mut rivals = Rivals { members: self, count: among.len(), trie: None };
        if among.len().min(others) > FEW_TRANSITIONS {
            let children = among.iter().map(|one| self.children(one));
            rivals.trie = Some(self.overlaps(budget)?.trie(children));
        }
        Ok(rivals)
    }

    fn overlaps(&self, budget: &Budget) -> Result<&Overlaps, Limit> {
        if let Some(known) = self.overlaps.get() {
            return Ok(known);
        }
        let mut all = Vec::new();
        for (state, moves) in (0..).zip(self.moves.iter()) {
            budget.check()?;
            let transition =
                |one: &Move| Transition { state, symbol: one.symbol, children: self.children(one) };
            all.extend(moves.iter().map(transition));
        }
        let found = Overlaps::new(self.len(), &all, budget)?;
        Ok(self.overlaps.get_or_init(|| found))
    }

    /// One of the members that a move asks of each child. It is the last, since guards come last
    /// and tell most.
    fn children(&self, of: &Move) -> Children {
        let mut children = Children::from_elem(None, self.input.rank(of.symbol));
        for ask in self.asks(of) {
            let child = &mut children[ask.child as usize];
            *child = Some(ask.member).max(*child);
        }
        children
    }

    /// Visits each symbol for which all of `set` have moves, with the moves of each of them.
    pub fn for_each_symbol(
        &self,
        set: &[Member],
        mut visit: impl FnMut(Symbol, &[&[Move]]) -> Result<(), Limit>,
    ) -> Result<(), Limit> {
        let mut rest: Few<&[Move]> = set.iter().map(|&member| self.moves(member)).collect();
        let Some(fewest) = rest.iter().copied().min_by_key(|moves| moves.len()) else {
            return self.input.symbols().try_for_each(|symbol| visit(symbol, &[]));
        };
        let mut options = rest.clone();
        'symbols: for group in fewest.chunk_by(|one, other| one.symbol == other.symbol) {
            let symbol = group[0].symbol;
            for (rest, options) in rest.iter_mut().zip(&mut options) {
                if rest.first().is_some_and(|next| next.symbol < symbol) {
                    *rest = &rest[rest.partition_point(|one| one.symbol < symbol)..];
                }
                let count = rest.iter().take_while(|one| one.symbol == symbol).count();
                (*options, *rest) = rest.split_at(count);
                if count == 0 {
                    continue 'symbols;
                }
            }
            visit(symbol, &options)?;
        }
        Ok(())
    }
}

/// Finds the moves of a list that may read the same tree as another move on their symbol.
pub struct Rivals<'a> {
    members: &'a Members,
    count: usize,
    /// None, if all moves are to be tried.
    trie: Option<Trie<'a>>,
}

impl Rivals<'_> {
    /// Their positions in the list, in order. There may be more than truly overlap.
    #[inline]
    pub fn of(&self, other: &Move) -> Few<usize> {
        match &self.trie {
            Some(trie) => trie.matches(&self.members.children(other)),
            None => (0..self.count).collect(),
        }
    }
}
