//! Combining one move from each of several lists.
//!
//! The search backtracks as soon as a child is asked for two members that do not meet. Lists with
//! one move are taken first and unchecked, so deterministic transducers pay nothing for this. Of
//! two long lists, only the pairs that an index suggests are tried.

use treeshape_tree::raw::Few;
use treeshape_tree::{Budget, Limit};

use crate::meets::Meets;
use crate::members::{Ask, Member, Members, Move, Rivals};

/// The memory of the search, to be used again and again.
#[derive(Debug, Default)]
pub struct Chooser {
    meets: Meets,
    chosen: Vec<Move>,
    /// What the moves chosen so far ask of each child, in order of asking.
    asked: Vec<Vec<Member>>,
    sets: Vec<Vec<Member>>,
}

/// A list with several moves.
struct Choice<'a> {
    list: usize,
    /// The longest list with several moves before it, and the search for rivals of its move.
    rivals: Option<(usize, Rivals<'a>)>,
    /// The moves to try beside those chosen before, and how many have been tried.
    candidates: Few<usize>,
    tried: usize,
}

impl Chooser {
    /// Visits each combination, with the sorted set of members that it asks of each child.
    pub fn for_each(
        &mut self,
        members: &Members,
        options: &[&[Move]],
        rank: usize,
        budget: &Budget,
        mut visit: impl FnMut(&[Move], &[Vec<Member>]) -> Result<(), Limit>,
    ) -> Result<(), Limit> {
        budget.check()?;
        if self.asked.len() < rank {
            self.asked.resize(rank, Vec::new());
            self.sets.resize(rank, Vec::new());
        }
        self.asked[..rank].iter_mut().for_each(Vec::clear);
        self.chosen.clear();
        let mut has_choices = false;
        for moves in options {
            let Some(&first) = moves.first() else { return Ok(()) };
            self.chosen.push(first);
            match moves.len() {
                1 => self.ask(members, &first),
                _ => has_choices = true,
            }
        }
        if has_choices {
            return self.backtrack(members, options, rank, budget, visit);
        }
        self.asked[..rank].iter_mut().for_each(make_set);
        visit(&self.chosen, &self.asked[..rank])
    }

    /// Goes through the lists with several moves, once the others have been taken.
    fn backtrack(
        &mut self,
        members: &Members,
        options: &[&[Move]],
        rank: usize,
        budget: &Budget,
        mut visit: impl FnMut(&[Move], &[Vec<Member>]) -> Result<(), Limit>,
    ) -> Result<(), Limit> {
        let (mut choices, mut depth) = (choices(members, options, budget)?, 0);
        loop {
            budget.check()?;
            let choice = &mut choices[depth];
            if choice.tried > 0 {
                for ask in members.asks(&self.chosen[choice.list]) {
                    self.asked[ask.child as usize].pop();
                }
            } else if let Some((longest, rivals)) = &choice.rivals {
                choice.candidates = rivals.of(&self.chosen[*longest]);
            }
            let Some(&next) = choice.candidates.get(choice.tried) else {
                choice.tried = 0;
                let Some(above) = depth.checked_sub(1) else { return Ok(()) };
                depth = above;
                continue;
            };
            let next = &options[choice.list][next];
            self.chosen[choice.list] = *next;
            choice.tried += 1;
            let fits = self.fits(members, next, budget)?;
            self.ask(members, next);
            if fits && depth + 1 < choices.len() {
                depth += 1;
            } else if fits {
                for (set, asked) in self.sets.iter_mut().zip(&self.asked[..rank]) {
                    set.clone_from(asked);
                    make_set(set);
                }
                visit(&self.chosen, &self.sets[..rank])?;
            }
        }
    }

    /// Whether all members of a set meet. If not, the set has no tree.
    pub fn may_share_a_tree(
        &mut self,
        members: &Members,
        set: &[Member],
        budget: &Budget,
    ) -> Result<bool, Limit> {
        for (at, &one) in set.iter().enumerate() {
            budget.check()?;
            for &other in &set[..at] {
                if !self.meets.test(members, [one, other], budget)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Whether two moves for one symbol might apply to the same tree.
    pub fn compatible(
        &mut self,
        members: &Members,
        [one, other]: [&Move; 2],
        budget: &Budget,
    ) -> Result<bool, Limit> {
        let mut theirs = Few::from_slice(members.asks(other));
        theirs.sort_unstable_by_key(|ask| ask.child);
        self.all_meet(members, members.asks(one), &theirs, budget)
    }

    /// Whether each of `ours` meets each of `theirs` on its child. `theirs` are sorted by child.
    pub fn all_meet(
        &mut self,
        members: &Members,
        ours: &[Ask],
        theirs: &[Ask],
        budget: &Budget,
    ) -> Result<bool, Limit> {
        for left in ours {
            budget.check()?;
            let from = &theirs[theirs.partition_point(|right| right.child < left.child)..];
            for right in from.iter().take_while(|right| right.child == left.child) {
                if !self.meets.test(members, [left.member, right.member], budget)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    #[inline]
    fn ask(&mut self, members: &Members, chosen: &Move) {
        for ask in members.asks(chosen) {
            self.asked[ask.child as usize].push(ask.member);
        }
    }

    /// Whether what a move asks meets what has been asked before.
    fn fits(&mut self, members: &Members, next: &Move, budget: &Budget) -> Result<bool, Limit> {
        for ask in members.asks(next) {
            for &other in &self.asked[ask.child as usize] {
                if other != ask.member && !self.meets.test(members, [ask.member, other], budget)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}

/// The lists with several moves, none of which has been tried.
fn choices<'a>(
    members: &'a Members,
    options: &[&[Move]],
    budget: &Budget,
) -> Result<Few<Choice<'a>>, Limit> {
    let (mut choices, mut longest) = (Few::new(), None::<usize>);
    for (list, moves) in options.iter().enumerate().filter(|(_, moves)| moves.len() > 1) {
        let (rivals, candidates) = match longest {
            Some(at) => (Some((at, members.rivals(moves, options[at].len(), budget)?)), Few::new()),
            None => (None, (0..moves.len()).collect()),
        };
        choices.push(Choice { list, rivals, candidates, tried: 0 });
        longest = longest.filter(|&at| options[at].len() >= moves.len()).or(Some(list));
    }
    Ok(choices)
}

/// Sorts a list and drops its repeats.
#[inline]
pub fn make_set<T: Ord>(list: &mut Vec<T>) {
    if !list.is_sorted_by(|one, next| one < next) {
        list.sort_unstable();
        list.dedup();
    }
}
