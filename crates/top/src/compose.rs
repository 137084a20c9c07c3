//! A top-down stage followed by a linear one, both with choices, is one top-down stage.
//!
//! The second stage, in typed form, runs on each right-hand side of the first, down to its calls. A
//! new state is an old one with the type that reads its output (Baker, 1979). Where that type has
//! no slot, the second stage drops the output, and a guard asks that there is one. The rules that
//! come of one rule can be exponentially many in the size of its right-hand side.
//!
//! This module carries no promise: it may change in any release.

use std::rc::Rc;

use treeshape_automata::{self as automata, Automaton};
use treeshape_rules::Kind;
use treeshape_rules::stage::{Label, Rule, Stage, State};
use treeshape_tree::raw::{Few, Interner, Map, Node, for_each_pick, recurse, to_u32};
use treeshape_tree::{Budget, Limit, Symbol};
use treeshape_typed::{Labels, Op, Step, Type, Typed, enumerate, explore};

use crate::languages::within;

/// A state of the first stage, and the type of the second that reads its output.
type Pair = (State, Type);

/// One way in which a type reads a term.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Reading {
    /// What each slot of the type writes.
    sides: Few<Node>,
    /// The children on which a pair must have an output that no single call accounts for. Sorted.
    needs: Few<(u32, Pair)>,
}

type Readings = Result<Rc<[Reading]>, Limit>;

struct Product<'a> {
    first: &'a Stage,
    second: &'a Typed,
    /// The steps of the second stage, by type and by output symbol of the first.
    steps: Map<(Type, Symbol), Vec<Step>>,
    /// The new states: a pair, and a slot of its type.
    states: Interner<(Pair, u32)>,
    /// The look-ahead state for a guard of the first stage together with some pairs.
    guards: Map<(Option<u32>, Few<Pair>), u32>,
    result: Stage,
    budget: &'a Budget,
}

/// The composition of a `top` stage with a [linear](Stage::is_linear) one without epsilon rules.
///
/// A nested left side of the second may span the outputs of two rules of the first. Its calls then
/// run the first stage twice on one subtree, so unless that `is_functional`, there is no result.
pub fn then_linear(
    first: &Stage,
    is_functional: bool,
    second: &Stage,
    budget: &Budget,
) -> Result<Option<Stage>, Limit> {
    let _span = tracing::info_span!("composing with a linear stage").entered();
    let typed = enumerate(second, budget)?;
    let mut product = Product::new(first, &typed, budget);
    let mut memo = Map::default();
    while let Some(&((old, ty), slot)) = product.states.values().get(product.result.states().len())
    {
        if typed.slots(ty).len() > 1 && !is_functional {
            return Ok(None);
        }
        let reader = second.name(typed.slots(ty)[slot as usize].state);
        let state = product.result.fresh_state(&format!("{}.{reader}", first.name(old)), 0);
        budget.report("composing", product.states.len(), product.result.rules().len());
        for &(_, number) in first.index().of_state(old) {
            let rule = first.rules()[number as usize];
            for reading in product.readings((rule.side, ty), &mut memo)?.iter() {
                let guards = product.guards(&first.guards()[number as usize], &reading.needs)?;
                let side = reading.sides[slot as usize];
                product.result.add_rule(Rule { state, side, line: 0, ..rule }, guards);
            }
        }
    }
    product.result.trimmed(budget).map(Some)
}

impl<'a> Product<'a> {
    fn new(first: &'a Stage, second: &'a Typed, budget: &'a Budget) -> Self {
        let (written, mut steps) =
            (first.output().find_all(second.input()), Map::<_, Vec<_>>::default());
        for step in second.steps() {
            if let Some(symbol) = written[second.symbol(step).index()] {
                steps.entry((second.parent(step), symbol)).or_default().push(step);
            }
        }
        let mut result = first.with_same_inputs(Kind::Top, second.output().clone());
        let mut states = Interner::default();
        let roots = itertools::iproduct!(first.roots(), second.roots());
        result.set_roots(roots.map(|(&state, &ty)| State::new(states.intern(((state, ty), 0)))));
        Self { first, second, steps, states, guards: Map::default(), result, budget }
    }

    /// The ways in which a type reads a term of the first stage.
    fn readings(&mut self, key: (Node, Type), memo: &mut Map<(Node, Type), Readings>) -> Readings {
        let (terms, second) = (self.first.terms(), self.second);
        recurse(key, memo, self.budget, |&(term, ty), ask| match terms.label(term) {
            Label::Call { state, child } => Some(Ok([self.call((state, ty), child)].into())),
            Label::Symbol(symbol) => {
                let steps = self.steps.get(&(ty, symbol)).cloned().unwrap_or_default();
                let below = |&step| {
                    terms.children(term).iter().copied().zip(second.children(step).iter().copied())
                };
                let below = ask.all(steps.iter().flat_map(below))?;
                Some(self.symbol(&steps, below.into_iter().collect()))
            }
            Label::Param(_) => unreachable!("the stage has no parameters"),
        })?
    }

    fn call(&mut self, pair: Pair, child: u32) -> Reading {
        let slots = 0..to_u32(self.second.slots(pair.1).len());
        let needs = (slots.len() != 1).then_some((child, pair)).into_iter().collect();
        let sides = slots.map(|slot| {
            let state = State::new(self.states.intern((pair, slot)));
            self.result.terms_mut().leaf(Label::Call { state, child })
        });
        Reading { sides: sides.collect(), needs }
    }

    /// The readings by some steps, given those of all their children, one step after the other.
    fn symbol(&mut self, steps: &[Step], below: Result<Vec<Rc<[Reading]>>, Limit>) -> Readings {
        let (second, below, mut found) = (self.second, below?, Interner::default());
        for (at, &step) in steps.iter().enumerate() {
            let below = &below[at * second.children(step).len()..][..second.children(step).len()];
            let sizes: Few<usize> = below.iter().map(|readings| readings.len()).collect();
            for_each_pick(&sizes, self.budget, |picks| {
                let picked: Few<&Reading> =
                    below.iter().zip(picks).map(|(all, &at)| &all[at]).collect();
                let mut needs: Few<_> =
                    picked.iter().flat_map(|it| it.needs.iter().copied()).collect();
                needs.sort_unstable();
                needs.dedup();
                let sides = second.sides(step).iter().map(|&side| {
                    second.terms().fold(side, &mut Map::default(), |op, parts| match op {
                        Op::Symbol(symbol) => {
                            self.result.terms_mut().add(Label::Symbol(symbol), parts)
                        }
                        Op::Call { child, slot } => picked[child as usize].sides[slot as usize],
                        Op::Param(_) => unreachable!("the stage has no parameters"),
                    })
                });
                found.intern(Reading { sides: sides.collect(), needs });
                Ok(())
            })?;
        }
        Ok(found.values().into())
    }

    /// The guards of a rule of the first stage, with what a reading needs besides.
    fn guards(
        &mut self,
        own: &[Option<u32>],
        needs: &[(u32, Pair)],
    ) -> Result<Few<Option<u32>>, Limit> {
        let mut guards = Few::from_slice(own);
        for needs in needs.chunk_by(|one, other| one.0 == other.0) {
            let guard = &mut guards[needs[0].0 as usize];
            let key = (*guard, needs.iter().map(|need| need.1).collect::<Few<_>>());
            if !self.guards.contains_key(&key) {
                let state = self.add_guard(key.0, &key.1)?;
                self.guards.insert(key.clone(), state);
            }
            *guard = Some(self.guards[&key]);
        }
        Ok(guards)
    }

    /// Adds a look-ahead state for the trees that meet a guard, and on which pairs have an output.
    fn add_guard(&mut self, guard: Option<u32>, pairs: &[Pair]) -> Result<u32, Limit> {
        let budget = self.budget;
        let mut all = guard.map(|state| rooted_at(self.first.look_ahead().clone(), state as usize));
        for &(state, ty) in pairs {
            let mut from_state = self.first.unrestricted();
            from_state.set_roots([state]);
            let steered =
                within(&from_state, &rooted_at(self.second.domain(budget)?, ty.index()), budget)?;
            let inputs =
                explore(&[&steered], Labels::Erased, budget)?.trim(budget)?.domain(budget)?;
            all = Some(match all {
                Some(all) => all.intersect(&inputs, budget)?,
                None => inputs,
            });
        }
        let all = all.ok_or_else(|| Limit::internal("a new guard asks for nothing"))?;
        let all = all.merge_bisimilar(budget)?;
        Ok(to_u32(self.result.add_guard(&all, budget)?.index()))
    }
}

/// The automaton for the trees that reach one state.
fn rooted_at(mut automaton: Automaton, root: usize) -> Automaton {
    automaton
        .states()
        .for_each(|state| automaton.set_final(state, state == automata::State::new(root)));
    automaton
}
