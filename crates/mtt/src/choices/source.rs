//! What all rounds need to know of a stage with choices. It is read off the rules.

use treeshape_rules::Kind;
use treeshape_rules::stage::{Label, Stage, State};
use treeshape_tree::raw::{Lists, Map, to_u32};
use treeshape_tree::{Alphabet, Budget, Limit, Symbol};

use crate::determinism::overlapping_states;

/// What the runs of a round without overflow keep of a translation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    /// The paths of the outputs without their labels, and the size of the largest output.
    Shapes,
    /// The paths with their labels. If an input has two outputs, two are kept.
    Paths,
    /// All outputs. Inside-out that is the same as the paths.
    Outputs,
}

pub(super) struct Source {
    pub(super) stage: Stage,
    /// The alphabet that rounds write, and what each output symbol of the stage is in it.
    pub(super) output: Alphabet,
    pub(super) written: Vec<Symbol>,
    /// The states that each state calls.
    pub(super) callees: Lists<State>,
    /// For each state, whether it reaches two rules that overlap.
    pub(super) chooses: Vec<bool>,
    /// For each state, whether it reaches no rule with a symbol, and so only selects an argument.
    pub(super) selects: Vec<bool>,
    /// For each term, whether it calls a state that chooses.
    pub(super) calls_choice: Vec<bool>,
    /// For each term, whether it holds a parameter.
    pub(super) has_parameter: Vec<bool>,
    /// For each state and parameter, whether its copies are told apart, since they may differ.
    pub(super) apart: Lists<bool>,
}

impl Source {
    pub(super) fn new(stage: Stage, aim: Aim, budget: &Budget) -> Result<Self, Limit> {
        let (overlapping, (output, written)) = match aim {
            Aim::Shapes => (overlapping_states(&stage.erased(), budget)?, stage.output().erased()),
            _ => (
                overlapping_states(&stage, budget)?,
                (stage.output().clone(), stage.output().symbols().collect()),
            ),
        };
        let rules = stage.rules().iter();
        let calls = rules.flat_map(|rule| stage.calls(rule.side).map(|it| (rule.state, it.0)));
        let (calls, count) = (calls.collect::<Vec<_>>(), stage.states().len());
        let callees = Lists::grouped(count, calls.iter().map(|&(from, to)| (from.index(), to)));
        let callers = Lists::grouped(count, calls.iter().map(|&(from, to)| (to.index(), from)));
        let chooses = reached(&callers, overlapping);
        let has_symbol = terms_with(&stage, |label| matches!(label, Label::Symbol(_)));
        let writing = stage.rules().iter().filter(|rule| has_symbol[rule.side.index()]);
        let writes = reached(&callers, writing.map(|rule| rule.state));
        let is_choice =
            |label| matches!(label, Label::Call { state, .. } if chooses[state.index()]);
        let calls_choice = terms_with(&stage, is_choice);
        let mut apart: Lists<bool> =
            stage.ranks().iter().map(|&rank| std::iter::repeat_n(false, rank as usize)).collect();
        if aim == Aim::Outputs && stage.kind() == Kind::OiMtt {
            mark_receivers(&stage, &calls_choice, &mut apart, budget)?;
        }
        Ok(Self {
            has_parameter: terms_with(&stage, |label| matches!(label, Label::Param(_))),
            selects: writes.iter().map(|writes| !writes).collect(),
            stage,
            output,
            written,
            callees,
            chooses,
            calls_choice,
            apart,
        })
    }

    /// Whether an argument needs a value even where it is dropped.
    pub(super) fn is_inside_out(&self) -> bool {
        self.stage.kind() == Kind::IoMtt
    }
}

/// For each state, whether edges lead to it from one of `starts`.
pub(super) fn reached(edges: &Lists<State>, starts: impl IntoIterator<Item = State>) -> Vec<bool> {
    let (mut seen, mut todo) = (vec![false; edges.len()], Vec::from_iter(starts));
    while let Some(state) = todo.pop() {
        if !std::mem::replace(&mut seen[state.index()], true) {
            todo.extend(&edges[state.index()]);
        }
    }
    seen
}

/// For each term, whether one of its labels passes a test.
fn terms_with(stage: &Stage, test: impl Fn(Label) -> bool) -> Vec<bool> {
    let (terms, mut found) = (stage.terms(), Vec::<bool>::new());
    for term in terms.nodes() {
        let below = terms.children(term).iter().any(|child| found[child.index()]);
        found.push(below || test(terms.label(term)));
    }
    found
}

/// Marks the parameters that may receive an argument with a choice in it.
fn mark_receivers(
    stage: &Stage,
    calls_choice: &[bool],
    marked: &mut Lists<bool>,
    budget: &Budget,
) -> Result<(), Limit> {
    let (terms, mut todo) = (stage.terms(), Vec::from_iter(0..to_u32(stage.rules().len())));
    while let Some(rule) = todo.pop() {
        budget.check()?;
        let (rule, mut passes) = (stage.rules()[rule as usize], Map::default());
        terms.fold(rule.side, &mut passes, |label, below| match label {
            Label::Param(at) => marked[rule.state.index()][at as usize],
            _ => below.contains(&true),
        });
        for term in terms.subterms(&[rule.side]) {
            let Label::Call { state, .. } = terms.label(term) else { continue };
            let mut changed = false;
            for (mark, argument) in marked[state.index()].iter_mut().zip(terms.children(term)) {
                if calls_choice[argument.index()] || passes[argument] {
                    changed |= !std::mem::replace(mark, true);
                }
            }
            if changed {
                todo.extend(stage.index().of_state(state).iter().map(|rule| rule.1));
            }
        }
    }
    Ok(())
}
