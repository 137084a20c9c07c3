//! Documents, DTDs and stylesheets, and the questions about them. A document is given as its text.

use pyo3::prelude::*;
use treeshape_xml::{
    Budget, Document, Dtd, Fault, Findings, Kind, NestingWitness, Place, Schema, Stylesheet,
    Unknown, Verdict, Witness,
};

use crate::automaton::AutomatonHandle;
use crate::failure::{Failure, Outcome};
use crate::files::Content;
use crate::transducer::PipelineHandle;
use crate::work::{Limits, unlocked, work};

/// A file, a line and a column.
type At = (String, u32, u32);
/// The path, rule, detail, declaration and place.
type Broken = (String, String, Option<String>, Option<At>, Option<At>);
/// The document, output, fault, templates and request for a bug report.
type Rejected = (String, Option<String>, Broken, Vec<At>, Option<String>);
/// The document, output, path, templates, fault of the file and request for a bug report.
type Renested = (String, Option<String>, String, Vec<At>, Option<Broken>, Option<String>);
/// The reason, the name of a limit, the candidate and the undecided tests.
type Doubt = (String, Option<&'static str>, Option<String>, Vec<At>);
/// Witnesses, and why there may be more.
type Found<W> = (Vec<W>, Option<Doubt>);

fn at(place: &Place) -> At {
    (place.file.to_string(), place.line, place.column)
}

fn broken(fault: &Fault) -> Broken {
    let [declared, place] = [&fault.declaration, &fault.place].map(|it| it.as_ref().map(at));
    (fault.path.clone(), fault.to_string(), fault.detail.clone(), declared, place)
}

fn rejected(Witness { document, output, fault, templates, bug_report, .. }: Witness) -> Rejected {
    let output = output.as_ref().map(Document::to_string);
    (document.to_string(), output, broken(&fault), templates.iter().map(at).collect(), bug_report)
}

fn renested(witness: NestingWitness) -> Renested {
    let NestingWitness { document, output, path, unreadable, templates, bug_report, .. } = witness;
    let output = output.as_ref().map(Document::to_string);
    let templates = templates.iter().map(at).collect();
    (document.to_string(), output, path, templates, unreadable.as_ref().map(broken), bug_report)
}

fn doubt(unknown: Unknown) -> Outcome<Doubt> {
    let reason = unknown.to_string();
    Ok(match unknown {
        Unknown::Limit(limit) => (reason, Failure::limit_name(&limit)?, None, Vec::new()),
        Unknown::Undecided { reason, candidate, places } => {
            (reason, None, candidate.map(|it| it.to_string()), places.iter().map(at).collect())
        }
        _ => (reason, None, None, Vec::new()),
    })
}

fn first<W, F>(verdict: Result<Verdict<W>, Unknown>, fields: fn(W) -> F) -> Outcome<Found<F>> {
    Ok(match verdict {
        Ok(verdict) => (verdict.witness().map(fields).into_iter().collect(), None),
        Err(unknown) => (Vec::new(), Some(doubt(unknown)?)),
    })
}

fn every(Findings { witnesses, unknown, .. }: Findings) -> Outcome<Found<Rejected>> {
    Ok((witnesses.into_iter().map(rejected).collect(), unknown.map(doubt).transpose()?))
}

/// `dtd`, `stylesheet` or `document`, if the content starts like XML.
#[pyfunction]
pub(crate) fn xml_kind(content: Content) -> Option<&'static str> {
    Kind::of(content.as_bytes()).map(|kind| match kind {
        Kind::Dtd => "dtd",
        Kind::Stylesheet => "stylesheet",
        _ => "document",
    })
}

fn document(content: &[u8], file: &str, dtd: Option<&DtdHandle>) -> Outcome<Document> {
    Ok(match dtd {
        Some(dtd) => dtd.0.read_document(content, file)?,
        None => Document::from_bytes(content, file)?,
    })
}

/// The text of a well-formed document, with its entities replaced.
#[pyfunction]
pub(crate) fn read_document(
    py: Python<'_>,
    content: &[u8],
    file: &str,
    dtd: Option<&DtdHandle>,
) -> PyResult<String> {
    unlocked(py, || Ok(document(content, file, dtd)?.to_string()))
}

#[pyclass(name = "Dtd", module = "treeshape._native", frozen)]
pub(crate) struct DtdHandle(Dtd);

#[pymethods]
impl DtdHandle {
    #[new]
    fn new(py: Python<'_>, content: Content, file: std::path::PathBuf) -> PyResult<Self> {
        unlocked(py, || match &content {
            Content::Text(text) => Ok(Self(Dtd::parse(text)?)),
            Content::Bytes(bytes) => Ok(Self(Dtd::from_bytes(bytes, file)?)),
        })
    }

    fn roots(&self) -> Vec<&str> {
        self.0.roots()
    }

    fn schema(&self, root: Option<&str>) -> Outcome<SchemaHandle> {
        let schema = Schema::new(self.0.clone(), root);
        schema.map(SchemaHandle).map_err(|error| Failure::value(error.message()))
    }

    fn validate(
        &self,
        py: Python<'_>,
        content: &[u8],
        file: &str,
        root: Option<&str>,
    ) -> PyResult<Vec<Broken>> {
        unlocked(py, || {
            let (document, roots) = (document(content, file, Some(self))?, self.0.roots());
            let evident = roots.first().copied().filter(|_| roots.len() == 1);
            let root = root.or(document.declared_root()).or(evident);
            Ok(self.0.validate(&document, root).iter().map(broken).collect())
        })
    }
}

#[pyclass(name = "Schema", module = "treeshape._native", frozen)]
pub(crate) struct SchemaHandle(Schema);

impl SchemaHandle {
    fn faults_in(&self, other: &Self, all: bool, budget: &Budget) -> Outcome<Found<Rejected>> {
        match all {
            true => every(self.0.faults_in(&other.0, budget)),
            false => first(self.0.is_subset_of(&other.0, budget), rejected),
        }
    }
}

#[pymethods]
impl SchemaHandle {
    fn root(&self) -> &str {
        self.0.root()
    }

    fn uncovered(&self, other: &Self) -> Vec<String> {
        self.0.uncovered_in(&other.0)
    }

    fn samples(&self, py: Python<'_>, count: usize, limits: Limits) -> PyResult<Vec<String>> {
        work(py, limits, |budget| {
            Ok(self.0.samples(count, budget)?.iter().map(Document::to_string).collect())
        })
    }

    fn automaton(&self, py: Python<'_>, limits: Limits) -> PyResult<AutomatonHandle> {
        work(py, limits, |budget| Ok(AutomatonHandle(self.0.automaton(budget)?)))
    }

    fn subset(
        &self,
        py: Python<'_>,
        other: &Self,
        all: bool,
        limits: Limits,
    ) -> PyResult<Found<Rejected>> {
        work(py, limits, |budget| self.faults_in(other, all, budget))
    }

    /// Inclusion in both directions, within one budget.
    fn equiv(&self, py: Python<'_>, other: &Self, limits: Limits) -> PyResult<Found<Rejected>> {
        work(py, limits, |budget| {
            let (witnesses, doubt) = self.faults_in(other, false, budget)?;
            if !witnesses.is_empty() {
                return Ok((witnesses, None));
            }
            other.faults_in(self, false, budget).map(|back| (back.0, doubt.or(back.1)))
        })
    }
}

#[pyclass(name = "Stylesheet", module = "treeshape._native", frozen)]
pub(crate) struct StylesheetHandle(Stylesheet);

#[pymethods]
impl StylesheetHandle {
    #[new]
    fn new(py: Python<'_>, content: Content, file: std::path::PathBuf) -> PyResult<Self> {
        unlocked(py, || match &content {
            Content::Text(text) => Ok(Self(Stylesheet::parse(text)?)),
            Content::Bytes(bytes) => Ok(Self(Stylesheet::from_bytes(bytes, file)?)),
        })
    }

    fn apply(
        &self,
        py: Python<'_>,
        content: &[u8],
        file: &str,
        limits: Limits,
    ) -> PyResult<String> {
        work(py, limits, |budget| {
            let output = self.0.apply(&document(content, file, None)?, budget)?;
            Ok(output.map_err(Failure::stopped)?.to_string())
        })
    }

    fn uncovered(&self, domain: &SchemaHandle, range: Option<&SchemaHandle>) -> Vec<String> {
        match range {
            Some(range) => self.0.uncovered_in(&domain.0, &range.0),
            None => self.0.uncovered(&domain.0),
        }
    }

    fn typecheck(
        &self,
        py: Python<'_>,
        domain: &SchemaHandle,
        range: &SchemaHandle,
        all: bool,
        limits: Limits,
    ) -> PyResult<Found<Rejected>> {
        work(py, limits, |budget| match all {
            true => every(self.0.faults(&domain.0, &range.0, budget)),
            false => first(self.0.typecheck(&domain.0, &range.0, budget), rejected),
        })
    }

    fn check(
        &self,
        py: Python<'_>,
        domain: &SchemaHandle,
        limits: Limits,
    ) -> PyResult<Found<Renested>> {
        work(py, limits, |budget| first(self.0.nesting_preservation(&domain.0, budget), renested))
    }

    fn transducer(
        &self,
        py: Python<'_>,
        domain: &SchemaHandle,
        range: Option<&SchemaHandle>,
        limits: Limits,
    ) -> PyResult<PipelineHandle> {
        work(py, limits, |budget| {
            Ok(PipelineHandle::of(self.0.transducer(&domain.0, range.map(|it| &it.0), budget)?))
        })
    }
}
