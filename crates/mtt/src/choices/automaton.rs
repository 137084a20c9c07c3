//! The facts as an alternating automaton whose moves are readings, and the slots that calls get.

use itertools::Itertools;
use treeshape_rules::stage::State;
use treeshape_tree::raw::{Few, Lists, Map, to_u32};
use treeshape_tree::{Budget, Limit};
use treeshape_typed::choose::Chooser;
use treeshape_typed::members::{Ask, Member, Members, Move};

use super::bounds::Bounds;
use super::readings::{Body, Readings};
use super::source::Source;

pub(super) struct FactAutomaton {
    pub(super) readings: Readings,
    /// A move's number is that of its reading.
    pub(super) members: Members,
    /// For each fact, whether it is a guard that every tree meets. No move asks for those.
    universal: Vec<bool>,
    /// For each big fact from which a choice can be reached, its state and the cap on its slots.
    caps: Vec<Option<(State, u64)>>,
}

/// The slots that the calls of some readings on one node get.
pub(super) struct Slots {
    /// For each child, the facts of its slots, sorted.
    pub(super) of_child: Few<Few<Member>>,
    /// For each reading and call, its slot.
    pub(super) of_call: Few<Few<u32>>,
    /// The states whose calls share a slot, though they may choose differently.
    pub(super) overflowing: Few<State>,
}

impl FactAutomaton {
    pub(super) fn new(
        source: &Source,
        bounds: &Bounds,
        chooser: &mut Chooser,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let readings = Readings::new(source, bounds, budget)?;
        let (input, count) = (source.stage.input(), readings.facts.len());
        let universal = universal_guards(&readings, input.len(), budget)?;
        let mut all = Self { readings, members: Members::default(), universal, caps: Vec::new() };
        let moves = all.readings.all.iter().map(|it| (it.fact, it.symbol, all.asks(&it.body)));
        all.members = Members::numbered(input.clone(), count, moves, budget)?;
        let cap = |(fact, has_choice): (Member, bool)| {
            let state = all.readings.facts.get(fact).big_state().filter(|_| has_choice)?;
            Some((state, bounds.cap(state)))
        };
        all.caps = (0..).zip(all.reaching_a_choice(source, chooser, budget)?).map(cap).collect();
        Ok(all)
    }

    /// The calls of a reading and its guards that can fail, as a sorted set.
    pub(super) fn asks(&self, body: &Body) -> Vec<Ask> {
        let guards = body.guards.iter().filter(|guard| !self.universal[guard.member as usize]);
        guards
            .chain(&self.readings.outline(body).calls)
            .copied()
            .sorted_unstable()
            .dedup()
            .collect()
    }

    pub(super) fn body(&self, of: &Move) -> &Body {
        &self.readings.all[of.number()].body
    }

    /// Whether a choice can be reached from a big fact.
    pub(super) fn reaches_a_choice(&self, fact: Member) -> bool {
        self.caps[fact as usize].is_some()
    }

    fn reaching_a_choice(
        &self,
        source: &Source,
        chooser: &mut Chooser,
        budget: &Budget,
    ) -> Result<Vec<bool>, Limit> {
        let (readings, mut todo) = (&self.readings, Vec::new());
        for fact in 0..to_u32(readings.facts.len()) {
            let state = readings.facts.get(fact).big_state();
            if state.is_some_and(|it| source.chooses[it.index()])
                && self.has_choice(fact, chooser, budget)?
            {
                todo.push(fact);
            }
        }
        let calls = readings.all.iter().flat_map(|reading| {
            readings
                .outline(&reading.body)
                .calls
                .iter()
                .map(|it| (it.member as usize, reading.fact))
        });
        let callers = Lists::grouped(readings.facts.len(), calls);
        let mut found = vec![false; callers.len()];
        while let Some(fact) = todo.pop() {
            if !std::mem::replace(&mut found[fact as usize], true) {
                todo.extend(&callers[fact as usize]);
            }
        }
        Ok(found)
    }

    /// Whether a fact has two readings with different outlines that may apply to one tree.
    fn has_choice(
        &self,
        fact: Member,
        chooser: &mut Chooser,
        budget: &Budget,
    ) -> Result<bool, Limit> {
        let members = &self.members;
        for group in members.moves(fact).chunk_by(|one, other| one.symbol == other.symbol) {
            let rivals = members.rivals(group, group.len(), budget)?;
            for (at, one) in group.iter().enumerate() {
                for other in rivals.of(one).into_iter().filter(|&it| it > at).map(|it| &group[it]) {
                    if self.body(one).outline != self.body(other).outline
                        && chooser.compatible(members, [one, other], budget)?
                    {
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }

    /// Gives each call a slot of its own up to the cap of its fact, and the last slot after that.
    pub(super) fn slots<'a>(
        &self,
        bodies: impl Iterator<Item = &'a Body> + Clone,
        rank: usize,
    ) -> Slots {
        let calls = bodies.map(|body| &self.readings.outline(body).calls);
        let (mut of_child, mut overflowing) = (Few::from_elem(Few::new(), rank), Few::new());
        for (count, call) in calls.clone().flatten().sorted_unstable().dedup_with_count() {
            let cap = self.caps[call.member as usize];
            let slots = cap.map_or(1, |(_, cap)| cap.min(count as u64) as usize);
            overflowing.extend(cap.filter(|_| slots < count).map(|(state, _)| state));
            of_child[call.child as usize].extend(std::iter::repeat_n(call.member, slots));
        }
        let mut taken = Map::<Ask, usize>::default();
        let mut slot = |call: &Ask| {
            let (facts, taken): (&Few<Member>, _) =
                (&of_child[call.child as usize], taken.entry(*call).or_default());
            let first = facts.partition_point(|&fact| fact < call.member);
            let slot = first + *taken;
            *taken += usize::from(facts.get(slot + 1) == Some(&call.member));
            to_u32(slot)
        };
        let of_call = calls.map(|calls| calls.iter().map(&mut slot).collect()).collect();
        Slots { of_child, of_call, overflowing }
    }
}

/// The greatest set of guards that have, for each symbol, a reading that asks only for those.
fn universal_guards(
    readings: &Readings,
    symbols: usize,
    budget: &Budget,
) -> Result<Vec<bool>, Limit> {
    let (count, mut left) = (readings.facts.len(), Map::<_, u32>::default());
    let mut covered = vec![0; count];
    for reading in &readings.all {
        let left = left.entry((reading.fact, reading.symbol)).or_default();
        covered[reading.fact as usize] += usize::from(*left == 0);
        *left += 1;
    }
    let is_guard = |fact| readings.facts.get(fact).big_state().is_none();
    let mut universal =
        (0..).zip(covered).map(|(fact, n)| n == symbols && is_guard(fact)).collect_vec();
    let asked = readings.all.iter().enumerate();
    let asked =
        asked.flat_map(|(at, it)| it.body.guards.iter().map(move |it| (it.member as usize, at)));
    let (askers, mut lost) = (Lists::grouped(count, asked), vec![false; readings.all.len()]);
    let mut todo = universal.iter().positions(|is_universal| !is_universal).collect_vec();
    while let Some(fact) = todo.pop() {
        budget.check()?;
        for &at in askers[fact].iter().filter(|&&at| !std::mem::replace(&mut lost[at], true)) {
            let reading = &readings.all[at];
            let left = left.entry((reading.fact, reading.symbol)).or_default();
            *left -= 1;
            if *left == 0 && std::mem::replace(&mut universal[reading.fact as usize], false) {
                todo.push(reading.fact as usize);
            }
        }
    }
    Ok(universal)
}
