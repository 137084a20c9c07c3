//! Printing a stage as `.tt` text that reads back to the same stage, one line at a time.

use std::borrow::Cow;
use std::fmt::{self, Write};

use treeshape_tree::Alphabet;
use treeshape_tree::raw::{Node, quoted, spelled};

use super::draft::looks_like_variable;
use super::pasted::clinging;
use crate::stage::{Kind, Label, Stage, State};

/// Lists of names are continued in a new declaration past this column.
const WIDTH: usize = 100;
const CHUNK: usize = 1 << 15;

impl fmt::Display for Stage {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut printer = Printer { stage: self, out, text: String::new(), siblings: Vec::new() };
        printer.declarations()?;
        printer.look_ahead()?;
        printer.notes()?;
        for rule in 0..self.rules.len() {
            printer.rule(rule)?;
            printer.end_line()?;
        }
        printer.out.write_str(&printer.text)
    }
}

impl Stage {
    /// The nodes of all right-hand sides as they are printed, without sharing, or `u64::MAX`.
    pub fn printed_nodes(&self) -> u64 {
        let mut sizes: Vec<u64> = Vec::with_capacity(self.terms.len());
        for node in self.terms.nodes() {
            let children = self.terms.children(node).iter();
            sizes
                .push(children.fold(1, |sum: u64, child| sum.saturating_add(sizes[child.index()])));
        }
        self.rules.iter().fold(0, |sum, rule| sum.saturating_add(sizes[rule.side.index()]))
    }

    /// The rule with this number, as a line of a `.tt` file.
    pub fn show_rule(&self, rule: usize) -> impl fmt::Display {
        fmt::from_fn(move |out| {
            let mut printer =
                Printer { stage: self, out, text: String::new(), siblings: Vec::new() };
            printer.rule(rule)?;
            printer.out.write_str(&printer.text)
        })
    }

    /// Whether reading the rules alone would give another input alphabet in a way that matters.
    fn must_declare_input(&self) -> bool {
        let mut mentioned = vec![false; self.input().len()];
        let transitions = self.look_ahead.transitions().map(|transition| transition.symbol);
        let symbols = self.rules.iter().filter_map(|rule| rule.symbol).chain(transitions);
        symbols.for_each(|symbol| mentioned[symbol.index()] = true);
        self.closed
            || has_two_ranks(self.input())
            || (mentioned.contains(&false) && self.may_skip_input())
    }

    /// Whether a subtree may go unread, and so may hold a symbol that nothing mentions.
    fn may_skip_input(&self) -> bool {
        let skips = |rule: usize| {
            let mut read: Vec<bool> = self.guards[rule].iter().map(Option::is_some).collect();
            for node in self.terms.subterms(&[self.rules[rule].side]) {
                if let Label::Call { child, .. } = self.terms.label(node) {
                    read[child as usize] = true;
                }
            }
            read.contains(&false)
        };
        let drops_arguments = || self.ranks.iter().any(|&rank| rank > 0);
        !self.restricted && (drops_arguments() || (0..self.rules.len()).any(skips))
    }
}

fn has_two_ranks(alphabet: &Alphabet) -> bool {
    alphabet.symbols().any(|symbol| alphabet.namesake(symbol) != symbol)
}

/// A name as it is written, in quotes also where it would be mistaken for something else.
fn written(name: &str) -> Cow<'_, str> {
    let mistaken = looks_like_variable(name) || clinging(name).is_some();
    if mistaken { quoted(name).into() } else { spelled(name) }
}

struct Printer<'a, 'f> {
    stage: &'a Stage,
    out: &'a mut fmt::Formatter<'f>,
    /// What has not been handed to `out` yet.
    text: String,
    siblings: Vec<&'a [Node]>,
}

impl Printer<'_, '_> {
    fn flush_if_full(&mut self) -> fmt::Result {
        if self.text.len() > CHUNK {
            self.out.write_str(&self.text)?;
            self.text.clear();
        }
        Ok(())
    }

    fn end_line(&mut self) -> fmt::Result {
        self.text.push('\n');
        self.flush_if_full()
    }

    fn name(&mut self, name: &str) {
        self.text.push_str(&written(name));
    }

    fn state(&mut self, state: State) {
        self.name(self.stage.name(state));
    }

    /// Writes one of `count` variables: plain `x` if it is the only one, else `x1`, `x2` and so on.
    fn variable(&mut self, letter: char, index: usize, count: usize) -> fmt::Result {
        self.text.push(letter);
        match u8::try_from(index) {
            _ if count == 1 => {}
            Ok(digit @ 0..9) => self.text.push(char::from(b'1' + digit)),
            _ => write!(self.text, "{}", index + 1)?,
        }
        Ok(())
    }

    fn list(&mut self, keyword: &str, items: impl Iterator<Item = String>) -> fmt::Result {
        let mut column = keyword.len();
        self.text.push_str(keyword);
        for item in items {
            if column > keyword.len() && column + 1 + item.len() > WIDTH {
                self.end_line()?;
                self.text.push_str(keyword);
                column = keyword.len();
            }
            write!(self.text, " {item}")?;
            column += 1 + item.len();
        }
        self.end_line()
    }

    fn declarations(&mut self) -> fmt::Result {
        let stage = self.stage;
        writeln!(self.text, "kind {}", stage.kind)?;
        let input = stage.must_declare_input() && !stage.input().is_empty();
        let output = input || has_two_ranks(&stage.output);
        for (keyword, alphabet, wanted) in
            [("input", stage.input(), input), ("output", &stage.output, output)]
        {
            if wanted && !alphabet.is_empty() {
                let item = |it| format!("{}/{}", written(alphabet.name(it)), alphabet.rank(it));
                self.list(keyword, alphabet.symbols().map(item))?;
            }
        }
        let roots = stage.roots.iter().map(|&root| written(stage.name(root)).into_owned());
        match (stage.kind, stage.roots.is_empty()) {
            (Kind::BottomUp, _) => self.list("final", roots),
            (_, false) => self.list("initial", roots),
            // Without a declaration, the state of the first rule would be initial.
            (_, true) => {
                let mut names = stage.names.clone();
                let idle = names.fresh("q");
                self.list("initial", [names[idle].to_owned()].into_iter())
            }
        }
    }

    fn look_ahead(&mut self) -> fmt::Result {
        let automaton = &self.stage.look_ahead;
        for transition in automaton.transitions() {
            self.text.push_str("lookahead ");
            self.name(automaton.alphabet().name(transition.symbol));
            self.children(transition.children.len(), |printer, child| {
                printer.name(automaton.state_name(transition.children[child]));
                Ok(())
            })?;
            self.text.push_str(" -> ");
            self.name(automaton.state_name(transition.target));
            self.end_line()?;
        }
        // An exact alphabet without symbols cannot be declared, but it too admits no tree.
        if self.stage.restricted || (self.stage.closed && self.stage.input().is_empty()) {
            let name = |state| written(automaton.state_name(state)).into_owned();
            let mut names: Vec<String> = automaton.final_states().map(name).collect();
            names.sort_unstable();
            self.list("accept", names.into_iter())?;
        }
        Ok(())
    }

    fn notes(&mut self) -> fmt::Result {
        for (state, note) in &self.stage.notes {
            self.text.push_str("// ");
            self.state(*state);
            write!(self.text, ": {}", note.replace(['\n', '\r'], " "))?;
            self.end_line()?;
        }
        Ok(())
    }

    /// Writes `count` items in brackets, or nothing if there are none.
    fn children(
        &mut self,
        count: usize,
        mut item: impl FnMut(&mut Self, usize) -> fmt::Result,
    ) -> fmt::Result {
        for index in 0..count {
            self.text.push_str(if index == 0 { "(" } else { ", " });
            item(self, index)?;
        }
        self.text.push_str(if count == 0 { "" } else { ")" });
        Ok(())
    }

    fn rule(&mut self, number: usize) -> fmt::Result {
        let stage = self.stage;
        let (rule, guards) = (stage.rules[number], &stage.guards[number]);
        let (rank, parameters) = (guards.len(), stage.ranks[rule.state.index()] as usize);
        if stage.kind == Kind::BottomUp {
            self.name(rule.symbol.map_or("", |symbol| stage.input().name(symbol)));
            self.children(rank, |printer, child| {
                printer.state(State::new(guards[child].unwrap_or_default() as usize));
                printer.children(1, |printer, _| printer.variable('x', child, rank))
            })?;
            self.text.push_str(" -> ");
            self.state(rule.state);
            return self.children(1, |printer, _| printer.side(rule.side, rank, 0));
        }
        let guarded = |printer: &mut Self, child: usize| {
            printer.variable('x', child, rank)?;
            if let Some(guard) = guards[child] {
                printer.text.push(':');
                let guard = treeshape_automata::State::new(guard as usize);
                printer.name(stage.look_ahead.state_name(guard));
            }
            Ok(())
        };
        self.state(rule.state);
        self.children(1 + parameters, |printer, argument| match (argument, rule.symbol) {
            (0, Some(symbol)) => {
                printer.name(stage.input().name(symbol));
                printer.children(rank, guarded)
            }
            (0, None) => {
                printer.text.push('@');
                guarded(printer, 0)
            }
            _ => printer.variable('y', argument - 1, parameters),
        })?;
        self.text.push_str(" -> ");
        self.side(rule.side, rank, parameters)
    }

    fn side(&mut self, mut node: Node, rank: usize, parameters: usize) -> fmt::Result {
        let stage = self.stage;
        loop {
            self.flush_if_full()?;
            let children = stage.terms.children(node);
            match stage.terms.label(node) {
                Label::Param(index) => self.variable('y', index as usize, parameters)?,
                Label::Call { child, .. } if stage.kind == Kind::BottomUp => {
                    self.variable('x', child as usize, rank)?;
                }
                Label::Call { state, child } => {
                    self.state(state);
                    self.text.push('(');
                    self.variable('x', child as usize, rank)?;
                    self.siblings.push(children);
                }
                Label::Symbol(symbol) => {
                    self.name(stage.output.name(symbol));
                    if let Some((&first, rest)) = children.split_first() {
                        self.text.push('(');
                        self.siblings.push(rest);
                        node = first;
                        continue;
                    }
                }
            }
            node = loop {
                match self.siblings.pop() {
                    None => return Ok(()),
                    Some([]) => self.text.push(')'),
                    Some([next, rest @ ..]) => {
                        self.text.push_str(", ");
                        self.siblings.push(rest);
                        break *next;
                    }
                }
            };
        }
    }
}
