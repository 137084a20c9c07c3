//! Which rule of an mtt applies at which node of an input.

use treeshape_automata::raw::Subsets;
use treeshape_top::raw::{RuleIndex, Stage, State};
use treeshape_tree::raw::{Forest, Node};
use treeshape_tree::{Budget, Limit, Symbol, Tree};

use crate::strictness::strict_parameters;

/// What is computed once for a stage.
#[derive(Debug)]
pub(crate) struct Program<'a> {
    pub(super) stage: &'a Stage,
    index: RuleIndex,
    /// For each state, whether all its parameters are strict.
    pub(super) strict: Vec<bool>,
}

impl<'a> Program<'a> {
    pub(crate) fn new(stage: &'a Stage, budget: &Budget) -> Result<Self, Limit> {
        let strict = strict_parameters(stage, budget)?;
        let strict = strict.iter().map(|parameters| !parameters.contains(&false)).collect();
        Ok(Program { stage, index: stage.index(), strict })
    }
}

/// An input that passes the stage's alphabet and `accept`.
pub(super) struct Reader<'a> {
    pub(super) program: &'a Program<'a>,
    pub(super) forest: &'a Forest<Symbol>,
    /// What each label of the forest is in the stage.
    pub(super) symbols: Vec<Option<Symbol>>,
    /// For each node, the set of look-ahead states that it reaches; empty without look-ahead.
    pub(super) sets: Vec<u32>,
    pub(super) subsets: Subsets<'a>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(
        program: &'a Program<'a>,
        tree: &'a Tree,
        budget: &Budget,
    ) -> Result<Option<Self>, Limit> {
        let (stage, forest) = (program.stage, tree.forest());
        let symbols = stage.input().find_all(tree.alphabet());
        let unknown = |node| symbols[forest.label(node).index()].is_none();
        if stage.closed && symbols.contains(&None) && tree.nodes().any(unknown) {
            return Ok(None);
        }
        let mut subsets = Subsets::new(&stage.look_ahead);
        let looks_ahead = stage.restricted || stage.look_ahead.states().len() > 0;
        let sets = if looks_ahead { subsets.of_nodes(tree, budget)? } else { Vec::new() };
        let accepted = !stage.restricted || subsets.accepts(sets[tree.root().index()]);
        Ok(accepted.then_some(Reader { program, forest, symbols, sets, subsets }))
    }

    #[inline]
    pub(super) fn child(&self, node: Node, child: u32) -> Node {
        self.forest.children(node)[child as usize]
    }

    /// The right-hand side of the rule that applies, if one does.
    #[inline]
    pub(super) fn side(&self, state: State, node: Node) -> Option<Node> {
        self.rule(state, node).map(|rule| self.program.stage.rules[rule].side)
    }

    /// The number of the rule that applies, if one does.
    #[inline]
    pub(super) fn rule(&self, state: State, node: Node) -> Option<usize> {
        let Program { stage, index, .. } = self.program;
        let symbol = self.symbols[self.forest.label(node).index()]?;
        index.rules(state, Some(symbol)).find(|&rule| {
            self.sets.is_empty()
                || stage.look_ahead_guards(rule).all(|(child, guard)| {
                    self.subsets
                        .contains(self.sets[self.forest.children(node)[child].index()], guard)
                })
        })
    }
}
