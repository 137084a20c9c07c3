//! Making a stage from states and rules, where states go by their names.

use std::collections::HashMap;

use pyo3::prelude::*;
use treeshape_normalize::tree::syntax::spelled;
use treeshape_normalize::{Builder, Guard, Kind, Pattern, Pipeline, Rule, StateId, Tree};

use crate::automaton::{AutomatonHandle, Symbols, alphabet};
use crate::failure::{Failure, Outcome};
use crate::rules::{RuleFields, StageHandle, to_rhs};
use crate::transducer::PipelineHandle;
use crate::work::{Limits, work};

const KINDS: [Kind; 5] = [Kind::Top, Kind::BottomUp, Kind::Mtt, Kind::IoMtt, Kind::OiMtt];

#[pyclass(name = "Builder", module = "treeshape._native")]
pub(crate) struct BuilderHandle {
    builder: Builder<Pipeline>,
    kind: Kind,
    /// By their composed names.
    states: HashMap<String, StateId>,
}

/// A name with its accents composed, as the library keeps every name.
fn composed(name: &str) -> String {
    Tree::new(name, &[]).name().to_owned()
}

fn borrowed(names: &[String]) -> Vec<&str> {
    names.iter().map(String::as_str).collect()
}

impl BuilderHandle {
    fn find(&self, name: &str) -> Outcome<StateId> {
        let found = self.states.get(name).or_else(|| self.states.get(&composed(name)));
        let lack = || format!("there is no state {}; add it with `state` first", spelled(name));
        found.copied().ok_or_else(|| Failure::build(lack()))
    }

    fn find_all(&self, names: &[String]) -> Outcome<Vec<StateId>> {
        names.iter().map(|name| self.find(name)).collect()
    }

    fn guard(&self, name: &str) -> Outcome<Guard> {
        Ok(if self.kind == Kind::BottomUp { self.find(name)?.into() } else { name.into() })
    }
}

#[pymethods]
impl BuilderHandle {
    #[new]
    fn new(kind: &str) -> Outcome<Self> {
        let names = KINDS.map(|kind| kind.to_string());
        let Some(at) = names.iter().position(|name| name == kind) else {
            return Err(Failure::value(format!("kind must be one of {names:?}, not {kind:?}")));
        };
        Ok(Self { builder: Pipeline::builder(KINDS[at]), kind: KINDS[at], states: HashMap::new() })
    }

    #[staticmethod]
    fn like(stage: &StageHandle) -> Outcome<Self> {
        let view = stage.view();
        let states = view.states().map(|state| Ok((composed(view.name(state)?), state)));
        let states = states.collect::<Outcome<_>>()?;
        Ok(Self { builder: Pipeline::builder_like(view), kind: view.kind(), states })
    }

    fn state(&mut self, name: &str, parameters: usize) -> Outcome<()> {
        let name = composed(name);
        let state = self.builder.state_with(&name, parameters)?;
        self.states.insert(name, state);
        Ok(())
    }

    fn add_initial(&mut self, name: &str) -> Outcome<()> {
        if self.kind == Kind::BottomUp {
            return self.set_initial(Vec::new());
        }
        self.states.insert(composed(name), self.builder.initial(&composed(name)));
        Ok(())
    }

    fn add_final(&mut self, name: &str) -> Outcome<()> {
        if self.kind != Kind::BottomUp {
            return self.set_final(Vec::new());
        }
        self.states.insert(composed(name), self.builder.final_state(&composed(name)));
        Ok(())
    }

    fn set_initial(&mut self, states: Vec<String>) -> Outcome<()> {
        Ok(self.builder.set_initial(&self.find_all(&states)?)?)
    }

    fn set_final(&mut self, states: Vec<String>) -> Outcome<()> {
        Ok(self.builder.set_final(&self.find_all(&states)?)?)
    }

    fn note(&mut self, state: &str, note: &str) -> Outcome<()> {
        Ok(self.builder.note(self.find(state)?, note)?)
    }

    fn add(&mut self, rule: RuleFields) -> Outcome<()> {
        let (state, symbol, rank, rhs, guards, line) = rule;
        let pattern = symbol.map_or(Pattern::Epsilon, |name| Pattern::Symbol(name, rank));
        let mut rule = Rule::new(self.find(&state)?, pattern, to_rhs(&rhs.0, |it| self.find(it))?);
        rule.line = line;
        for (child, guard) in (1..).zip(guards) {
            if let Some(name) = guard {
                rule = rule.with_guard(child, self.guard(&name)?);
            }
        }
        Ok(self.builder.add(rule)?)
    }

    fn declare_input(&mut self, symbols: Symbols) -> Outcome<()> {
        Ok(self.builder.declare_input(&alphabet(&symbols)?)?)
    }

    fn declare_output(&mut self, symbols: Symbols) -> Outcome<()> {
        Ok(self.builder.declare_output(&alphabet(&symbols)?)?)
    }

    fn transition(&mut self, symbol: &str, children: Vec<String>, target: &str) -> Outcome<()> {
        Ok(self.builder.transition(symbol, &borrowed(&children), target)?)
    }

    fn look_ahead(&mut self, automaton: &AutomatonHandle) -> Outcome<()> {
        Ok(self.builder.look_ahead(&automaton.0)?)
    }

    fn accept(&mut self, states: Vec<String>) -> Outcome<()> {
        Ok(self.builder.accept(&borrowed(&states))?)
    }

    fn build(&self, py: Python<'_>, limits: Limits) -> PyResult<PipelineHandle> {
        let builder = self.builder.clone();
        work(py, limits, |budget| Ok(PipelineHandle::of(builder.build_within(budget)?)))
    }
}
