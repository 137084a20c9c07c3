//! Looking at a few nodes of an mtt's output, without building the rest.
//!
//! Arguments are passed unevaluated, and calls that only return an argument are jumped over. So a
//! node costs at most the input, however large the output is.

use treeshape_rules::input::{Input, Place};
use treeshape_rules::stage::{Label, Stage, State};
use treeshape_tree::raw::{Forest, Map, Node};
use treeshape_tree::{Budget, Limit, Symbol, Tree};

use super::summary::{Call, Forwarding, Known, summarize};

/// One use of a rule: where it applies, and the call that led to it.
struct Application {
    line: u32,
    place: Place,
    caller: Option<Closure>,
}

/// A term of a right-hand side, in the application with this number.
type Closure = (Node, usize);

struct Evaluator<'a> {
    input: Input<'a>,
    applications: Vec<Application>,
    summaries: Map<Call, Known>,
    budget: &'a Budget,
}

impl<'a> Evaluator<'a> {
    /// An evaluator, and the whole output, of an input that is known to have one.
    fn new(stage: &'a Stage, tree: &'a Tree, budget: &'a Budget) -> Result<(Self, Closure), Limit> {
        let input = Input::new(stage, tree, budget)?.ok_or_else(undefined)?;
        let mut evaluator =
            Self { input, applications: Vec::new(), summaries: Map::default(), budget };
        let root = evaluator.apply(stage.roots()[0], tree.root(), None)?;
        Ok((evaluator, root))
    }

    fn apply(
        &mut self,
        state: State,
        node: Node,
        caller: Option<Closure>,
    ) -> Result<Closure, Limit> {
        let (rule, place) = self.input.rules(state, node).next().ok_or_else(undefined)?;
        let rule = self.input.stage().rules()[rule];
        self.applications.push(Application { line: rule.line, place, caller });
        Ok((rule.side, self.applications.len() - 1))
    }

    /// The symbol at the root of a closure's value, and the closure that writes it.
    fn force(&mut self, (mut term, mut within): Closure) -> Result<(Symbol, Closure), Limit> {
        let terms = self.input.stage().terms();
        loop {
            self.budget.check()?;
            let here = &self.applications[within];
            (term, within) = match terms.label(term) {
                Label::Symbol(symbol) => return Ok((symbol, (term, within))),
                Label::Param(at) => {
                    let (call, caller) = here.caller.ok_or_else(undefined)?;
                    (terms.children(call)[at as usize], caller)
                }
                Label::Call { state, child } => {
                    let node = self.input.child(here.place, child);
                    let summary =
                        summarize(&self.input, (state, node), &mut self.summaries, self.budget)?;
                    match summary.as_ref().and_then(|summary| summary.forwarding.as_ref()) {
                        Some(&Forwarding::Parameter(at)) => {
                            (terms.children(term)[at as usize], within)
                        }
                        _ => self.apply(state, node, Some((term, within)))?,
                    }
                }
            };
        }
    }
}

fn undefined() -> Limit {
    Limit::internal("an output that was measured is undefined")
}

/// The source lines of the rules of an mtt stage that write its output from the root to a node.
pub fn lines_on_path(
    stage: &Stage,
    input: &Tree,
    path: &[usize],
    budget: &Budget,
) -> Result<Vec<usize>, Limit> {
    let ((mut evaluator, root), mut path) = (Evaluator::new(stage, input, budget)?, path.iter());
    let (mut lines, mut next) = (Vec::new(), Some(root));
    while let Some(closure) = next {
        let (_, (term, within)) = evaluator.force(closure)?;
        lines.push(evaluator.applications[within].line as usize);
        let child = path.next().and_then(|child| stage.terms().children(term).get(child - 1));
        next = child.map(|&child| (child, within));
    }
    lines.retain(|&line| line > 0);
    lines.sort_unstable();
    lines.dedup();
    Ok(lines)
}

/// The output of an mtt stage up to the first node, in pre-order, at which it has another rank than
/// `shape`. The leaf `…` stands for each subtree that comes after that node.
pub fn output_until_difference(
    stage: &Stage,
    input: &Tree,
    shape: &Tree,
    budget: &Budget,
) -> Result<Tree, Limit> {
    let (mut evaluator, root) = Evaluator::new(stage, input, budget)?;
    let (mut alphabet, mut forest) = (stage.output().clone(), Forest::default());
    let rest = alphabet.add("…", 0);
    let (mut todo, mut labels, mut differs) = (vec![(root, shape.root())], Vec::new(), false);
    while let Some((closure, wanted)) = todo.pop() {
        if differs {
            labels.push(rest);
            continue;
        }
        let (symbol, (term, within)) = evaluator.force(closure)?;
        let (below, wanted_below) = (stage.terms().children(term), shape.forest().children(wanted));
        labels.push(symbol);
        differs = below.len() != wanted_below.len();
        let children = below.iter().enumerate().rev();
        todo.extend(
            children.map(|(at, &child)| {
                ((child, within), wanted_below.get(at).map_or(wanted, |it| *it))
            }),
        );
    }
    // Read backwards, a pre-order has the children of each node on top of the stack.
    let mut built = Vec::new();
    for &label in labels.iter().rev() {
        let children: Vec<Node> = built.drain(built.len() - alphabet.rank(label)..).rev().collect();
        built.push(forest.add(label, &children));
    }
    Ok(Tree::from_parts(alphabet, forest, built[0]))
}
