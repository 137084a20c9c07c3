//! Whether two forms with one domain agree on all their runs.
//!
//! Forms without parameters go to the top-down procedure, and finite-copying ones to linear
//! algebra. If just one has linear size increase, the other's growing inputs separate them.

use treeshape_mtt::growth::Bounded;
use treeshape_tree::{Budget, Limit};
use treeshape_typed::product::product;

use crate::counterexample::Counterexample;
use crate::unknown::Unknown;
use crate::{agreement, words};

/// Where two functions with one domain differ.
pub(crate) fn disagreement(
    forms: [Bounded; 2],
    budget: &Budget,
) -> Result<Option<Counterexample>, Unknown> {
    let without_parameters = |forms: &[Bounded; 2]| match forms {
        [Ok(left), Ok(right)] if !left.has_parameters() && !right.has_parameters() => {
            let (both, _) = product(left.typed(), right.typed(), budget)?;
            let run = agreement::slot_disagreement(&both, budget)?;
            Ok(Some(run.map(|run| Counterexample::Input(both.input_of(&run)))))
        }
        _ => Ok::<_, Limit>(None),
    };
    if let Some(answer) = without_parameters(&forms)? {
        return Ok(answer);
    }
    let finite_copying = |form: Bounded| match form {
        Ok(form) => form.finite_copying(budget),
        family => Ok(family),
    };
    let [left, right] = forms;
    let forms = [finite_copying(left)?, finite_copying(right)?];
    if let Some(answer) = without_parameters(&forms)? {
        return Ok(answer);
    }
    match forms {
        [Ok(left), Ok(right)] => Ok(words::disagreement(left, right, budget)?.map(Counterexample::Input)),
        [Ok(_), Err(family)] | [Err(family), Ok(_)] => Ok(Some(Counterexample::Family(family))),
        [Err(_), Err(_)] => Err(Unknown::Undecided(
            "no procedure is known to compare macro tree transducers that lack linear size increase".into(),
        )),
    }
}
