//! Building ever more precise models, as long as one fails only on documents that show nothing.

use std::ops::ControlFlow;

use treeshape_tree::Budget;

use super::answers::Unknown;
use super::candidates::{Candidates, Judge, Use};
use crate::model::compile::{Precision, Question, Slack, compile};
use crate::model::cover::Order;
use crate::model::domain::Marks;
use crate::model::grammar::Grammar;
use crate::model::transducer::Model;

/// For a large schema, the first model.
const ROUGH: Precision = Precision { values: 2, is_global: false, ..LAZY };
const LAZY: Precision = Precision { follows_all: false, ..USUAL };
pub(super) const USUAL: Precision =
    Precision { cases: 256, values: 64, follows_all: true, is_global: true, spells: false };
const FINEST: Precision = Precision { cases: 4096, values: 512, spells: true, ..USUAL };
/// So many small documents of the schema are tried before a model with more splits than the schema has
/// types, which may be dear, and before one that would not show a recursion without end.
const FIRST_LOOK: usize = 300;
/// The most places that an unknown names.
pub(super) const MOST_PLACES: usize = 8;

/// A question that a model can answer.
pub(super) trait Inquiry: Judge + Sized {
    /// Breaks off if the model proves the answer, or has given the witnesses that are wanted.
    fn settle(
        &mut self,
        model: &Model,
        candidates: &mut Candidates<'_>,
    ) -> Result<ControlFlow<()>, Unknown>;
}

/// Settles an inquiry. If no model does, or the next would be the same, the answer is unknown.
pub(super) fn refine(
    question: Question<'_>,
    inquiry: &mut impl Inquiry,
    budget: &Budget,
) -> Result<(), Unknown> {
    let mut candidates = Candidates::new(question.domain, budget);
    let (mut is_anchored, mut has_looked, mut slack) = (false, false, Slack::default());
    for precision in [ROUGH, LAZY, USUAL, FINEST] {
        if precision == ROUGH && !question.domain.is_large()
            || precision == USUAL && !slack.is_coarse
        {
            continue;
        }
        tracing::info!(?precision, "building a model");
        let mut program = compile(question, precision, budget)?;
        let is_dear = program.marks.cases.splits() > program.marks.logic.grammar.types().len();
        if !has_looked
            && (is_dear || question.domain.reader.is_some_and(|it| it.may_recurse_in_place()))
        {
            has_looked = true;
            if first_look(question, inquiry, &mut candidates)? {
                return Ok(());
            }
        }
        candidates.is_thorough =
            precision.follows_all || precision.is_global && !program.slack.is_coarse;
        candidates.spurious = None;
        loop {
            if inquiry
                .settle(&Model::new(&mut program, is_anchored, budget)?, &mut candidates)?
                .is_break()
            {
                return Ok(());
            } else if is_anchored || !candidates.met_dangling || !candidates.is_thorough {
                break;
            }
            is_anchored = true;
        }
        slack = program.slack;
        if precision.is_global && !slack.is_coarse && !program.marks.logic.could_spell {
            break;
        }
    }
    Err(undecided(slack, candidates))
}

/// Whether small documents of the schema are enough.
fn first_look(
    question: Question<'_>,
    judge: &mut dyn Judge,
    candidates: &mut Candidates<'_>,
) -> Result<bool, Unknown> {
    let budget = candidates.budget;
    let grammar = Grammar::new(question.domain, &Default::default(), false, budget)?;
    let domain = Marks::values(grammar, budget).domain(false, budget)?;
    candidates.is_failing = false;
    Ok(candidates.small((&domain.automaton, &domain), Order::Lightest, FIRST_LOOK, judge)?
        == Some(Use::Enough))
}

fn undecided(slack: Slack, candidates: Candidates<'_>) -> Unknown {
    let Precision { cases, values, .. } = FINEST;
    let reason = match (slack.is_coarse, slack.places.is_empty() && candidates.met_dangling) {
        (true, _) => format!(
            "the model tells at most {cases} cases of a node and {values} values of a variable apart"
        ),
        (_, true) => "the model does not follow which IDs are referred to".into(),
        _ => "the model does not follow all tests, values and selections exactly".into(),
    };
    let reason = format!("{reason}, and fails only on documents on which no fault showed");
    let places = slack.places.into_iter().take(MOST_PLACES).collect();
    Unknown::Undecided { reason, candidate: candidates.spurious, places }
}
