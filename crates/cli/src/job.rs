//! Running a command's jobs, each with a budget of its own.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::MutexGuard;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use tracing_subscriber::fmt::format::FmtSpan;
use treeshape_tree::Budget;

use crate::answer::{Answer, Failure, Status};
use crate::ledger::{Ledger, Purpose, idle_ledger, ledger};
use crate::options::Options;
use crate::{bug, watch};

/// One run of the program.
pub(crate) struct Session {
    options: Options,
    memory: u64,
    takes_shortcuts: bool,
}

/// The work on one file. Its methods in [`load`](crate::load) and [`output`](crate::output) read
/// and write files.
pub(crate) struct Job<'a> {
    pub(crate) options: &'a Options,
    pub(crate) budget: Budget,
    number: usize,
}

impl Job<'_> {
    /// Writes to standard error, in this job's turn. The text ends with its line break.
    pub(crate) fn note(&self, text: &str) {
        let _pause = self.budget.pause();
        ledger().note(self.number, text);
    }

    /// The ledger. It may be busy with a slow reader, so waiting for it costs no time.
    pub(crate) fn ledger(&self) -> MutexGuard<'static, Ledger> {
        let _pause = self.budget.pause();
        ledger()
    }

    /// Whether this is the job that speaks for what all jobs share.
    pub(crate) fn is_first(&self) -> bool {
        self.number == 0
    }
}

impl Session {
    pub(crate) fn start(options: Options, takes_shortcuts: bool) -> Self {
        if options.verbose > 0 {
            let level =
                if options.verbose == 1 { tracing::Level::INFO } else { tracing::Level::TRACE };
            tracing_subscriber::fmt()
                .with_writer(|| Log)
                .with_max_level(level)
                .with_span_events(FmtSpan::CLOSE)
                .with_timer(tracing_subscriber::fmt::time::uptime())
                .with_target(false)
                .with_level(false)
                .init();
        }
        // Without the option, the pool starts only when some work is large enough to want it.
        if let Some(threads) = options.threads {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into());
            let _ = pool.use_current_thread().build_global();
        }
        let memory = options.memory_limit();
        watch::start(options.timeout, memory, options.verbose == 0 && io::stderr().is_terminal());
        Self { options, memory, takes_shortcuts }
    }

    /// Answers a question about one file.
    pub(crate) fn ask(
        &self,
        file: &Path,
        work: impl FnOnce(&Job) -> Result<Answer, Failure>,
    ) -> Status {
        self.single(file, Purpose::Question, work)
    }

    /// Makes something from one file. Standard output is kept for that product.
    pub(crate) fn make(
        &self,
        file: &Path,
        work: impl FnOnce(&Job) -> Result<Answer, Failure>,
    ) -> Status {
        self.single(file, Purpose::Product, work)
    }

    /// Answers a question about each file, on all threads.
    pub(crate) fn ask_each(
        &self,
        files: &[PathBuf],
        work: impl Fn(&Job, &Path) -> Result<Answer, Failure> + Sync,
    ) -> Status {
        if let [file] = files {
            return self.ask(file, |job| work(job, file));
        }
        let names = files.iter().map(|file| file.display().to_string()).collect();
        ledger().open(names, Purpose::Question, self.options.json);
        let (suspects, others) = ledger().waiting();
        let run = |&number: &usize| self.run(number, |job| work(job, &files[number]));
        suspects.iter().for_each(run);
        let next = AtomicUsize::new(0);
        rayon::broadcast(|_| {
            std::iter::from_fn(|| others.get(next.fetch_add(1, Relaxed))).for_each(run);
        });
        ledger().status()
    }

    fn single(
        &self,
        file: &Path,
        purpose: Purpose,
        work: impl FnOnce(&Job) -> Result<Answer, Failure>,
    ) -> Status {
        ledger().open(vec![file.display().to_string()], purpose, self.options.json);
        self.run(0, work);
        ledger().status()
    }

    fn run(&self, number: usize, work: impl FnOnce(&Job) -> Result<Answer, Failure>) {
        let job = self.job(number);
        let result = bug::caught(|| work(&job)).unwrap_or_else(|bug| Err(bug.into()));
        job.ledger().finish(number, result);
    }

    fn job(&self, number: usize) -> Job<'_> {
        // The time starts only once the ledger is free.
        let mut ledger = ledger();
        let mut budget = Budget::default().with_process_memory(self.memory);
        if let Some(time) = self.options.timeout {
            budget = budget.with_time(time);
        }
        if !self.takes_shortcuts {
            budget = budget.without_shortcuts();
        }
        ledger.start(number, &budget);
        Job { options: &self.options, budget, number }
    }
}

/// Standard error for the log. Waiting for its reader costs no job any time.
struct Log;

impl io::Write for Log {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let running = |ledger: MutexGuard<'_, Ledger>| {
            Vec::from_iter(ledger.running().map(|(_, _, budget)| budget.pause()))
        };
        let _pauses = idle_ledger().map(running);
        io::stderr().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stderr().flush()
    }
}
