//! Witnesses, and why there may be no answer.

use std::fmt;

use treeshape_tree::{Limit, Verdict};

use crate::document::Document;
use crate::dtd::Fault;
use crate::error::Place;

/// A valid document whose output is not valid. It has been validated and transformed as it stands.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Witness {
    /// The document.
    pub document: Document,
    /// What the stylesheet makes of it. There is none if it fails, or if schemas are compared.
    pub output: Option<Document>,
    /// The rule that is broken, and where.
    pub fault: Fault,
    /// The templates that wrote the offending node, innermost first, and then those applied in it.
    pub templates: Vec<Place>,
    /// A request to report a bug, if the model had proved that there is no such witness.
    pub bug_report: Option<String>,
}

/// A valid document whose elements are not nested as those of its output.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NestingWitness {
    /// The document.
    pub document: Document,
    /// What the stylesheet makes of it, unless it fails.
    pub output: Option<Document>,
    /// The first node of the document that has another number of child elements in the output.
    pub path: String,
    /// Why the output cannot be read as XML, if that is what is wrong with it.
    pub unreadable: Option<Fault>,
    /// The templates that wrote its counterpart, innermost first, and then those applied in it.
    pub templates: Vec<Place>,
    /// A request to report a bug, if the model had proved that there is no such witness.
    pub bug_report: Option<String>,
}

/// One witness for each rule that can be broken.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Findings {
    /// In the order of their rules.
    pub witnesses: Vec<Witness>,
    /// Why there may be more. If this is `None`, it is proved that no other rule can be broken, but
    /// for a child after the first wrong one of its element, and for other ways to fail.
    pub unknown: Option<Unknown>,
}

impl Findings {
    pub(super) fn verdict(self) -> Result<Verdict<Witness>, Unknown> {
        match (self.witnesses.into_iter().next(), self.unknown) {
            (None, Some(unknown)) => Err(unknown),
            (witness, _) => Ok(witness.into()),
        }
    }
}

/// Why there is neither a proof nor a witness.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Unknown {
    /// The budget ran out.
    Limit(Limit),
    /// The model is larger than the stylesheet, and only fails where that does not. Or the question
    /// rests on a feature that is not supported.
    Undecided {
        /// A sentence.
        reason: String,
        /// A document on which the model fails.
        candidate: Option<Document>,
        /// The instructions that the model does not follow exactly.
        places: Vec<Place>,
    },
}

impl fmt::Display for Unknown {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Limit(limit) => limit.fmt(out),
            Self::Undecided { reason, .. } => out.write_str(reason),
        }
    }
}

impl std::error::Error for Unknown {}

impl From<Limit> for Unknown {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}
