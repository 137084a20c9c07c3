//! Replaying an input through the stages of a pipeline, by their own rules.

use std::slice;

use treeshape_mtt::raw::{Runner, lines_on_path, output_size};
use treeshape_top::Kind;
use treeshape_top::raw::{Stage, derivation, output_with_shape};
use treeshape_tree::{Budget, Limit, Tree};

use crate::top::replayed;
use crate::{ShapeWitness, Unknown};

/// What a stage must write.
#[derive(Clone)]
pub(super) enum Given {
    /// Any output will do.
    Any,
    Output(Tree),
    /// An output with this shape.
    Shape(Tree),
}

/// An input, and the choices that the stages are to make on it.
pub(super) struct Trail<'a> {
    pub(super) stages: &'a [Stage],
    pub(super) input: Tree,
    pub(super) given: Vec<Given>,
}

impl Trail<'_> {
    fn step(&self, at: usize, input: &Tree, budget: &Budget) -> Result<Tree, Unknown> {
        let stage = &self.stages[at];
        replayed(match &self.given[at] {
            Given::Any => Runner::new(slice::from_ref(stage), budget)
                .outputs(input, budget)
                .next()
                .transpose()?,
            Given::Output(output) => {
                derivation(stage, input, output, budget)?.map(|_| output.clone())
            }
            Given::Shape(shape) => output_with_shape(stage, input, shape, budget)?,
        })
    }

    /// The witness, if the output has another shape than the input.
    pub(super) fn shape_witness(&self, budget: &Budget) -> Result<Option<ShapeWitness>, Unknown> {
        let _span = tracing::info_span!("replay").entered();
        let mut trees = vec![self.input.clone()];
        for at in 0..self.stages.len() {
            trees.push(self.step(at, &trees[at], budget)?);
        }
        Ok(shape_witness(self.stages, &trees, budget)?)
    }

    /// The size of the output. `None` if an mtt before the last stage writes more than `most` nodes.
    pub(super) fn output_size(&self, most: u64, budget: &Budget) -> Result<Option<u64>, Unknown> {
        let mut tree = self.input.clone();
        for (at, stage) in self.stages.iter().enumerate() {
            if stage.kind == Kind::Mtt {
                let size = replayed(output_size(stage, &tree, budget)?)?;
                if at + 1 == self.stages.len() {
                    return Ok(Some(size));
                } else if size > most {
                    return Ok(None);
                }
            }
            tree = self.step(at, &tree, budget)?;
        }
        Ok(Some(tree.size()))
    }
}

/// The witness made of an input and the trees that the stages wrote, if the last has another shape.
pub(super) fn shape_witness(
    stages: &[Stage],
    trees: &[Tree],
    budget: &Budget,
) -> Result<Option<ShapeWitness>, Limit> {
    let [input, between @ .., output] = trees else { return Ok(None) };
    let Some(mut witness) = ShapeWitness::new(input.clone(), output.clone()) else {
        return Ok(None);
    };
    let (last, read) = (&stages[between.len()], &trees[between.len()]);
    witness.lines = if last.kind == Kind::Mtt {
        lines_on_path(last, read, &witness.path, budget)?
    } else {
        let lines =
            derivation(last, read, output, budget)?.map(|found| found.lines_on(&witness.path));
        lines.into_iter().flatten().map(|line| line as usize).collect()
    };
    witness.between = between.to_vec();
    Ok(Some(witness))
}

/// Whether the stages can write this output on this input.
pub(super) fn relates(
    stages: &[Stage],
    input: &Tree,
    output: &Tree,
    budget: &Budget,
) -> Result<bool, Limit> {
    let Some((last, before)) = stages.split_last() else { return Ok(input == output) };
    let runner = Runner::new(slice::from_ref(last), budget);
    for read in Runner::new(before, budget).outputs(input, budget) {
        let read = read?;
        let writes = if last.kind == Kind::Mtt {
            // The size alone can rule out an output that is too large to build.
            output_size(last, &read, budget)? == Some(output.size())
                && runner.outputs(&read, budget).next().transpose()?.as_ref() == Some(output)
        } else {
            derivation(last, &read, output, budget)?.is_some()
        };
        if writes {
            return Ok(true);
        }
    }
    Ok(false)
}
