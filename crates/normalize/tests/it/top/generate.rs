//! Random top-down and bottom-up transducers, most of which keep shapes on an infinite domain.
//!
//! Each starts as a relabeling. Rewrites then make it lag, run ahead, copy, drop and move leaves,
//! and now and then one breaks it.

use std::fmt::Write;

use fastrand::Rng;
use itertools::Itertools;

pub(crate) const SYMBOLS: [(&str, usize); 6] =
    [("d", 0), ("e", 0), ("a", 1), ("b", 1), ("f", 2), ("t", 3)];
/// The state that reads leaves only.
const LEAF: usize = 1;

#[derive(Clone, PartialEq)]
enum Term {
    Symbol(usize, Vec<Term>),
    Call { state: usize, child: usize },
}

impl Term {
    fn paths(&self) -> Vec<Vec<usize>> {
        let Term::Symbol(_, below) = self else { return vec![vec![]] };
        let below = below.iter().enumerate();
        let deeper = below
            .flat_map(|(at, it)| it.paths().into_iter().map(move |path| [vec![at], path].concat()));
        [vec![]].into_iter().chain(deeper).collect()
    }

    fn at(&mut self, path: &[usize]) -> &mut Term {
        match (self, path) {
            (Term::Symbol(_, below), [first, rest @ ..]) => below[*first].at(rest),
            (term, _) => term,
        }
    }

    /// The path, state and child of each call.
    fn calls(&self) -> Vec<(Vec<usize>, usize, usize)> {
        let mut copy = self.clone();
        let call = |path: Vec<usize>| match *copy.at(&path) {
            Term::Call { state, child } => Some((path, state, child)),
            Term::Symbol(..) => None,
        };
        self.paths().into_iter().filter_map(call).collect()
    }

    fn text(&self, bottom_up: bool) -> String {
        match self {
            Term::Call { child, .. } if bottom_up => format!("x{child}"),
            Term::Call { state, child } => format!("q{state}(x{child})"),
            Term::Symbol(symbol, below) => {
                format!(
                    "{}({})",
                    SYMBOLS[*symbol].0,
                    below.iter().map(|it| it.text(bottom_up)).join(", ")
                )
            }
        }
    }
}

#[derive(Clone)]
struct Rule {
    state: usize,
    symbol: usize,
    /// The children that must be leaves.
    leaves: Vec<usize>,
    side: Term,
}

/// A transducer under construction.
#[derive(Clone)]
pub(crate) struct Draft {
    rules: Vec<Rule>,
    states: usize,
    roots: Vec<usize>,
    /// The transitions of an automaton with two states, of which `p0` is accepted.
    domain: Vec<(usize, Vec<usize>, usize)>,
}

fn symbol_of_rank(rng: &mut Rng, rank: usize) -> usize {
    rng.choice((0..SYMBOLS.len()).filter(|&it| SYMBOLS[it].1 == rank).collect_vec()).unwrap()
}

impl Draft {
    pub(crate) fn relabeling(rng: &mut Rng) -> Self {
        let (states, choosy) = (rng.usize(2..5), rng.u8(..3) == 0);
        let mut draft = Draft { rules: vec![], states, roots: vec![0], domain: vec![] };
        for (state, (symbol, &(_, rank))) in
            (0..states).cartesian_product(SYMBOLS.iter().enumerate())
        {
            let wanted =
                if state == LEAF { rank == 0 } else { rng.usize(..10) < [6, 6, 7, 1][rank] };
            for _ in 0..usize::from(wanted) * (1 + usize::from(choosy && rng.u8(..4) == 0)) {
                let mut state_of =
                    |_| if rank > 1 && rng.bool() { LEAF } else { rng.usize(..states) };
                let calls =
                    (0..rank).map(|child| Term::Call { state: state_of(child), child }).collect();
                let side = Term::Symbol(symbol_of_rank(rng, rank), calls);
                draft.rules.push(Rule { state, symbol, leaves: vec![], side });
            }
        }
        draft.roots.extend((choosy && rng.u8(..4) == 0).then_some(states - 1));
        for symbol in (0..SYMBOLS.len()).cycle().take(if rng.u8(..4) == 0 { 14 } else { 0 }) {
            let children = (0..SYMBOLS[symbol].1).map(|_| rng.usize(..2)).collect();
            draft.domain.push((symbol, children, rng.usize(..2)));
        }
        draft
    }

    pub(crate) fn random(rng: &mut Rng) -> Self {
        let mut draft = Self::relabeling(rng);
        for _ in 0..rng.usize(..14) {
            match rng.u8(..5) {
                0 | 1 => draft.postpone(rng),
                2 => draft.advance(rng),
                _ => draft.move_leaves(rng),
            }
        }
        if rng.u8(..4) == 0 {
            draft.damage(rng);
        }
        draft
    }

    fn rules_of(&self, state: usize) -> impl Iterator<Item = &Rule> {
        self.rules.iter().filter(move |rule| rule.state == state)
    }

    fn pick(&self, rng: &mut Rng) -> (usize, Vec<usize>) {
        let rule = rng.usize(..self.rules.len());
        (rule, rng.choice(self.rules[rule].side.paths()).unwrap())
    }

    /// Leaves a subterm whose calls are on one child to a new state there. Keeps the translation.
    pub(crate) fn postpone(&mut self, rng: &mut Rng) {
        let (rule, path) = self.pick(rng);
        let part = self.rules[rule].side.at(&path).clone();
        let calls = part.calls();
        let (Ok(child), true) =
            (calls.iter().map(|call| call.2).all_equal_value(), calls.len() < 3)
        else {
            return;
        };
        let options = calls.iter().map(|call| self.rules_of(call.1).cloned().collect_vec());
        let state = self.states;
        for chosen in options.collect_vec().into_iter().multi_cartesian_product() {
            let Ok(symbol) = chosen.iter().map(|rule| rule.symbol).all_equal_value() else {
                continue;
            };
            let mut side = part.clone();
            calls
                .iter()
                .zip(&chosen)
                .for_each(|(call, rule)| *side.at(&call.0) = rule.side.clone());
            let leaves = chosen.iter().flat_map(|rule| rule.leaves.clone()).collect();
            self.rules.push(Rule { state, symbol, leaves, side });
        }
        *self.rules[rule].side.at(&path) = Term::Call { state, child };
        self.states += 1;
    }

    /// Writes the root of a call's output early, and each of its subtrees by a copy of the input.
    fn advance(&mut self, rng: &mut Rng) {
        let (rule, path) = self.pick(rng);
        let Term::Call { state, child } = *self.rules[rule].side.at(&path) else { return };
        let callees = self.rules_of(state).cloned().collect_vec();
        let Some(Term::Symbol(symbol, _)) = rng.choice(&callees).map(|it| it.side.clone()) else {
            return;
        };
        if SYMBOLS[symbol].1 == 0 {
            return;
        }
        for callee in callees {
            let Term::Symbol(root, below) = &callee.side else { continue };
            for (at, side) in below.iter().enumerate().filter(|_| *root == symbol) {
                self.rules.push(Rule {
                    state: self.states + at,
                    side: side.clone(),
                    ..callee.clone()
                });
            }
        }
        let calls = (0..SYMBOLS[symbol].1).map(|at| Term::Call { state: self.states + at, child });
        let mut early = self.rules[rule].clone();
        *early.side.at(&path) = Term::Symbol(symbol, calls.collect());
        self.states += SYMBOLS[symbol].1;
        if rng.bool() { self.rules.push(early) } else { self.rules[rule] = early }
    }

    /// Takes the label of a leaf from somewhere else: a constant, another leaf, or a whole path.
    fn move_leaves(&mut self, rng: &mut Rng) {
        let (rule, _) = self.pick(rng);
        let calls = self.rules[rule].side.calls();
        let Some((path, _, own)) = rng.choice(calls.iter().filter(|it| it.1 == LEAF).collect_vec())
        else {
            return;
        };
        let child = rng.choice(&calls).unwrap().2;
        self.rules[rule].leaves.push(*own);
        *self.rules[rule].side.at(path) = match rng.u8(..4) {
            0 => Term::Symbol(symbol_of_rank(rng, 0), vec![]),
            _ if calls.iter().any(|it| (it.1, it.2) == (LEAF, child)) => {
                Term::Call { state: LEAF, child }
            }
            _ => Term::Call { state: self.leaf_seeker(rng), child },
        };
    }

    fn leaf_seeker(&mut self, rng: &mut Rng) -> usize {
        let state = self.states;
        self.states += 1;
        for (symbol, &(_, rank)) in SYMBOLS.iter().enumerate() {
            for _ in 0..1 + usize::from(rng.u8(..12) == 0) {
                let side = match rank {
                    0 => Term::Symbol(symbol_of_rank(rng, 0), vec![]),
                    _ => Term::Call { state, child: rng.usize(..rank) },
                };
                self.rules.push(Rule { state, symbol, leaves: vec![], side });
            }
        }
        state
    }

    /// Changes a label, a call or a whole subterm.
    pub(crate) fn damage(&mut self, rng: &mut Rng) {
        let (rule, path) = self.pick(rng);
        let (rank, state) = (SYMBOLS[self.rules[rule].symbol].1, rng.usize(..self.states));
        let part = self.rules[rule].side.at(&path);
        match (rng.u8(..4), &mut *part) {
            (0, Term::Symbol(symbol, below)) => *symbol = symbol_of_rank(rng, below.len()),
            (1, Term::Symbol(_, below)) => below.reverse(),
            (2, _) if rank > 0 => *part = Term::Call { state, child: rng.usize(..rank) },
            _ => *part = Term::Symbol(symbol_of_rank(rng, 1), vec![part.clone()]),
        }
    }

    /// The `.tt` text. A bottom-up rule asks each child for the first state that is called on it.
    pub(crate) fn text(&self, bottom_up: bool) -> String {
        let (kind, roots) = if bottom_up { ("bottom-up", "final") } else { ("top", "initial") };
        let alphabet = SYMBOLS.iter().map(|(name, rank)| format!("{name}/{rank}")).join(" ");
        let states = self.roots.iter().map(|root| format!("q{root}")).join(" ");
        let mut text = format!("kind {kind}\ninput {alphabet}\n{roots} {states}\n");
        text += "lookahead d -> leaf\nlookahead e -> leaf\n";
        for (symbol, children, target) in &self.domain {
            let children = children.iter().map(|child| format!("p{child}")).join(", ");
            writeln!(text, "lookahead {}({children}) -> p{target}", SYMBOLS[*symbol].0).unwrap();
        }
        text += if self.domain.is_empty() { "" } else { "accept p0\n" };
        for Rule { state, symbol, leaves, side } in &self.rules {
            let child = |child: usize| match side.calls().iter().find(|call| call.2 == child) {
                call if bottom_up => format!("q{}(x{child})", call.map_or(LEAF, |call| call.1)),
                _ if leaves.contains(&child) => format!("x{child}:leaf"),
                _ => format!("x{child}"),
            };
            let (name, rank) = SYMBOLS[*symbol];
            let (left, right) =
                (format!("{name}({})", (0..rank).map(child).join(", ")), side.text(bottom_up));
            text += &match bottom_up {
                true => format!("{left} -> q{state}({right})\n"),
                false => format!("q{state}({left}) -> {right}\n"),
            };
        }
        text
    }
}
