//! Enumerating the types of a round from the root.
//!
//! A type is a multiset of big facts, one for each slot, and a set of guards. A step picks a reading
//! for each of them, and the children's types collect what those ask. Picks are combined one list at
//! a time. One is dropped as soon as it asks a child for two facts that share no tree, or writes
//! what another does and asks for more. The cost is that of the result, which is exponential in the
//! number of slots.

use itertools::Itertools;
use treeshape_rules::stage::State;
use treeshape_tree::raw::{Few, Interner, Map, Node};
use treeshape_tree::{Budget, Limit, Symbol};
use treeshape_typed::choose::Chooser;
use treeshape_typed::members::{Ask, Member, Move};
use treeshape_typed::occurrences::substitute;
use treeshape_typed::{Op, Slot, Step, Type, Typed};

use super::automaton::{FactAutomaton, Slots};
use super::bounds::Bounds;
use super::facts::{Fact, Part, insert_minimal};
use super::readings::Body;
use super::source::Source;
use crate::form::Sources;

/// The readings that a step was made of.
#[derive(Clone, Debug)]
pub(super) struct Origin {
    /// At the root, the start whose calls these readings answer, unless that is just one call.
    pub(super) start: Option<usize>,
    /// One for each slot.
    pub(super) readings: Few<usize>,
    /// As in [`Slots::overflowing`].
    pub(super) overflowing: Few<State>,
}

/// The types and steps of a round, not trimmed.
pub(super) struct Types {
    pub(super) typed: Typed,
    pub(super) sources: Sources,
    pub(super) origins: Vec<Origin>,
}

/// A reading for each of some facts of a type.
#[derive(Clone)]
struct Pick {
    /// One for each slot.
    readings: Few<usize>,
    /// Sorted.
    asks: Vec<Ask>,
}

struct Explorer<'a> {
    automaton: &'a FactAutomaton,
    bounds: &'a Bounds,
    budget: &'a Budget,
    chooser: Chooser,
    source: &'a Source,
    /// The facts of each type: those of its slots, then its guards.
    sets: Interner<Few<Member>>,
    found: Types,
}

pub(super) fn enumerate(
    source: &Source,
    automaton: &FactAutomaton,
    bounds: &Bounds,
    chooser: Chooser,
    budget: &Budget,
) -> Result<Types, Limit> {
    let typed = Typed::new(source.stage.input().clone(), source.output.clone());
    let found = Types { typed, sources: Sources::of(&source.stage), origins: Vec::new() };
    let sets = Interner::default();
    let mut explorer = Explorer { automaton, bounds, budget, chooser, source, sets, found };
    let starts = automaton.readings.starts.iter().map(|start| {
        let slots = automaton.slots([&start.body].into_iter(), 1);
        (explorer.children(&slots, &automaton.asks(&start.body))[0], slots)
    });
    let starts = starts.collect_vec();
    let mut next = 0;
    while next < explorer.sets.len() {
        budget.report("enumerating types", explorer.sets.len(), explorer.found.origins.len());
        explorer.expand(Type::new(next))?;
        next += 1;
    }
    explorer.add_roots(&starts)?;
    Ok(explorer.found)
}

impl Explorer<'_> {
    fn expand(&mut self, parent: Type) -> Result<(), Limit> {
        let (members, set) = (&self.automaton.members, self.sets[parent.index()].clone());
        let distinct = set.iter().copied().dedup().collect_vec();
        if distinct.len() > 2 && !self.chooser.may_share_a_tree(members, &distinct, self.budget)? {
            return Ok(());
        }
        let slots = self.found.typed.slots(parent).len();
        members.for_each_symbol(&set, |symbol, options| {
            let picks = self.picks(options, slots)?;
            picks.into_iter().try_for_each(|pick| self.add_step(parent, symbol, pick))
        })
    }

    /// The ways to pick one move from each list, of which the first are those of the slots.
    fn picks(&mut self, options: &[&[Move]], slots: usize) -> Result<Vec<Pick>, Limit> {
        let automaton = self.automaton;
        let only = options.iter().filter(|moves| moves.len() == 1);
        let asks = only.flat_map(|moves| automaton.members.asks(&moves[0])).copied();
        let readings = options[..slots].iter().map(|moves| moves[0].number()).collect();
        // The picks of a group write the same.
        let mut groups =
            vec![vec![Pick { readings, asks: asks.sorted_unstable().dedup().collect() }]];
        for (list, moves) in options.iter().enumerate().rev().filter(|(_, moves)| moves.len() > 1) {
            let outline = |one: &&Move| (list < slots).then(|| automaton.body(one).outline);
            let sorted = moves.iter().sorted_by_key(outline).collect_vec();
            for group in std::mem::take(&mut groups) {
                for alike in sorted.chunk_by(|one, other| outline(one) == outline(other)) {
                    let longer = self.extended(&group, list, alike)?;
                    groups.extend((!longer.is_empty()).then_some(longer));
                }
                self.bounds.allow(groups.len())?;
            }
        }
        Ok(groups.concat())
    }

    /// Each pick with each move of a list, where they fit and none does the same with less.
    fn extended(
        &mut self,
        picks: &[Pick],
        list: usize,
        moves: &[&Move],
    ) -> Result<Vec<Pick>, Limit> {
        let (members, mut found) = (&self.automaton.members, Vec::new());
        for (pick, next) in picks.iter().cartesian_product(moves) {
            self.budget.check()?;
            let more = members.asks(next);
            if self.chooser.all_meet(members, more, &pick.asks, self.budget)? {
                let mut readings = pick.readings.clone();
                readings.get_mut(list).into_iter().for_each(|it| *it = next.number());
                let asks = pick.asks.iter().merge(more).dedup().copied().collect();
                insert_minimal(&mut found, Pick { readings, asks }, |pick| &pick.asks);
                self.bounds.allow(found.len())?;
            }
        }
        Ok(found)
    }

    fn add_step(&mut self, parent: Type, symbol: Symbol, pick: Pick) -> Result<(), Limit> {
        self.budget.check()?;
        let automaton = self.automaton;
        let bodies = pick.readings.iter().map(|&reading| &automaton.readings.all[reading].body);
        let slots = automaton.slots(bodies.clone(), self.source.stage.input().rank(symbol));
        let children = self.children(&slots, &pick.asks);
        let sides = bodies.zip(&slots.of_call).map(|(body, slots)| self.side(body, slots));
        let sides: Few<Node> = sides.collect();
        self.found.typed.add_step(parent, symbol, &children, &sides);
        let origin =
            Origin { start: None, readings: pick.readings, overflowing: slots.overflowing };
        self.found.origins.push(origin);
        self.bounds.allow(self.found.origins.len())
    }

    /// The template of a reading, with these slots for its calls.
    fn side(&mut self, body: &Body, slots: &[u32]) -> Node {
        let readings = &self.automaton.readings;
        let (from, template) = (&readings.facts.templates, readings.outline(body).template);
        self.found.typed.terms_mut().import(from, template, &mut Map::default(), |op| match op {
            Op::Call { child, slot } => Op::Call { child, slot: slots[slot as usize] },
            _ => op,
        })
    }

    /// The types of the children, from their slots and all that is asked of them.
    fn children(&mut self, slots: &Slots, asks: &[Ask]) -> Few<Type> {
        let (facts, mut sets) = (&self.automaton.readings.facts, slots.of_child.clone());
        for asks in asks.chunk_by(|one, other| one.child == other.child) {
            let asked = || asks.iter().map(|ask| facts.get(ask.member));
            let is_guard = |ask: &&Ask| match *facts.get(ask.member) {
                // A state that writes something has an output.
                Fact::Defined(of) => {
                    !asked().any(|it| matches!(*it, Fact::Writes { state, .. } if state == of))
                }
                ref fact => fact.big_state().is_none(),
            };
            sets[asks[0].child as usize].extend(asks.iter().filter(is_guard).map(|ask| ask.member));
        }
        sets.into_iter().map(|set| self.intern(set)).collect()
    }

    fn intern(&mut self, set: Few<Member>) -> Type {
        let number = self.sets.intern(set);
        if number == self.found.typed.types().len() {
            let facts = self.sets[number].iter().map(|&it| self.automaton.readings.facts.get(it));
            let slots = facts.map_while(|fact| {
                let state = fact.big_state()?;
                let slot = Slot { state, rank: self.source.stage.ranks()[state.index()] };
                Some(self.found.sources.keeping(slot, &fact.parameters()))
            });
            self.found.typed.add_type(slots);
        }
        Type::new(number)
    }

    /// A start that is one call has its child's type for a root. Any other gets a root of its own.
    fn add_roots(&mut self, starts: &[(Type, Slots)]) -> Result<(), Limit> {
        let (readings, steps) = (&self.automaton.readings, self.found.typed.steps_by_parent());
        let (parts, mut roots) = (&readings.facts.parts, Vec::new());
        for (number, (start, (below, slots))) in readings.starts.iter().zip(starts).enumerate() {
            let Body { term, source, .. } = start.body;
            let is_call = matches!(parts.label(term), Part::Call { .. });
            if is_call && term == source && parts.children(term).is_empty() {
                roots.push(*below);
                continue;
            }
            let root = self.found.typed.add_type([Slot { state: start.state, rank: 0 }]);
            let side = self.side(&start.body, &slots.of_call[0]);
            for &step in &steps[below.index()] {
                self.budget.check()?;
                self.add_step_below(root, side, step);
                let mut origin =
                    Origin { start: Some(number), ..self.found.origins[step.index()].clone() };
                origin.overflowing.extend_from_slice(&slots.overflowing);
                self.found.origins.push(origin);
            }
            self.bounds.allow(self.found.origins.len())?;
            roots.push(root);
        }
        self.found.typed.set_roots(roots.into_iter().unique());
        Ok(())
    }

    /// Adds a step in which the calls of a start give way to the right-hand sides of another step.
    fn add_step_below(&mut self, root: Type, start: Node, step: Step) {
        let typed = &mut self.found.typed;
        let (sides, children) = (typed.sides(step).to_vec(), typed.children(step).to_vec());
        let side =
            typed.terms_mut().rewrite(start, &mut Map::default(), |terms, op, below| match op {
                Op::Call { slot, .. } => substitute(terms, sides[slot as usize], below),
                _ => terms.add(op, below),
            });
        typed.add_step(root, typed.symbol(step), &children, &[side]);
    }
}
