//! The outputs on a tree, computed as they are asked for.

use std::sync::{Arc, Mutex};

use pyo3::prelude::*;
use treeshape_normalize::tree::Pause;
use treeshape_normalize::{Budget, Limit, Outputs, Pipeline, Tree};

use crate::failure::{Failure, Outcome};
use crate::tree::TreeHandle;
use crate::work::unlocked;

self_cell::self_cell!(
    struct Run {
        owner: Arc<Pipeline>,
        #[not_covariant]
        dependent: Outputs,
    }
);

#[pyclass(name = "Outputs", module = "treeshape._native", frozen)]
pub(crate) struct OutputsHandle(Mutex<Listing>);

struct Listing {
    run: Run,
    budget: Budget,
    /// The time between two outputs is the caller's.
    pause: Option<Pause>,
    /// It is raised again by every later call, so that a list that was cut never looks complete.
    stopped: Option<Limit>,
}

impl OutputsHandle {
    pub(crate) fn new(pipeline: Arc<Pipeline>, input: &Tree, budget: Budget) -> Self {
        let run = Run::new(pipeline, |pipeline| pipeline.run(input, &budget));
        Self(Mutex::new(Listing { run, pause: Some(budget.pause()), budget, stopped: None }))
    }
}

#[pymethods]
impl OutputsHandle {
    fn __iter__(this: Bound<'_, Self>) -> Bound<'_, Self> {
        this
    }

    fn __next__(&self, py: Python<'_>) -> PyResult<Option<TreeHandle>> {
        let busy = |_| Failure::value("another call is using this iterator");
        unlocked(py, || self.0.try_lock().map_err(busy)?.advance())
    }
}

impl Listing {
    fn advance(&mut self) -> Outcome<Option<TreeHandle>> {
        if let Some(limit) = &self.stopped {
            return Err(limit.clone().into());
        }
        self.pause = None;
        let next = self.run.with_dependent_mut(|_, outputs| outputs.next()).transpose();
        self.pause = Some(self.budget.pause());
        self.stopped = next.as_ref().err().cloned();
        Ok(next?.map(TreeHandle))
    }
}
