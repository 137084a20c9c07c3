//! What xsltproc and xmllint say of a document, and where the product says something else.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use anyhow::{Context, Result};
use treeshape_xml::{Document, Dtd};

use crate::random::trial::Trial;
use crate::random::{ROOT, output};

/// Runs a peer in the folder of a case, with the text as its last argument's file.
fn run(folder: &Path, program: &str, arguments: &[&str], text: &str) -> Result<Output> {
    fs::write(folder.join("peer.xml"), text)?;
    let mut command = Command::new(program);
    command.current_dir(folder).arg("--nonet").args(arguments).arg("peer.xml");
    command.output().with_context(|| format!("cannot run {program}"))
}

/// The output of libxslt without its XML declaration, unless the stylesheet fails.
fn transformed(folder: &Path, document: &str) -> Result<Option<String>> {
    let done = run(folder, "xsltproc", &["main.xsl"], document)?;
    let text = String::from_utf8(done.stdout)?;
    Ok(done.status.success().then(|| text.split_once('\n').unwrap_or_default().1.to_owned()))
}

/// Whether libxml2, as a validating parser, accepts the text.
fn accepts(folder: &Path, dtd: &str, text: &str) -> Result<bool> {
    let text = format!("<!DOCTYPE {ROOT} SYSTEM '{dtd}'>{text}");
    Ok(run(folder, "xmllint", &["--noout", "--valid"], &text)?.status.success())
}

/// Whether the peers make no valid output of a document, with or without trimming its values.
pub(crate) fn fails(folder: &Path, document: &str) -> Result<bool> {
    let Some(text) = transformed(folder, document)? else { return Ok(true) };
    let untrimmed = run(folder, "xmllint", &["--noout", "--dtdvalid", "range.dtd"], &text)?;
    Ok(!untrimmed.status.success() || !accepts(folder, "range.dtd", &text)?)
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
        (Ok(ours), Some(theirs)) => (ours.to_string(), theirs),
    };
    let indents = fs::read_to_string(folder.join("main.xsl"))?.contains("indent=");
    if canonical(&ours, indents)? != canonical(&theirs, indents)? {
        return Ok(Some(format!("the interpreter writes {ours}, and xsltproc {theirs:?}")));
    }
    let is_valid = is_valid(trial.range.dtd(), &ours);
    let differs = is_valid != accepts(folder, "range.dtd", &theirs)?;
    Ok(differs.then(|| format!("xmllint denies that validity is {is_valid} for {ours}")))
}

fn is_valid(dtd: &Dtd, text: &str) -> bool {
    let document = dtd.read_document(text.as_bytes(), "text");
    document.is_ok_and(|document| dtd.validate(&document, Some(ROOT)).is_empty())
}

/// The tags, with their attributes sorted, and the text between them. Line breaks come only from
/// serializing.
fn canonical(output: &str, ignores_blanks: bool) -> Result<Vec<Vec<String>>> {
    let text = Document::parse(&format!("<all>{}</all>", output.replace('\n', "")))?.to_string();
    let parts = |piece: &str| {
        let (name, rest) =
            piece.trim_end_matches(['/', '"']).split_once(' ').unwrap_or((piece, ""));
        let mut attributes: Vec<_> = rest.split("\" ").map(String::from).collect();
        attributes.sort();
        [vec![name.to_owned(), piece.ends_with('/').to_string()], attributes].concat()
    };
    let pieces = text.split(['<', '>']).filter(|it| !(ignores_blanks && it.trim().is_empty()));
    Ok(pieces.map(parts).collect())
}
