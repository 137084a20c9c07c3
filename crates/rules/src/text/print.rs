//! Printing a stage as `.tt` text that reads back to the same stage, one line at a time.

use std::borrow::Cow;
use std::fmt::{self, Write};

use treeshape_tree::raw::{Lists, Node, quoted, spelled};
use treeshape_tree::{Alphabet, Symbol, Wildcard};

use super::draft::looks_like_variable;
use super::pasted::clinging;
use crate::rule::{Kind, Label, State};
use crate::stage::Stage;

/// Lists of names are continued in a new declaration past this column.
const WIDTH: usize = 100;
const CHUNK: usize = 1 << 15;

impl fmt::Display for Stage {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        display(std::slice::from_ref(self)).fmt(out)
    }
}

/// The text of a pipeline.
pub fn display(stages: &[Stage]) -> impl fmt::Display {
    fmt::from_fn(move |out| {
        for (at, stage) in stages.iter().enumerate() {
            let text = if at == 0 { String::new() } else { "\n".to_owned() };
            let mut printer = Printer { stage, out, text, siblings: Vec::new() };
            printer.declarations(at == 0)?;
            printer.look_ahead()?;
            printer.rules()?;
            printer.out.write_str(&printer.text)?;
        }
        Ok(())
    })
}

impl Stage {
    /// The nodes of all right-hand sides as they are printed, without sharing, or `u64::MAX`.
    pub fn printed_nodes(&self) -> u64 {
        let sizes = self.term_sizes();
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
}

/// The symbols whose names have several ranks, which a text must declare.
fn overloaded(alphabet: &Alphabet) -> Vec<bool> {
    let mut overloaded = vec![false; alphabet.len()];
    for symbol in alphabet.symbols().filter(|&symbol| alphabet.namesake(symbol) != symbol) {
        overloaded[symbol.index()] = true;
        overloaded[alphabet.namesake(symbol).index()] = true;
    }
    overloaded
}

/// The items of the `input` line with which the text means what the stage does.
fn input_declaration(stage: &Stage, is_first: bool) -> Vec<String> {
    let input = stage.input();
    let (mentioned, overloaded) = (stage.mentioned_input(), overloaded(input));
    let ordinary = input.symbols().filter(|&symbol| input.wildcard(symbol).is_none());
    let needed = stage.closed
        || overloaded.contains(&true)
        || stage.reads_wildcards()
        || (mentioned.contains(&false) && stage.may_skip_input());
    if !needed {
        return Vec::new();
    }
    // A list without `<other>` is exact. That shuts out nothing that a stage before can write.
    let is_open = input.has_wildcards() || (is_first && !stage.closed && stage.may_skip_input());
    if !is_open {
        return ordinary.map(|symbol| declared(input, symbol)).collect();
    }
    let listed = input.symbols().filter(|it| !mentioned[it.index()] || overloaded[it.index()]);
    let listed = listed.filter(|&it| input.wildcard(it) != Some(Wildcard::Other));
    listed.map(|symbol| declared(input, symbol)).chain([Wildcard::Other.to_string()]).collect()
}

fn declared(alphabet: &Alphabet, symbol: Symbol) -> String {
    match alphabet.wildcard(symbol) {
        Some(wildcard) => wildcard.to_string(),
        None => format!("{}/{}", written(alphabet.name(symbol)), alphabet.rank(symbol)),
    }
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

    fn input(&mut self, symbol: Symbol) {
        match self.stage.input().wildcard(symbol) {
            Some(wildcard) => self.text.push_str(&wildcard.to_string()),
            None => self.name(self.stage.input().name(symbol)),
        }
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

    fn declarations(&mut self, is_first: bool) -> fmt::Result {
        let stage = self.stage;
        writeln!(self.text, "kind {}", stage.kind)?;
        let (input, output) = (input_declaration(stage, is_first), &stage.output);
        let is_exact = input.last().is_some_and(|last| *last != Wildcard::Other.to_string());
        if !input.is_empty() {
            self.list("input", input.into_iter())?;
        }
        if !output.is_empty() && (is_exact || overloaded(output).contains(&true)) {
            self.list("output", output.symbols().map(|symbol| declared(output, symbol)))?;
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
            self.input(transition.symbol);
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

    /// Writes the rules, and the notes on a state above its first one. Those on a state without rules
    /// come last.
    fn rules(&mut self) -> fmt::Result {
        let stage = self.stage;
        let notes = stage.notes.iter().map(|(state, note)| (state.index(), note.as_str()));
        let notes = Lists::grouped(stage.ranks.len(), notes);
        let mut seen = vec![false; notes.len()];
        let rules = stage.rules.iter().enumerate().map(|(number, rule)| (rule.state, Some(number)));
        for (state, rule) in rules.chain(stage.states().map(|state| (state, None))) {
            if !std::mem::replace(&mut seen[state.index()], true) {
                notes[state.index()].iter().try_for_each(|note| self.note(state, note))?;
            }
            if let Some(rule) = rule {
                self.rule(rule)?;
                self.end_line()?;
            }
        }
        Ok(())
    }

    fn note(&mut self, state: State, note: &str) -> fmt::Result {
        self.text.push_str("\n// ");
        self.state(state);
        write!(self.text, ": {}", note.replace(['\n', '\r'], " "))?;
        self.end_line()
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
            rule.symbol.into_iter().for_each(|symbol| self.input(symbol));
            self.children(rank, |printer, child| {
                let state = guards[child].expect("a bottom-up rule asks each child for a state");
                printer.state(State::new(state as usize));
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
                printer.input(symbol);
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
