//! The two laws on which a yes about a stylesheet rests, for tests to hold on real documents.
//!
//! 1. The model [contains each run](model_contains_runs): it accepts a valid document, and has the
//!    interpreter's output among its own.
//! 2. The automaton for the faults [agrees with the validator](faults_agree) on that output.
//!
//! A test of verdicts sees a flaw of the model only if it happens to turn a no into a yes. These see it
//! on any document that reaches it.
//!
//! This module carries no promise: it may change in any release.

mod cursor;
mod faults;
mod input;
mod runs;

use std::fmt;

use treeshape_tree::{Budget, Limit};

use self::cursor::{Cursor, Expected, Phase};
pub use self::faults::{Agreement, broken_rules, faults_agree};
use self::input::Input;
use self::runs::Runs;
use crate::document::Document;
use crate::model::compile::{Program, Question, compile};
use crate::model::grammar::Reader;
use crate::model::output::ValueTypes;
use crate::model::transducer::Model;
use crate::questions::{PRECISIONS, Schema};
use crate::xslt::Stylesheet;
use crate::xslt::run::{RECURSION, is_repairable};

/// How many models of a stylesheet there are, from the roughest to the finest.
pub const MODELS: usize = PRECISIONS.len();

/// Why a law was not seen to hold.
#[derive(Debug)]
pub enum Breach {
    /// It is broken, as this sentence says.
    Broken(String),
    /// The work was cut short.
    Limit(Limit),
}

impl From<Limit> for Breach {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

impl fmt::Display for Breach {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Broken(sentence) => out.write_str(sentence),
            Self::Limit(limit) => limit.fmt(out),
        }
    }
}

/// How a model contains the run on one document.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Containment {
    /// It has the output, but for text that it has in excess and values that it takes to be worse.
    Output,
    /// The run fails, and so does one of the model.
    Failure,
    /// The model only has a run that fails in its stead. That rules out a yes, but shows little.
    Pessimistic,
    /// The run is one that a yes names as not covered.
    Uncovered,
}

/// Holds the model of this number against the runs on some valid documents.
pub fn model_contains_runs(
    stylesheet: &Stylesheet,
    [domain, range]: [&Schema; 2],
    number: usize,
    documents: &[Document],
    budget: &Budget,
) -> Result<Vec<Containment>, Breach> {
    let domain = domain.read_by(Reader::Stylesheet(stylesheet));
    let value_types = &ValueTypes::new(range.dtd(), domain);
    let mut program = compile(Question { domain, value_types }, PRECISIONS[number], budget)?;
    let model = Model::new(&mut program, false, budget)?;
    let mut trial = Trial { stylesheet, program, model, value_types, budget };
    let with_document = |document: &Document| match trial.containment(document) {
        Err(Breach::Broken(what)) => {
            Err(Breach::Broken(format!("model {number} {what}: {document}")))
        }
        other => other,
    };
    documents.iter().map(with_document).collect()
}

struct Trial<'a> {
    stylesheet: &'a Stylesheet,
    program: Program<'a>,
    model: Model,
    value_types: &'a ValueTypes,
    budget: &'a Budget,
}

impl Trial<'_> {
    fn containment(&mut self, document: &Document) -> Result<Containment, Breach> {
        let inputs = Input::all(document, self.stylesheet, &mut self.program, &self.model)?;
        let real = match self.stylesheet.apply(document, self.budget) {
            Err(Limit::Size { what: RECURSION, .. }) => return Ok(Containment::Uncovered),
            Ok(Err(error)) if is_repairable(&error) => return Ok(Containment::Uncovered),
            real => real?,
        };
        let mut fails = false;
        if let Ok(output) = &real {
            let expected = Expected { output, value_types: self.value_types };
            for input in &inputs {
                let ends = Runs::new(&self.model, input, Some(expected), self.budget)
                    .ends(expected.start())?;
                if ends.iter().any(|end| expected.is_at_end(end)) {
                    return Ok(Containment::Output);
                }
                fails |= ends.contains(&Cursor::Failed);
            }
        }
        for input in &inputs {
            let mut runs = Runs::new(&self.model, input, None, self.budget);
            fails = fails || runs.ends(Cursor::Any(Phase::Top))?.contains(&Cursor::Failed);
        }
        match (real, fails) {
            (Ok(_), true) => Ok(Containment::Pessimistic),
            (Err(_), true) => Ok(Containment::Failure),
            (Ok(output), false) => Err(Breach::Broken(format!("lacks the output {output}"))),
            (Err(error), false) => Err(Breach::Broken(format!("lacks the failure `{error}`"))),
        }
    }
}
