//! The questions about one top-down or bottom-up stage. Each is a client of [`agreement`].
//!
//! | Question | One register | The other |
//! | --- | --- | --- |
//! | shape preservation | the output with its labels erased | the shape of the input |
//! | functionality | the output | the output of a second copy of the stage |
//! | equivalence of functions with one domain | one output | the other |
//!
//! A run that agreement returns only suggests a witness; the stage's own rules then replay it.

mod equivalence;

use itertools::Itertools;
use treeshape_top::Kind;
use treeshape_top::raw::{Labels, RunBuilder, Runner, Stage, Step, explore};
use treeshape_tree::raw::Set;
use treeshape_tree::{Budget, Limit, Tree, Verdict};

pub use equivalence::{difference_at, equivalence};

use crate::{ShapeWitness, TwoOutputs, Unknown, agreement};

/// Whether every output of a top-down or bottom-up stage has the shape of its input.
pub(crate) fn shape_preservation(
    stage: &Stage,
    budget: &Budget,
) -> Result<Verdict<ShapeWitness>, Unknown> {
    let typed = explore(&[stage], Labels::Erased, budget)?;
    let Some(run) = agreement::keeps_shape(&typed, budget)? else { return Ok(Verdict::Holds) };
    let _span = tracing::info_span!("replay").entered();
    let (runner, input) = (Runner::new(stage), typed.input_of(&run));
    let output = replayed(runner.output_with_shape(&input, &typed.outputs_of(&run)[0], budget)?)?;
    let derivation = replayed(runner.derivation(&input, &output, budget)?)?;
    let mut witness = replayed(ShapeWitness::new(input, output))?;
    witness.lines = derivation.lines_on(&witness.path).into_iter().map(|at| at as usize).collect();
    Ok(Verdict::Fails(witness))
}

/// Whether a top-down or bottom-up stage has at most one output on every input.
pub(crate) fn functionality(
    stage: &Stage,
    budget: &Budget,
) -> Result<Verdict<TwoOutputs>, Unknown> {
    if has_no_choice(stage) {
        return Ok(Verdict::Holds);
    }
    if let Some(witness) = small_ambiguity(stage, budget)? {
        return Ok(Verdict::Fails(witness));
    }
    // Two shapes are two outputs, and far fewer epsilon rules are left to inline without labels.
    let passes = [Labels::Erased, Labels::Kept];
    for &labels in &passes[usize::from(!stage.has_epsilon_rules())..] {
        let typed = explore(&[stage, stage], labels, budget)?;
        let Some(run) = agreement::slots_agree(&typed, budget)? else { continue };
        let _span = tracing::info_span!("replay").entered();
        let (runner, input) = (Runner::new(stage), typed.input_of(&run));
        let replay = |output: &Tree| match labels {
            Labels::Erased => replayed(runner.output_with_shape(&input, output, budget)?),
            Labels::Kept => {
                replayed(runner.derivation(&input, output, budget)?.map(|_| output.clone()))
            }
        };
        let outputs = typed.outputs_of(&run);
        let outputs = [replay(&outputs[0])?, replay(&outputs[1])?];
        let witness = (outputs[0] != outputs[1]).then(|| TwoOutputs::new(input, outputs));
        return replayed(witness).map(Verdict::Fails);
    }
    Ok(Verdict::Holds)
}

/// Runs the stage on a few small inputs. One with many choices usually has two outputs there, while
/// two copies of it side by side have a transition for every pair of its rules.
fn small_ambiguity(stage: &Stage, budget: &Budget) -> Result<Option<TwoOutputs>, Limit> {
    /// The steps at the root that are tried, each above the samples of its children.
    const TRIED: usize = 32;
    let typed = explore(&[stage], Labels::Erased, budget)?;
    let (samples, steps) = (typed.samples(budget)?, typed.steps_by_parent());
    let size = |&step: &Step| {
        typed
            .children(step)
            .iter()
            .map(|child| samples.size[child.index()])
            .fold(1, u64::saturating_add)
    };
    let at_root = typed.roots.iter().flat_map(|root| &steps[root.index()]).copied();
    let at_root = at_root.filter(|&step| samples.allow(&typed, step)).sorted_by_key(size);
    let (runner, mut runs) = (Runner::new(stage), RunBuilder::new(&typed, &samples));
    for step in at_root.take(TRIED) {
        runs.start(step);
        let input = typed.input_of(&runs.run);
        if let Some((one, other)) = runner.outputs(&input, budget).next_tuple() {
            return Ok(Some(TwoOutputs::new(input, [one?, other?])));
        }
    }
    Ok(None)
}

/// Whether the left sides alone show that no input has two runs.
fn has_no_choice(stage: &Stage) -> bool {
    let mut rules = stage.rules.iter().zip(stage.guards.iter());
    if stage.kind == Kind::BottomUp {
        let mut seen = Set::default();
        return rules.all(|(rule, children)| seen.insert((rule.symbol, children)));
    }
    let mut seen = Set::default();
    stage.roots.len() <= 1
        && rules.all(|(rule, _)| rule.symbol.is_some() && seen.insert((rule.state, rule.symbol)))
}

/// Insists that a step of a replay succeeded.
pub fn replayed<T>(result: Option<T>) -> Result<T, Unknown> {
    let reason = "a counterexample was found, but did not replay; this is a bug in treeshape";
    result.ok_or_else(|| Unknown::Undecided(reason.to_owned()))
}
