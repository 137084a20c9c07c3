//! Whether every input has at most one output. For a pipeline, two copies of its form must agree.

use itertools::Itertools;
use treeshape_mtt::evaluate::outputs;
use treeshape_mtt::growth::Bounded;
use treeshape_rules::Kind;
use treeshape_rules::stage::Stage;
use treeshape_tree::{Budget, Limit, Shortcut, Verdict};

use crate::form_agreement::disagreement;
use crate::fusion::{Fused, Goal, as_function};
use crate::instantiated::Instantiated;
use crate::one_stage;
use crate::procedure::{Procedure, log_choice};
use crate::search::{search_two_outputs, with_search};
use crate::unknown::Unknown;
use crate::witness::TwoOutputs;

pub(crate) fn functionality(
    stages: &Instantiated<'_>,
    budget: &Budget,
) -> Result<Verdict<TwoOutputs>, Unknown> {
    let stages = &stages.simplified(budget)?;
    if let Procedure::StateSets(_) = Procedure::choose("functionality", stages) {
        return Ok(one_stage::functionality(stages, budget)?);
    }
    if budget.takes(Shortcut::StageByStage) && each_is_functional(stages, budget)? {
        log_choice("functionality", "the stages alone", "each is functional");
        return Ok(Verdict::Holds);
    }
    let search = |effort| search_two_outputs(stages, effort, budget);
    with_search(search, || by_fusion(stages, budget), budget)
}

/// Whether each stage is known to be functional.
fn each_is_functional(stages: &[Stage], budget: &Budget) -> Result<bool, Limit> {
    for stage in stages {
        let is_functional = match stage.kind() {
            Kind::Mtt => true,
            kind if !kind.is_macro() => one_stage::is_functional(stage, budget)?,
            // For the only stage, these rounds are the exact procedure.
            _ => stages.len() > 1 && as_function(stage, budget)?.is_some(),
        };
        if !is_functional {
            return Ok(false);
        }
    }
    Ok(true)
}

fn by_fusion(stages: &Instantiated<'_>, budget: &Budget) -> Result<Verdict<TwoOutputs>, Unknown> {
    // The first form with the whole domain is the smallest to compare the later ones with.
    let mut first: Option<Bounded> = None;
    Fused::in_rounds(stages, Goal::Agreement, budget, |fused, form| {
        if fused.has_one_run() {
            return Ok(None);
        }
        let form = fused.plain_bounded(form, budget)?;
        let other = match fused.keeps_domain() {
            true => first.get_or_insert_with(|| form.clone()).clone(),
            false => form.clone(),
        };
        let two_outputs = |input| {
            let two =
                outputs(stages, &input, budget).process_results(|mut all| all.next_array())?;
            Ok(two.map(|outputs| TwoOutputs::new(input, outputs)))
        };
        let found = disagreement([form, other], budget)?;
        Ok(found.map(|found| found.witness(budget, two_outputs)).transpose()?)
    })
}
