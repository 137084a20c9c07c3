//! The lines of a Tiburon file, and the trees in them.

use std::borrow::Cow;
use std::ops::Range;

use treeshape_tree::raw::{MOST_CHILDREN, Stop, composed, is_blank};
use treeshape_tree::{Diagnostic, Wildcard};

/// The lines of a text that hold more than a comment.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    let (mut start, mut number) = (0, 0);
    let all = std::iter::from_fn(move || {
        let rest = text.get(start..).filter(|rest| !rest.is_empty())?;
        let length = rest.bytes().position(|it| it == b'\n' || it == b'\r').unwrap_or(rest.len());
        number += 1;
        let line = Line { text: &text[..start + length], at: start, number, ..Line::default() };
        start += length + if rest[length..].starts_with("\r\n") { 2 } else { 1 };
        Some(line)
    });
    all.filter_map(|mut line| (!line.at_end()).then_some(line))
}

/// Whether a character ends a name without quotes wherever it stands.
pub(super) fn ends_name(letter: char) -> bool {
    matches!(letter, '(' | ')' | '"' | '%') || is_space(letter)
}

/// Only the white space of ASCII separates names.
fn is_space(letter: char) -> bool {
    matches!(letter, ' ' | '\t'..='\r')
}

/// Whether a text on the right of a rule starts with a state, a dot and a variable.
pub(super) fn starts_like_call(text: &str) -> bool {
    text.split_once('.').is_some_and(|(state, rest)| {
        !state.is_empty() && rest.starts_with(|it| it != '.' && it != ':')
    })
}

/// The part of a line that is being read, which tells what ends a name outside brackets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Side {
    /// Before the arrow of a rule, which does.
    #[default]
    Left,
    /// After it, where a weight or a tie does.
    Right,
    /// A tree on its own, where nothing does.
    Alone,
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
#[derive(Clone, Debug, Default)]
pub(crate) struct Line<'a> {
    /// The whole text up to the end of the line.
    text: &'a str,
    at: usize,
    pub(super) number: u32,
    /// Whether `.` and `:` end a name, as they do in a transducer.
    pub(super) reserves_dots: bool,
    pub(super) side: Side,
    /// The first place at which a name starts or ends with a blank that is not ASCII.
    pub(super) clinging_blank: Option<usize>,
}

impl<'a> Line<'a> {
    /// What is left of the line, after any blanks.
    pub(crate) fn rest(&mut self) -> &'a str {
        let rest = self.text[self.at..].trim_start_matches(is_space);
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
        if found && sign == "->" {
            self.side = Side::Right;
        }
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
        let found = match next {
            None => "the end of the line".to_owned(),
            Some(next) if is_blank(next) => format!("the blank U+{:04X}", u32::from(next)),
            Some(next) => format!("`{next}`"),
        };
        let span = self.at..self.at + next.map_or(0, char::len_utf8);
        Diagnostic::new(span, format!("expected {wanted}, found {found}"))
    }

    pub(crate) fn name(&mut self, wanted: &str) -> Result<Name<'a>, Stop> {
        self.name_within(wanted, false)
    }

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
            self.bare_length(in_brackets)
        };
        let (name, span) = (&rest[..length], self.at..self.at + length);
        if !name.is_ascii() && self.clinging_blank.is_none() && !name.chars().all(is_blank) {
            let mut ends = name.char_indices().take(1).chain(name.char_indices().next_back());
            self.clinging_blank = ends.find(|&(_, it)| is_blank(it)).map(|(at, _)| span.start + at);
        }
        if Wildcard::from_name(name).is_some() {
            return Err(Diagnostic::new(span, "this name is reserved for a wildcard").into());
        }
        self.at = span.end;
        Ok((length > 0).then(|| Name { text: composed(name), span }))
    }

    /// The length of the name without quotes that comes next.
    fn bare_length(&self, in_brackets: bool) -> usize {
        let rest = &self.text[self.at..];
        let is_reserved = |it| self.reserves_dots && matches!(it, '.' | ':');
        let word = &rest[..rest.find(|it| ends_name(it) || is_reserved(it)).unwrap_or(rest.len())];
        let after = &rest[word.len()..];
        let end = match self.side {
            Side::Right
                if after.starts_with('.')
                    && let Some(end) = dotted_label(rest) =>
            {
                Some(end)
            }
            _ if in_brackets => None,
            // The last arrow is that of the rule.
            Side::Left if word.contains('>') => word.rfind("->").filter(|_| !has_arrow(after)),
            Side::Right => {
                let mut signs = word.match_indices(['#', '@']).map(|(at, _)| at);
                signs.find(|&at| at > 0 && self.ends_with_weight(self.at + at))
            }
            Side::Left | Side::Alone => None,
        };
        end.unwrap_or(word.len())
    }

    /// Whether only a weight or a tie follows this place.
    fn ends_with_weight(&self, at: usize) -> bool {
        Self { at, ..self.clone() }.finish().is_ok()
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
                let word = rest
                    .split(|it| matches!(it, '@' | '#') || ends_name(it))
                    .next()
                    .unwrap_or_default();
                if !is_number(word) {
                    return Err(self.unexpected(&format!("a number as the {what}")).into());
                }
                self.at += word.len();
                found = Some(start..self.at);
            }
        }
        if self.at_end() { Ok(found) } else { Err(self.unexpected("the end of the line").into()) }
    }
}

/// The length of a label with dots, as in `.(`, if one starts the text on the right of a rule.
fn dotted_label(text: &str) -> Option<usize> {
    let length = text.find(|it| ends_name(it) || it == ':')?;
    let has_children = text[length..].trim_start_matches(is_space).starts_with('(');
    (has_children && !starts_like_call(&text[..length])).then_some(length)
}

/// Whether the rest of a line has an arrow that stands by itself, outside quotes and comments.
fn has_arrow(rest: &str) -> bool {
    let mut bare = rest.split("\"\"\"").flat_map(|part| part.split('"').step_by(2));
    let decides = |part: &str| {
        let (code, comment) =
            part.split_once('%').map_or((part, None), |(code, _)| (code, Some(false)));
        if code.split(is_space).skip(1).any(|word| word == "->") { Some(true) } else { comment }
    };
    bare.find_map(decides).unwrap_or(false)
}

/// Whether a word is a weight or a tie. Tiburon writes weights near zero as powers: `e^-800`.
pub(super) fn is_number(word: &str) -> bool {
    word.trim_start_matches("e^").parse::<f64>().is_ok()
}
