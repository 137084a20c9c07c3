//! `treeshape check`

use std::path::PathBuf;

use treeshape_decide::Decide;
use treeshape_tree::Verdict;

use crate::answer::{Answer, Status};
use crate::job::Session;
use crate::load::Context;
use crate::witness;

/// Does every output have the shape of its input?
///
/// If not, shows an input, one of its outputs, and the first path at which they differ.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  treeshape check swap.tt
  treeshape check --json --domain lists.tmb *.tt")]
pub(crate) struct Arguments {
    /// The transducers, each checked on its own
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    context: Context,
}

impl Arguments {
    pub(crate) fn run(&self, session: &Session) -> Status {
        session.ask_each(&self.files, |job, file| {
            let loaded = job.transducer(file, &self.context)?;
            Ok(match loaded.pipeline.shape_preservation(&job.budget)? {
                Verdict::Holds => Answer::yes("every output has the shape of its input"),
                Verdict::Fails(found) => witness::shape(&found, &loaded),
            })
        })
    }
}
