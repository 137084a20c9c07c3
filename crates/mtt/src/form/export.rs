//! Writing a form as a transducer again.
//!
//! Each slot becomes a state and the automaton becomes the look-ahead, of which a rule asks only
//! what tells it from its rivals, and what no call checks anyway. If two rules can still apply to
//! one tree, the automaton is first made unambiguous by a subset construction.

use itertools::Itertools;
use treeshape_automata::engine::bisimulation;
use treeshape_rules::Kind;
use treeshape_rules::stage::{Label, Rule, Stage, State};
use treeshape_tree::raw::{Few, Forest, Interner, Lists, Map, Node, Set, to_u32};
use treeshape_tree::{Budget, Limit};
use treeshape_typed::refine::refine_up;
use treeshape_typed::subsets::Subsets;
use treeshape_typed::{Op, Step, Type, Typed};

use super::Form;
use super::guards::Guards;
use crate::determinism::{Twins, overlap};

/// Whether states that behave alike become one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum States {
    /// They do.
    Merged,
    /// They do not, which keeps a single-use form single use.
    Apart,
}

impl Form {
    /// An equivalent deterministic stage. The form must give each input one output at most, and can
    /// be of kind `top` only without parameters.
    pub fn to_stage(&self, kind: Kind, states: States, budget: &Budget) -> Result<Stage, Limit> {
        let _span =
            tracing::info_span!("writing rules", types = self.typed.types().len()).entered();
        let typed = with_one_root(self.typed.clone(), budget)?;
        let stage = self.rules(&typed, kind, states, budget)?;
        // The text of an mtt is refused even if the two rules that apply to a tree write the same.
        let twins = if kind == Kind::Mtt { Twins::Two } else { Twins::One };
        if overlap(&stage, twins, budget)?.is_none() {
            return Ok(stage);
        }
        let automaton = typed.domain(budget)?;
        let mut subsets = Subsets::new(&typed, &automaton);
        let (unambiguous, _) = refine_up(&typed, budget, |step, below: &[&u32]| {
            let (symbol, below) = (typed.symbol(step), below.iter().map(|set| **set).collect_vec());
            let is_first = subsets.choice(typed.parent(step), symbol, &below) == Some(step);
            Ok(is_first.then(|| subsets.after(Some(symbol), &below)))
        })?;
        let stage = self.rules(&with_one_root(unambiguous, budget)?, kind, states, budget)?;
        match overlap(&stage, twins, budget)? {
            Some(_) => Err(Limit::internal("two rules of an unambiguous form apply to one tree")),
            None => Ok(stage),
        }
    }

    /// An equivalent bottom-up stage, choices included, if no type has two slots or a parameter.
    pub fn to_bottom_up(&self) -> Option<Stage> {
        let typed = &self.typed;
        if self.has_parameters() || typed.all_slots().iter().any(|slots| slots.len() > 1) {
            return None;
        }
        let mut stage = self.empty_stage(Kind::BottomUp);
        for slots in typed.all_slots().iter() {
            stage.fresh_state(slots.first().map_or("dropped", |&slot| self.sources.name(slot)), 0);
        }
        let state = |ty: Type| State::new(ty.index());
        stage.set_roots(typed.roots().iter().map(|&root| state(root)));
        for step in typed.steps() {
            let below = typed.children(step);
            let side = match typed.sides(step).first() {
                Some(&side) => {
                    write(&mut stage, typed, side, |child, _| state(below[child as usize]))
                }
                None => {
                    let leaf = stage
                        .output()
                        .symbols()
                        .find(|&symbol| stage.output().rank(symbol) == 0)?;
                    stage.terms_mut().leaf(Label::Symbol(leaf))
                }
            };
            let rule = Rule {
                state: state(typed.parent(step)),
                symbol: Some(typed.symbol(step)),
                side,
                line: 0,
            };
            stage.add_rule(rule, below.iter().map(|child| Some(to_u32(child.index()))));
        }
        Some(stage)
    }

    fn empty_stage(&self, kind: Kind) -> Stage {
        let mut stage = Stage::new(kind, self.typed.input().clone(), self.written());
        stage.set_closed(true);
        stage
    }

    fn rules(
        &self,
        typed: &Typed,
        kind: Kind,
        states: States,
        budget: &Budget,
    ) -> Result<Stage, Limit> {
        let mut stage = self.empty_stage(kind);
        let Some(&root) = typed.roots().first() else {
            let idle = stage.fresh_state("q", 0);
            stage.set_roots([idle]);
            return Ok(stage);
        };
        let guards = Guards::new(typed, stage.look_ahead_mut(), budget)?;
        let class = match states {
            States::Merged => bisimilar_slots(typed, &guards.of_step, budget)?,
            States::Apart => (0..to_u32(typed.all_slots().items().len())).collect(),
        };
        let steps = typed.steps_by_parent();
        // Classes become states as they are first called, each through the first slot met.
        let (mut numbers, mut slots) = (Interner::default(), vec![(root, 0)]);
        numbers.intern(class[typed.slot_number(root, 0)]);
        stage.set_roots([State::new(0)]);
        while let Some(&(ty, slot)) = slots.get(stage.ranks().len()) {
            let own = typed.slots(ty)[slot];
            let state = stage.fresh_state(self.sources.name(own), own.rank as usize);
            let mut seen = Set::default();
            for &step in steps[ty.index()].iter().sorted_by_key(|&&step| typed.symbol(step)) {
                budget.check()?;
                let side = write(&mut stage, typed, typed.sides(step)[slot], |child, slot| {
                    let number = numbers.intern(class[typed.callee_number(step, child, slot)]);
                    if number == slots.len() {
                        slots.push((typed.children(step)[child as usize], slot as usize));
                    }
                    State::new(number)
                });
                let rule = Rule { state, symbol: Some(typed.symbol(step)), side, line: 0 };
                let asked = &guards.of_step[step.index()];
                if seen.insert((rule, asked)) {
                    stage.add_rule(rule, asked.iter().copied());
                }
            }
        }
        Ok(stage)
    }
}

/// Copies a right-hand side into a stage, whose output alphabet gains the symbols that it lacks.
pub fn write(
    stage: &mut Stage,
    typed: &Typed,
    side: Node,
    mut callee: impl FnMut(u32, u32) -> State,
) -> Node {
    typed.terms().fold(side, &mut Map::default(), |op, below| {
        let label = match op {
            Op::Symbol(symbol) => {
                Label::Symbol(stage.add_output(typed.output().name(symbol), below.len()))
            }
            Op::Call { child, slot } => Label::Call { state: callee(child, slot), child },
            Op::Param(parameter) => Label::Param(parameter),
        };
        stage.terms_mut().add(label, below)
    })
}

fn with_one_root(mut typed: Typed, budget: &Budget) -> Result<Typed, Limit> {
    if let [first, _, ..] = typed.roots()[..] {
        let (steps, slot) = (typed.steps_by_parent(), typed.slots(first)[0]);
        let root = typed.add_type([slot]);
        let roots = typed.roots().to_vec();
        typed.set_roots([root]);
        for old in roots {
            for &step in &steps[old.index()] {
                let (children, side) = (typed.children(step).to_vec(), typed.sides(step)[0]);
                typed.add_step(root, typed.symbol(step), &children, &[side]);
            }
        }
    }
    typed.trim(budget)
}

/// The class of each slot, by number, where slots of one class have the same rules.
fn bisimilar_slots(
    typed: &Typed,
    guards: &Lists<Option<u32>>,
    budget: &Budget,
) -> Result<Vec<u32>, Limit> {
    let (mut outlines, mut labels) = (Forest::default(), Interner::default());
    let mut rules = Vec::new();
    let sides =
        |step: Step| typed.sides(step).iter().enumerate().map(move |(at, &side)| (step, at, side));
    for (step, slot, side) in typed.steps().flat_map(sides) {
        budget.check()?;
        let mut callees = Interner::default();
        let outline = outlines.import(typed.terms(), side, &mut Map::default(), |op| match op {
            Op::Call { child, slot } => {
                let callee = (child, to_u32(typed.callee_number(step, child, slot)));
                Op::Call { child, slot: to_u32(callees.intern(callee)) }
            }
            _ => op,
        });
        let label = labels.intern((typed.symbol(step), &guards[step.index()], outline));
        let callees: Few<u32> = callees.values().iter().map(|&(_, callee)| callee).collect();
        rules.push((to_u32(typed.slot_number(typed.parent(step), slot)), to_u32(label), callees));
    }
    bisimulation(&vec![0; typed.all_slots().items().len()], rules, budget)
}
