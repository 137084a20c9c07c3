//! `treeshape functional`

use std::path::PathBuf;

use treeshape_decide::{Decide, TwoOutputs};
use treeshape_tree::Verdict;

use crate::answer::{Answer, Status};
use crate::caveats;
use crate::job::Session;
use crate::load::Context;

/// Has every input at most one output?
///
/// If not, shows an input and two of its outputs.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  treeshape functional guess.tt")]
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
            Ok(match loaded.pipeline.functionality(&job.budget)? {
                Verdict::Holds => {
                    caveats::yes(job, &loaded, "every input has at most one output", |all| {
                        all.functionality(&job.budget)
                    })?
                }
                Verdict::Fails(TwoOutputs { input, outputs, .. }) => {
                    let terms = outputs.map(|output| output.to_string());
                    Answer::no("this input has two outputs")
                        .with_tree("input", &input)
                        .with_row("output", &terms[0])
                        .with_row("output", &terms[1])
                        .with_witness("outputs", terms)
                }
            })
        })
    }
}
