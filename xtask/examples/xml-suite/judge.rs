//! What becomes of one test.

use std::fmt;
use std::fs;

use anyhow::{Context, Result};
use treeshape_xml::{Document, Dtd, Error};

use crate::catalog::{Kind, Test};
use crate::prolog::{self, Parts};
use crate::{canonical, unchecked};

pub(crate) enum Outcome {
    /// How it passed, and the message or the fault that it got.
    Passed {
        how: &'static str,
        detail: String,
    },
    NotApplicable(&'static str),
    Failed(String),
}

impl Outcome {
    /// The row of the table in which it is counted.
    pub(crate) fn class(&self) -> String {
        match self {
            Self::Passed { how, .. } => format!("passed: {how}"),
            Self::NotApplicable(reason) => format!("not applicable: {reason}"),
            Self::Failed(_) => "failed".to_owned(),
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Passed { detail, .. } | Self::Failed(detail) if !detail.is_empty() => {
                write!(out, "{}: {detail}", self.class())
            }
            _ => out.write_str(&self.class()),
        }
    }
}

fn passed(how: &'static str, detail: impl ToString) -> Outcome {
    Outcome::Passed { how, detail: detail.to_string() }
}

/// A test as a validating processor would have read it.
struct Read {
    dtd: Dtd,
    document: Document,
    parts: Parts,
    /// Whether the DTD has declarations that the reader of documents has not seen.
    is_external: bool,
}

enum Reading {
    Done(Read),
    /// With the words for the reader that refused it.
    Refused {
        how: &'static str,
        error: Error,
    },
}

pub(crate) fn outcome(test: &Test) -> Result<Outcome> {
    let bytes = fs::read(&test.file).with_context(|| test.file.display().to_string())?;
    // Even a test that does not apply must not cause a panic.
    let alone = Document::from_bytes(&bytes, &test.file);
    if !test.is_current {
        return Ok(Outcome::NotApplicable("for XML 1.1, or for an earlier edition"));
    } else if !test.allows_namespaces {
        return Ok(Outcome::NotApplicable("for processors without namespaces"));
    }
    match (test.kind, read(test, &bytes, alone)?) {
        (Kind::Error, _) => Ok(Outcome::NotApplicable("a processor may accept or refuse it")),
        (_, Reading::Refused { how, error }) => Ok(refused(test, how, &error)),
        (Kind::NotWellFormed, Reading::Done(_)) => Ok(Outcome::Failed("it is read".to_owned())),
        (Kind::Valid | Kind::Invalid, Reading::Done(read)) => well_formed(test, &read),
    }
}

/// The reader of documents has the first word. Only where it stops short of external declarations
/// does the reader of DTDs supply them, as it does for `automaton member`.
fn read(test: &Test, bytes: &[u8], alone: Result<Document, Error>) -> Result<Reading> {
    let as_document = |error| Reading::Refused { how: "refused as a document", error };
    let has_module = alone.as_ref().is_err_and(|error| is_external(error, '%'));
    let alone = match alone {
        Err(error) if !has_module && !is_undeclared(&error) => return Ok(as_document(error)),
        alone => alone,
    };
    let parts = prolog::parts(bytes)?;
    let is_external = has_module || parts.has_external_subset;
    let dtd = match (Dtd::from_bytes(parts.dtd.as_bytes(), &test.file), &alone) {
        (_, Err(error)) if !is_external => return Ok(as_document(error.clone())),
        (Ok(dtd), _) => dtd,
        (Err(error), _) if is_external || test.kind != Kind::NotWellFormed => {
            return Ok(Reading::Refused { how: "refused as a DTD", error });
        }
        // The reader of DTDs must not make up for what the reader of documents has let pass.
        (Err(_), _) => Dtd::parse("")?,
    };
    let document = if has_module {
        dtd.read_document(parts.document.as_bytes(), &test.file)
    } else if is_external {
        dtd.read_document(bytes, &test.file)
    } else {
        alone
    };
    let done = |document| Reading::Done(Read { dtd, document, parts, is_external });
    Ok(document.map_or_else(as_document, done))
}

fn refused(test: &Test, how: &'static str, error: &Error) -> Outcome {
    if is_external(error, '&') {
        Outcome::NotApplicable("it needs an external general entity")
    } else if test.kind == Kind::NotWellFormed && error.place().is_some() && !lacks_module(error) {
        passed(how, error)
    } else if test.kind == Kind::Invalid && is_about_validity(error) {
        passed("refused for a missing or second declaration", error)
    } else {
        Outcome::Failed(error.to_string())
    }
}

fn well_formed(test: &Test, read: &Read) -> Result<Outcome> {
    if let Some(output) = &test.output {
        let expected = canonical::without_dtd(&fs::read_to_string(output)?, &read.parts.dtd);
        let found = canonical::form(&read.document, read.is_external.then_some(&read.dtd))?;
        if found != expected {
            return Ok(Outcome::Failed(format!("it is read as {found:?}, and not {expected:?}")));
        }
    }
    let faults = read.dtd.validate(&read.document, None);
    Ok(match (test.kind, faults.first()) {
        (Kind::Valid, None) if test.output.is_some() => passed("valid, with the given output", ""),
        (Kind::Valid, None) => passed("valid", ""),
        (Kind::Valid, Some(fault)) => Outcome::Failed(format!("{}: {fault}", fault.path)),
        (_, Some(fault)) => passed("read, and found invalid", fault),
        (_, None) => match unchecked::reason(test) {
            Some(reason) => Outcome::NotApplicable(reason),
            None => Outcome::Failed("it is found valid".to_owned()),
        },
    })
}

/// Whether the error is that of a reference to an external entity, which starts with `mark`.
fn is_external(error: &Error, mark: char) -> bool {
    error.message().contains("the external entities of a document are never read")
        && error.message().split('`').nth(1).is_some_and(|it| it.starts_with(mark))
}

fn is_undeclared(error: &Error) -> bool {
    error.message().contains(";` is not declared")
}

/// A refusal for want of a file says nothing about the test.
fn lacks_module(error: &Error) -> bool {
    ["which is no local file", "which cannot be read"].iter().any(|it| error.message().contains(it))
}

/// The constraints "Entity Declared" and "Unique Element Type Declaration". A document that breaks
/// them has no clear meaning, so it is the readers that report them.
fn is_about_validity(error: &Error) -> bool {
    is_undeclared(error) || error.message().contains("is already declared")
}
