//! Reading the rules of a transducer.

use std::fmt;

use treeshape_automata::Automaton;
use treeshape_tree::Alphabet;
use treeshape_tree::raw::{Map, Node};

use crate::parts::rhs::{Head, Rhs};
use crate::parts::rule::{Guard, Pattern, Rule};
use crate::parts::state::{ForeignState, Stamps, StateId};
use crate::rule::{Kind, Label, State};
use crate::stage::Stage;
use crate::summary::Summary;

/// A read-only view of one transducer of any kind, or of one stage of a pipeline.
///
/// It prints as `.tt` text. It is a [`Transducer`](crate::Transducer) too, so any question can be
/// asked of a single stage.
#[derive(Clone, Copy, Debug)]
pub struct StageView<'a>(pub(crate) &'a Stage);

impl Stage {
    /// The view that a program gets of it.
    pub fn view(&self) -> StageView<'_> {
        StageView(self)
    }
}

impl<'a> StageView<'a> {
    /// How the rules are read.
    pub fn kind(self) -> Kind {
        self.0.kind
    }

    /// The syntactic properties. The time is linear in the printed rules.
    pub fn summary(self) -> Summary {
        self.0.summary()
    }

    /// The input alphabet, with its [wildcards](Alphabet::wildcard).
    pub fn input(self) -> &'a Alphabet {
        self.0.input()
    }

    /// Whether the input alphabet was declared in full, so that a tree with any other symbol has no
    /// output. If not, a subtree that nothing reads may hold any symbol.
    pub fn is_input_exact(self) -> bool {
        self.0.closed
    }

    /// The output symbols that were declared, and those that the rules have.
    pub fn output(self) -> &'a Alphabet {
        &self.0.output
    }

    /// The look-ahead automaton, whose states the guards name.
    pub fn look_ahead(self) -> &'a Automaton {
        &self.0.look_ahead
    }

    /// The names of the look-ahead states of which an input must reach one, if there is an `accept`.
    pub fn accept(self) -> Option<Vec<&'a str>> {
        let automaton = self.look_ahead();
        let names = || automaton.final_states().map(|it| automaton.state_name(it)).collect();
        self.0.restricted.then(names)
    }

    /// The states, in the order in which they were first named.
    pub fn states(self) -> impl ExactSizeIterator<Item = StateId> + Clone + use<'a> {
        self.0.states().map(move |state| self.id(state))
    }

    /// The state with this name, if there is one.
    pub fn find_state(self, name: &str) -> Option<StateId> {
        self.0.find_state(name).map(|state| self.id(state))
    }

    /// The initial states. A bottom-up transducer has none, and a plain `mtt` has one.
    pub fn initial_states(self) -> Vec<StateId> {
        self.roots(self.kind() != Kind::BottomUp)
    }

    /// The final states. Only a bottom-up transducer has any.
    pub fn final_states(self) -> Vec<StateId> {
        self.roots(self.kind() == Kind::BottomUp)
    }

    /// The name of a state.
    pub fn name(self, state: StateId) -> Result<&'a str, ForeignState> {
        self.stamps().state(state).map(|state| self.0.name(state))
    }

    /// The number of parameters of a state. Only those of an mtt have any.
    pub fn parameters(self, state: StateId) -> Result<usize, ForeignState> {
        self.stamps().state(state).map(|state| self.0.ranks[state.index()] as usize)
    }

    /// What computed states stand for, as their text says it in comments.
    pub fn notes(self) -> impl Iterator<Item = (StateId, &'a str)> + Clone {
        self.0.notes.iter().map(move |(state, note)| (self.id(*state), note.as_str()))
    }

    /// The rules, in source order. Each costs its size when it is taken.
    pub fn rules(
        self,
    ) -> impl ExactSizeIterator<Item = Rule> + DoubleEndedIterator + Clone + use<'a> {
        (0..self.0.rules.len()).map(move |number| self.rule(number))
    }

    /// The rules of one state, in source order.
    pub fn rules_of(
        self,
        state: StateId,
    ) -> Result<impl ExactSizeIterator<Item = Rule> + Clone + use<'a>, ForeignState> {
        let own = self.0.index().of_state(self.stamps().state(state)?);
        let mut numbers: Vec<usize> = own.iter().map(|rule| rule.1 as usize).collect();
        numbers.sort_unstable();
        Ok(numbers.into_iter().map(move |number| self.rule(number)))
    }

    /// The rules that read nothing, in source order. In an mtt, these are its axioms.
    pub fn epsilon_rules(self) -> impl Iterator<Item = Rule> + Clone + use<'a> {
        let numbers = (0..self.0.rules.len()).filter(move |&at| self.0.rules[at].symbol.is_none());
        numbers.map(move |number| self.rule(number))
    }

    /// The `.tt` text of the rule at this place in [`rules`](Self::rules), if there is one.
    pub fn rule_text(self, index: usize) -> Option<impl fmt::Display + use<'a>> {
        (index < self.0.rules.len()).then(|| self.0.show_rule(index))
    }

    pub(crate) fn stamps(self) -> &'a Stamps {
        self.0.stamps.get(self.0.ranks.len())
    }

    fn id(self, state: State) -> StateId {
        self.stamps().id(state)
    }

    fn roots(self, wanted: bool) -> Vec<StateId> {
        self.0.roots.iter().filter(|_| wanted).map(|&root| self.id(root)).collect()
    }

    fn rule(self, number: usize) -> Rule {
        let rule = self.0.rules[number];
        let guards = if self.kind() == Kind::BottomUp {
            let states = self.0.guards[number].iter().flatten().map(|&it| State::new(it as usize));
            (1..).zip(states.map(|state| self.id(state).into())).collect()
        } else {
            let named = |(at, state)| (at + 1, Guard::from(self.look_ahead().state_name(state)));
            self.0.look_ahead_guards(number).map(named).collect()
        };
        Rule {
            state: self.id(rule.state),
            pattern: Pattern::of(self.input(), rule.symbol),
            guards,
            rhs: self.rhs(rule.side),
            line: (rule.line > 0).then_some(rule.line as usize),
        }
    }

    fn rhs(self, side: Node) -> Rhs {
        self.0.terms.fold(side, &mut Map::default(), |label, below: &[Rhs]| {
            let head = match label {
                Label::Symbol(symbol) => Head::Symbol(self.output().name(symbol)),
                Label::Param(number) => Head::Parameter(number as usize + 1),
                Label::Call { child, .. } if self.kind() == Kind::BottomUp => {
                    Head::Child(child as usize + 1)
                }
                Label::Call { state, child } => Head::Call(self.id(state), child as usize + 1),
            };
            Rhs::new(head, below.iter().cloned())
        })
    }
}

impl fmt::Display for StageView<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}
