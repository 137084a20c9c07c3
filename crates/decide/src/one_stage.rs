//! The exact questions about one top-down or bottom-up stage. Each is a client of [`agreement`].
//!
//! | Question | One register | The other |
//! | --- | --- | --- |
//! | shape preservation | the output with its labels erased | the shape of the input |
//! | functionality | the output | the output of a second copy of the stage |
//!
//! A run that agreement returns only suggests a witness; the stage's own rules then replay it.

use treeshape_rules::stage::Stage;
use treeshape_rules::{Kind, Transducer};
use treeshape_tree::raw::Set;
use treeshape_tree::{Budget, Limit, Shortcut, Tree, Verdict};
use treeshape_typed::{Labels, explore};

use crate::agreement;
use crate::instantiated::Instantiated;
use crate::procedure::log_choice;
use crate::replay::{Given, Replay, replayed};
use crate::search::{Effort, search_two_outputs};
use crate::witness::{ShapeWitness, TwoOutputs};

/// The only stage.
fn only<'a>(stages: &'a Instantiated<'_>) -> Result<&'a Stage, Limit> {
    match &**stages {
        [stage] => Ok(stage),
        _ => Err(Limit::internal("a procedure for one stage was given a pipeline")),
    }
}

/// Whether every output has the shape of its input.
///
/// Corollaries 1 and 2 of Gallot and Maneth: one top-down or bottom-up stage, with look-ahead.
pub(crate) fn shape_preservation(
    stages: &Instantiated<'_>,
    budget: &Budget,
) -> Result<Verdict<ShapeWitness>, Limit> {
    let typed = explore(&[only(stages)?], Labels::Erased, budget)?;
    let Some(run) = agreement::shape_counterexample(&typed, budget)? else {
        return Ok(Verdict::Holds);
    };
    let given = vec![Given::Shape(typed.outputs_of(&run).swap_remove(0))];
    let replay = Replay::new(stages, typed.input_of(&run), given);
    replayed(replay.shape_witness(budget)?).map(Verdict::Fails)
}

/// Whether every input has at most one output.
pub(crate) fn functionality(
    stages: &Instantiated<'_>,
    budget: &Budget,
) -> Result<Verdict<TwoOutputs>, Limit> {
    let stage = only(stages)?;
    if budget.takes(Shortcut::NoChoice) && has_no_choice(stage) {
        log_choice("functionality", "the left sides", "no two rules compete");
        return Ok(Verdict::Holds);
    }
    // A stage with many choices usually has two outputs on a small input, while two copies of it
    // side by side have a step for every pair of its rules.
    if let Some(witness) = search_two_outputs(stages, Effort::SecondLook, budget)? {
        return Ok(Verdict::Fails(witness));
    }
    // Two shapes are two outputs, and far fewer epsilon rules are left to inline without labels.
    let passes = [Labels::Erased, Labels::Kept];
    for &labels in &passes[usize::from(!stage.has_epsilon_rules())..] {
        let typed = explore(&[stage, stage], labels, budget)?;
        let Some(run) = agreement::slot_disagreement(&typed, budget)? else { continue };
        let (input, outputs) = (typed.input_of(&run), typed.outputs_of(&run));
        let replay = |output: &Tree| match labels {
            Labels::Erased => Given::Shape(output.clone()).output(stage, &input, budget),
            Labels::Kept => Given::Output(output.clone()).output(stage, &input, budget),
        };
        let outputs = [replay(&outputs[0])?, replay(&outputs[1])?];
        let witness = (outputs[0] != outputs[1]).then(|| TwoOutputs::new(input, outputs));
        return replayed(witness).map(Verdict::Fails);
    }
    Ok(Verdict::Holds)
}

/// Whether a stage of a construction, which may have wildcards, is functional.
pub(crate) fn is_functional(stage: &Stage, budget: &Budget) -> Result<bool, Limit> {
    Ok(functionality(&Instantiated::new(stage.stages()), budget)?.holds())
}

/// Likewise, whether it keeps shapes.
pub(crate) fn keeps_shapes(stage: &Stage, budget: &Budget) -> Result<bool, Limit> {
    Ok(shape_preservation(&Instantiated::new(stage.stages()), budget)?.holds())
}

/// Whether the left sides alone show that no input has two runs.
fn has_no_choice(stage: &Stage) -> bool {
    let mut rules = stage.rules().iter().zip(stage.guards().iter());
    if stage.kind() == Kind::BottomUp {
        let mut seen = Set::default();
        return rules.all(|(rule, children)| seen.insert((rule.symbol, children)));
    }
    let mut seen = Set::default();
    stage.roots().len() <= 1
        && rules.all(|(rule, _)| rule.symbol.is_some() && seen.insert((rule.state, rule.symbol)))
}
