//! Writing a stage as a Tiburon transducer.
//!
//! Tiburon has no look-ahead, but its left sides nest. So a guard can be written if it asks for a
//! root label, or for a finite pattern that the calls on that child walk through without writing.

use std::fmt::{self, Write};
use std::ops::Range;

use treeshape_automata as automata;
use treeshape_rules::stage::{Label, Stage, State};
use treeshape_top::Kind;
use treeshape_tree::Symbol;
use treeshape_tree::raw::{Lists, Map, Set};

use super::BRACKETS;
use super::names::{Context, rule_end, states, symbols};
use crate::page::{Page, within_text_limit, write_term};
use crate::tiburon::transducer::label;

const INSTEAD: &str = "`normalize` gives a form without it if the transducer keeps shapes";

/// What a look-ahead state asks of a subtree.
#[derive(Clone, Copy)]
enum Guard {
    Nothing,
    /// The name of this wildcard at the root.
    Label(Symbol),
    /// That it matches the left side of this transition, which is the only one.
    Pattern(usize),
    Other,
}

/// A node of a left side.
enum Part {
    /// Its number, and perhaps the wildcard for the label that it must have.
    Variable(usize, Option<Symbol>),
    Symbol(Symbol, Range<usize>),
}

pub(super) fn write(stage: &Stage, page: &mut Page<'_>) -> fmt::Result {
    if stage.has_parameters() {
        return page.refuse("Tiburon's states have no parameters, so it cannot hold this mtt");
    }
    if stage.is_restricted() {
        return page.refuse(format!("Tiburon has no `accept` or domain; {INSTEAD}"));
    }
    page.or_stop(within_text_limit([stage.printed_nodes()].into_iter()))?;
    let writer = Writer {
        stage,

        guards: guards(stage),
        inputs: symbols(stage.input(), Context::Left, page)?,
        outputs: symbols(stage.output(), Context::Right, page)?,
        states: states(stage.names().iter().chain(["start"]), &[]),
        rule_end: rule_end(stage.output()),
    };
    page.write_str("% A tree-to-tree transducer\n")?;
    if stage.roots().is_empty() || stage.rules().is_empty() {
        // Without a rule, the file would be a tree. This one has no output.
        return page.write_str("q\nq.x0: -> q.x0\n");
    }
    if let [root] = stage.roots()[..] {
        writeln!(page, "{}", writer.states[root.index()])?;
    } else {
        let start = &writer.states[stage.ranks().len()];
        writeln!(page, "{start}")?;
        for root in stage.roots() {
            writeln!(page, "{start}.x0: -> {}.x0", writer.states[root.index()])?;
        }
    }
    (0..stage.rules().len()).try_for_each(|rule| writer.rule(rule, page))
}

fn guards(stage: &Stage) -> Vec<Guard> {
    let (look_ahead, input) = (stage.look_ahead(), stage.input());
    let moves = look_ahead.transitions().enumerate().map(|(at, step)| (step.target.index(), at));
    let moves = Lists::grouped(look_ahead.states().len(), moves);
    let mut with_label = Map::<_, usize>::default();
    input.symbols().for_each(|symbol| *with_label.entry(label(input, symbol)).or_default() += 1);
    // The number of symbols of some transitions, if all their children pass a test.
    let symbols = |moves: &[usize], is_free: &dyn Fn(automata::State) -> bool| {
        let moves = moves.iter().map(|&at| look_ahead.transition(at));
        let free = moves.clone().all(|it| it.children.iter().copied().all(is_free));
        free.then(|| moves.map(|it| it.symbol).collect::<Set<_>>().len())
    };
    let is_any = |state: automata::State| {
        input.has_wildcards()
            && symbols(&moves[state.index()], &|it| it == state) == Some(input.len())
    };
    let any: Vec<bool> = look_ahead.states().map(is_any).collect();
    let guard = |(state, moves): (usize, &[usize])| {
        let read = moves.iter().map(|&at| look_ahead.transition(at).symbol);
        match (read.clone().find(|&it| input.wildcard(it).is_some()), moves) {
            _ if any[state] => Guard::Nothing,
            (Some(wildcard), _) => {
                let name = label(input, wildcard);
                let exact = name.is_some()
                    && read.clone().all(|symbol| label(input, symbol) == name)
                    && symbols(moves, &|it| any[it.index()]) == Some(with_label[&name]);
                if exact { Guard::Label(wildcard) } else { Guard::Other }
            }
            (None, &[only]) => Guard::Pattern(only),
            (None, _) => Guard::Other,
        }
    };
    moves.iter().enumerate().map(guard).collect()
}

struct Writer<'a> {
    stage: &'a Stage,

    guards: Vec<Guard>,
    inputs: Vec<String>,
    outputs: Vec<String>,
    states: Vec<String>,
    rule_end: &'static str,
}

impl Writer<'_> {
    fn rule(&self, number: usize, page: &mut Page<'_>) -> fmt::Result {
        let (stage, rule) = (self.stage, self.stage.rules()[number]);
        let mut calls = vec![0u32; stage.guards()[number].len()];
        let mut todo = vec![rule.side];
        while let Some(term) = todo.pop() {
            page.or_stop(page.budget.check())?;
            todo.extend(stage.terms().children(term));
            if let Label::Call { child, .. } = stage.terms().label(term) {
                calls[child as usize] += 1;
            }
        }
        if rule.symbol.is_some_and(|symbol| stage.input().wildcard(symbol).is_some()) {
            let rule = stage.show_rule(number);
            return page
                .refuse(format!("Tiburon cannot ask for any other symbol, as `{rule}` does"));
        }
        if stage.kind() == Kind::BottomUp && calls.iter().any(|&count| count != 1) {
            return page.refuse(format!(
                "Tiburon works top-down, so it cannot copy or drop a subtree as `{}` does; {INSTEAD}",
                stage.show_rule(number)
            ));
        }
        let parts = self.left_side(number, page)?;
        let variables = parts.iter().filter(|part| matches!(part, Part::Variable(..))).count();
        let mut used = Set::default();
        write!(page, "{}.", self.states[rule.state.index()])?;
        write_term(page, 0, |page, part: usize| match parts[part] {
            Part::Variable(variable, label) => {
                write!(page, "x{variable}:{}", label.map_or("", |it| &self.inputs[it.index()]))?;
                Ok((0..0, BRACKETS))
            }
            Part::Symbol(symbol, ref children) => {
                page.write_str(&self.inputs[symbol.index()])?;
                Ok((children.clone(), BRACKETS))
            }
        })?;
        page.write_str(" -> ")?;
        write_term(page, rule.side, |page, term| {
            match stage.terms().label(term) {
                Label::Symbol(symbol) => page.write_str(&self.outputs[symbol.index()])?,
                Label::Call { state, child } => {
                    let part = rule.symbol.map_or(0, |_| child as usize + 1);
                    let Some((state, variable)) = self.follow(state, &parts, part) else {
                        return self.refuse_guard(number, page);
                    };
                    used.insert(variable);
                    write!(page, "{}.x{variable}", self.states[state.index()])?;
                }
                Label::Param(_) => {}
            }
            Ok((stage.terms().children(term).iter().copied(), BRACKETS))
        })?;
        if stage.is_closed() && used.len() < variables {
            return page.refuse(format!(
                "Tiburon has no declared alphabets, so the subtree that `{}` drops could hold any \
                 symbol there; if that is meant, add `<other>` to the `input` line",
                stage.show_rule(number)
            ));
        }
        page.write_str(self.rule_end)
    }

    /// The left side with its guards unfolded, level by level.
    fn left_side(&self, number: usize, page: &mut Page<'_>) -> Result<Vec<Part>, fmt::Error> {
        let guards = self.stage.guards()[number].iter();
        let guards = guards.map(|guard| guard.filter(|_| self.stage.kind() != Kind::BottomUp));
        let mut asked: Vec<_> = guards.map(|guard| (guard.map(|it| it as usize), 0)).collect();
        let root = self.stage.rules()[number].symbol.map(|it| Part::Symbol(it, 1..1 + asked.len()));
        let mut parts = Vec::from_iter(root);
        let (offset, mut variables) = (parts.len(), 0..);
        while let Some(&(guard, depth)) = asked.get(parts.len() - offset) {
            page.or_stop(page.budget.check())?;
            let mut variable =
                |label| Part::Variable(variables.next().expect("the range has no end"), label);
            parts.push(match guard.map_or(Guard::Nothing, |state| self.guards[state]) {
                Guard::Nothing => variable(None),
                Guard::Label(symbol) => variable(Some(symbol)),
                // A path with more steps than there are states goes round a cycle.
                Guard::Pattern(transition) if depth < self.guards.len() => {
                    let transition = self.stage.look_ahead().transition(transition);
                    let first = offset + asked.len();
                    asked
                        .extend(transition.children.iter().map(|it| (Some(it.index()), depth + 1)));
                    Part::Symbol(transition.symbol, first..offset + asked.len())
                }
                Guard::Pattern(_) | Guard::Other => return self.refuse_guard(number, page),
            });
        }
        Ok(parts)
    }

    /// The state and variable that a call comes to, if it only walks down through the pattern.
    fn follow(&self, mut state: State, parts: &[Part], mut part: usize) -> Option<(State, usize)> {
        loop {
            let (symbol, children) = match &parts[part] {
                Part::Variable(variable, _) => return Some((state, *variable)),
                Part::Symbol(symbol, children) => (*symbol, children),
            };
            let (_, child, next) = self.stage.selector(state).filter(|found| found.0 == symbol)?;
            (state, part) = (next, children.start + child as usize);
        }
    }

    fn refuse_guard<T>(&self, rule: usize, page: &mut Page<'_>) -> Result<T, fmt::Error> {
        let rule = self.stage.show_rule(rule);
        page.refuse(format!("Tiburon has no look-ahead, which `{rule}` needs; {INSTEAD}"))
    }
}
