//! Members for an alternating automaton whose moves the caller numbers and interprets.

use treeshape_tree::raw::{Lists, Node, to_u32};
use treeshape_tree::{Alphabet, Budget, Limit, Symbol};

use super::{Ask, Member, Members, Move};

impl Members {
    /// `count` checkers with these moves. [`Move::number`] is a move's place among them.
    pub fn numbered<A: IntoIterator<Item = Ask>>(
        input: Alphabet,
        count: usize,
        moves: impl IntoIterator<Item = (Member, Symbol, A)>,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let (mut all, mut listed) = (Self { input, ..Self::default() }, Vec::new());
        for (member, symbol, asks) in moves {
            budget.check()?;
            let start = all.asks.len();
            all.asks.extend(asks);
            let (template, asks) = (Node::new(listed.len()), [start, all.asks.len()].map(to_u32));
            listed.push((member as usize, Move { symbol, template, asks }));
        }
        all.moves = Lists::grouped(count, listed.iter().copied());
        (0..count).for_each(|member| all.moves[member].sort_by_key(|one| one.symbol));
        Ok(all)
    }
}

impl Move {
    /// Its place among the moves that [`Members::numbered`] was given.
    #[inline]
    pub fn number(&self) -> usize {
        self.template.index()
    }
}
