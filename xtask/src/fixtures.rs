//! Holding the binary against the answers that the fixtures state.
//!
//! A fixture states them in comments: `// check: yes`, `// functional: no`, `// lsi: yes`,
//! `// equiv OTHER.tt: yes`. Where `check` is yes, each normal form must itself be shape preserving
//! and equivalent to the fixture, unless `// normalize: skip` says that it is too large.

use std::ffi::OsStr;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;

use crate::verify::EVERYTHING;
use crate::workspace::{binary, files, none_of, relative};

pub(crate) fn check() -> Result<()> {
    let (binary, scratch) = (binary(EVERYTHING)?, tempfile::tempdir()?);
    let mut problems = Vec::new();
    for file in files("fixtures", ".tt")? {
        let fixture = Fixture { binary: &binary, file: &file };
        if let Err(error) = fixture.check(&scratch.path().join("normal.tt")) {
            problems.push(format!("{}: {error:#}", relative(&file)));
        }
    }
    none_of(&problems)
}

struct Fixture<'a> {
    binary: &'a Path,
    file: &'a Path,
}

impl Fixture<'_> {
    fn check(&self, normal: &Path) -> Result<()> {
        let text = fs::read_to_string(self.file)?;
        let claims: Vec<_> = text.lines().filter_map(claim).collect();
        ensure!(!claims.is_empty(), "it states no answer");
        for &(question, answer) in &claims {
            match question.split_once(' ') {
                None => self.expect(answer, question, &[self.file.as_ref()])?,
                Some((question, other)) => {
                    let other = self.file.with_file_name(other);
                    self.expect(answer, question, &[self.file.as_ref(), other.as_ref()])?;
                }
            }
        }
        if !claims.contains(&("check", "yes")) || text.contains("// normalize: skip") {
            return Ok(());
        }
        let (_, info) = self.ask("info", &[self.file.as_ref()])?;
        let kinds = info["stages"].as_array().into_iter().flatten().map(|it| it["kind"].as_str());
        let has_mtt = kinds.flatten().any(|kind| kind.ends_with("mtt"));
        let forms = if has_mtt { &["one-to-one"][..] } else { &["linear", "relabeling"] };
        forms.iter().try_for_each(|form| {
            let arguments = [
                self.file.as_ref(),
                "--to".as_ref(),
                form.as_ref(),
                "-o".as_ref(),
                normal.as_ref(),
            ];
            self.expect("yes", "normalize", &arguments)
                .and_then(|()| self.expect("yes", "check", &[normal.as_ref()]))
                .and_then(|()| self.expect("yes", "equiv", &[self.file.as_ref(), normal.as_ref()]))
                .with_context(|| format!("its {form} form"))
        })
    }

    fn expect(&self, verdict: &str, command: &str, arguments: &[&OsStr]) -> Result<()> {
        let (status, answer) = self.ask(command, arguments)?;
        ensure!(answer["verdict"] == verdict, "{command} should say {verdict}, but said {answer}");
        ensure!(status == Some((verdict == "no").into()), "{command} ended with status {status:?}");
        Ok(())
    }

    fn ask(&self, command: &str, arguments: &[&OsStr]) -> Result<(Option<i32>, Value)> {
        let options = [command, "--json", "--timeout", "120"];
        let output = Command::new(self.binary).args(options).args(arguments).output()?;
        match serde_json::from_slice(&output.stdout) {
            Ok(answer) => Ok((output.status.code(), answer)),
            Err(_) => {
                bail!("{command} gave no answer: {}", String::from_utf8_lossy(&output.stderr))
            }
        }
    }
}

/// The question and answer that a line states.
fn claim(line: &str) -> Option<(&str, &str)> {
    let (question, answer) = line.strip_prefix("// ")?.split_once(": ")?;
    let is_question =
        ["check", "functional", "lsi"].contains(&question) || question.starts_with("equiv ");
    is_question.then_some((question, answer))
}
