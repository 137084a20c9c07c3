//! `treeshape normalize`

use std::path::PathBuf;

use treeshape_decide::Unknown;
use treeshape_normalize::{
    NormalizeError, deterministic_relabeling, linear, one_to_one, relabeling,
};
use treeshape_top::Transducer;

use crate::answer::{Answer, Failure, Status};
use crate::job::Session;
use crate::load::{Context, Loaded};
use crate::output::Destination;
use crate::{caveats, witness};

/// Print an equivalent transducer that keeps the shape by its very form
///
/// Of a transducer that is not shape preserving, it shows the counterexample and prints no file.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  treeshape normalize m0.tt
  treeshape normalize sort.tt --to one-to-one -o sort-normal.tt")]
pub(crate) struct Arguments {
    /// The transducer
    file: PathBuf,
    /// The normal form [default: one-to-one if a stage is an mtt, else relabeling]
    #[arg(long, value_name = "FORM")]
    to: Option<Form>,
    /// Print a deterministic top-down relabeling, or say why there is none
    #[arg(long)]
    deterministic: bool,
    /// Print the relabeling as a bottom-up transducer
    #[arg(long, conflicts_with = "deterministic")]
    bottom_up: bool,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    context: Context,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Form {
    /// A top-down transducer whose rules use each input variable exactly once
    Linear,
    /// A top-down transducer whose rules only change the label
    Relabeling,
    /// A relabeling, then an mtt in which each input node makes exactly one output node
    OneToOne,
}

impl Arguments {
    pub(crate) fn run(&self, session: &Session) -> Status {
        session.make(&self.file, |job| {
            let only_relabeling = self.deterministic || self.bottom_up;
            if only_relabeling && self.to.is_some_and(|form| form != Form::Relabeling) {
                return Err(Failure::wrong(
                    "--deterministic and --bottom-up go only with --to relabeling",
                ));
            }
            let loaded = job.transducer(&self.file, &self.context)?;
            caveats::note_gap(job, &loaded.pipeline, false)?;
            let (source, budget, to) = (&loaded.pipeline, &job.budget, &self.destination);
            let has_mtt = source.views().iter().any(|stage| stage.kind().is_macro());
            let default =
                if has_mtt && !only_relabeling { Form::OneToOne } else { Form::Relabeling };
            let printed = match self.to.unwrap_or(default) {
                Form::Linear => linear(source, budget).map(|it| job.print_transducer(to, &it)),
                Form::OneToOne => {
                    one_to_one(source, budget).map(|it| job.print_transducer(to, &it))
                }
                Form::Relabeling if self.deterministic => {
                    deterministic_relabeling(source, budget).map(|it| job.print_transducer(to, &it))
                }
                Form::Relabeling if self.bottom_up => relabeling(source, budget)
                    .map(|it| job.print_transducer(to, &it.to_bottom_up())),
                Form::Relabeling => {
                    relabeling(source, budget).map(|it| job.print_transducer(to, &it))
                }
            };
            printed.unwrap_or_else(|error| refusal(error, &loaded))
        })
    }
}

/// The answer when there is no such form.
pub(super) fn refusal(error: NormalizeError, loaded: &Loaded) -> Result<Answer, Failure> {
    match error {
        NormalizeError::NotShapePreserving(found) => Ok(witness::shape(&found, loaded)),
        NormalizeError::Unknown(unknown) => Err(unknown.into()),
        NormalizeError::NotComposable(_) => Err(Unknown::Undecided(error.to_string()).into()),
        other => Ok(Answer::no(&other).with("reason", other.to_string())),
    }
}
