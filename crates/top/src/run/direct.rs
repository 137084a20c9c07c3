//! Running a stage as long as at most one rule applies to each call.
//!
//! A stack machine walks the input from the root and builds each call's output once. The first
//! call on a subtree is remembered in a plain array, and only further states go into a hash map.
//! The cost is linear in the number of distinct calls.

use treeshape_tree::raw::{Forest, Map, Node};
use treeshape_tree::{Alphabet, Budget, Limit, Symbol, Tree};

use super::input::Input;
use crate::stage::{Label, State};

/// A term with more nodes than this may be a huge tree through sharing, so its value is remembered.
const SMALL_SIDE: u32 = 64;

/// What came of the attempt.
pub(super) enum Direct {
    /// This is the only output, or there is none.
    Decided(Option<Tree>),
    /// There was a choice to make.
    Choice,
}

enum Task {
    /// Push the output of a state on a subtree.
    Call(State, Node),
    /// Push the value of a term, whose calls read the children of a subtree.
    Term(Node, Node),
    /// Replace the values of a symbol's children by the tree with that symbol on top.
    Build(Symbol, u32),
    /// Remember the top value as that of a call.
    Called(State, Node),
    /// Remember the top value as that of a term.
    Evaluated(Node, Node),
}

pub(super) fn run(input: &Input<'_>, budget: &Budget) -> Result<Direct, Limit> {
    let (stage, tree) = (input.prepared.stage, input.tree);
    let (&[root], false) = (&stage.roots[..], input.prepared.has_epsilon_rules) else {
        return Ok(Direct::Choice);
    };
    let (mut alphabet, mut output) = (Alphabet::default(), Forest::default());
    let mut written: Vec<Option<Symbol>> = vec![None; stage.output.len()];
    let mut first_call: Vec<Option<(State, Node)>> = vec![None; tree.root().index() + 1];
    let (mut other_calls, mut large_terms) = (Map::default(), Map::default());
    let (mut tasks, mut values) = (vec![Task::Call(root, tree.root())], Vec::<Node>::new());
    while let Some(task) = tasks.pop() {
        match task {
            Task::Call(state, node) => {
                budget.check()?;
                let known = match first_call[node.index()] {
                    Some((first, value)) if first == state => Some(value),
                    Some(_) => other_calls.get(&(state, node)).copied(),
                    None => None,
                };
                if let Some(value) = known {
                    values.push(value);
                    continue;
                }
                let mut rules = input.consuming_rules(state, node);
                let Some(rule) = rules.next() else { return Ok(Direct::Decided(None)) };
                if rules.next().is_some() {
                    return Ok(Direct::Choice);
                }
                tasks.extend([Task::Called(state, node), Task::Term(stage.rules[rule].side, node)]);
            }
            Task::Term(term, node) => match stage.terms.label(term) {
                Label::Call { state, child } => {
                    tasks.push(Task::Call(state, tree.forest().children(node)[child as usize]));
                }
                Label::Symbol(symbol) => {
                    if input.prepared.term_sizes[term.index()] > SMALL_SIDE {
                        budget.check()?;
                        if let Some(&value) = large_terms.get(&(term, node)) {
                            values.push(value);
                            continue;
                        }
                        tasks.push(Task::Evaluated(term, node));
                    }
                    let below = stage.terms.children(term);
                    tasks.push(Task::Build(symbol, below.len() as u32));
                    tasks.extend(below.iter().rev().map(|&child| Task::Term(child, node)));
                }
                Label::Param(_) => return Ok(Direct::Decided(None)),
            },
            Task::Build(symbol, rank) => {
                let start = values.len() - rank as usize;
                let add = || alphabet.add(stage.output.name(symbol), rank as usize);
                let symbol = *written[symbol.index()].get_or_insert_with(add);
                let value = output.add(symbol, &values[start..]);
                values.truncate(start);
                values.push(value);
            }
            Task::Called(state, node) => match &mut first_call[node.index()] {
                empty @ None => *empty = Some((state, values[values.len() - 1])),
                Some(_) => drop(other_calls.insert((state, node), values[values.len() - 1])),
            },
            Task::Evaluated(term, node) => {
                large_terms.insert((term, node), values[values.len() - 1]);
            }
        }
    }
    Ok(Direct::Decided(Some(Tree::from_parts(alphabet, output, values[0]))))
}
