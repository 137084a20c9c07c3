//! Running the tests, and keeping their insta snapshots in step with them.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use anyhow::Result;

use crate::verify::EVERYTHING;
use crate::workspace::{cargo, files, none_of, relative, run};

pub(crate) fn check() -> Result<()> {
    let problem =
        |file: &PathBuf| format!("no test uses {}; run `cargo xtask snapshots`", relative(file));
    none_of(&test("no")?.iter().map(problem).collect::<Vec<_>>())
}

pub(crate) fn update() -> Result<()> {
    for file in test("always")?.into_iter().chain(files("crates", ".snap.new")?) {
        eprintln!("removing {}", relative(&file));
        fs::remove_file(file)?;
    }
    Ok(())
}

/// Runs all tests with this `INSTA_UPDATE`, and gives the snapshots that none of them used.
fn test(update: &str) -> Result<Vec<PathBuf>> {
    let log = tempfile::NamedTempFile::new()?;
    run(cargo(&format!("test --quiet --no-fail-fast {EVERYTHING}"))
        .env("INSTA_UPDATE", update)
        .env("INSTA_SNAPSHOT_REFERENCES_FILE", log.path()))?;
    let log = fs::read_to_string(log)?;
    let used: BTreeSet<_> = log.lines().filter_map(|file| fs::canonicalize(file).ok()).collect();
    let mut snapshots = files("crates", ".snap")?;
    snapshots.retain(|file| fs::canonicalize(file).is_ok_and(|file| !used.contains(&file)));
    Ok(snapshots)
}
