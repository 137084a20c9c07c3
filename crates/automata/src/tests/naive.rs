//! The textbook algorithms, as oracles for the fast ones, and random automata to try both on.

use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::Itertools;

use crate::{Automaton, State, Tree};

/// The symbols of the random automata. One name has two ranks.
pub(crate) const SYMBOLS: [(&str, usize); 6] =
    [("a", 0), ("b", 0), ("f", 1), ("g", 1), ("f", 2), ("h", 3)];

pub(crate) type States = BTreeSet<State>;

/// An automaton with up to `most` states, over some of the symbols in a random order.
pub(crate) fn random(rng: &mut Rng, most: usize) -> Automaton {
    let mut automaton = Automaton::default();
    let states: Vec<State> =
        (0..rng.usize(0..=most)).map(|n| automaton.add_state(&format!("q{n}"))).collect();
    states.iter().for_each(|&state| automaton.set_final(state, rng.u8(..5) < 2));
    let mut symbols = SYMBOLS;
    rng.shuffle(&mut symbols);
    for (name, rank) in symbols {
        if rng.usize(..8) > rank {
            let symbol = automaton.add_symbol(name, rank);
            for _ in 0..rng.usize(0..=states.len() * rank.clamp(1, 2)) {
                let mut any = || states[rng.usize(..states.len())];
                let children: Vec<State> = (0..rank).map(|_| any()).collect();
                automaton.add_transition(symbol, &children, any());
            }
        }
    }
    automaton
}

/// Two automata for each seed. Half of the time they are alike, so that inclusions often hold.
pub(crate) fn pairs(count: u64) -> impl Iterator<Item = (Automaton, Automaton)> {
    (0..count).map(|seed| {
        let mut rng = Rng::with_seed(seed);
        let other = random(&mut rng, 4);
        if rng.bool() {
            return (random(&mut rng, 4), other);
        }
        let mut one = Automaton::new(other.alphabet().clone());
        other.states().for_each(|state| _ = one.copy_state(&other, state));
        for rule in other.transitions() {
            let target = State::new(rng.usize(..other.states().len()));
            match rng.u8(..10) {
                0 => one.add_transition(rule.symbol, rule.children, target),
                1 => {}
                _ => one.add_transition(rule.symbol, rule.children, rule.target),
            }
        }
        (one, other)
    })
}

pub(crate) fn step(automaton: &Automaton, name: &str, children: &[&States]) -> States {
    let symbol = automaton.alphabet().find(name, children.len());
    let rules = automaton.transitions().filter(|rule| Some(rule.symbol) == symbol);
    let fits = |below: &[State]| below.iter().zip(children).all(|(state, set)| set.contains(state));
    rules.filter(|rule| fits(rule.children)).map(|rule| rule.target).collect()
}

fn reached(automaton: &Automaton, tree: &Tree) -> States {
    let below: Vec<States> = tree.children().map(|child| reached(automaton, &child)).collect();
    step(automaton, tree.name(), &below.iter().collect_vec())
}

pub(crate) fn is_accepting(automaton: &Automaton, states: &States) -> bool {
    states.iter().any(|&state| automaton.is_final(state))
}

pub(crate) fn accepts(automaton: &Automaton, tree: &Tree) -> bool {
    is_accepting(automaton, &reached(automaton, tree))
}

/// All lists of `length` items.
pub(crate) fn tuples<T>(items: &[T], length: usize) -> impl Iterator<Item = Vec<&T>> {
    std::iter::repeat_n(items, length).multi_cartesian_product()
}

/// The subset construction of several automata at once: what a tree can reach in each.
pub(crate) fn subsets(automata: &[&Automaton], symbols: &[(&str, usize)]) -> Vec<Vec<States>> {
    let mut found: Vec<Vec<States>> = Vec::new();
    loop {
        let next = symbols.iter().flat_map(|&(name, rank)| {
            tuples(&found, rank).map(move |below| {
                let child = |at: usize| below.iter().map(|sets| &sets[at]).collect_vec();
                (0..automata.len()).map(|at| step(automata[at], name, &child(at))).collect_vec()
            })
        });
        let next = next.collect::<BTreeSet<_>>().into_iter().collect_vec();
        if next == std::mem::replace(&mut found, next.clone()) {
            return found;
        }
    }
}

/// Whether `holds` is true of every tree over `symbols`, given which of the automata accept it.
pub(crate) fn always_over<const N: usize>(
    symbols: &[(&str, usize)],
    automata: [&Automaton; N],
    holds: impl Fn([bool; N]) -> bool,
) -> bool {
    let known = |&&(name, rank): &&(&str, usize)| {
        rank == 0 || automata.iter().any(|one| one.alphabet().find(name, rank).is_some())
    };
    let all = subsets(&automata, &symbols.iter().filter(known).copied().collect_vec());
    all.iter().all(|sets| holds(std::array::from_fn(|at| is_accepting(automata[at], &sets[at]))))
}

pub(crate) fn always<const N: usize>(
    automata: [&Automaton; N],
    holds: impl Fn([bool; N]) -> bool,
) -> bool {
    always_over(&SYMBOLS, automata, holds)
}

/// The states that have a tree and a context.
pub(crate) fn useful(automaton: &Automaton) -> States {
    let (mut has_tree, mut useful) = (States::new(), States::new());
    for rule in automaton.states().flat_map(|_| automaton.transitions()) {
        has_tree.extend(rule.children.iter().all(|c| has_tree.contains(c)).then_some(rule.target));
    }
    useful.extend(automaton.final_states().filter(|state| has_tree.contains(state)));
    for rule in automaton.states().flat_map(|_| automaton.transitions()) {
        if useful.contains(&rule.target) && rule.children.iter().all(|c| has_tree.contains(c)) {
            useful.extend(rule.children);
        }
    }
    useful
}

/// The greatest relation in which each transition to the first state is answered by one to the
/// second, among the pairs that are `allowed`. If `both_ways`, also the reverse.
pub(crate) fn simulation(
    [small, large]: [&Automaton; 2],
    both_ways: bool,
    allowed: impl Fn(State, State) -> bool,
) -> BTreeSet<(State, State)> {
    let pairs = small.states().cartesian_product(large.states());
    let mut relation: BTreeSet<_> = pairs.filter(|&(p, q)| allowed(p, q)).collect();
    loop {
        let before = relation.clone();
        let answered = |p: State, q: State| {
            small.transitions().filter(|rule| rule.target == p).all(|rule| {
                let name = small.alphabet().name(rule.symbol);
                let above =
                    |&child: &State| before.iter().filter(|x| x.0 == child).map(|x| x.1).collect();
                let sets: Vec<States> = rule.children.iter().map(above).collect();
                step(large, name, &sets.iter().collect_vec()).contains(&q)
            })
        };
        relation.retain(|&(p, q)| answered(p, q) && (!both_ways || answered(q, p)));
        if relation == before {
            return relation;
        }
    }
}

/// All trees over the symbols with at most `size` nodes, smallest first.
pub(crate) fn trees(size: u64) -> Vec<Tree> {
    let mut all: Vec<(Tree, u64)> = Vec::new();
    for size in 1..=size {
        let smaller = all.clone();
        for (name, rank) in SYMBOLS {
            let parts = smaller.iter().filter(|part| part.1 + rank as u64 <= size).collect_vec();
            for below in
                tuples(&parts, rank).filter(|b| b.iter().map(|c| c.1).sum::<u64>() + 1 == size)
            {
                all.push((Tree::new(name, &below.iter().map(|c| c.0.clone()).collect_vec()), size));
            }
        }
    }
    all.into_iter().map(|(tree, _)| tree).collect()
}
