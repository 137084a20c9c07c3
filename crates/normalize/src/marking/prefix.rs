//! Marking each node with the top of what every state would write on it.
//!
//! The top levels of an output follow from the top levels of the outputs on the children, and there
//! are finitely many, so a deterministic bottom-up automaton computes them. It can be exponential in
//! the number of states, and doubly so in the depth.

use itertools::Itertools;
use treeshape_automata::engine::Subsets;
use treeshape_decide::instantiated::Instantiated;
use treeshape_mtt::Mtt;
use treeshape_rules::Transducer;
use treeshape_rules::stage::{Label, Stage, State};
use treeshape_top::Relabeling;
use treeshape_top::relabel::Description;
use treeshape_tree::raw::{Few, Forest, Interner, Map, Node, recurse, to_u32};
use treeshape_tree::{Alphabet, Budget, Limit, Symbol, Tree};
use treeshape_typed::refine::refine_up;
use treeshape_typed::{Type, Typed};

use crate::relabelings::Unnamed;

/// A node of the top of an output.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shown {
    Symbol(Symbol),
    Param(u32),
    /// Whatever lies too deep.
    Rest,
    Undefined,
}

/// The set of look-ahead states that a subtree reaches, and the top of each state's output on it.
type Fact = (u32, Vec<Node>);

/// The relabeling that marks each node with every state's output on its subtree, down to a depth.
///
/// Depth 1 shows the root only. Parameters just below the last level stay, other subtrees there
/// become `_`, and `?` stands where a rule is missing. Read bottom-up, the relabeling is
/// deterministic.
///
/// This is Lemma 6 of Gallot and Maneth.
///
/// ```
/// # use treeshape_mtt::Mtt;
/// let mtt: Mtt = "q(a(x)) -> q(x)\nq(b(x)) -> b(q(x))\nq(e) -> a(e)".parse()?;
/// let budget = Default::default();
/// let marking = treeshape_normalize::prefix_marking(&mtt, 1, &budget)?;
/// let marked = marking.run(&"a(b(e))".parse()?, &budget).next().unwrap()?;
/// assert_eq!(marked.name(), "a[q=b(_)]");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn prefix_marking(mtt: &Mtt, depth: usize, budget: &Budget) -> Result<Relabeling, Limit> {
    let stages = Instantiated::new(mtt.stages());
    let marking = prefix_marking_within(&stages[0], depth, u64::MAX, budget)?;
    marking.ok_or_else(|| Limit::internal("a marking without a limit has reached it"))
}

/// [`prefix_marking`] for a stage, unless it has more than `most` rules.
pub(crate) fn prefix_marking_within(
    stage: &Stage,
    depth: usize,
    most: u64,
    budget: &Budget,
) -> Result<Option<Relabeling>, Limit> {
    let _span = tracing::info_span!("marking prefixes", depth).entered();
    let (all, mut facts) = (all_trees(stage.input()), Interner::default());
    let subsets = Subsets::new(stage.look_ahead());
    let mut tops = Tops { stage, depth, subsets, terms: Forest::default(), cuts: Map::default() };
    let mut too_many = false;
    let (mut typed, numbers) = refine_up(&all, budget, |step, below: &[&usize]| {
        let below: Few<&Fact> = below.iter().map(|&&number| &facts[number]).collect();
        let fact = tops.fact(all.symbol(step), &below, budget)?;
        drop(below);
        let (known, number) = (facts.len(), facts.intern(fact));
        too_many |= number == known && rules_for(stage.input(), facts.len()) > most;
        Ok((!too_many).then_some(number))
    })?;
    if too_many {
        return Ok(None);
    }
    let fact = |ty: Type| &facts[numbers[ty.index()]];
    let accepted = |&root: &Type| !stage.is_restricted() || tops.subsets.accepts(fact(root).0);
    typed.set_roots(typed.roots().iter().copied().filter(accepted).collect_vec());
    let shown = typed.types().map(|ty| tops.show_all(&fact(ty).1)).collect_vec();
    let mut marks = Alphabet::default();
    let mark = |step| {
        let (name, rank) = (typed.input().name(typed.symbol(step)), typed.children(step).len());
        marks.add(&format!("{name}[{}]", shown[typed.parent(step).index()]), rank)
    };
    let mark: Vec<Symbol> = typed.steps().map(mark).collect();
    let name = |ty: Type| Description::new([format!("p{}", ty.index() + 1)], "");
    Unnamed::marking(&typed, marks, &mark).named(name, budget).map(Some)
}

/// The number of transitions of a complete deterministic automaton.
fn rules_for(alphabet: &Alphabet, states: usize) -> u64 {
    let tuples = |symbol| (states as u64).saturating_pow(to_u32(alphabet.rank(symbol)));
    alphabet.symbols().map(tuples).fold(0, u64::saturating_add)
}

/// The form with one type, which has all trees and no slot.
fn all_trees(alphabet: &Alphabet) -> Typed {
    let mut all = Typed::new(alphabet.clone(), Alphabet::default());
    let any = all.add_type([]);
    all.set_roots([any]);
    for symbol in alphabet.symbols() {
        all.add_step(any, symbol, &vec![any; alphabet.rank(symbol)], &[]);
    }
    all
}

/// The tops of a stage's outputs.
struct Tops<'a> {
    stage: &'a Stage,
    depth: usize,
    subsets: Subsets<'a>,
    terms: Forest<Shown>,
    cuts: Map<(Node, usize), Node>,
}

impl Tops<'_> {
    fn fact(&mut self, symbol: Symbol, below: &[&Fact], budget: &Budget) -> Result<Fact, Limit> {
        let sets: Few<u32> = below.iter().map(|fact| fact.0).collect();
        let mut fact: Fact = (self.subsets.step(symbol, &sets), Vec::new());
        for state in self.stage.states() {
            let top = self.top(state, Some(symbol), below, budget)?;
            fact.1.push(top.unwrap_or_else(|| self.terms.leaf(self.undefined())));
        }
        // The calls of an axiom read the node itself.
        let initial = self.stage.roots()[0];
        if let Some(top) = self.top(initial, None, &[&fact], budget)? {
            fact.1[initial.index()] = top;
        }
        Ok(fact)
    }

    fn undefined(&self) -> Shown {
        if self.depth == 0 { Shown::Rest } else { Shown::Undefined }
    }

    /// The top of a state's output, if it has a rule.
    fn top(
        &mut self,
        state: State,
        symbol: Option<Symbol>,
        below: &[&Fact],
        budget: &Budget,
    ) -> Result<Option<Node>, Limit> {
        let stage = self.stage;
        let holds = |&rule: &usize| {
            let mut guards = stage.look_ahead_guards(rule);
            guards.all(|(at, guard)| self.subsets.contains(below[at].0, guard))
        };
        let Some(rule) = stage.index().rules(state, symbol).find(holds) else { return Ok(None) };
        let output = expand(stage, stage.rules()[rule].side, below, &mut self.terms);
        cut(&mut self.terms, (output, self.depth), &mut self.cuts, budget).map(Some)
    }

    fn show_all(&self, tops: &[Node]) -> String {
        let entry = |(state, &top): (State, &Node)| {
            format!("{}={}", self.stage.name(state), show(self.stage, &self.terms, top))
        };
        self.stage.states().zip(tops).map(entry).join("; ")
    }
}

/// A term down to a depth.
fn cut(
    tops: &mut Forest<Shown>,
    key: (Node, usize),
    memo: &mut Map<(Node, usize), Node>,
    budget: &Budget,
) -> Result<Node, Limit> {
    recurse(key, memo, budget, |&(node, depth), ask| match (tops.label(node), depth) {
        (Shown::Param(_), _) => Some(node),
        (_, 0) => Some(tops.leaf(Shown::Rest)),
        (label, _) => {
            let below = ask.all(tops.children(node).iter().map(|&child| (child, depth - 1)))?;
            Some(tops.add(label, &below))
        }
    })
}

/// A right-hand side with the tops of the children's outputs in place of its calls.
fn expand(stage: &Stage, side: Node, below: &[&Fact], tops: &mut Forest<Shown>) -> Node {
    stage.terms().fold(side, &mut Map::default(), |label, arguments| match label {
        Label::Symbol(symbol) => tops.add(Shown::Symbol(symbol), arguments),
        Label::Param(at) => tops.leaf(Shown::Param(at)),
        Label::Call { state, child } => {
            let top = below[child as usize].1[state.index()];
            tops.rewrite(top, &mut Map::default(), |tops, shown, children| match shown {
                Shown::Param(at) => arguments[at as usize],
                _ => tops.add(shown, children),
            })
        }
    })
}

fn show(stage: &Stage, tops: &Forest<Shown>, top: Node) -> Tree {
    let (mut alphabet, mut forest) = (Alphabet::default(), Forest::default());
    let root = forest.import(tops, top, &mut Map::default(), |shown| match shown {
        Shown::Symbol(symbol) => {
            alphabet.add(stage.output().name(symbol), stage.output().rank(symbol))
        }
        Shown::Param(at) => alphabet.add(&format!("y{}", at + 1), 0),
        Shown::Rest => alphabet.add("_", 0),
        Shown::Undefined => alphabet.add("?", 0),
    });
    Tree::from_parts(alphabet, forest, root)
}
