//! The statements that start with a keyword.

use treeshape_automata::State;
use treeshape_tree::raw::{Few, Lexer, Stop, Token, Word};
use treeshape_tree::{Diagnostic, Symbol};

use super::draft::Side;
use super::reader::Reader;
use crate::rule::Kind;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Keyword {
    Kind,
    Input,
    Output,
    Initial,
    Final,
    LookAhead,
    Accept,
}

impl Keyword {
    #[inline]
    pub(super) fn named(name: &str) -> Option<Self> {
        Some(match name {
            "kind" => Self::Kind,
            "input" => Self::Input,
            "output" => Self::Output,
            "initial" => Self::Initial,
            "final" => Self::Final,
            "lookahead" => Self::LookAhead,
            "accept" => Self::Accept,
            _ => return None,
        })
    }

    /// The keyword of the declaration that starts here. Before a bracket or arrow it is just a name.
    #[inline]
    pub(super) fn at(lexer: &Lexer<'_>) -> Option<Self> {
        Self::named(lexer.spelling(lexer.word())).filter(|_| {
            let mut ahead = lexer.clone();
            ahead.advance();
            ahead.at_end()
                || matches!(
                    ahead.token(),
                    Token::Name | Token::OpenAngle | Token::OpenQuote | Token::BadEscape
                )
        })
    }
}

impl Reader<'_> {
    pub(super) fn declaration(&mut self, keyword: Keyword) -> Result<(), Stop> {
        let place = self.lexer.word();
        self.lexer.advance();
        match keyword {
            Keyword::Kind => self.kind(),
            Keyword::LookAhead => self.transition(),
            Keyword::Input => self.items(Self::declare_input),
            Keyword::Output => self.list(|reader, name| reader.declare(Side::Output, name)),
            Keyword::Initial | Keyword::Final => self.roots(keyword, place),
            Keyword::Accept => {
                self.draft.stage.restricted = true;
                self.list(|Reader { lexer, draft, .. }, name| {
                    let state = draft.look_ahead_state(lexer, name);
                    draft.stage.look_ahead.set_final(state, true);
                    Ok(())
                })
            }
        }
    }

    /// Reads names to the end of the line.
    fn list(
        &mut self,
        mut item: impl FnMut(&mut Self, Word) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        self.items(|reader| {
            let name = reader.lexer.expect(Token::Name, "a name")?;
            item(reader, name)
        })
    }

    /// Reads items to the end of the line.
    fn items(&mut self, mut item: impl FnMut(&mut Self) -> Result<(), Stop>) -> Result<(), Stop> {
        while !self.lexer.at_end() {
            self.check_budget()?;
            if self.lexer.token() == Token::Comma {
                let error = Diagnostic::new(self.lexer.word().span(), "expected a name, found `,`");
                return Err(error
                    .with_hint("only spaces separate the items of a declaration")
                    .into());
            }
            item(self)?;
        }
        Ok(())
    }

    fn kind(&mut self) -> Result<(), Stop> {
        const KINDS: &str = "`top`, `bottom-up`, `mtt`, `io-mtt` or `oi-mtt`";
        let name = self.lexer.value(self.lexer.word());
        let kinds = [Kind::Top, Kind::BottomUp, Kind::Mtt, Kind::IoMtt, Kind::OiMtt];
        let kind = kinds.into_iter().find(|kind| kind.to_string() == name);
        self.draft.stage.kind = kind.ok_or_else(|| self.lexer.unexpected(KINDS))?;
        self.draft.kind_given = true;
        self.lexer.advance();
        self.end("the end of the line")
    }

    fn declare_input(&mut self) -> Result<(), Stop> {
        if self.lexer.token() != Token::OpenAngle {
            let name = self.lexer.expect(Token::Name, "a name")?;
            return self.declare(Side::Input, name);
        }
        let symbol = self.draft.wildcard(&mut self.lexer)?;
        self.draft.symbols[Side::Input as usize][symbol.index()].declared = true;
        self.draft.declares_other = true;
        Ok(())
    }

    fn declare(&mut self, side: Side, name: Word) -> Result<(), Stop> {
        let Self { lexer, draft, .. } = self;
        if !lexer.eat(Token::Slash) {
            let error = Diagnostic::new(name.span(), format!("{} has no rank", lexer.show(name)));
            return Err(error.with_hint("declare a symbol as name/rank: `f/2 a/1 e/0`").into());
        }
        let digits = lexer.spelling(lexer.word());
        if lexer.token() != Token::Name || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
            return Err(lexer.unexpected("a rank, such as 2"));
        }
        let symbol = draft.symbol(lexer, side, name, digits.parse().unwrap_or(usize::MAX))?;
        draft.symbols[side as usize][symbol.index()].declared = true;
        lexer.advance();
        Ok(())
    }

    fn roots(&mut self, keyword: Keyword, place: Word) -> Result<(), Stop> {
        let (message, hint) = match (keyword, self.draft.stage.kind == Kind::BottomUp) {
            (Keyword::Initial, true) => {
                ("a `bottom-up` stage has no initial states", "name its `final` states instead")
            }
            (Keyword::Final, false) => (
                "only a `bottom-up` stage has final states",
                "start the stage with `kind bottom-up`, or name its `initial` states",
            ),
            _ => {
                return self.list(|Reader { lexer, draft, .. }, name| {
                    let state = draft.named_state(lexer, name);
                    draft.stage.roots.push(state);
                    draft.roots.push(name);
                    Ok(())
                });
            }
        };
        Err(Diagnostic::new(place.span(), message).with_hint(hint).into())
    }

    /// Reads `f(p1, p2)` or a wildcard.
    fn transition_left_side(&mut self) -> Result<(Symbol, Few<State>), Stop> {
        let Self { lexer, draft, .. } = self;
        let mut children = Few::new();
        if lexer.token() == Token::OpenAngle {
            return Ok((draft.wildcard(lexer)?, children));
        }
        let label = lexer.expect(Token::Name, "a transition, such as `f(p1, p2) -> p`")?;
        let mut open = lexer.open();
        while let Some(bracket) = open {
            let child = lexer.expect(Token::Name, "a look-ahead state")?;
            children.push(draft.look_ahead_state(lexer, child));
            lexer.check_rank(label, children.len())?;
            lexer.skip_empty_brackets();
            open = lexer.more(bracket)?.then_some(bracket);
        }
        Ok((draft.symbol(lexer, Side::Input, label, children.len())?, children))
    }

    /// Reads `f(p1, p2) -> p`.
    fn transition(&mut self) -> Result<(), Stop> {
        let (symbol, children) = self.transition_left_side()?;
        let Self { lexer, draft, .. } = self;
        lexer.expect(Token::Arrow, "`->`")?;
        let target = lexer.expect(Token::Name, "a look-ahead state")?;
        let target = draft.look_ahead_state(lexer, target);
        draft.stage.look_ahead.add_transition(symbol, &children, target);
        self.end("the end of the transition")
    }
}
