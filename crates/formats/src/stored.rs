//! The JSON and binary files: a header, and then the serde form of what they hold.
//!
//! A binary file starts with [`MAGIC`], the version (4 bytes), the length of the rest (8 bytes) and
//! a [`checksum`] (4 bytes), all little-endian. The rest is bincode in its standard configuration.

use serde::{Deserialize, Serialize};
use treeshape_automata::Automaton;
use treeshape_rules::stage::Stage;
use treeshape_tree::{Budget, Diagnostic, ParseError, Tree};

use crate::content::{Content, View};
use crate::error::{ReadError, WriteError};

/// The high bit and the line ends show when a transfer has treated the file as text.
const MAGIC: &[u8; 8] = b"\x89TSH\r\n\x1a\n";
const HEADER: usize = MAGIC.len() + 4 + 8 + 4;
/// The newest version. All have one layout; version 2 adds wildcards and axioms, and version 3 the
/// mtts with choices.
const VERSION: u32 = 3;
/// About the memory that one stored byte takes once it is read.
const GROWTH: u64 = 8;

/// Whether bytes start like a binary file, and so are not a text to [`decode`](crate::decode).
pub fn is_binary(bytes: &[u8]) -> bool {
    bytes.starts_with(&MAGIC[..4])
}

pub(crate) fn read_binary(bytes: &[u8], budget: &Budget) -> Result<Content, ReadError> {
    let _span = tracing::info_span!("read binary", bytes = bytes.len()).entered();
    let invalid = |problem: &str| ReadError::Invalid(format!("the binary file {problem}"));
    let Some((header, body)) = bytes.split_first_chunk::<HEADER>() else {
        return Err(invalid("is truncated: it ends within its header"));
    };
    if !header.starts_with(MAGIC) {
        return Err(invalid("is damaged: it may have been copied or saved as text"));
    }
    let field = |at: usize, width: usize| {
        header[at..at + width].iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
    };
    let (version, length, stated) = (field(8, 4), field(12, 8), field(20, 4));
    check_version(version).map_err(|problem| invalid(&problem))?;
    if length > body.len() as u64 {
        let whole = length.saturating_add(HEADER as u64);
        return Err(invalid(&format!("is truncated: it has {} of {whole} bytes", bytes.len())));
    }
    if length < body.len() as u64 || u64::from(checksum(version as u32, body)) != stated {
        return Err(invalid("is corrupted: its checksum does not match"));
    }
    budget.report("reading", 0, 0);
    budget.reserve(length * GROWTH)?;
    let (content, read) = bincode::serde::borrow_decode_from_slice(
        body,
        bincode::config::standard(),
    )
    .map_err(|error| match error {
        bincode::error::DecodeError::OtherString(why) => invalid(&format!("is invalid: {why}")),
        _ => invalid("is invalid: its data does not have the layout of its version"),
    })?;
    budget.check_now()?;
    match content {
        _ if read < body.len() => Err(invalid("is invalid: there is data after its end")),
        Content::Stages(stages) if stages.is_empty() => Err(invalid("is invalid: it has no stage")),
        content => Ok(content),
    }
}

/// From version 3 on it covers the version too, which one flipped bit could turn into another.
fn checksum(version: u32, body: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    if version >= 3 {
        hasher.update(&version.to_le_bytes());
    }
    hasher.update(body);
    hasher.finalize()
}

fn check_version(version: u64) -> Result<(), String> {
    match version {
        0 => Err("has format version 0, which does not exist".to_owned()),
        _ if version > u64::from(VERSION) => Err(format!(
            "has format version {version}, and needs a newer treeshape: this one reads up to {VERSION}"
        )),
        _ => Ok(()),
    }
}

/// The oldest version that holds something, so that as many readers as can be open it.
fn version(view: View<'_>) -> u32 {
    let is_new = |stage: &Stage| {
        stage.input().has_wildcards() || stage.kind().is_macro() && stage.has_epsilon_rules()
    };
    match view {
        View::Automaton(automaton) if automaton.alphabet().has_wildcards() => 2,
        View::Stages(stages) if stages.iter().any(|it| it.kind().is_macro_with_choices()) => 3,
        View::Stages(stages) if stages.iter().any(is_new) => 2,
        _ => 1,
    }
}

pub(crate) fn write_binary(view: View<'_>) -> Result<Vec<u8>, WriteError> {
    let mut bytes = vec![0; HEADER];
    bincode::serde::encode_into_std_write(view, &mut bytes, bincode::config::standard())
        .map_err(|error| WriteError::Unsupported(error.to_string()))?;
    let (header, body) = bytes.split_at_mut(HEADER);
    let (version, length) = (version(view), (body.len() as u64).to_le_bytes());
    let checksum = checksum(version, body).to_le_bytes();
    header.copy_from_slice(&[&MAGIC[..], &version.to_le_bytes(), &length, &checksum].concat());
    Ok(bytes)
}

#[derive(Serialize)]
struct Written<'a> {
    treeshape: u32,
    #[serde(flatten)]
    content: View<'a>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Read {
    #[serde(rename = "treeshape")]
    _version: Version,
    trees: Option<Vec<Tree>>,
    automaton: Option<Automaton>,
    stages: Option<Vec<Stage>>,
}

/// A version that can be read.
#[derive(Deserialize)]
#[serde(try_from = "u64")]
struct Version;

impl TryFrom<u64> for Version {
    type Error = String;

    fn try_from(version: u64) -> Result<Self, String> {
        check_version(version).map(|()| Self).map_err(|problem| format!("the file {problem}"))
    }
}

pub(crate) fn read_json(text: &str, budget: &Budget) -> Result<Content, ReadError> {
    budget.reserve(text.len() as u64 * GROWTH / 2)?;
    let fail = |at: usize, message: String| {
        let at = text.floor_char_boundary(at);
        ReadError::from(ParseError::new(text, vec![Diagnostic::new(at..at, message)]))
    };
    let read: Read = serde_json::from_str(text).map_err(|error| {
        let (line, column) = (error.line(), error.column());
        let before = text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len);
        let message = error.to_string().replace(&format!(" at line {line} column {column}"), "");
        let at = before.sum::<usize>() + column.saturating_sub(1);
        fail(at, format!("this is not the JSON of a tree, automaton or transducer: {message}"))
    })?;
    budget.check_now()?;
    match (read.trees, read.automaton, read.stages) {
        (Some(trees), None, None) => Ok(Content::Trees(trees)),
        (None, Some(automaton), None) => Ok(Content::Automaton(automaton)),
        (None, None, Some(stages)) if !stages.is_empty() => Ok(Content::Stages(stages)),
        _ => Err(fail(0, "expected one of `trees`, `automaton` and a non-empty `stages`".into())),
    }
}

pub(crate) fn write_json(content: View<'_>) -> Result<Vec<u8>, WriteError> {
    let mut bytes = serde_json::to_vec(&Written { treeshape: version(content), content })
        .map_err(|error| WriteError::Unsupported(error.to_string()))?;
    bytes.push(b'\n');
    Ok(bytes)
}
