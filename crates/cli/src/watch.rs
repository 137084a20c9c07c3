//! The thread that shows progress, handles signals, and backs up the budget.
//!
//! The algorithms check their budget and stop by themselves. A step that cannot, such as waiting for
//! standard input or growing one huge table, is ended from here, with the same answer.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use signal_hook::{consts, flag};
use treeshape_tree::Limit;

use crate::answer::describe;
use crate::ledger::{Ledger, idle_ledger};
use crate::{memory, target};

const TICK: Duration = Duration::from_millis(4);
const QUIET_FOR: Duration = Duration::from_secs(1);
const REDRAW_AFTER: Duration = Duration::from_millis(100);

/// Starts the thread, which runs until the process ends.
pub(crate) fn start(time: Option<Duration>, memory: u64, shows_progress: bool) {
    // The thread may get its first turn only after a draft has been made.
    let signal = catch_signals();
    let watch = move || {
        let mut drawn = Instant::now();
        loop {
            std::thread::sleep(TICK);
            if let caught @ 1.. = signal.load(Relaxed) {
                target::discard_drafts();
                idle_ledger().into_iter().for_each(|mut ledger| ledger.show_progress(""));
                let _ = signal_hook::low_level::emulate_default_handler(caught as i32);
            }
            let Some(mut ledger) = idle_ledger() else { continue };
            if let Some((job, limit)) = overrun(&ledger, time, memory) {
                ledger.abort(job, &limit);
            }
            if shows_progress && drawn.elapsed() > REDRAW_AFTER {
                let line = progress(&ledger).unwrap_or_default();
                ledger.show_progress(&line);
                drawn = Instant::now();
            }
        }
    };
    // Without the thread, the budget still keeps the limits, and a second signal ends the process.
    let _ = std::thread::Builder::new().name("watch".into()).spawn(watch);
}

/// A job that should have stopped by now. A budget stops work at 7/8 of the memory, and on time;
/// both get a margin to do so.
fn overrun(ledger: &Ledger, time: Option<Duration>, memory: u64) -> Option<(usize, Limit)> {
    let (job, _, budget) = ledger.running().max_by_key(|(_, _, budget)| budget.elapsed())?;
    if memory::resident() > memory - memory / 16 {
        return Some((job, Limit::Memory(memory)));
    }
    let time = time.filter(|&time| budget.elapsed() > time.saturating_add(time / 2))?;
    Some((job, Limit::Time(time)))
}

fn progress(ledger: &Ledger) -> Option<String> {
    let (_, file, budget) = ledger.running().find(|(_, _, budget)| budget.elapsed() > QUIET_FOR)?;
    let (progress, seconds) = (budget.progress(), budget.elapsed().as_secs());
    (!progress.phase.is_empty()).then(|| format!("{file}: {}, {seconds} s", describe(progress)))
}

/// Where the number of a signal to end is put. A second signal ends the process at once.
fn catch_signals() -> Arc<AtomicUsize> {
    let (number, caught, ignored) = (Arc::<AtomicUsize>::default(), Arc::default(), ignored());
    let mut signals = vec![consts::SIGINT, consts::SIGTERM];
    #[cfg(unix)]
    {
        // `nohup` ignores a hang-up, and that must hold where it cannot be seen.
        signals.extend(ignored.map(|_| consts::SIGHUP));
        // With a handler, a file above `ulimit -f` is an error of writing like any other.
        let _ = flag::register(consts::SIGXFSZ, Arc::default());
    }
    for signal in signals.into_iter().filter(|signal| ignored.unwrap_or(0) >> (signal - 1) & 1 == 0)
    {
        let _ = flag::register_conditional_default(signal, Arc::clone(&caught));
        let _ = flag::register(signal, Arc::clone(&caught));
        let _ = flag::register_usize(signal, Arc::clone(&number), signal as usize);
    }
    number
}

/// A bit for each signal that our parent told us to ignore, if the system shows them.
fn ignored() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    u64::from_str_radix(mask.trim(), 16).ok()
}
