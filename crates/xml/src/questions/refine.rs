//! Building ever more precise models, as long as one fails only on documents that show nothing.

use itertools::Itertools;
use treeshape_tree::{Budget, Shortcut};

use super::answers::Unknown;
use super::candidates::{Candidates, Judge, Use};
use crate::model::compile::{Precision, Question, Slack, compile};
use crate::model::cover::Order;
use crate::model::domain::Marks;
use crate::model::grammar::Grammar;
use crate::model::transducer::Model;
use crate::xslt::Stylesheet;

/// For a large schema, the first model.
const ROUGH: Precision = Precision { values: 2, is_global: false, ..LAZY };
const LAZY: Precision = Precision { follows_all: false, ..USUAL };
pub(super) const USUAL: Precision =
    Precision { cases: 256, values: 64, follows_all: true, is_global: true, spells: false };
const FINEST: Precision = Precision { cases: 4096, values: 512, spells: true, ..USUAL };
pub(crate) const PRECISIONS: [Precision; 4] = [ROUGH, LAZY, USUAL, FINEST];
/// So many small documents of the schema are tried before a model with more splits than the schema has
/// types, which may be dear, and before one that would not show a recursion without end.
const FIRST_LOOK: usize = 300;
/// The most places that an unknown names.
pub(super) const MOST_PLACES: usize = 8;

/// How far one model takes a question.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Progress {
    /// There is no witness beyond those that were found.
    Proved,
    /// The witnesses that are wanted have been found.
    Refuted,
    /// The model fails only on documents that show nothing.
    Open,
}

/// A question that a model can answer.
pub(super) trait Inquiry: Judge + Sized {
    fn settle(
        &mut self,
        model: &Model,
        candidates: &mut Candidates<'_>,
    ) -> Result<Progress, Unknown>;
}

/// Settles an inquiry. If no model does, or the next would be the same, the answer is unknown. Every
/// proof is cross-examined.
pub(super) fn refine(
    question: Question<'_>,
    inquiry: &mut impl Inquiry,
    budget: &Budget,
) -> Result<(), Unknown> {
    let mut candidates = Candidates::new(question.domain, budget);
    let (mut is_anchored, mut has_looked, mut slack) = (false, false, Slack::default());
    let starts_coarse = budget.takes(Shortcut::CoarseModel);
    for precision in PRECISIONS {
        let is_wanted = match precision {
            ROUGH => starts_coarse && question.domain.is_large(),
            LAZY => starts_coarse,
            USUAL => slack.is_coarse || !starts_coarse,
            _ => true,
        };
        if !is_wanted {
            continue;
        }
        tracing::info!(?precision, "building a model");
        let mut program = compile(question, precision, budget)?;
        let is_dear = program.marks.cases.splits() > program.marks.logic.grammar.types().len();
        // No model shows a recursion without end, so the look for one is no shortcut.
        let may_not_end =
            question.domain.stylesheet().is_some_and(Stylesheet::may_recurse_in_place);
        if !has_looked && (is_dear && budget.takes(Shortcut::Search) || may_not_end) {
            has_looked = true;
            if first_look(question, inquiry, &mut candidates)? {
                return Ok(());
            }
        }
        candidates.is_thorough =
            precision.follows_all || precision.is_global && !program.slack.is_coarse;
        candidates.spurious = None;
        loop {
            let model = Model::new(&mut program, is_anchored, budget)?;
            match inquiry.settle(&model, &mut candidates)? {
                Progress::Proved => return Ok(candidates.cross_examine(&model.domain, inquiry)?),
                Progress::Refuted => return Ok(()),
                Progress::Open => {}
            }
            if is_anchored || !candidates.met_dangling || !candidates.is_thorough {
                break;
            }
            is_anchored = true;
        }
        slack = program.slack;
        if precision.is_global && !slack.is_coarse && !program.marks.logic.could_spell {
            break;
        }
    }
    Err(undecided(slack, candidates, question.domain.stylesheet()))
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

fn undecided(slack: Slack, candidates: Candidates<'_>, stylesheet: Option<&Stylesheet>) -> Unknown {
    let Precision { cases, values, .. } = FINEST;
    let Candidates { hazards, met_dangling, spurious, .. } = candidates;
    let mut weaknesses = hazards.iter().map(|it| it.description().to_owned()).collect_vec();
    if slack.is_coarse {
        weaknesses.push(format!(
            "the model tells at most {cases} cases of a node and {values} values of a variable apart"
        ));
    } else if slack.places.is_empty() && met_dangling {
        weaknesses.push("the model does not follow which IDs are referred to".into());
    } else if weaknesses.is_empty() {
        weaknesses
            .push("the model does not follow all tests, values and selections exactly".into());
    }
    let outcome = match hazards.is_empty() {
        true => ", and fails only on documents on which no fault showed",
        false => "; but no fault showed in the files that were written",
    };
    let reason = weaknesses.join("; ") + outcome;
    let settings = hazards.iter().filter_map(|it| it.place(stylesheet?.serialization()));
    let places = settings.chain(slack.places).take(MOST_PLACES).collect();
    Unknown::Undecided { reason, candidate: spurious, places }
}
