//! The lines of a Tiburon file, and the trees in them.

use std::borrow::Cow;
use std::ops::Range;

use treeshape_tree::Diagnostic;
use treeshape_tree::raw::{MOST_CHILDREN, Stop, composed, is_blank};

/// The lines of a text that hold more than a comment.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    let (mut start, mut number) = (0, 0);
    let all = std::iter::from_fn(move || {
        let rest = text.get(start..).filter(|rest| !rest.is_empty())?;
        let length = rest.bytes().position(|it| it == b'\n' || it == b'\r').unwrap_or(rest.len());
        number += 1;
        let line = Line { text: &text[..start + length], at: start, number, reserves_dots: false };
        start += length + if rest[length..].starts_with("\r\n") { 2 } else { 1 };
        Some(line)
    });
    all.filter_map(|mut line| (!line.at_end()).then_some(line))
}

/// Whether a character ends a name without quotes wherever it stands.
pub(super) fn ends_name(letter: char) -> bool {
    matches!(letter, '(' | ')' | '"' | '%') || is_blank(letter)
}

/// A name, with its quotes if it has any.
#[derive(Clone, Debug)]
pub(crate) struct Name<'a> {
    pub(crate) text: Cow<'a, str>,
    pub(crate) span: Range<usize>,
}

/// What a tree is built into.
pub(super) trait Builder<'a> {
    type Value;

    /// Reads what follows a name if that makes it a variable or a call.
    fn special(&mut self, _: &Name<'a>, _: &mut Line<'a>) -> Result<Option<Self::Value>, Stop> {
        Ok(None)
    }

    fn node(&mut self, name: &Name<'a>, children: &[Self::Value]) -> Result<Self::Value, Stop>;
}

/// A place in one line.
#[derive(Clone, Debug)]
pub(crate) struct Line<'a> {
    /// The whole text up to the end of the line.
    text: &'a str,
    at: usize,
    pub(super) number: u32,
    /// Whether `.` and `:` end a name, as they do in a transducer.
    pub(super) reserves_dots: bool,
}

impl<'a> Line<'a> {
    /// What is left of the line, after any blanks.
    pub(crate) fn rest(&mut self) -> &'a str {
        let rest = self.text[self.at..].trim_start_matches(is_blank);
        self.at = self.text.len() - rest.len();
        rest
    }

    pub(crate) fn at_end(&mut self) -> bool {
        matches!(self.rest().as_bytes().first(), None | Some(b'%'))
    }

    /// Moves past a sign if it comes next.
    pub(crate) fn eat(&mut self, sign: &str) -> bool {
        self.rest();
        self.eat_adjacent(sign)
    }

    /// Moves past a sign if it comes next, with no blank before it.
    pub(super) fn eat_adjacent(&mut self, sign: &str) -> bool {
        let found = self.text[self.at..].starts_with(sign);
        self.at += if found { sign.len() } else { 0 };
        found
    }

    pub(super) fn expect(&mut self, sign: &str) -> Result<(), Stop> {
        if self.eat(sign) { Ok(()) } else { Err(self.unexpected(&format!("`{sign}`")).into()) }
    }

    /// The rest of the line, as the place of a problem.
    pub(super) fn span(&mut self) -> Range<usize> {
        let length = self.rest().trim_end().len();
        self.at..self.at + length
    }

    pub(super) fn unexpected(&mut self, wanted: &str) -> Diagnostic {
        let next = self.rest().chars().next().filter(|&next| next != '%');
        let found = next.map_or("the end of the line".to_owned(), |next| format!("`{next}`"));
        let span = self.at..self.at + next.map_or(0, char::len_utf8);
        Diagnostic::new(span, format!("expected {wanted}, found {found}"))
    }

    pub(crate) fn name(&mut self, wanted: &str) -> Result<Name<'a>, Stop> {
        self.name_within(wanted, false)
    }

    /// Outside brackets, `#` and `@` start a weight and a tie, unless they start the name.
    fn name_within(&mut self, wanted: &str, in_brackets: bool) -> Result<Name<'a>, Stop> {
        self.rest();
        self.adjacent_name(in_brackets)?.ok_or_else(|| self.unexpected(wanted).into())
    }

    /// The name that comes next with no blank before it, if any.
    pub(super) fn adjacent_name(&mut self, in_brackets: bool) -> Result<Option<Name<'a>>, Stop> {
        let rest = &self.text[self.at..];
        let length = if rest.starts_with("\"\"\"") {
            3
        } else if let Some(quoted) = rest.strip_prefix('"') {
            let unclosed = || Diagnostic::new(self.at..self.at + 1, "this quote is never closed");
            quoted.find('"').ok_or_else(unclosed)? + 2
        } else {
            let ends = |&(at, letter): &(usize, char)| match letter {
                '.' | ':' => self.reserves_dots,
                '#' | '@' => !in_brackets && at > 0,
                '-' => !in_brackets && rest[at..].starts_with("->"),
                _ => ends_name(letter),
            };
            rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at)
        };
        let span = self.at..self.at + length;
        self.at = span.end;
        Ok((length > 0).then(|| Name { text: composed(&rest[..length]), span }))
    }

    /// Reads a tree, children first.
    pub(super) fn tree<B: Builder<'a>>(&mut self, builder: &mut B) -> Result<B::Value, Stop> {
        let (mut open, mut done) = (Vec::<(Name<'a>, usize, usize)>::new(), Vec::new());
        loop {
            let value = if let Some((name, _, first)) = open.pop_if(|_| self.eat(")")) {
                if done.len() - first > MOST_CHILDREN {
                    let message = format!("a node may have at most {MOST_CHILDREN} children");
                    return Err(Diagnostic::new(name.span, message).into());
                }
                let value = builder.node(&name, &done[first..])?;
                done.truncate(first);
                value
            } else if let Some(&(_, bracket, _)) = open.last().filter(|_| self.at_end()) {
                let error = Diagnostic::new(bracket..bracket + 1, "this bracket is never closed");
                return Err(error.with_hint("a rule or tree is one line; `%` ends it").into());
            } else {
                let name = self.name_within("a name", !open.is_empty())?;
                match builder.special(&name, self)? {
                    Some(value) => value,
                    None if self.eat("(") => {
                        open.push((name, self.at - 1, done.len()));
                        continue;
                    }
                    None => builder.node(&name, &[])?,
                }
            };
            if open.is_empty() {
                return Ok(value);
            }
            done.push(value);
        }
    }

    /// Whether another tree follows, as in a string.
    pub(super) fn at_tree(&mut self) -> bool {
        !self.at_end() && !self.rest().starts_with(['#', '@', ')', '(', '.', ':', '-'])
    }

    /// Reads `# weight @ tie` and the end of the line. Gives their place if either is there.
    pub(super) fn finish(&mut self) -> Result<Option<Range<usize>>, Stop> {
        let start = self.span().start;
        let mut found = None;
        for (sign, what) in [("#", "weight"), ("@", "tie")] {
            if self.eat(sign) {
                let rest = self.rest();
                let word = rest.split(|it| it == '@' || ends_name(it)).next().unwrap_or_default();
                // Tiburon writes weights near zero as powers: `e^-800`.
                if word.trim_start_matches("e^").parse::<f64>().is_err() {
                    return Err(self.unexpected(&format!("a number as the {what}")).into());
                }
                self.at += word.len();
                found = Some(start..self.at);
            }
        }
        if self.at_end() { Ok(found) } else { Err(self.unexpected("the end of the line").into()) }
    }
}
