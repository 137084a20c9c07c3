//! Look-ahead states that accept trees over symbols that are not known yet.
//!
//! A pattern such as "any tree with `NP` at the root" needs one transition for every symbol. While
//! the input alphabet can still grow, the stage remembers which states are meant that way.

use treeshape_automata::{Automaton, State};
use treeshape_tree::Alphabet;
use treeshape_tree::raw::{Few, Names};

/// The states of a look-ahead automaton whose transitions grow with its alphabet.
#[derive(Clone, Debug, Default)]
pub struct Wildcards {
    /// The state that every tree reaches. Without it there are no wildcards.
    pub any: Option<State>,
    /// The root labels that are asked for, whatever their rank.
    pub labels: Names,
    /// For each of those labels, the state that every tree with it at the root reaches.
    pub labelled: Vec<State>,
}

impl Wildcards {
    /// Adds symbols to the look-ahead, with the transitions of the new ones.
    pub fn widen(&self, look_ahead: &mut Automaton, symbols: &Alphabet) {
        let known = look_ahead.alphabet().len();
        for symbol in symbols.symbols() {
            look_ahead.add_symbol(symbols.name(symbol), symbols.rank(symbol));
        }
        self.cover(look_ahead, known);
    }

    /// Adds the transitions for all symbols of the look-ahead but the first `known`.
    pub fn cover(&self, look_ahead: &mut Automaton, known: usize) {
        let Some(any) = self.any else { return };
        for symbol in look_ahead.alphabet().symbols().skip(known) {
            let children = Few::from_elem(any, look_ahead.alphabet().rank(symbol));
            look_ahead.add_transition(symbol, &children, any);
            if let Some(label) = self.labels.find(look_ahead.alphabet().name(symbol)) {
                look_ahead.add_transition(symbol, &children, self.labelled[label]);
            }
        }
    }
}
