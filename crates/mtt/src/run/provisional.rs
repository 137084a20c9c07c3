//! What an mtt has written when it has read all of an input but one subtree.
//!
//! The subtree is replaced by a new leaf, which reaches the same look-ahead states, and on which
//! each state writes its own call. Then the mtt simply runs.

use treeshape_automata::raw::Subsets;
use treeshape_top::Provisional;
use treeshape_top::raw::{Label, Rule, Stage};
use treeshape_tree::raw::{Few, Forest, Map, Node};
use treeshape_tree::{Alphabet, Budget, Limit, Symbol, Tree};

use super::origins::pre_order;
use super::reader::Program;
use crate::Mtt;
use crate::form::fresh_symbol;

impl Mtt {
    /// The state sequence and provisional output at a path. `None` if the input has no such node,
    /// or if the rest of the input already leaves the output undefined.
    ///
    /// ```
    /// # use treeshape_mtt::Mtt;
    /// let mtt: Mtt = "q(a(x)) -> r(x, a(q(x)))\nq(e) -> e\nr(e, y) -> y".parse()?;
    /// let held = mtt.provisional(&"a(e)".parse()?, &[1], &Default::default())?.unwrap();
    /// assert_eq!(held.states, ["r", "q"]);
    /// assert_eq!(held.output.to_string(), "r(x, a(q(x)))");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn provisional(
        &self,
        input: &Tree,
        path: &[usize],
        budget: &Budget,
    ) -> Result<Option<Provisional>, Limit> {
        provisional(&self.0, input, path, budget)
    }
}

/// [`Mtt::provisional`] for a stage.
pub fn provisional(
    source: &Stage,
    input: &Tree,
    path: &[usize],
    budget: &Budget,
) -> Result<Option<Provisional>, Limit> {
    let Some(subtree) = input.subtree(path) else { return Ok(None) };
    let mut taken = source.input().clone();
    taken.merge(input.alphabet());
    let hole = fresh_symbol(&mut taken, "x", 0);
    let Some(holed) = input.replace(path, &Tree::new(taken.name(hole), &[])) else {
        return Ok(None);
    };

    let mut stage = source.clone();
    let hole = stage.look_ahead.add_symbol(taken.name(hole), 0);
    let mut subsets = Subsets::new(&source.look_ahead);
    let reached = subsets.of_nodes(&subtree, budget)?[subtree.root().index()];
    subsets
        .states(reached)
        .iter()
        .for_each(|&state| stage.look_ahead.add_transition(hole, &[], state));
    // Calls get new symbols, in the order of the states, so that none is mistaken for output.
    for state in source.states() {
        let rank = source.ranks[state.index()];
        let call = fresh_symbol(&mut stage.output, source.name(state), rank as usize);
        let parameters: Few<Node> =
            (0..rank).map(|at| stage.terms.leaf(Label::Param(at))).collect();
        let side = stage.terms.add(Label::Symbol(call), &parameters);
        stage.add_rule(Rule { state, symbol: Some(hole), side, line: 0 }, []);
    }
    let Some(raw) = Program::new(&stage, budget)?.run(&holed, budget)? else { return Ok(None) };

    let callee = |symbol: Symbol| {
        symbol.index().checked_sub(source.output.len()).map(|at| &source.names[at])
    };
    let nodes = pre_order(raw.forest(), raw.root(), budget)?;
    let states = nodes
        .iter()
        .filter_map(|&node| callee(raw.forest().label(node)))
        .map(str::to_owned)
        .collect();
    let (mut alphabet, mut forest): (Alphabet, _) = (source.output.clone(), Forest::default());
    let root = raw.forest().fold(raw.root(), &mut Map::default(), |symbol, below| {
        let Some(name) = callee(symbol) else { return forest.add(symbol, below) };
        let read = forest.leaf(alphabet.add("x", 0));
        forest.add(alphabet.add(name, below.len() + 1), &[&[read], below].concat())
    });
    Ok(Some(Provisional::new(states, Tree::from_parts(alphabet, forest, root))))
}
