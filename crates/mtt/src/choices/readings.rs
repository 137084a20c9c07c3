//! All facts of a round, and the readings by which they hold: a least fixed point over the rules.
//!
//! A reading belongs to a small fact if it has no big call and at most `h` nodes, and else to the big
//! fact with its use of the parameters. A fact is listed as soon as it has a reading, whether or not
//! some tree meets all that the reading needs.

use std::collections::VecDeque;

use treeshape_rules::stage::State;
use treeshape_tree::raw::{Few, Forest, Interner, Lists, Map, Node, to_u32};
use treeshape_tree::{Budget, Limit, Symbol};
use treeshape_typed::Op;
use treeshape_typed::members::{Ask, Member};

use super::bounds::Bounds;
use super::facts::{Fact, Facts, Part, Place, Use};
use super::read::{Reader, Way};
use super::source::{Source, reached};

/// What a reading writes. Readings with one outline differ only in where they apply.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Outline {
    pub(super) template: Node,
    /// The big calls, by their number in the template.
    pub(super) calls: Few<Ask>,
    /// As in [`Way::copier`].
    pub(super) copier: Option<State>,
}

/// The right-hand side of a reading.
#[derive(Clone, Debug)]
pub(super) struct Body {
    pub(super) outline: usize,
    pub(super) guards: Few<Ask>,
    /// As in [`Way`].
    pub(super) term: Node,
    pub(super) source: Node,
}

/// One way in which a fact holds of a node.
#[derive(Clone, Debug)]
pub(super) struct Reading {
    pub(super) fact: Member,
    pub(super) symbol: Symbol,
    /// None for a transition of the look-ahead.
    pub(super) rule: Option<usize>,
    pub(super) body: Body,
}

/// A reading of the call of an initial state, whose child 0 is the whole input.
#[derive(Clone, Debug)]
pub(super) struct Start {
    pub(super) state: State,
    pub(super) axiom_line: u32,
    pub(super) body: Body,
}

pub(super) struct Readings {
    pub(super) facts: Facts,
    pub(super) outlines: Interner<Outline>,
    pub(super) all: Vec<Reading>,
    pub(super) starts: Vec<Start>,
}

impl Readings {
    pub(super) fn new(source: &Source, bounds: &Bounds, budget: &Budget) -> Result<Self, Limit> {
        let facts = Facts::new(source.stage.states().len());
        let mut found = Self { facts, outlines: Interner::default(), all: vec![], starts: vec![] };
        found.read_rules(source, bounds, budget)?;
        found.read_starts(source, bounds, budget)?;
        found.read_guards(source, bounds, budget)?;
        Ok(found)
    }

    /// Reads each rule, and again whenever a state that it calls has a new fact.
    fn read_rules(
        &mut self,
        source: &Source,
        bounds: &Bounds,
        budget: &Budget,
    ) -> Result<(), Limit> {
        let (stage, callers) = (&source.stage, source.stage.rules_by_callee());
        let is_reached = reached(&source.callees, stage.roots().iter().copied());
        let rules = stage.rules().iter().enumerate().rev();
        let mut todo: VecDeque<usize> =
            rules.filter(|(_, rule)| is_reached[rule.state.index()]).map(|it| it.0).collect();
        // Rules that are never reached count as queued for good.
        let (mut queued, mut count) = (vec![true; stage.rules().len()], 0);
        let mut of_rule = vec![Vec::new(); stage.rules().len()];
        while let Some(number) = todo.pop_front() {
            queued[number] = false;
            let rule = stage.rules()[number];
            let known = self.facts.of_state[rule.state.index()].len();
            if let Some(symbol) = rule.symbol {
                let ways =
                    Reader::new(source, bounds, &mut self.facts, budget).rule(number, false)?;
                count = count + ways.len() - std::mem::take(&mut of_rule[number]).len();
                bounds.allow(count)?;
                for way in ways {
                    budget.check()?;
                    let (fact, body) = self.classify(source, bounds, rule.state, &way);
                    of_rule[number].push(Reading { fact, symbol, rule: Some(number), body });
                }
                budget.report("reading rules", self.facts.len(), count);
            }
            // An axiom is read with the rules that call its state.
            if rule.symbol.is_none() || self.facts.of_state[rule.state.index()].len() > known {
                let above = callers[rule.state.index()].iter().map(|&rule| rule as usize);
                todo.extend(above.filter(|&rule| !std::mem::replace(&mut queued[rule], true)));
            }
        }
        self.all = of_rule.concat();
        Ok(())
    }

    fn read_starts(
        &mut self,
        source: &Source,
        bounds: &Bounds,
        budget: &Budget,
    ) -> Result<(), Limit> {
        let stage = &source.stage;
        let accepting = stage.look_ahead().final_states().map(|state| Some(Fact::Reaches(state)));
        let accepting = if stage.is_restricted() { accepting.collect() } else { vec![None] };
        for &state in stage.roots() {
            for way in Reader::new(source, bounds, &mut self.facts, budget).start(state)? {
                for accept in accepting.iter().cloned() {
                    budget.check()?;
                    let mut body = self.body(&way, &[]);
                    body.guards
                        .extend(accept.map(|it| Ask { child: 0, member: self.facts.number(it) }));
                    self.starts.push(Start { state, axiom_line: way.axiom_line, body });
                }
            }
        }
        Ok(())
    }

    /// Adds the readings of the facts that write nothing, as far as they are asked for.
    fn read_guards(
        &mut self,
        source: &Source,
        bounds: &Bounds,
        budget: &Budget,
    ) -> Result<(), Limit> {
        let (stage, look_ahead) = (&source.stage, source.stage.look_ahead());
        let transitions = look_ahead.transitions().collect::<Vec<_>>();
        let targets = transitions.iter().enumerate().map(|(at, it)| (it.target.index(), at));
        let by_target = Lists::grouped(look_ahead.states().len(), targets);
        let nothing = self.facts.parts.leaf(Part::Nothing);
        let silent =
            Way { term: nothing, source: nothing, needs: Few::new(), copier: None, axiom_line: 0 };
        let (silent, mut fact) = (self.body(&silent, &[]), 0);
        while (fact as usize) < self.facts.len() {
            match *self.facts.get(fact) {
                Fact::Reaches(state) => {
                    for transition in by_target[state.index()].iter().map(|&at| &transitions[at]) {
                        budget.check()?;
                        let below = transition
                            .children
                            .iter()
                            .map(|&it| self.facts.number(Fact::Reaches(it)));
                        let guards = (0..).zip(below).map(|(child, member)| Ask { child, member });
                        let body = Body { guards: guards.collect(), ..silent };
                        self.all.push(Reading {
                            fact,
                            symbol: transition.symbol,
                            rule: None,
                            body,
                        });
                    }
                }
                Fact::Defined(state) => {
                    for &(symbol, rule) in stage.index().of_state(state) {
                        let (Some(symbol), rule) = (symbol, rule as usize) else { continue };
                        for way in
                            Reader::new(source, bounds, &mut self.facts, budget).rule(rule, true)?
                        {
                            let body = self.body(&way, &[]);
                            self.all.push(Reading { fact, symbol, rule: Some(rule), body });
                        }
                    }
                }
                Fact::Writes { .. } => {}
            }
            fact += 1;
        }
        Ok(())
    }

    /// The fact that a way to read a rule of a state belongs to.
    fn classify(
        &mut self,
        source: &Source,
        bounds: &Bounds,
        state: State,
        way: &Way,
    ) -> (Member, Body) {
        let parts = &self.facts.parts;
        let size = parts.fold(way.term, &mut Map::default(), |part, below: &[u64]| match part {
            Part::Call { .. } => u64::MAX,
            _ => below.iter().copied().fold(1, u64::saturating_add),
        });
        let is_small = size < u64::MAX && size <= bounds.size(source, state);
        let mut uses = Few::from_elem(Use::Dropped, source.stage.ranks()[state.index()] as usize);
        for term in parts.subterms(&[way.term]) {
            let Part::Param(at, place) = parts.label(term) else { continue };
            let used = &mut uses[at as usize];
            let has_room = is_small || u64::from(used.width()) < bounds.copies;
            *used = match place {
                Place::At(_) if *used != Use::Shared && has_room => Use::Apart(used.width() + 1),
                _ => Use::Shared,
            };
        }
        let body = self.body(way, &uses);
        let small = is_small.then_some(self.outlines[body.outline].template);
        (self.facts.number(Fact::Writes { state, uses, small }), body)
    }

    fn body(&mut self, way: &Way, uses: &[Use]) -> Body {
        let Facts { parts, templates, .. } = &mut self.facts;
        let numbers = Numbers::new(parts, way.term, uses);
        let template = templates.import(parts, way.term, &mut Map::default(), |part| match part {
            Part::Symbol(symbol) => Op::Symbol(symbol),
            Part::Param(at, place) => Op::Param(numbers.parameter(at, place)),
            Part::Call { child, .. } => {
                Op::Call { child, slot: numbers.call(part).expect("the term has the call") }
            }
            Part::Nothing => Op::Param(0),
        });
        let calls = numbers.calls.values().iter().filter_map(|part| match *part {
            Part::Call { child, fact, .. } => Some(Ask { child, member: fact }),
            _ => None,
        });
        let outline =
            self.outlines.intern(Outline { template, calls: calls.collect(), copier: way.copier });
        let guards =
            way.needs.iter().filter(|need| self.facts.get(need.fact).big_state().is_none());
        let guards = guards.map(|need| Ask { child: need.child, member: need.fact }).collect();
        Body { outline, guards, term: way.term, source: way.source }
    }

    pub(super) fn outline(&self, body: &Body) -> &Outline {
        &self.outlines[body.outline]
    }
}

/// The numbers of the big calls and of the parameters of a reading, in the order of its term.
pub(super) struct Numbers {
    calls: Interner<Part>,
    parameters: Map<(u32, Place), u32>,
}

impl Numbers {
    pub(super) fn new(parts: &Forest<Part>, term: Node, uses: &[Use]) -> Self {
        let starts = uses.iter().scan(0, |sum, it| Some(std::mem::replace(sum, *sum + it.width())));
        let mut next: Few<u32> = starts.collect();
        let mut numbers = Self { calls: Interner::default(), parameters: Map::default() };
        for part in parts.subterms(&[term]).into_iter().map(|term| parts.label(term)) {
            match part {
                Part::Call { .. } => _ = numbers.calls.intern(part),
                Part::Param(at, place) => {
                    numbers.parameters.insert((at, place), next[at as usize]);
                    next[at as usize] += u32::from(uses[at as usize] != Use::Shared);
                }
                _ => {}
            }
        }
        numbers
    }

    /// The number of a call, if it is big.
    pub(super) fn call(&self, call: Part) -> Option<u32> {
        self.calls.find(&call).map(to_u32)
    }

    pub(super) fn parameter(&self, at: u32, place: Place) -> u32 {
        self.parameters[&(at, place)]
    }
}
