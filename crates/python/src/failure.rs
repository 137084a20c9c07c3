//! The library's errors as the exceptions of `treeshape.errors`.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use treeshape_formats::WriteError;
use treeshape_normalize::{
    BuildError, Diagnostic, ForeignState, Limit, NotRelabeling, ParseError, PipelineError, Unknown,
    automata,
};
use treeshape_xml as xml;

mod raised {
    pyo3::import_exception!(treeshape.errors, BuildError);
    pyo3::import_exception!(treeshape.errors, InternalError);
    pyo3::import_exception!(treeshape.errors, ParseError);
    pyo3::import_exception!(treeshape.errors, StylesheetError);
    pyo3::import_exception!(treeshape.errors, UnknownError);
}

/// An exception that has not been raised yet. Making one needs no lock.
pub(crate) struct Failure(PyErr);

pub(crate) type Outcome<T> = Result<T, Failure>;

/// A message, its file, line and column, and a hint.
pub(crate) type Problem = (String, Option<String>, Option<usize>, Option<usize>, Option<String>);

pub(crate) fn problem(
    message: impl ToString,
    file: Option<&str>,
    place: Option<(usize, usize)>,
) -> Problem {
    let (line, column) = place.unzip();
    (message.to_string(), file.map(str::to_owned), line, column, None)
}

pub(crate) fn problems(found: &[Diagnostic], file: Option<&str>, text: &str) -> Vec<Problem> {
    let placed = |it: &Diagnostic| {
        let (line, column) = it.position(text);
        (it.message.clone(), file.map(str::to_owned), Some(line), Some(column), it.hint.clone())
    };
    found.iter().map(placed).collect()
}

fn xml_problem(error: &xml::Error) -> Problem {
    let place = error.place().map(|at| (at.line as usize, at.column as usize));
    problem(error.message(), error.place().map(|at| &*at.file), place)
}

impl Failure {
    /// An argument is wrong.
    pub(crate) fn value(message: impl ToString) -> Self {
        Self(PyValueError::new_err(message.to_string()))
    }

    /// Rules or stages do not fit together.
    pub(crate) fn build(message: impl ToString) -> Self {
        Self(raised::BuildError::new_err(message.to_string()))
    }

    /// A file is wrong.
    pub(crate) fn parse(problems: Vec<Problem>) -> Self {
        Self(raised::ParseError::new_err((problems,)))
    }

    /// A text is wrong.
    pub(crate) fn in_text(error: &ParseError, file: Option<&str>, text: &str) -> Self {
        Self::parse(problems(error.diagnostics(), file, text))
    }

    /// A stylesheet stops with an error.
    pub(crate) fn stopped(error: xml::Error) -> Self {
        Self(raised::StylesheetError::new_err((vec![xml_problem(&error)],)))
    }

    /// The name under which Python knows a limit. A bug or a misuse is no limit.
    pub(crate) fn limit_name(limit: &Limit) -> Outcome<Option<&'static str>> {
        match limit {
            Limit::Internal(_) => Err(Self(raised::InternalError::new_err(limit.to_string()))),
            Limit::Misuse(_) => Err(Self::value(limit)),
            Limit::Time(_) => Ok(Some("time")),
            Limit::Memory(_) => Ok(Some("memory")),
            Limit::Cancelled => Ok(None),
            _ => Ok(Some("size")),
        }
    }

    /// There is no answer, and no limit is to blame.
    pub(crate) fn undecided(reason: impl ToString) -> Self {
        Self(raised::UnknownError::new_err(reason.to_string()))
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        failure.0
    }
}

impl From<Limit> for Failure {
    fn from(limit: Limit) -> Self {
        match Self::limit_name(&limit) {
            Ok(name) => Self(raised::UnknownError::new_err((limit.to_string(), name))),
            Err(failure) => failure,
        }
    }
}

impl From<Unknown> for Failure {
    fn from(unknown: Unknown) -> Self {
        match unknown {
            Unknown::Limit(limit) => limit.into(),
            other => Self::undecided(other),
        }
    }
}

impl From<xml::Unknown> for Failure {
    fn from(unknown: xml::Unknown) -> Self {
        match unknown {
            xml::Unknown::Limit(limit) => limit.into(),
            other => Self::undecided(other),
        }
    }
}

impl From<xml::Error> for Failure {
    fn from(error: xml::Error) -> Self {
        Self::parse(vec![xml_problem(&error)])
    }
}

impl From<BuildError> for Failure {
    fn from(error: BuildError) -> Self {
        match error {
            // A rank that is too large is the caller's mistake.
            BuildError::Limit(limit) if !matches!(limit, Limit::Size { .. }) => limit.into(),
            other => Self::build(other),
        }
    }
}

impl From<PipelineError> for Failure {
    fn from(error: PipelineError) -> Self {
        match error {
            PipelineError::Limit(limit) => limit.into(),
            PipelineError::Overlap { .. } | PipelineError::Undeclared { .. } => Self::build(error),
            other => Self::value(other),
        }
    }
}

impl From<WriteError> for Failure {
    fn from(error: WriteError) -> Self {
        match error {
            WriteError::Limit(limit) => limit.into(),
            other => Self::value(other),
        }
    }
}

impl From<automata::BuildError> for Failure {
    fn from(error: automata::BuildError) -> Self {
        Self::build(error)
    }
}

impl From<ForeignState> for Failure {
    fn from(error: ForeignState) -> Self {
        Limit::internal(error.to_string()).into()
    }
}

impl From<NotRelabeling> for Failure {
    fn from(error: NotRelabeling) -> Self {
        Self::value(error)
    }
}
