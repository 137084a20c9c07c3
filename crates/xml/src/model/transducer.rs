//! A compiled stylesheet as a stage, restricted to the marked documents.

use treeshape_rules::Kind;
use treeshape_rules::stage::{Label, Rule, Stage, State};
use treeshape_tree::raw::{Few, Map, Node, Set, to_u32};
use treeshape_tree::{Alphabet, Budget, Limit, Symbol};

use super::compile::{Piece, Program, Slack, Slot, TaskId};
use super::domain::Domain;
use super::output::Output;

pub(crate) struct Model {
    pub(crate) domain: Domain,
    pub(crate) stage: Stage,
    /// What each output symbol stands for.
    pub(crate) outputs: Vec<Output>,
    /// The state that returns one of its two parameters, if there is one.
    pub(crate) either: Option<State>,
    /// The states that pick nodes. On a tree they may have any number of rules, and the others have one.
    pub(crate) picking: Set<State>,
    pub(crate) slack: Slack,
}

impl Model {
    /// If `is_anchored`, a document that refers to an ID has one.
    pub(crate) fn new(
        program: &mut Program<'_>,
        is_anchored: bool,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let domain = program.marks.domain(is_anchored, budget)?;
        let _span = tracing::info_span!("transducer").entered();
        let Program { marks, tasks, pieces, rules, reached, .. } = &*program;
        let task = |id: &TaskId| &tasks[id.index()];
        let kind = if reached.iter().all(|it| task(it).is_deterministic()) {
            Kind::Mtt
        } else {
            Kind::OiMtt
        };
        let input = domain.automaton.alphabet();
        let mut stage = Stage::new(kind, input.clone(), Alphabet::default());
        let states: Map<_, _> = reached
            .iter()
            .map(|it| (*it, stage.fresh_state(&task(it).label(), task(it).parameters())))
            .collect();
        stage.set_roots([State::new(0)]);
        let outputs = pieces.outputs.values().to_vec();
        outputs.iter().for_each(|output| _ = stage.fresh_output(&output.label(), output.rank()));
        for (id, returned) in
            reached.iter().flat_map(|it| (0..task(it).returned_at_end()).map(move |at| (it, at)))
        {
            let side = stage.terms_mut().leaf(Label::Param(returned));
            stage.add_rule(
                Rule { state: states[id], symbol: Some(Symbol::new(0)), side, line: 0 },
                [],
            );
        }
        let mut imported = [Map::default(), Map::default()];
        for (symbol, own) in input.symbols().filter_map(|it| Some((it, domain.input(it)?))) {
            budget.check()?;
            let has_lists = domain.grammar.describe(own.node).has_lists();
            let label = |piece| match piece {
                Piece::Output(number) => Some(Label::Symbol(Symbol::new(number))),
                Piece::Call(id, slot) => {
                    Some(Label::Call { state: states[&id], child: child(slot, has_lists) })
                }
                Piece::Parameter(number) => Some(Label::Param(number)),
                Piece::Hole | Piece::Either | Piece::Text(_) | Piece::Fragment(_) => None,
            };
            for &(id, side) in
                marks.cases.wholes(own.case).filter_map(|case| rules.get(&case)).flatten()
            {
                let imported = &mut imported[usize::from(has_lists)];
                let side = pieces.forest.fold(side, imported, |piece, below: &[Option<Node>]| {
                    let below: Option<Few<Node>> = below.iter().copied().collect();
                    Some(stage.terms_mut().add(label(piece)?, &below?))
                });
                let side = side.ok_or_else(|| Limit::internal("a rule is not finished"))?;
                let rule = Rule { state: states[&id], symbol: Some(symbol), side, line: 0 };
                stage.add_rule(rule, std::iter::repeat_n(None, input.rank(symbol)));
            }
        }
        stage.set_closed(true);
        stage.restrict(&domain.automaton, budget)?;
        tracing::debug!(states = states.len(), rules = stage.rules().len());
        let either = reached.iter().find(|it| task(it).returned_at_end() == 2).map(|it| states[it]);
        let picking =
            reached.iter().filter(|it| task(it).is_picking()).map(|it| states[it]).collect();
        Ok(Self { domain, stage, outputs, either, picking, slack: program.slack.clone() })
    }
}

/// The number of a child of an input node.
pub(crate) fn child(slot: Slot, has_lists: bool) -> u32 {
    to_u32(slot as usize - if has_lists { 0 } else { Slot::Next as usize })
}
