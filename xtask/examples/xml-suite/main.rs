//! Holds the readers and the validator of the XML crate against the W3C's XML Test Suite.
//!
//! It is an example so that the other tasks start without building the product.

mod canonical;
mod catalog;
mod judge;
#[path = "../common/printed.rs"]
mod printed;
mod prolog;
mod unchecked;

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::Parser;

use self::judge::Outcome;

/// Hold the readers and the validator against the W3C's XML Test Suite
#[derive(Parser)]
#[command(bin_name = "cargo xtask xml-suite")]
struct Options {
    /// The folder that holds the suite's `xmlconf.xml`
    folder: PathBuf,
    /// Print the outcome of every test, and not only the failures
    #[arg(long)]
    list: bool,
}

fn main() -> Result<()> {
    let options = Options::parse();
    let tests = catalog::read(&options.folder)?;
    // How many tests of each type have each outcome.
    let mut tally: BTreeMap<_, BTreeMap<_, usize>> = BTreeMap::new();
    let mut failed = 0;
    for test in &tests {
        let outcome = judge::outcome(test).with_context(|| format!("the test {}", test.id))?;
        let is_failure = matches!(outcome, Outcome::Failed(_));
        if is_failure || options.list {
            println!("{} ({}, {}): {outcome}", test.id, test.kind, test.file.display());
        }
        failed += usize::from(is_failure);
        *tally.entry(outcome.class()).or_default().entry(test.kind).or_default() += 1;
    }
    println!("| Outcome | not-wf | valid | invalid | error |\n{}|", "| --- ".repeat(5));
    for (class, counts) in &tally {
        let counts = catalog::KINDS.map(|kind| counts.get(&kind).unwrap_or(&0).to_string());
        println!("| {class} | {} |", counts.join(" | "));
    }
    println!("{} tests in all", tests.len());
    ensure!(failed == 0, "{failed} tests fail");
    Ok(())
}
