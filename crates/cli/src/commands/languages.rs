//! `treeshape domain`, `treeshape preimage` and `treeshape range`

use std::path::PathBuf;

use treeshape_automata::Automaton;
use treeshape_decide::Decide;
use treeshape_mtt::Pipeline;

use crate::answer::{Failure, Status};
use crate::caveats;
use crate::job::{Job, Session};
use crate::load::Context;
use crate::output::Destination;

/// Print an automaton for the inputs that have an output
#[derive(clap::Args)]
#[command(after_help = "Example:\n  treeshape domain m0.tt")]
pub(crate) struct Domain {
    #[command(flatten)]
    subject: Subject,
}

/// Print an automaton for the inputs that have an output which another accepts
#[derive(clap::Args)]
#[command(after_help = "Example:\n  treeshape preimage halve.tt --range even-words.tmb")]
pub(crate) struct Preimage {
    #[command(flatten)]
    subject: Subject,
    /// The outputs of interest
    #[arg(long, value_name = "AUTOMATON")]
    range: PathBuf,
}

/// Print an automaton for the outputs of a linear transducer
///
/// The outputs of a transducer that copies, or that has parameters, need not be regular.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  treeshape range double.tt --domain words.tmb")]
pub(crate) struct Range {
    #[command(flatten)]
    subject: Subject,
}

#[derive(clap::Args)]
struct Subject {
    /// The transducer
    file: PathBuf,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    context: Context,
}

impl Subject {
    fn print(
        &self,
        session: &Session,
        lists_inputs: bool,
        language: impl FnOnce(&Job, &Pipeline) -> Result<Automaton, Failure>,
    ) -> Status {
        session.make(&self.file, |job| {
            let pipeline = job.transducer(&self.file, &self.context)?.pipeline;
            caveats::note_gap(job, &pipeline, lists_inputs)?;
            job.print_automaton(&self.destination, &language(job, &pipeline)?)
        })
    }
}

impl Domain {
    pub(crate) fn run(&self, session: &Session) -> Status {
        self.subject.print(session, true, |job, pipeline| Ok(pipeline.domain(&job.budget)?))
    }
}

impl Preimage {
    pub(crate) fn run(&self, session: &Session) -> Status {
        self.subject.print(session, true, |job, pipeline| {
            Ok(pipeline.preimage(&job.automaton(&self.range)?, &job.budget)?)
        })
    }
}

impl Range {
    pub(crate) fn run(&self, session: &Session) -> Status {
        self.subject.print(session, false, |job, pipeline| Ok(pipeline.range(&job.budget)?))
    }
}
