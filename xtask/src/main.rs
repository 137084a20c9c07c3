//! The checks, snapshots and benchmarks of the workspace.

mod fixtures;
mod layers;
mod manual;
mod snapshots;
mod verify;
mod workspace;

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
    /// Write the snapshots, and the output shown in the manual, anew
    Snapshots,
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Verify { only } => verify::run(&only),
        Task::Snapshots => snapshots::update().and_then(|()| manual::update()),
    }
}
