//! The witnesses about transducers, as tuples of their fields.

use pyo3::prelude::*;
use treeshape_normalize::{Growth, NormalizeError, Obstacle, Path, Pipeline, ShapeWitness};

use crate::failure::{Failure, Outcome};
use crate::tree::{TreeHandle, handles};

/// The input, output, path, lines, trees between the stages, and whether the output is abridged.
pub(crate) type Shape = (TreeHandle, TreeHandle, Path, Vec<usize>, Vec<TreeHandle>, bool);

pub(crate) fn shape(witness: ShapeWitness) -> Shape {
    let ShapeWitness { input, output, path, lines, between, abridged, .. } = witness;
    (TreeHandle(input), TreeHandle(output), path, lines, handles(between), abridged)
}

/// The state, its parameter, and inputs with the sizes of their outputs if those can be counted.
pub(crate) type Copied = (String, Option<usize>, Vec<(TreeHandle, Option<u64>)>);

pub(crate) fn copied(Growth { state, parameter, samples, .. }: Growth) -> Copied {
    let exact = |size| Some(size).filter(|&size| size < u64::MAX);
    let samples = samples.into_iter().map(|it| (TreeHandle(it.input), exact(it.output_size)));
    (state, parameter, samples.collect())
}

/// Why there is no normal form: a message, and one of two witnesses.
#[derive(IntoPyObject)]
pub(crate) struct Refusal(String, Option<Shape>, Option<Obstruction>);

/// The inputs, outputs and path of an [`Obstacle`].
type Obstruction = (Vec<TreeHandle>, Vec<TreeHandle>, Option<Path>);

/// Tells a no from an unknown.
pub(crate) fn or_refusal(
    form: Result<Pipeline, NormalizeError>,
) -> Outcome<Result<Pipeline, Refusal>> {
    let error = match form {
        Ok(form) => return Ok(Ok(form)),
        Err(error) => error,
    };
    let message = error.to_string();
    Ok(Err(match error {
        NormalizeError::NotShapePreserving(found) => Refusal(message, Some(shape(found)), None),
        NormalizeError::NotDeterministic(found) => Refusal(message, None, obstruction(found)),
        NormalizeError::Unknown(unknown) => return Err(unknown.into()),
        _ => return Err(Failure::undecided(message)),
    }))
}

fn obstruction(obstacle: Obstacle) -> Option<Obstruction> {
    match obstacle {
        Obstacle::Labels { inputs, outputs, path, .. } => {
            Some((handles(inputs), handles(outputs), Some(path)))
        }
        Obstacle::Domain { input, .. } => Some((handles([input]), Vec::new(), None)),
        _ => None,
    }
}
