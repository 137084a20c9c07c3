//! How a job ends, for people and as JSON.

use std::fmt::{Display, Write};
use std::io;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use treeshape_decide::Unknown;
use treeshape_tree::{Limit, Progress, Tree};

/// The exit statuses. Of several, the greatest counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Status {
    #[default]
    Yes,
    Unknown,
    No,
    Wrong,
}

impl Status {
    pub(crate) fn code(self) -> u8 {
        match self {
            Self::Yes => 0,
            Self::No => 1,
            Self::Wrong => 2,
            Self::Unknown => 3,
        }
    }
}

/// What a job has to say at its end.
#[derive(Default)]
pub(crate) struct Answer {
    pub(crate) status: Status,
    /// For people. It follows the name of the file.
    pub(crate) text: String,
    /// For `--json`. These fields follow `file`.
    pub(crate) json: Map<String, Value>,
}

impl Answer {
    /// The job has printed all that it has to say.
    pub(crate) fn done(status: Status) -> Self {
        Self { status, ..Self::default() }
    }

    /// A yes, with what it means.
    pub(crate) fn yes(meaning: impl Display) -> Self {
        Self::verdict(Status::Yes, "yes", meaning)
    }

    /// A no, with what it means.
    pub(crate) fn no(meaning: impl Display) -> Self {
        Self::verdict(Status::No, "no", meaning)
    }

    /// Neither, with the reason.
    pub(crate) fn unknown(reason: impl Display) -> Self {
        Self::verdict(Status::Unknown, "unknown", &reason).with("reason", reason.to_string())
    }

    /// The unknown for a limit, with the option that sets it, or the report of a bug.
    pub(crate) fn stopped(limit: &Limit, progress: Progress) -> Self {
        let reached = match progress.round {
            0 => limit.to_string(),
            round => format!("{limit} in round {round}"),
        };
        let option = match limit {
            Limit::Time(_) => "--timeout",
            Limit::Memory(_) => "--memory",
            Limit::Internal(_) => {
                let text = format!("internal error, {limit}\n");
                return Self { text, ..Self::unknown(limit) }.with("internal_error", true);
            }
            _ => return Self::unknown(reached),
        };
        if progress.phase.is_empty() {
            return Self::unknown(format!("{reached} ({option})"));
        }
        let Progress { phase, types, transitions, .. } = progress;
        Self::unknown(format!("{reached} ({option}); got as far as: {}", describe(progress))).with(
            "progress",
            serde_json::json!({"phase": phase, "types": types, "transitions": transitions}),
        )
    }

    fn verdict(status: Status, verdict: &str, meaning: impl Display) -> Self {
        let text = format!("{verdict}, {meaning}\n");
        Self { status, text, json: Map::new() }.with("verdict", verdict)
    }

    /// Adds a field to the JSON.
    pub(crate) fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.json.insert(key.to_owned(), value.into());
        self
    }

    /// Adds a field to the witness in the JSON.
    pub(crate) fn with_witness(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.json.entry("witness").or_insert(Value::Null)[key] = value.into();
        self
    }

    /// Adds a labelled row to the text.
    pub(crate) fn with_row(mut self, label: &str, value: impl Display) -> Self {
        let _ = writeln!(self.text, "  {label:<8} {value}");
        self
    }

    /// Adds an indented paragraph to the text.
    pub(crate) fn with_paragraph(mut self, paragraph: &str) -> Self {
        self.text.push('\n');
        for line in paragraph.lines() {
            let _ = writeln!(self.text, "{}", format!("  {line}").trim_end());
        }
        self
    }

    /// Adds a tree of the witness to both the text and the JSON.
    pub(crate) fn with_tree(self, key: &str, tree: &Tree) -> Self {
        let term = tree.to_string();
        self.with_row(key, &term).with_witness(key, term)
    }
}

/// Why a job has no answer.
#[derive(Clone, Debug)]
pub(crate) enum Failure {
    /// The command line or a file is wrong. The text is ready for standard error.
    Wrong(String),
    /// The budget is spent, or an invariant is broken.
    Limit(Limit),
    /// The question is outside the decidable classes.
    Undecided(String),
    /// Nobody reads standard output any more.
    ClosedPipe,
}

impl Failure {
    /// An error that has no place in a text.
    pub(crate) fn wrong(message: impl Display) -> Self {
        Self::Wrong(crate::render::error(&message.to_string()))
    }

    /// An error of the system in reading or writing a file.
    pub(crate) fn io(file: impl Display, error: &io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            io::ErrorKind::NotFound => Self::wrong(format!("{file}: no such file or folder")),
            io::ErrorKind::IsADirectory => {
                Self::wrong(format!("{file}: this is a folder, not a file"))
            }
            _ => Self::wrong(format!("{file}: {error}")),
        }
    }
}

impl From<Limit> for Failure {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

impl From<Unknown> for Failure {
    fn from(unknown: Unknown) -> Self {
        match unknown {
            Unknown::Limit(limit) => Self::Limit(limit),
            other => Self::Undecided(other.to_string()),
        }
    }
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

/// A number with a noun whose plural ends in s.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A tree for a message, cut if it is long.
pub(crate) fn brief(tree: &Tree) -> String {
    const MOST_BYTES: usize = 60;
    if !tree.is_within(1000) {
        return format!("{}(…)", treeshape_tree::syntax::spelled(tree.name()));
    }
    let term = tree.to_string();
    if term.len() <= MOST_BYTES {
        term
    } else {
        format!("{}…", &term[..term.floor_char_boundary(MOST_BYTES)])
    }
}
