//! The thread that shows progress, handles Ctrl-C, and backs up the budget.
//!
//! The algorithms check their budget and stop by themselves. A step that cannot, such as waiting for
//! standard input or growing one huge table, is ended from here, with the same answer.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;
use treeshape_tree::Limit;

use crate::ledger::{describe, ledger};

const TICK: Duration = Duration::from_millis(4);
const QUIET_FOR: Duration = Duration::from_secs(1);
const REDRAW_AFTER: Duration = Duration::from_millis(100);

/// Starts the thread, which runs until the process ends.
pub(crate) fn start(time: Option<Duration>, memory: u64, show_progress: bool) {
    let watch = move || {
        let (signal, mut drawn) = (catch_signals(), Instant::now());
        loop {
            std::thread::sleep(TICK);
            let used = memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem as u64);
            let mut ledger = ledger();
            if let caught @ 1.. = signal.load(Relaxed) {
                ledger.tidy();
                let _ = signal_hook::low_level::emulate_default_handler(caught as i32);
            }
            let Some(longest) = ledger.running().map(|(_, start, _)| start.elapsed()).max() else {
                continue;
            };
            // A budget stops work at 7/8 of the memory, and on time. Both get a margin to do so.
            if used > memory - memory / 16 {
                ledger.abort(&Limit::Memory(memory));
            }
            if let Some(time) = time.filter(|&time| longest > time.saturating_add(time / 2)) {
                ledger.abort(&Limit::Time(time));
            }
            if show_progress && longest > QUIET_FOR && drawn.elapsed() > REDRAW_AFTER {
                let line = ledger.running().next().map(|(file, start, budget)| {
                    let (progress, seconds) = (budget.progress(), start.elapsed().as_secs());
                    let line = format!("{file}: {}, {seconds} s", describe(progress));
                    if progress.phase.is_empty() { String::new() } else { line }
                });
                ledger.show_progress(&line.unwrap_or_default());
                drawn = Instant::now();
            }
        }
    };
    // Without the thread, the budget alone still keeps the limits.
    let _ = std::thread::Builder::new().name("watch".into()).spawn(watch);
}

/// Where the number of a signal to end is put. A second signal ends the process at once, which
/// matters when the ledger is stuck in writing to a pipe that nobody reads.
fn catch_signals() -> Arc<AtomicUsize> {
    let (number, caught) = (Arc::<AtomicUsize>::default(), Arc::default());
    for signal in [SIGINT, SIGTERM] {
        let _ = flag::register_conditional_default(signal, Arc::clone(&caught));
        let _ = flag::register(signal, Arc::clone(&caught));
        let _ = flag::register_usize(signal, Arc::clone(&number), signal as usize);
    }
    number
}
