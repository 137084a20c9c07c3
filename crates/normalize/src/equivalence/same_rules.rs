//! A sufficient test for equivalence: the same rules, up to their order and the names of states.
//!
//! Two states are alike if they have the same rules once alike states are identified, and likewise
//! for look-ahead states. That is a bisimulation of both stages side by side, and costs O(m log² n).

use std::collections::BTreeSet;

use treeshape_automata::engine::bisimulation;
use treeshape_decide::instantiated::Instantiated;
use treeshape_rules::Kind;
use treeshape_rules::stage::{Label, Stage, State};
use treeshape_tree::raw::{Few, Forest, Interner, Map, Node, to_u32};
use treeshape_tree::{Alphabet, Budget, Limit, Symbol};

/// The vertex that stands where a child has no guard.
const UNGUARDED: u32 = 0;

/// Whether two pipelines read the same symbols, and are alike stage by stage.
pub(super) fn same_rules(
    [left, right]: [&Instantiated<'_>; 2],
    budget: &Budget,
) -> Result<bool, Limit> {
    if left.len() != right.len() || !(0..left.len()).all(|at| read_alike([left, right], at)) {
        return Ok(false);
    }
    left.iter()
        .zip(right.iter())
        .try_fold(true, |so_far, (left, right)| Ok(so_far && alike([left, right], budget)?))
}

/// Whether one stage of each side knows the same symbols, of those that can reach it. The rules do
/// not show that, since an exact alphabet also shuts a symbol out of a subtree that is dropped.
fn read_alike([left, right]: [&[Stage]; 2], at: usize) -> bool {
    let mut arriving = Alphabet::default();
    match at.checked_sub(1) {
        Some(before) => arriving = left[before].mentioned_output(),
        None => [left, right].iter().for_each(|stages| _ = arriving.merge(stages[0].input())),
    }
    let known =
        |stage: &Stage| stage.input().find_all(&arriving).into_iter().map(|it| it.is_some());
    known(&left[at]).eq(known(&right[at]))
}

fn alike(stages: [&Stage; 2], budget: &Budget) -> Result<bool, Limit> {
    let [left, right] = stages.map(|stage| (stage.kind(), stage.is_restricted()));
    if left != right {
        return Ok(false);
    }
    let mut system = System { colours: vec![0], ..System::default() };
    let [left, right] = [system.add(stages[0], budget)?, system.add(stages[1], budget)?];
    let class = bisimulation(&system.colours, system.transitions, budget)?;
    let classes =
        |vertices: &[u32]| vertices.iter().map(|&it| class[it as usize]).collect::<BTreeSet<_>>();
    Ok(classes(&left) == classes(&right))
}

/// The rules and look-ahead transitions of stages, as one transition system.
#[derive(Default)]
struct System {
    /// For each vertex, what must be equal from the start: its sort, and its number of parameters.
    colours: Vec<u32>,
    transitions: Vec<(u32, u32, Few<u32>)>,
    /// An input symbol, and a right-hand side whose calls are numbered.
    labels: Interner<(Option<Symbol>, Option<Node>)>,
    symbols: Alphabet,
    outlines: Forest<Label>,
}

impl System {
    /// Adds a stage, and returns the vertices of its initial and its accepting states.
    fn add(&mut self, stage: &Stage, budget: &Budget) -> Result<Vec<u32>, Limit> {
        let (look_ahead, first_state) = (stage.look_ahead(), self.colours.len());
        self.colours.extend(stage.ranks().iter().map(|rank| 2 + rank));
        let first_test = self.colours.len();
        self.colours.extend(look_ahead.states().map(|_| 1));
        let state = |state: State| to_u32(first_state + state.index());
        let test = |test: treeshape_automata::State| to_u32(first_test + test.index());
        let first_guard =
            to_u32(if stage.kind() == Kind::BottomUp { first_state } else { first_test });
        let (inputs, outputs) =
            (self.symbols.merge(stage.input()), self.symbols.merge(stage.output()));
        for it in look_ahead.transitions() {
            let label = to_u32(self.labels.intern((Some(inputs[it.symbol.index()]), None)));
            self.transitions.push((
                test(it.target),
                label,
                it.children.iter().copied().map(test).collect(),
            ));
        }
        for (rule, guards) in stage.rules().iter().zip(stage.guards().iter()) {
            budget.check()?;
            let (outline, callees) = self.outline(stage, rule.side, &outputs);
            let label =
                self.labels.intern((rule.symbol.map(|it| inputs[it.index()]), Some(outline)));
            let guards = guards.iter().map(|guard| guard.map_or(UNGUARDED, |it| first_guard + it));
            let below = guards.chain(callees.into_iter().map(state)).collect();
            self.transitions.push((state(rule.state), to_u32(label), below));
        }
        let accepting = look_ahead.final_states().filter(|_| stage.is_restricted()).map(test);
        Ok(stage.roots().iter().copied().map(state).chain(accepting).collect())
    }

    /// A right-hand side with a number in place of each state, and the states by number.
    fn outline(&mut self, stage: &Stage, side: Node, outputs: &[Symbol]) -> (Node, Few<State>) {
        let mut callees = Few::new();
        let outline =
            self.outlines.import(stage.terms(), side, &mut Map::default(), |label| match label {
                Label::Symbol(symbol) => Label::Symbol(outputs[symbol.index()]),
                Label::Call { state, child } => {
                    callees.push(state);
                    Label::Call { state: State::new(callees.len()), child }
                }
                Label::Param(_) => label,
            });
        (outline, callees)
    }
}
