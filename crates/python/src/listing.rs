//! Lazy iterators over rules and transitions, which keep alive what they read.

use std::sync::Arc;

use pyo3::prelude::*;
use treeshape_normalize::{Automaton, Limit, StageView, Transducer};

use crate::automaton::AutomatonHandle;
use crate::failure::Outcome;
use crate::rules::{RuleFields, StageHandle, fields};

/// The text of a rule is left out if its right-hand side has more nodes.
const MOST_PRINTED: usize = 10_000;

#[derive(IntoPyObject)]
enum Item {
    /// With its text.
    Rule(RuleFields, Option<String>),
    Transition(String, Vec<String>, String),
}

type Items<'a> = Box<dyn Iterator<Item = Outcome<Item>> + Send + Sync + 'a>;

enum Listed {
    Stage(Arc<dyn Transducer + Send + Sync>),
    Automaton(Py<AutomatonHandle>),
}

self_cell::self_cell!(
    struct Cursor {
        owner: Listed,
        #[not_covariant]
        dependent: Items,
    }
);

#[pyclass(name = "Listing", module = "treeshape._native")]
pub(crate) struct ListingHandle(Cursor);

impl ListingHandle {
    fn new(listed: Listed) -> Self {
        Self(Cursor::new(listed, |listed| match listed {
            Listed::Stage(pipeline) => rules(pipeline.views()[0]),
            Listed::Automaton(automaton) => transitions(&automaton.get().0),
        }))
    }
}

#[pymethods]
impl ListingHandle {
    fn __iter__(this: Bound<'_, Self>) -> Bound<'_, Self> {
        this
    }

    fn __next__(&mut self) -> Outcome<Option<Item>> {
        self.0.with_dependent_mut(|_, items| items.next()).transpose()
    }
}

#[pyfunction]
pub(crate) fn list_rules(stage: &StageHandle) -> ListingHandle {
    ListingHandle::new(Listed::Stage(stage.0.clone()))
}

#[pyfunction]
pub(crate) fn list_transitions(automaton: Py<AutomatonHandle>) -> ListingHandle {
    ListingHandle::new(Listed::Automaton(automaton))
}

fn rules(view: StageView<'_>) -> Items<'_> {
    Box::new(view.rules().enumerate().map(move |(index, rule)| {
        let unknown = || Limit::internal("a rule has a part that Python cannot show");
        let fields = fields(rule, view).ok_or_else(unknown)?;
        let (_, _, _, rhs, ..) = &fields;
        let text = view.rule_text(index).filter(|_| rhs.0.is_within(MOST_PRINTED));
        Ok(Item::Rule(fields, text.map(|text| text.to_string())))
    }))
}

fn transitions(automaton: &Automaton) -> Items<'_> {
    let name = |&state: &_| automaton.state_name(state).to_owned();
    Box::new(automaton.transitions().map(move |it| {
        let symbol = automaton.alphabet().name(it.symbol).to_owned();
        Ok(Item::Transition(symbol, it.children.iter().map(name).collect(), name(&it.target)))
    }))
}
