//! Running the source on small inputs, a limited number of times.

use std::slice;

use itertools::Itertools;
use treeshape_decide::search::may_be_too_large;
use treeshape_mtt::evaluate::outputs;
use treeshape_rules::stage::Stage;
use treeshape_tree::raw::{Forest, Map, Node};
use treeshape_tree::{Alphabet, Budget, Limit, Symbol, Tree};

/// No input has more nodes than this.
pub(super) const MOST_INPUT_NODES: u64 = 256;
/// Nor has a tree between stages more than this.
const MOST_NODES: u64 = 4096;

/// An input and an output of one shape.
pub(super) type Pair = [Node; 2];

/// Why learning ends without a relabeling.
pub(super) enum Stop {
    /// There is none, or it takes more than the effort allowed.
    GaveUp,
    Limit(Limit),
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

pub(super) struct Oracle<'a> {
    stages: &'a [Stage],
    budget: &'a Budget,
    /// The first stage's input alphabet, and the symbols that were written.
    pub(super) alphabets: [Alphabet; 2],
    /// Inputs and outputs, each over its own alphabet.
    pub(super) trees: Forest<Symbol>,
    known: Map<Node, Option<Node>>,
    runs_left: usize,
}

impl<'a> Oracle<'a> {
    pub(super) fn new(stages: &'a [Stage], runs_left: usize, budget: &'a Budget) -> Self {
        let alphabets = [stages[0].input().clone(), Alphabet::default()];
        Self {
            stages,
            budget,
            alphabets,
            trees: Forest::default(),
            known: Map::default(),
            runs_left,
        }
    }

    /// Takes in an input, unless it is large or has a symbol that only a wildcard can stand for.
    pub(super) fn add_input(&mut self, input: &Tree) -> Result<Node, Stop> {
        let symbols = self.alphabets[0].len();
        let node = input.copy_into(&mut self.alphabets[0], &mut self.trees);
        let fits = input.size() <= MOST_INPUT_NODES && self.alphabets[0].len() == symbols;
        fits.then_some(node).ok_or(Stop::GaveUp)
    }

    /// Whether the source makes this output of this input. Only these runs are counted.
    pub(super) fn relates(&mut self, [input, output]: Pair) -> Result<bool, Stop> {
        let runs = usize::from(!self.known.contains_key(&input));
        self.runs_left = self.runs_left.checked_sub(runs).ok_or(Stop::GaveUp)?;
        Ok(self.output(input)? == Some(output))
    }

    /// A pair with this input that either the source or a guess has, but not both.
    pub(super) fn mistake(&mut self, guess: &Stage, input: Node) -> Result<Option<Pair>, Stop> {
        let (expected, mut found) = (self.output(input)?, false);
        for output in outputs(slice::from_ref(guess), &self.tree(input), self.budget) {
            let output = output?.copy_into(&mut self.alphabets[1], &mut self.trees);
            if Some(output) != expected {
                return Ok(Some([input, output]));
            }
            found = true;
        }
        Ok(expected.filter(|_| !found).map(|output| [input, output]))
    }

    fn output(&mut self, input: Node) -> Result<Option<Node>, Stop> {
        if let Some(&output) = self.known.get(&input) {
            return Ok(output);
        }
        let tree = self.tree(input);
        let output = self.run(tree.clone())?;
        if output.as_ref().is_some_and(|output| tree.shape_difference(output).is_some()) {
            return Err(Stop::GaveUp);
        }
        let output = output.map(|it| it.copy_into(&mut self.alphabets[1], &mut self.trees));
        self.known.insert(input, output);
        Ok(output)
    }

    fn run(&self, mut tree: Tree) -> Result<Option<Tree>, Stop> {
        self.budget.check_now()?;
        for stage in self.stages {
            if may_be_too_large(stage, &tree, self.budget)? {
                return Err(Stop::GaveUp);
            }
            let all = outputs(slice::from_ref(stage), &tree, self.budget).take(2);
            let all: Vec<Tree> = all.try_collect()?;
            tree = match &all[..] {
                [] => return Ok(None),
                [only] if only.size() <= MOST_NODES => only.clone(),
                _ => return Err(Stop::GaveUp),
            };
        }
        Ok(Some(tree))
    }

    fn tree(&self, input: Node) -> Tree {
        let (mut alphabet, mut forest) = (Alphabet::default(), Forest::default());
        let all = &self.alphabets[0];
        let own = |symbol| alphabet.add(all.name(symbol), all.rank(symbol));
        let root = forest.import(&self.trees, input, &mut Map::default(), own);
        Tree::from_parts(alphabet, forest, root)
    }
}
