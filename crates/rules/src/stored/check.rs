//! From stored tables to a stage, checking all that the `.tt` reader guarantees.

use treeshape_automata as automata;
use treeshape_tree::raw::{Loader, MOST_CHILDREN, Node, Rows, Text, ensure, numbered};
use treeshape_tree::{Symbol, Wildcard};

use super::{CALL, PARAMETER, SYMBOL, Stored};
use crate::rule::{Kind, Label, Rule, State};
use crate::stage::Stage;

/// The numbers of input children and of parameters that a rule must have to use a term.
#[derive(Clone, Copy)]
struct Needs {
    children: u16,
    parameters: u16,
}

impl Stored<'_> {
    pub(super) fn check(self) -> Result<Stage, String> {
        let mut stage = Stage::new(self.kind, Default::default(), self.output.into_owned());
        stage.look_ahead = self.look_ahead.into_owned();
        stage.restricted = self.accept;
        stage.ranks = self.parameters.into_owned();
        add_states(&mut stage, &self.states, &self.roots)?;
        if let Some((any, labels)) = self.wildcards.as_ref().filter(|_| !self.exact_input) {
            migrate_wildcards(&mut stage, *any, labels)?;
        }
        stage.set_closed(self.exact_input);
        let mut loader = Loader::new(self.terms.len());
        let needs = load_terms(&stage, &self.terms, &mut loader)?;
        let (terms, node) = loader.finish();
        stage.terms = terms;
        add_rules(&mut stage, &self.rules, &needs, node)?;
        if let Some((rule, problem)) = stage.misplaced_axiom().filter(|_| stage.kind.is_macro()) {
            return Err(format!("rule {rule}: {problem}"));
        }
        for (state, Text(note)) in self.notes {
            let state = State::new(numbered("state", state, stage.ranks.len())?);
            stage.notes.push((state, note.into_owned()));
        }
        if stage.roots.is_empty() && stage.kind != Kind::BottomUp {
            let idle = stage.fresh_state("q", 0);
            stage.roots.push(idle);
        }
        Ok(stage)
    }
}

fn add_states(stage: &mut Stage, names: &[Text<'_>], roots: &[u32]) -> Result<(), String> {
    ensure(names.len() == stage.ranks.len(), "each state needs its number of parameters")?;
    stage.names.reserve(names.len());
    for (number, Text(name)) in names.iter().enumerate() {
        if stage.names.intern(name) != number {
            return Err(format!("the state {name:?} is listed twice"));
        }
    }
    let most = stage.ranks.iter().max().map_or(0, |&most| most as usize);
    ensure(most == 0 || stage.kind.is_macro(), "only the states of an mtt have parameters")?;
    ensure(most <= MOST_CHILDREN, "a state has too many parameters")?;
    let mut is_root = vec![false; names.len()];
    for &root in roots {
        let root = numbered("state", root, names.len())?;
        ensure(stage.ranks[root] == 0, "an initial state has parameters")?;
        if !std::mem::replace(&mut is_root[root], true) {
            stage.roots.push(State::new(root));
        }
    }
    ensure(stage.kind != Kind::Mtt || stage.roots.len() <= 1, "an mtt has one initial state")
}

/// Turns the wildcard states of version 1 into transitions on wildcard symbols.
fn migrate_wildcards(
    stage: &mut Stage,
    any: u32,
    labels: &[(Text<'_>, u32)],
) -> Result<(), String> {
    ensure(stage.kind != Kind::BottomUp, "a bottom-up stage has no wildcards")?;
    let look_ahead = &mut stage.look_ahead;
    let count = look_ahead.states().len();
    let state = |number| numbered("look-ahead state", number, count).map(automata::State::new);
    let other = look_ahead.add_symbol(&Wildcard::Other.name(), 0);
    look_ahead.add_transition(other, &[], state(any)?);
    for (Text(label), number) in labels {
        let named = look_ahead.add_symbol(&Wildcard::Named(label).name(), 0);
        look_ahead.add_transition(named, &[], state(any)?);
        look_ahead.add_transition(named, &[], state(*number)?);
    }
    Ok(())
}

fn load_terms(
    stage: &Stage,
    rows: &Rows<'_>,
    loader: &mut Loader<Label>,
) -> Result<Vec<Needs>, String> {
    let mut terms = Vec::<Needs>::with_capacity(rows.len());
    rows.read("term", |[tag, number], rest| {
        let (mut children, mut parameters) = (0, 0);
        let (label, rank, rest) = match (tag, rest) {
            (SYMBOL, _) => {
                let symbol = Symbol::new(numbered("output symbol", number, stage.output.len())?);
                (Label::Symbol(symbol), stage.output.rank(symbol), rest)
            }
            (CALL, &[child, ref arguments @ ..]) => {
                let state = numbered("state", number, stage.ranks.len())?;
                children = numbered("input child", child, MOST_CHILDREN)? as u16 + 1;
                let label = Label::Call { state: State::new(state), child };
                (label, stage.ranks[state] as usize, arguments)
            }
            (PARAMETER, _) => {
                parameters = numbered("parameter", number, MOST_CHILDREN)? as u16 + 1;
                (Label::Param(number), 0, rest)
            }
            _ => return Err("there is no symbol, call or parameter".to_owned()),
        };
        ensure(rest.len() == rank, "the children do not fit the rank")?;
        loader.push(label, rest).map_err(|child| format!("there is no earlier term {child}"))?;
        for &child in rest {
            let child = terms[child as usize];
            (children, parameters) =
                (child.children.max(children), child.parameters.max(parameters));
        }
        terms.push(Needs { children, parameters });
        Ok(())
    })?;
    Ok(terms)
}

fn add_rules(
    stage: &mut Stage,
    rows: &Rows<'_>,
    needs: &[Needs],
    node: impl Fn(usize) -> Node,
) -> Result<(), String> {
    let bottom_up = stage.kind == Kind::BottomUp;
    let guard_states = if bottom_up { stage.ranks.len() } else { stage.look_ahead.states().len() };
    stage.rules.reserve(rows.len());
    rows.read("rule", |[state, symbol, term, line], guards| {
        let state = numbered("state", state, stage.ranks.len())?;
        let symbol = match symbol {
            Rows::NULL if !bottom_up => None,
            _ => Some(Symbol::new(numbered("input symbol", symbol, stage.input().len())?)),
        };
        let term = numbered("term", term, needs.len())?;
        let (side, needs) = (node(term), needs[term]);
        let rank = symbol.map_or(1, |symbol| stage.input().rank(symbol));
        ensure(guards.len() == rank, "there is not one guard for each child")?;
        ensure(usize::from(needs.children) <= rank, "a call reads a child that is not there")?;
        let bound = u32::from(needs.parameters) <= stage.ranks[state];
        ensure(bound, "the right side has a parameter that the state lacks")?;
        for &guard in guards.iter().filter(|&&guard| bottom_up || guard != Rows::NULL) {
            numbered("guard state", guard, guard_states)?;
        }
        if bottom_up {
            let fits = |node| match stage.terms.label(node) {
                Label::Call { state, child } => guards[child as usize] as usize == state.index(),
                _ => true,
            };
            let all_fit = stage.terms.subterms(&[side]).into_iter().all(fits);
            ensure(all_fit, "a variable has another state than the left side gives it")?;
        }
        let rule = Rule { state: State::new(state), symbol, side, line };
        stage.add_rule(rule, guards.iter().map(|&guard| (guard != Rows::NULL).then_some(guard)));
        Ok(())
    })
}
