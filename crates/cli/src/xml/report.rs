//! Documents, broken rules and places, for people and as JSON.

use std::fmt::Display;

use serde_json::{Value, json};
use treeshape_tree::{Limit, Verdict};
use treeshape_xml::{Document, Fault, Findings, Place, Schema, Unknown, Witness};

use crate::answer::{Answer, Failure, counted};
use crate::job::Job;

/// A content model can fill a screen. The JSON has all of it.
const MOST_DETAIL_BYTES: usize = 200;

/// Witnesses that have been shown, and why there may be more.
pub(super) struct Found {
    /// Each holds only the rows and the JSON of a witness.
    pub(super) witnesses: Vec<Answer>,
    pub(super) unknown: Option<Unknown>,
}

impl Found {
    /// `label` is that of the row for the witness's document.
    pub(super) fn all(findings: Findings, label: &str) -> Self {
        let witnesses = findings.witnesses.iter().map(|found| witness(found, label)).collect();
        Self { witnesses, unknown: findings.unknown }
    }

    pub(super) fn first(verdict: Result<Verdict<Witness>, Unknown>, label: &str) -> Self {
        match verdict {
            Ok(Verdict::Holds) => Self { witnesses: Vec::new(), unknown: None },
            Ok(Verdict::Fails(found)) => {
                Self { witnesses: vec![witness(&found, label)], unknown: None }
            }
            Err(unknown) => Self { witnesses: Vec::new(), unknown: Some(unknown) },
        }
    }

    /// The no or the unknown, unless the answer is yes. With `lists_all`, a no says whether its list
    /// is complete.
    pub(super) fn answer(
        self,
        no: impl Display,
        lists_all: bool,
    ) -> Result<Option<Answer>, Failure> {
        let Some(first) = self.witnesses.first() else {
            return self.unknown.map(unknown).transpose();
        };
        if !lists_all {
            let mut answer = Answer::no(no).with("witness", first.json["witness"].clone());
            answer.text += &first.text;
            return Ok(Some(answer));
        }
        let bound = if self.unknown.is_some() { "at least " } else { "" };
        let count = counted(self.witnesses.len(), "broken rule");
        let mut answer = Answer::no(format!("{no} ({bound}{count})"))
            .with("witness", first.json["witness"].clone())
            .with(
                "witnesses",
                Value::from_iter(self.witnesses.iter().map(|it| it.json["witness"].clone())),
            )
            .with("complete", self.unknown.is_none());
        self.witnesses.iter().for_each(|witness| answer.text.extend(["\n", &witness.text]));
        Ok(Some(match self.unknown {
            Some(why) => {
                let answer = answer.with_paragraph(&format!("There may be more: {why}"));
                with_candidate(answer.with("reason", why.to_string()), &why)
            }
            None => answer,
        }))
    }
}

/// A yes about the documents of `domain`, with what it does not cover.
pub(super) fn yes(
    job: &Job,
    meaning: String,
    domain: &Schema,
    uncovered: Vec<String>,
) -> Result<Answer, Failure> {
    let answer = match domain.sample(&job.budget) {
        Ok(None) => Answer::yes(format!(
            "but only because no document with the root `{}` is valid",
            domain.root()
        ))
        .with("empty_domain", true),
        Err(bug @ Unknown::Limit(Limit::Internal(_))) => return Err(bug.into()),
        // The yes is proved, so a limit only costs the remark.
        Ok(Some(_)) | Err(_) => Answer::yes(meaning),
    };
    let rows = uncovered.iter().map(|gap| format!("not covered: {gap}"));
    Ok(with_rows(answer, "note", rows).with("uncovered", uncovered))
}

pub(super) fn unknown(why: Unknown) -> Result<Answer, Failure> {
    match &why {
        Unknown::Undecided { reason, .. } => Ok(with_candidate(Answer::unknown(reason), &why)),
        _ => Err(why.into()),
    }
}

fn with_candidate(answer: Answer, why: &Unknown) -> Answer {
    let Unknown::Undecided { candidate, places, .. } = why else { return answer };
    if candidate.is_none() && places.is_empty() {
        return answer;
    }
    let candidate = candidate.as_ref().map(Document::to_string);
    let answer = with_rows(answer, "tried", candidate.as_deref()).with("candidate", candidate);
    with_rows(answer, "tests", places).with("tests", Value::from_iter(places.iter().map(place)))
}

fn witness(found: &Witness, label: &str) -> Answer {
    let answer = with_document(Answer::default(), label, &found.document);
    let answer = with_fault(with_output(answer, found.output.as_ref()), &found.fault);
    // Without a stylesheet, a place would be one in a document that is in no file.
    let answer =
        with_place(answer, "written", found.fault.place.as_ref().filter(|_| label == INPUT));
    with_bug_report(with_templates(answer, &found.templates), found.bug_report.as_deref())
}

pub(super) fn with_bug_report(answer: Answer, request: Option<&str>) -> Answer {
    match request {
        Some(request) => answer.with_row("bug", request).with_witness("bug_report", request),
        None => answer,
    }
}

/// The label of a document that a stylesheet is run on.
pub(super) const INPUT: &str = "input";
/// The label of any other document.
pub(super) const DOCUMENT: &str = "document";

pub(super) fn with_document(answer: Answer, label: &str, document: &Document) -> Answer {
    let text = document.to_string();
    with_rows(answer, label, [&text]).with_witness("document", text)
}

pub(super) fn with_output(answer: Answer, output: Option<&Document>) -> Answer {
    let Some(text) = output.map(Document::to_string) else { return answer };
    with_rows(answer, "output", [if text.is_empty() { "nothing" } else { &text }])
        .with_witness("output", text)
}

pub(super) fn with_fault(answer: Answer, fault: &Fault) -> Answer {
    let brief = fault.detail.as_ref().map(|detail| {
        let cut = detail.floor_char_boundary(MOST_DETAIL_BYTES);
        format!("{}{}", &detail[..cut], if cut < detail.len() { "…" } else { "" })
    });
    let answer = answer.with_row("path", &fault.path).with_witness("path", fault.path.as_str());
    let answer = with_rows(answer, "rule", [fault.to_string()].into_iter().chain(brief))
        .with_witness("rule", fault.to_string())
        .with_witness("detail", fault.detail.as_deref());
    with_place(answer, "declared", fault.declaration.as_ref())
}

pub(super) fn with_place(answer: Answer, key: &str, at: Option<&Place>) -> Answer {
    at.into_iter().fold(answer, |answer, at| answer.with_row(key, at).with_witness(key, place(at)))
}

pub(super) fn with_templates(answer: Answer, templates: &[Place]) -> Answer {
    match templates {
        [] => answer,
        _ => with_rows(answer, "template", templates)
            .with_witness("templates", Value::from_iter(templates.iter().map(place))),
    }
}

/// A row for each value, under one label. A line break is written as XML escapes it.
fn with_rows(
    answer: Answer,
    label: &str,
    values: impl IntoIterator<Item = impl Display>,
) -> Answer {
    let labels = std::iter::successors(Some(label), |_| Some(""));
    labels
        .zip(values)
        .fold(answer, |answer, (label, value)| answer.with_row(label, on_one_line(value)))
}

pub(super) fn on_one_line(value: impl Display) -> String {
    let escaped =
        |c: char| if c.is_control() { format!("&#{};", u32::from(c)) } else { c.to_string() };
    value.to_string().chars().map(escaped).collect()
}

fn place(at: &Place) -> Value {
    json!({"file": &*at.file, "line": at.line, "column": at.column})
}
