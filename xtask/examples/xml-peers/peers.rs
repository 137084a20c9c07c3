//! What xsltproc and xmllint say of a document, and where the product says something else.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use anyhow::{Context, Result};
use treeshape_xml::laws::broken_rules;
use treeshape_xml::{Document, Dtd};

use crate::printed::{Event, events};
use crate::random::trial::Trial;
use crate::random::{ROOT, output};

/// Runs a peer in the folder of a case, with the content as its last argument's file.
fn run(folder: &Path, program: &str, arguments: &[&str], content: &[u8]) -> Result<Output> {
    fs::write(folder.join("peer.xml"), content)?;
    let mut command = Command::new(program);
    command.current_dir(folder).arg("--nonet").args(arguments).arg("peer.xml");
    command.output().with_context(|| format!("cannot run {program}"))
}

/// The file that libxslt writes, unless the stylesheet fails.
fn transformed(folder: &Path, document: &str) -> Result<Option<Vec<u8>>> {
    let done = run(folder, "xsltproc", &["main.xsl"], document.as_bytes())?;
    Ok(done.status.success().then_some(done.stdout))
}

/// Whether libxml2 finds a file valid in the range, with its values as they stand and IDs as names.
fn is_in_range(folder: &Path, file: &[u8]) -> Result<bool> {
    // With a DTD from the command line, any element may be the root.
    let root = run(folder, "xmllint", &["--xpath", "name(/*)"], file)?.stdout;
    let validated = run(folder, "xmllint", &["--noout", "--dtdvalid", "range.dtd"], file)?;
    let report = String::from_utf8_lossy(&validated.stderr);
    let is_about_ids = |line: &str| line.contains("already defined") || line.contains("unknown ID");
    let mut errors = report.lines().filter(|line| line.contains("error : ")).peekable();
    let is_valid =
        validated.status.success() || errors.peek().is_some() && errors.all(is_about_ids);
    Ok(root.trim_ascii() == ROOT.as_bytes() && is_valid)
}

/// Whether a departure of libxslt from the interpreter can matter to a case.
pub(crate) fn may_depart(trial: &Trial) -> bool {
    let gaps = trial.stylesheet.uncovered(&trial.domain);
    let is_departure = |gap: &String| gap.starts_with("libxslt") || gap.starts_with("differences");
    // No document here is deep enough for libxslt's limit.
    gaps.iter().any(|gap| is_departure(gap) && !gap.contains("recursion"))
}

/// Whether libxml2, as a validating parser, accepts the text.
fn accepts(folder: &Path, dtd: &str, text: &str) -> Result<bool> {
    let text = format!("<!DOCTYPE {ROOT} SYSTEM '{dtd}'>{text}");
    Ok(run(folder, "xmllint", &["--noout", "--valid"], text.as_bytes())?.status.success())
}

/// Whether the peers make no valid output of a document.
pub(crate) fn fails(folder: &Path, document: &str) -> Result<bool> {
    transformed(folder, document)?.map_or(Ok(true), |file| Ok(!is_in_range(folder, &file)?))
}

/// How the interpreter or the validator differs from its peer, for a document of the domain.
pub(crate) fn difference(trial: &Trial, folder: &Path, document: &str) -> Result<Option<String>> {
    if !is_valid(trial.domain.dtd(), document) || !accepts(folder, "domain.dtd", document)? {
        return Ok(Some("an input is not valid".into()));
    }
    let ours = output(&trial.stylesheet, document);
    let (ours, theirs) = match (ours, transformed(folder, document)?) {
        (Err(_), None) => return Ok(None),
        (Err(error), Some(_)) => return Ok(Some(format!("only the interpreter fails: {error}"))),
        (Ok(_), None) => return Ok(Some("only xsltproc fails".into())),
        (Ok(ours), Some(theirs)) => (ours, theirs),
    };
    let is_valid_file = broken_rules(&trial.stylesheet, &trial.range, &ours).is_empty();
    if is_valid_file != is_in_range(folder, &theirs)? {
        return Ok(Some(format!(
            "xmllint denies that validity is {is_valid_file} for the file of {ours}"
        )));
    }
    // Only a plain file can be compared with the tree.
    let stylesheet = fs::read_to_string(folder.join("main.xsl"))?;
    if stylesheet.contains("encoding=") || stylesheet.contains("cdata-section") {
        return Ok(None);
    }
    let ours = ours.to_string();
    let theirs = String::from_utf8(theirs)?;
    let (_declaration, theirs) = theirs.split_once('\n').unwrap_or_default();
    let indents = stylesheet.contains("indent=");
    if canonical(&ours, indents)? != canonical(theirs, indents)? {
        return Ok(Some(format!("the interpreter writes {ours}, and xsltproc {theirs:?}")));
    }
    let is_valid = is_valid(trial.range.dtd(), &ours);
    let differs = is_valid != accepts(folder, "range.dtd", theirs)?;
    Ok(differs.then(|| format!("xmllint denies that validity is {is_valid} for {ours}")))
}

fn is_valid(dtd: &Dtd, text: &str) -> bool {
    let document = dtd.read_document(text.as_bytes(), "text");
    document.is_ok_and(|document| dtd.validate(&document, Some(ROOT)).is_empty())
}

/// The nodes of an output. Line breaks come only from serializing.
fn canonical(output: &str, ignores_blanks: bool) -> Result<Vec<Event>> {
    let mut events =
        events(&Document::parse(&format!("<all>{}</all>", output.replace('\n', "")))?)?;
    let is_blank = |event: &Event| matches!(event, Event::Text(text) if text.trim().is_empty());
    events.retain(|event| !(ignores_blanks && is_blank(event)));
    Ok(events)
}
