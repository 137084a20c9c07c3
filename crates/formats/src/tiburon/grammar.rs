//! Reading a regular tree grammar as an automaton.
//!
//! Each distinct subtree inside a right side gets a state. A chain rule `q -> r` gives `q` a copy of
//! the rules of every state that it leads to, which can square the size of the grammar.

use treeshape_automata::{Automaton, State};
use treeshape_tree::raw::{Few, Lists, Names, Node};
use treeshape_tree::{Budget, Diagnostic, Limit};

use super::line::lines;
use super::trees::Terms;
use crate::ReadError;

pub(crate) fn read(text: &str, budget: &Budget) -> Result<(Automaton, Vec<Diagnostic>), ReadError> {
    let (mut lines, mut states) = (lines(text), Names::default());
    states.intern(&super::start_state(text, lines.next())?.text);
    let (mut terms, mut rules) = (Terms::new(budget), Vec::new());
    let warnings = super::read_lines(text, lines, budget, |line| {
        let state = states.intern(&line.name("a state")?.text);
        line.expect("->")?;
        rules.push((state, line.tree(&mut terms)?));
        if line.at_tree() {
            return Err(Diagnostic::new(line.span(), super::STRING_GRAMMAR).into());
        }
        line.finish()
    })?;
    let sides = Lists::grouped(states.len(), rules.iter().copied());
    Ok((automaton(&states, &terms, &sides, budget)?, warnings))
}

fn automaton(
    names: &Names,
    Terms { alphabet, forest, .. }: &Terms<'_>,
    sides: &Lists<Node>,
    budget: &Budget,
) -> Result<Automaton, Limit> {
    let mut automaton = Automaton::default();
    let states: Vec<State> = names.iter().map(|name| automaton.add_state(name)).collect();
    automaton.set_final(states[0], true);
    let nonterminal = |node| {
        let name = alphabet.name(forest.label(node));
        forest.children(node).is_empty().then(|| names.find(name)).flatten()
    };
    let add = |automaton: &mut Automaton, inner: &[State], node: Node, target: State| {
        let children: Few<_> = forest.children(node).iter().map(|it| inner[it.index()]).collect();
        let symbol = automaton.add_symbol(alphabet.name(forest.label(node)), children.len());
        automaton.add_transition(symbol, &children, target);
    };
    let mut is_inner = vec![false; forest.len()];
    forest.nodes().flat_map(|it| forest.children(it)).for_each(|it| is_inner[it.index()] = true);
    let mut inner = vec![states[0]; forest.len()];
    for node in forest.nodes().filter(|node| is_inner[node.index()]) {
        budget.check()?;
        inner[node.index()] = match nonterminal(node) {
            Some(state) => states[state],
            None => {
                let state = automaton.fresh_state(&format!("t{}", automaton.states().len()));
                add(&mut automaton, &inner, node, state);
                state
            }
        };
    }
    let mut copied_to = vec![None; states.len()];
    for (number, &target) in states.iter().enumerate() {
        let mut todo = vec![number];
        while let Some(state) = todo.pop() {
            if copied_to[state].replace(target) == Some(target) {
                continue;
            }
            for &side in &sides[state] {
                budget.check()?;
                match nonterminal(side) {
                    Some(next) => todo.push(next),
                    None => add(&mut automaton, &inner, side, target),
                }
            }
        }
    }
    automaton.drop_repeats(budget)?;
    Ok(automaton)
}
