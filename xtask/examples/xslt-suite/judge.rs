//! The class of one test.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::{fmt, fs};

use anyhow::{Context, Result, bail};
use treeshape_xml::{Budget, Document, Error, Stylesheet};

use crate::domain::{Values, schema_of};
use crate::laws::{self, Law};
use crate::tree::Tree;

/// The tests whose class no rule can tell. The file says how it is laid out.
const EXPLAINED: &str = include_str!("explained.txt");

/// How a phrase of `uncovered` begins if the interpreter follows libxslt and not the standard.
const FOLLOWS_LIBXSLT: &str = "processors other than libxslt, ";

pub(crate) struct Test {
    /// Such as `axes/axes01`.
    pub(crate) name: String,
    pub(crate) stylesheet: PathBuf,
    pub(crate) input: PathBuf,
    pub(crate) expected: PathBuf,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Class {
    Agrees,
    Refused,
    NotXml,
    Incomplete,
    LeftToProcessor,
    Noted,
    Immaterial,
    WrongExpectation,
    Fails,
}

impl fmt::Display for Class {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Agrees => "Agrees",
            Self::Refused => "Refused",
            Self::NotXml => "The expected output is not XML",
            Self::Incomplete => "A file is missing",
            Self::LeftToProcessor => "Differs where the standard leaves a choice",
            Self::Noted => "Differs by a departure that is noted",
            Self::Immaterial => "Differs in what no yes depends on",
            Self::WrongExpectation => "The expected output is not the standard's",
            Self::Fails => "Fails",
        })
    }
}

pub(crate) struct Outcome {
    pub(crate) class: Class,
    /// What tests are counted by within their class. It may be empty.
    pub(crate) reason: String,
    pub(crate) detail: String,
}

impl Class {
    fn because(self, reason: &str) -> Outcome {
        Outcome { class: self, reason: reason.to_owned(), detail: String::new() }
    }
}

impl Test {
    pub(crate) fn outcome(&self) -> Result<Outcome> {
        let outcome = self.run().with_context(|| self.name.clone())?;
        let needs_entry = matches!(outcome.class, Class::Fails | Class::Noted);
        Ok(match explanation(&self.name)? {
            // A note alone could excuse any difference, so such a test must be listed too.
            None if outcome.class == Class::Noted => {
                Outcome { class: Class::Fails, reason: "the trees differ".into(), ..outcome }
            }
            None => outcome,
            Some(_) if !needs_entry => Class::Fails.because("it needs no entry in `explained.txt`"),
            Some(explained) if explained.class == Class::Noted => outcome,
            Some(explained) => Outcome { detail: outcome.detail, ..explained },
        })
    }

    /// `None` if the stylesheet or the input cannot be read, which [`outcome`](Self::outcome) reports.
    pub(crate) fn law(&self) -> Result<Option<Law>> {
        let (Ok(stylesheet), Ok(input)) =
            (Stylesheet::load(&self.stylesheet), Document::load(&self.input))
        else {
            return Ok(None);
        };
        laws::hold(&stylesheet, &input).map(Some).with_context(|| self.name.clone())
    }

    fn run(&self) -> Result<Outcome> {
        if !self.stylesheet.exists() {
            return Ok(Class::Incomplete.because("the stylesheet"));
        }
        let stylesheet = match Stylesheet::load(&self.stylesheet) {
            Ok(stylesheet) => stylesheet,
            Err(error) => return Ok(refusal(&error)),
        };
        let input = match Document::load(&self.input) {
            Ok(input) => input,
            Err(error) => return Ok(refusal(&error)),
        };
        self.examine(&stylesheet, &input)
    }

    fn examine(&self, stylesheet: &Stylesheet, input: &Document) -> Result<Outcome> {
        let output = stylesheet.apply(input, &Budget::default())?;
        if !self.expected.exists() {
            return Ok(Class::Incomplete.because("the expected output"));
        }
        let bytes = fs::read(&self.expected)?;
        let Some(expected) = Tree::of_output(&bytes)?.filter(|it| !is_html(it, &bytes)) else {
            return Ok(Class::NotXml.because(""));
        };
        let output = match output {
            Ok(output) => Tree::new(&output)?,
            Err(error) => {
                let detail = error.to_string();
                return Ok(Outcome { detail, ..Class::Fails.because("the run stops") });
            }
        };
        if output == expected {
            return Ok(Class::Agrees.because(""));
        }
        let notes = stylesheet.uncovered(&schema_of(input, Values::Text)?);
        let detail = format!("{}; not covered: {notes:?}", output.difference(&expected));
        let outcome = match self.indents()? {
            true => explain(&output.unindented(), &expected.unindented(), &notes),
            false => explain(&output, &expected, &notes),
        };
        Ok(Outcome { detail, ..outcome })
    }

    fn indents(&self) -> Result<bool> {
        let text = fs::read(&self.stylesheet)?;
        Ok(String::from_utf8_lossy(&text).replace('\'', "\"").contains("indent=\"yes\""))
    }
}

/// Why an output is not the expected one. Both are without any indentation that was asked for.
fn explain(output: &Tree, expected: &Tree, notes: &[String]) -> Outcome {
    let clause = |note: &String| {
        let clause = note.strip_prefix(FOLLOWS_LIBXSLT)?;
        Some(clause.split_once(" (at ")?.0.to_owned())
    };
    if output == expected {
        Class::LeftToProcessor.because("indentation")
    } else if has_other_prefixes(output, expected) {
        Class::LeftToProcessor.because("the prefixes of computed names")
    } else if let Some(clause) = notes.iter().find_map(clause) {
        Class::Noted.because(&clause)
    } else {
        Class::Fails.because("the trees differ")
    }
}

/// Whether a file was written by the method `html`, though it happens to be well-formed.
fn is_html(tree: &Tree, bytes: &[u8]) -> bool {
    let root = tree.tags().next().filter(|root| !root.namespaces.contains_key(""));
    root.is_some_and(|root| root.name.eq_ignore_ascii_case("html")) && !bytes.starts_with(b"<?xml")
}

/// Whether two trees have the same expanded names, and the same namespaces in scope everywhere.
fn has_other_prefixes(output: &Tree, expected: &Tree) -> bool {
    let namespaces = |tree: &Tree| -> Vec<BTreeSet<String>> {
        tree.tags().map(|tag| tag.namespaces.values().cloned().collect()).collect()
    };
    output.expanded() == expected.expanded() && namespaces(output) == namespaces(expected)
}

/// A refusal must name a feature. Any other error says that a test is wrong, which must be
/// explained.
fn refusal(error: &Error) -> Outcome {
    let features = [
        ("output method", "another output method"),
        ("output version", "another version of XML"),
        ("`disable-output-escaping` is not", "`disable-output-escaping`"),
        ("`document()` is not", "`document()`"),
        ("-available()` is not", "`element-available()`, `function-available()`"),
        ("`system-property()` is not", "`system-property()`"),
        ("`unparsed-entity-uri()` is not", "`unparsed-entity-uri()`"),
        ("`namespace` axis", "the namespace axis"),
        ("namespace-alias` is not", "`xsl:namespace-alias`"),
        ("the extension", "extensions"),
        ("supported only on `xsl:stylesheet`", "prefixes excluded on a literal element"),
        ("a computed name in", "a computed name of a key or decimal format"),
        ("only XSLT 1.0", "a later version of XSLT"),
        ("never read", "external entities"),
    ];
    let outcome = match features.iter().find(|(words, _)| error.message().contains(words)) {
        Some((_, feature)) => Class::Refused.because(feature),
        None => Class::Fails.because("it cannot be read"),
    };
    Outcome { detail: error.to_string(), ..outcome }
}

fn explanation(test: &str) -> Result<Option<Outcome>> {
    let name = test.rsplit('/').next().unwrap_or(test);
    for entry in EXPLAINED.split("\n== ").skip(1) {
        let (title, tests) = entry.split_once('\n').context("an explanation has no tests")?;
        let mut lines = tests.lines().filter(|line| !line.starts_with('#'));
        if lines.any(|line| line.split(' ').any(|it| it == name)) {
            let (class, reason) = title.split_once(": ").context("an explanation has no class")?;
            let class = match class {
                "refused" => Class::Refused,
                "choice" => Class::LeftToProcessor,
                "noted" => Class::Noted,
                "immaterial" => Class::Immaterial,
                "expectation" => Class::WrongExpectation,
                _ => bail!("there is no class `{class}`"),
            };
            return Ok(Some(class.because(reason)));
        }
    }
    Ok(None)
}
