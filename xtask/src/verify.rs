//! `cargo xtask verify`: everything that must hold before a change is merged.

use std::time::Instant;

use anyhow::{Result, ensure};
use clap::ValueEnum;

use crate::workspace::{cargo, run as execute};
use crate::{fixtures, layers, manual, python, snapshots};

/// The options with which tests and the binary are built, so that they share one build.
pub(crate) const EVERYTHING: &str = "--workspace --all-features --locked";

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Check {
    /// The code is as rustfmt leaves it
    Format,
    /// Crates depend strictly upward, and each builds alone
    Layers,
    /// Clippy has no warning
    Clippy,
    /// Tests and doc tests pass, and no snapshot has changed or lost its test
    Tests,
    /// Each fixture gives the answers that it states, and has normal forms that are equivalent to it
    Fixtures,
    /// The commands in the manual print what it shows, and its links lead somewhere
    Manual,
    /// The documentation builds without a warning
    Docs,
    /// The Python package passes ruff, mypy, stubtest and its tests
    Python,
}

impl Check {
    fn run(self) -> Result<()> {
        match self {
            Self::Format => execute(&mut cargo("fmt --all --check")),
            Self::Layers => layers::check(),
            Self::Clippy => execute(&mut cargo(&format!(
                "clippy --quiet {EVERYTHING} --all-targets -- -D warnings"
            ))),
            Self::Tests => snapshots::check(),
            Self::Fixtures => fixtures::check(),
            Self::Manual => manual::check(),
            Self::Docs => {
                let mut doc = cargo(&format!("doc --quiet {EVERYTHING} --no-deps"));
                execute(doc.env("RUSTDOCFLAGS", "-D warnings"))
            }
            Self::Python => python::check(),
        }
    }

    /// Why it is skipped on this machine, if it is.
    fn excuse(self) -> Option<&'static str> {
        (self == Self::Python).then(python::excuse)?
    }
}

/// Runs the checks named, or all. One that fails does not stop the others.
pub(crate) fn run(only: &[Check]) -> Result<()> {
    let mut failed = Vec::new();
    for check in Check::value_variants().iter().filter(|it| only.is_empty() || only.contains(it)) {
        let (name, start) = (format!("{check:?}").to_lowercase(), Instant::now());
        if let Some(excuse) = check.excuse() {
            eprintln!("{name}: skipped, because {excuse}");
            continue;
        }
        match check.run() {
            Ok(()) => eprintln!("{name}: ok in {:.1} s", start.elapsed().as_secs_f64()),
            Err(error) => {
                eprintln!("{error:#}\n{name}: FAILED");
                failed.push(name);
            }
        }
    }
    ensure!(
        failed.is_empty(),
        "not all checks passed; to repeat those that failed: cargo xtask verify {}",
        failed.join(" ")
    );
    Ok(())
}
