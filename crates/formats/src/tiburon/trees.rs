//! Reading Tiburon's trees, one a line.

use treeshape_tree::raw::{Forest, Node, Stop};
use treeshape_tree::{Alphabet, Budget, Diagnostic, Symbol, Tree};

use super::line::{Builder, Name, lines};
use crate::ReadError;

/// Trees over their own alphabet.
pub(super) struct Terms<'a> {
    pub(super) alphabet: Alphabet,
    pub(super) forest: Forest<Symbol>,
    budget: &'a Budget,
}

impl<'a> Terms<'a> {
    pub(super) fn new(budget: &'a Budget) -> Self {
        Self { alphabet: Alphabet::default(), forest: Forest::default(), budget }
    }
}

impl<'a> Builder<'a> for Terms<'_> {
    type Value = Node;

    fn node(&mut self, name: &Name<'a>, children: &[Node]) -> Result<Node, Stop> {
        self.budget.check()?;
        Ok(self.forest.add(self.alphabet.add(&name.text, children.len()), children))
    }
}

pub(crate) fn read(text: &str, budget: &Budget) -> Result<(Vec<Tree>, Vec<Diagnostic>), ReadError> {
    let mut trees = Vec::new();
    let warnings = super::read_lines(text, lines(text), budget, |line| {
        let mut terms = Terms::new(budget);
        let root = line.tree(&mut terms)?;
        trees.push(Tree::from_parts(terms.alphabet, terms.forest, root));
        line.finish()
    })?;
    Ok((trees, warnings))
}
