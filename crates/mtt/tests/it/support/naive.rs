//! The meaning of deterministic stages by plain recursion, with arguments passed by name.

use std::cell::Cell;

use treeshape_rules::stage::{Label, Stage, State};
use treeshape_top::Transducer;
use treeshape_tree::raw::Node;
use treeshape_tree::{Alphabet, Tree};

use super::variants::{HEADER, with_header};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Term(pub(crate) String, pub(crate) Vec<Term>);

impl Term {
    pub(crate) fn of(tree: &Tree) -> Term {
        Term(tree.name().to_owned(), tree.children().map(|child| Term::of(&child)).collect())
    }

    pub(crate) fn tree(&self) -> Tree {
        Tree::new(&self.0, &self.1.iter().map(Term::tree).collect::<Vec<_>>())
    }

    pub(crate) fn size(&self) -> usize {
        1 + self.1.iter().map(Term::size).sum::<usize>()
    }

    pub(crate) fn has_shape_of(&self, other: &Term) -> bool {
        self.1.len() == other.1.len() && self.1.iter().zip(&other.1).all(|(a, b)| a.has_shape_of(b))
    }
}

/// The smallest trees over an alphabet, and then random larger ones. They have ordinary symbols for
/// wildcards, and stand below a header if the alphabet has its symbol.
pub(crate) fn inputs(alphabet: &Alphabet, count: usize) -> Vec<Term> {
    let ordinary = alphabet.instantiated();
    let mut below = Alphabet::default();
    for symbol in ordinary.symbols().filter(|&symbol| ordinary.name(symbol) != HEADER) {
        below.add(ordinary.name(symbol), ordinary.rank(symbol));
    }
    let trees = trees(&below, count);
    match alphabet.find(HEADER, 1) {
        Some(_) => trees.iter().map(|term| Term::of(&with_header(term.tree()))).collect(),
        None => trees,
    }
}

fn trees(alphabet: &Alphabet, count: usize) -> Vec<Term> {
    let mut rng = fastrand::Rng::with_seed(7);
    let mut trees: Vec<Term> = Vec::new();
    for attempt in 0..40 * count {
        let symbol = alphabet.symbols().nth(rng.usize(..alphabet.len())).unwrap();
        if trees.len() < count && (alphabet.rank(symbol) == 0 || !trees.is_empty()) {
            let most = 2 + attempt / (count / 2).max(1);
            let children =
                (0..alphabet.rank(symbol)).map(|_| trees[rng.usize(..trees.len())].clone());
            let tree = Term(alphabet.name(symbol).to_owned(), children.collect());
            if tree.size() <= most.min(14) && !trees.contains(&tree) {
                trees.push(tree);
            }
        }
    }
    trees
}

/// The evaluation took too many steps.
#[derive(Debug, PartialEq)]
pub(crate) struct TooLong;

/// The output of deterministic stages, run one after the other.
pub(crate) fn run(transducer: &impl Transducer, input: &Term) -> Result<Option<Term>, TooLong> {
    let mut tree = input.clone();
    for stage in transducer.stages() {
        let accepts =
            stage.look_ahead().final_states().any(|state| reaches(stage, state.index(), &tree));
        if (stage.is_restricted() && !accepts)
            || (stage.is_closed() && !is_over(stage.input(), &tree))
        {
            return Ok(None);
        }
        let fuel = Cell::new(2000);
        let output = apply(stage, stage.roots()[0], &tree, None, &fuel);
        if fuel.get() == 0 {
            return Err(TooLong);
        }
        let Some(output) = output else { return Ok(None) };
        tree = output;
    }
    Ok(Some(tree))
}

fn is_over(alphabet: &Alphabet, tree: &Term) -> bool {
    alphabet.find(&tree.0, tree.1.len()).is_some()
        && tree.1.iter().all(|child| is_over(alphabet, child))
}

/// For each state of the look-ahead, whether the tree reaches it.
fn reached(stage: &Stage, tree: &Term) -> Vec<bool> {
    let below: Vec<_> = tree.1.iter().map(|child| reached(stage, child)).collect();
    let symbol = stage.input().classify(&tree.0, tree.1.len());
    let mut states = vec![false; stage.look_ahead().states().len()];
    for transition in stage.look_ahead().transitions().filter(|found| Some(found.symbol) == symbol)
    {
        let mut children = transition.children.iter().zip(&below);
        states[transition.target.index()] |=
            children.all(|(state, reached)| reached[state.index()]);
    }
    states
}

fn reaches(stage: &Stage, state: usize, tree: &Term) -> bool {
    reached(stage, tree)[state]
}

/// The arguments of a call, and the frame that they belong to.
type Caller<'a> = Option<(&'a [Node], &'a Frame<'a>)>;

/// What the variables and parameters of a rule stand for.
struct Frame<'a> {
    children: &'a [Term],
    caller: Caller<'a>,
}

fn apply(
    stage: &Stage,
    state: State,
    node: &Term,
    caller: Caller<'_>,
    fuel: &Cell<u32>,
) -> Option<Term> {
    let read = stage.input().classify(&node.0, node.1.len());
    let mut rules = stage.rules().iter().zip(stage.guards().iter());
    let (rule, children) = rules.find_map(|(rule, guards)| {
        // The one variable of an axiom is the node itself.
        let children = if rule.symbol.is_none() { std::slice::from_ref(node) } else { &node.1 };
        let holds = |(guard, child): (&Option<u32>, _)| {
            guard.is_none_or(|p| reaches(stage, p as usize, child))
        };
        let fits = rule.state == state && (rule.symbol.is_none() || rule.symbol == read);
        (fits && guards.iter().zip(children).all(holds)).then_some((rule, children))
    })?;
    evaluate(stage, rule.side, &Frame { children, caller }, fuel)
}

fn evaluate(stage: &Stage, term: Node, frame: &Frame<'_>, fuel: &Cell<u32>) -> Option<Term> {
    fuel.set(fuel.get().checked_sub(1)?);
    let below = stage.terms().children(term);
    match stage.terms().label(term) {
        Label::Param(at) => {
            let (arguments, caller) = frame.caller?;
            evaluate(stage, arguments[at as usize], caller, fuel)
        }
        Label::Call { state, child } => {
            apply(stage, state, &frame.children[child as usize], Some((below, frame)), fuel)
        }
        Label::Symbol(symbol) => {
            // A loop, since collecting takes a dozen stack frames in a build without optimization.
            let mut children = Vec::new();
            for &child in below {
                children.push(evaluate(stage, child, frame, fuel)?);
            }
            Some(Term(stage.output().name(symbol).to_owned(), children))
        }
    }
}
