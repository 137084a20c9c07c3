//! Reading Timbuk.
//!
//! Every declaration is optional and they come in any order. A line is a transition if `(` or an
//! arrow follows its first name, so a symbol may be named like a keyword.

use treeshape_tree::Diagnostic;
use treeshape_tree::raw::Stop;

use super::builder::{Builder, List};
use super::cursor::{Cursor, Letters, Name, Syntax};

pub(super) static SYNTAX: Syntax =
    Syntax { letters: Letters::except(b"(),"), arrows: true, comments: false };

const KEYWORDS: [&str; 5] = ["Ops", "Automaton", "States", "Final", "Transitions"];

pub(super) fn recognizes(text: &str) -> bool {
    let mut cursor = Cursor::new(text, &SYNTAX);
    cursor.next_line()
        && cursor.name("").is_ok_and(|first| !first.quoted && KEYWORDS.contains(&&*first.text))
        && !starts_transition(&cursor)
}

#[inline]
fn starts_transition(after_name: &Cursor<'_>) -> bool {
    let rest = after_name.rest();
    rest.starts_with('(') || rest.starts_with("->") || rest.starts_with('→')
}

/// What has been read so far.
#[derive(Default)]
pub(super) struct Reader {
    named: bool,
    in_transitions: bool,
}

impl Reader {
    #[inline]
    pub(super) fn line(
        &mut self,
        cursor: &mut Cursor<'_>,
        builder: &mut Builder<'_>,
    ) -> Result<(), Stop> {
        let first = cursor.name("a symbol or a keyword")?;
        if !starts_transition(cursor) {
            return self.declaration(&first, cursor, builder);
        }
        if !std::mem::replace(&mut self.in_transitions, true) {
            let error = Diagnostic::new(first.span, "this transition comes before `Transitions`");
            return Err(error.with_hint("put a line `Transitions` above the first one").into());
        }
        builder.start();
        let open = cursor.position();
        if cursor.eat("(") && !cursor.eat(")") {
            builder.child(&first, cursor)?;
            while cursor.eat(",") {
                builder.child(&first, cursor)?;
            }
            if !cursor.eat(")") {
                let error = cursor.expected("`,` or `)`");
                return Err(error.with_related(open..open + 1, "in this bracket").into());
            }
        }
        if !cursor.eat("->") && !cursor.eat("→") {
            return Err(cursor.expected("`->`").into());
        }
        builder.add(&first, &cursor.name("a state")?);
        Ok(())
    }

    #[cold]
    fn declaration(
        &mut self,
        first: &Name<'_>,
        cursor: &mut Cursor<'_>,
        builder: &mut Builder<'_>,
    ) -> Result<(), Stop> {
        match if first.quoted { "" } else { &*first.text } {
            "Ops" => builder.declare(List::Symbols, cursor),
            "States" => builder.declare(List::States, cursor),
            "Final" => match cursor.clone().name("") {
                Ok(second) if second.text == "States" => {
                    cursor.name("")?;
                    builder.declare(List::FinalStates, cursor)
                }
                _ => Err(cursor.expected("`States` after `Final`").into()),
            },
            "Automaton" if std::mem::replace(&mut self.named, true) => {
                let error = Diagnostic::new(first.span.clone(), "a second automaton starts here");
                Err(error.with_hint("give each automaton a file of its own").into())
            }
            "Automaton" if cursor.at_line_end() => Ok(()),
            "Automaton" => cursor.name("a name").map(drop),
            "Transitions" => {
                self.in_transitions = true;
                Ok(())
            }
            _ if self.in_transitions => Err(cursor.expected("`(` or `->`").into()),
            _ => {
                let message =
                    "expected `Ops`, `Automaton`, `States`, `Final States` or `Transitions`";
                let error = Diagnostic::new(first.span.clone(), message);
                Err(error.with_hint("each declaration is one line").into())
            }
        }
    }
}
