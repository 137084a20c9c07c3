//! Functionality and equivalence of mtts and pipelines. Both ask whether two forms agree.
//!
//! Forms without parameters go to the top-down procedure, and finite-copying ones to linear
//! algebra. If just one has linear size increase, the other's pump separates them. Whether
//! equivalence is decidable when neither has is an open problem; then only forms with the same runs
//! are recognized.

use itertools::Itertools;
use treeshape_mtt::raw::{Bounded, Form, Runner, product};
use treeshape_top::Kind;
use treeshape_top::raw::Stage;
use treeshape_tree::{Budget, Limit, Tree, Verdict};

use super::fused::{Fused, Goal};
use super::search::{Effort, Search, rounds};
use super::trail::relates;
use super::{Fault, or_search};
use crate::top::replayed;
use crate::{Decide, Difference, Side, TwoOutputs, Unknown, agreement, words};

fn disagreement(forms: [Bounded; 2], budget: &Budget) -> Result<Option<Fault>, Unknown> {
    let without_parameters = |forms: &[Bounded; 2]| match forms {
        [Ok(left), Ok(right)] if !left.has_parameters() && !right.has_parameters() => {
            let (both, _) = product(&left.typed, &right.typed, budget)?;
            let run = agreement::slots_agree(&both, budget)?;
            Ok(Some(run.map(|run| Fault::Input(both.input_of(&run)))))
        }
        _ => Ok::<_, Limit>(None),
    };
    if let Some(answer) = without_parameters(&forms)? {
        return Ok(answer);
    }
    let [left, right] = forms
        .map(|form| form.map_or_else(|pump| Ok(Err(pump)), |form| form.finite_copying(budget)));
    let forms = [left?, right?];
    if let Some(answer) = without_parameters(&forms)? {
        return Ok(answer);
    }
    match forms {
        [Ok(left), Ok(right)] => Ok(words::disagreement(left, right, budget)?.map(Fault::Input)),
        [Ok(_), Err(pump)] | [Err(pump), Ok(_)] => Ok(Some(Fault::Pump(pump))),
        [Err(_), Err(_)] => Err(Unknown::Undecided(
            "no procedure is known to compare macro tree transducers that lack linear size increase".into(),
        )),
    }
}

pub(crate) fn functionality(
    stages: &[Stage],
    budget: &Budget,
) -> Result<Verdict<TwoOutputs>, Unknown> {
    let mut all_functional = true;
    for stage in stages.iter().filter(|stage| stage.kind != Kind::Mtt) {
        all_functional = all_functional && crate::top::functionality(stage, budget)?.holds();
    }
    if all_functional {
        return Ok(Verdict::Holds);
    }
    let search = |effort| {
        let search = Search::new(stages, effort, budget)?;
        let two = |input: &Tree| {
            Ok(two_outputs(input, search.trails(input, budget)?.outputs().cloned().map(Ok))?)
        };
        search.inputs.iter().find_map(|input| two(input).transpose()).transpose()
    };
    if let Some(witness) = search(Effort::FirstLook)? {
        return Ok(Verdict::Fails(witness));
    }
    let decide = || {
        let (fused, form) = Fused::new(stages, Goal::Agreement, budget)?;
        let form = plain(&fused, form, budget)?;
        let Some(Fault::Input(input)) = disagreement([form.clone(), form], budget)? else {
            return fused.require_complete().map(|()| Verdict::Holds);
        };
        let witness = two_outputs(&input, Runner::new(stages, budget).outputs(&input, budget))?;
        replayed(witness).map(Verdict::Fails)
    };
    or_search(decide(), || search(Effort::LastResort))
}

fn two_outputs(
    input: &Tree,
    mut outputs: impl Iterator<Item = Result<Tree, Limit>>,
) -> Result<Option<TwoOutputs>, Limit> {
    let Some(first) = outputs.next().transpose()? else { return Ok(None) };
    let second = outputs.find(|output| output.as_ref() != Ok(&first)).transpose()?;
    Ok(second.map(|second| TwoOutputs::new(input.clone(), [first, second])))
}

/// A fused form, or its pump, over the pipeline's own input alphabet.
fn plain(fused: &Fused<'_>, form: Bounded, budget: &Budget) -> Result<Bounded, Limit> {
    match form {
        Ok(form) => fused.plain(form, budget).map(Ok),
        Err(mut pump) => {
            pump.form = fused.plain(pump.form, budget)?;
            Ok(Err(pump))
        }
    }
}

/// Whether two pipelines realize one translation, or `None` if they have one domain and neither is
/// functional. The first stage of each must have been widened by the other's input alphabet.
pub fn equivalence(
    sides: [&[Stage]; 2],
    budget: &Budget,
) -> Result<Option<Verdict<Difference>>, Unknown> {
    if let Some(difference) = search_difference(sides, Effort::FirstLook, budget)? {
        return Ok(Some(Verdict::Fails(difference)));
    }
    decide_equivalence(sides, budget)
}

/// [`equivalence`] by the exact procedure alone, without a first look at small inputs.
pub fn decide_equivalence(
    sides: [&[Stage]; 2],
    budget: &Budget,
) -> Result<Option<Verdict<Difference>>, Unknown> {
    let separate = |input: &Tree| {
        // An output that cannot be built must not hide one that can.
        let mut failure = None;
        for stages in sides {
            match Runner::new(stages, budget).outputs(input, budget).next().transpose() {
                Ok(output) => match difference_at(sides, input, output.as_slice(), budget)? {
                    Some(difference) => return Ok(Some(difference)),
                    None => continue,
                },
                Err(limit) => failure = Some(limit),
            }
        }
        failure.map_or(Ok(None), Err)
    };
    let fails = |difference| replayed(difference).map(|found| Some(Verdict::Fails(found)));
    let [left, right] = sides.map(|stages| stages.domain(budget));
    if let Verdict::Fails(input) = left?.equivalent_to(&right?, budget)? {
        return fails(separate(&input)?);
    }
    match [functionality(sides[0], budget)?.witness(), functionality(sides[1], budget)?.witness()] {
        [None, None] => {}
        [Some(two), None] | [None, Some(two)] => {
            return fails(difference_at(sides, &two.input, &two.outputs, budget)?);
        }
        [Some(_), Some(_)] => return Ok(None),
    }
    let [left, right] = sides.map(|stages| {
        let (fused, form) = Fused::new(stages, Goal::Agreement, budget)?;
        Ok::<_, Unknown>(plain(&fused, form, budget)?)
    });
    let forms = [left?, right?];
    let found = match (disagreement(forms.clone(), budget), forms) {
        (Err(Unknown::Undecided(_)), [Ok(left), Ok(right)])
            if same_runs(&left, &right, budget)? =>
        {
            None
        }
        (found, _) => found?,
    };
    match found {
        None => Ok(Some(Verdict::Holds)),
        Some(Fault::Input(input)) => fails(separate(&input)?),
        Some(Fault::Pump(pump)) => {
            let attempt = |rounds| separate(&pump.input(rounds, budget)?);
            fails(rounds().find_map(|rounds| attempt(rounds).transpose()).transpose()?)
        }
    }
}

fn same_runs(left: &Form, right: &Form, budget: &Budget) -> Result<bool, Limit> {
    left.clone().merged(budget)?.has_runs_of(right.clone().merged(budget)?, budget)
}

/// The first of some trees that exactly one of two pipelines writes on an input, by replay on both.
pub fn difference_at(
    sides: [&[Stage]; 2],
    input: &Tree,
    outputs: &[Tree],
    budget: &Budget,
) -> Result<Option<Difference>, Limit> {
    for output in outputs {
        let left = relates(sides[0], input, output, budget)?;
        if left != relates(sides[1], input, output, budget)? {
            let side = if left { Side::Left } else { Side::Right };
            return Ok(Some(Difference::new(input.clone(), output.clone(), side)));
        }
    }
    Ok(None)
}

/// Looks for a difference on the smallest inputs of either pipeline.
pub fn search_difference(
    sides: [&[Stage]; 2],
    effort: Effort,
    budget: &Budget,
) -> Result<Option<Difference>, Unknown> {
    if !sides.iter().all(|stages| effort.pays_for(stages)) {
        return Ok(None);
    }
    let searches = [Search::new(sides[0], effort, budget)?, Search::new(sides[1], effort, budget)?];
    let inputs =
        searches[0].inputs.iter().merge_by(&searches[1].inputs, |a, b| a.size() <= b.size());
    for input in inputs {
        let [left, right] =
            [searches[0].trails(input, budget)?, searches[1].trails(input, budget)?];
        // To replay an output is to list all trees between stages, so those must be few.
        let mut suspects = Vec::new();
        for (ours, theirs) in [(&left, &right), (&right, &left)] {
            let is_lone =
                |tree: &&Tree| theirs.all_between && theirs.outputs().all(|other| other != *tree);
            suspects.extend(ours.outputs().filter(is_lone).cloned());
        }
        if let Some(difference) = difference_at(sides, input, &suspects, budget)? {
            return Ok(Some(difference));
        }
    }
    Ok(None)
}
