//! Whether two functions with one domain agree.
//!
//! Whether that is decidable when neither has linear size increase is an open problem; then only
//! forms with the same runs are recognized.
//!
//! This module carries no promise: it may change in any release.

use treeshape_rules::stage::Stage;
use treeshape_tree::{Budget, Verdict};
use treeshape_typed::{Labels, explore};

use crate::agreement;
use crate::counterexample::Counterexample;
use crate::form_agreement::disagreement;
use crate::fusion::{Fused, Goal};
use crate::growth::growing_inputs;
use crate::instantiated::Instantiated;
use crate::procedure::{Procedure, log_choice};
use crate::replay::{difference_at, difference_on};
use crate::unknown::Unknown;
use crate::witness::Difference;

/// Whether two functional pipelines with the same domain and input alphabet are equivalent.
pub fn functions_agree(
    sides: [&[Stage]; 2],
    budget: &Budget,
) -> Result<Verdict<Difference>, Unknown> {
    by_agreement(Instantiated::pair(sides).each_ref(), budget)
}

/// Likewise within a question that has begun.
pub fn by_agreement(
    sides: [&Instantiated<'_>; 2],
    budget: &Budget,
) -> Result<Verdict<Difference>, Unknown> {
    let found = match sides.map(|stages| Procedure::choose("agreement", stages)) {
        [Procedure::StateSets(left), Procedure::StateSets(right)] => {
            let typed = explore(&[left, right], Labels::Kept, budget)?;
            let run = agreement::slot_disagreement(&typed, budget)?;
            run.map(|run| Counterexample::Input(typed.input_of(&run)))
        }
        _ => fused_disagreement(sides, budget)?,
    };
    let Some(found) = found else { return Ok(Verdict::Holds) };
    Ok(Verdict::Fails(found.witness(budget, |input| difference_on(sides, &input, budget))?))
}

fn fused_disagreement(
    sides: [&Instantiated<'_>; 2],
    budget: &Budget,
) -> Result<Option<Counterexample>, Unknown> {
    let form_of = |stages: &[Stage]| {
        let (fused, form) = Fused::new(stages, Goal::Function, budget)?;
        Ok::<_, Unknown>(fused.plain_bounded(form, budget)?)
    };
    let forms = [form_of(sides[0])?, form_of(sides[1])?];
    let found = disagreement(forms.clone(), budget);
    if let (Err(Unknown::Undecided(_)), [Ok(left), Ok(right)]) = (&found, forms)
        && left.merged(budget)?.has_runs_of(right.merged(budget)?, budget)?
    {
        log_choice("agreement", "comparing runs", "neither side has linear size increase");
        return Ok(None);
    }
    found
}

/// A difference between two pipelines of which just one has linear size increase. Sooner or later
/// the other writes an output that is too large for it.
pub fn by_size_increase(
    sides: [&Instantiated<'_>; 2],
    budget: &Budget,
) -> Result<Option<Difference>, Unknown> {
    let linearity = |stages| growing_inputs(stages, budget, |_, _| Ok(()));
    let growing = match [linearity(sides[0])?.holds(), linearity(sides[1])?.holds()] {
        [false, true] => sides[0],
        [true, false] => sides[1],
        _ => return Ok(None),
    };
    log_choice("equivalence", "size increase", "it is linear on one side only");
    let found = growing_inputs(growing, budget, |fused, family| {
        Counterexample::Family(family).witness(budget, |input| {
            let replay = fused.replay(input, budget)?;
            let output = replay.output(budget)?;
            difference_at(sides, &replay.into_input(), &[output], budget)
        })
    });
    Ok(found?.witness())
}
