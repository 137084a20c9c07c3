//! Limits on time and memory, cancellation, and progress.
//!
//! Every long loop calls [`Budget::check`]. It counts calls per thread and looks at the clock once
//! in a few hundred, and at the resident memory of the process once a millisecond.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

const CALLS_PER_LOOK: u32 = 256;
const DEFAULT_MEMORY: u64 = 4 << 30;
/// Below this, every table can be numbered with `u32`.
const MOST_MEMORY: u64 = 16 << 30;

thread_local! {
    static CALLS_LEFT: Cell<u32> = const { Cell::new(0) };
}

/// Why a computation stopped without an answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Limit {
    /// The time ran out.
    #[error("the time limit of {} s was reached", .0.as_secs_f64())]
    Time(Duration),
    /// The process came close to this many bytes of memory.
    #[error("the memory limit of {} MiB was reached", .0 >> 20)]
    Memory(u64),
    /// [`Budget::cancel`] was called.
    #[error("the computation was cancelled")]
    Cancelled,
    /// Something is larger than a fixed limit allows.
    #[error("{what} is {given}, above the limit of {limit}")]
    Size {
        /// What was measured.
        what: &'static str,
        /// Its size, or a lower bound on it.
        given: u64,
        /// The largest size allowed.
        limit: u64,
    },
}

/// How far a computation has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The step under way, or the empty string before the first.
    pub phase: &'static str,
    /// The types, or automaton states, that this step has found.
    pub types: usize,
    /// The transitions that this step has found.
    pub transitions: usize,
}

/// What a computation may spend. Clones share their cancellation and progress.
///
/// The default has no time limit, and allows the process 4 GiB of resident memory.
///
/// ```
/// use treeshape_tree::{Budget, Limit};
///
/// let budget = Budget::default().with_memory(300 << 20);
/// assert_eq!(budget.check(), Ok(()));
/// budget.clone().cancel();
/// assert_eq!(budget.check(), Err(Limit::Cancelled));
/// ```
#[derive(Clone, Debug)]
pub struct Budget {
    start: Instant,
    time: Option<Duration>,
    memory: u64,
    shared: Arc<Shared>,
}

#[derive(Debug, Default)]
struct Shared {
    cancelled: AtomicBool,
    /// The millisecond in which memory was last found to be within the limit.
    measured_at: AtomicU64,
    progress: Mutex<Progress>,
}

impl Default for Budget {
    fn default() -> Self {
        Self { start: Instant::now(), time: None, memory: DEFAULT_MEMORY, shared: Arc::default() }
    }
}

impl Budget {
    /// Allows this much time, counted from now.
    #[must_use]
    pub fn with_time(self, time: Duration) -> Self {
        Self { start: Instant::now(), time: Some(time), ..self }
    }

    /// Allows the whole process this many bytes of resident memory, 16 GiB at the most.
    ///
    /// Work stops at seven eighths of it, which leaves room for a table that is just growing.
    #[must_use]
    pub fn with_memory(self, bytes: u64) -> Self {
        Self { memory: bytes.min(MOST_MEMORY), ..self }
    }

    /// The bytes of memory allowed.
    pub fn memory(&self) -> u64 {
        self.memory
    }

    /// Stops every computation that uses this budget or a clone of it.
    pub fn cancel(&self) {
        self.shared.cancelled.store(true, Relaxed);
    }

    /// Fails if the budget is spent. Cheap enough for inner loops, and so a few calls late.
    #[inline]
    pub fn check(&self) -> Result<(), Limit> {
        let left = CALLS_LEFT.get();
        if left == 0 || self.shared.cancelled.load(Relaxed) {
            return self.check_now();
        }
        CALLS_LEFT.set(left - 1);
        Ok(())
    }

    /// Like [`check`](Self::check), but always looks at the clock. For loops with long steps.
    #[doc(hidden)]
    #[cold]
    pub fn check_now(&self) -> Result<(), Limit> {
        if self.shared.cancelled.load(Relaxed) {
            return Err(Limit::Cancelled);
        }
        let elapsed = self.start.elapsed();
        if let Some(time) = self.time.filter(|&time| elapsed >= time) {
            return Err(Limit::Time(time));
        }
        let now = elapsed.as_millis() as u64;
        if now != self.shared.measured_at.load(Relaxed) {
            self.reserve(0)?;
            self.shared.measured_at.store(now, Relaxed);
        }
        CALLS_LEFT.set(CALLS_PER_LOOK);
        Ok(())
    }

    /// Fails unless this many more bytes fit. Call it before one large allocation.
    #[doc(hidden)]
    pub fn reserve(&self, bytes: u64) -> Result<(), Limit> {
        let used = memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem as u64);
        if used.saturating_add(bytes) > self.memory - self.memory / 8 {
            return Err(Limit::Memory(self.memory));
        }
        Ok(())
    }

    /// Records how far the computation has come.
    #[doc(hidden)]
    pub fn report(&self, phase: &'static str, types: usize, transitions: usize) {
        let mut progress = self.shared.progress.lock().unwrap_or_else(PoisonError::into_inner);
        *progress = Progress { phase, types, transitions };
    }

    /// How far the computation has come. Another thread may ask while it runs.
    pub fn progress(&self) -> Progress {
        *self.shared.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
