//! The options for XML, and the schemas that they make of DTDs.

use std::path::Path;
use std::sync::OnceLock;

use treeshape_xml::{Dtd, Schema};

use crate::answer::Failure;
use crate::job::Job;

#[derive(clap::Args)]
pub(crate) struct Root {
    /// With a DTD: the root element [default: the one that is no other's child]
    #[arg(long, value_name = "NAME")]
    root: Option<String>,
    /// The first schema of the command, read once for all jobs: a pipe cannot be read again.
    #[arg(skip)]
    domain: OnceLock<Result<Schema, Failure>>,
}

#[derive(clap::Args)]
pub(crate) struct RangeRoot {
    /// With a DTD: the root element of the outputs [default: that of the inputs]
    #[arg(long, value_name = "NAME", requires = "range")]
    range_root: Option<String>,
}

#[derive(clap::Args)]
pub(crate) struct All {
    /// With a DTD: show a witness for each rule that is broken, not only for the first
    #[arg(long)]
    pub(super) all: bool,
}

fn only_for_xml(option: &str, is_given: bool) -> Result<(), Failure> {
    match is_given {
        true => Err(Failure::wrong(format!("{option} applies only to DTDs and stylesheets"))),
        false => Ok(()),
    }
}

fn schema(file: &Path, dtd: Dtd, root: Option<&str>, option: &str) -> Result<Schema, Failure> {
    Schema::new(dtd, root).map_err(|error| {
        Failure::wrong(format!(
            "{}: {}; name the root with {option}",
            file.display(),
            error.message()
        ))
    })
}

/// The schema to compare with `first`. It has the same root, unless it lacks that element and has
/// an evident root of its own.
pub(super) fn second_schema(
    job: &Job,
    file: &Path,
    first: &Schema,
    option: &str,
) -> Result<Schema, Failure> {
    let dtd = job.dtd(file)?;
    let same = schema(file, dtd.clone(), Some(first.root()), option);
    same.or_else(|failure| Schema::new(dtd, None).map_err(|_| failure))
}

impl Root {
    /// Fails if the option is given, for files that are not XML.
    pub(crate) fn refuse(&self) -> Result<(), Failure> {
        only_for_xml("--root", self.root.is_some())
    }

    pub(super) fn name(&self) -> Option<&str> {
        self.root.as_deref()
    }

    pub(super) fn schema(&self, job: &Job, file: &Path) -> Result<Schema, Failure> {
        self.schema_of(file, job.dtd(file)?)
    }

    pub(super) fn schema_of(&self, file: &Path, dtd: Dtd) -> Result<Schema, Failure> {
        schema(file, dtd, self.name(), "--root")
    }

    /// Like [`schema`](Self::schema), for a file that is the same in all jobs.
    pub(super) fn shared_schema(&self, job: &Job, file: &Path) -> Result<&Schema, Failure> {
        self.domain.get_or_init(|| self.schema(job, file)).as_ref().map_err(Failure::clone)
    }
}

impl RangeRoot {
    /// Fails if the option is given, for files that are not XML.
    pub(crate) fn refuse(&self) -> Result<(), Failure> {
        only_for_xml("--range-root", self.range_root.is_some())
    }

    pub(super) fn schema(
        &self,
        job: &Job,
        file: &Path,
        domain: &Schema,
    ) -> Result<Schema, Failure> {
        match &self.range_root {
            Some(root) => schema(file, job.dtd(file)?, Some(root), "--range-root"),
            None => second_schema(job, file, domain, "--range-root"),
        }
    }
}

impl All {
    /// Fails if the option is given, for files that are not XML.
    pub(crate) fn refuse(&self) -> Result<(), Failure> {
        only_for_xml("--all", self.all)
    }
}
