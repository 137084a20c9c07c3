//! Building and checking the Python package, with tools in a virtual environment under `target`.

use std::env::consts::DLL_SUFFIX;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use serde_json::Value;

use crate::verify::EVERYTHING;
use crate::workspace::{artifacts, cargo, command, files, none_of, read, root, run};

const MISSING: &str = "there is no Python 3.10 or later with venv on the PATH";
const PROBE: &str =
    "import ensurepip, sys; assert sys.version_info >= (3, 10); print(sys.executable, sys.version)";

const TOOLS: [&str; 5] = [
    "ruff format --check --quiet",
    "ruff check --quiet",
    "mypy --no-error-summary",
    "mypy.stubtest --concise treeshape._native",
    "pytest --quiet -p no:cacheprovider",
];

/// Why the package is not checked here. Under CI there is no excuse.
pub(crate) fn excuse() -> Option<&'static str> {
    (!is_ci() && interpreter().is_none()).then_some(MISSING)
}

pub(crate) fn check() -> Result<()> {
    let place = Place::with_tools()?;
    // maturin builds all crates again, since they get other features alone than in the workspace.
    if is_ci() {
        place.install()?
    } else {
        place.assemble(&quick_build()?)?
    }
    let failures = TOOLS.iter().filter_map(|tool| run(&mut place.module(tool)).err());
    none_of(&failures.map(|error| error.to_string()).collect::<Vec<_>>())
}

/// Writes the outputs that the notebook holds anew.
pub(crate) fn update() -> Result<()> {
    if let Some(excuse) = excuse() {
        eprintln!("skipped the notebook, because {excuse}");
        return Ok(());
    }
    let place = Place::with_tools()?;
    place.assemble(&quick_build()?)?;
    let mut test = place.module("pytest --quiet -p no:cacheprovider tests/test_notebook.py");
    run(test.env("UPDATE_NOTEBOOK", "1"))
}

/// Prints how much longer checks take from Python than from Rust.
pub(crate) fn bench(profile: &str) -> Result<()> {
    let place = Place::with_tools()?;
    let built =
        artifacts(&format!("--profile {profile} --package treeshape-python --lib --examples"))?;
    place.assemble(&built)?;
    let rust = built.iter().find_map(|artifact| artifact["executable"].as_str());
    run(place.python().arg("benches/checks.py").arg(rust.context("cargo built no example")?))
}

fn is_ci() -> bool {
    std::env::var_os("CI").is_some_and(|value| value == "true")
}

fn sources() -> PathBuf {
    root().join("crates/python")
}

/// The libraries as the other checks build them.
fn quick_build() -> Result<Vec<Value>> {
    artifacts(&format!("{EVERYTHING} --lib"))
}

/// The name of an interpreter that will do, and what tells it from others.
fn interpreter() -> Option<(&'static str, String)> {
    ["python3", "python"].into_iter().find_map(|name| {
        let output = Command::new(name).args(["-c", PROBE]).output().ok()?;
        output.status.success().then(|| (name, String::from_utf8_lossy(&output.stdout).into()))
    })
}

/// The folder with the virtual environment, the built package and the caches.
struct Place(PathBuf);

impl Place {
    /// Makes the environment, unless it is there for this interpreter and these tools.
    fn with_tools() -> Result<Self> {
        let (name, identity) = interpreter().context(MISSING)?;
        let metadata = read(&mut cargo("metadata --format-version 1 --no-deps"))?;
        let metadata: Value = serde_json::from_str(&metadata)?;
        let target = metadata["target_directory"].as_str().context("cargo names no target")?;
        let place = Self(Path::new(target).join("python"));
        let wanted = identity + &fs::read_to_string(sources().join("requirements-dev.txt"))?;
        let (venv, stamp) = (place.0.join("venv"), place.0.join("venv/made-for.txt"));
        if !fs::read_to_string(&stamp).is_ok_and(|made| made == wanted) {
            run(Command::new(name).args(["-m", "venv", "--clear"]).arg(venv))?;
            run(&mut place.module("pip install --quiet --requirement requirements-dev.txt"))?;
            fs::write(stamp, wanted)?;
        }
        Ok(place)
    }

    fn python(&self) -> Command {
        let program = if cfg!(windows) { "venv/Scripts/python.exe" } else { "venv/bin/python" };
        let mut python = command(self.0.join(program));
        python.current_dir(sources()).env("PYTHONPATH", self.0.join("built"));
        python.env("MYPY_CACHE_DIR", self.0.join("mypy")).env("RUFF_NO_CACHE", "true");
        python
    }

    /// `python -m` with these arguments, which are separated by spaces.
    fn module(&self, arguments: &str) -> Command {
        let mut python = self.python();
        python.arg("-m").args(arguments.split(' '));
        python
    }

    /// The folder from which the package is imported, emptied.
    fn cleared(&self) -> Result<PathBuf> {
        let built = self.0.join("built");
        if built.exists() {
            fs::remove_dir_all(&built)?;
        }
        Ok(built)
    }

    /// Builds and installs the package as its users do, but for the profile.
    fn install(&self) -> Result<()> {
        let mut pip = self.module("pip install --quiet . --target");
        run(pip.arg(self.cleared()?).env("MATURIN_PEP517_ARGS", "--profile dev --locked"))
    }

    /// Puts the Python files beside the extension that cargo built, as a wheel has them.
    fn assemble(&self, artifacts: &[Value]) -> Result<()> {
        let package = self.cleared()?.join("treeshape");
        fs::create_dir_all(&package)?;
        for ending in [".py", ".pyi", ".typed"] {
            for file in files("crates/python/python/treeshape", ending)? {
                fs::copy(&file, package.join(file.file_name().context("a file has a name")?))?;
            }
        }
        let ours = artifacts.iter().filter(|it| it["target"]["name"] == "treeshape_python");
        let mut made = ours.filter_map(|it| it["filenames"].as_array()).flatten();
        let library = made.find_map(|file| file.as_str().filter(|it| it.ends_with(DLL_SUFFIX)));
        let name = if cfg!(windows) { "_native.pyd" } else { "_native.abi3.so" };
        fs::copy(library.context("cargo built no extension")?, package.join(name))?;
        Ok(())
    }
}
