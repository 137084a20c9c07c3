//! The workspace's files, and running cargo in it.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

/// The folder with the workspace's manifest.
pub(crate) fn root() -> PathBuf {
    // `cargo run` sets the variable too, and is right even if the checkout has moved since the build.
    let here = std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or(env!("CARGO_MANIFEST_DIR").into());
    Path::new(&here).parent().map(Path::to_owned).unwrap_or_default()
}

/// Cargo with these arguments, which are separated by spaces.
pub(crate) fn cargo(arguments: &str) -> Command {
    let mut cargo = command(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.args(arguments.split(' ')).current_dir(root());
    cargo
}

/// A program that is cargo, or may start it.
pub(crate) fn command(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(program);
    // What `cargo run` set for this program would make the build scripts of others run again.
    let inherited = std::env::vars_os().filter_map(|(name, _)| name.into_string().ok());
    for name in inherited
        .filter(|name| name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_"))
    {
        command.env_remove(name);
    }
    command
}

/// Runs a command that must succeed.
pub(crate) fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot run {}", shown(command)))?;
    ensure!(status.success(), "`{}` failed", shown(command));
    Ok(())
}

/// Runs a command that must succeed, and gives its standard output.
pub(crate) fn read(command: &mut Command) -> Result<String> {
    let output = command.stderr(Stdio::inherit()).output();
    let output = output.with_context(|| format!("cannot run {}", shown(command)))?;
    ensure!(output.status.success(), "`{}` failed", shown(command));
    Ok(String::from_utf8(output.stdout)?)
}

fn shown(command: &Command) -> String {
    let program = Path::new(command.get_program()).file_name().into_iter();
    program
        .chain(command.get_args())
        .map(|word| word.to_string_lossy())
        .collect::<Vec<_>>()
        .join(" ")
}

/// Builds with these options of cargo, and gives its messages about what it made.
pub(crate) fn artifacts(options: &str) -> Result<Vec<Value>> {
    let build = format!("build --quiet --message-format json-render-diagnostics {options}");
    let messages = read(&mut cargo(&build))?;
    Ok(messages.lines().filter_map(|line| serde_json::from_str(line).ok()).collect())
}

/// Builds the `treeshape` binary with these options of cargo, and gives its path.
pub(crate) fn binary(options: &str) -> Result<PathBuf> {
    let built = artifacts(&format!("--bin treeshape {options}"))?;
    let path = built.iter().find_map(|message| message["executable"].as_str().map(PathBuf::from));
    path.context("cargo built no binary")
}

/// The files at or below a path of the workspace whose names end so, in order.
pub(crate) fn files(path: &str, ending: &str) -> Result<Vec<PathBuf>> {
    let walk = walkdir::WalkDir::new(root().join(path)).sort_by_file_name().into_iter();
    let mut files = Vec::new();
    for entry in walk.filter_entry(|entry| entry.file_name() != "target") {
        let entry = entry?;
        if entry.file_type().is_file() && entry.file_name().to_string_lossy().ends_with(ending) {
            files.push(entry.into_path());
        }
    }
    Ok(files)
}

/// A path as seen from the root.
pub(crate) fn relative(path: &Path) -> std::path::Display<'_> {
    path.strip_prefix(root()).unwrap_or(path).display()
}

/// Fails with all of the problems, if there are any.
pub(crate) fn none_of(problems: &[String]) -> Result<()> {
    ensure!(problems.is_empty(), "{}", problems.join("\n"));
    Ok(())
}
