//! `treeshape lsi`

use std::path::PathBuf;

use serde_json::json;
use treeshape_decide::{Decide, Growth};
use treeshape_tree::syntax::spelled;
use treeshape_tree::{Count, Verdict};

use crate::answer::{Answer, Status};
use crate::caveats;
use crate::job::Session;
use crate::load::Context;

/// Is the size of the output linear in the size of the input?
///
/// If not, names the state or parameter that is copied without bound, and shows inputs that pump it.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  treeshape lsi suffixes.tt")]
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
            Ok(match loaded.pipeline.linear_size_increase(&job.budget)? {
                Verdict::Holds => caveats::yes(
                    job,
                    &loaded,
                    "the size of the output is linear in that of the input",
                    |all| all.linear_size_increase(&job.budget),
                )?,
                Verdict::Fails(growth) => unbounded(&growth),
            })
        })
    }
}

fn unbounded(growth: &Growth) -> Answer {
    let parameter = growth.parameter.map(|number| format!("parameter {number} of "));
    let (parameter, state) = (parameter.unwrap_or_default(), spelled(&growth.state));
    let (mut table, mut samples) = ("input size  output size  input".to_owned(), Vec::new());
    for sample in &growth.samples {
        let input = sample.input.to_string();
        let [read, written] = [sample.input.size(), sample.output_size].map(Count);
        table += &format!("\n{read:>10}  {written:>11}  {input}");
        let [read, written] = [read, written].map(Count::exact);
        samples.push(json!({"input": input, "input_size": read, "output_size": written}));
    }
    Answer::no(format!("{parameter}the state {state} is copied without bound"))
        .with_paragraph(&table)
        .with_witness("state", &*growth.state)
        .with_witness("parameter", growth.parameter)
        .with_witness("samples", samples)
}
