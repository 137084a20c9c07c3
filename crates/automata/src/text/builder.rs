//! What Timbuk and VTF have in common: lists of declarations, and transitions by name.

use treeshape_tree::raw::{MOST_CHILDREN, Set, Stop};
use treeshape_tree::{Budget, Diagnostic, Limit, Symbol};

use super::cursor::{Cursor, Name};
use crate::{Automaton, State};

/// What a list declares.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum List {
    Symbols,
    States,
    FinalStates,
}

/// An automaton being read.
pub(super) struct Builder<'a> {
    automaton: Automaton,
    /// The children of the transition being read.
    children: Vec<State>,
    /// The symbol of the transition before, which is often that of the next.
    last: Option<Symbol>,
    /// The symbols that were declared without a rank.
    unranked: Vec<String>,
    budget: &'a Budget,
}

impl<'a> Builder<'a> {
    pub(super) fn new(budget: &'a Budget) -> Self {
        Self {
            automaton: Automaton::default(),
            children: Vec::new(),
            last: None,
            unranked: Vec::new(),
            budget,
        }
    }

    /// Reads the rest of a line as a list of names, each perhaps with `:rank`.
    pub(super) fn declare(&mut self, list: List, cursor: &mut Cursor<'_>) -> Result<(), Stop> {
        while !cursor.at_line_end() {
            self.budget.check()?;
            let name = cursor.name(if list == List::Symbols { "a symbol" } else { "a state" })?;
            let (text, rank) = ranked(&name, cursor)?;
            match (list, rank) {
                (List::Symbols, Some(rank)) => {
                    self.automaton.add_symbol(text, checked(rank, &name)?);
                }
                (List::Symbols, None) => self.unranked.push(text.to_owned()),
                (_, None | Some(0)) => {
                    let state = self.automaton.add_state(text);
                    if list == List::FinalStates {
                        self.automaton.set_final(state, true);
                    }
                }
                (_, Some(_)) => {
                    let error = Diagnostic::new(name.span, "a state's rank can only be 0");
                    return Err(error
                        .with_hint("if the colon is part of the name, quote it")
                        .into());
                }
            }
            cursor.eat(",");
        }
        Ok(())
    }

    /// Starts a transition.
    #[inline]
    pub(super) fn start(&mut self) {
        self.children.clear();
    }

    /// Reads the next child of the transition of `symbol`.
    #[inline]
    pub(super) fn child(&mut self, symbol: &Name<'_>, cursor: &mut Cursor<'_>) -> Result<(), Stop> {
        let state = self.automaton.add_state(&cursor.name("a state")?.text);
        self.children.push(state);
        checked(self.children.len(), symbol).map(drop)
    }

    /// Ends a transition.
    #[inline]
    pub(super) fn add(&mut self, symbol: &Name<'_>, target: &Name<'_>) {
        let (alphabet, rank) = (self.automaton.alphabet(), self.children.len());
        let same =
            |&last: &Symbol| alphabet.rank(last) == rank && alphabet.name(last) == symbol.text;
        let last = self.last.filter(same);
        let symbol = *self
            .last
            .insert(last.unwrap_or_else(|| self.automaton.add_symbol(&symbol.text, rank)));
        let target = self.automaton.add_state(&target.text);
        self.automaton.add_transition(symbol, &self.children, target);
    }

    /// The automaton. A symbol whose rank nothing has told is a constant.
    pub(super) fn finish(mut self) -> Result<Automaton, Limit> {
        if !self.unranked.is_empty() {
            let alphabet = self.automaton.alphabet();
            let ranked: Set<&str> =
                alphabet.symbols().map(|symbol| alphabet.name(symbol)).collect();
            self.unranked.retain(|name| !ranked.contains(name.as_str()));
        }
        for name in &self.unranked {
            self.automaton.add_symbol(name, 0);
        }
        self.automaton.drop_repeats(self.budget)?;
        Ok(self.automaton)
    }
}

/// Splits off the rank of a declared name. A bare name may hold other colons.
fn ranked<'n>(
    name: &'n Name<'_>,
    cursor: &mut Cursor<'_>,
) -> Result<(&'n str, Option<usize>), Stop> {
    let number = |digits: &str| {
        let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
        is_number.then(|| digits.parse().unwrap_or(usize::MAX))
    };
    let text = match name.text.rsplit_once(':').filter(|_| !name.quoted) {
        Some((text, digits)) if number(digits).is_some() => return Ok((text, number(digits))),
        Some((text, "")) => text,
        _ if cursor.eat(":") => &name.text,
        _ => return Ok((&name.text, None)),
    };
    let before = cursor.clone();
    let rank = number(&cursor.name("a rank")?.text).ok_or_else(|| before.expected("a rank"))?;
    Ok((text, Some(rank)))
}

#[inline]
fn checked(rank: usize, symbol: &Name<'_>) -> Result<usize, Stop> {
    if rank > MOST_CHILDREN {
        let message = format!("this symbol has a rank above the limit of {MOST_CHILDREN}");
        return Err(Diagnostic::new(symbol.span.clone(), message).into());
    }
    Ok(rank)
}
