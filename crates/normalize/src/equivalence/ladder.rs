//! The tests for equivalence, cheapest first. The first that applies settles the question.
//!
//! | Test | Settles it if |
//! | --- | --- |
//! | the rules | they are the same but for order and the names of states |
//! | a first look | a small input shows a difference |
//! | the domains | they differ |
//! | functionality | one side is a function, or both are and agreement is decidable |
//! | shape preservation | one side keeps shapes, or both do and have relabelings |
//! | the runs | they are the same |
//! | size increase | it is linear on one side only |
//! | a long search | it finds a difference |

use treeshape_decide::compare::{by_agreement, by_size_increase};
use treeshape_decide::instantiated::Instantiated;
use treeshape_decide::procedure::log_choice;
use treeshape_decide::replay::{difference_at, difference_on, replayed};
use treeshape_decide::search::{search_difference, with_search};
use treeshape_decide::{Decide, Difference, Unknown};
use treeshape_mtt::form::Form;
use treeshape_rules::Transducer;
use treeshape_rules::stage::Stage;
use treeshape_top::Relabeling;
use treeshape_top::relabel::relabel;
use treeshape_tree::{Budget, Limit, Shortcut, Tree, Verdict};

use super::same_rules::same_rules;
use crate::balance::balanced;
use crate::fused::{as_one_stage, translation};

type Sides<'a> = [&'a Instantiated<'a>; 2];
type Answer = Result<Verdict<Difference>, Unknown>;

fn log(procedure: &str, reason: &str) {
    log_choice("equivalence", procedure, reason);
}

/// Whether two transducers realize the same translation.
///
/// The answer is yes if they have the same rules but for their order and the names of states.
/// For top-down and bottom-up transducers the answer is exact if their domains differ, or if one of
/// them is functional or shape preserving. For mtts and deterministic pipelines it is exact if the
/// domains differ, one side has linear size increase, or neither has parameters. Otherwise a witness
/// is searched for, and the answer is [`Unknown::Undecided`] if none turns up.
pub fn equivalence(
    left: &(impl Transducer + ?Sized),
    right: &(impl Transducer + ?Sized),
    budget: &Budget,
) -> Result<Verdict<Difference>, Unknown> {
    let _span = tracing::info_span!("equivalence").entered();
    let [left, right] = Instantiated::pair([left.stages(), right.stages()]);
    if budget.takes(Shortcut::SameRules) && same_rules([&left, &right], budget)? {
        log("the rules", "they differ only in order and names");
        return Ok(Verdict::Holds);
    }
    let narrowed = [left.narrowed(budget)?, right.narrowed(budget)?];
    let sides = [&narrowed[0].simplified(budget)?, &narrowed[1].simplified(budget)?];
    let search = |effort| search_difference(sides, effort, budget);
    with_search(search, || by_procedures(sides, budget), budget)
}

/// Equivalence by the exact procedures alone.
fn by_procedures(sides: Sides<'_>, budget: &Budget) -> Answer {
    let domains = [sides[0].domain(budget)?, sides[1].domain(budget)?];
    if let Verdict::Fails(input) = domains[0].equivalent_to(&domains[1], budget)? {
        log("the domains", "they differ");
        return Ok(Verdict::Fails(replayed(difference_on(sides, &input, budget)?)?));
    }
    let undecided = match by_functionality(sides, budget) {
        Err(Unknown::Undecided(reason)) => Unknown::Undecided(reason),
        answer => return answer,
    };
    match Unknown::unless_undecided(by_size_increase(sides, budget)).map(Option::flatten) {
        Ok(Some(difference)) => Ok(Verdict::Fails(difference)),
        Ok(None) | Err(Limit::Size { .. } | Limit::Memory(_)) => Err(undecided),
        Err(limit) => Err(limit.into()),
    }
}

/// What a procedure gives for both sides, or the reason why it decides nothing for one.
fn of_both<T>(
    sides: Sides<'_>,
    procedure: impl Fn(&[Stage]) -> Result<T, Unknown>,
) -> Result<Result<[T; 2], Unknown>, Limit> {
    match procedure(sides[0]).and_then(|left| Ok([left, procedure(sides[1])?])) {
        Err(Unknown::Limit(limit)) => Err(limit),
        both => Ok(both),
    }
}

/// Equivalence of two pipelines with one domain.
fn by_functionality(sides: Sides<'_>, budget: &Budget) -> Answer {
    match of_both(sides, |stages| Ok(stages.functionality(budget)?.witness()))? {
        Ok([None, None]) => {
            log("agreement", "both sides are functions with one domain");
            by_agreement(sides, budget)
        }
        Ok([Some(two), None] | [None, Some(two)]) => {
            log("functionality", "only one side is a function");
            Ok(separated(sides, &two.input, &two.outputs, budget)?)
        }
        Ok([Some(_), Some(_)]) => {
            let reason = "neither transducer is functional or shape preserving, and equivalence of \
                such transducers is undecidable in general; their domains are equal";
            by_shapes(sides, reason, budget)
        }
        Err(undecided) => by_shapes(sides, &undecided.to_string(), budget),
    }
}

/// Equivalence of two pipelines with one domain that are not known to be functions. If neither keeps
/// shapes, it may stay unknown for a reason.
fn by_shapes(sides: Sides<'_>, reason: &str, budget: &Budget) -> Answer {
    match of_both(sides, |stages| Ok(stages.shape_preservation(budget)?.witness()))?? {
        [None, None] => shape_preserving(sides, budget),
        [Some(witness), None] | [None, Some(witness)] => {
            log("shape preservation", "only one side keeps shapes");
            Ok(separated(sides, &witness.input, &[witness.output], budget)?)
        }
        [Some(_), Some(_)] => match of_both(sides, |stages| translation(stages, budget))? {
            Ok(forms) => same_runs(forms, reason, budget),
            Err(_) => Err(Unknown::Undecided(reason.into())),
        },
    }
}

/// Equivalence of two shape-preserving pipelines.
fn shape_preserving(sides: Sides<'_>, budget: &Budget) -> Answer {
    let Ok([left, right]) = of_both(sides, |stages| as_one_stage(stages, relabel, budget))? else {
        let forms = of_both(sides, |stages| Ok(balanced(stages, budget)?.ordered(budget)?))??;
        let reason = "equivalence is undecidable for nondeterministic transducers in general, and \
            these are neither relabelings in disguise nor alike run for run";
        return same_runs(forms, reason, budget);
    };
    log("automata over pairs of symbols", "both sides are relabelings");
    let pairs = |stage| replayed(Relabeling::from_stage(stage).ok()).map(|it| it.to_automaton());
    let Verdict::Fails(both) = pairs(left)?.equivalent_to(&pairs(right)?, budget)? else {
        return Ok(Verdict::Holds);
    };
    let [input, output] = replayed(Relabeling::unzip(&both).ok())?;
    Ok(separated(sides, &input, &[output], budget)?)
}

/// Yes if two forms have the same runs, and else unknown for a reason.
fn same_runs([left, right]: [Form; 2], reason: &str, budget: &Budget) -> Answer {
    log("comparing runs", "no exact procedure applies");
    let holds = left.has_runs_of(right, budget)?;
    holds.then_some(Verdict::Holds).ok_or_else(|| Unknown::Undecided(reason.into()))
}

/// The no that one of these outputs is known to give.
fn separated(
    sides: Sides<'_>,
    input: &Tree,
    outputs: &[Tree],
    budget: &Budget,
) -> Result<Verdict<Difference>, Limit> {
    replayed(difference_at(sides, input, outputs, budget)?).map(Verdict::Fails)
}
