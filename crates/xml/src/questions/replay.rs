//! What becomes of one real document: the interpreter's output, and the file that it makes.

use treeshape_tree::{Budget, Limit};

use super::candidates::Purpose;
use crate::document::{Document, NodeId};
use crate::dtd::{Broken, Dtd, Fault, Text};
use crate::error::Error;
use crate::model::hazards::{Hazard, at_root};
use crate::xslt::Stylesheet;
use crate::xslt::run::{RECURSION, Run, STEPS, is_repairable, run};

/// A cross-examination gives up a run after so many steps. That is too few for the limit on recursion,
/// and plenty for a document of some dozen nodes.
const MOST_EXAMINED_STEPS: u64 = 30_000;

/// What a witness says if a cross-examination has found it.
const BUG_REPORT: &str = "the model had proved that there is no such document; this is a bug in \
    treeshape, so please report it with the files that cause it";

impl Purpose {
    pub(super) fn bug_report(self) -> Option<String> {
        (self == Self::CrossExamination).then(|| BUG_REPORT.into())
    }
}

pub(super) enum Replay {
    Written(Document, Run),
    Failed(Error),
    /// The run is one that a yes says nothing about, so a cross-examination passes over it.
    Uncovered,
}

/// What a run counts as if its recursion is too deep.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Endless {
    Failure,
    Limit,
}

pub(super) fn replay(
    stylesheet: &Stylesheet,
    document: &Document,
    purpose: Purpose,
    endless: Endless,
    budget: &Budget,
) -> Result<Replay, Limit> {
    let is_examined = purpose == Purpose::CrossExamination;
    let most_steps = if is_examined { MOST_EXAMINED_STEPS } else { u64::MAX };
    Ok(match run(stylesheet, document, most_steps, budget) {
        Ok(run) => match run.output.clone() {
            Ok(output) => Replay::Written(output, run),
            Err(error) if is_examined && is_repairable(&error) => Replay::Uncovered,
            Err(error) => Replay::Failed(error),
        },
        Err(Limit::Size { what: RECURSION | STEPS, .. }) if is_examined => Replay::Uncovered,
        Err(limit @ Limit::Size { what: RECURSION, .. }) if endless == Endless::Failure => {
            Replay::Failed(Error::new(None, limit.to_string()))
        }
        Err(limit) => return Err(limit),
    })
}

/// What the file for an output with one root breaks of a range. Most of it the tree breaks too.
pub(crate) fn faults_of_file(
    stylesheet: &Stylesheet,
    output: &Document,
    range: (&Dtd, &str),
) -> Vec<Fault> {
    let (dtd, root) = range;
    let file = match stylesheet.serialization().read_back(output) {
        None => return Vec::new(),
        Some(Err(error)) => return vec![unreadable(stylesheet, output, &error)],
        Some(Ok(file)) => file,
    };
    // An `EMPTY` element is indented only if it has a child, and that is its first fault.
    let is_empty = |name: &str| {
        dtd.find(name).is_some_and(|it| dtd.elements()[it].content.text == Text::Nothing)
    };
    let is_indentation =
        |fault: &Fault| matches!(&fault.rule, Broken::Child { element, .. } if is_empty(element));
    let faults = dtd.faults(&file, root).into_iter().map(|(_, fault)| fault);
    // A place would be one in a file that the user has not got.
    faults.filter(|it| !is_indentation(it)).map(|it| Fault { place: None, ..it }).collect()
}

/// The fault of an output whose file cannot be read.
pub(super) fn unreadable(stylesheet: &Stylesheet, output: &Document, error: &Error) -> Fault {
    let settings = stylesheet.serialization();
    let root = output.root_element();
    let hazard = root.and_then(|root| at_root(settings, output.name(root)?));
    let hazard = hazard.or(settings.narrow_encoding().map(|_| Hazard::Character));
    let cause = hazard.map(|it| format!("{}; ", it.description())).unwrap_or_default();
    Fault {
        place: hazard.and_then(|it| it.place(settings)).or_else(|| output.place(root?)),
        detail: Some(format!("{cause}the file gives the error: {}", error.message())),
        ..Fault::new(Broken::Unreadable, output.path(NodeId::ROOT))
    }
}
