//! The preimage of a language too large to list, under a stage that has an output on every input
//! that it accepts. It is the construction from the root, explored in instalments.
//!
//! This module carries no promise: it may change in any release.

use treeshape_automata::Automaton;
use treeshape_rules::stage::Stage;
use treeshape_tree::raw::Few;
use treeshape_tree::{Budget, Limit, Symbol};

use super::allowance::Allowance;
use super::language::{Children, Language, Source};
use super::root::{self, Outcomes};

/// The state that accepts every tree.
pub const ANY: u32 = super::top_down::ANY;

/// The inputs on which some path of an output is accepted. The rest of the output is taken to exist.
pub struct Preimage<'a>(Language<'a>);

/// What has been explored of a [`Preimage`].
pub struct Part {
    /// It accepts some of the inputs, and is not trimmed.
    pub automaton: Automaton,
    /// For each state, whether the stage reads its trees on the way to that path.
    pub is_read: Vec<bool>,
    /// Whether it accepts all of them.
    pub is_whole: bool,
}

impl<'a> Preimage<'a> {
    /// The outputs are those of a top-down automaton with these roots. `transitions` gives the states
    /// of the children below a state other than [`ANY`] and an output symbol of the stage.
    pub fn new(
        stage: &'a Stage,
        roots: Vec<u32>,
        transitions: impl FnMut(u32, Symbol) -> Vec<Few<u32>>,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let symbols = stage.output().symbols().collect();
        let mut wanted =
            Language::new(stage.output().clone(), roots, Given { symbols, transitions });
        let mut outcomes = Outcomes::new(stage, &wanted, budget)?;
        outcomes.take_all_as_defined();
        outcomes.close(&mut wanted, &Allowance::unlimited(budget))?;
        root::preimage(outcomes, budget).map(Self)
    }

    /// Explores it, low trees first, until all or about so many transitions are known.
    pub fn explore(&mut self, transitions: usize, budget: &Budget) -> Result<Part, Limit> {
        let is_whole = self.0.explore(transitions, &Allowance::unlimited(budget))?;
        let (automaton, heights) = self.0.automaton_with_heights(budget)?;
        Ok(Part { automaton, is_read: heights.iter().map(|&it| it > 0).collect(), is_whole })
    }
}

struct Given<F> {
    symbols: Vec<Symbol>,
    transitions: F,
}

impl<F: FnMut(u32, Symbol) -> Vec<Children>> Source for Given<F> {
    fn symbols(&self, _: u32) -> Result<Vec<Symbol>, Limit> {
        Ok(self.symbols.clone())
    }

    fn transitions(
        &mut self,
        state: u32,
        symbol: Symbol,
        _: &Allowance<'_>,
    ) -> Result<Vec<Children>, Limit> {
        Ok((self.transitions)(state, symbol))
    }
}
