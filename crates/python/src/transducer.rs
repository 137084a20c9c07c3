//! Pipelines: running them, the questions, and what is made of them.

use std::sync::Arc;

use pyo3::prelude::*;
use treeshape_normalize::{
    self as library, AlphabetGap, BottomUp, Budget, Decide, Kind, Mtt, NormalizeError, Path,
    Pipeline, Relabeling, Top, Transducer,
};

use crate::automaton::AutomatonHandle;
use crate::failure::{Failure, Outcome};
use crate::outputs::OutputsHandle;
use crate::rules::StageHandle;
use crate::tree::{TreeHandle, handles};
use crate::witness::{self, Copied, Refusal, Shape};
use crate::work::{Limits, budget, unlocked, work};

#[pyclass(name = "Pipeline", module = "treeshape._native", frozen)]
pub(crate) struct PipelineHandle(pub(crate) Arc<Pipeline>);

#[derive(IntoPyObject)]
enum Made {
    Form(PipelineHandle),
    Refused(Refusal),
}

/// The states of a set, and those of them that are finite with their outputs.
type StateSet = (Vec<String>, Vec<(String, Option<Vec<TreeHandle>>)>);

impl PipelineHandle {
    pub(crate) fn of(pipeline: Pipeline) -> Self {
        Self(Arc::new(pipeline))
    }

    fn copy(&self) -> Pipeline {
        Pipeline::clone(&self.0)
    }

    fn construct(&self, form: &str, budget: &Budget) -> Outcome<Result<Pipeline, NormalizeError>> {
        let source = &*self.0;
        let relabeling = || library::relabeling(source, budget);
        Ok(match form {
            "linear" => library::linear(source, budget).map(Pipeline::from),
            "relabeling" => relabeling().map(Pipeline::from),
            "bottom-up" => relabeling().map(|it| it.to_bottom_up().into()),
            "deterministic" => library::deterministic_relabeling(source, budget).map(Into::into),
            "one-to-one" => library::one_to_one(source, budget).map(|it| Pipeline::new(&it)),
            "composed" => library::compose(source, budget),
            "delays" => library::delay_marking(source, budget).map(Pipeline::from),
            _ => return Err(Failure::value(format!("there is no form {form:?}"))),
        })
    }
}

#[pymethods]
impl PipelineHandle {
    /// The kind, and the numbers of states and rules, of each stage.
    fn outline(&self) -> Vec<(String, usize, usize)> {
        let views = self.0.views().into_iter();
        views.map(|it| (it.kind().to_string(), it.states().len(), it.rules().len())).collect()
    }

    fn has_one_stage(&self) -> bool {
        self.0.views().len() == 1
    }

    fn has_macro_stage(&self) -> bool {
        self.0.views().iter().any(|stage| stage.kind().is_macro())
    }

    /// Each stage as a pipeline of its own.
    fn split(&self, py: Python<'_>) -> Vec<Self> {
        py.detach(|| self.0.views().iter().map(|stage| Self::of(Pipeline::new(stage))).collect())
    }

    fn first_stage(&self) -> StageHandle {
        StageHandle(Arc::clone(&self.0))
    }

    fn then(&self, py: Python<'_>, next: &Self, limits: Limits) -> PyResult<Self> {
        work(py, limits, |budget| Ok(Self::of(self.copy().then(&*next.0, budget)?)))
    }

    fn restrict(&self, py: Python<'_>, domain: &AutomatonHandle, limits: Limits) -> PyResult<Self> {
        work(py, limits, |budget| Ok(Self::of(self.copy().restricted_to(&domain.0, budget)?)))
    }

    fn over_all_symbols(&self, py: Python<'_>) -> PyResult<Self> {
        unlocked(py, || Ok(Self::of(self.copy().over_all_symbols())))
    }

    fn run(&self, input: TreeHandle, limits: Limits) -> OutputsHandle {
        OutputsHandle::new(Arc::clone(&self.0), &input.0, budget(limits))
    }

    fn origins(
        &self,
        py: Python<'_>,
        input: TreeHandle,
        limits: Limits,
    ) -> PyResult<Option<(TreeHandle, Vec<usize>)>> {
        let origins = work(py, limits, |budget| Ok(self.0.origins(&input.0, budget)?))?;
        Ok(origins.map(|it| (TreeHandle(it.output), it.nodes)))
    }

    fn provisional(
        &self,
        py: Python<'_>,
        input: TreeHandle,
        path: Path,
        limits: Limits,
    ) -> PyResult<Option<(Vec<String>, TreeHandle)>> {
        let found = work(py, limits, |budget| Ok(self.0.provisional(&input.0, &path, budget)?))?;
        Ok(found.map(|it| (it.states, TreeHandle(it.output))))
    }

    fn check(&self, py: Python<'_>, limits: Limits) -> PyResult<Option<Shape>> {
        let verdict = work(py, limits, |budget| Ok(self.0.shape_preservation(budget)?))?;
        Ok(verdict.witness().map(witness::shape))
    }

    fn functional(
        &self,
        py: Python<'_>,
        limits: Limits,
    ) -> PyResult<Option<(TreeHandle, Vec<TreeHandle>)>> {
        let verdict = work(py, limits, |budget| Ok(self.0.functionality(budget)?))?;
        Ok(verdict.witness().map(|it| (TreeHandle(it.input), handles(it.outputs))))
    }

    fn lsi(&self, py: Python<'_>, limits: Limits) -> PyResult<Option<Copied>> {
        let verdict = work(py, limits, |budget| Ok(self.0.linear_size_increase(budget)?))?;
        Ok(verdict.witness().map(witness::copied))
    }

    fn equiv(
        &self,
        py: Python<'_>,
        other: &Self,
        limits: Limits,
    ) -> PyResult<Option<(TreeHandle, TreeHandle, String)>> {
        let verdict = work(py, limits, |it| Ok(library::equivalence(&*self.0, &*other.0, it)?))?;
        let witness = verdict.witness();
        Ok(witness.map(|it| (TreeHandle(it.input), TreeHandle(it.output), it.side.to_string())))
    }

    fn typecheck(
        &self,
        py: Python<'_>,
        range: &AutomatonHandle,
        limits: Limits,
    ) -> PyResult<Option<(TreeHandle, TreeHandle, Vec<TreeHandle>)>> {
        let witness = work(py, limits, |budget| Ok(self.0.typecheck(&range.0, budget)?))?.witness();
        Ok(witness.map(|it| (TreeHandle(it.input), TreeHandle(it.output), handles(it.between))))
    }

    fn explain(&self, py: Python<'_>, limits: Limits) -> PyResult<(String, Option<Shape>)> {
        let found = work(py, limits, |budget| Ok(library::explain(&*self.0, budget)?))?;
        Ok((found.to_string(), found.verdict.witness().map(witness::shape)))
    }

    fn state_sets(&self, py: Python<'_>, most: usize, limits: Limits) -> PyResult<Vec<StateSet>> {
        let sets = work(py, limits, |budget| {
            Ok(match self.0.views()[0].kind() {
                Kind::BottomUp => BottomUp::try_from(self.copy())?.state_sets(most, budget)?,
                _ => Top::try_from(self.copy())?.state_sets(most, budget)?,
            })
        })?;
        let fields = |set: library::StateSet| {
            let finite = set.finite.into_iter().map(|it| (it.state, it.outputs.map(handles)));
            (set.states, finite.collect())
        };
        Ok(sets.into_iter().map(fields).collect())
    }

    fn emptying_stage(&self, py: Python<'_>, limits: Limits) -> PyResult<Option<usize>> {
        work(py, limits, |budget| Ok(self.0.emptying_stage(budget)?))
    }

    fn alphabet_gap(&self) -> Option<&'static str> {
        self.0.alphabet_gap().map(|gap| match gap {
            AlphabetGap::NoLeaf => "no leaf",
            AlphabetGap::OnlyLeaves => "only leaves",
            _ => "dropped subtree",
        })
    }

    fn domain(&self, py: Python<'_>, limits: Limits) -> PyResult<AutomatonHandle> {
        work(py, limits, |budget| Ok(AutomatonHandle(self.0.domain(budget)?)))
    }

    fn range(&self, py: Python<'_>, limits: Limits) -> PyResult<AutomatonHandle> {
        work(py, limits, |budget| Ok(AutomatonHandle(self.0.range(budget)?)))
    }

    fn preimage(
        &self,
        py: Python<'_>,
        range: &AutomatonHandle,
        limits: Limits,
    ) -> PyResult<AutomatonHandle> {
        work(py, limits, |budget| Ok(AutomatonHandle(self.0.preimage(&range.0, budget)?)))
    }

    /// A normal form, the composition or the marking with delays.
    fn make(&self, py: Python<'_>, form: &str, limits: Limits) -> PyResult<Made> {
        let made = work(py, limits, |budget| witness::or_refusal(self.construct(form, budget)?))?;
        Ok(made.map_or_else(Made::Refused, |form| Made::Form(Self::of(form))))
    }

    fn prefix_marking(&self, py: Python<'_>, depth: usize, limits: Limits) -> PyResult<Self> {
        work(py, limits, |budget| {
            let marking = library::prefix_marking(&Mtt::try_from(self.copy())?, depth, budget)?;
            Ok(Self::of(marking.into()))
        })
    }

    /// The automaton of a relabeling.
    fn to_pairs(&self, py: Python<'_>) -> PyResult<AutomatonHandle> {
        unlocked(py, || Ok(AutomatonHandle(Relabeling::try_from(self.copy())?.to_automaton())))
    }

    #[staticmethod]
    fn from_pairs(py: Python<'_>, pairs: &AutomatonHandle) -> PyResult<Self> {
        unlocked(py, || Ok(Self::of(Relabeling::from_automaton(&pairs.0)?.into())))
    }
}
