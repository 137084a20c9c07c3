//! `treeshape typecheck`

use std::path::PathBuf;

use treeshape_decide::{Decide, TypeWitness};
use treeshape_tree::Verdict;
use treeshape_xml::Kind;

use crate::answer::{Answer, Status};
use crate::job::Session;
use crate::load::Context;
use crate::xml::options::{All, RangeRoot, Root};
use crate::xml::stylesheets::Subject;
use crate::{caveats, witness};

/// Is every output accepted by an automaton, or valid in a DTD?
///
/// If not, shows an input with an output that the automaton rejects. For an XSLT stylesheet,
/// --domain and --range are DTDs, and a no shows a document, the rule that its output breaks, and
/// the templates that wrote it.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  treeshape typecheck double.tt --domain words.tmb --range even-words.tmb
  treeshape typecheck migrate.xsl --domain old.dtd --range new.dtd --root book --all")]
pub(crate) struct Arguments {
    /// The transducer or stylesheet
    file: PathBuf,
    /// The outputs that are allowed; for a stylesheet, a DTD
    #[arg(long, value_name = "AUTOMATON")]
    range: PathBuf,
    #[command(flatten)]
    context: Context,
    #[command(flatten)]
    root: Root,
    #[command(flatten)]
    range_root: RangeRoot,
    #[command(flatten)]
    all: All,
}

impl Arguments {
    pub(crate) fn run(&self, session: &Session) -> Status {
        session.ask(&self.file, |job| {
            if job.holds(&self.file, Kind::Stylesheet)? {
                let subject = Subject::load(job, &self.file, &self.context, &self.root)?;
                return subject.typecheck(&self.range, &self.range_root, &self.all);
            }
            let loaded = job.transducer(&self.file, &self.context)?;
            let (range, name) = (job.automaton(&self.range)?, self.range.display());
            self.root.refuse().and(self.range_root.refuse()).and(self.all.refuse())?;
            Ok(match loaded.pipeline.typecheck(&range, &job.budget)? {
                Verdict::Holds => {
                    caveats::yes(job, &loaded, &format!("{name} accepts every output"), |all| {
                        all.typecheck(&range, &job.budget)
                    })?
                }
                Verdict::Fails(TypeWitness { input, output, between, .. }) => {
                    let answer = Answer::no(format!("{name} rejects this output"));
                    witness::translation(answer, &input, &between, &output)
                }
            })
        })
    }
}
