//! Reading VTF, the format of the automata-benchmarks collection: one `@NTA` section.
//!
//! Files come in two styles. With a `%Transitions` line, each list runs on until the next `%` key.
//! Without one, each list is one line, and every other line is a transition.

use treeshape_tree::Diagnostic;
use treeshape_tree::raw::Stop;

use super::builder::{Builder, List};
use super::cursor::{Cursor, Letters, Syntax};

pub(super) static SYNTAX: Syntax =
    Syntax { letters: Letters::except(b"()#"), arrows: false, comments: true };

pub(super) fn recognizes(text: &str) -> bool {
    let mut cursor = Cursor::new(text, &SYNTAX);
    cursor.next_line() && cursor.eat("@") && cursor.peek().is_some_and(|b| b.is_ascii_uppercase())
}

/// What has been read so far.
#[derive(Default)]
pub(super) struct Reader {
    started: bool,
    /// Whether a `%Transitions` line is still to come.
    in_header: bool,
    /// The list that the last key started.
    list: Option<List>,
}

impl Reader {
    pub(super) fn line(
        &mut self,
        cursor: &mut Cursor<'_>,
        builder: &mut Builder<'_>,
    ) -> Result<(), Stop> {
        match (cursor.peek(), self.list) {
            (Some(b'@'), _) => self.section(cursor),
            (Some(b'%'), _) => self.key(cursor, builder),
            (_, Some(list)) if self.in_header => builder.declare(list, cursor),
            _ => transition(cursor, builder),
        }
    }

    fn section(&mut self, cursor: &mut Cursor<'_>) -> Result<(), Stop> {
        let kind = cursor.name("`@NTA`")?;
        let error = |message| Err(Diagnostic::new(kind.span.clone(), message).into());
        if std::mem::replace(&mut self.started, true) {
            return error("a second section starts here, but a file holds one automaton");
        }
        if kind.text != "@NTA" {
            return error("only tree automata, `@NTA`, are read");
        }
        let mut ahead = cursor.clone();
        while !self.in_header && ahead.next_line() {
            self.in_header = ahead.eat("%Transitions");
            ahead.skip_line();
        }
        Ok(())
    }

    fn key(&mut self, cursor: &mut Cursor<'_>, builder: &mut Builder<'_>) -> Result<(), Stop> {
        let key = cursor.name("a key")?;
        self.list = None;
        let list = match &*key.text {
            "%Root" => List::FinalStates,
            "%States" => List::States,
            "%Alphabet" => List::Symbols,
            "%Name" => {
                cursor.skip_line();
                return Ok(());
            }
            "%Transitions" => {
                self.in_header = false;
                return Ok(());
            }
            _ => {
                let message = "expected `%Root`, `%States`, `%Alphabet`, `%Name` or `%Transitions`";
                return Err(Diagnostic::new(key.span, message).into());
            }
        };
        builder.declare(*self.list.insert(list), cursor)
    }
}

/// Reads `parent symbol (child …)`. The brackets may be left out around one child or none.
fn transition(cursor: &mut Cursor<'_>, builder: &mut Builder<'_>) -> Result<(), Stop> {
    let (target, symbol) = (cursor.name("a state")?, cursor.name("a symbol")?);
    builder.start();
    let open = cursor.position();
    if cursor.eat("(") {
        while !cursor.eat(")") {
            if cursor.at_line_end() {
                return Err(Diagnostic::new(open..open + 1, "this `(` is never closed").into());
            }
            builder.child(&symbol, cursor)?;
        }
    } else if !cursor.at_line_end() {
        builder.child(&symbol, cursor)?;
    }
    builder.add(&symbol, &target);
    Ok(())
}
