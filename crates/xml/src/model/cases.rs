//! The cases into which the nodes of each type are split, so that one rule serves for each.
//!
//! The cases of a type form a decision tree. Its leaves become input symbols, and the domain ensures
//! that each node has the symbol of its case.

use super::grammar::NodeType;
use super::logic::Formula;

treeshape_tree::id! {
    /// The nodes of one type that meet a formula.
    pub(crate) struct Case
}

struct Entry {
    formula: Formula,
    whole: Option<Case>,
    halves: Option<[Case; 2]>,
}

pub(crate) struct Cases {
    entries: Vec<Entry>,
    /// How many leaves each type has.
    leaves: Vec<usize>,
}

impl Cases {
    pub(crate) fn new(types: usize) -> Self {
        let all = |_| Entry { formula: Formula::TRUE, whole: None, halves: None };
        Self { entries: (0..types).map(all).collect(), leaves: vec![1; types] }
    }

    /// All nodes of a type.
    pub(crate) fn all(node: NodeType) -> Case {
        Case::new(node.index())
    }

    pub(crate) fn formula(&self, case: Case) -> Formula {
        self.entries[case.index()].formula
    }

    pub(crate) fn halves(&self, case: Case) -> Option<[Case; 2]> {
        self.entries[case.index()].halves
    }

    /// How many cases have been split.
    pub(crate) fn splits(&self) -> usize {
        (self.entries.len() - self.leaves.len()) / 2
    }

    pub(crate) fn leaves(&self, node: NodeType) -> usize {
        self.leaves[node.index()]
    }

    /// The leaves of a type that pass a test, as do all cases of which they are a part.
    pub(crate) fn leaves_where(
        &self,
        node: NodeType,
        mut test: impl FnMut(Case) -> bool,
    ) -> Vec<Case> {
        let (mut todo, mut found) = (vec![Self::all(node)], Vec::new());
        while let Some(case) = todo.pop() {
            match self.halves(case) {
                _ if !test(case) => {}
                Some(halves) => todo.extend(halves),
                None => found.push(case),
            }
        }
        found
    }

    /// A case and those of which it is a part.
    pub(crate) fn wholes(&self, case: Case) -> impl Iterator<Item = Case> {
        std::iter::successors(Some(case), |case| self.entries[case.index()].whole)
    }

    /// Splits a leaf into two, which must partition it.
    pub(crate) fn split(
        &mut self,
        node: NodeType,
        case: Case,
        formulas: [Formula; 2],
    ) -> [Case; 2] {
        debug_assert!(self.halves(case).is_none(), "a case is split once");
        self.leaves[node.index()] += 1;
        let halves = formulas.map(|formula| {
            self.entries.push(Entry { formula, whole: Some(case), halves: None });
            Case::new(self.entries.len() - 1)
        });
        self.entries[case.index()].halves = Some(halves);
        halves
    }
}
