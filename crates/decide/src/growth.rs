//! Linear size increase, and the witness against it.

use treeshape_mtt::growth::InputFamily;
use treeshape_tree::{Budget, Limit, Tree, Verdict};

use crate::fusion::{Fused, Goal};
use crate::instantiated::Instantiated;
use crate::procedure::log_choice;
use crate::unknown::Unknown;

/// The numbers of rounds for which a witness shows an input.
const ROUNDS: [usize; 5] = [1, 2, 4, 8, 16];
/// Past the first, an input is left out if a tree between two stages would be larger than this.
const MOST_BETWEEN: u64 = 1 << 16;

/// Why the size of the output is not linear in the size of the input.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Growth {
    /// The state that is called on one node without bound, or whose parameter is copied without
    /// bound. For a pipeline it is a state of the fused transducer, which joins the names of the
    /// stages' states with dots.
    pub state: String,
    /// That parameter, counted from 1.
    pub parameter: Option<usize>,
    /// Inputs in which the same contexts are repeated more and more often.
    pub samples: Vec<Sample>,
}

/// An input, and the size of an output that the transducer's own rules write on it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sample {
    /// The input.
    pub input: Tree,
    /// The number of nodes of the output, or `u64::MAX` if there are more.
    pub output_size: u64,
}

pub(crate) fn linear_size_increase(
    stages: &Instantiated<'_>,
    budget: &Budget,
) -> Result<Verdict<Growth>, Unknown> {
    log_choice("size increase", "fusion into one mtt", "only its copying decides it");
    growing_inputs(stages, budget, |fused, family| growth(fused, &family, budget))
}

/// Yes if the size increase is linear, and else what `witness` makes of a family of inputs on which
/// it is not.
pub(crate) fn growing_inputs<W>(
    stages: &Instantiated<'_>,
    budget: &Budget,
    witness: impl Fn(&Fused<'_>, Box<InputFamily>) -> Result<W, Limit>,
) -> Result<Verdict<W>, Unknown> {
    Fused::in_rounds(stages, Goal::Shapes, budget, |fused, form| {
        let family = match form {
            Ok(form) => form.finite_copying(budget)?.err(),
            Err(family) => Some(family),
        };
        Ok(family.map(|family| witness(fused, family)).transpose()?)
    })
}

fn growth(fused: &Fused<'_>, family: &InputFamily, budget: &Budget) -> Result<Growth, Limit> {
    let mut samples = Vec::new();
    for rounds in ROUNDS {
        let replay = fused.replay(family.input(rounds, budget)?, budget)?;
        let most = if samples.is_empty() { u64::MAX } else { MOST_BETWEEN };
        let Some(output_size) = replay.output_size(most, budget)? else { break };
        samples.push(Sample { input: replay.into_input(), output_size });
        if output_size == u64::MAX {
            break;
        }
    }
    let parameter = family.parameter().map(|parameter| parameter + 1);
    Ok(Growth { state: family.state().to_owned(), parameter, samples })
}
