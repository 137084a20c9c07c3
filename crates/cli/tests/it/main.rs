//! The binary, as a user runs it.

mod answers;
mod converting;
mod files;
mod limits;
mod meaning;
mod pipelines;
mod running;
mod shortcuts;
mod writing;
mod xml;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

const IDENTITY: &str = "q(f(x1, x2)) -> f(q(x1), q(x2))\nq(a(x)) -> a(q(x))\nq(e) -> e\n";
const MIRROR: &str = "q(f(x1, x2)) -> f(q(x2), q(x1))\nq(a(x)) -> a(q(x))\nq(e) -> e\n";
const GUESS: &str = "q(a(x)) -> a(q(x))\nq(a(x)) -> b(q(x))\nq(e) -> e\n";
/// An automaton for the trees without `f`.
const WORDS: &str = "Final States w\nTransitions\ne -> w\na(w) -> w\n";

/// A folder to work in, with the files above.
struct Desk(tempfile::TempDir);

/// What a command did.
#[derive(Debug, PartialEq, Eq)]
struct Outcome {
    status: i32,
    out: String,
    err: String,
}

impl Desk {
    fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        let files =
            [("id.tt", IDENTITY), ("mirror.tt", MIRROR), ("guess.tt", GUESS), ("words.tmb", WORDS)];
        files.iter().for_each(|(name, text)| desk.put(name, text));
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn put(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    fn get(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Copies a fixture here, under its file name.
    fn fetch(&self, fixture: &str) {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures").join(fixture);
        fs::copy(&path, self.0.path().join(path.file_name().unwrap())).unwrap();
    }

    fn names(&self) -> Vec<std::ffi::OsString> {
        let mut names: Vec<_> =
            self.0.path().read_dir().unwrap().map(|it| it.unwrap().file_name()).collect();
        names.sort();
        names
    }

    /// The command with these arguments, which are separated by spaces, and all streams piped.
    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_treeshape"));
        command.args(arguments.split(' ')).current_dir(&self.0);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn run(&self, arguments: &str) -> Outcome {
        self.feed(arguments, "")
    }

    fn feed(&self, arguments: &str, input: &str) -> Outcome {
        let mut child = self.command(arguments).spawn().unwrap();
        // A command that fails early does not read its input.
        let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        child.wait_with_output().unwrap().into()
    }

    /// The commands with what they print and their statuses, for a snapshot.
    fn transcript(&self, commands: &[&str]) -> String {
        let entry = |command: &&str| {
            let Outcome { status, out, err } = self.run(command);
            let err: String =
                err.lines().map(|line| format!("! {line}").trim_end().to_owned() + "\n").collect();
            format!("$ treeshape {command}\n{out}{err}[{status}]\n\n")
        };
        commands.iter().map(entry).collect()
    }
}

impl From<std::process::Output> for Outcome {
    fn from(output: std::process::Output) -> Self {
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { status: output.status.code().expect("no signal"), out, err }
    }
}

impl Outcome {
    fn json(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    fn verdicts(&self) -> Vec<Value> {
        self.json().iter().map(|answer| answer["verdict"].clone()).collect()
    }
}

/// A shape-preserving transducer with `2^count` state sets.
fn state_sets(count: usize) -> String {
    let list = |item: fn(usize) -> String| (0..count).map(item).collect::<Vec<_>>().join(", ");
    let (leaves, calls) = (list(|i| format!("z{i}:leaf")), list(|i| format!("even{i}(x)")));
    let mut text =
        format!("lookahead e -> leaf\nq(g(x, {leaves})) -> g(copy(x), {calls})\ncopy(e) -> e\n");
    for i in 0..count {
        text += &format!("copy(a{i}(x)) -> a{i}(copy(x))\neven{i}(e) -> e\n");
        for j in 0..count {
            let [even, odd] = if i == j { ["odd", "even"] } else { ["even", "odd"] };
            text += &format!("even{i}(a{j}(x)) -> {even}{i}(x)\nodd{i}(a{j}(x)) -> {odd}{i}(x)\n");
        }
    }
    text
}

fn word(length: usize) -> String {
    format!("{}e{}", "a(".repeat(length), ")".repeat(length))
}
