//! Telling the format of a text from its first lines.

use treeshape_automata::raw::looks_like_automaton;
use treeshape_tree::raw::{Lexer, Token, is_blank};

use crate::tiburon::STRING_GRAMMAR;
use crate::tiburon::line::lines;

const STRINGS: &str = "this Tiburon file holds strings, and only trees are read";
const KEYWORDS: [&str; 7] = ["kind", "input", "output", "initial", "final", "lookahead", "accept"];

/// What a text looks like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Look {
    Json,
    /// Timbuk or VTF.
    Automaton,
    /// A `.tt` file.
    Transducer,
    TiburonTransducer,
    TiburonGrammar,
    TiburonTrees,
    /// A Tiburon file of a kind that is not read, with the message that says so.
    TiburonStrings(&'static str),
    /// Trees in either syntax, or something broken.
    Unclear,
}

pub(crate) fn detect(text: &str) -> Look {
    let start = text.trim_start_matches(is_blank);
    if start.strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with(['"', '}'])) {
        Look::Json
    } else if let Some(look) = declared(start).or_else(|| tiburon_rules(text)) {
        look
    } else if looks_like_automaton(text) {
        Look::Automaton
    } else if has_statements(text) {
        Look::Transducer
    } else if start.starts_with('%') && !start.starts_with("%(") && lines(text).next().is_some() {
        Look::TiburonTrees
    } else {
        Look::Unclear
    }
}

/// The kind that a first line `% TYPE …` names.
fn declared(start: &str) -> Option<Look> {
    let kind = start.strip_prefix('%')?.trim_start_matches(is_blank).strip_prefix("TYPE")?;
    Some(match kind.split_whitespace().next()? {
        "RTG" => Look::TiburonGrammar,
        "TREE" | "TREEBATCH" => Look::TiburonTrees,
        "CFG" => Look::TiburonStrings(STRING_GRAMMAR),
        "STRING" | "STRINGBATCH" => Look::TiburonStrings(STRINGS),
        _ => return None,
    })
}

/// A Tiburon transducer or grammar has its start state alone on a line, and then a rule.
fn tiburon_rules(text: &str) -> Option<Look> {
    let mut lines = lines(text);
    let mut first = lines.next()?;
    let start = first.name("").ok().filter(|_| first.at_end())?.text;
    let commented = text.trim_start_matches(is_blank).starts_with('%');
    let mut rule = lines.next().filter(|_| commented || !start.starts_with("//"))?;
    let has_arrow = rule.rest().contains("->");
    let state = rule.name("").ok().filter(|_| has_arrow)?.text;
    let reserved = !commented && (KEYWORDS.contains(&&*start) || looks_like_automaton(&start));
    let quoted = state.starts_with('"');
    let dotted = if quoted { rule.eat(".") } else { state.contains('.') };
    if dotted && (quoted || !start.contains('.')) {
        (!reserved || state.starts_with(&format!("{start}."))).then_some(Look::TiburonTransducer)
    } else {
        (rule.eat("->") && (!reserved || state == start)).then_some(Look::TiburonGrammar)
    }
}

/// Whether the text starts with a declaration or a rule of a `.tt` file.
fn has_statements(text: &str) -> bool {
    /// The left side of a first rule is far shorter, and a tree may be far longer.
    const MOST_TOKENS: usize = 1 << 12;
    let Ok(mut lexer) = Lexer::new(text) else { return false };
    lexer.next_statement();
    let is_keyword = KEYWORDS.contains(&lexer.spelling(lexer.word()));
    lexer.advance();
    if is_keyword && lexer.token() == Token::Name {
        return true;
    }
    for _ in 0..MOST_TOKENS {
        match lexer.token() {
            Token::Arrow => return true,
            Token::End => break,
            _ => lexer.advance(),
        }
    }
    false
}
