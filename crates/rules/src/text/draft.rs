//! A stage while it is being read, with the places at which its parts first appeared.

use treeshape_automata as automata;
use treeshape_tree::raw::{Lexer, Node, RecentSymbols, Stop, Token, Word, to_u32};
use treeshape_tree::{Alphabet, Diagnostic, Symbol, Wildcard};

use crate::rule::{Kind, Label, State};
use crate::stage::Stage;

/// The rank of a state that only a declaration has named so far.
pub(super) const UNKNOWN_RANK: u32 = u32::MAX;

/// One of the two alphabets of a stage.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Input,
    Output,
}

/// Where a symbol first appeared, and whether it is declared.
#[derive(Clone, Copy)]
pub(super) struct Mention {
    pub(super) place: Word,
    pub(super) declared: bool,
}

/// A leaf that was read as a symbol but is spelled like a variable.
pub(super) struct Suspect {
    pub(super) place: Word,
    /// The label above it, if it is a first child.
    pub(super) parent: Option<Word>,
    pub(super) side: Side,
}

pub(super) struct Draft {
    pub(super) stage: Stage,
    /// Whether a `kind` line gave the kind.
    pub(super) kind_given: bool,
    /// Whether a statement was skipped, so that what seems to be missing may not be.
    pub(super) damaged: bool,
    /// Whether `input` lists a wildcard, and so shuts out no symbol.
    pub(super) declares_other: bool,
    /// By [`Side`], then by symbol.
    pub(super) symbols: [Vec<Mention>; 2],
    recent: [RecentSymbols; 2],
    /// Where each state got its rank, or else where it was named.
    pub(super) states: Vec<Word>,
    /// For each state without parameters, its calls on the first two children, once they are seen.
    calls: Vec<[Option<Node>; 2]>,
    pub(super) look_ahead_states: Vec<Word>,
    /// The place of each initial or final state.
    pub(super) roots: Vec<Word>,
    pub(super) suspects: Vec<Suspect>,
    /// Whether some rule binds plain `x`, and plain `y`.
    pub(super) binds_plain: [bool; 2],
    /// The number and place of each epsilon rule.
    pub(super) epsilon_rules: Vec<(usize, Word)>,
}

impl Default for Draft {
    fn default() -> Self {
        Self {
            stage: Stage::new(Kind::Top, Alphabet::default(), Alphabet::default()),
            kind_given: false,
            damaged: false,
            declares_other: false,
            symbols: Default::default(),
            recent: Default::default(),
            states: Vec::new(),
            calls: Vec::new(),
            look_ahead_states: Vec::new(),
            roots: Vec::new(),
            suspects: Vec::new(),
            binds_plain: [false; 2],
            epsilon_rules: Vec::new(),
        }
    }
}

impl Draft {
    pub(super) fn alphabet(&self, side: Side) -> &Alphabet {
        match side {
            Side::Input => self.stage.input(),
            Side::Output => &self.stage.output,
        }
    }

    #[inline]
    pub(super) fn symbol(
        &mut self,
        lexer: &Lexer<'_>,
        side: Side,
        place: Word,
        rank: usize,
    ) -> Result<Symbol, Stop> {
        lexer.check_rank(place, rank)?;
        let Self { stage, symbols, recent, .. } = self;
        let mention = |name: &str| mention(stage, symbols, side, name, rank, place);
        Ok(recent[side as usize].get(lexer, place, rank, mention))
    }

    /// Reads `<other>` or `<other=NP>` as an input symbol.
    #[cold]
    pub(super) fn wildcard(&mut self, lexer: &mut Lexer<'_>) -> Result<Symbol, Stop> {
        let angle = lexer.expect(Token::OpenAngle, "`<`")?;
        let place = lexer.word();
        if lexer.token() != Token::Name || lexer.spelling(place) != "other" {
            return Err(lexer.unexpected("`other`, as in `<other>` or `<other=NP>`"));
        }
        lexer.advance();
        let Self { stage, symbols, .. } = self;
        let mut mention =
            |it: Wildcard<'_>| mention(stage, symbols, Side::Input, &it.name(), 0, place);
        let mut symbol = mention(Wildcard::Other);
        if lexer.eat(Token::Equals) {
            let label = lexer.expect(Token::Name, "the name of a symbol")?;
            symbol = mention(Wildcard::Named(&lexer.value(label)));
        }
        if lexer.eat(Token::CloseAngle) { Ok(symbol) } else { Err(lexer.not_closed(angle, "`>`")) }
    }

    /// Notes a leaf symbol if it is spelled like a variable.
    #[inline]
    pub(super) fn leaf(
        &mut self,
        lexer: &Lexer<'_>,
        side: Side,
        place: Word,
        parent: Option<Word>,
    ) {
        if looks_like_variable(lexer.spelling(place)) {
            self.suspects.push(Suspect { place, parent, side });
        }
    }

    /// The state with this name, whatever its rank.
    #[inline]
    pub(super) fn named_state(&mut self, lexer: &Lexer<'_>, place: Word) -> State {
        let index = self.stage.names.intern(&lexer.value(place));
        if index == self.states.len() {
            self.states.push(place);
            self.calls.push([None; 2]);
            self.stage.ranks.push(UNKNOWN_RANK);
        }
        State::new(index)
    }

    /// The state with this name, which must have `rank` parameters wherever it appears.
    #[inline]
    pub(super) fn state(
        &mut self,
        lexer: &Lexer<'_>,
        place: Word,
        rank: usize,
    ) -> Result<State, Stop> {
        lexer.check_rank(place, rank)?;
        if rank > 0 && self.stage.kind == Kind::Top {
            if self.kind_given {
                let message = format!("{} has a parameter in a `top` stage", lexer.show(place));
                let error = Diagnostic::new(place.span(), message);
                return Err(error
                    .with_hint("only the states of an `mtt`, `io-mtt` or `oi-mtt` have parameters")
                    .into());
            }
            self.stage.kind = Kind::Mtt;
        }
        let state = self.named_state(lexer, place);
        self.give_rank(lexer, place, state, rank).map(|()| state)
    }

    /// The call without arguments of the state with this name. Most terms are such calls, and
    /// finding them beside the state saves a look-up among all terms.
    #[inline]
    pub(super) fn call(
        &mut self,
        lexer: &Lexer<'_>,
        place: Word,
        child: u32,
    ) -> Result<Node, Stop> {
        let state = self.named_state(lexer, place);
        if let Some(&Some(known)) = self.calls[state.index()].get(child as usize) {
            return Ok(known);
        }
        self.give_rank(lexer, place, state, 0)?;
        let call = self.stage.terms.leaf(Label::Call { state, child });
        if let Some(known) = self.calls[state.index()].get_mut(child as usize) {
            *known = Some(call);
        }
        Ok(call)
    }

    #[inline]
    fn give_rank(
        &mut self,
        lexer: &Lexer<'_>,
        place: Word,
        state: State,
        rank: usize,
    ) -> Result<(), Stop> {
        match self.stage.ranks[state.index()] {
            known if known as usize == rank => {}
            UNKNOWN_RANK => {
                self.stage.ranks[state.index()] = to_u32(rank);
                self.states[state.index()] = place;
            }
            known => return Err(self.other_rank(lexer, place, rank, state, known as usize).into()),
        }
        Ok(())
    }

    #[cold]
    fn other_rank(
        &self,
        lexer: &Lexer<'_>,
        place: Word,
        rank: usize,
        state: State,
        known: usize,
    ) -> Diagnostic {
        let [here, before] = [rank, known].map(|count| counted(count, "parameter", "parameters"));
        let message =
            format!("the state {} has {here} here, but {known} before", lexer.show(place));
        Diagnostic::new(place.span(), message)
            .with_related(self.states[state.index()].span(), format!("first used with {before}"))
            .with_hint("a state has the same number of parameters in every rule and call")
    }

    pub(super) fn look_ahead_state(&mut self, lexer: &Lexer<'_>, place: Word) -> automata::State {
        let state = self.stage.look_ahead.add_state(&lexer.value(place));
        if state.index() == self.look_ahead_states.len() {
            self.look_ahead_states.push(place);
        }
        state
    }
}

/// The symbol with this name and rank, whose place is noted if it is new.
fn mention(
    stage: &mut Stage,
    symbols: &mut [Vec<Mention>; 2],
    side: Side,
    name: &str,
    rank: usize,
    place: Word,
) -> Symbol {
    let symbol = match side {
        Side::Input => stage.look_ahead.add_symbol(name, rank),
        Side::Output => stage.output.add(name, rank),
    };
    let mentions = &mut symbols[side as usize];
    if symbol.index() == mentions.len() {
        mentions.push(Mention { place, declared: false });
    }
    symbol
}

/// Whether a name is `x` or `y`, alone or with an index as in `x1`, `x_1`, `x_{1}` and `x₁`.
#[inline]
pub(super) fn looks_like_variable(name: &str) -> bool {
    name.strip_prefix(['x', 'y']).is_some_and(|rest| {
        let index = rest.trim_start_matches(['_', '{']).trim_end_matches('}');
        let digits = index.chars().all(|digit| matches!(digit, '0'..='9' | '₀'..='₉'));
        rest.is_empty() || (digits && !index.is_empty())
    })
}

pub(super) fn counted(count: usize, one: &str, several: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { several })
}
