//! Running a command's jobs, each with a budget of its own.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use tracing_subscriber::fmt::format::FmtSpan;
use treeshape_tree::{Budget, Limit};

use crate::answer::{Answer, Failure, Status};
use crate::ledger::{Purpose, ledger};
use crate::options::Options;
use crate::watch;

/// One run of the program.
pub(crate) struct Session {
    options: Options,
    memory: u64,
}

/// The work on one file. Its methods in [`load`](crate::load) and [`output`](crate::output) read
/// and write files.
pub(crate) struct Job<'a> {
    pub(crate) options: &'a Options,
    pub(crate) budget: Budget,
    pub(crate) start: Instant,
    number: usize,
}

impl Job<'_> {
    /// Writes to standard error, in this job's turn. The text ends with its line break.
    pub(crate) fn note(&self, text: &str) {
        ledger().note(self.number, text);
    }

    /// Whether this is the job that speaks for what all jobs share.
    pub(crate) fn is_first(&self) -> bool {
        self.number == 0
    }
}

impl Session {
    pub(crate) fn start(options: Options) -> Self {
        if options.verbose > 0 {
            let level =
                if options.verbose == 1 { tracing::Level::INFO } else { tracing::Level::TRACE };
            tracing_subscriber::fmt()
                .with_writer(std::io::stderr)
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
        watch::start(
            options.timeout,
            memory,
            options.verbose == 0 && std::io::stderr().is_terminal(),
        );
        Self { options, memory }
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
        let (next, crowded) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
        rayon::broadcast(|pool| {
            let numbers = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
            for number in numbers.take_while(|&number| number < files.len()) {
                match work(&self.job(number), &files[number]) {
                    // The memory is that of the whole process, so a neighbour may be to blame.
                    Err(Failure::Limit(Limit::Memory(_))) if pool.num_threads() > 1 => {
                        ledger().postpone(number);
                        crowded.lock().into_iter().for_each(|mut crowded| crowded.push(number));
                    }
                    result => ledger().finish(number, result),
                }
            }
        });
        for number in crowded.into_inner().unwrap_or_default() {
            let result = work(&self.job(number), &files[number]);
            ledger().finish(number, result);
        }
        ledger().status()
    }

    fn single(
        &self,
        file: &Path,
        purpose: Purpose,
        work: impl FnOnce(&Job) -> Result<Answer, Failure>,
    ) -> Status {
        ledger().open(vec![file.display().to_string()], purpose, self.options.json);
        let result = work(&self.job(0));
        let mut ledger = ledger();
        ledger.finish(0, result);
        ledger.status()
    }

    fn job(&self, number: usize) -> Job<'_> {
        let mut budget = Budget::default().with_memory(self.memory);
        if let Some(time) = self.options.timeout {
            budget = budget.with_time(time);
        }
        ledger().start(number, &budget);
        Job { options: &self.options, budget, start: Instant::now(), number }
    }
}
