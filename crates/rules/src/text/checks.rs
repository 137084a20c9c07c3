//! What can only be judged once a whole stage has been read.

use treeshape_tree::raw::{Lexer, Word};
use treeshape_tree::{Alphabet, Diagnostic, Symbol};

use super::draft::{Draft, Side, Suspect, UNKNOWN_RANK, counted};
use super::pasted;
use super::problems::{MOST_PROBLEMS, Problems};
use crate::rule::Kind;
use crate::stage::Stage;

const SIDES: [Side; 2] = [Side::Input, Side::Output];

impl Draft {
    pub(super) fn finish(mut self, lexer: &Lexer<'_>, problems: &mut Problems) -> Stage {
        let Problems { errors, warnings } = problems;
        self.stage.ranks.iter_mut().filter(|rank| **rank == UNKNOWN_RANK).for_each(|it| *it = 0);
        self.settle_roots(lexer, errors);
        errors.extend(SIDES.iter().flat_map(|&it| self.two_ranks(lexer, it)).take(MOST_PROBLEMS));
        let suspects = self.suspects.iter().filter_map(|suspect| self.unbound(lexer, suspect));
        for (certain, problem) in suspects {
            let list = if certain { &mut *errors } else { &mut *warnings };
            list.extend((list.len() < MOST_PROBLEMS).then_some(problem));
        }
        if self.stage.kind.is_macro() && !self.damaged {
            errors.extend(self.misplaced_axiom());
        }
        if self.damaged || !errors.is_empty() {
            return self.stage;
        }
        warnings.extend(self.idle_states(lexer).take(MOST_PROBLEMS));
        warnings.extend(self.idle_look_ahead(lexer).take(MOST_PROBLEMS));
        warnings
            .extend(SIDES.iter().flat_map(|&it| self.undeclared(lexer, it)).take(MOST_PROBLEMS));
        warnings.extend(self.reserved_outputs().take(MOST_PROBLEMS));
        let symbols = self.symbols.iter().flatten().filter(|it| !it.declared).map(|it| it.place);
        let names = symbols.chain(self.states.iter().copied());
        warnings.extend(names.filter_map(|name| pasted::leftover(lexer, name)).take(MOST_PROBLEMS));

        self.close_input();
        if self.stage.roots.is_empty() && self.stage.kind != Kind::BottomUp {
            let idle = self.stage.fresh_state("q", 0);
            self.stage.roots.push(idle);
        }
        self.stage
    }

    /// Whether declarations list all symbols of one side.
    fn is_exact(&self, side: Side) -> bool {
        let declares = self.symbols[side as usize].iter().any(|mention| mention.declared);
        declares && !(side == Side::Input && self.declares_other)
    }

    /// Drops the symbols that an exact input alphabet lacks, and whatever reads them.
    fn close_input(&mut self) {
        self.stage.closed = self.is_exact(Side::Input);
        let (mentions, input) = (&self.symbols[Side::Input as usize], self.stage.input());
        if self.stage.closed && mentions.iter().any(|mention| !mention.declared) {
            let mut declared = Alphabet::default();
            for symbol in input.symbols().filter(|symbol| mentions[symbol.index()].declared) {
                declared.add(input.name(symbol), input.rank(symbol));
            }
            self.stage = self.stage.over(&declared);
        }
    }

    fn misplaced_axiom(&self) -> Option<Diagnostic> {
        let (rule, problem) = self.stage.misplaced_axiom()?;
        let &(_, place) = self.epsilon_rules.iter().find(|(number, _)| *number == rule)?;
        let hint = "an mtt may start with an axiom such as `s(@x) -> r(x, e)`; \
            its other rules read an input symbol";
        Some(Diagnostic::new(place.span(), problem).with_hint(hint))
    }

    /// Supplies the default initial state, drops repeats, and checks what the kind asks of them.
    fn settle_roots(&mut self, lexer: &Lexer<'_>, errors: &mut Vec<Diagnostic>) {
        let stage = &mut self.stage;
        let by_default = stage.roots.is_empty() && stage.kind != Kind::BottomUp && !self.damaged;
        if let Some(rule) = stage.rules.first().filter(|_| by_default) {
            stage.roots.push(rule.state);
            self.roots.push(self.states[rule.state.index()]);
        }
        let mut seen = vec![false; stage.ranks.len()];
        let roots = std::mem::take(&mut stage.roots).into_iter().zip(&self.roots);
        for (root, place) in roots.filter(|it| !std::mem::replace(&mut seen[it.0.index()], true)) {
            stage.roots.push(root);
            let (message, hint) = if stage.ranks[root.index()] > 0 {
                let message = format!("the initial state {} has parameters", lexer.show(*place));
                (message, "name a state without parameters in a line `initial q`")
            } else if stage.kind == Kind::Mtt && stage.roots.len() == 2 {
                let message = format!("{} is a second initial state", lexer.show(*place));
                (
                    message,
                    "an mtt is deterministic, so it has one initial state; `kind io-mtt` and `kind oi-mtt` may have several",
                )
            } else {
                continue;
            };
            errors.push(Diagnostic::new(place.span(), message).with_hint(hint));
        }
    }

    /// Whether `input` or `output` declares this name with this rank.
    fn is_declared(&self, name: &str, rank: usize) -> bool {
        SIDES.iter().any(|&side| {
            let symbol = self.alphabet(side).find(name, rank);
            symbol.is_some_and(|symbol| self.symbols[side as usize][symbol.index()].declared)
        })
    }

    fn place(&self, side: Side, symbol: Symbol) -> Word {
        self.symbols[side as usize][symbol.index()].place
    }

    fn two_ranks(&self, lexer: &Lexer<'_>, side: Side) -> impl Iterator<Item = Diagnostic> {
        let alphabet = self.alphabet(side);
        alphabet.symbols().filter_map(move |symbol| {
            let (name, first) = (alphabet.name(symbol), alphabet.namesake(symbol));
            let [now, before] = [symbol, first].map(|symbol| alphabet.rank(symbol));
            if first == symbol || (self.is_declared(name, now) && self.is_declared(name, before)) {
                return None;
            }
            let place = self.place(side, symbol);
            let (shown, spelling) = (lexer.show(place), lexer.spelling(place));
            let [here, there] = [now, before].map(|count| counted(count, "child", "children"));
            let error = Diagnostic::new(place.span(), format!("{shown} has {here} here, but {before} before"));
            Some(error.with_related(self.place(side, first).span(), format!("first used with {there}")).with_hint(
                format!("if both are meant, declare both: `{} {spelling}/{before} {spelling}/{now} …`", keyword(side)),
            ))
        })
    }

    /// The problem with a symbol that is spelled like a variable, and whether it is certain. Plain
    /// `x` and `y` are also likely names of symbols, so they take a second sign of a slip.
    fn unbound(&self, lexer: &Lexer<'_>, suspect: &Suspect) -> Option<(bool, Diagnostic)> {
        let name = lexer.value(suspect.place);
        if self.is_declared(&name, 0) {
            return None;
        }
        let is_state = |word| self.stage.names.find(&lexer.value(word)).is_some();
        let certain = name.len() > 1
            || self.binds_plain[usize::from(name == "y")]
            || suspect.parent.is_some_and(is_state);
        let (message, mut hint) = match suspect.side {
            Side::Output => (
                format!("the left side does not bind the variable `{name}`"),
                "use a variable of the left side",
            ),
            Side::Input => (
                format!("expected an input symbol, but `{name}` looks like a variable"),
                "a rule that consumes nothing is written `q(@x) -> …`",
            ),
        };
        if !certain {
            hint = "it is read as a symbol";
        }
        let hint = format!("{hint}; if a symbol is meant, declare it or write \"{name}\"");
        Some((certain, Diagnostic::new(suspect.place.span(), message).with_hint(hint)))
    }

    fn idle_states(&self, lexer: &Lexer<'_>) -> impl Iterator<Item = Diagnostic> {
        let mut has_rule = vec![false; self.states.len()];
        self.stage.rules.iter().for_each(|rule| has_rule[rule.state.index()] = true);
        let idle = self.states.iter().zip(has_rule).filter(|(_, has_rule)| !has_rule);
        let no_final = self.states.first().filter(|_| self.stage.roots.is_empty()).map(|place| {
            Diagnostic::new(place.span(), "the stage has no final state, so it translates nothing")
                .with_hint("name the final states in a line `final q`")
        });
        no_final.into_iter().chain(idle.map(|(&place, _)| {
            Diagnostic::new(place.span(), format!("the state {} has no rules", lexer.show(place)))
                .with_hint("whatever needs this state has no output; is its name misspelled?")
        }))
    }

    fn idle_look_ahead(&self, lexer: &Lexer<'_>) -> impl Iterator<Item = Diagnostic> {
        let mut reached = vec![false; self.look_ahead_states.len()];
        self.stage.look_ahead.transitions().for_each(|it| reached[it.target.index()] = true);
        let idle = self.look_ahead_states.iter().zip(reached).filter(|(_, reached)| !reached);
        idle.map(|(&place, _)| {
            let message = format!("no `lookahead` transition leads to {}", lexer.show(place));
            Diagnostic::new(place.span(), message).with_hint("no tree reaches this state")
        })
    }

    /// This is no error only because stored files must keep opening.
    fn reserved_outputs(&self) -> impl Iterator<Item = Diagnostic> {
        let output = self.alphabet(Side::Output);
        output.symbols().filter_map(|symbol| {
            let message = format!("this name is reserved for `{}`", output.wildcard(symbol)?);
            let warning = Diagnostic::new(self.place(Side::Output, symbol).span(), message);
            Some(warning.with_hint("`range` and `typecheck` take it for the wildcard; rename it"))
        })
    }

    fn undeclared(&self, lexer: &Lexer<'_>, side: Side) -> impl Iterator<Item = Diagnostic> {
        let mentions = &self.symbols[side as usize];
        let declares = self.is_exact(side);
        let symbols = self.alphabet(side).symbols();
        symbols.filter(move |it| declares && !mentions[it.index()].declared).map(move |symbol| {
            let (place, keyword) = (self.place(side, symbol), keyword(side));
            let message =
                format!("{} is not in the declared {keyword} alphabet", lexer.show(place));
            let effect = if side == Side::Input { "what reads it never applies; " } else { "" };
            let (spelling, rank) = (lexer.spelling(place), self.alphabet(side).rank(symbol));
            let wildcard = self.alphabet(side).wildcard(symbol);
            let item = wildcard.map_or_else(|| format!("{spelling}/{rank}"), |it| it.to_string());
            let hint = format!("{effect}to declare it, add `{keyword} {item}`");
            Diagnostic::new(place.span(), message).with_hint(hint)
        })
    }
}

fn keyword(side: Side) -> &'static str {
    if side == Side::Input { "input" } else { "output" }
}
