//! The builder that all kinds share.

use treeshape_automata::{self as automata, Automaton};
use treeshape_tree::raw::{Few, composed};
use treeshape_tree::{Alphabet, Budget, Limit, Symbol};

use super::error::{BuildError, require};
use super::rule::{add_input, add_rule, check_parameters, check_rank, find_look_ahead};
use super::whole::{ONLY_MTTS_HAVE_PARAMETERS, check_ranks, close_input, settle_states};
use crate::parts::rhs::Rhs;
use crate::parts::rule::{Pattern, Rule};
use crate::parts::state::{SharedStamps, Stamps, StateId};
use crate::rule::{Kind, State};
use crate::stage::Stage;
use crate::view::StageView;

/// Makes a transducer of type `T` from states and rules. Each type has a `builder`, which starts
/// with nothing, and a `builder_like`, which starts with all of another transducer but its rules.
///
/// It refuses what a `.tt` text may not hold, and normalizes names in the same way (NFC). A call
/// that fails changes nothing. Children and parameters are counted from 1.
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder<T> {
    stage: Stage,
    stamps: Stamps,
    /// Whether initial states were named, and whether final ones were. The stage holds both.
    has_roots: [bool; 2],
    /// The input symbols that were declared, if any were.
    declared_input: Option<Alphabet>,
    /// The symbols of either side whose rank is surely meant.
    meant: Alphabet,
    finish: Finish<T>,
}

/// Checks what only the crate of `T` can check, and wraps the stage.
pub type Finish<T> = fn(Stage, &Budget) -> Result<T, BuildError>;

const INITIAL: usize = 0;
const FINAL: usize = 1;

/// A builder without states or rules.
pub fn builder<T>(kind: Kind, finish: Finish<T>) -> Builder<T> {
    let stage = Stage::new(kind, Alphabet::default(), Alphabet::default());
    let (stamps, has_roots, declared_input, meant) = Default::default();
    Builder { stage, stamps, has_roots, declared_input, meant, finish }
}

/// A builder that has everything of a stage but its kind and its rules.
pub fn builder_like<T>(view: StageView<'_>, kind: Kind, finish: Finish<T>) -> Builder<T> {
    let mut stage = view.0.without_rules().with_kind(kind);
    stage.terms = Default::default();
    let mut meant = view.input().clone();
    meant.merge(view.output());
    Builder {
        stage,
        stamps: view.stamps().clone(),
        has_roots: [kind != Kind::BottomUp, kind == Kind::BottomUp],
        declared_input: view.is_input_exact().then(|| view.input().clone()),
        meant,
        finish,
    }
}

/// States.
impl<T> Builder<T> {
    /// The state with this name. If it is new, it is added without parameters.
    pub fn state(&mut self, name: &str) -> StateId {
        let state = self.stage.find_state(name).unwrap_or_else(|| self.add_state(name, 0));
        self.stamps.id(state)
    }

    /// The state of an mtt with this name and number of parameters, which is added if it is new.
    pub fn state_with(&mut self, name: &str, parameters: usize) -> Result<StateId, BuildError> {
        let Some(state) = self.stage.find_state(name) else {
            return self.fresh_state(name, parameters);
        };
        check_parameters(&self.stage, state, parameters).map(|()| self.stamps.id(state))
    }

    /// Adds a state that is new, with this name or one like it.
    pub fn fresh_state(&mut self, name: &str, parameters: usize) -> Result<StateId, BuildError> {
        require(parameters == 0 || self.stage.kind.is_macro(), ONLY_MTTS_HAVE_PARAMETERS)?;
        let state = self.add_state(name, check_rank(parameters)?);
        Ok(self.stamps.id(state))
    }

    /// Like [`state`](Self::state), and makes it an initial state.
    pub fn initial(&mut self, name: &str) -> StateId {
        self.add_root(INITIAL, name)
    }

    /// Like [`state`](Self::state), and makes it a final state of a bottom-up transducer.
    pub fn final_state(&mut self, name: &str) -> StateId {
        self.add_root(FINAL, name)
    }

    /// Makes exactly these states initial.
    pub fn set_initial(&mut self, states: &[StateId]) -> Result<(), BuildError> {
        self.set_roots(INITIAL, states)
    }

    /// Makes exactly these states of a bottom-up transducer final.
    pub fn set_final(&mut self, states: &[StateId]) -> Result<(), BuildError> {
        self.set_roots(FINAL, states)
    }

    /// Says what a state stands for. It is printed as a comment.
    pub fn note(&mut self, state: StateId, note: &str) -> Result<(), BuildError> {
        self.stage.add_note(self.stamps.state(state)?, note.to_owned());
        Ok(())
    }

    fn add_state(&mut self, name: &str, parameters: usize) -> State {
        self.stamps.add(1);
        self.stage.fresh_state(&composed(name), parameters)
    }

    fn add_root(&mut self, role: usize, name: &str) -> StateId {
        let id = self.state(name);
        self.has_roots[role] = true;
        self.stage.roots.push(State::new(id.index()));
        id
    }

    fn set_roots(&mut self, role: usize, states: &[StateId]) -> Result<(), BuildError> {
        self.allow_roots(role)?;
        let states = states.iter().map(|&state| self.stamps.state(state));
        self.stage.roots = states.collect::<Result<_, _>>()?;
        self.has_roots[role] = true;
        Ok(())
    }

    fn allow_roots(&self, role: usize) -> Result<(), BuildError> {
        match self.stage.kind {
            Kind::BottomUp => {
                require(role == FINAL, "a bottom-up transducer has no initial states")
            }
            _ => require(role == INITIAL, "only a bottom-up transducer has final states"),
        }
    }
}

/// Rules.
impl<T> Builder<T> {
    /// Adds the top-down or macro rule `state(name(x1, …, xk)) -> rhs`, where `k` is the rank.
    pub fn rule(
        &mut self,
        state: StateId,
        name: &str,
        rank: usize,
        rhs: Rhs,
    ) -> Result<(), BuildError> {
        self.add(Rule::new(state, Pattern::symbol(name, rank), rhs))
    }

    /// Adds the bottom-up rule `name(q1(x1), …, qk(xk)) -> state(rhs)`, where the `qi` are `children`.
    pub fn bottom_up_rule(
        &mut self,
        name: &str,
        children: &[StateId],
        state: StateId,
        rhs: Rhs,
    ) -> Result<(), BuildError> {
        let guards = (1..).zip(children.iter().map(|&child| child.into())).collect();
        self.add(Rule { guards, ..Rule::new(state, Pattern::symbol(name, children.len()), rhs) })
    }

    /// Adds any rule: one with guards or a wildcard, an epsilon rule, or one from a view.
    pub fn add(&mut self, rule: Rule) -> Result<(), BuildError> {
        add_rule(&mut self.stage, &self.stamps, &rule)
    }
}

/// Alphabets and look-ahead.
impl<T> Builder<T> {
    /// Declares input symbols, as an `input` line does. Unless a wildcard is among those declared,
    /// they are the whole input alphabet, and a rule that reads another symbol is an error.
    pub fn declare_input(&mut self, symbols: &Alphabet) -> Result<(), BuildError> {
        self.add_inputs(symbols)?;
        self.declared_input.get_or_insert_default().merge(symbols);
        Ok(())
    }

    /// Declares output symbols, as an `output` line does. Rules may still write others.
    pub fn declare_output(&mut self, symbols: &Alphabet) -> Result<(), BuildError> {
        self.add_meant(symbols)?;
        self.stage.output.merge(symbols);
        Ok(())
    }

    /// Adds the look-ahead transition `name(children) -> target`. Look-ahead states go by their
    /// names, and are added if they are new. A [wildcard](treeshape_tree::Wildcard::name) has a name too.
    pub fn transition(
        &mut self,
        name: &str,
        children: &[&str],
        target: &str,
    ) -> Result<(), BuildError> {
        let symbol = add_input(&mut self.stage, name, check_rank(children.len())?);
        let children: Few<_> = children.iter().map(|it| self.look_ahead_state(it)).collect();
        let target = self.look_ahead_state(target);
        self.stage.look_ahead_mut().add_transition(symbol, &children, target);
        Ok(())
    }

    /// Adds the symbols, states and transitions of an automaton to the look-ahead, as `lookahead`
    /// lines would: states of one name are one state, and `<other>` stands for what the whole
    /// transducer does not mention. Which states are final plays no part.
    pub fn look_ahead(&mut self, automaton: &Automaton) -> Result<(), BuildError> {
        automaton.check().map_err(Limit::from)?;
        let symbols = self.add_inputs(automaton.alphabet())?;
        let states = automaton.states().map(|it| self.look_ahead_state(automaton.state_name(it)));
        let states: Vec<_> = states.collect();
        let look_ahead = self.stage.look_ahead_mut();
        for transition in automaton.transitions() {
            let children: Few<_> =
                transition.children.iter().map(|it| states[it.index()]).collect();
            let target = states[transition.target.index()];
            look_ahead.add_transition(symbols[transition.symbol.index()], &children, target);
        }
        Ok(())
    }

    /// Keeps only the inputs that reach one of these look-ahead states, or one that was accepted
    /// before, as an `accept` line does.
    pub fn accept(&mut self, states: &[&str]) -> Result<(), BuildError> {
        let states = states.iter().map(|name| find_look_ahead(&self.stage, name));
        let states = states.collect::<Result<Vec<_>, _>>()?;
        let is_first = !std::mem::replace(&mut self.stage.restricted, true);
        let look_ahead = self.stage.look_ahead_mut();
        if is_first {
            look_ahead.states().for_each(|state| look_ahead.set_final(state, false));
        }
        states.into_iter().for_each(|state| look_ahead.set_final(state, true));
        Ok(())
    }

    fn look_ahead_state(&mut self, name: &str) -> automata::State {
        let found = find_look_ahead(&self.stage, name);
        found.unwrap_or_else(|_| self.stage.look_ahead_mut().add_state(&composed(name)))
    }

    fn add_meant(&mut self, symbols: &Alphabet) -> Result<(), BuildError> {
        symbols.symbols().try_for_each(|symbol| check_rank(symbols.rank(symbol)).map(drop))?;
        self.meant.merge(symbols);
        Ok(())
    }

    fn add_inputs(&mut self, symbols: &Alphabet) -> Result<Vec<Symbol>, BuildError> {
        self.add_meant(symbols)?;
        let add = |it| add_input(&mut self.stage, symbols.name(it), symbols.rank(it));
        Ok(symbols.symbols().map(add).collect())
    }
}

/// Finishing.
impl<T> Builder<T> {
    /// The transducer, within the default budget.
    pub fn build(self) -> Result<T, BuildError> {
        self.build_within(&Budget::default())
    }

    /// The transducer. The budget is for finding overlapping rules of an mtt with look-ahead.
    pub fn build_within(self, budget: &Budget) -> Result<T, BuildError> {
        for role in [INITIAL, FINAL].into_iter().filter(|&role| self.has_roots[role]) {
            self.allow_roots(role)?;
        }
        let Self { mut stage, mut stamps, has_roots, declared_input, meant, finish } = self;
        let upward = stage.kind == Kind::BottomUp;
        let lack = if upward { "there is no final state" } else { "there is no initial state" };
        require(has_roots.contains(&true), lack)?;
        if stage.roots.is_empty() && !upward {
            // The procedures need an initial state, and one without rules translates nothing.
            stamps.add(1);
            stage.roots = vec![stage.fresh_state("q", 0)];
        }
        settle_states(&mut stage)?;
        [stage.input(), stage.output()].into_iter().try_for_each(|it| check_ranks(it, &meant))?;
        stage.closed = false;
        let is_exact = |it: &Alphabet| it.symbols().all(|symbol| it.wildcard(symbol).is_none());
        if let Some(exact) = declared_input.filter(is_exact) {
            close_input(&mut stage, &exact)?;
        }
        stage.stamps = SharedStamps::new(stamps);
        finish(stage, budget)
    }
}
