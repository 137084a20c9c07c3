//! Which rules apply at which subtree of an input.
//!
//! Guards are settled in one bottom-up pass. For a bottom-up stage, the automaton of that pass is
//! the stage's own left sides, so from here on its rules read like top-down rules with guards.

use std::borrow::Cow;

use treeshape_automata::raw::Subsets;
use treeshape_automata::{self as automata, Automaton};
use treeshape_tree::raw::{Few, Forest, Lists, Node};
use treeshape_tree::{Budget, Limit, Symbol, Tree};

use crate::stage::{Kind, RuleIndex, Stage, State};

/// What is computed once for a stage.
#[derive(Debug)]
pub(super) struct Prepared<'a> {
    pub(super) stage: &'a Stage,
    pub(super) has_epsilon_rules: bool,
    /// The nodes of each right-hand side term without sharing, up to `u32::MAX`.
    pub(super) term_sizes: Vec<u32>,
    index: RuleIndex,
    /// The automaton whose states the guards name.
    guard_automaton: Cow<'a, Automaton>,
}

impl<'a> Prepared<'a> {
    pub(super) fn new(stage: &'a Stage) -> Self {
        let mut term_sizes: Vec<u32> = Vec::with_capacity(stage.terms.len());
        for term in stage.terms.nodes() {
            let below = stage.terms.children(term).iter().map(|child| term_sizes[child.index()]);
            term_sizes.push(below.fold(1, u32::saturating_add));
        }
        let guard_automaton = match stage.kind {
            Kind::BottomUp => Cow::Owned(left_sides(stage)),
            _ => Cow::Borrowed(&stage.look_ahead),
        };
        let (has_epsilon_rules, index) = (stage.has_epsilon_rules(), stage.index());
        Self { stage, has_epsilon_rules, term_sizes, index, guard_automaton }
    }
}

/// The automaton that a bottom-up stage is without its output.
fn left_sides(stage: &Stage) -> Automaton {
    let mut automaton = Automaton::new(stage.input().clone());
    let states: Vec<_> = stage.names.iter().map(|name| automaton.add_state(name)).collect();
    for (rule, guards) in stage.rules.iter().zip(stage.guards.iter()) {
        let children: Few<_> = guards.iter().flatten().map(|&q| states[q as usize]).collect();
        if let Some(symbol) = rule.symbol {
            automaton.add_transition(symbol, &children, states[rule.state.index()]);
        }
    }
    automaton
}

/// A tree that passes the stage's alphabet and `accept`.
pub(super) struct Input<'a> {
    pub(super) prepared: &'a Prepared<'a>,
    pub(super) tree: &'a Tree,
    /// What each symbol of the tree is in the stage.
    symbols: Vec<Option<Symbol>>,
    reached: Reached,
}

/// The states of an automaton that each subtree can reach.
#[derive(Default)]
struct Reached {
    set_of: Vec<u32>,
    sets: Lists<automata::State>,
}

impl Reached {
    fn new(automaton: &Automaton, tree: &Tree, budget: &Budget) -> Result<Self, Limit> {
        if automaton.states().len() == 0 {
            return Ok(Self::default());
        }
        let mut subsets = Subsets::new(automaton);
        let set_of = subsets.of_nodes(tree, budget)?;
        let last = set_of.iter().copied().max().unwrap_or_default();
        let sets = (0..=last).map(|set| subsets.states(set).iter().copied()).collect();
        Ok(Self { set_of, sets })
    }

    fn by(&self, node: Node) -> &[automata::State] {
        self.set_of.get(node.index()).map_or(&[], |&set| &self.sets[set as usize])
    }
}

impl<'a> Input<'a> {
    pub(super) fn admitted(
        prepared: &'a Prepared<'a>,
        tree: &'a Tree,
        budget: &Budget,
    ) -> Result<Option<Self>, Limit> {
        let stage = prepared.stage;
        let symbols = stage.input().find_all(tree.alphabet());
        let mut automaton = Cow::Borrowed(&*prepared.guard_automaton);
        if symbols.contains(&None) {
            let unknown = |node| symbols[tree.forest().label(node).index()].is_none();
            if stage.closed && tree.nodes().any(unknown) {
                return Ok(None);
            }
            if stage.wildcards.any.is_some() {
                stage.wildcards.widen(automaton.to_mut(), tree.alphabet());
            }
        }
        let reached = Reached::new(&automaton, tree, budget)?;
        let accepted = match stage.kind {
            _ if !stage.restricted => true,
            Kind::BottomUp => stage.look_ahead.accepts(tree, budget)?,
            _ => reached.by(tree.root()).iter().any(|&state| automaton.is_final(state)),
        };
        Ok(accepted.then_some(Self { prepared, tree, symbols, reached }))
    }

    /// The rules of a state that read the root of a subtree, and whose guards hold.
    #[inline]
    pub(super) fn consuming_rules(&self, state: State, node: Node) -> impl Iterator<Item = usize> {
        let symbol = self.symbols[self.tree.forest().label(node).index()];
        let rules = self.prepared.index.rules(state, symbol).take_while(move |_| symbol.is_some());
        rules.filter(move |&rule| self.guards_hold(rule, self.tree.forest().children(node)))
    }

    /// The epsilon rules of a state whose guard holds on a subtree.
    pub(super) fn epsilon_rules(&self, state: State, node: Node) -> impl Iterator<Item = usize> {
        self.prepared.index.rules(state, None).filter(move |&rule| self.guards_hold(rule, &[node]))
    }

    #[inline]
    fn guards_hold(&self, rule: usize, subtrees: &[Node]) -> bool {
        self.prepared.stage.guards[rule].iter().zip(subtrees).all(|(guard, &subtree)| {
            let state = guard.map(|state| automata::State::new(state as usize));
            state.is_none_or(|state| self.reached.by(subtree).binary_search(&state).is_ok())
        })
    }
}

/// The output at `root` as a tree of its own, with only the symbols that it uses.
pub(super) fn copy_out(stage: &Stage, forest: &Forest<Symbol>, root: Node) -> Tree {
    let (mut alphabet, mut copy) = (treeshape_tree::Alphabet::default(), Forest::default());
    let root = copy.import(forest, root, &mut Default::default(), |symbol| {
        alphabet.add(stage.output.name(symbol), stage.output.rank(symbol))
    });
    Tree::from_parts(alphabet, copy, root)
}
