//! Running the library without the interpreter's lock, within limits, and until Ctrl-C.
//!
//! Work stays on the calling thread, so a short call costs no more than in Rust. Python handles a
//! signal only when that thread asks, which the budget makes it do now and then.

use std::any::Any;
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use treeshape_normalize::{Budget, Limit};

use crate::failure::Outcome;

/// Asking for signals takes the lock, which a busy interpreter hands over only after 5 ms.
const BETWEEN_LOOKS: Duration = Duration::from_millis(50);

/// Seconds and bytes.
pub(crate) type Limits = (Option<f64>, Option<u64>);

static IS_FORKED: AtomicBool = AtomicBool::new(false);

thread_local! {
    /// While a call from Python works on this thread: when it last looked for signals.
    static LOOKED: Cell<Option<Instant>> = const { Cell::new(None) };
    /// What a signal handler raised during that call.
    static RAISED: Cell<Option<PyErr>> = const { Cell::new(None) };
}

pub(crate) fn budget((seconds, bytes): Limits) -> Budget {
    let time = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let budget = Budget::default().with_interrupt(is_interrupted);
    let budget = time.into_iter().fold(budget, Budget::with_time);
    bytes.into_iter().fold(budget, Budget::with_memory)
}

/// Runs a job with a new budget.
pub(crate) fn work<T: Send>(
    py: Python<'_>,
    limits: Limits,
    job: impl FnOnce(&Budget) -> Outcome<T> + Send,
) -> PyResult<T> {
    unlocked(py, || job(&budget(limits)))
}

/// Runs a job that needs no budget, or has its own.
pub(crate) fn unlocked<T: Send>(
    py: Python<'_>,
    job: impl FnOnce() -> Outcome<T> + Send,
) -> PyResult<T> {
    avoid_lost_threads();
    // A signal handler may itself make a call.
    let outer = LOOKED.replace(Some(Instant::now()));
    let outcome = py.detach(|| catch_unwind(AssertUnwindSafe(job)));
    LOOKED.set(outer);
    match RAISED.take() {
        Some(raised) => Err(raised),
        None => Ok(outcome.unwrap_or_else(|panic| Err(bug(&*panic).into()))?),
    }
}

fn is_interrupted() -> bool {
    if LOOKED.get().is_none_or(|looked| looked.elapsed() < BETWEEN_LOOKS) {
        return false;
    }
    let raised = Python::try_attach(|py| py.check_signals().err()).flatten();
    let stops = raised.is_some();
    LOOKED.set((!stops).then(Instant::now));
    RAISED.set(raised);
    stops
}

fn bug(panic: &(dyn Any + Send)) -> Limit {
    let message = panic.downcast_ref::<String>().map(String::as_str);
    Limit::internal(message.or(panic.downcast_ref().copied()).unwrap_or("a step panicked"))
}

/// To be called in the child of a fork.
#[pyfunction]
pub(crate) fn note_fork() {
    IS_FORKED.store(true, Relaxed);
}

/// A fork has its parent's pool without the threads, and would wait for them for ever. So there,
/// each calling thread becomes a pool of one.
fn avoid_lost_threads() {
    if IS_FORKED.load(Relaxed) && rayon::current_thread_index().is_none() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build();
        std::mem::forget(pool);
    }
}
