//! Equivalence of two stages, as far as domains and agreement decide it.
//!
//! Different domains separate any two stages, and so does one of them being a function while the
//! other is not. Two functions with one domain are equal exactly if their outputs agree.

use treeshape_top::raw::{Labels, Runner, Stage, explore};
use treeshape_tree::{Budget, Tree, Verdict};

use super::{functionality, replayed};
use crate::{Difference, Side, Unknown, agreement};

/// Whether two top-down or bottom-up stages realize one translation, or `None` if they have one
/// domain and neither is functional. Each must have been widened by the other's input alphabet.
pub fn equivalence(
    stages: [&Stage; 2],
    budget: &Budget,
) -> Result<Option<Verdict<Difference>>, Unknown> {
    let domain = |stage| explore(&[stage], Labels::Erased, budget)?.trim(budget)?.domain(budget);
    let runners = stages.map(Runner::new);
    let separated = |input: &Tree, outputs: &[Tree]| {
        let difference = replayed(difference_at(&runners, input, outputs, budget)?)?;
        Ok(Some(Verdict::Fails(difference)))
    };
    if let Verdict::Fails(input) = domain(stages[0])?.equivalent_to(&domain(stages[1])?, budget)? {
        let first = runners.iter().filter_map(|runner| runner.outputs(&input, budget).next());
        return separated(&input, &first.collect::<Result<Vec<_>, _>>()?);
    }
    match [functionality(stages[0], budget)?.witness(), functionality(stages[1], budget)?.witness()]
    {
        [None, None] => {
            let typed = explore(&stages, Labels::Kept, budget)?;
            match agreement::slots_agree(&typed, budget)? {
                Some(run) => separated(&typed.input_of(&run), &typed.outputs_of(&run)),
                None => Ok(Some(Verdict::Holds)),
            }
        }
        [Some(two), None] | [None, Some(two)] => separated(&two.input, &two.outputs),
        [Some(_), Some(_)] => Ok(None),
    }
}

/// The first of some trees that exactly one of two stages writes on an input, by replay on both.
pub fn difference_at(
    runners: &[Runner<'_>; 2],
    input: &Tree,
    outputs: &[Tree],
    budget: &Budget,
) -> Result<Option<Difference>, Unknown> {
    for output in outputs {
        let left = runners[0].derivation(input, output, budget)?.is_some();
        if left != runners[1].derivation(input, output, budget)?.is_some() {
            let side = if left { Side::Left } else { Side::Right };
            return Ok(Some(Difference::new(input.clone(), output.clone(), side)));
        }
    }
    Ok(None)
}
