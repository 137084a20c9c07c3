//! The values of calls on their arguments, depth first and with a table.
//!
//! An argument is a set of values. Outside-in it is passed whole; inside-out the call is made for
//! each way to pick one value of every argument. A call is tried for one set of
//! [used](super::uses) arguments at a time, and the others count as empty. So no value is computed
//! that cannot reach the output, and runs that differ only in what they drop are one.
//!
//! A set is cut off at `most` values. Distinct values of a used argument give distinct trees, so
//! the root still gets `most` trees, or all that there are.

use treeshape_rules::Kind;
use treeshape_rules::input::{Input, Place};
use treeshape_rules::stage::{Label, State};
use treeshape_tree::raw::{Few, ListInterner, Map, Node, Odometer, Set, to_u32};
use treeshape_tree::{Budget, Limit, Symbol};

use super::uses::{Mask, Site, Uses, bit, callee, parts};

/// The number of the empty set, and that of the empty list of arguments.
const EMPTY: u32 = 0;

/// What the values are.
pub(super) trait Values {
    /// The values of a symbol above one value of each set. It may stop after `most`.
    fn build(
        &mut self,
        symbol: Symbol,
        below: &[&[u32]],
        most: usize,
        budget: &Budget,
    ) -> Result<Vec<u32>, Limit>;

    /// Values that are together as good as these distinct ones.
    fn merge(&mut self, values: Vec<u32>) -> Vec<u32> {
        values
    }
}

/// Something that has a set of values. The number is that of a list of sets, one for each parameter.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Goal {
    Root,
    Site(Site, u32),
    /// A term that is a call, of which only some arguments may be used.
    Using(Node, Place, u32, Mask),
}

/// The goals whose values are together those of another.
pub(super) enum Alternatives {
    Listed(std::vec::IntoIter<Goal>),
    /// A call, on each way to pick one value of each of these sets that is not empty.
    Picks(Box<(Site, Few<u32>, Odometer)>),
}

/// A goal that is being worked on.
struct Frame {
    goal: Goal,
    phase: Phase,
}

enum Phase {
    Fresh,
    HasOperands,
    /// What has been found, the alternative that is being worked on, and the rest.
    Uniting(Union, Option<Goal>, Alternatives),
}

/// A set that grows. Most come from one alternative, and stay as they are.
enum Union {
    One(u32),
    Many(Set<u32>),
}

pub(super) struct Search<'a, V> {
    pub(super) input: &'a Input<'a>,
    pub(super) values: V,
    uses: Uses,
    most: usize,
    /// Whether a set may have lost a value to `most`.
    pub(super) is_cut: bool,
    sets: ListInterner<u32>,
    arguments: ListInterner<u32>,
    table: Map<Goal, u32>,
}

impl<'a, V: Values> Search<'a, V> {
    /// Finds up to `most` values of the root.
    pub(super) fn run(
        input: &'a Input<'a>,
        values: V,
        most: usize,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let uses = Uses::new(input, input.stage().roots(), budget)?;
        let (sets, arguments, table) = Default::default();
        let mut search = Self { input, values, uses, most, is_cut: false, sets, arguments, table };
        search.sets.intern(&[]);
        search.arguments.intern(&[]);
        let mut stack = vec![Frame { goal: Goal::Root, phase: Phase::Fresh }];
        while let Some(frame) = stack.pop() {
            budget.check()?;
            search.advance(frame, &mut stack, budget)?;
        }
        tracing::debug!(most, goals = search.table.len(), sets = search.sets.len());
        Ok(search)
    }

    /// Enters a goal in the table, or puts it back with what it waits for on top.
    fn advance(
        &mut self,
        Frame { goal, phase }: Frame,
        stack: &mut Vec<Frame>,
        budget: &Budget,
    ) -> Result<(), Limit> {
        let fresh = |goal| Frame { goal, phase: Phase::Fresh };
        match phase {
            Phase::Fresh if self.known(goal).is_some() => {}
            Phase::Fresh if !self.is_possible(goal) => _ = self.table.insert(goal, EMPTY),
            Phase::Fresh => {
                stack.push(Frame { goal, phase: Phase::HasOperands });
                stack.extend(self.operands(goal).into_iter().rev().flatten().map(fresh));
            }
            Phase::HasOperands => match self.symbol(goal) {
                Some(symbol) => self.build(goal, symbol, budget)?,
                None => {
                    let phase = Phase::Uniting(Union::One(EMPTY), None, self.alternatives(goal));
                    stack.push(Frame { goal, phase });
                }
            },
            Phase::Uniting(mut found, last, mut rest) => {
                let count = self.unite(&mut found, last.and_then(|it| self.known(it)));
                match self.next_alternative(&mut rest) {
                    Some(next) if count < self.most => {
                        let phase = Phase::Uniting(found, Some(next), rest);
                        stack.extend([Frame { goal, phase }, fresh(next)]);
                    }
                    next => {
                        self.is_cut |= next.is_some();
                        self.finish(goal, found);
                    }
                }
            }
        }
        Ok(())
    }

    fn build(&mut self, goal: Goal, symbol: Symbol, budget: &Budget) -> Result<(), Limit> {
        let below = self.operand_sets(goal);
        let below: Few<&[u32]> = below.iter().map(|&set| &self.sets[set as usize]).collect();
        // One more than is kept shows that there are more.
        let values = self.values.build(symbol, &below, self.most.saturating_add(1), budget)?;
        drop(below);
        self.enter(goal, values);
        Ok(())
    }

    /// Adds a set to a union, and gives its size.
    fn unite(&self, found: &mut Union, set: Option<u32>) -> usize {
        match (&mut *found, set.unwrap_or(EMPTY)) {
            (_, EMPTY) => {}
            (Union::One(old), new) if *old == EMPTY || *old == new => *old = new,
            (&mut Union::One(old), new) => {
                let both = [old, new].into_iter().flat_map(|set| &self.sets[set as usize]);
                *found = Union::Many(both.copied().collect());
            }
            (Union::Many(values), new) => values.extend(&self.sets[new as usize]),
        }
        match found {
            Union::One(set) => self.sets[*set as usize].len(),
            Union::Many(values) => values.len(),
        }
    }

    fn finish(&mut self, goal: Goal, found: Union) {
        match found {
            Union::One(set) => _ = self.table.insert(goal, set),
            Union::Many(values) => self.enter(goal, values.into_iter().collect()),
        }
    }

    fn enter(&mut self, goal: Goal, mut values: Vec<u32>) {
        values.sort_unstable();
        values.dedup();
        self.is_cut |= values.len() > self.most;
        values.truncate(self.most);
        let set = self.sets.intern(&self.values.merge(values));
        self.table.insert(goal, to_u32(set));
    }

    /// The number of a goal's set, if it has been found.
    fn known(&self, goal: Goal) -> Option<u32> {
        match (goal, self.label(goal)) {
            (Goal::Site(_, list), Some(Label::Param(at))) => {
                Some(self.arguments[list as usize][at as usize])
            }
            _ => self.table.get(&goal).copied(),
        }
    }

    fn is_possible(&self, goal: Goal) -> bool {
        let Goal::Site(site, list) = goal else { return true };
        self.uses.allows(site, self.given(list))
    }

    /// The parameters that have a value in a list of arguments.
    fn given(&self, list: u32) -> Mask {
        let sets = self.arguments[list as usize].iter().enumerate();
        sets.filter(|(_, set)| **set != EMPTY).fold(0, |given, (at, _)| given | bit(at))
    }

    fn operand_sets(&self, goal: Goal) -> Few<u32> {
        let operands = self.operands(goal).into_iter();
        operands.map(|it| it.and_then(|it| self.known(it)).unwrap_or(EMPTY)).collect()
    }

    /// The sets of arguments with which a term that is a call has to be tried, the smaller first.
    fn masks(&self, term: Node, place: Place, list: u32) -> Few<Mask> {
        let (stage, given) = (self.input.stage(), self.given(list));
        let arguments = stage.terms().children(term).iter().enumerate();
        let possible = arguments.filter(|(_, it)| self.uses.allows(Site::Term(**it, place), given));
        let possible = possible.fold(0, |mask, (at, _)| mask | bit(at));
        let uses = callee(self.input, term, place).map_or(&[][..], |it| self.uses.of(it));
        let uses = uses.iter().filter(|used| used.must & !possible == 0);
        let mut masks: Few<Mask> = uses.map(|used| used.may & possible).collect();
        // Copies that choose apart can bring any of these together. Then the parts only serve to
        // stop early.
        if stage.kind() == Kind::OiMtt && masks.len() > 1 {
            let all = masks.iter().fold(0, |all, mask| all | mask);
            masks.retain(|mask| *mask != all && self.most < usize::MAX);
            masks.push(all);
        }
        masks
    }

    fn call_on(&mut self, call: Site, arguments: &[u32]) -> Goal {
        Goal::Site(call, to_u32(self.arguments.intern(arguments)))
    }
}

/// How a goal is made of others. It serves the search, and whoever retraces it.
impl<V: Values> Search<'_, V> {
    /// The values that have been found for a goal, sorted.
    pub(super) fn values_of(&self, goal: Goal) -> &[u32] {
        &self.sets[self.known(goal).unwrap_or(EMPTY) as usize]
    }

    /// The values of each parameter in a list of arguments.
    pub(super) fn arguments(&self, list: u32) -> impl Iterator<Item = &[u32]> {
        self.arguments[list as usize].iter().map(|&set| &self.sets[set as usize])
    }

    /// The label of the term that a goal is about.
    pub(super) fn label(&self, goal: Goal) -> Option<Label> {
        let (Goal::Site(Site::Term(term, _), _) | Goal::Using(term, ..)) = goal else {
            return None;
        };
        Some(self.input.stage().terms().label(term))
    }

    fn symbol(&self, goal: Goal) -> Option<Symbol> {
        if let Some(Label::Symbol(symbol)) = self.label(goal) { Some(symbol) } else { None }
    }

    /// The children of a symbol, or the arguments of a call, with `None` for those not used.
    pub(super) fn operands(&self, goal: Goal) -> Few<Option<Goal>> {
        let (term, place, list, mask) = match goal {
            Goal::Using(term, place, list, mask) => (term, place, list, mask),
            Goal::Site(Site::Term(term, place), list) if self.symbol(goal).is_some() => {
                (term, place, list, Mask::MAX)
            }
            _ => return Few::new(),
        };
        let below = self.input.stage().terms().children(term).iter().enumerate();
        let goal = |term| Goal::Site(Site::Term(term, place), list);
        below.map(|(at, &term)| (mask & bit(at) != 0).then(|| goal(term))).collect()
    }

    /// The alternatives of a goal that is no symbol or parameter, once its operands are known.
    pub(super) fn alternatives(&mut self, goal: Goal) -> Alternatives {
        let input = self.input;
        let listed: Vec<Goal> = match goal {
            Goal::Root => {
                let call = |&state: &State| Goal::Site(Site::Call(state, input.root()), EMPTY);
                input.stage().roots().iter().map(call).collect()
            }
            Goal::Site(call @ Site::Call(..), list) => {
                let sides = parts(input, call).into_iter().map(|side| Goal::Site(side, list));
                sides.filter(|&side| self.is_possible(side)).collect()
            }
            Goal::Site(Site::Term(term, place), list) => {
                let masks = self.masks(term, place, list).into_iter();
                masks.map(|mask| Goal::Using(term, place, list, mask)).collect()
            }
            Goal::Using(term, place, ..) => {
                let (call, sets) = (callee(input, term, place), self.operand_sets(goal));
                let sizes = sets.iter().map(|&set| self.sets[set as usize].len().max(1));
                let picks = Odometer::new(sizes);
                match call {
                    Some(call) if input.stage().kind() == Kind::IoMtt && picks.total() > 1 => {
                        return Alternatives::Picks(Box::new((call, sets, picks)));
                    }
                    _ => call.map(|call| self.call_on(call, &sets)).into_iter().collect(),
                }
            }
        };
        Alternatives::Listed(listed.into_iter())
    }

    pub(super) fn next_alternative(&mut self, rest: &mut Alternatives) -> Option<Goal> {
        let (call, sets, picks) = match rest {
            Alternatives::Listed(goals) => return goals.next(),
            Alternatives::Picks(picks) => &mut **picks,
        };
        let pick = |(&set, &at): (&u32, &usize)| {
            let value = self.sets[set as usize].get(at).copied();
            to_u32(self.sets.intern(value.as_slice()))
        };
        let picked: Few<u32> = sets.iter().zip(picks.turn()?).map(pick).collect();
        Some(self.call_on(*call, &picked))
    }
}
