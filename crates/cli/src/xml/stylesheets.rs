//! `typecheck`, `check` and `convert` on stylesheets.

use std::path::Path;

use treeshape_mtt::Pipeline;
use treeshape_tree::Verdict;
use treeshape_xml::{NestingWitness, Schema, Stylesheet};

use super::options::{All, RangeRoot, Root};
use super::report::{self, Found, INPUT};
use crate::answer::{Answer, Failure};
use crate::job::Job;
use crate::load::Context;

/// A stylesheet, with the documents that it is run on.
pub(crate) struct Subject<'a> {
    job: &'a Job<'a>,
    stylesheet: Stylesheet,
    domain: &'a Schema,
}

impl<'a> Subject<'a> {
    pub(crate) fn load(
        job: &'a Job<'a>,
        file: &Path,
        context: &Context,
        root: &'a Root,
    ) -> Result<Self, Failure> {
        let wrong = |problem| Failure::wrong(format!("{}: {problem}", file.display()));
        if !context.then.is_empty() {
            return Err(wrong("a stylesheet cannot be followed by --then"));
        }
        let stylesheet = job.stylesheet(file)?;
        let domain = context
            .domain
            .as_ref()
            .ok_or_else(|| wrong("name the DTD of its inputs with --domain"))?;
        Ok(Self { job, stylesheet, domain: root.shared_schema(job, domain)? })
    }

    pub(crate) fn typecheck(
        &self,
        file: &Path,
        root: &RangeRoot,
        all: &All,
    ) -> Result<Answer, Failure> {
        let Self { job, stylesheet, domain } = self;
        let (range, name) = (root.schema(job, file, domain)?, file.display());
        let found = match all.all {
            true => Found::all(stylesheet.faults(domain, &range, &job.budget), INPUT),
            false => Found::first(stylesheet.typecheck(domain, &range, &job.budget), INPUT),
        };
        let no = found.answer(format!("a valid input does not become valid in {name}"), all.all)?;
        let meaning =
            format!("every valid `{}` becomes a valid `{}` of {name}", domain.root(), range.root());
        no.map_or_else(
            || report::yes(job, meaning, domain, stylesheet.uncovered_in(domain, &range)),
            Ok,
        )
    }

    pub(crate) fn check(&self) -> Result<Answer, Failure> {
        let Self { job, stylesheet, domain } = self;
        match stylesheet.nesting_preservation(domain, &job.budget) {
            Ok(Verdict::Holds) => {
                let meaning = "every valid input keeps the nesting of its elements".into();
                report::yes(job, meaning, domain, stylesheet.uncovered(domain))
            }
            Ok(Verdict::Fails(witness)) => Ok(changed_nesting(witness)),
            Err(unknown) => report::unknown(unknown),
        }
    }

    /// The model. With a range, it also tells apart the values that the range does.
    pub(crate) fn transducer(
        &self,
        range: Option<&Path>,
        root: &RangeRoot,
    ) -> Result<Pipeline, Failure> {
        let range = range.map(|file| root.schema(self.job, file, self.domain)).transpose()?;
        Ok(self.stylesheet.transducer(self.domain, range.as_ref(), &self.job.budget)?)
    }
}

fn changed_nesting(witness: NestingWitness) -> Answer {
    let NestingWitness { document, output, path, unreadable, templates, bug_report, .. } = witness;
    let answer = Answer::no(match (&output, &unreadable) {
        (None, _) => "the stylesheet fails on this input",
        (Some(_), None) => "this input changes the nesting of its elements",
        (Some(_), Some(_)) => "the output of this input is not written as XML",
    });
    let answer = report::with_document(answer, INPUT, &document);
    let answer = report::with_output(answer, output.as_ref());
    let answer = match unreadable {
        Some(fault) => report::with_fault(answer, &fault),
        None => answer.with_row("path", &path).with_witness("path", path),
    };
    report::with_bug_report(report::with_templates(answer, &templates), bug_report.as_deref())
}
