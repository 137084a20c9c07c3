//! Choosing the reader for a text, by its look and by what the caller wants.

use treeshape_tree::raw::{Lexer, Stop, is_blank};
use treeshape_tree::{Alphabet, Budget, Diagnostic, Limit, ParseError, Tree};

use super::object::Wanted;
use crate::content::Content;
use crate::detect::{Look, detect, foreign_format};
use crate::error::ReadError;
use crate::{stored, tiburon};

pub(super) type Read<T> = Result<(T, Vec<Diagnostic>), ReadError>;

/// Reads the automaton with this name or position from a text, with its warnings.
pub(super) fn read_named(text: &str, name: &str, budget: &Budget) -> Read<Content> {
    if detect(text) != Look::Automaton {
        let message = format!("`{name}` is not there: only Timbuk and VTF files name automata");
        return Err(ReadError::Invalid(message));
    }
    let parsed = treeshape_automata::text::read(text, Some(name), budget)??;
    Ok((Content::Automaton(parsed.automaton), parsed.warnings))
}

/// Reads a text in any format, with its warnings. If it clearly holds another kind of object than
/// the one wanted, that object is returned.
pub(super) fn read_text(text: &str, wanted: Wanted, budget: &Budget) -> Read<Content> {
    Lexer::new(text).map_err(|stop| ParseError::new(text, vec![stop.into_diagnostic()]))?;
    budget.report("reading", 0, 0);
    read_as(text, detect(text), wanted, budget).map_err(|error| match error {
        ReadError::Parse(_) => {
            foreign_format(text).map_or(error, |it| ReadError::Invalid(it.into()))
        }
        _ => error,
    })
}

fn read_as(text: &str, look: Look, wanted: Wanted, budget: &Budget) -> Read<Content> {
    let _span = tracing::debug_span!("read text", format = ?look).entered();
    let transducer = || -> Read<Content> {
        let parsed = treeshape_rules::text::read_within(text, budget)??;
        Ok((Content::Stages(parsed.stages), parsed.warnings))
    };
    let automaton = || -> Read<Content> {
        let parsed = treeshape_automata::text::read(text, None, budget)??;
        Ok((Content::Automaton(parsed.automaton), parsed.warnings))
    };
    let trees = || {
        let read = if look == Look::TiburonTrees { tiburon::read_trees } else { terms_or_tiburon };
        read(text, budget).map(|(trees, warnings)| (Content::Trees(trees), warnings))
    };
    // What fails as the wanted kind may still be sound as another, which is then the cause.
    let or_else = |first: Read<Content>, other: &dyn Fn() -> Read<Content>| match first {
        Err(ReadError::Parse(error)) => match other() {
            Ok((Content::Trees(trees), _)) if trees.is_empty() => Err(error.into()),
            Err(limit @ ReadError::Limit(_)) => Err(limit),
            other => other.map_err(|_| error.into()),
        },
        first => first,
    };
    match (look, wanted) {
        (Look::Json, _) => Ok((stored::read_json(text, budget)?, Vec::new())),
        (Look::TiburonStrings(message), _) => Err(ReadError::Invalid(message.to_owned())),
        (Look::TiburonTransducer, _) => tiburon::read_transducer(text, budget)
            .map(|(stage, warnings)| (Content::Stages(vec![stage]), warnings)),
        (Look::TiburonGrammar, _) => tiburon::read_grammar(text, budget)
            .map(|(automaton, warnings)| (Content::Automaton(automaton), warnings)),
        (Look::Automaton, Wanted::Trees) => or_else(trees(), &automaton),
        // Keywords that stand alone define nothing, and each is a tree.
        (Look::Automaton, Wanted::Any) if are_terms(text, budget)? => trees(),
        (Look::Automaton, _) => automaton(),
        (Look::Transducer, Wanted::Automaton) => or_else(automaton(), &transducer),
        (Look::Transducer, Wanted::Trees) => or_else(trees(), &transducer),
        // The arrow may be in a comment of Tiburon's.
        (Look::Transducer, Wanted::Any) if text.trim_start_matches(is_blank).starts_with('%') => {
            or_else(transducer(), &|| strictly(trees()))
        }
        (Look::Transducer, _) => transducer(),
        (_, Wanted::Transducer) => or_else(transducer(), &|| strictly(trees())),
        (_, Wanted::Automaton) => or_else(automaton(), &|| strictly(trees())),
        (_, Wanted::Trees) => trees(),
        (_, Wanted::Any) => match trees() {
            Ok((Content::Trees(trees), _)) if trees.is_empty() => transducer(),
            Err(ReadError::Parse(_)) if text.contains('\\') || text.contains("> ") => {
                or_else(transducer(), &trees)
            }
            read => read,
        },
    }
}

fn are_terms(text: &str, budget: &Budget) -> Result<bool, Limit> {
    match treeshape_tree::raw::read_trees(text, budget).find_map(Result::err) {
        None => Ok(true),
        Some(Stop::Mistake(_)) => Ok(false),
        Some(Stop::Limit(limit)) => Err(limit),
    }
}

/// What was read, unless the text is not in that syntax. A limit says nothing about the text.
fn if_sound<T>(read: Result<T, ReadError>) -> Result<Option<T>, Limit> {
    match read {
        Ok(content) => Ok(Some(content)),
        Err(ReadError::Limit(limit)) => Err(limit),
        Err(_) => Ok(None),
    }
}

/// Bare words are trees too, but hardly meant as such where something else belongs.
fn strictly(read: Read<Content>) -> Read<Content> {
    match &read {
        Ok((Content::Trees(trees), _)) if trees.iter().all(|tree| tree.children().len() == 0) => {
            Ok((Content::Trees(Vec::new()), Vec::new()))
        }
        _ => read,
    }
}

/// Reads trees for a transducer with this input alphabet.
///
/// `f("a")` is sound in both syntaxes, but Tiburon keeps the quotes in the name, as it does a
/// no-break space. That reading is taken if the alphabet knows more of its symbols.
pub(super) fn read_inputs(text: &str, alphabet: &Alphabet, budget: &Budget) -> Read<Content> {
    let count = |trees: &[Tree], known: bool| -> usize {
        let is_counted = |name: &str, rank| alphabet.find(name, rank).is_some() == known;
        let count = |name: &str, below: Vec<usize>| {
            let own = usize::from(is_counted(name, below.len()));
            below.into_iter().fold(own, usize::saturating_add)
        };
        trees.iter().map(|tree| tree.fold(count)).fold(0, usize::saturating_add)
    };
    let is_unusual_blank = |it: char| !it.is_ascii() && is_blank(it);
    let read = read_text(text, Wanted::Trees, budget)?;
    if let Content::Trees(terms) = &read.0
        && (text.contains('"') || !text.is_ascii() && text.contains(is_unusual_blank))
        && !tiburon::may_be_terms(text)
        && count(terms, false) > 0
        && let Some((trees, warnings)) = if_sound(tiburon::read_trees(text, budget))?
        && trees.len() == terms.len()
        && trees.iter().zip(terms).all(|(tree, term)| tree.size() >= term.size())
        && count(&trees, true) > count(terms, true)
    {
        return Ok((Content::Trees(trees), warnings));
    }
    Ok(read)
}

fn terms_or_tiburon(text: &str, budget: &Budget) -> Read<Vec<Tree>> {
    let (mut trees, mut errors) = (Vec::new(), Vec::new());
    for read in treeshape_tree::raw::read_trees(text, budget) {
        match read {
            Ok((_, tree)) => trees.push(tree),
            Err(Stop::Limit(limit)) => return Err(limit.into()),
            Err(Stop::Mistake(_)) if errors.len() == tiburon::MOST_PROBLEMS => break,
            Err(Stop::Mistake(error)) => errors.push(*error),
        }
    }
    if errors.is_empty() {
        return Ok((trees, Vec::new()));
    }
    // Tiburon takes nearly anything as a name, so it must not get a term with a slip in it.
    if tiburon::starts_with_weighted_tree(text) || !tiburon::may_be_terms(text) {
        match tiburon::read_trees(text, budget) {
            Err(ReadError::Parse(_)) => {}
            read => return read,
        }
    }
    Err(ParseError::new(text, errors).into())
}
