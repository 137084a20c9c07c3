//! The tokens of XPath 1.0 (section 3.7).
//!
//! Whether `*` or `div` is an operator depends on what came before, so the parser asks for the
//! token that it expects.

use super::scalar::read_number;
use crate::document::names::{is_name_char, is_name_start, is_space};

/// What is left of an expression.
#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    pub(super) rest: &'a str,
}

impl<'a> Scanner<'a> {
    fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        self.rest = rest;
        taken
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(|c| !belongs(c)).unwrap_or(self.rest.len()))
    }

    /// The next character that is no white space.
    pub(super) fn peek(&mut self) -> Option<char> {
        self.take_while(is_space);
        self.rest.chars().next()
    }

    pub(super) fn sees(&mut self, symbol: &str) -> bool {
        self.peek();
        self.rest.starts_with(symbol)
    }

    /// Passes a symbol or a whole word, if it comes next.
    pub(super) fn eat(&mut self, token: &str) -> bool {
        let mut ahead = *self;
        let found = if token.starts_with(is_name_start) && token != "::" {
            ahead.peek();
            ahead.ncname() == Some(token)
        } else {
            ahead.sees(token) && ahead.take(token.len()) == token
        };
        if found {
            *self = ahead;
        }
        found
    }

    fn ncname(&mut self) -> Option<&'a str> {
        let starts = self.rest.starts_with(|c| is_name_start(c) && c != ':');
        starts.then(|| self.take_while(|c| is_name_char(c) && c != ':'))
    }

    /// A prefix, which may be empty, and a local name, which after a prefix may be `*`.
    pub(super) fn name(&mut self) -> Option<(&'a str, &'a str)> {
        self.peek();
        let first = self.ncname()?;
        let Some(rest) = self.rest.strip_prefix(':') else { return Some(("", first)) };
        let mut ahead = Self { rest };
        match if rest.starts_with('*') { Some(ahead.take(1)) } else { ahead.ncname() } {
            Some(local) => {
                *self = ahead;
                Some((first, local))
            }
            None => Some(("", first)),
        }
    }

    /// A string between quotation marks.
    pub(super) fn literal(&mut self) -> Option<&'a str> {
        let quote = self.peek().filter(|c| matches!(c, '"' | '\''))?;
        let (text, rest) = self.rest[1..].split_once(quote)?;
        self.rest = rest;
        Some(text)
    }

    pub(super) fn number(&mut self) -> Option<f64> {
        self.peek();
        let mut ahead = *self;
        let number = read_number(ahead.take_while(|c| c.is_ascii_digit() || c == '.'));
        (!number.is_nan()).then(|| {
            *self = ahead;
            number
        })
    }
}
