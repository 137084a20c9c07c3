//! `automaton` and `convert` on DTDs.

use std::collections::BTreeSet;
use std::path::Path;

use treeshape_automata::Automaton;
use treeshape_xml::{Dtd, Fault, Schema, Unknown};

use super::options::{All, Root, second_schema};
use super::report::{self, DOCUMENT, Found};
use crate::answer::{Answer, Failure, counted};
use crate::job::Job;
use crate::output::Destination;

pub(crate) fn empty(job: &Job, file: &Path, root: &Root) -> Result<Answer, Failure> {
    let schema = root.schema(job, file)?;
    Ok(match schema.sample(&job.budget)? {
        None => Answer::yes(format!("no document with the root `{}` is valid", schema.root())),
        Some(document) => {
            report::with_document(Answer::no("this document is valid"), DOCUMENT, &document)
        }
    })
}

pub(crate) fn sample(
    job: &Job,
    file: &Path,
    root: &Root,
    count: usize,
    to: &Destination,
) -> Result<Answer, Failure> {
    let documents = root.schema(job, file)?.samples(count, &job.budget)?;
    if documents.len() < count {
        job.note(&format!(
            "{} gives {} in all\n",
            file.display(),
            counted(documents.len(), "sample")
        ));
    }
    job.print(to, documents.iter().map(|it| report::on_one_line(it) + "\n").collect::<String>())
}

pub(crate) fn automaton(job: &Job, file: &Path, root: &Root) -> Result<Automaton, Failure> {
    Ok(root.schema(job, file)?.automaton(&job.budget)?)
}

pub(crate) fn member(
    job: &Job,
    file: &Path,
    input: &Path,
    root: &Root,
    all: &All,
) -> Result<Answer, Failure> {
    let dtd = job.dtd(file)?;
    if root.name().is_some() {
        root.schema_of(file, dtd.clone())?;
    }
    let document = job.xml(input, |bytes| Ok(dtd.read_document(bytes, input)?))?;
    let evident = Some(dtd.roots()).filter(|roots| roots.len() == 1).map(|roots| roots[0]);
    let faults = dtd.validate(&document, root.name().or(document.declared_root()).or(evident));
    let shown = |fault: &Fault| {
        let answer = report::with_place(Answer::default(), "place", fault.place.as_ref());
        report::with_fault(answer, fault)
    };
    let mut rules = BTreeSet::new();
    let witnesses = faults.iter().filter(|fault| rules.insert(&fault.rule)).map(shown).collect();
    let reason = format!("validation stops after {} faults", Dtd::MOST_FAULTS);
    let cut = Unknown::Undecided { reason, candidate: None, places: Vec::new() };
    let found = Found { witnesses, unknown: (faults.len() == Dtd::MOST_FAULTS).then_some(cut) };
    let name =
        if input == Path::new("-") { "the document".into() } else { input.to_string_lossy() };
    let no = found.answer(format!("{name} is not valid"), all.all)?;
    Ok(no.unwrap_or_else(|| Answer::yes(format!("{name} is valid"))))
}

fn both(job: &Job, [left, right]: [&Path; 2], root: &Root) -> Result<[Schema; 2], Failure> {
    let first = root.schema(job, left)?;
    let second = second_schema(job, right, &first, "--root")?;
    Ok([first, second])
}

/// The documents of `schema` that `other` rejects.
fn rejected(job: &Job, schema: &Schema, other: &Schema, all: &All) -> Found {
    match all.all {
        true => Found::all(schema.faults_in(other, &job.budget), DOCUMENT),
        false => Found::first(schema.is_subset_of(other, &job.budget), DOCUMENT),
    }
}

pub(crate) fn includes(
    job: &Job,
    files: [&Path; 2],
    root: &Root,
    all: &All,
) -> Result<Answer, Failure> {
    let ([left, right], other) = (both(job, files, root)?, files[1].display());
    let no = rejected(job, &left, &right, all)
        .answer(format!("{other} rejects one of its documents"), all.all)?;
    let meaning = format!("{other} accepts all its documents");
    no.map_or_else(|| report::yes(job, meaning, &left, left.uncovered_in(&right)), Ok)
}

pub(crate) fn equiv(
    job: &Job,
    files: [&Path; 2],
    root: &Root,
    all: &All,
) -> Result<Answer, Failure> {
    let [left, right] = both(job, files, root)?;
    let mut found = Found { witnesses: Vec::new(), unknown: None };
    for (side, file, schema, other) in
        [("left", files[0], &left, &right), ("right", files[1], &right, &left)]
    {
        if all.all || found.witnesses.is_empty() {
            let Found { witnesses, unknown } = rejected(job, schema, other, all);
            let row = format!("{side}: only {} accepts this document", file.display());
            let sided = |witness: Answer| witness.with_row("side", &row).with_witness("side", side);
            found.witnesses.extend(witnesses.into_iter().map(sided));
            found.unknown = found.unknown.or(unknown);
        }
    }
    let other = files[1].display();
    let no = found.answer(format!("it differs from {other}"), all.all)?;
    let mut uncovered = left.uncovered_in(&right);
    for gap in right.uncovered_in(&left) {
        if !uncovered.contains(&gap) {
            uncovered.push(gap);
        }
    }
    let meaning = format!("{other} accepts the same documents");
    no.map_or_else(|| report::yes(job, meaning, &left, uncovered), Ok)
}
