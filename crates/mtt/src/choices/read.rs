//! Reading one right-hand side: choosing a fact for each call, from the outside in.
//!
//! A small call gives way to its output, and leaves a guard on its child. A big call stays, with the
//! arguments that its fact uses. Inside-out, the calls in a dropped argument leave the guard that
//! they have an output. A call of a state with axioms may also stand for one of these. The number of
//! readings can be exponential in the number of calls.

use std::rc::Rc;

use itertools::Itertools;
use treeshape_rules::stage::{Label, State};
use treeshape_tree::raw::{Ask, Few, Interner, Map, Node, recurse, to_u32};
use treeshape_tree::{Budget, Limit};
use treeshape_typed::Op;
use treeshape_typed::members::Member;

use super::bounds::Bounds;
use super::facts::{Fact, Facts, Part, Place, Use, insert_minimal};
use super::source::Source;

/// A fact that is asked of a child.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Need {
    pub(super) child: u32,
    /// The state that it speaks of, if that has no choice. No tree has two facts of such a state.
    sole: Option<State>,
    pub(super) fact: Member,
}

/// One way to read a term.
#[derive(Clone, Debug)]
pub(super) struct Way {
    /// What is written.
    pub(super) term: Node,
    /// The stage's own term with a fact at each call, and without the dropped arguments.
    pub(super) source: Node,
    /// The facts of its calls and its guards, sorted.
    pub(super) needs: Few<Need>,
    /// A state that gives one value to the copies of an argument, though each should choose anew.
    pub(super) copier: Option<State>,
    /// The line of the axiom that it begins with, or 0.
    pub(super) axiom_line: u32,
}

/// What is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Subject {
    /// A call of an initial state on child 0.
    Start(State),
    /// A term. In an axiom, its calls read the given child of the rule that called the axiom.
    Term(Node, Option<u32>),
}

type Key = (Subject, Place);
type Ways = Rc<[Way]>;

/// A call that is being read.
#[derive(Clone, Copy)]
struct Call<'a> {
    state: State,
    child: u32,
    arguments: &'a [Node],
    /// As in [`Subject::Term`].
    on: Option<u32>,
    place: Place,
}

pub(super) struct Reader<'a> {
    source: &'a Source,
    bounds: &'a Bounds,
    budget: &'a Budget,
    facts: &'a mut Facts,
    /// Which parameters of the rule being read have their copies told apart.
    apart: &'a [bool],
    /// A position is the one above it, the number of a child, and the number of a copy.
    positions: Interner<(u32, usize, u32)>,
    failure: Option<Limit>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(
        source: &'a Source,
        bounds: &'a Bounds,
        facts: &'a mut Facts,
        budget: &'a Budget,
    ) -> Self {
        Self {
            source,
            bounds,
            budget,
            facts,
            apart: &[],
            positions: Default::default(),
            failure: None,
        }
    }

    /// The ways to read a rule, with its guards. A dropped one only has to have an output.
    pub(super) fn rule(mut self, number: usize, is_dropped: bool) -> Result<Vec<Way>, Limit> {
        let rule = self.source.stage.rules()[number];
        self.apart = &self.source.apart[rule.state.index()];
        let place = if is_dropped { Place::Dropped } else { Place::At(0) };
        let ways = self.read((Subject::Term(rule.side, None), place))?;
        Ok(self.guarded(&ways, number, None))
    }

    /// The ways to read a call of an initial state on child 0.
    pub(super) fn start(mut self, state: State) -> Result<Vec<Way>, Limit> {
        Ok(self.read((Subject::Start(state), Place::At(0)))?.to_vec())
    }

    fn read(&mut self, key: Key) -> Result<Ways, Limit> {
        let ways = recurse(key, &mut Map::default(), self.budget, |&key, ask| {
            let ways = if self.failure.is_some() { Ok(Vec::new()) } else { self.step(key, ask)? };
            Some(ways.map_err(|limit| self.failure = Some(limit)).unwrap_or_default().into())
        })?;
        self.failure.take().map_or(Ok(ways), Err)
    }

    fn step(
        &mut self,
        (subject, place): Key,
        ask: &mut Ask<'_, Key, Ways>,
    ) -> Option<Result<Vec<Way>, Limit>> {
        let (term, on) = match subject {
            Subject::Start(state) => {
                return self.call(Call { state, child: 0, arguments: &[], on: None, place }, ask);
            }
            Subject::Term(term, on) => (term, on),
        };
        let terms = self.source.stage.terms();
        let arguments = terms.children(term);
        let [written, own] = match terms.label(term) {
            Label::Call { state, child } => {
                let child = on.unwrap_or(child);
                return self.call(Call { state, child, arguments, on, place }, ask);
            }
            Label::Symbol(it) => [self.source.written[it.index()], it].map(Part::Symbol),
            Label::Param(at) if self.apart[at as usize] => [Part::Param(at, place); 2],
            Label::Param(at) => [Part::Param(at, Place::Plain); 2],
        };
        let keys = arguments.iter().enumerate().map(|(at, &it)| self.key(it, on, place, (at, 0)));
        let below = ask.all(keys)?;
        let kept = (place != Place::Dropped).then_some(below.len());
        Some(self.combine(&below, None, kept, |facts, terms, sources| {
            [facts.parts.add(written, terms), facts.parts.add(own, sources)]
        }))
    }

    /// The key of one copy of a child of the term at a place.
    fn key(&mut self, term: Node, on: Option<u32>, above: Place, (at, copy): (usize, u32)) -> Key {
        let varies = self.source.calls_choice[term.index()]
            || self.source.has_parameter[term.index()] && self.apart.contains(&true);
        let place = match above {
            Place::At(above) if varies => {
                Place::At(1 + to_u32(self.positions.intern((above, at, copy))))
            }
            Place::At(_) => Place::Plain,
            same => same,
        };
        (Subject::Term(term, on), place)
    }

    fn call(
        &mut self,
        call: Call<'_>,
        ask: &mut Ask<'_, Key, Ways>,
    ) -> Option<Result<Vec<Way>, Limit>> {
        let stage = &self.source.stage;
        let facts = match call.place {
            Place::Dropped => Few::from_elem(self.facts.number(Fact::Defined(call.state)), 1),
            _ => self.facts.of_state[call.state.index()].clone(),
        };
        let keys = facts.iter().map(|&fact| self.argument_keys(call, fact)).collect_vec();
        let axioms = stage.index().epsilon_rules(call.state).map(|axiom| {
            (axiom, self.key(stage.rules()[axiom].side, Some(call.child), call.place, (axiom, 0)))
        });
        let axioms = axioms.collect_vec();
        ask.all(keys.iter().flatten().copied().chain(axioms.iter().map(|axiom| axiom.1)))?;
        let mut ways = Vec::new();
        for (&fact, keys) in facts.iter().zip(keys) {
            match self.call_with(call, fact, &ask.all(keys)?) {
                Ok(more) => ways.extend(more),
                Err(limit) => return Some(Err(limit)),
            }
        }
        for (axiom, key) in axioms {
            let (more, axiom_line) = (ask.one(key)?, stage.rules()[axiom].line);
            let more = self.guarded(&more, axiom, Some(call.child));
            ways.extend(more.into_iter().map(|way| Way { axiom_line, ..way }));
        }
        Some(self.minimal(ways))
    }

    /// The keys of the arguments that a fact takes, and then of those that only need a value.
    fn argument_keys(&mut self, call: Call<'_>, fact: Member) -> Few<Key> {
        let uses = Few::from_slice(self.facts.get(fact).uses());
        let (mut keys, mut dropped) = (Few::new(), Few::new());
        for (at, &argument) in call.arguments.iter().enumerate() {
            let used = uses.get(at).copied().unwrap_or(Use::Dropped);
            let is_copied = used == Use::Shared && self.source.apart[call.state.index()][at];
            let above = if is_copied { Place::Copied } else { call.place };
            keys.extend(
                (0..used.width()).map(|copy| self.key(argument, call.on, above, (at, copy))),
            );
            if used == Use::Dropped && self.source.is_inside_out() {
                dropped.push((Subject::Term(argument, call.on), Place::Dropped));
            }
        }
        keys.append(&mut dropped);
        keys
    }

    /// The ways to read a call as one fact, given those for its [keys](Self::argument_keys).
    fn call_with(
        &mut self,
        call: Call<'_>,
        fact: Member,
        below: &[Ways],
    ) -> Result<Vec<Way>, Limit> {
        let Call { state, child, arguments, place, .. } = call;
        let Fact::Writes { uses, small, .. } = self.facts.get(fact).clone() else {
            let need = Need { child, sole: None, fact };
            return self.combine(below, Some(need), None, |_, _, _| [Node::new(0); 2]);
        };
        let need =
            Need { child, sole: (!self.source.chooses[state.index()]).then_some(state), fact };
        let (label, kept) = (Part::Call { child, fact, place }, self.facts.get(fact).parameters());
        let mut ways =
            self.combine(below, Some(need), Some(kept.len()), |facts, terms, sources| {
                let Facts { parts, templates, .. } = facts;
                let term = match small {
                    None => parts.add(label, terms),
                    Some(small) => {
                        templates.fold(small, &mut Map::default(), |op, below| match op {
                            Op::Symbol(symbol) => parts.add(Part::Symbol(symbol), below),
                            Op::Param(at) => terms[at as usize],
                            Op::Call { .. } => unreachable!("a small output has no call"),
                        })
                    }
                };
                [term, parts.add(label, sources)]
            })?;
        let mut all = itertools::izip!(&uses, &self.source.apart[state.index()], arguments);
        if all.any(|(&it, &apart, term)| {
            it == Use::Shared && apart && self.source.calls_choice[term.index()]
        }) {
            ways.iter_mut().for_each(|way| way.copier = Some(state));
        }
        Ok(ways)
    }

    /// Picks one way from each list. `build` gets the terms and sources of the first `kept`, and is
    /// not asked for a term that is dropped itself.
    fn combine(
        &mut self,
        lists: &[Ways],
        need: Option<Need>,
        kept: Option<usize>,
        build: impl Fn(&mut Facts, &[Node], &[Node]) -> [Node; 2],
    ) -> Result<Vec<Way>, Limit> {
        let mut ways = Vec::new();
        for (picks, needs) in self.picks(lists, need)? {
            self.budget.check()?;
            let mut picks = picks.into_iter();
            let pick = |list: &Ways| match list.len() {
                1 => 0,
                _ => picks.next().expect("each list of several ways has a pick"),
            };
            let picked: Few<&Way> =
                lists.iter().zip(lists.iter().map(pick)).map(|(l, at)| &l[at]).collect();
            let [term, source] = match kept {
                Some(kept) => {
                    let terms: Few<Node> = picked[..kept].iter().map(|way| way.term).collect();
                    let sources: Few<Node> = picked[..kept].iter().map(|way| way.source).collect();
                    build(self.facts, &terms, &sources)
                }
                None => [self.facts.parts.leaf(Part::Nothing); 2],
            };
            let copier = picked.iter().find_map(|way| way.copier);
            ways.push(Way { term, source, needs, copier, axiom_line: 0 });
        }
        Ok(ways)
    }

    /// The picks from the lists that have several ways, with all needs, where these can hold together.
    fn picks(&self, lists: &[Ways], need: Option<Need>) -> Result<Vec<Picks>, Limit> {
        let only = lists.iter().filter(|list| list.len() == 1).flat_map(|list| &list[0].needs);
        let mut found =
            Vec::from_iter(joined(only.copied().chain(need)).map(|it| (Few::new(), it)));
        for list in lists.iter().filter(|list| list.len() != 1) {
            for (picks, needs) in std::mem::take(&mut found) {
                for (at, way) in list.iter().enumerate() {
                    self.budget.check()?;
                    let needs = joined(needs.iter().chain(&way.needs).copied());
                    found.extend(needs.map(|it| (picks.iter().copied().chain([at]).collect(), it)));
                }
                self.bounds.allow(found.len())?;
            }
        }
        Ok(found)
    }

    /// Some ways with the guards of a rule. Those of an axiom go to the child that it is called on.
    fn guarded(&mut self, ways: &[Way], rule: usize, on: Option<u32>) -> Vec<Way> {
        let guards = self.source.stage.look_ahead_guards(rule).map(|(child, state)| {
            let fact = self.facts.number(Fact::Reaches(state));
            Need { child: on.unwrap_or(to_u32(child)), sole: None, fact }
        });
        let guards: Few<Need> = guards.collect();
        let needs = |way: &Way| joined(way.needs.iter().chain(&guards).copied());
        ways.iter().filter_map(|way| Some(Way { needs: needs(way)?, ..*way })).collect()
    }

    /// Leaves out each way that writes what another does, and needs more.
    fn minimal(&self, ways: Vec<Way>) -> Result<Vec<Way>, Limit> {
        self.bounds.allow(ways.len())?;
        let (mut keys, mut groups) = (Interner::default(), Vec::new());
        for way in ways {
            self.budget.check()?;
            let group = keys.intern((way.term, way.copier));
            groups.resize_with(keys.len(), Vec::new);
            insert_minimal(&mut groups[group], way, |way| &way.needs);
        }
        Ok(groups.concat())
    }
}

type Picks = (Few<usize>, Few<Need>);

/// Needs as a sorted set, unless two of them exclude each other.
fn joined(needs: impl Iterator<Item = Need>) -> Option<Few<Need>> {
    let mut needs: Few<Need> = needs.collect();
    needs.sort_unstable();
    needs.dedup();
    let excludes =
        |(a, b): (&Need, &Need)| a.sole.is_some() && (a.child, a.sole) == (b.child, b.sole);
    (!needs.iter().tuple_windows().any(excludes)).then_some(needs)
}
