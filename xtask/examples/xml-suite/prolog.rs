//! Taking the `DOCTYPE` of a test apart, so that the reader of DTDs can be given what it declares.
//!
//! Nothing is checked here. The reader of documents has seen the text before.

use std::ops::Range;

use anyhow::{Context, Result, ensure};
use encoding_rs::{Encoding, UTF_8};

use crate::printed::take;

/// The text of a test in two parts, both to be read as UTF-8.
pub(crate) struct Parts {
    /// The internal subset, and after it a reference to the external one.
    pub(crate) dtd: String,
    /// The document, whose internal subset ends before its first reference to a parameter entity.
    pub(crate) document: String,
    pub(crate) has_external_subset: bool,
}

pub(crate) fn parts(bytes: &[u8]) -> Result<Parts> {
    let text = decoded(bytes)?;
    let Some(Doctype { identifier, subset, first_reference }) = doctype(&text) else {
        return Ok(Parts { dtd: String::new(), document: text, has_external_subset: false });
    };
    let mut dtd = text[subset.clone()].to_owned();
    if !identifier.is_empty() {
        dtd += &format!("<!ENTITY % external.subset {identifier}>%external.subset;");
    }
    let document = [&text[..first_reference], &text[subset.end..]].concat();
    Ok(Parts { dtd, document, has_external_subset: !identifier.is_empty() })
}

/// The characters, of which a declaration no longer names another encoding than UTF-8.
fn decoded(bytes: &[u8]) -> Result<String> {
    let (guess, ..) = UTF_8.decode(bytes);
    let declaration = take(&mut &*guess, "<?xml", "?>");
    let label = declaration.and_then(|it| it.split_once("encoding")?.1.split(['"', '\'']).nth(1));
    let Some(label) = label else { return Ok(guess.into_owned()) };
    let encoding = Encoding::for_label(label.as_bytes()).context("its encoding is not known")?;
    // A byte-order mark overrules `encoding` here.
    let (text, _, has_errors) = encoding.decode(bytes);
    ensure!(!has_errors, "it is not in {label}");
    Ok(text.replacen(label, "UTF-8", 1))
}

struct Doctype<'a> {
    /// `SYSTEM "…"`, `PUBLIC "…" "…"` or nothing.
    identifier: &'a str,
    /// What lies between the brackets.
    subset: Range<usize>,
    /// Where the first `%` between declarations stands, or else the end of the subset.
    first_reference: usize,
}

fn doctype(text: &str) -> Option<Doctype<'_>> {
    let start = find(text, 0, &['<'])?;
    let after_keyword = text[start..].strip_prefix("<!DOCTYPE")?.trim_start();
    let after_name = after_keyword.trim_start_matches(|c| !" \t\r\n[>".contains(c));
    let name_end = text.len() - after_name.len();
    let open = find(text, name_end, &['[', '>'])?;
    let identifier = text[name_end..open].trim();
    if text[open..].starts_with('>') {
        return Some(Doctype { identifier, subset: open..open, first_reference: open });
    }
    let close = find(text, open + 1, &[']'])?;
    let first_reference = find(text, open + 1, &['%', ']'])?;
    Some(Doctype { identifier, subset: open + 1..close, first_reference })
}

/// The first of these marks from `start` on that is in no literal, comment or instruction, and does
/// not declare a parameter entity.
fn find(text: &str, start: usize, marks: &[char]) -> Option<usize> {
    let skipped = [("<!--", "-->"), ("<?", "?>"), ("\"", "\""), ("'", "'")];
    let mut rest = &text[start..];
    loop {
        if skipped.iter().any(|(open, close)| take(&mut rest, open, close).is_some()) {
            continue;
        }
        let mut characters = rest.chars();
        let first = characters.next()?;
        let declares = first == '%' && characters.as_str().starts_with(char::is_whitespace);
        if marks.contains(&first) && !declares {
            return Some(text.len() - rest.len());
        }
        rest = characters.as_str();
    }
}
