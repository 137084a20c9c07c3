//! The outputs that break a rule of a DTD, as a top-down automaton that guesses where.
//!
//! Each state runs one [`Check`] along one sequence, and accepts if that finds a fault. To get past a
//! fragment, it guesses the check that is left after it, and has the fragment confirm that.

mod checks;

use std::collections::BTreeSet;

use treeshape_decide::inverse::ANY;
use treeshape_tree::Symbol;
use treeshape_tree::raw::{Few, Interner, Map, to_u32};

pub(crate) use self::checks::Range;
use self::checks::{Check, Checker, Moves};
use super::hazards::Hazard;
use super::output::Output;
use crate::dtd::Broken;

/// How a check has to end.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Goal {
    /// With a fault, which may be that the sequence ends.
    Fault,
    /// With a fault before the end of a fragment.
    EarlyFault,
    /// As the check of this number, at the end of a fragment.
    Reach(usize),
}

pub(crate) struct Faults<'a> {
    checker: Checker<'a>,
    outputs: &'a [Output],
    checks: Interner<Check>,
    /// The states after [`ANY`].
    states: Interner<(usize, Goal)>,
    reachable: Map<usize, Vec<usize>>,
    hazards: BTreeSet<Hazard>,
}

impl<'a> Faults<'a> {
    /// The rules that are `excused` may be broken. One failure among them stands for all.
    pub(crate) fn new(
        range: Range<'a>,
        outputs: &'a [Output],
        excused: &'a BTreeSet<Broken>,
    ) -> Self {
        Self {
            checker: Checker::new(range, excused),
            outputs,
            checks: Interner::default(),
            states: Interner::default(),
            reachable: Map::default(),
            hazards: BTreeSet::new(),
        }
    }

    pub(crate) fn roots(&mut self) -> Vec<u32> {
        let checks = self.checker.first_checks();
        checks.into_iter().map(|check| self.start(check, Goal::Fault)).collect()
    }

    /// The hazards that the transitions so far have taken for faults.
    pub(crate) fn hazards(&self) -> &BTreeSet<Hazard> {
        &self.hazards
    }

    fn start(&mut self, check: Check, goal: Goal) -> u32 {
        let check = self.checks.intern(check);
        self.state(check, goal)
    }

    fn state(&mut self, check: usize, goal: Goal) -> u32 {
        to_u32(self.states.intern((check, goal)) + 1)
    }

    pub(crate) fn transitions(&mut self, state: u32, symbol: Symbol) -> Vec<Few<u32>> {
        let (number, goal) = self.states[state as usize - 1];
        let output = &self.outputs[symbol.index()];
        let check = self.checks[number].clone();
        match output {
            Output::End => {
                let accepts = match goal {
                    Goal::Fault => self.checker.fails_at_end(&check),
                    Goal::EarlyFault => false,
                    Goal::Reach(wanted) => wanted == number,
                };
                Vec::from_iter(accepts.then(Few::new))
            }
            Output::Fragment => self.past_fragment(number, goal),
            _ => self.past_symbol(&check, goal, output),
        }
    }

    fn past_fragment(&mut self, check: usize, goal: Goal) -> Vec<Few<u32>> {
        let mut all: Vec<Few<u32>> = Vec::new();
        if !matches!(goal, Goal::Reach(_)) {
            all.push([self.state(check, Goal::EarlyFault), ANY][..].into());
        }
        // Only an attribute changes a search, and one at the top of a fragment is a failure.
        if matches!(self.checks[check], Check::Search(_) | Check::Aside { .. }) {
            all.push([ANY, self.state(check, goal)][..].into());
            return all;
        }
        for after in self.reachable(check) {
            all.push([self.state(check, Goal::Reach(after)), self.state(after, goal)][..].into());
        }
        all
    }

    fn past_symbol(&mut self, check: &Check, goal: Goal, output: &Output) -> Vec<Few<u32>> {
        let Moves { is_fault, hazard, inside, next } = self.checker.moves(check, output);
        let any = Few::from_elem(ANY, output.rank());
        let seeks_fault = !matches!(goal, Goal::Reach(_));
        if seeks_fault && (is_fault || hazard.is_some()) {
            self.hazards.extend(hazard.filter(|_| !is_fault));
            return vec![any];
        }
        let inside = inside.into_iter().filter(|_| seeks_fault).map(|it| (0, it, Goal::Fault));
        let next = next.into_iter().map(|it| (any.len() - 1, it, goal));
        let with_state = |(at, check, goal): (usize, Check, Goal)| {
            let mut children = any.clone();
            children[at] = self.start(check, goal);
            children
        };
        inside.chain(next).map(with_state).collect()
    }

    /// The checks that one can become along a sequence.
    fn reachable(&mut self, from: usize) -> Vec<usize> {
        if let Some(known) = self.reachable.get(&from) {
            return known.clone();
        }
        let mut found = Interner::default();
        found.intern(from);
        let mut done = 0;
        while let Some(check) = found.values().get(done).map(|&it| self.checks[it].clone()) {
            let outputs = self.outputs.iter();
            for output in outputs.filter(|it| !matches!(it, Output::End | Output::Fragment)) {
                // An attribute at the top of a fragment is a failure. Following its prefix would only
                // multiply the scopes.
                if matches!(output, Output::Attribute(name, _) if !name.prefix.is_empty()) {
                    continue;
                }
                for next in self.checker.moves(&check, output).next {
                    found.intern(self.checks.intern(next));
                }
            }
            done += 1;
        }
        self.reachable.entry(from).or_insert(found.values().to_vec()).clone()
    }
}
