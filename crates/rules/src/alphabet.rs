//! Moving a stage to another input alphabet, without changing what its wildcards stand for.
//!
//! A symbol that a [`Wildcard`] stood for takes over the wildcard's rules and transitions, and asks
//! nothing of its children.

use treeshape_tree::raw::{Node, to_u32};
use treeshape_tree::{Alphabet, Wildcard};

use crate::rule::{Kind, Label, Rule, State};
use crate::stage::Stage;

impl Stage {
    /// The stage on the inputs that are over `alphabet`, which has no wildcards or else holds all
    /// symbols of the stage.
    #[must_use]
    pub fn over(&self, alphabet: &Alphabet) -> Stage {
        let mut moved =
            Stage { look_ahead: self.look_ahead.over(alphabet), ..self.without_rules() };
        let (heirs, mut any) = (self.input().heirs(alphabet), None);
        for (&rule, guards) in self.rules.iter().zip(self.guards.iter()) {
            let Some(old) = rule.symbol else {
                moved.add_rule(rule, guards.iter().copied());
                continue;
            };
            for &symbol in &heirs[old.index()] {
                let (rule, rank) = (Rule { symbol: Some(symbol), ..rule }, alphabet.rank(symbol));
                if rank == guards.len() {
                    moved.add_rule(rule, guards.iter().copied());
                    continue;
                }
                let mut any = || *any.get_or_insert_with(|| moved.add_total_state(self.any_leaf()));
                let guard = (self.kind == Kind::BottomUp).then(|| to_u32(any().index()));
                moved.add_rule(rule, vec![guard; rank]);
            }
        }
        moved
    }

    /// A leaf that some rule for a wildcard writes, whatever the order of the rules. There is such a
    /// rule, and it calls nothing.
    fn any_leaf(&self) -> Node {
        let is_wildcard = |symbol| self.input().wildcard(symbol).is_some();
        let rules = self.rules.iter().filter(|rule| rule.symbol.is_some_and(is_wildcard));
        let sides: Vec<Node> = rules.map(|rule| rule.side).collect();
        let leaves = self.terms.subterms(&sides).into_iter().filter_map(|term| {
            let Label::Symbol(symbol) = self.terms.label(term) else { return None };
            (self.output.rank(symbol) == 0).then(|| (self.output.name(symbol), term))
        });
        leaves.min().expect("a right-hand side without calls has a leaf").1
    }

    /// Adds a bottom-up state that every tree reaches, with a constant output.
    fn add_total_state(&mut self, side: Node) -> State {
        let state = self.fresh_state("any", 0);
        for symbol in self.input().symbols() {
            let guards = vec![Some(to_u32(state.index())); self.input().rank(symbol)];
            self.add_rule(Rule { state, symbol: Some(symbol), side, line: 0 }, guards);
        }
        state
    }

    /// Makes the input alphabet hold these symbols too, unless it is exact. No output changes.
    pub fn widen(&mut self, symbols: &Alphabet) {
        if self.closed || !self.input().find_all(symbols).contains(&None) {
            return;
        }
        if self.reads_wildcards() {
            let mut wider = self.input().clone();
            wider.merge(symbols);
            *self = self.over(&wider);
        } else {
            self.look_ahead_mut().add_symbols(symbols);
        }
    }

    /// Makes the input alphabet hold every symbol, unless it is exact. No output changes.
    pub fn widen_to_all(&mut self) {
        if !self.closed {
            self.add_input(&Wildcard::Other.name(), 0);
        }
    }

    /// Whether a tree that a wildcard of the input alphabet stands for may occur in the domain.
    pub fn meets_wildcards(&self) -> bool {
        self.input().has_wildcards() && (self.reads_wildcards() || self.may_skip_input())
    }

    /// The stage without the wildcards of its input alphabet, if nothing reads them. No output changes.
    #[must_use]
    pub fn without_idle_wildcards(self) -> Stage {
        match self.input().has_wildcards() && !self.reads_wildcards() {
            true => self.over(&self.input().without_wildcards()),
            false => self,
        }
    }

    /// The symbols on the right of the rules.
    pub fn mentioned_output(&self) -> Alphabet {
        let sides: Vec<Node> = self.rules.iter().map(|rule| rule.side).collect();
        let mut mentioned = Alphabet::default();
        for term in self.terms.subterms(&sides) {
            if let Label::Symbol(symbol) = self.terms.label(term) {
                mentioned.add(self.output.name(symbol), self.output.rank(symbol));
            }
        }
        mentioned
    }

    /// For each input symbol, whether a rule or a transition of the look-ahead reads it.
    pub(crate) fn mentioned_input(&self) -> Vec<bool> {
        let mut mentioned = vec![false; self.input().len()];
        let transitions = self.look_ahead.transitions().map(|transition| transition.symbol);
        let symbols = self.rules.iter().filter_map(|rule| rule.symbol).chain(transitions);
        symbols.for_each(|symbol| mentioned[symbol.index()] = true);
        mentioned
    }

    /// Whether a rule or a transition of the look-ahead reads a wildcard.
    pub(crate) fn reads_wildcards(&self) -> bool {
        let input = self.input();
        let is_read = |(symbol, read): (_, bool)| read && input.wildcard(symbol).is_some();
        input.has_wildcards() && input.symbols().zip(self.mentioned_input()).any(is_read)
    }

    /// Whether a subtree may go unread, and so may hold a symbol that nothing mentions.
    pub fn may_skip_input(&self) -> bool {
        let skips = |(rule, guards): (&Rule, &[Option<u32>])| {
            let mut read: Vec<bool> = guards.iter().map(Option::is_some).collect();
            self.calls(rule.side).for_each(|(_, child)| read[child as usize] = true);
            read.contains(&false)
        };
        let mut rules = self.rules.iter().zip(self.guards.iter());
        !self.restricted && (self.has_parameters() || rules.any(skips))
    }
}
