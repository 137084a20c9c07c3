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

    fn yes(&self, meaning: String) -> Answer {
        report::yes(self.job, meaning, self.domain, self.stylesheet.uncovered(self.domain))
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
        Ok(no.unwrap_or_else(|| {
            self.yes(format!(
                "every valid `{}` becomes a valid `{}` of {name}",
                domain.root(),
                range.root()
            ))
        }))
    }

    pub(crate) fn check(&self) -> Result<Answer, Failure> {
        match self.stylesheet.nesting_preservation(self.domain, &self.job.budget) {
            Ok(Verdict::Holds) => {
                Ok(self.yes("every valid input keeps the nesting of its elements".into()))
            }
            Ok(Verdict::Fails(NestingWitness { document, output, path, templates, .. })) => {
                let answer = Answer::no(match output {
                    Some(_) => "this input changes the nesting of its elements",
                    None => "the stylesheet fails on this input",
                });
                let answer = report::with_output(
                    report::with_document(answer, INPUT, &document),
                    output.as_ref(),
                );
                Ok(report::with_templates(
                    answer.with_row("path", &path).with_witness("path", path),
                    &templates,
                ))
            }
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
