//! Listing the outputs of an mtt with choices, each once.
//!
//! The outputs on one input are no regular set that could be listed by its grammar, since arguments
//! are substituted. Instead the search runs for one output, then for two, four and so on, and each
//! time the new ones are handed out. So k outputs cost about what one search for 2k does.

use treeshape_rules::input::Input;
use treeshape_rules::stage::Stage;
use treeshape_tree::raw::{Few, Forest, Node, Odometer, Set, to_u32};
use treeshape_tree::{Budget, Limit, Symbol, Tree};

use super::search::{Goal, Search, Values};

/// Values are trees, and equal ones are one node.
impl Values for &mut Forest<Symbol> {
    fn build(
        &mut self,
        symbol: Symbol,
        below: &[&[u32]],
        most: usize,
        budget: &Budget,
    ) -> Result<Vec<u32>, Limit> {
        let (mut picks, mut trees) = (Odometer::new(below.iter().map(|set| set.len())), Vec::new());
        while let Some(picks) = picks.turn().filter(|_| trees.len() < most) {
            budget.check()?;
            let children = below.iter().zip(picks).map(|(set, &at)| Node::new(set[at] as usize));
            trees.push(to_u32(self.add(symbol, &children.collect::<Few<_>>()).index()));
        }
        Ok(trees)
    }
}

#[derive(Debug)]
pub(in crate::evaluate) struct Listing<'a> {
    stage: &'a Stage,
    input: Tree,
    forest: Forest<Symbol>,
    /// The outputs that the next search asks for, unless all have been found.
    most: Option<usize>,
    found: Set<u32>,
    /// Those that have not been handed out yet, the next one last.
    waiting: Vec<u32>,
}

impl<'a> Listing<'a> {
    pub(in crate::evaluate) fn new(stage: &'a Stage, input: Tree) -> Self {
        let (forest, found, waiting) = Default::default();
        Self { stage, input, forest, most: Some(1), found, waiting }
    }

    pub(in crate::evaluate) fn next_output(
        &mut self,
        budget: &Budget,
    ) -> Result<Option<Tree>, Limit> {
        while self.waiting.is_empty()
            && let Some(most) = self.most.take()
        {
            self.search(most, budget)?;
        }
        let root = self.waiting.pop().map(|root| Node::new(root as usize));
        Ok(root.map(|root| self.stage.copied_output(&self.forest, root)))
    }

    fn search(&mut self, most: usize, budget: &Budget) -> Result<(), Limit> {
        let _span = tracing::debug_span!("run").entered();
        let Some(input) = Input::new(self.stage, &self.input, budget)? else { return Ok(()) };
        let search = Search::run(&input, &mut self.forest, most, budget)?;
        let outputs = search.values_of(Goal::Root);
        self.waiting.extend(outputs.iter().rev().filter(|&&output| self.found.insert(output)));
        self.most = (search.is_cut && outputs.len() == most).then_some(2 * most);
        Ok(())
    }
}
