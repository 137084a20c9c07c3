//! One transducer as it was written, in the flat tables that the procedures read and write.
//!
//! This module carries no promise: it may change in any release. Nothing here checks ranks.

use std::sync::OnceLock;

use treeshape_automata::{self as automata, Automaton};
use treeshape_tree::raw::{Forest, Lists, Names, Node, composed, to_u32};
use treeshape_tree::{Alphabet, Symbol};

use crate::index::GuardIndex;
use crate::parts::state::SharedStamps;
use crate::rule::Kind;

pub use crate::fresh::fresh_symbol;
pub use crate::index::RuleIndex;
pub use crate::rule::{Label, Rule, State};

/// A transducer of any kind.
#[derive(Clone, Debug)]
pub struct Stage {
    pub(crate) kind: Kind,
    pub(crate) look_ahead: Automaton,
    pub(crate) restricted: bool,
    pub(crate) closed: bool,
    pub(crate) output: Alphabet,
    pub(crate) names: Names,
    pub(crate) ranks: Vec<u32>,
    pub(crate) roots: Vec<State>,
    pub(crate) rules: Vec<Rule>,
    pub(crate) guards: Lists<Option<u32>>,
    pub(crate) terms: Forest<Label>,
    pub(crate) notes: Vec<(State, String)>,
    pub(crate) stamps: SharedStamps,
    pub(crate) derived: Derived,
}

/// Tables that are computed on first use, so that a run does not cost the size of the stage.
/// Whatever changes the stage resets them.
#[derive(Debug, Default)]
pub(crate) struct Derived {
    index: OnceLock<RuleIndex>,
    pub(crate) by_guard: OnceLock<GuardIndex>,
    term_sizes: OnceLock<Vec<u64>>,
    pub(crate) left_sides: OnceLock<Automaton>,
    pub(crate) strict: OnceLock<Lists<bool>>,
    overlaps: OnceLock<bool>,
    pub(crate) output: OnceLock<std::sync::Arc<Alphabet>>,
}

/// A stage is cloned to be changed, so its clone starts afresh.
impl Clone for Derived {
    fn clone(&self) -> Self {
        Self::default()
    }
}

/// Reading.
impl Stage {
    /// How the rules are read.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The input alphabet.
    pub fn input(&self) -> &Alphabet {
        self.look_ahead.alphabet()
    }

    /// The output alphabet.
    pub fn output(&self) -> &Alphabet {
        &self.output
    }

    /// Whether the input alphabet is exact. If not, subtrees that nothing reads may hold any symbol.
    pub fn is_closed(&self) -> bool {
        self.closed
    }

    /// The look-ahead automaton, over the input alphabet. Its final states are those of `accept`.
    pub fn look_ahead(&self) -> &Automaton {
        &self.look_ahead
    }

    /// Whether there is an `accept`, so that inputs must reach a final state of the look-ahead.
    pub fn is_restricted(&self) -> bool {
        self.restricted
    }

    /// The states, in the order in which they were added.
    pub fn states(&self) -> impl ExactSizeIterator<Item = State> + Clone + use<> {
        (0..self.ranks.len()).map(State::new)
    }

    /// The name of a state.
    pub fn name(&self, state: State) -> &str {
        &self.names[state.index()]
    }

    /// The state with this name, if there is one.
    pub fn find_state(&self, name: &str) -> Option<State> {
        self.names.find(name).or_else(|| self.names.find(&composed(name))).map(State::new)
    }

    /// The names of all states.
    pub fn names(&self) -> &Names {
        &self.names
    }

    /// The number of parameters of each state.
    #[inline]
    pub fn ranks(&self) -> &[u32] {
        &self.ranks
    }

    /// Whether some state has a parameter.
    pub fn has_parameters(&self) -> bool {
        self.ranks.iter().any(|&rank| rank > 0)
    }

    /// The initial states, or the final states of a bottom-up stage.
    pub fn roots(&self) -> &[State] {
        &self.roots
    }

    /// The rules, in source order.
    #[inline]
    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// For each rule and child, the index of the state that the child must reach: a state of the
    /// look-ahead, if any, or in a bottom-up rule always a state of the stage.
    #[inline]
    pub fn guards(&self) -> &Lists<Option<u32>> {
        &self.guards
    }

    /// The guards of a `top` or `mtt` rule, each with its child.
    pub fn look_ahead_guards(&self, rule: usize) -> impl Iterator<Item = (usize, automata::State)> {
        let guards = self.guards[rule].iter().enumerate();
        guards.filter_map(|(child, guard)| Some((child, automata::State::new((*guard)? as usize))))
    }

    /// The right-hand sides.
    #[inline]
    pub fn terms(&self) -> &Forest<Label> {
        &self.terms
    }

    /// The distinct calls of a right-hand side in pre-order, each as its state and its child.
    pub fn calls(&self, side: Node) -> impl Iterator<Item = (State, u32)> {
        self.terms.subterms(&[side]).into_iter().filter_map(|term| match self.terms.label(term) {
            Label::Call { state, child } => Some((state, child)),
            _ => None,
        })
    }

    /// Whether some rule consumes no input.
    pub fn has_epsilon_rules(&self) -> bool {
        self.rules.iter().any(|rule| rule.symbol.is_none())
    }

    /// The rules by state and symbol.
    #[inline]
    pub fn index(&self) -> &RuleIndex {
        self.derived.index.get_or_init(|| RuleIndex::new(self.ranks.len(), &self.rules))
    }

    /// The place that keeps whether two rules can apply to one tree, for the crate that can tell.
    pub fn known_overlap(&self) -> &OnceLock<bool> {
        &self.derived.overlaps
    }

    /// The nodes of each term without sharing, up to `u64::MAX`.
    #[inline]
    pub fn term_sizes(&self) -> &[u64] {
        self.derived.term_sizes.get_or_init(|| {
            let mut sizes: Vec<u64> = Vec::with_capacity(self.terms.len());
            for term in self.terms.nodes() {
                let below = self.terms.children(term).iter().map(|child| sizes[child.index()]);
                sizes.push(below.fold(1, u64::saturating_add));
            }
            sizes
        })
    }
}

/// Writing.
impl Stage {
    /// A stage without states or rules, whose input alphabet is not exact.
    pub fn new(kind: Kind, input: Alphabet, output: Alphabet) -> Self {
        Self {
            kind,
            look_ahead: Automaton::new(input),
            restricted: false,
            closed: false,
            output,
            names: Names::default(),
            ranks: Vec::new(),
            roots: Vec::new(),
            rules: Vec::new(),
            guards: Lists::default(),
            terms: Forest::default(),
            notes: Vec::new(),
            stamps: SharedStamps::default(),
            derived: Derived::default(),
        }
    }

    /// A stage without states or rules that has this one's input alphabet, look-ahead and `accept`.
    pub fn with_same_inputs(&self, kind: Kind, output: Alphabet) -> Self {
        let (look_ahead, restricted, closed) =
            (self.look_ahead.clone(), self.restricted, self.closed);
        Self { look_ahead, restricted, closed, ..Self::new(kind, Alphabet::default(), output) }
    }

    /// A copy of everything but the rules. Their right-hand sides stay among its terms.
    pub fn without_rules(&self) -> Self {
        Self {
            names: self.names.clone(),
            ranks: self.ranks.clone(),
            roots: self.roots.clone(),
            terms: self.terms.clone(),
            notes: self.notes.clone(),
            stamps: self.stamps.clone(),
            ..self.with_same_inputs(self.kind, self.output.clone())
        }
    }

    /// A copy in which each rule has a line of its own, as it has when the stage is printed.
    #[must_use]
    pub fn numbered(&self) -> Self {
        let mut copy = self.clone();
        copy.rules.iter_mut().zip(1..).for_each(|(rule, line)| rule.line = line);
        copy
    }

    /// The same tables, read as another kind.
    #[must_use]
    pub fn with_kind(mut self, kind: Kind) -> Self {
        self.changing().kind = kind;
        self
    }

    /// The stage, with its derived tables dropped.
    #[inline]
    pub(crate) fn changing(&mut self) -> &mut Self {
        let Derived { index, by_guard, term_sizes, left_sides, strict, overlaps, output } =
            &mut self.derived;
        index.take();
        by_guard.take();
        term_sizes.take();
        left_sides.take();
        strict.take();
        overlaps.take();
        output.take();
        self
    }

    /// Says whether the input alphabet is exact. One with wildcards never is.
    pub fn set_closed(&mut self, closed: bool) {
        self.closed = closed && !self.input().has_wildcards();
    }

    /// Adds a state that is new, with this name or one like it, and `rank` parameters.
    pub fn fresh_state(&mut self, name: &str, rank: usize) -> State {
        self.stamps.give_up();
        self.changing().ranks.push(to_u32(rank));
        State::new(self.names.fresh(name))
    }

    /// Makes these the initial states, or the final ones.
    pub fn set_roots(&mut self, roots: impl IntoIterator<Item = State>) {
        self.roots = roots.into_iter().collect();
    }

    /// Says what a state stands for. It is printed as a comment.
    pub fn add_note(&mut self, state: State, note: String) {
        self.notes.push((state, note));
    }

    /// The input symbol with this name and rank, which is added if it is new.
    pub fn add_input(&mut self, name: &str, rank: usize) -> Symbol {
        self.look_ahead_mut().add_symbol(name, rank)
    }

    /// The output symbol with this name and rank, which is added if it is new.
    pub fn add_output(&mut self, name: &str, rank: usize) -> Symbol {
        self.output.add(name, rank)
    }

    /// Adds an output symbol that is new, with this name or one like it.
    pub fn fresh_output(&mut self, name: &str, rank: usize) -> Symbol {
        fresh_symbol(&mut self.output, name, rank)
    }

    /// The look-ahead, to add to.
    pub fn look_ahead_mut(&mut self) -> &mut Automaton {
        &mut self.changing().look_ahead
    }

    /// The right-hand sides, to add to.
    #[inline]
    pub fn terms_mut(&mut self) -> &mut Forest<Label> {
        &mut self.changing().terms
    }

    /// Adds a rule with one guard for each child.
    #[inline]
    pub fn add_rule(&mut self, rule: Rule, guards: impl IntoIterator<Item = Option<u32>>) {
        self.changing().rules.push(rule);
        let number = self.guards.push(guards);
        let rank = || rule.symbol.map_or(1, |symbol| self.input().rank(symbol));
        debug_assert_eq!(self.guards[number].len(), rank(), "a rule has one guard for each child");
    }
}
