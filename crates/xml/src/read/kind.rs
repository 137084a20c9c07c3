//! Telling the kinds of XML files from each other, and from files that are not XML.

use super::encoding::decode;
use crate::document::names::{is_name_start, is_space};

/// What a file holds, to judge by its start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// Declarations, without an element.
    Dtd,
    /// A document whose root, or whose internal subset, names the namespace of XSLT.
    Stylesheet,
    /// Any other text that starts with a tag.
    Document,
}

impl Kind {
    /// The kind of a file with this content, which need not be well-formed. `None` if it is not XML.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        // These are the bytes of white space and of the byte-order marks, in every encoding read.
        let first = bytes.iter().find(|byte| !b" \t\r\n\0\xEF\xBB\xBF\xFE\xFF".contains(byte));
        first.filter(|&&byte| byte == b'<')?;
        let text =
            decode(bytes, "").unwrap_or_else(|_| String::from_utf8_lossy(bytes).replace('\0', ""));
        let whole = &text[text.find('<')?..];
        let start = after_comments(whole);
        let is_tag = start.strip_prefix('<').is_some_and(|rest| rest.starts_with(is_name_start));
        if is_tag || start.starts_with("<!DOCTYPE") {
            let is_stylesheet =
                through_first_tag(start).contains("http://www.w3.org/1999/XSL/Transform");
            Some(if is_stylesheet { Self::Stylesheet } else { Self::Document })
        } else if start.starts_with("<!") || start.len() < whole.len() && start.is_empty() {
            Some(Self::Dtd)
        } else {
            (start.len() < whole.len() || start.starts_with("<?xml")).then_some(Self::Document)
        }
    }
}

/// The text after white space, comments and processing instructions.
fn after_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start_matches(is_space);
        let skip = |(open, close)| Some(text.strip_prefix(open)?.split_once(close)?.1);
        match [("<!--", "-->"), ("<?", "?>")].into_iter().find_map(skip) {
            Some(rest) => text = rest,
            None => return text,
        }
    }
}

/// The text up to the end of the first start tag.
fn through_first_tag(text: &str) -> &str {
    let mut rest = text;
    let mut is_in_tag = false;
    while let Some(at) = rest.find(['<', '>', '"', '\'']) {
        let (mark, after) = rest[at..].split_at(1);
        let skipping = |close| after.split_once(close).map_or("", |(_, rest)| rest);
        rest = match mark {
            ">" if is_in_tag => return &text[..text.len() - after.len()],
            "<" if after.starts_with("!--") => skipping("-->"),
            "<" if after.starts_with('?') => skipping("?>"),
            "<" | ">" => after,
            quote => skipping(quote),
        };
        is_in_tag |= mark == "<" && after.starts_with(is_name_start);
    }
    text
}
