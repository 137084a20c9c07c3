//! The suite's list of its tests: `xmlconf.xml`, and the external entities that make it up.

use std::fmt;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use treeshape_xml::Document;

use crate::printed::{Attributes, Event, events, take};

/// The `TYPE` of a test.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    NotWellFormed,
    Valid,
    Invalid,
    /// An error that a processor may report or not.
    Error,
}

pub(crate) const KINDS: [Kind; 4] = [Kind::NotWellFormed, Kind::Valid, Kind::Invalid, Kind::Error];

impl fmt::Display for Kind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::NotWellFormed => "not-wf",
            Self::Valid => "valid",
            Self::Invalid => "invalid",
            Self::Error => "error",
        })
    }
}

pub(crate) struct Test {
    pub(crate) id: String,
    pub(crate) kind: Kind,
    pub(crate) file: PathBuf,
    /// The document in canonical form.
    pub(crate) output: Option<PathBuf>,
    /// Whether it holds for the fifth edition of XML 1.0.
    pub(crate) is_current: bool,
    /// Whether it holds for a processor that knows namespaces.
    pub(crate) allows_namespaces: bool,
    /// With single spaces.
    pub(crate) description: String,
}

pub(crate) fn read(folder: &Path) -> Result<Vec<Test>> {
    let index = folder.join("xmlconf.xml");
    let mut tests = Vec::new();
    for mut declaration in text_of(&index)?.split("<!ENTITY").skip(1) {
        let system = take(&mut declaration, "", "\"").and(take(&mut declaration, "", "\""));
        let part = folder.join(system.context("an entity of the catalog names no file")?);
        tests.extend(tests_in(&part).with_context(|| part.display().to_string())?);
    }
    ensure!(!tests.is_empty(), "{} lists no tests", index.display());
    Ok(tests)
}

fn text_of(file: &Path) -> Result<String> {
    fs::read_to_string(file).with_context(|| format!("cannot read {}", file.display()))
}

fn tests_in(part: &Path) -> Result<Vec<Test>> {
    let text = text_of(part)?;
    let mut content = text.as_str();
    take(&mut content, "<?xml ", "?>");
    // As `testcases.dtd` says, paths are relative to the file that holds the test. The `xml:base` in
    // `xmlconf.xml` means the same, but is wrong for `eduni/misc`.
    let base = part.parent().context("it is in no folder")?;
    let mut tests = Vec::new();
    let mut attributes = Attributes::new();
    let mut description = String::new();
    for event in events(&Document::parse(&format!("<part>{content}</part>"))?)? {
        match event {
            Event::Start { name, attributes: own } if name == "TEST" => {
                attributes = own;
                description.clear();
            }
            Event::Text(text) => description += &text,
            Event::End { name } if name == "TEST" => {
                tests.push(test(&attributes, &description, base)?);
            }
            Event::Start { .. }
            | Event::End { .. }
            | Event::Comment(_)
            | Event::Instruction { .. } => {}
        }
    }
    Ok(tests)
}

fn test(attributes: &Attributes, description: &str, base: &Path) -> Result<Test> {
    let required = |name| attributes.get(name).with_context(|| format!("a test has no {name}"));
    // A list that is absent stands for all values.
    let lists = |name, value| {
        attributes.get(name).is_none_or(|list| list.split_whitespace().any(|it| it == value))
    };
    let written = required("TYPE")?;
    let kind = KINDS.into_iter().find(|kind| kind.to_string() == *written);
    let is_later = attributes.get("RECOMMENDATION").is_some_and(|it| it.ends_with("1.1"));
    Ok(Test {
        id: required("ID")?.clone(),
        kind: kind.with_context(|| format!("`{written}` is no type of test"))?,
        file: base.join(required("URI")?),
        output: attributes.get("OUTPUT").map(|output| base.join(output)),
        is_current: !is_later && lists("VERSION", "1.0") && lists("EDITION", "5"),
        allows_namespaces: lists("NAMESPACE", "yes"),
        description: description.split_whitespace().collect::<Vec<_>>().join(" "),
    })
}
