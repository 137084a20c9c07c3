//! The text that is being read: a file, and the entities that are open within it.
//!
//! No token spans two entities, so every method looks at the innermost one only.

use std::cell::Cell;
use std::path::Path;
use std::sync::Arc;

use super::encoding::{advanced, normalized};
use super::namespaces::NOT_QUALIFIED;
use crate::document::names::{is_name_char, is_name_start, is_ncname, is_qname, is_space};
use crate::error::{Error, Place};

/// How many entities may be open at once.
const MOST_NESTED: usize = 64;
/// Entities and defaults may add this many bytes, and [`GROWTH`] for each byte of the files.
const MOST_ADDED: usize = 10_000_000;
const GROWTH: usize = 10;
/// What each use of an entity or default counts besides its text, so that empty ones add up too.
const COST_OF_USE: usize = 10;

/// The characters of a file.
#[derive(Clone, Debug)]
pub(super) struct Source {
    path: Arc<Path>,
    text: Arc<str>,
}

impl Source {
    pub(super) fn new(text: &str, path: &Path) -> Result<Self, Error> {
        Ok(Self { path: path.into(), text: normalized(text, &path.to_string_lossy())?.into() })
    }
}

struct Frame {
    text: Arc<str>,
    at: usize,
    /// The reference that opened it, without the semicolon.
    reference: String,
    /// The file, or for an internal entity the file that refers to it.
    path: Arc<Path>,
    /// Where the file starts, or where the internal entity is referred to.
    start: Place,
    /// In a file, the last offset whose line and column were asked for, with those.
    counted: Option<Cell<(usize, (u32, u32))>>,
}

impl Frame {
    fn of_file(Source { path, text }: Source, reference: String) -> Self {
        let start = Place::new(path.to_string_lossy(), 1, 1);
        Self { text, at: 0, reference, path, start, counted: Some(Cell::new((0, (1, 1)))) }
    }
}

/// What the outermost file is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Outermost {
    Document,
    Dtd,
}

pub(super) struct Input {
    outermost: Outermost,
    top: Frame,
    below: Vec<Frame>,
    /// How many bytes entities and defaults may still add.
    allowance: usize,
}

impl Input {
    pub(super) fn new(source: Source, outermost: Outermost) -> Self {
        let allowance = MOST_ADDED.saturating_add(source.text.len().saturating_mul(GROWTH));
        let top = Frame::of_file(source, String::new());
        Self { outermost, top, below: Vec::new(), allowance }
    }

    pub(super) fn is_document(&self) -> bool {
        self.outermost == Outermost::Document
    }

    /// How many entities are open.
    pub(super) fn depth(&self) -> usize {
        self.below.len()
    }

    /// The file against which relative identifiers are resolved here.
    pub(super) fn base(&self) -> Arc<Path> {
        self.top.path.clone()
    }

    /// The place that has been reached. Within an internal entity, it is that of the reference.
    pub(super) fn place(&self) -> Place {
        let Some(counted) = &self.top.counted else { return self.top.start.clone() };
        let (from, position) = counted.get();
        let (line, column) = advanced(position, &self.top.text[from..self.top.at]);
        counted.set((self.top.at, (line, column)));
        Place::new(self.top.start.file.clone(), line, column)
    }

    pub(super) fn error(&self, message: impl Into<String>) -> Error {
        self.error_at(self.place(), message)
    }

    pub(super) fn error_at(&self, place: Place, message: impl Into<String>) -> Error {
        let mut message = message.into();
        if self.top.counted.is_none() {
            message += &format!(" (within `{};`)", self.top.reference);
        }
        Error::new(place, message)
    }

    pub(super) fn expected(&self, what: &str) -> Error {
        let word: String = self.rest().chars().take_while(|&c| is_name_char(c)).take(40).collect();
        let found = match self.peek() {
            None if self.top.counted.is_some() => "the end of the file".to_owned(),
            None => "the end of the entity".to_owned(),
            Some(c) if is_space(c) => "white space".to_owned(),
            Some(c) if c.is_ascii_punctuation() && word.is_empty() => format!("`{c}`"),
            Some(c) if word.is_empty() => format!("the character U+{:04X}", u32::from(c)),
            Some(_) => format!("`{word}`"),
        };
        self.error(format!("expected {what}, found {found}"))
    }

    /// Goes on in the replacement text of an internal entity, whose reference is at `start`.
    pub(super) fn enter(
        &mut self,
        reference: String,
        text: Arc<str>,
        start: Place,
    ) -> Result<(), Error> {
        let path = self.base();
        let place = start.clone();
        self.push(Frame { text, at: 0, reference, path, start, counted: None }, place)
    }

    /// Goes on in another file. Only one that `is_new` allows more expansion.
    pub(super) fn enter_file(
        &mut self,
        reference: String,
        source: Source,
        is_new: bool,
        place: Place,
    ) -> Result<(), Error> {
        if is_new {
            self.allowance =
                self.allowance.saturating_add(source.text.len().saturating_mul(GROWTH + 1));
        }
        self.push(Frame::of_file(source, reference), place)
    }

    fn push(&mut self, frame: Frame, place: Place) -> Result<(), Error> {
        if self.below.iter().chain([&self.top]).any(|open| open.reference == frame.reference) {
            return Err(Error::new(place, format!("`{};` refers to itself", frame.reference)));
        }
        if self.depth() == MOST_NESTED {
            let message =
                format!("entities are nested more than {MOST_NESTED} deep, which is the limit");
            return Err(Error::new(place, message));
        }
        self.add(frame.text.len(), &place)?;
        self.below.push(std::mem::replace(&mut self.top, frame));
        Ok(())
    }

    /// Counts the use of an entity or a default of so many bytes against the limit.
    pub(super) fn add(&mut self, bytes: usize, place: &Place) -> Result<(), Error> {
        self.allowance = self.allowance.checked_sub(bytes + COST_OF_USE).ok_or_else(|| {
            let message = format!(
                "entities and defaults expand beyond the limit of {} MB plus {GROWTH} times the size \
                 of the files",
                MOST_ADDED / 1_000_000
            );
            Error::new(place.clone(), message)
        })?;
        Ok(())
    }

    /// Closes the innermost entity if it has been read, and more than `depth` are open.
    pub(super) fn leave_to(&mut self, depth: usize) -> bool {
        let is_done = self.rest().is_empty() && self.depth() > depth;
        self.below.pop_if(|_| is_done).map(|outer| self.top = outer).is_some()
    }

    pub(super) fn rest(&self) -> &str {
        &self.top.text[self.top.at..]
    }

    pub(super) fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    pub(super) fn sees(&self, text: &str) -> bool {
        self.rest().starts_with(text)
    }

    pub(super) fn take(&mut self, bytes: usize) -> &str {
        self.top.at += bytes;
        &self.top.text[self.top.at - bytes..self.top.at]
    }

    pub(super) fn take_while(&mut self, fits: impl Fn(char) -> bool) -> &str {
        self.take(self.rest().find(|c| !fits(c)).unwrap_or(self.rest().len()))
    }

    pub(super) fn eat(&mut self, text: &str) -> bool {
        self.sees(text) && !self.take(text.len()).is_empty()
    }

    pub(super) fn expect(&mut self, text: &str) -> Result<(), Error> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// Skips white space, and says whether there was any.
    pub(super) fn spaces(&mut self) -> bool {
        !self.take_while(is_space).is_empty()
    }

    /// The text before `end`, which is skipped too. `what` names the construct that it closes.
    pub(super) fn until(&mut self, end: &str, what: &str) -> Result<&str, Error> {
        match self.rest().find(end) {
            Some(length) => Ok(&self.take(length + end.len())[..length]),
            None => Err(self.error(format!("this {what} is not closed by `{end}`"))),
        }
    }

    /// `what` says what the name is of, should there be none.
    pub(super) fn name(&mut self, what: &str) -> Result<String, Error> {
        if !self.rest().starts_with(is_name_start) {
            return Err(self.expected(what));
        }
        Ok(self.take_while(is_name_char).to_owned())
    }

    /// The name of an element or attribute in a declaration.
    pub(super) fn qname(&mut self, what: &str) -> Result<String, Error> {
        self.name_under_namespaces(what, is_qname, NOT_QUALIFIED)
    }

    /// The name of an entity or a notation, or the target of a processing instruction.
    pub(super) fn ncname(&mut self, what: &str) -> Result<String, Error> {
        let problem = "has a colon, which only the names of elements and attributes may have";
        self.name_under_namespaces(what, is_ncname, problem)
    }

    /// Only a document must obey Namespaces in XML. XHTML's own DTD has `<?IS10744:arch …?>`.
    fn name_under_namespaces(
        &mut self,
        what: &str,
        fits: fn(&str) -> bool,
        problem: &str,
    ) -> Result<String, Error> {
        let place = self.place();
        let name = self.name(what)?;
        if self.is_document() && !fits(&name) {
            return Err(self.error_at(place, format!("`{name}` {problem}")));
        }
        Ok(name)
    }

    /// Skips an opening quote, and returns it.
    pub(super) fn quote(&mut self, what: &str) -> Result<&'static str, Error> {
        let quote = ["\"", "'"].into_iter().find(|quote| self.eat(quote));
        quote.ok_or_else(|| self.expected(&format!("{what} in quotes")))
    }

    /// Text in quotes, in which nothing is a reference.
    pub(super) fn literal(&mut self, what: &str) -> Result<String, Error> {
        let quote = self.quote(what)?;
        Ok(self.until(quote, "literal")?.to_owned())
    }
}
