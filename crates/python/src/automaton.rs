//! Tree automata.

use pyo3::prelude::*;
use treeshape_normalize::{Alphabet, Automaton, Path};

use crate::failure::Outcome;
use crate::tree::{TreeHandle, allowed_rank, handles};
use crate::work::{Limits, unlocked, work};

/// Names with their ranks.
pub(crate) type Symbols = Vec<(String, usize)>;

pub(crate) fn symbols(alphabet: &Alphabet) -> Symbols {
    alphabet.symbols().map(|it| (alphabet.name(it).to_owned(), alphabet.rank(it))).collect()
}

pub(crate) fn alphabet(symbols: &Symbols) -> Outcome<Alphabet> {
    let mut alphabet = Alphabet::default();
    for (name, rank) in symbols {
        alphabet.add(name, allowed_rank(*rank)?);
    }
    Ok(alphabet)
}

#[pyclass(name = "Automaton", module = "treeshape._native", frozen)]
pub(crate) struct AutomatonHandle(pub(crate) Automaton);

#[pymethods]
impl AutomatonHandle {
    #[new]
    fn new(
        py: Python<'_>,
        transitions: Vec<(String, Vec<String>, String)>,
        finals: Vec<String>,
        symbols: Symbols,
    ) -> PyResult<Self> {
        unlocked(py, || {
            let mut builder = Automaton::builder();
            for (name, rank) in &symbols {
                builder.symbol(name, *rank)?;
            }
            for (symbol, children, target) in &transitions {
                let children = Vec::from_iter(children.iter().map(|name| builder.state(name)));
                let target = builder.state(target);
                builder.transition(symbol, &children, target)?;
            }
            for name in &finals {
                builder.final_state(name);
            }
            Ok(Self(builder.build()))
        })
    }

    /// The numbers of states and transitions.
    fn counts(&self) -> (usize, usize) {
        (self.0.states().len(), self.0.transitions().len())
    }

    fn symbols(&self) -> Symbols {
        symbols(self.0.alphabet())
    }

    fn states(&self) -> Vec<&str> {
        self.0.states().map(|state| self.0.state_name(state)).collect()
    }

    fn finals(&self) -> Vec<&str> {
        self.0.final_states().map(|state| self.0.state_name(state)).collect()
    }

    fn accepts(&self, py: Python<'_>, tree: TreeHandle, limits: Limits) -> PyResult<bool> {
        work(py, limits, |budget| Ok(self.0.accepts(&tree.0, budget)?))
    }

    fn smallest(&self, py: Python<'_>, count: usize, limits: Limits) -> PyResult<Vec<TreeHandle>> {
        work(py, limits, |budget| Ok(handles(self.0.smallest_trees(count, budget)?)))
    }

    fn empty(&self, py: Python<'_>, limits: Limits) -> PyResult<Option<TreeHandle>> {
        work(py, limits, |budget| Ok(self.0.emptiness(budget)?.witness().map(TreeHandle)))
    }

    fn finite(&self, py: Python<'_>, limits: Limits) -> PyResult<Option<(TreeHandle, Path, Path)>> {
        let pump = work(py, limits, |budget| Ok(self.0.finiteness(budget)?.witness()))?;
        Ok(pump.map(|pump| (TreeHandle(pump.tree), pump.outer, pump.inner)))
    }

    fn subset(&self, py: Python<'_>, other: &Self, limits: Limits) -> PyResult<Option<TreeHandle>> {
        let verdict = work(py, limits, |budget| Ok(self.0.is_subset_of(&other.0, budget)?))?;
        Ok(verdict.witness().map(TreeHandle))
    }

    fn equiv(&self, py: Python<'_>, other: &Self, limits: Limits) -> PyResult<Option<TreeHandle>> {
        let verdict = work(py, limits, |budget| Ok(self.0.equivalent_to(&other.0, budget)?))?;
        Ok(verdict.witness().map(TreeHandle))
    }

    fn intersect(&self, py: Python<'_>, other: &Self, limits: Limits) -> PyResult<Self> {
        work(py, limits, |budget| Ok(Self(self.0.intersect(&other.0, budget)?)))
    }

    fn union(&self, py: Python<'_>, other: &Self, limits: Limits) -> PyResult<Self> {
        work(py, limits, |budget| Ok(Self(self.0.union(&other.0, budget)?)))
    }

    fn complement(&self, py: Python<'_>, limits: Limits) -> PyResult<Self> {
        work(py, limits, |budget| Ok(Self(self.0.complement(budget)?)))
    }

    fn determinize(&self, py: Python<'_>, limits: Limits) -> PyResult<Self> {
        work(py, limits, |budget| Ok(Self(self.0.determinize(budget)?)))
    }

    fn minimize(&self, py: Python<'_>, limits: Limits) -> PyResult<Self> {
        work(py, limits, |budget| Ok(Self(self.0.minimize(budget)?)))
    }

    fn reduce(&self, py: Python<'_>, limits: Limits) -> PyResult<Self> {
        work(py, limits, |budget| Ok(Self(self.0.reduce(budget)?)))
    }

    fn trim(&self, py: Python<'_>, limits: Limits) -> PyResult<Self> {
        work(py, limits, |budget| Ok(Self(self.0.trim(budget)?)))
    }

    fn widened(&self, py: Python<'_>, symbols: Symbols) -> PyResult<Self> {
        unlocked(py, || {
            let mut wider = self.0.clone();
            wider.widen(&alphabet(&symbols)?);
            Ok(Self(wider))
        })
    }
}
