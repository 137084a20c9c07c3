//! A bounded search for a difference between two stages with one domain. It can never say yes.
//!
//! It tries the smallest inputs, and then one run through each step of either typed form, so that a
//! rule which only large inputs reach is tried too.

use treeshape_decide::raw::difference_at;
use treeshape_decide::{Difference, Unknown};
use treeshape_top::raw::{Labels, RunBuilder, Runner, Stage, Step, Typed, enumerate, explore};
use treeshape_tree::Budget;

/// The smallest inputs that are tried.
const INPUTS: usize = 500;
/// The outputs of either stage that are tried on each.
const OUTPUTS: usize = 32;
/// The steps of either stage through which a run is tried.
const STEPS: usize = 5000;

pub(super) fn difference(
    stages: [&Stage; 2],
    runners: &[Runner<'_>; 2],
    budget: &Budget,
) -> Result<Difference, Unknown> {
    let _span = tracing::info_span!("search for a difference").entered();
    let domain = explore(&stages[..1], Labels::Erased, budget)?.domain(budget)?;
    let inputs = domain.smallest_trees(INPUTS, budget)?;
    for input in &inputs {
        let outputs = runners.iter().flat_map(|runner| runner.outputs(input, budget).take(OUTPUTS));
        let outputs = outputs.collect::<Result<Vec<_>, _>>()?;
        if let Some(found) = difference_at(runners, input, &outputs, budget)? {
            return Ok(found);
        }
    }
    for stage in stages {
        if let Some(found) = through_each_step(&enumerate(stage, budget)?, runners, budget)? {
            return Ok(found);
        }
    }
    Err(Unknown::Undecided(format!(
        "neither transducer is functional or shape preserving, and equivalence of such transducers \
         is undecidable in general; their domains are equal, and a search of the {} smallest inputs \
         and some others found no difference",
        inputs.len()
    )))
}

fn through_each_step(
    typed: &Typed,
    runners: &[Runner<'_>; 2],
    budget: &Budget,
) -> Result<Option<Difference>, Unknown> {
    let (steps, mut runs) =
        (typed.steps_by_parent(), RunBuilder::new(typed, &typed.samples(budget)?));
    // The step and child by which each type was first reached, unless it is a root.
    let mut origins: Vec<Option<(Step, usize)>> = vec![None; steps.len()];
    let mut seen = vec![false; steps.len()];
    typed.roots.iter().for_each(|root| seen[root.index()] = true);
    let mut queue: Vec<Step> =
        typed.roots.iter().flat_map(|root| &steps[root.index()]).copied().collect();
    for next in 0..STEPS {
        let Some(&step) = queue.get(next) else { break };
        for (child, ty) in typed.children(step).iter().enumerate() {
            if !std::mem::replace(&mut seen[ty.index()], true) {
                origins[ty.index()] = Some((step, child));
                queue.extend(&steps[ty.index()]);
            }
        }
        runs.start(step);
        let origin = |step| origins[typed.parent(step).index()];
        for (above, child) in std::iter::successors(origin(step), |&(above, _)| origin(above)) {
            runs.wrap(above, child);
        }
        let (input, outputs) = (typed.input_of(&runs.run), typed.outputs_of(&runs.run));
        if let Some(found) = difference_at(runners, &input, &outputs, budget)? {
            return Ok(Some(found));
        }
    }
    Ok(None)
}
