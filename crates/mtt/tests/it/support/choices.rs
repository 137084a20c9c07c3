//! Mtts with choices: their two meanings by the definitions, and seeded random ones.

use std::cell::Cell;
use std::collections::BTreeSet;

use fastrand::Rng;
use treeshape_rules::stage::{Label, Stage, State};
use treeshape_rules::{Kind, Transducer};
use treeshape_tree::Tree;
use treeshape_tree::raw::{Node, spelled};

/// Trees, as terms.
type Trees = BTreeSet<String>;

/// So many steps and letters may be spent on one input of one stage.
const FUEL: usize = 60_000;

/// All outputs of stages of any kinds, sorted as terms. `None` if they take too long.
pub(crate) fn outputs(transducer: &impl Transducer, input: &Tree) -> Option<Vec<Tree>> {
    let mut trees = vec![input.clone()];
    for stage in transducer.stages() {
        let (naive, mut all) = (Naive { stage, fuel: Cell::new(FUEL) }, Trees::new());
        for tree in trees.iter().filter(|tree| naive.admits(tree)) {
            for &root in stage.roots() {
                all.extend(match stage.kind() {
                    Kind::BottomUp => naive.bottom_up(tree)?.swap_remove(root.index()),
                    _ => naive.call(root, tree, &[])?,
                });
            }
        }
        trees = all.iter().map(|term| term.parse().unwrap()).collect();
    }
    Some(trees)
}

struct Naive<'a> {
    stage: &'a Stage,
    fuel: Cell<usize>,
}

impl Naive<'_> {
    fn spend(&self, steps: usize) -> Option<()> {
        self.fuel.get().checked_sub(steps).map(|left| self.fuel.set(left))
    }

    fn admits(&self, tree: &Tree) -> bool {
        let reached = self.reached(tree);
        let accepted = self.stage.look_ahead().final_states().any(|it| reached[it.index()]);
        (accepted || !self.stage.is_restricted()) && (!self.stage.is_closed() || self.knows(tree))
    }

    fn knows(&self, tree: &Tree) -> bool {
        self.stage.input().find(tree.name(), tree.children().count()).is_some()
            && tree.children().all(|child| self.knows(&child))
    }

    /// For each state of the look-ahead, whether the tree reaches it.
    fn reached(&self, tree: &Tree) -> Vec<bool> {
        let mut states = vec![false; self.stage.look_ahead().states().len()];
        if states.is_empty() {
            return states;
        }
        let below: Vec<_> = tree.children().map(|child| self.reached(&child)).collect();
        let symbol = self.stage.input().classify(tree.name(), below.len());
        for found in self.stage.look_ahead().transitions().filter(|it| Some(it.symbol) == symbol) {
            let mut children = found.children.iter().zip(&below);
            states[found.target.index()] |= children.all(|(state, of)| of[state.index()]);
        }
        states
    }

    fn call(&self, state: State, node: &Tree, arguments: &[Trees]) -> Option<Trees> {
        self.spend(20)?;
        let (stage, mut all) = (self.stage, Trees::new());
        let read = stage.input().classify(node.name(), node.children().count());
        for (rule, guards) in stage.rules().iter().zip(stage.guards().iter()) {
            if rule.state != state || rule.symbol.is_some() && rule.symbol != read {
                continue;
            }
            // The one variable of an axiom is the node itself.
            let children = rule.symbol.map_or(vec![node.clone()], |_| node.children().collect());
            let mut guards = guards.iter().zip(&children);
            if guards.all(|(guard, child)| guard.is_none_or(|p| self.reached(child)[p as usize])) {
                all.extend(self.values(rule.side, &children, arguments)?);
            }
        }
        Some(all)
    }

    /// For each state of a bottom-up stage, what it writes on a tree. All copies of a child are equal.
    fn bottom_up(&self, node: &Tree) -> Option<Vec<Trees>> {
        let stage = self.stage;
        let below: Vec<_> = node.children().map(|it| self.bottom_up(&it)).collect::<Option<_>>()?;
        let read = stage.input().classify(node.name(), below.len());
        let mut all = vec![Trees::new(); stage.states().len()];
        let rules = stage.rules().iter().zip(stage.guards().iter());
        for (rule, guards) in rules.filter(|(rule, _)| rule.symbol == read) {
            let asked = guards.iter().flatten().zip(&below);
            let children: Vec<_> = asked.map(|(&state, of)| of[state as usize].clone()).collect();
            for picks in self.picks(&children)? {
                all[rule.state.index()].insert(self.filled(rule.side, &picks));
            }
        }
        Some(all)
    }

    /// The right-hand side of a bottom-up rule, with these trees for its variables.
    fn filled(&self, term: Node, children: &[String]) -> String {
        match self.stage.terms().label(term) {
            Label::Call { child, .. } => children[child as usize].clone(),
            Label::Symbol(symbol) => {
                let below = self.stage.terms().children(term).iter();
                let below: Vec<_> = below.map(|&part| self.filled(part, children)).collect();
                format!("{}({})", spelled(self.stage.output().name(symbol)), below.join(","))
            }
            Label::Param(_) => unreachable!("a bottom-up rule has no parameter"),
        }
    }

    /// Outside-in, a parameter stands for all values of its argument. Inside-out, one value of
    /// every argument is picked before the call.
    fn values(&self, term: Node, children: &[Tree], arguments: &[Trees]) -> Option<Trees> {
        let mut below = Vec::new();
        for &part in self.stage.terms().children(term) {
            below.push(self.values(part, children, arguments)?);
        }
        match self.stage.terms().label(term) {
            Label::Param(at) => Some(arguments[at as usize].clone()),
            Label::Symbol(symbol) => {
                let name = spelled(self.stage.output().name(symbol));
                let node = |picks: &Vec<String>| format!("{name}({})", picks.join(","));
                Some(self.picks(&below)?.iter().map(node).collect())
            }
            Label::Call { state, child } if self.stage.kind() == Kind::IoMtt => {
                let mut all = Trees::new();
                for picks in self.picks(&below)? {
                    let picks: Vec<_> = picks.into_iter().map(|it| Trees::from([it])).collect();
                    all.extend(self.call(state, &children[child as usize], &picks)?);
                }
                Some(all)
            }
            Label::Call { state, child } => self.call(state, &children[child as usize], &below),
        }
    }

    /// All ways to take one tree of each set.
    fn picks(&self, sets: &[Trees]) -> Option<Vec<Vec<String>>> {
        let mut all = vec![Vec::new()];
        for set in sets {
            for before in std::mem::take(&mut all) {
                for tree in set {
                    self.spend(tree.len() + before.iter().map(String::len).sum::<usize>())?;
                    all.push([&before[..], std::slice::from_ref(tree)].concat());
                }
            }
        }
        Some(all)
    }
}

const SYMBOLS: [(&str, usize); 4] = [("e", 0), ("d", 0), ("a", 1), ("f", 2)];

/// The text of a stage of kind `io-mtt` or `oi-mtt` from and to `e/0 d/0 a/1 f/2`. It copies and
/// drops arguments, lacks some rules, and may have guards, `accept`, axioms and two initial states.
pub(crate) fn random(rng: &mut Rng, kind: &str) -> String {
    with_depths(rng, kind, [2, 2, 2])
}

/// Likewise with smaller rules for the larger symbols, so that preimages stay small.
pub(crate) fn small(rng: &mut Rng, kind: &str) -> String {
    with_depths(rng, kind, [2, 1, 0])
}

/// A stage whose right-hand sides have these depths, by the rank of the symbol that they read.
fn with_depths(rng: &mut Rng, kind: &str, depths: [usize; 3]) -> String {
    let ranks = [0, 0, 1, 2];
    let mut text = format!("kind {kind}\ninput e/0 d/0 a/1 f/2\n");
    let guarded = rng.u8(..4) == 0;
    if guarded {
        text += "lookahead e -> p0\nlookahead d -> p1\n";
        for left in ["a(p0)", "a(p1)", "a(p0)", "f(p0, p0)", "f(p0, p1)", "f(p1, p0)", "f(p1, p1)"]
        {
            text += &format!("lookahead {left} -> p{}\n", rng.u8(..2));
        }
        text += if rng.u8(..3) == 0 { "accept p0\n" } else { "" };
    }
    let (roots, axioms) =
        [("q0", 0), ("q0", 0), ("q0 q1", 0), ("s", 1), ("s q0", 2)][rng.usize(..5)];
    text += &format!("initial {roots}\n");
    for _ in 0..axioms {
        let mut sides = Sides { rng, ranks: &ranks, parameters: 0, children: 1 };
        text += &format!("s(@x1) -> q3(x1, {}, {})\n", sides.term(1), sides.term(1));
    }
    // How many rules a state has for a symbol: often several, rarely several, or one at most.
    let counts = [[0, 1, 1, 1, 2, 2, 2, 3], [1, 1, 1, 1, 1, 1, 1, 2], [0, 1, 1, 1, 1, 1, 1, 1]];
    let counts = counts[[0, 0, 0, 1, 1, 2][rng.usize(..6)]];
    for (state, &parameters) in ranks.iter().enumerate() {
        for (name, children) in SYMBOLS {
            for _ in 0..counts[rng.usize(..8)] {
                let guard = [":p0", ":p1", ""][if guarded { rng.usize(..3) } else { 2 }];
                let below = [String::new(), format!("(x1{guard})"), format!("(x1{guard}, x2)")];
                let bound: String = (1..=parameters).map(|at| format!(", y{at}")).collect();
                let side =
                    Sides { rng, ranks: &ranks, parameters, children }.term(depths[children]);
                text += &format!("q{state}({name}{}{bound}) -> {side}\n", below[children]);
            }
        }
    }
    text
}

struct Sides<'a> {
    rng: &'a mut Rng,
    ranks: &'a [usize],
    parameters: usize,
    children: usize,
}

impl Sides<'_> {
    fn term(&mut self, depth: usize) -> String {
        let (head, mut parts, more) = match self.rng.u8(..10) {
            0..6 if self.children > 0 && (depth > 0 || self.rng.bool()) => {
                let state = self.rng.usize(if depth == 0 { 0..2 } else { 1..self.ranks.len() });
                let child = format!("x{}", self.rng.usize(1..=self.children));
                (format!("q{state}"), vec![child], self.ranks[state])
            }
            4..8 if depth > 0 => {
                let (name, rank) = SYMBOLS[self.rng.usize(2..4)];
                (name.to_owned(), Vec::new(), rank)
            }
            _ if self.parameters > 0 && self.rng.u8(..6) > 0 => {
                return format!("y{}", self.rng.usize(1..=self.parameters));
            }
            _ => return SYMBOLS[self.rng.usize(..2)].0.to_owned(),
        };
        for _ in 0..more {
            parts.push(self.term(depth - 1));
        }
        format!("{head}({})", parts.join(", "))
    }
}
