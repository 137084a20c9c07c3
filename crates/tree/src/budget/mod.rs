//! Limits on time and memory, cancellation, and progress.
//!
//! Every long loop calls [`Budget::check`]. It counts calls per thread and looks at the clock once
//! in a few hundred, and at the resident memory of the process once a millisecond.

mod clock;
mod meter;
pub(crate) mod shortcut;

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use self::clock::Clock;
use self::meter::Meter;
use self::shortcut::{Shortcut, Shortcuts};
use crate::limit::Limit;

const CALLS_PER_LOOK: u32 = 256;
const DEFAULT_MEMORY: u64 = 4 << 30;
/// Below this, every table can be numbered with `u32`.
const MOST_MEMORY: u64 = 16 << 30;

thread_local! {
    static CALLS_LEFT: Cell<u32> = const { Cell::new(0) };
}

/// How far a computation has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Progress {
    /// The step under way, or the empty string before the first.
    pub phase: &'static str,
    /// The types, or automaton states, that this step has found.
    pub types: usize,
    /// The transitions that this step has found.
    pub transitions: usize,
    /// The round under way for a transducer with choices, counted from 1, or else 0.
    pub round: usize,
}

/// What a computation may spend. Clones share their cancellation, pauses and progress.
///
/// The default has no time limit, and allows the computation 4 GiB of memory.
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
    /// The reading of the clock from which time counts.
    start: Duration,
    time: Option<Duration>,
    memory: u64,
    counts_host: bool,
    shortcuts: Shortcuts,
    interrupt: Option<fn() -> bool>,
    shared: Arc<Shared>,
}

#[derive(Debug, Default)]
struct Shared {
    cancelled: AtomicBool,
    clock: Clock,
    meter: Mutex<Meter>,
    /// The millisecond in which memory was last found to be within the limit.
    measured_at: AtomicU64,
    progress: Mutex<Progress>,
}

impl Default for Budget {
    fn default() -> Self {
        Self {
            start: Duration::ZERO,
            time: None,
            memory: DEFAULT_MEMORY,
            counts_host: false,
            shortcuts: Shortcuts::ALL,
            interrupt: None,
            shared: Arc::default(),
        }
    }
}

impl Budget {
    /// Allows this much time, counted from now.
    #[must_use]
    pub fn with_time(self, time: Duration) -> Self {
        Self { start: self.shared.clock.reading(), time: Some(time), ..self }
    }

    /// Allows the computation this many bytes of memory, 16 GiB at the most.
    ///
    /// What counts is how much the resident memory of the process grows once the budget is in use,
    /// except for leaps of over 64 MiB that the computation cannot have made. Slower growth of the
    /// host does count, on other threads or between two calls that share a budget; so in a program
    /// that runs for long, give each call a new one.
    ///
    /// Work stops at seven eighths of the limit, which leaves room for a table that is just growing.
    #[must_use]
    pub fn with_memory(self, bytes: u64) -> Self {
        Self { memory: bytes.min(MOST_MEMORY), counts_host: false, ..self }
    }

    /// Like [`with_memory`](Self::with_memory), but all resident memory of the process counts.
    #[must_use]
    pub fn with_process_memory(self, bytes: u64) -> Self {
        Self { counts_host: true, ..self.with_memory(bytes) }
    }

    /// Has the working threads call `interrupt` about once a millisecond, and cancels the work if
    /// it says so. This serves a host that can only learn of a signal on the thread that works.
    ///
    /// ```
    /// use treeshape_tree::{Budget, Limit};
    ///
    /// let budget = Budget::default().with_interrupt(|| true);
    /// std::thread::sleep(std::time::Duration::from_millis(2));
    /// assert_eq!(budget.check_now(), Err(Limit::Cancelled));
    /// ```
    #[must_use]
    pub fn with_interrupt(self, interrupt: fn() -> bool) -> Self {
        Self { interrupt: Some(interrupt), ..self }
    }

    /// Leaves every question to its exact procedure: no search of small inputs, no guess, and no
    /// proof stage by stage. This is for testing those procedures, which shortcuts keep from most
    /// small cases. A verdict may turn into unknown, but never into its opposite.
    #[must_use]
    pub fn without_shortcuts(self) -> Self {
        Self { shortcuts: Shortcuts::NONE, ..self }
    }

    /// Switches one shortcut off, so that a test reaches those behind it.
    #[doc(hidden)]
    #[must_use]
    pub fn without(self, shortcut: Shortcut) -> Self {
        Self { shortcuts: self.shortcuts.without(shortcut), ..self }
    }

    /// Whether this shortcut may be taken.
    #[doc(hidden)]
    pub fn takes(&self, shortcut: Shortcut) -> bool {
        self.shortcuts.has(shortcut)
    }

    /// What a shortcut finds, or nothing if it is switched off.
    #[doc(hidden)]
    pub fn shortcut<T, E>(
        &self,
        shortcut: Shortcut,
        attempt: impl FnOnce() -> Result<Option<T>, E>,
    ) -> Result<Option<T>, E> {
        if self.takes(shortcut) { attempt() } else { Ok(None) }
    }

    /// The bytes of memory allowed.
    pub fn memory(&self) -> u64 {
        self.memory
    }

    /// The time that has counted against the limit so far.
    pub fn elapsed(&self) -> Duration {
        self.shared.clock.reading().saturating_sub(self.start)
    }

    /// Stops the time until the result is dropped, for waiting that is not the computation's fault.
    ///
    /// ```
    /// let budget = treeshape_tree::Budget::default();
    /// let _pause = budget.pause();
    /// let before = budget.elapsed();
    /// std::thread::sleep(std::time::Duration::from_millis(1));
    /// assert_eq!(budget.elapsed(), before);
    /// ```
    pub fn pause(&self) -> Pause {
        self.shared.clock.stop();
        Pause(Arc::clone(&self.shared))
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
    #[cold]
    pub fn check_now(&self) -> Result<(), Limit> {
        if self.shared.cancelled.load(Relaxed) {
            return Err(Limit::Cancelled);
        }
        let age = self.shared.clock.age();
        if let Some(time) = self.time.filter(|&time| age >= time && self.elapsed() >= time) {
            return Err(Limit::Time(time));
        }
        let now = age.as_millis() as u64;
        if now != self.shared.measured_at.load(Relaxed) {
            if self.interrupt.is_some_and(|interrupt| interrupt()) {
                self.cancel();
                return Err(Limit::Cancelled);
            }
            if self.measure(0)? == Next::AtOnce {
                CALLS_LEFT.set(0);
                return Ok(());
            }
            self.shared.measured_at.store(now, Relaxed);
        }
        CALLS_LEFT.set(CALLS_PER_LOOK);
        Ok(())
    }

    /// Fails unless this many more bytes fit. Call it before one large allocation.
    pub fn reserve(&self, bytes: u64) -> Result<(), Limit> {
        self.measure(bytes).map(drop)
    }

    fn measure(&self, reserved: u64) -> Result<Next, Limit> {
        let mut meter = self.shared.meter.lock().unwrap_or_else(PoisonError::into_inner);
        let resident = memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem as u64);
        let used = if self.counts_host { resident } else { meter.read(resident) };
        if used.saturating_add(reserved) > self.memory - self.memory / 8 {
            return Err(Limit::Memory(self.memory));
        }
        meter.reserve(reserved);
        Ok(if meter.is_wary() && !self.counts_host { Next::AtOnce } else { Next::Later })
    }

    /// Records how far the computation has come, for [`progress`](Self::progress).
    pub fn report(&self, phase: &'static str, types: usize, transitions: usize) {
        let mut progress = self.shared.progress.lock().unwrap_or_else(PoisonError::into_inner);
        *progress = Progress { phase, types, transitions, round: progress.round };
    }

    /// Records the round that begins, or with 0 that the rounds are over.
    #[doc(hidden)]
    pub fn report_round(&self, round: usize) {
        self.shared.progress.lock().unwrap_or_else(PoisonError::into_inner).round = round;
    }

    /// How far the computation has come. Another thread may ask while it runs.
    pub fn progress(&self) -> Progress {
        *self.shared.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// When memory is to be measured again.
#[derive(PartialEq)]
enum Next {
    AtOnce,
    Later,
}

/// While this exists, the time of a [`Budget`] stands still.
#[derive(Debug)]
#[must_use]
pub struct Pause(Arc<Shared>);

impl Drop for Pause {
    fn drop(&mut self) {
        self.0.clock.resume();
    }
}
