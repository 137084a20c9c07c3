//! Printing Timbuk. Names are spelled once, and long lists of transitions are printed in parallel.

use std::borrow::Cow;
use std::fmt;

use treeshape_tree::raw::quoted;
use treeshape_tree::{Alphabet, Symbol, Wildcard};

use super::cursor::TIMBUK;
use super::timbuk::is_plain_state;
use crate::Automaton;
use crate::parallel::in_order;

/// The transitions that are printed as one piece of work.
const CHUNK: usize = 1 << 11;

/// A name as it must be written: bare if it is `word` and nothing forbids that, else in quotes.
fn spelled<'a>(name: &'a str, word: &str) -> Cow<'a, str> {
    let opens_quote =
        name.starts_with('"') || name.strip_prefix('\'').is_some_and(|rest| !rest.contains('\''));
    let bare = !name.is_empty() && word == name && !opens_quote && !name.contains(':');
    if bare { name.into() } else { quoted(name).into() }
}

/// A symbol is declared with its rank, so it is never taken for a comment or a keyword.
fn symbol_spelling(alphabet: &Alphabet, symbol: Symbol) -> Cow<'_, str> {
    let name = alphabet.name(symbol);
    match alphabet.wildcard(symbol) {
        Some(Wildcard::Named(label)) if label.contains(['%', '#']) => {
            format!("<other={}>", quoted(label)).into()
        }
        Some(wildcard) => wildcard.to_string().into(),
        None if name.starts_with("<other>") || name.starts_with("<other=") => quoted(name).into(),
        None => {
            let list = TIMBUK.bracketed(name).ok().filter(|list| !list.contains(' '));
            let is_open = name.starts_with('[') && list.is_none();
            spelled(name, list.unwrap_or_else(|| if is_open { "" } else { TIMBUK.word(name) }))
        }
    }
}

fn state_spelling(name: &str) -> Cow<'_, str> {
    spelled(name, if is_plain_state(name) { TIMBUK.word(name) } else { "" })
}

impl Automaton {
    /// What other tools will not understand in the Timbuk text of this automaton.
    ///
    /// That is any wildcard, and any name that needs quotes, which libVATA does not know.
    ///
    /// ```
    /// let automaton: treeshape_automata::Automaton = "Transitions\n\"a b\" -> q".parse()?;
    /// assert!(automaton.timbuk_warnings()[0].contains("\"a b\""));
    /// # Ok::<(), treeshape_automata::ParseError>(())
    /// ```
    pub fn timbuk_warnings(&self) -> Vec<String> {
        let alphabet = self.alphabet();
        let symbols = alphabet.symbols().map(|symbol| symbol_spelling(alphabet, symbol));
        let symbols = symbols.filter(|name| name.starts_with('"')).map(|name| ("symbol", name));
        // Quotes that become part of a state's name do no harm.
        let splits = |name: &&str| {
            name.contains([' ', '\x0b', '\x0c', '(', ')', ',', ':']) || name.contains("->")
        };
        let states = self.states().map(|state| self.state_name(state)).filter(splits);
        let mut names = symbols.chain(states.map(|name| ("state", state_spelling(name))));
        let unreadable = names.next().map(|(role, first)| match names.count() {
            0 => format!("libVATA cannot read the name of the {role} {first}"),
            more => format!("libVATA cannot read the name of the {role} {first}, and {more} more"),
        });
        let wildcards =
            "`<other>` stands for all other symbols; other tools take it for a constant";
        unreadable
            .into_iter()
            .chain(alphabet.has_wildcards().then(|| wildcards.to_owned()))
            .collect()
    }
}

/// Prints Timbuk, which reads back as the same automaton.
impl fmt::Display for Automaton {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Err(error) = self.check() {
            return writeln!(out, "error: {error}");
        }
        let alphabet = self.alphabet();
        let symbols: Vec<_> =
            alphabet.symbols().map(|one| symbol_spelling(alphabet, one)).collect();
        let states: Vec<_> =
            self.states().map(|state| state_spelling(self.state_name(state))).collect();
        out.write_str("Ops")?;
        for (symbol, name) in alphabet.symbols().zip(&symbols) {
            write!(out, " {name}:{}", alphabet.rank(symbol))?;
        }
        write!(out, "\nAutomaton {}\nStates", if alphabet.has_wildcards() { "Open" } else { "A" })?;
        states.iter().try_for_each(|name| write!(out, " {name}"))?;
        out.write_str("\nFinal States")?;
        self.final_states().try_for_each(|state| write!(out, " {}", states[state.index()]))?;
        out.write_str("\nTransitions\n")?;

        let count = self.transitions().len();
        let print = |chunk: usize| {
            let mut text = String::with_capacity(count.min(CHUNK) * 48);
            for at in chunk * CHUNK..count.min((chunk + 1) * CHUNK) {
                let rule = self.transition(at);
                text.push_str(&symbols[rule.symbol.index()]);
                for (position, child) in rule.children.iter().enumerate() {
                    text.push(if position == 0 { '(' } else { ',' });
                    text.push_str(&states[child.index()]);
                }
                if !rule.children.is_empty() {
                    text.push(')');
                }
                text.push_str(" -> ");
                text.push_str(&states[rule.target.index()]);
                text.push('\n');
            }
            text
        };
        in_order(count.div_ceil(CHUNK), print, |text| out.write_str(&text))
    }
}
