//! How much a round tells apart.
//!
//! Each state has a level, which stands for a size `h` and a cap `k`. An overflow raises the level
//! of its state, and of all that this state reaches, so the rest of a transducer pays nothing.

use std::cmp::Reverse;

use itertools::Itertools;
use treeshape_rules::stage::{Label, State};
use treeshape_tree::Limit;
use treeshape_typed::occurrences::occurrences;

use super::source::Source;

/// A rule with more calls of one state, or copies of one parameter, does not raise a cap by itself.
const MOST_IN_A_RULE: u64 = 12;

#[derive(Clone, Debug)]
pub(super) struct Bounds {
    levels: Vec<u32>,
    /// For each state, the most calls of it that one rule makes on one child.
    calls: Vec<u64>,
    /// So many copies of a parameter are told apart.
    pub(super) copies: u64,
    /// The most copies of one parameter that one rule makes.
    copies_in_a_rule: u64,
    /// A round may have so many readings and steps.
    pub(super) allowance: u64,
}

/// What [`Bounds::allow`] measures.
pub(super) const SIZE_OF_A_ROUND: &str = "the size of a round";

impl Bounds {
    pub(super) fn first(source: &Source) -> Self {
        let stage = &source.stage;
        let (mut calls, mut copies) = (vec![0; stage.states().len()], 1);
        for rule in stage.rules() {
            let found = occurrences(stage.terms(), &[rule.side]).into_iter();
            let times = found.map(|(term, times)| (stage.terms().label(term), times));
            let times = times.into_grouping_map().fold(0, |sum: u64, _, n| sum.saturating_add(n));
            for (label, times) in times.into_iter().filter(|&(_, times)| times <= MOST_IN_A_RULE) {
                match label {
                    Label::Call { state, .. } => {
                        calls[state.index()] = times.max(calls[state.index()]);
                    }
                    Label::Param(_) => copies = times.max(copies),
                    Label::Symbol(_) => {}
                }
            }
        }
        Self {
            levels: vec![0; calls.len()],
            calls,
            copies: 1,
            copies_in_a_rule: copies,
            allowance: u64::MAX,
        }
    }

    /// The size `h` up to which a state's outputs are small: 0, 1, 2, 4, 8, …
    pub(super) fn size(&self, source: &Source, state: State) -> u64 {
        let size = 2_u64.saturating_pow(self.levels[state.index()]) / 2;
        size.max(source.selects[state.index()].into())
    }

    /// The cap `k` on the slots for each big fact of a state: 1, 2, 3, 4, 6, 8, 12, …
    pub(super) fn cap(&self, state: State) -> u64 {
        match self.levels[state.index()] {
            0 => 1,
            level => {
                let cap = 2_u64.saturating_pow((level - 1) / 2);
                cap.saturating_mul(3 - u64::from(level % 2)).max(self.calls[state.index()])
            }
        }
    }

    /// Raises some states by a level, and the states that they reach to at least that level.
    pub(super) fn raise(&mut self, source: &Source, states: &[State]) {
        let wanted = states.iter().map(|&state| (self.levels[state.index()] + 1, state));
        for (level, state) in wanted.sorted_by_key(|&(level, _)| Reverse(level)) {
            let mut todo = vec![state];
            while let Some(state) = todo.pop() {
                if self.levels[state.index()] < level {
                    self.levels[state.index()] = level;
                    todo.extend(&source.callees[state.index()]);
                }
            }
        }
    }

    /// Tells at least twice as many copies of a parameter apart.
    pub(super) fn raise_copies(&mut self) {
        self.copies = self.copies.saturating_mul(2).max(self.copies_in_a_rule);
    }

    /// Fails if a round may not have this many readings or steps.
    pub(super) fn allow(&self, count: usize) -> Result<(), Limit> {
        if count as u64 <= self.allowance {
            return Ok(());
        }
        Err(Limit::Size { what: SIZE_OF_A_ROUND, given: count as u64, limit: self.allowance })
    }
}
