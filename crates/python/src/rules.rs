//! Reading the states and rules of a stage.
//!
//! The library's right-hand sides name states by handles of one transducer. Python's name them by
//! text, and are trees whose labels are `role:number:name`. So they share subterms, and are compared,
//! hashed and stored at any depth, as all trees are.

use std::sync::Arc;

use pyo3::prelude::*;
use treeshape_normalize::{
    Guard, Head, Pattern, Pipeline, Rhs, Rule, StageView, StateId, Transducer, Tree, Wildcard,
};

use crate::automaton::{AutomatonHandle, Symbols, symbols};
use crate::failure::{Failure, Outcome};
use crate::tree::TreeHandle;

/// The state, symbol, rank, right-hand side, the guard of each child, and the line.
pub(crate) type RuleFields =
    (String, Option<String>, usize, TreeHandle, Vec<Option<String>>, Option<usize>);

fn label(role: &str, number: usize, name: &str) -> String {
    format!("{role}:{number}:{name}")
}

/// A right-hand side. Its role is `symbol`, `call`, `parameter` or `child`.
#[pyfunction]
pub(crate) fn rhs_term(
    role: &str,
    number: usize,
    name: &str,
    children: Vec<TreeHandle>,
) -> Outcome<TreeHandle> {
    TreeHandle::new(&label(role, number, name), children)
}

/// The role, number and name in a label of a right-hand side.
#[pyfunction]
pub(crate) fn rhs_head(label: &str) -> Outcome<(&str, usize, &str)> {
    let mut parts = label.splitn(3, ':');
    let mut head = || Some((parts.next()?, parts.next()?.parse().ok()?, parts.next()?));
    head().ok_or_else(|| Failure::value("this is not a right-hand side"))
}

/// The library's form of a right-hand side.
pub(crate) fn to_rhs(term: &Tree, state: impl Fn(&str) -> Outcome<StateId>) -> Outcome<Rhs> {
    let node = |label: &str, below: Vec<Rhs>| {
        let head = match rhs_head(label)? {
            ("call", child, name) => Head::Call(state(name)?, child),
            ("parameter", number, _) => Head::Parameter(number),
            ("child", child, _) => Head::Child(child),
            (_, _, name) => Head::Symbol(name),
        };
        Ok(Rhs::new(head, below))
    };
    let mut failure = None;
    let rhs = term.fold(|label, below| {
        node(label, below).unwrap_or_else(|error| {
            failure.get_or_insert(error);
            Rhs::leaf("")
        })
    });
    failure.map_or(Ok(rhs), Err)
}

fn to_term(rhs: &Rhs, view: StageView<'_>) -> Option<Tree> {
    rhs.fold(|head, below: Vec<Option<Tree>>| {
        let label = match head {
            Head::Symbol(name) => label("symbol", 0, name),
            Head::Call(state, child) => label("call", child, view.name(state).ok()?),
            Head::Parameter(number) => label("parameter", number, ""),
            Head::Child(child) => label("child", child, ""),
            _ => return None,
        };
        Some(Tree::new(&label, &below.into_iter().collect::<Option<Vec<_>>>()?))
    })
}

/// None if the rule has a part that is newer than this file.
pub(crate) fn fields(rule: Rule, view: StageView<'_>) -> Option<RuleFields> {
    let name = |state| view.name(state).ok().map(str::to_owned);
    let mut guards = vec![None; rule.pattern.children()];
    for (child, guard) in rule.guards {
        guards[child - 1] = Some(match guard {
            Guard::LookAhead(name) => name,
            Guard::State(state) => name(state)?,
            _ => return None,
        });
    }
    let symbol = match rule.pattern {
        Pattern::Symbol(name, _) => Some(name),
        Pattern::Other => Some(Wildcard::Other.name()),
        Pattern::OtherRank(name) => Some(Wildcard::Named(&name).name()),
        Pattern::Epsilon => None,
        _ => return None,
    };
    let rhs = TreeHandle(to_term(&rule.rhs, view)?);
    Some((name(rule.state)?, symbol, guards.len(), rhs, guards, rule.line))
}

/// The first stage of a pipeline.
#[pyclass(name = "Stage", module = "treeshape._native", frozen)]
pub(crate) struct StageHandle(pub(crate) Arc<Pipeline>);

impl StageHandle {
    pub(crate) fn view(&self) -> StageView<'_> {
        self.0.views()[0]
    }

    fn names(&self, states: Vec<StateId>) -> Outcome<Vec<&str>> {
        states.into_iter().map(|state| Ok(self.view().name(state)?)).collect()
    }
}

#[pymethods]
impl StageHandle {
    /// Each state with its number of parameters.
    fn states(&self) -> Outcome<Vec<(&str, usize)>> {
        let view = self.view();
        view.states().map(|state| Ok((view.name(state)?, view.parameters(state)?))).collect()
    }

    fn initial(&self) -> Outcome<Vec<&str>> {
        self.names(self.view().initial_states())
    }

    fn finals(&self) -> Outcome<Vec<&str>> {
        self.names(self.view().final_states())
    }

    fn notes(&self) -> Outcome<Vec<(&str, &str)>> {
        self.view().notes().map(|(state, note)| Ok((self.view().name(state)?, note))).collect()
    }

    fn input(&self) -> Symbols {
        symbols(self.view().input())
    }

    fn output(&self) -> Symbols {
        symbols(self.view().output())
    }

    fn is_input_exact(&self) -> bool {
        self.view().is_input_exact()
    }

    fn look_ahead(&self) -> AutomatonHandle {
        AutomatonHandle(self.view().look_ahead().clone())
    }

    fn accept(&self) -> Option<Vec<&str>> {
        self.view().accept()
    }

    fn summary(&self, py: Python<'_>) -> (bool, bool, bool, bool, bool) {
        let it = py.detach(|| self.view().summary());
        (it.deterministic, it.linear, it.nondeleting, it.nonerasing, it.relabeling)
    }
}
