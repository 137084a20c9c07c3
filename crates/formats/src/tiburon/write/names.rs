//! Spelling names for Tiburon, which has no escapes and keeps quotes as part of a name.

use std::fmt;

use treeshape_tree::Alphabet;
use treeshape_tree::raw::{Names, quoted};

use crate::tiburon::line::ends_name;
use crate::write::Page;

/// Where a name stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Context {
    Tree,
    /// In a transducer, where `.` and `:` are not part of a name.
    Rule,
}

fn is_reserved(letter: char, context: Context) -> bool {
    ends_name(letter)
        || letter.is_control()
        || matches!(letter, '#' | '@')
        || (context == Context::Rule && matches!(letter, '.' | ':'))
}

/// Whether a name is read back as it is.
fn is_token(name: &str, context: Context) -> bool {
    match name.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(inner) => inner == "\"" || can_be_quoted(inner),
        None => {
            !name.is_empty()
                && !name.contains("->")
                && !name.contains(|it| is_reserved(it, context))
        }
    }
}

fn can_be_quoted(name: &str) -> bool {
    !name.is_empty() && !name.contains(['"', '\n', '\r', '\0'])
}

/// The spelling of each symbol.
pub(super) fn symbols(
    alphabet: &Alphabet,
    context: Context,
    page: &mut Page<'_>,
) -> Result<Vec<String>, fmt::Error> {
    let spell = |symbol| {
        let name = alphabet.name(symbol);
        if name.contains('%') {
            warn(page, "Tiburon itself takes `%` for a comment even in quotes", name);
        }
        if is_token(name, context) {
            return Ok(name.to_owned());
        }
        let spelling = format!("\"{name}\"");
        if !is_token(&spelling, context) {
            return page.refuse(format!("Tiburon has no way to write the name {}", quoted(name)));
        }
        if alphabet.find(&spelling, alphabet.rank(symbol)).is_some() {
            let [one, other] = [name, &spelling].map(quoted);
            return page.refuse(format!("the names {one} and {other} would be one in Tiburon"));
        }
        warn(page, "some names need quotes, which in Tiburon become part of the name", name);
        Ok(spelling)
    };
    alphabet.symbols().map(spell).collect()
}

fn warn(page: &mut Page<'_>, problem: &str, example: &str) {
    if !page.warnings.iter().any(|warning| warning.starts_with(problem)) {
        page.warnings.push(format!("{problem}, as with {}", quoted(example)));
    }
}

/// A spelling for each state that is like its name, and differs from all others and from `symbols`.
pub(super) fn states<'a>(names: impl Iterator<Item = &'a str>, symbols: &[String]) -> Vec<String> {
    let mut taken = Names::default();
    symbols.iter().for_each(|symbol| _ = taken.intern(symbol));
    let spell = |name: &str| {
        let plain = name.replace(|it| it == '>' || is_reserved(it, Context::Rule), "_");
        let number = taken.fresh(if plain.is_empty() { "q" } else { &plain });
        taken[number].to_owned()
    };
    names.map(spell).collect()
}
