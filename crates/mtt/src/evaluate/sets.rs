//! Running stages on all outputs of an earlier one at once, without listing those.
//!
//! The outputs of a top-down stage on one tree are regular, and linear stages keep them so. The
//! first other stage, restricted to that set, becomes a typed form, with the deterministic stages
//! after it fused in; its runs are the trees between the stages, and its outputs can be listed
//! without them. A stage that copies and chooses does not fit a form, and only filters the set.
//!
//! An mtt with choices counts as [two stages](Decomposition), of which the first has the choices.

use std::borrow::Cow;

use treeshape_automata::Automaton;
use treeshape_rules::stage::Stage;
use treeshape_rules::{Kind, Transducer};
use treeshape_top::Top;
use treeshape_top::evaluate::{FormOutputs, output_language, singleton};
use treeshape_top::languages::linear_range;
use treeshape_tree::{Budget, Limit, Tree};

use super::choices;
use crate::form::Form;
use crate::plain::{Decomposition, plainest};

/// The trees that the first few stages make of an input, and how many stages those are. The first
/// is no plain mtt. `None` if its rules are too large for that.
pub(super) fn outputs_as_a_set(
    stages: &[Stage],
    input: &Tree,
    budget: &Budget,
) -> Result<Option<(FormOutputs, usize)>, Limit> {
    let _span = tracing::info_span!("running on a set of trees").entered();
    let plain = stages.iter().map(|stage| plainest(stage, budget).map(Cow::into_owned));
    let stages = &plain.collect::<Result<Vec<_>, _>>()?;
    let (mut trees, mut done) = match (stages[0].kind(), decomposed(&stages[0], budget)?) {
        (_, Some(Decomposition { runs, outputs, .. })) => {
            let runs = output_language(&runs, input, budget)?;
            return as_a_form(&restricted(&outputs, &runs, budget)?, stages, 1, budget);
        }
        (Kind::Top, _) => (output_language(&stages[0], input, budget)?, 1),
        (Kind::OiMtt, _) => (choices::output_language(&stages[0], input, budget)?, 1),
        (Kind::IoMtt, _) => return Ok(None),
        _ => (singleton(input), 0),
    };
    while let Some(stage) = stages.get(done).filter(|stage| stage.is_linear()) {
        (trees, done) = (linear_range(&restricted(stage, &trees, budget)?, budget)?, done + 1);
    }
    if let Some(next) = stages.get(done) {
        let next = restricted(next, &trees, budget)?;
        match (next.kind(), decomposed(&next, budget)?) {
            (_, Some(Decomposition { runs, outputs, .. })) if runs.is_linear() => {
                let runs = linear_range(&runs, budget)?;
                return as_a_form(&restricted(&outputs, &runs, budget)?, stages, done + 1, budget);
            }
            (Kind::IoMtt, Some(halves)) => trees = domain(&halves.runs, budget)?,
            (Kind::IoMtt | Kind::OiMtt, _) => {}
            (Kind::Top, _) if !next.summary().deterministic => trees = domain(&next, budget)?,
            _ => return as_a_form(&next, stages, done + 1, budget),
        }
    }
    let copy = restricted(&Top::identity(trees.alphabet()).stages()[0], &trees, budget)?;
    Ok(Some((FormOutputs::new(Form::new(&copy, budget)?.into_typed(), budget)?, done)))
}

fn decomposed(stage: &Stage, budget: &Budget) -> Result<Option<Decomposition>, Limit> {
    if !stage.kind().is_macro_with_choices() {
        return Ok(None);
    }
    Ok(Decomposition::new(stage, budget)?.filter(|halves| halves.is_exact))
}

fn domain(stage: &Stage, budget: &Budget) -> Result<Automaton, Limit> {
    Form::new(&stage.erased(), budget)?.typed().domain(budget)
}

fn restricted(stage: &Stage, trees: &Automaton, budget: &Budget) -> Result<Stage, Limit> {
    let mut stage = stage.clone();
    stage.restrict(trees, budget).map(|()| stage)
}

/// The outputs of `last`, which are the trees after `done` stages, with the deterministic stages that
/// come next if they fuse, and the number of stages that are then done.
fn as_a_form(
    last: &Stage,
    stages: &[Stage],
    done: usize,
    budget: &Budget,
) -> Result<Option<(FormOutputs, usize)>, Limit> {
    let fits = |it: &&Stage| !it.kind().is_macro_with_choices() && it.summary().deterministic;
    let later = stages[done..].iter().take_while(fits).map(|stage| Form::new(stage, budget));
    let (form, later) = (Form::new(last, budget)?, later.collect::<Result<Vec<_>, _>>()?);
    let fused = form.clone().then(&later, budget)?;
    let (form, done) = fused.map_or((form, done), |fused| (fused, done + later.len()));
    Ok(Some((FormOutputs::new(form.into_typed(), budget)?, done)))
}
