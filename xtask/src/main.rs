//! The checks, snapshots and benchmarks of the workspace.

mod bench;
mod fixtures;
mod layers;
mod manual;
mod python;
mod snapshots;
mod verify;
mod workload;
mod workspace;

use std::io::{BufWriter, Write};
use std::process::ExitCode;

use clap::Parser;

/// The checks, snapshots and benchmarks of the workspace.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run every check, or only those named
    Verify {
        /// The checks to run
        only: Vec<verify::Check>,
    },
    /// Write the snapshots, and the output shown in the manual and the notebook, anew
    Snapshots {
        /// Only the manual, which needs no tests to be run
        #[arg(long)]
        manual: bool,
    },
    /// Measure the release build, and print the tables of docs/performance.md
    Bench(bench::Options),
    /// Measure how much longer checks take from Python than from Rust
    BenchPython {
        /// The profile of cargo for both sides
        #[arg(long, default_value = "profiling")]
        profile: String,
    },
    /// Print an input of the benchmarks
    Workload {
        /// Its family
        name: workload::Workload,
        /// Its size
        size: usize,
    },
    /// Hold the XML questions against xsltproc and xmllint, on random cases
    #[command(disable_help_flag = true)]
    XmlPeers {
        /// See `--help`
        #[arg(allow_hyphen_values = true)]
        options: Vec<String>,
    },
    /// Hold the XML readers and the validator against the W3C's XML Test Suite
    #[command(disable_help_flag = true)]
    XmlSuite {
        /// See `--help`
        #[arg(allow_hyphen_values = true)]
        options: Vec<String>,
    },
    /// Run Xalan's conformance tests through the XSLT interpreter and the laws of the model
    #[command(disable_help_flag = true)]
    XsltSuite {
        /// See `--help`
        #[arg(allow_hyphen_values = true)]
        options: Vec<String>,
    },
}

fn main() -> ExitCode {
    let Err(error) = run(Task::parse()) else { return ExitCode::SUCCESS };
    eprintln!("error: {error:#}");
    ExitCode::FAILURE
}

fn run(task: Task) -> anyhow::Result<()> {
    match task {
        Task::Verify { only } => verify::run(&only),
        Task::Snapshots { manual: true } => manual::update(),
        Task::Snapshots { manual: false } => {
            snapshots::update().and_then(|()| manual::update()).and_then(|()| python::update())
        }
        Task::Bench(options) => bench::run(options),
        Task::BenchPython { profile } => python::bench(&profile),
        Task::XmlPeers { options } => run_example("xml-peers", &options),
        Task::XmlSuite { options } => run_example("xml-suite", &options),
        Task::XsltSuite { options } => run_example("xslt-suite", &options),
        Task::Workload { name, size } => {
            let mut out = BufWriter::new(std::io::stdout().lock());
            Ok(name.write(size, &mut out).and_then(|()| out.flush())?)
        }
    }
}

fn run_example(name: &str, options: &[String]) -> anyhow::Result<()> {
    let command = format!("run --quiet --package xtask --example {name} --");
    workspace::run(workspace::cargo(&command).args(options))
}
