//! Printing Timbuk. Names are spelled once, and long lists of transitions are printed in parallel.

use std::borrow::Cow;
use std::fmt;

use treeshape_tree::raw::quoted;

use super::timbuk::SYNTAX;
use crate::Automaton;
use crate::parallel::in_order;

/// The transitions that are printed as one piece of work.
const CHUNK: usize = 1 << 12;

/// A name as it must be written: bare if it can be, else in quotes.
fn spelled(name: &str) -> Cow<'_, str> {
    let bare = !name.is_empty() && SYNTAX.letters.measure(name, true) == name.len();
    if bare && !name.starts_with('"') && !name.contains(':') {
        name.into()
    } else {
        quoted(name).into()
    }
}

/// Prints Timbuk, which reads back as the same automaton.
impl fmt::Display for Automaton {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let alphabet = self.alphabet();
        let symbols: Vec<_> = alphabet.symbols().map(|one| spelled(alphabet.name(one))).collect();
        let states: Vec<_> = self.states().map(|state| spelled(self.state_name(state))).collect();
        out.write_str("Ops")?;
        for (symbol, name) in alphabet.symbols().zip(&symbols) {
            write!(out, " {name}:{}", alphabet.rank(symbol))?;
        }
        out.write_str("\nAutomaton A\nStates")?;
        states.iter().try_for_each(|name| write!(out, " {name}"))?;
        out.write_str("\nFinal States")?;
        self.final_states().try_for_each(|state| write!(out, " {}", states[state.index()]))?;
        out.write_str("\nTransitions\n")?;

        let count = self.transitions().len();
        let print = |chunk: usize| {
            let mut text = String::new();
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
