//! Automata as text: Timbuk in and out, and VTF in.

mod builder;
mod cursor;
mod print;
mod timbuk;
mod vtf;

use std::str::FromStr;

use treeshape_tree::raw::{Lexer, Stop};
use treeshape_tree::{Budget, Limit, ParseError};

use self::builder::Builder;
use self::cursor::Cursor;
use crate::Automaton;

/// After this many errors, the rest of a text is not read.
const MOST_ERRORS: usize = 20;

/// Whether a text starts like a Timbuk or a VTF file.
pub fn looks_like_automaton(text: &str) -> bool {
    timbuk::recognizes(text) || vtf::recognizes(text)
}

/// Reads a Timbuk or a VTF text.
pub fn read(text: &str, budget: &Budget) -> Result<Result<Automaton, ParseError>, Limit> {
    let _span = tracing::info_span!("read automaton").entered();
    if let Err(too_long) = Lexer::new(text) {
        return Ok(Err(ParseError::new(text, vec![too_long.into_diagnostic()])));
    }
    if vtf::recognizes(text) {
        let mut reader = vtf::Reader::default();
        read_lines(text, &vtf::SYNTAX, budget, |cursor, builder| reader.line(cursor, builder))
    } else {
        let mut reader = timbuk::Reader::default();
        read_lines(text, &timbuk::SYNTAX, budget, |cursor, builder| reader.line(cursor, builder))
    }
}

fn read_lines(
    text: &str,
    syntax: &'static cursor::Syntax,
    budget: &Budget,
    mut line: impl FnMut(&mut Cursor<'_>, &mut Builder<'_>) -> Result<(), Stop>,
) -> Result<Result<Automaton, ParseError>, Limit> {
    let (mut cursor, mut builder) = (Cursor::new(text, syntax), Builder::new(budget));
    let mut errors = Vec::new();
    while errors.len() < MOST_ERRORS && cursor.next_line() {
        budget.check()?;
        match line(&mut cursor, &mut builder).and_then(|()| cursor.end_line()) {
            Ok(()) => {}
            Err(Stop::Limit(limit)) => return Err(limit),
            Err(Stop::Mistake(error)) => {
                errors.push(*error);
                cursor.skip_line();
            }
        }
    }
    Ok(if errors.is_empty() { Ok(builder.finish()?) } else { Err(ParseError::new(text, errors)) })
}

/// Reads Timbuk, or VTF if the text starts with `@NTA`.
///
/// ```
/// use treeshape_automata::Automaton;
///
/// let timbuk: Automaton = "Final States q\nTransitions\ne -> q\nf(q, q) -> q".parse()?;
/// let vtf: Automaton = "@NTA\n%Root q\nq e ()\nq f (q q)".parse()?;
/// assert_eq!(timbuk.to_string(), vtf.to_string());
/// # Ok::<(), treeshape_automata::ParseError>(())
/// ```
impl FromStr for Automaton {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let stopped = |limit| ParseError::new(text, vec![Stop::Limit(limit).into_diagnostic()]);
        read(text, &Budget::default()).map_err(stopped)?
    }
}
