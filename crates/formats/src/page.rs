//! What the writers of all text formats share.

use std::fmt::{self, Write};

use treeshape_tree::raw::MOST_BYTES;
use treeshape_tree::{Alphabet, Budget, Limit, Symbol};

use crate::error::WriteError;

/// Refuses at once to spell out shared terms that are too many nodes for a text that can be read.
pub(crate) fn within_text_limit(nodes: impl Iterator<Item = u64>) -> Result<(), Limit> {
    let (given, limit) = (nodes.fold(0, u64::saturating_add), MOST_BYTES as u64 / 8);
    let what = "the number of nodes to print";
    if given > limit { Err(Limit::Size { what, given, limit }) } else { Ok(()) }
}

/// A text that is being written within a budget. A failed write leaves its cause here.
pub(crate) struct Page<'a> {
    text: String,
    pub(crate) warnings: Vec<String>,
    pub(crate) budget: &'a Budget,
    stopped: Option<WriteError>,
}

impl<'a> Page<'a> {
    pub(crate) fn new(budget: &'a Budget) -> Self {
        Page { text: String::new(), warnings: Vec::new(), budget, stopped: None }
    }

    /// The text and its warnings, if `writing` went well, or else the cause.
    pub(crate) fn finish(self, writing: fmt::Result) -> Result<(String, Vec<String>), WriteError> {
        let failed = || Limit::internal("writing stopped without a cause").into();
        writing
            .map(|()| (self.text, self.warnings))
            .map_err(|_| self.stopped.unwrap_or_else(failed))
    }

    pub(crate) fn prepend(&mut self, text: &str) {
        self.text.insert_str(0, text);
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// The value, or else the end of writing.
    pub(crate) fn or_stop<T>(
        &mut self,
        result: Result<T, impl Into<WriteError>>,
    ) -> Result<T, fmt::Error> {
        result.map_err(|error| {
            self.stopped = Some(error.into());
            fmt::Error
        })
    }

    /// Ends writing because the format cannot hold something.
    pub(crate) fn refuse<T>(&mut self, why: impl Into<String>) -> Result<T, fmt::Error> {
        self.or_stop(Err(WriteError::Unsupported(why.into())))
    }
}

impl Write for Page<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.or_stop(self.budget.check())?;
        self.text.push_str(text);
        Ok(())
    }
}

/// The name of a symbol, or the spelling of a wildcard.
pub(crate) fn shown(alphabet: &Alphabet, symbol: Symbol) -> String {
    alphabet.wildcard(symbol).map_or_else(|| alphabet.name(symbol).to_owned(), |it| it.to_string())
}

/// A name for a reader's eyes: control characters as escapes, and quotes if it would not show.
pub(crate) fn visible(name: &str) -> String {
    let mut text = String::new();
    for letter in name.chars() {
        if letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}') {
            text.extend(letter.escape_default());
        } else {
            text.push(letter);
        }
    }
    if text.trim().is_empty() { format!("\"{text}\"") } else { text }
}

/// The brackets around children, and what separates them.
pub(crate) type Brackets = [&'static str; 3];

/// Writes a term without recursion. `head` writes a node, and gives its children and their brackets.
pub(crate) fn write_term<W: Write, T, C: Iterator<Item = T>>(
    out: &mut W,
    root: T,
    mut head: impl FnMut(&mut W, T) -> Result<(C, Brackets), fmt::Error>,
) -> fmt::Result {
    let (children, brackets) = head(out, root)?;
    let mut open = vec![(children, brackets, false)];
    while let Some((children, [start, separator, end], begun)) = open.last_mut() {
        if let Some(child) = children.next() {
            out.write_str(if std::mem::replace(begun, true) { separator } else { start })?;
            let (children, brackets) = head(out, child)?;
            open.push((children, brackets, false));
        } else {
            out.write_str(if *begun { end } else { "" })?;
            open.pop();
        }
    }
    Ok(())
}
