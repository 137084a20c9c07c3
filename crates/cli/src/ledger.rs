//! The jobs of a command, and the printing of their results in order.
//!
//! Jobs finish in any order, but what a job says is held back until all jobs before it have ended.
//! So both streams get the same bytes at every thread count.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use serde_json::{Map, Value};
use treeshape_tree::{Budget, Limit, Progress};

use crate::answer::{Answer, Failure, Status};

static LEDGER: Mutex<Ledger> = Mutex::new(Ledger {
    entries: Vec::new(),
    printed: 0,
    status: Status::Yes,
    json: false,
    purpose: Purpose::Question,
    shows_progress: false,
    drafts: Vec::new(),
});

/// The one ledger of the process, which the jobs share with the watch thread.
pub(crate) fn ledger() -> MutexGuard<'static, Ledger> {
    LEDGER.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What standard output is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// The answer.
    Question,
    /// A file or a list of trees. An answer that is not JSON goes to standard error.
    Product,
}

#[derive(Default)]
struct Entry {
    file: String,
    /// The start and the budget of a job that is under way.
    running: Option<(Instant, Budget)>,
    /// What is waiting for standard error.
    notes: String,
    answer: Option<Answer>,
}

pub(crate) struct Ledger {
    entries: Vec<Entry>,
    /// The number of entries that have been printed in full.
    printed: usize,
    status: Status,
    json: bool,
    purpose: Purpose,
    /// Whether the last line of the terminal is a progress line.
    shows_progress: bool,
    /// Files that are half written, and must not outlive the process.
    pub(crate) drafts: Vec<PathBuf>,
}

impl Ledger {
    pub(crate) fn open(&mut self, files: Vec<String>, purpose: Purpose, json: bool) {
        self.entries = files.into_iter().map(|file| Entry { file, ..Entry::default() }).collect();
        (self.purpose, self.json) = (purpose, json);
    }

    pub(crate) fn status(&self) -> Status {
        self.status
    }

    pub(crate) fn start(&mut self, job: usize, budget: &Budget) {
        self.entries[job].running = Some((Instant::now(), budget.clone()));
    }

    /// Forgets that a job was started, and the notes that it will write again.
    pub(crate) fn postpone(&mut self, job: usize) {
        self.entries[job].running = None;
        self.entries[job].notes.clear();
    }

    /// The file, start and budget of each job that is under way.
    pub(crate) fn running(&self) -> impl Iterator<Item = (&str, Instant, &Budget)> {
        self.entries[self.printed..].iter().filter_map(|entry| {
            entry.running.as_ref().map(|(start, budget)| (&*entry.file, *start, budget))
        })
    }

    /// Adds to what a job says on standard error. Outside a batch, that is printed at once.
    pub(crate) fn note(&mut self, job: usize, text: &str) {
        if self.entries.len() == 1 {
            self.print_error(text);
        } else {
            self.entries[job].notes += text;
        }
    }

    pub(crate) fn finish(&mut self, job: usize, result: Result<Answer, Failure>) {
        let entry = &mut self.entries[job];
        let progress = entry.running.take().map(|(_, budget)| budget.progress());
        entry.answer = Some(match result {
            Ok(answer) => answer,
            Err(Failure::Limit(limit)) => stopped(&limit, progress.unwrap_or_default()),
            Err(Failure::Undecided(reason)) => Answer::unknown(reason),
            Err(Failure::ClosedPipe) => Answer::done(Status::Yes),
            Err(Failure::Wrong(message)) => {
                entry.notes += &message;
                Answer::done(Status::Wrong)
            }
        });
        while self.entries.get(self.printed).is_some_and(|entry| entry.answer.is_some()) {
            let Entry { file, notes, answer, .. } = std::mem::take(&mut self.entries[self.printed]);
            self.printed += 1;
            self.print_error(&notes);
            self.print(file, answer.unwrap_or_default());
        }
    }

    /// Gives every job that has not ended the answer unknown, and ends the process.
    pub(crate) fn abort(&mut self, limit: &Limit) -> ! {
        for job in self.printed..self.entries.len() {
            if job >= self.printed && self.entries[job].answer.is_none() {
                self.finish(job, Err(limit.clone().into()));
            }
        }
        self.exit()
    }

    fn exit(&mut self) -> ! {
        self.tidy();
        std::process::exit(self.status.code().into())
    }

    /// Removes what must not be left behind when the process ends early.
    pub(crate) fn tidy(&mut self) {
        self.show_progress("");
        self.drafts.drain(..).for_each(|draft| drop(std::fs::remove_file(draft)));
    }

    /// Replaces the progress line of a terminal. The empty line removes it.
    pub(crate) fn show_progress(&mut self, line: &str) {
        if self.shows_progress || (!line.is_empty() && io::stderr().is_terminal()) {
            // Wrapping is off while the line is written, so that it stays one line.
            let _ = io::stderr().write_all(format!("\r\x1b[K\x1b[?7l{line}\x1b[?7h").as_bytes());
            self.shows_progress = !line.is_empty();
        }
    }

    fn print_error(&mut self, text: &str) {
        self.show_progress("");
        let _ = io::stderr().write_all(text.as_bytes());
    }

    fn print(&mut self, file: String, answer: Answer) {
        self.status = self.status.max(answer.status);
        let text = match answer {
            Answer { json, .. } if self.json && !json.is_empty() => json_line(&file, json),
            Answer { text, .. } if self.json || text.is_empty() => return,
            Answer { text, .. } => format!("{file}: {text}"),
        };
        if self.purpose == Purpose::Product && !self.json {
            return self.print_error(&text);
        }
        if let Err(error) = io::stdout().write_all(text.as_bytes()) {
            if let Failure::Wrong(message) = Failure::io("standard output", &error) {
                self.print_error(&message);
                self.status = Status::Wrong;
            }
            self.exit();
        }
    }
}

/// An object that starts with the field `file`, as one line.
pub(crate) fn json_line(file: &str, fields: Map<String, Value>) -> String {
    let object = [("file".to_owned(), Value::from(file))].into_iter().chain(fields);
    format!("{}\n", Value::Object(object.collect()))
}

/// A phase with what it has found, as in `enumerating (12 types, 80 transitions)`.
pub(crate) fn describe(progress: Progress) -> String {
    match progress {
        Progress { phase, types: 0, transitions: 0, .. } => phase.to_owned(),
        Progress { phase, types, transitions, .. } => {
            format!("{phase} ({types} types, {transitions} transitions)")
        }
    }
}

fn stopped(limit: &Limit, progress: Progress) -> Answer {
    let option = match limit {
        Limit::Time(_) => "--timeout",
        Limit::Memory(_) => "--memory",
        _ => return Answer::unknown(limit),
    };
    if progress.phase.is_empty() {
        return Answer::unknown(format!("{limit} ({option})"));
    }
    let Progress { phase, types, transitions, .. } = progress;
    Answer::unknown(format!("{limit} ({option}); got as far as: {}", describe(progress))).with(
        "progress",
        serde_json::json!({"phase": phase, "types": types, "transitions": transitions}),
    )
}
