//! Keeping the manual true.
//!
//! In a code block marked `console`, a line that starts with `$ ` is a command, and the lines up to
//! the next one are what it prints on both streams. A line `...` stands for any lines. A command is
//! `treeshape`, `cat FILE` or `echo`, or several of them joined by `|`, or `echo $?`. Each page runs
//! in a folder of its own that has a copy of `fixtures`.

use std::fs;
use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail};

use crate::verify::EVERYTHING;
use crate::workspace::{binary, files, none_of, relative, root};

pub(crate) fn check() -> Result<()> {
    let (binary, mut problems) = (binary(EVERYTHING)?, Vec::new());
    for page in pages()? {
        let text = fs::read_to_string(&page)?;
        let (_, stale) = replay(&text, &binary).with_context(|| relative(&page).to_string())?;
        let dead = links(&text).filter(|link| !page.with_file_name(link).exists());
        let found =
            stale.into_iter().chain(dead.map(|link| format!(" the link to {link} is dead")));
        problems.extend(found.map(|problem| format!("{}:{problem}", relative(&page))));
    }
    none_of(&problems)
}

pub(crate) fn update() -> Result<()> {
    let binary = binary(EVERYTHING)?;
    for page in pages()? {
        let replayed = replay(&fs::read_to_string(&page)?, &binary);
        let (text, stale) = replayed.with_context(|| relative(&page).to_string())?;
        if !stale.is_empty() {
            eprintln!("updating {}", relative(&page));
            fs::write(page, text)?;
        }
    }
    Ok(())
}

fn pages() -> Result<Vec<PathBuf>> {
    let places = ["README.md", "docs", "crates", "fixtures"];
    Ok(places.iter().map(|place| files(place, ".md")).collect::<Result<Vec<_>>>()?.concat())
}

/// The files that a page links to.
fn links(text: &str) -> impl Iterator<Item = &str> {
    let prose = text.split("```").step_by(2).flat_map(|part| part.split('`').step_by(2));
    let targets = prose.flat_map(|part| part.split("](").skip(1));
    let files = targets.filter_map(|rest| rest.split([')', '#']).next());
    files.filter(|file| !file.is_empty() && !file.contains(':'))
}

/// The page with the true output of each command, and a report on each that it showed otherwise.
fn replay(text: &str, binary: &Path) -> Result<(String, Vec<String>)> {
    let (mut page, mut stale) = (String::new(), Vec::new());
    let (mut shell, mut in_console) = (None, false);
    let mut lines = text.lines().zip(1..).peekable();
    while let Some((line, number)) = lines.next() {
        page.extend([line, "\n"]);
        if line.starts_with("```") {
            in_console = line == "```console";
        }
        let Some(command) = line.strip_prefix("$ ").filter(|_| in_console) else { continue };
        let is_output =
            |(line, _): &(&str, usize)| !line.starts_with("$ ") && !line.starts_with("```");
        let shown: Vec<_> = std::iter::from_fn(|| Some(lines.next_if(is_output)?.0)).collect();
        let shell = match &mut shell {
            Some(shell) => shell,
            None => shell.insert(Shell::new(binary)?),
        };
        let output = shell.run(command).with_context(|| format!("line {number}"))?;
        let printed: Vec<_> = output.trim_end().lines().map(str::trim_end).collect();
        let agrees = matches(&shown, &printed);
        if !agrees {
            stale.push(format!("{number}: `{command}` now prints\n{output}"));
        }
        page.extend(if agrees { shown } else { printed }.into_iter().flat_map(|line| [line, "\n"]));
    }
    Ok((page, stale))
}

fn matches(shown: &[&str], printed: &[&str]) -> bool {
    match (shown, printed) {
        (["...", rest @ ..], _) => (0..=printed.len()).any(|skip| matches(rest, &printed[skip..])),
        ([line, rest @ ..], [same, more @ ..]) => line == same && matches(rest, more),
        (_, []) => shown.iter().all(|line| line.is_empty()),
        ([], _) => false,
    }
}

/// As much of a shell as the manual needs, the same on every system.
struct Shell<'a> {
    binary: &'a Path,
    folder: tempfile::TempDir,
    status: i32,
}

impl<'a> Shell<'a> {
    fn new(binary: &'a Path) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        for file in files("fixtures", "")? {
            let copy = folder.path().join(file.strip_prefix(root())?);
            fs::create_dir_all(copy.parent().context("a fixture has a folder")?)?;
            fs::copy(file, copy)?;
        }
        Ok(Self { binary, folder, status: 0 })
    }

    fn run(&mut self, line: &str) -> Result<String> {
        let line = line.replace("cargo run --release --", "treeshape");
        let words = shlex::split(&line).context("a quote is not closed")?;
        let words: Vec<&str> = words.iter().map(String::as_str).collect();
        let mut piped = String::new();
        for command in words.split(|&word| word == "|") {
            piped = match command {
                ["echo", "$?"] => format!("{}\n", self.status),
                ["echo", words @ ..] => words.join(" ") + "\n",
                ["cat", file] => fs::read_to_string(self.folder.path().join(file))?,
                ["treeshape", arguments @ ..] => self.treeshape(arguments, &piped)?,
                _ => bail!("cannot run `{line}`; mark a block that is not to be run as `sh`"),
            };
        }
        Ok(piped)
    }

    fn treeshape(&mut self, arguments: &[&str], input: &str) -> Result<String> {
        let (mut stdin, mut output) = (tempfile::tempfile()?, tempfile::tempfile()?);
        stdin.write_all(input.as_bytes())?;
        stdin.rewind()?;
        let mut command = Command::new(self.binary);
        command.args(arguments).current_dir(&self.folder).stdin(stdin);
        let status = command.stdout(output.try_clone()?).stderr(output.try_clone()?).status()?;
        self.status = status.code().context("treeshape was killed")?;
        let mut text = String::new();
        output.rewind()?;
        output.read_to_string(&mut text)?;
        Ok(text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_three_dots_stand_for_other_lines() {
        assert!(matches(&["a", "...", "d"], &["a", "b", "c", "d"]));
        assert!(matches(&["a", "..."], &["a"]));
        assert!(!matches(&["a", "...", "d"], &["a", "b"]));
        assert!(!matches(&["a"], &["a", "b"]));
        assert!(!matches(&["a", "b"], &["a"]));
    }

    #[test]
    fn a_stale_output_is_reported_and_rewritten() {
        let page =
            |shown| format!("$ prose\n```console\n$ echo 'a  b'\n{shown}\n$ echo $?\n0\n```\n");
        let (text, stale) = replay(&page("old"), Path::new("unused")).unwrap();
        assert_eq!((text, stale.len()), (page("a  b"), 1));
    }

    #[test]
    fn links_are_those_to_files() {
        let text = "[a](a.md#part), [b](https://example.org), `c[1](d)`, [e](#here)";
        assert_eq!(links(text).collect::<Vec<_>>(), ["a.md"]);
    }
}
