//! `treeshape equiv`

use std::path::PathBuf;

use treeshape_decide::{Difference, Side};
use treeshape_mtt::Pipeline;
use treeshape_normalize::equivalence;
use treeshape_tree::Verdict;

use crate::answer::{Answer, Status};
use crate::caveats;
use crate::job::Session;
use crate::load::Context;

/// Do two transducers realize the same translation?
///
/// If not, shows an input and an output that only one of them gives. --domain and --then apply to both.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  treeshape equiv sort.tt sort-accumulating.tt")]
pub(crate) struct Arguments {
    /// The left transducer
    #[arg(value_name = "A")]
    left: PathBuf,
    /// The right transducer
    #[arg(value_name = "B")]
    right: PathBuf,
    #[command(flatten)]
    context: Context,
}

impl Arguments {
    pub(crate) fn run(&self, session: &Session) -> Status {
        session.ask(&self.left, |job| {
            let left = job.transducer(&self.left, &self.context)?;
            let right = job.transducer(&self.right, &self.context)?;
            let other = self.right.display();
            let answer = match equivalence(&left.pipeline, &right.pipeline, &job.budget)? {
                Verdict::Holds => {
                    let yes = Answer::yes(format!("it realizes the same translation as {other}"));
                    let sides = [left.pipeline, right.pipeline];
                    let gap_of = |side| caveats::open_gap(job, side).transpose();
                    match sides.iter().find_map(gap_of).transpose()? {
                        Some(gap) => {
                            let [left, right] = sides.map(Pipeline::over_all_symbols);
                            caveats::unless_small(
                                yes,
                                gap,
                                equivalence(&left, &right, &job.budget),
                            )?
                        }
                        None => yes,
                    }
                }
                Verdict::Fails(Difference { input, output, side, .. }) => {
                    let giver = if side == Side::Left { &self.left } else { &self.right };
                    Answer::no(format!("it differs from {other}"))
                        .with_tree("input", &input)
                        .with_tree("output", &output)
                        .with_row(
                            "side",
                            format!("{side}: only {} gives this output", giver.display()),
                        )
                        .with_witness("side", side.to_string())
                }
            };
            Ok(answer.with("other", other.to_string()))
        })
    }
}
