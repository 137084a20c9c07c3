//! One transducer as it was written: states, rules and look-ahead, for all three kinds.

use treeshape_automata::{self as automata, Automaton};
use treeshape_tree::raw::{Forest, Lists, Names, Node, to_u32};
use treeshape_tree::{Alphabet, Symbol};

use crate::wildcard::Wildcards;

/// The kind of a transducer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// Top-down, with regular look-ahead.
    Top,
    /// Bottom-up.
    BottomUp,
    /// A deterministic macro tree transducer.
    Mtt,
}

/// Prints the word that follows `kind` in a file.
impl std::fmt::Display for Kind {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.pad(match self {
            Self::Top => "top",
            Self::BottomUp => "bottom-up",
            Self::Mtt => "mtt",
        })
    }
}

treeshape_tree::id! {
    /// A state of one [`Stage`].
    pub struct State
}

/// A node of a right-hand side.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Label {
    /// An output symbol.
    Symbol(Symbol),
    /// A call of a state on a child, counted from 0. The node's children are the arguments. In a
    /// bottom-up rule it is the variable of that child, with the state that the left side asks for.
    Call {
        /// The state called.
        state: State,
        /// The child that it reads.
        child: u32,
    },
    /// A parameter, counted from 0.
    Param(u32),
}

/// A rule. Its conditions on the children are in [`Stage::guards`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Rule {
    /// The state that the rule defines; in a bottom-up rule, the state that it reaches.
    pub state: State,
    /// The input symbol. An epsilon rule, which only `top` stages have, has none: it has one
    /// "child", the node itself.
    pub symbol: Option<Symbol>,
    /// The right-hand side, in [`Stage::terms`].
    pub side: Node,
    /// The line of the source on which it starts, or 0 if it was computed.
    pub line: u32,
}

/// A transducer of any kind.
#[derive(Clone, Debug)]
pub struct Stage {
    /// How the rules are read.
    pub kind: Kind,
    /// The look-ahead automaton. Its alphabet is the stage's input alphabet, and its final states
    /// are those of `accept`.
    pub look_ahead: Automaton,
    /// The look-ahead states that also accept trees over symbols that are added later.
    pub wildcards: Wildcards,
    /// Whether there is an `accept`, so that inputs must reach a final state of the look-ahead.
    pub restricted: bool,
    /// Whether the input alphabet is exact. If not, subtrees that nothing reads may hold any symbol.
    pub closed: bool,
    /// The output alphabet.
    pub output: Alphabet,
    /// The names of the states.
    pub names: Names,
    /// The number of parameters of each state.
    pub ranks: Vec<u32>,
    /// The initial states, or the final states of a bottom-up stage.
    pub roots: Vec<State>,
    /// The rules, in source order.
    pub rules: Vec<Rule>,
    /// For each rule and child, the index of the state that the child must reach: a state of the
    /// look-ahead, if any, or in a bottom-up rule always a state of the stage.
    pub guards: Lists<Option<u32>>,
    /// The right-hand sides.
    pub terms: Forest<Label>,
    /// What states stand for, printed as comments.
    pub notes: Vec<(State, String)>,
}

impl Stage {
    /// A stage without states or rules, whose input alphabet is not exact.
    pub fn new(kind: Kind, input: Alphabet, output: Alphabet) -> Self {
        Self {
            kind,
            look_ahead: Automaton::new(input),
            wildcards: Wildcards::default(),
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
        }
    }

    /// The input alphabet.
    pub fn input(&self) -> &Alphabet {
        self.look_ahead.alphabet()
    }

    /// The states, in the order in which they were added.
    pub fn states(&self) -> impl ExactSizeIterator<Item = State> + Clone + use<> {
        (0..self.ranks.len()).map(State::new)
    }

    /// The name of a state.
    pub fn name(&self, state: State) -> &str {
        &self.names[state.index()]
    }

    /// Adds a state that is new, with this name or one like it, and `rank` parameters.
    pub fn fresh_state(&mut self, name: &str, rank: usize) -> State {
        self.ranks.push(to_u32(rank));
        State::new(self.names.fresh(name))
    }

    /// Adds a rule with one guard for each child.
    pub fn add_rule(&mut self, rule: Rule, guards: impl IntoIterator<Item = Option<u32>>) {
        self.rules.push(rule);
        self.guards.push(guards);
    }

    /// The guards of a `top` or `mtt` rule, each with its child.
    pub fn look_ahead_guards(&self, rule: usize) -> impl Iterator<Item = (usize, automata::State)> {
        let guards = self.guards[rule].iter().enumerate();
        guards.filter_map(|(child, guard)| Some((child, automata::State::new((*guard)? as usize))))
    }

    /// Whether some rule consumes no input.
    pub fn has_epsilon_rules(&self) -> bool {
        self.rules.iter().any(|rule| rule.symbol.is_none())
    }

    /// Makes the input alphabet hold these symbols too, unless it is exact.
    pub fn widen(&mut self, symbols: &Alphabet) {
        if !self.closed {
            self.wildcards.widen(&mut self.look_ahead, symbols);
        }
    }

    /// Indexes the rules by state and symbol.
    pub fn index(&self) -> RuleIndex {
        let entries = self.rules.iter().enumerate();
        let entries = entries.map(|(at, rule)| (rule.state.index(), (rule.symbol, to_u32(at))));
        let mut by_state = Lists::grouped(self.ranks.len(), entries);
        (0..by_state.len()).for_each(|state| by_state[state].sort_unstable());
        RuleIndex(by_state)
    }
}

/// The numbers of a stage's rules, by state and symbol.
#[derive(Clone, Debug)]
pub struct RuleIndex(Lists<(Option<Symbol>, u32)>);

impl RuleIndex {
    /// The rules of a state with their symbols, sorted by symbol and then in source order.
    #[inline]
    pub fn of_state(&self, state: State) -> &[(Option<Symbol>, u32)] {
        &self.0[state.index()]
    }

    /// The rules of a state for a symbol, or its epsilon rules, in source order.
    #[inline]
    pub fn rules(&self, state: State, symbol: Option<Symbol>) -> impl Iterator<Item = usize> {
        let rules = self.of_state(state);
        let from = &rules[rules.partition_point(|rule| rule.0 < symbol)..];
        from.iter().take_while(move |rule| rule.0 == symbol).map(|rule| rule.1 as usize)
    }
}
