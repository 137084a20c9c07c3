//! Conjunctions of guards.
//!
//! Inlining can ask one child for several look-ahead states. Such a set becomes one new state, whose
//! transitions are the products of its members'.

use treeshape_automata::{Automaton, State};
use treeshape_tree::raw::{Few, ListInterner, Lists, Map, for_each_tuple, to_u32};
use treeshape_tree::{Budget, Limit, Symbol};

/// One set of look-ahead states for each child.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Guards(u32);

pub(super) struct Conjunctions<'a> {
    look_ahead: &'a Automaton,
    /// The transitions into each state, sorted by symbol.
    moves: Lists<(Symbol, u32)>,
    /// Sorted sets of states.
    sets: ListInterner<State>,
    lists: ListInterner<u32>,
    /// The state for each set of two or more, and those that have no transitions yet.
    products: Map<u32, State>,
    undefined: Vec<u32>,
}

impl<'a> Conjunctions<'a> {
    pub(super) fn new(look_ahead: &'a Automaton) -> Self {
        let moves = look_ahead.transitions().zip(0..);
        let moves = moves.map(|(step, number)| (step.target.index(), (step.symbol, number)));
        let mut moves = Lists::grouped(look_ahead.states().len(), moves);
        (0..moves.len()).for_each(|state| moves[state].sort_unstable());
        let (sets, lists, products, undefined) = Default::default();
        Self { look_ahead, moves, sets, lists, products, undefined }
    }

    /// The guards of a rule.
    pub(super) fn of_rule(&mut self, guards: &[Option<u32>]) -> Guards {
        self.intern(guards.iter().map(|guard| guard.map(|state| State::new(state as usize))))
    }

    /// The ways in which a node with this symbol can meet a guard, as guards on its children.
    pub(super) fn of_node(&mut self, guard: Option<u32>, symbol: Symbol) -> Vec<Guards> {
        let look_ahead = self.look_ahead;
        let Some(state) = guard else {
            return vec![self.intern((0..look_ahead.alphabet().rank(symbol)).map(|_| None))];
        };
        let moves = &self.moves[state as usize];
        let from = &moves[moves.partition_point(|step| step.0 < symbol)..];
        let moves: Few<_> = from.iter().take_while(|step| step.0 == symbol).copied().collect();
        let children = |(_, step)| look_ahead.transition(step as usize).children.iter().copied();
        moves.into_iter().map(|step| self.intern(children(step).map(Some))).collect()
    }

    /// The guards that hold when both of these do.
    pub(super) fn both(&mut self, one: Guards, other: Guards) -> Guards {
        if one == other {
            return one;
        }
        let pairs = self.lists[one.0 as usize].iter().zip(&self.lists[other.0 as usize]);
        let sets = pairs.map(|(&one, &other)| {
            let mut set = Few::from_slice(&self.sets[one as usize]);
            set.extend_from_slice(&self.sets[other as usize]);
            set.sort_unstable();
            set.dedup();
            to_u32(self.sets.intern(&set))
        });
        let sets: Few<u32> = sets.collect();
        Guards(to_u32(self.lists.intern(&sets)))
    }

    /// One state of `extended`, a copy of the look-ahead, for each child that is guarded.
    pub(super) fn states(&mut self, guards: Guards, extended: &mut Automaton) -> Few<Option<u32>> {
        let sets = self.lists[guards.0 as usize].iter();
        let states = sets.map(|&set| match &self.sets[set as usize] {
            [] => None,
            [only] => Some(*only),
            members => Some(*self.products.entry(set).or_insert_with(|| {
                self.undefined.push(set);
                let names: Vec<_> =
                    members.iter().map(|&p| self.look_ahead.state_name(p)).collect();
                extended.fresh_state(&names.join("&"))
            })),
        });
        states.map(|state| state.map(|state| to_u32(state.index()))).collect()
    }

    /// Gives the states that [`states`](Self::states) has made their transitions.
    pub(super) fn define_states(
        &mut self,
        extended: &mut Automaton,
        budget: &Budget,
    ) -> Result<(), Limit> {
        while let Some(set) = self.undefined.pop() {
            let members = Few::from_slice(&self.sets[set as usize]);
            let moves = members.iter().map(|member| &self.moves[member.index()]);
            let fewest = moves.min_by_key(|moves| moves.len()).expect("a product has members");
            let mut symbols: Vec<Symbol> = fewest.iter().map(|step| step.0).collect();
            symbols.dedup();
            for symbol in symbols {
                budget.check()?;
                let ways = members.iter().map(|p| self.of_node(Some(to_u32(p.index())), symbol));
                let ways: Few<Vec<Guards>> = ways.collect();
                let ways: Few<&[Guards]> = ways.iter().map(Vec::as_slice).collect();
                for_each_tuple(&ways, |tuple| {
                    let all = tuple.iter().fold(tuple[0], |all, &way| self.both(all, way));
                    let children = self.states(all, extended).into_iter().flatten();
                    let children: Few<State> = children.map(|p| State::new(p as usize)).collect();
                    extended.add_transition(symbol, &children, self.products[&set]);
                    budget.check()
                })?;
            }
        }
        Ok(())
    }

    fn intern(&mut self, guards: impl Iterator<Item = Option<State>>) -> Guards {
        let sets: Few<u32> =
            guards.map(|state| to_u32(self.sets.intern(state.as_slice()))).collect();
        Guards(to_u32(self.lists.intern(&sets)))
    }
}
