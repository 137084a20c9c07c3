//! A run that is held up at one node: the output so far, and the calls that wait there.
//!
//! Each call takes the first rule that leads to an output on the given input. The cost is linear in
//! the distinct pairs of a state and a subtree, and in the length of the state sequence.

use treeshape_tree::raw::{Ask, Few, Map, Node, recurse};
use treeshape_tree::{Budget, Limit, Tree};

use crate::Top;
use crate::open_terms::OpenTerms;
use crate::space::Piece;
use crate::stage::Stage;
use crate::typed::members::{Member, Members, Move};
use crate::typed::{Labels, Op};

/// What a run has written when it has read all of an input but one subtree.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Provisional {
    /// The state sequence: the states that are called on that subtree, from left to right.
    pub states: Vec<String>,
    /// The provisional output, in which each of those calls is a term `q(x)`.
    pub output: Tree,
}

impl Provisional {
    #[doc(hidden)]
    pub fn new(states: Vec<String>, output: Tree) -> Self {
        Self { states, output }
    }
}

impl Top {
    /// The state sequence and provisional output at a path, in the run that always takes the first
    /// rule that leads to an output. `None` if the input has no output, or no such node.
    ///
    /// ```
    /// use treeshape_top::Top;
    /// use treeshape_tree::Budget;
    ///
    /// let top: Top = "q(a(x)) -> f(q(x), r(x))\n q(e) -> e\n r(e) -> d".parse()?;
    /// let held = top.provisional(&"a(e)".parse()?, &[1], &Budget::default())?.unwrap();
    /// assert_eq!(held.states, ["q", "r"]);
    /// assert_eq!(held.output.to_string(), "f(q(x), r(x))");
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

/// [`Top::provisional`] for a top-down or bottom-up stage. Epsilon rules are inlined first.
pub fn provisional(
    stage: &Stage,
    input: &Tree,
    path: &[usize],
    budget: &Budget,
) -> Result<Option<Provisional>, Limit> {
    let mut stage = stage.clone();
    stage.widen(input.alphabet());
    let members = Members::new(&[&stage], Labels::Kept, budget)?;
    let (nodes, symbols) = (input.forest(), members.input.find_all(input.alphabet()));
    let foreign = |node| symbols[nodes.label(node).index()].is_none();
    if input.subtree(path).is_none() || input.nodes().any(foreign) {
        return Ok(None);
    }

    let mut moves = Map::default();
    let mut first_move = |&(member, node): &(Member, Node), ask: &mut Ask<'_, _, Option<Move>>| {
        let symbol = symbols[nodes.label(node).index()];
        let (mut first, mut waiting) = (None, false);
        for one in members.moves(member).iter().filter(|one| Some(one.symbol) == symbol) {
            let asks = members.asks(one).iter();
            match ask.all(asks.map(|it| (it.member, nodes.children(node)[it.child as usize]))) {
                Some(below) if below.iter().all(Option::is_some) => first = first.or(Some(*one)),
                below => waiting |= below.is_none(),
            }
        }
        (!waiting).then_some(first)
    };
    let mut start = None;
    for root in &members.roots {
        let runs =
            root.iter().map(|&it| recurse((it, input.root()), &mut moves, budget, &mut first_move));
        if runs.collect::<Result<Option<Few<_>>, _>>()?.is_some() {
            start = Some(root[0]);
            break;
        }
    }
    let Some(start) = start else { return Ok(None) };

    // A call also knows how far down the path it is, unless it has left it.
    let mut terms = OpenTerms::default();
    let key = (start, input.root(), Some(0));
    let root =
        recurse(key, &mut Map::default(), budget, |&(member, node, depth), ask| {
            if depth == Some(path.len()) {
                return Some(terms.add(Piece::Call { child: 0, member }, &[]));
            }
            let chosen: Move = moves[&(member, node)].expect("only moves with an output are taken");
            let calls = members.asks(&chosen).iter().filter(|it| members.writes(it.member));
            let below = ask.all(calls.map(|call| {
                let child = call.child as usize;
                let depth = depth.filter(|&depth| path[depth] == child + 1).map(|depth| depth + 1);
                (call.member, nodes.children(node)[child], depth)
            }))?;
            Some(members.templates.fold(chosen.template, &mut Map::default(), |op, children| {
                match op {
                    Op::Symbol(symbol) => terms.add(Piece::Symbol(symbol), children),
                    Op::Call { slot, .. } => below[slot as usize],
                    Op::Param(_) => unreachable!("the stage has no parameters"),
                }
            }))
        })?;

    let name = |call: Piece| Members::name(&stage, call.call().1);
    let mut states = Vec::new();
    for call in terms.variables(&[root], false, budget)? {
        budget.check()?;
        states.push(name(call).to_owned());
    }
    let (mut alphabet, mut forest) =
        (members.output.clone(), treeshape_tree::raw::Forest::default());
    let root = terms.fold(root, &mut Map::default(), |piece, children| match piece {
        Piece::Symbol(symbol) => forest.add(symbol, children),
        call => {
            let subtree = forest.leaf(alphabet.add("x", 0));
            forest.add(alphabet.add(name(call), 1), &[subtree])
        }
    });
    Ok(Some(Provisional { states, output: Tree::from_parts(alphabet, forest, root) }))
}
