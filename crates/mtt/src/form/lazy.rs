//! Making lazy evaluation visible to the enumeration of types.
//!
//! The enumeration asks every call to be defined, but a call inside an argument need not be. Such
//! a call goes to a *lazy copy* of its state, which writes a special symbol wherever the state may
//! lack a rule. Runs in which that symbol reaches the output are dropped later, so the copy may
//! write it without checking that no guarded rule applies. Strict arguments and states that are
//! defined everywhere need no copy, and in most transducers nothing else is left.

use std::borrow::Cow;

use treeshape_top::raw::{Label, Rule, RuleIndex, Stage, State};
use treeshape_tree::raw::{Few, Interner, Lists, Map, Node, recurse};
use treeshape_tree::{Budget, Limit, Symbol};

use super::fresh_symbol;
use crate::strictness::{rules_by_callee, strict_parameters};

/// A stage whose calls may all be taken as strict, and its symbol for "undefined" if it needs one.
pub(super) fn with_undefined<'a>(
    stage: &'a Stage,
    budget: &Budget,
) -> Result<(Cow<'a, Stage>, Option<Symbol>), Limit> {
    if stage.ranks.iter().all(|&rank| rank == 0) {
        return Ok((Cow::Borrowed(stage), None));
    }
    let strict = strict_parameters(stage, budget)?;
    if !strict.items().contains(&false) {
        return Ok((Cow::Borrowed(stage), None));
    }
    let index = stage.index();
    let mut copier = Copier {
        source: stage,
        strict,
        partial: partial_states(stage, &index),
        copied: Interner::default(),
        result: stage.clone(),
        memo: Map::default(),
    };
    for (at, rule) in stage.rules.iter().enumerate() {
        copier.result.rules[at].side = copier.side(rule.side, false, budget)?;
    }
    let undefined = fresh_symbol(&mut copier.result.output, "undefined", 0);
    let nothing = copier.result.terms.leaf(Label::Symbol(undefined));
    let mut next = 0;
    while let Some(&original) = copier.copied.values().get(next) {
        let state = State::new(stage.ranks.len() + next);
        next += 1;
        for symbol in stage.input().symbols() {
            budget.check()?;
            for at in index.rules(original, Some(symbol)) {
                let side = copier.side(stage.rules[at].side, true, budget)?;
                let guards = stage.guards[at].iter().copied();
                copier.result.add_rule(Rule { state, side, ..stage.rules[at] }, guards);
            }
            if !covers(stage, &index, original, symbol) {
                let rule = Rule { state, symbol: Some(symbol), side: nothing, line: 0 };
                copier.result.add_rule(rule, vec![None; stage.input().rank(symbol)]);
            }
        }
    }
    Ok((Cow::Owned(copier.result), Some(undefined)))
}

struct Copier<'a> {
    source: &'a Stage,
    strict: Lists<bool>,
    partial: Vec<bool>,
    /// The states that have a lazy copy, in the order of the copies.
    copied: Interner<State>,
    result: Stage,
    memo: Map<(Node, bool), Node>,
}

impl Copier<'_> {
    /// A right-hand side whose calls in lazy positions go to lazy copies.
    fn side(&mut self, side: Node, lazy: bool, budget: &Budget) -> Result<Node, Limit> {
        let Copier { source, strict, partial, copied, result, memo } = self;
        recurse((side, lazy), memo, budget, |&(node, lazy), ask| {
            let mut label = source.terms.label(node);
            let is_lazy = |at: usize| {
                lazy || matches!(label, Label::Call { state, .. } if !strict[state.index()][at])
            };
            let below = source.terms.children(node).iter().enumerate();
            let below: Few<Node> = ask.all(below.map(|(at, &child)| (child, is_lazy(at))))?;
            if let Label::Call { state, .. } = &mut label
                && lazy
                && partial[state.index()]
            {
                let copy = source.ranks.len() + copied.intern(*state);
                if copy == result.ranks.len() {
                    result.fresh_state(source.name(*state), source.ranks[state.index()] as usize);
                }
                *state = State::new(copy);
            }
            Some(result.terms.add(label, &below))
        })
    }
}

/// Whether a state has a rule without guards for a symbol.
fn covers(stage: &Stage, index: &RuleIndex, state: State, symbol: Symbol) -> bool {
    index.rules(state, Some(symbol)).any(|rule| stage.guards[rule].iter().all(Option::is_none))
}

/// For each state, whether it or a state that it reaches may lack a rule.
fn partial_states(stage: &Stage, index: &RuleIndex) -> Vec<bool> {
    let callers = rules_by_callee(stage);
    let has_gap = |&state: &State| !stage.input().symbols().all(|s| covers(stage, index, state, s));
    let mut todo: Vec<State> = stage.states().filter(has_gap).collect();
    let mut partial = vec![false; stage.ranks.len()];
    while let Some(state) = todo.pop() {
        if !std::mem::replace(&mut partial[state.index()], true) {
            todo.extend(
                callers[state.index()].iter().map(|&rule| stage.rules[rule as usize].state),
            );
        }
    }
    partial
}
