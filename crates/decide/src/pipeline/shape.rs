//! Shape preservation of mtts and pipelines.
//!
//! A translation that keeps shapes has linear size increase, so its form can be made finite
//! copying; else a pump gives the witness. Then delays compare sizes, which is all there is to
//! compare of words, and linear algebra compares the outputs with the shape function.

use treeshape_mtt::raw::{Form, delays};
use treeshape_top::raw::Stage;
use treeshape_top::{Top, Transducer};
use treeshape_tree::{Budget, Verdict};

use super::Fault;
use super::fused::{Fused, Goal};
use super::search::{Effort, Search, rounds};
use super::trail::shape_witness;
use crate::top::replayed;
use crate::{ShapeWitness, Unknown, agreement, words};

pub(crate) fn shape_preservation(
    stages: &[Stage],
    budget: &Budget,
) -> Result<Verdict<ShapeWitness>, Unknown> {
    if let Some(witness) = search(stages, Effort::FirstLook, budget)? {
        return Ok(Verdict::Fails(witness));
    }
    super::or_search(decide_shapes(stages, budget), || search(stages, Effort::LastResort, budget))
}

/// Shape preservation by the exact procedure alone, without a first look at small inputs.
pub fn decide_shapes(stages: &[Stage], budget: &Budget) -> Result<Verdict<ShapeWitness>, Unknown> {
    let (fused, form) = Fused::new(stages, Goal::Shapes, budget)?;
    let fault = match form {
        Ok(form) => fault(form, budget)?,
        Err(pump) => Some(Fault::Pump(pump)),
    };
    let witness = match fault {
        None => return fused.require_complete().map(|()| Verdict::Holds),
        Some(Fault::Input(input)) => fused.trail(input).shape_witness(budget)?,
        Some(Fault::Pump(pump)) => {
            let attempt = |rounds| fused.trail(pump.input(rounds, budget)?).shape_witness(budget);
            rounds().find_map(|rounds| attempt(rounds).transpose()).transpose()?
        }
    };
    replayed(witness).map(Verdict::Fails)
}

fn fault(mut form: Form, budget: &Budget) -> Result<Option<Fault>, Unknown> {
    if form.has_parameters() {
        form = match form.finite_copying(budget)? {
            Ok(form) => form,
            Err(pump) => return Ok(Some(Fault::Pump(pump))),
        };
    }
    if !form.has_parameters() {
        let run = agreement::keeps_shape(&form.typed, budget)?;
        return Ok(run.map(|run| Fault::Input(form.typed.input_of(&run))));
    }
    let form = form.single_use(budget)?;
    let (typed, written) = (&form.typed, form.written());
    if let Err(run) = delays(typed, budget)? {
        return Ok(Some(Fault::Input(typed.input_of(&run))));
    }
    let reads_words = typed.steps().all(|step| typed.children(step).len() <= 1);
    if reads_words && written.symbols().all(|symbol| written.rank(symbol) <= 1) {
        return Ok(None);
    }
    let shape = Form::new(&Top::shape(&typed.input).stages()[0], budget)?;
    Ok(words::disagreement(form, shape, budget)?.map(Fault::Input))
}

fn search(
    stages: &[Stage],
    effort: Effort,
    budget: &Budget,
) -> Result<Option<ShapeWitness>, Unknown> {
    let search = Search::new(stages, effort, budget)?;
    for input in &search.inputs {
        for trail in search.trails(input, budget)?.trails {
            if let Some(witness) = shape_witness(stages, &trail, budget)? {
                return Ok(Some(witness));
            }
        }
    }
    Ok(None)
}
