//! Runs Xalan's conformance tests through the interpreter, puts each in a class, and holds the laws
//! of the model on it.
//!
//! It is an example so that the other tasks start without building the product.

mod domain;
mod judge;
mod laws;
#[path = "../common/printed.rs"]
mod printed;
mod tree;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::Parser;
use walkdir::WalkDir;

use self::judge::{Class, Outcome, Test};
use self::laws::Law;

/// Run Xalan's conformance tests through the XSLT interpreter and the laws of the model
#[derive(Parser)]
#[command(bin_name = "cargo xtask xslt-suite")]
struct Options {
    /// The folder `tests` of apache/xalan-test, which holds `conf` and `conf-gold`
    folder: PathBuf,
    /// Also print the class of each test
    #[arg(long)]
    list: bool,
}

fn main() -> Result<()> {
    let options = Options::parse();
    let tests = tests_in(&options.folder)?;
    ensure!(!tests.is_empty(), "{} holds no tests", options.folder.display());
    let mut tally = BTreeMap::<Class, BTreeMap<String, usize>>::new();
    let mut failed = 0;
    for test in &tests {
        let Outcome { class, reason, detail } = test.outcome()?;
        if options.list || class == Class::Fails {
            println!("{}: {class}: {reason}: {detail}", test.name);
        }
        failed += usize::from(class == Class::Fails);
        *tally.entry(class).or_default().entry(reason).or_default() += 1;
    }
    println!("| Class | Reason | Tests |\n| --- | --- | --- |");
    for (class, reasons) in &tally {
        println!("| {class} | | {} |", reasons.values().sum::<usize>());
        for (reason, count) in reasons.iter().filter(|(reason, _)| !reason.is_empty()) {
            println!("| | {reason} | {count} |");
        }
    }
    println!("| All | | {} |", tests.len());
    let broken = hold_laws(&tests, options.list)?;
    ensure!(failed + broken == 0, "{failed} tests fail, and {broken} break a law");
    Ok(())
}

/// Prints how the models contain the runs, and returns how many tests break a law.
fn hold_laws(tests: &[Test], lists: bool) -> Result<usize> {
    let mut tally = BTreeMap::<Law, usize>::new();
    let mut broken = 0;
    for test in tests {
        let Some(law) = test.law()? else { continue };
        if let Law::Broken(breach) = &law {
            println!("{}: {breach}", test.name);
            broken += 1;
            continue;
        } else if lists {
            println!("{}: {law:?}", test.name);
        }
        *tally.entry(law).or_default() += 1;
    }
    println!("\n| Laws | Tests |\n| --- | --- |");
    tally.iter().for_each(|(law, count)| println!("| {law:?} | {count} |"));
    println!("| Broken | {broken} |");
    let too_large = tally.get(&Law::TooLarge).copied().unwrap_or(0);
    ensure!(too_large * 10 <= tally.values().sum(), "the laws were held on too few tests");
    Ok(broken)
}

/// Each expected output is a test, and so is each stylesheet with a document of its name. The other
/// stylesheets are modules of those.
fn tests_in(folder: &Path) -> Result<Vec<Test>> {
    let sources = folder.join("conf");
    let outputs = folder.join("conf-gold");
    let mut stems = stems_in(&outputs, "out")?;
    let documents = stems_in(&sources, "xml")?;
    stems.extend(stems_in(&sources, "xsl")?.intersection(&documents).cloned());
    let test = |stem: PathBuf| Test {
        name: stem.iter().map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/"),
        stylesheet: sources.join(&stem).with_extension("xsl"),
        input: sources.join(&stem).with_extension("xml"),
        expected: outputs.join(&stem).with_extension("out"),
    };
    Ok(stems.into_iter().map(test).collect())
}

/// The files below a folder that have an extension, without the folder and the extension.
fn stems_in(folder: &Path, extension: &str) -> Result<BTreeSet<PathBuf>> {
    let mut stems = BTreeSet::new();
    for entry in WalkDir::new(folder) {
        let path = entry?.into_path();
        if path.extension().is_some_and(|it| it == extension) {
            stems.insert(path.strip_prefix(folder)?.with_extension(""));
        }
    }
    Ok(stems)
}
