//! From a content model to its minimal deterministic automaton.
//!
//! Each particle is laid between two states of an automaton with empty moves, such that no move
//! enters the first or leaves the second. So the alternatives of a choice share both, and a choice
//! of a hundred names costs two states. Then come the subset construction and Moore's minimization.
//! The standard asks for deterministic models, whose subsets are few. Others can be exponential, and
//! are accepted within the limits below.

use std::sync::Arc;

use treeshape_tree::raw::{Interner, Lists, Map, Set, to_u32};

use super::content::{ContentAutomaton, State};
use super::declarations::Text;

/// The most states of one model before minimization.
const MOST_STATES: usize = 10_000;
/// The most states and moves that may be looked at for all the models of a DTD.
const MOST_STEPS: usize = 20_000_000;

/// A content model as it was written.
#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub(crate) text: Text,
    /// The last is the whole model.
    pub(crate) particles: Vec<Particle>,
    pub(crate) source: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Particle {
    pub(crate) term: Term,
    pub(crate) is_optional: bool,
    pub(crate) is_repeated: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Term {
    Name(String),
    /// Any one declared element.
    Any,
    Choice(Vec<usize>),
    Sequence(Vec<usize>),
}

/// A state of the automaton with empty moves.
#[derive(Clone, Default)]
struct Point {
    moves: Vec<(u32, u32)>,
    empty_moves: Vec<u32>,
}

const START: u32 = 0;
const END: u32 = 1;

/// Compiles the models of one DTD. An error says which limit a model exceeds.
pub(crate) struct Compiler<'a> {
    indexes: &'a Map<String, usize>,
    by_source: Map<String, Arc<ContentAutomaton>>,
    distinct: Interner<Arc<ContentAutomaton>>,
    steps: usize,
}

impl<'a> Compiler<'a> {
    pub(crate) fn new(indexes: &'a Map<String, usize>) -> Self {
        Self { indexes, by_source: Map::default(), distinct: Interner::default(), steps: 0 }
    }

    pub(crate) fn automaton(&mut self, model: &Model) -> Result<Arc<ContentAutomaton>, String> {
        if let Some(known) = self.by_source.get(&model.source) {
            return Ok(known.clone());
        }
        let states = self.subsets(&trimmed(self.points(&model.particles)))?;
        let classes = self.classes(&states)?;
        let index = self.distinct.intern(Arc::new(quotient(&states, &classes)));
        self.by_source.insert(model.source.clone(), self.distinct[index].clone());
        Ok(self.distinct[index].clone())
    }

    fn spend(&mut self, steps: usize) -> Result<(), String> {
        self.steps += steps;
        if self.steps > MOST_STEPS {
            return Err(format!("takes the DTD's automata beyond the limit of {MOST_STEPS} steps"));
        }
        Ok(())
    }

    fn points(&self, particles: &[Particle]) -> Vec<Point> {
        let mut points = vec![Point::default(); 2];
        let fresh = |points: &mut Vec<Point>| {
            points.push(Point::default());
            to_u32(points.len() - 1)
        };
        let mut pending = vec![(particles.len() - 1, START, END)];
        while let Some((particle, mut from, mut to)) = pending.pop() {
            let Particle { term, is_optional, is_repeated } = &particles[particle];
            points[from as usize].empty_moves.extend(is_optional.then_some(to));
            if *is_repeated {
                let before = fresh(&mut points);
                let after = fresh(&mut points);
                points[from as usize].empty_moves.push(before);
                points[after as usize].empty_moves.extend([before, to]);
                from = before;
                to = after;
            }
            let moves = &mut points[from as usize].moves;
            match term {
                Term::Name(name) => {
                    moves.extend(self.indexes.get(name).map(|&it| (to_u32(it), to)))
                }
                Term::Any => moves.extend((0..self.indexes.len()).map(|it| (to_u32(it), to))),
                Term::Choice(parts) => pending.extend(parts.iter().map(|&part| (part, from, to))),
                Term::Sequence(parts) => {
                    for (position, &part) in parts.iter().enumerate() {
                        let next =
                            if position + 1 == parts.len() { to } else { fresh(&mut points) };
                        pending.push((part, std::mem::replace(&mut from, next), next));
                    }
                }
            }
        }
        points
    }

    /// The deterministic automaton. A state is the set of points that the last move has led to.
    fn subsets(&mut self, points: &[Point]) -> Result<Vec<State>, String> {
        let mut sets = Interner::default();
        let mut states = Vec::new();
        sets.intern(vec![START]);
        while states.len() < sets.len() {
            let reached =
                reachable(&sets[states.len()], |point| &points[point as usize].empty_moves);
            let mut moves: Vec<_> =
                reached.iter().flat_map(|&it| &points[it as usize].moves).copied().collect();
            self.spend(reached.len() + moves.len())?;
            moves.sort_unstable();
            moves.dedup();
            let target = |alike: &[(u32, u32)]| {
                (alike[0].0, to_u32(sets.intern(alike.iter().map(|&(_, to)| to).collect())))
            };
            let moves = moves.chunk_by(|one, other| one.0 == other.0).map(target).collect();
            states.push(State { is_final: reached.contains(&END), moves });
            if sets.len() > MOST_STATES {
                return Err(format!("needs more than {MOST_STATES} states, which is the limit"));
            }
        }
        Ok(states)
    }

    /// For each state, the number of its class of states that accept the same sequences.
    fn classes(&mut self, states: &[State]) -> Result<Vec<u32>, String> {
        let mut classes = vec![0; states.len()];
        let mut count = 1;
        loop {
            self.spend(states.iter().map(|state| 1 + state.moves.len()).sum())?;
            let mut seen = Interner::default();
            classes = states
                .iter()
                .map(|it| to_u32(seen.intern(renamed(it, |to| classes[to as usize]))))
                .collect();
            if std::mem::replace(&mut count, seen.len()) == seen.len() {
                return Ok(classes);
            }
        }
    }
}

/// Without the moves after which the end cannot be reached, for want of a declared element.
fn trimmed(mut points: Vec<Point>) -> Vec<Point> {
    let backwards = points.iter().zip(0..).flat_map(|(point, from)| {
        let targets = point.moves.iter().map(|(_, to)| to).chain(&point.empty_moves);
        targets.map(move |&to| (to as usize, from))
    });
    let sources = Lists::grouped(points.len(), backwards);
    let live = reachable(&[END], |point| &sources[point as usize]);
    points.iter_mut().for_each(|point| point.moves.retain(|(_, to)| live.contains(to)));
    points
}

fn reachable<'a>(start: &[u32], next: impl Fn(u32) -> &'a [u32]) -> Set<u32> {
    let mut reached = Set::default();
    let mut pending = start.to_vec();
    while let Some(point) = pending.pop() {
        if reached.insert(point) {
            pending.extend(next(point));
        }
    }
    reached
}

fn renamed(state: &State, mut rename: impl FnMut(u32) -> u32) -> State {
    let moves = state.moves.iter().map(|&(element, to)| (element, rename(to))).collect();
    State { is_final: state.is_final, moves }
}

/// One state for each class. Both are numbered breadth first, so equal languages get equal automata.
fn quotient(states: &[State], classes: &[u32]) -> ContentAutomaton {
    let mut kept = Vec::new();
    for (state, &class) in states.iter().zip(classes) {
        if class as usize == kept.len() {
            kept.push(renamed(state, |to| classes[to as usize]));
        }
    }
    ContentAutomaton { states: kept }
}
