//! Replaying what a procedure has found on the user's own rules.
//!
//! This module carries no promise: it may change in any release.

use treeshape_mtt::choices::ChosenRun;
use treeshape_mtt::evaluate::{
    self, lines_on_path, output_height, output_size, output_until_difference, writes,
};
use treeshape_rules::stage::Stage;
use treeshape_rules::{Kind, Transducer};
use treeshape_top::Top;
use treeshape_top::evaluate::{derivation, output_with_shape, singleton};
use treeshape_tree::{Budget, Limit, Shortcut, Tree};

use crate::instantiated::Instantiated;
use crate::languages::preimage;
use crate::witness::{Difference, ShapeWitness, Side};

/// Insists that a step of a replay succeeded. If not, that is an internal error.
pub fn replayed<T>(result: Option<T>) -> Result<T, Limit> {
    result.ok_or_else(|| Limit::internal("what a procedure found did not replay on the rules"))
}

/// What a stage must write.
#[derive(Clone)]
pub(crate) enum Given {
    /// Any output will do.
    Any,
    Output(Tree),
    /// An output with this shape.
    Shape(Tree),
    /// What a run on the tree `read` writes. For a top-down stage, which ran fused with others, only
    /// the shape counts.
    Run {
        read: Tree,
        run: Box<ChosenRun>,
    },
}

impl Given {
    /// Such an output, which the stage is known to have on this input.
    pub(crate) fn output(
        &self,
        stage: &Stage,
        input: &Tree,
        budget: &Budget,
    ) -> Result<Tree, Limit> {
        replayed(match self {
            Self::Any => first_output(std::slice::from_ref(stage), input, budget)?,
            Self::Output(output) => {
                derivation(stage, input, output, budget)?.map(|_| output.clone())
            }
            Self::Shape(shape) => output_with_shape(stage, input, shape, budget)?,
            Self::Run { read, run } => match evaluate::output(&run.stage, &run.input, budget)? {
                Some(shape) if !stage.kind().is_macro() => {
                    output_with_shape(stage, input, &shape, budget)?
                }
                output => output.filter(|_| read == input),
            },
        })
    }

    /// A deterministic mtt and the tree on which it writes that output, if the stage is an mtt.
    fn as_mtt<'a>(&'a self, stage: &'a Stage, input: &'a Tree) -> Option<(&'a Stage, &'a Tree)> {
        match self {
            // If the run reads another tree than the stage got, `output` reports that.
            Self::Run { read, run } if stage.kind().is_macro() => {
                (read == input).then_some((&run.stage, &run.input))
            }
            _ => (stage.kind() == Kind::Mtt).then_some((stage, input)),
        }
    }
}

/// An input, and the choices that the stages are to make on it.
pub(crate) struct Replay<'a> {
    stages: &'a [Stage],
    input: Tree,
    given: Vec<Given>,
}

impl<'a> Replay<'a> {
    pub(crate) fn new(stages: &'a [Stage], input: Tree, given: Vec<Given>) -> Self {
        debug_assert_eq!(stages.len(), given.len(), "each stage is told what to write");
        Self { stages, input, given }
    }

    pub(crate) fn into_input(self) -> Tree {
        self.input
    }

    /// The witness, if the output has another shape than the input.
    pub(crate) fn shape_witness(&self, budget: &Budget) -> Result<Option<ShapeWitness>, Limit> {
        let _span = tracing::info_span!("replay").entered();
        let mut trees = vec![self.input.clone()];
        for (at, (stage, given)) in self.stages.iter().zip(&self.given).enumerate() {
            if let Some(last) =
                given.as_mtt(stage, &trees[at]).filter(|_| at + 1 == self.stages.len())
            {
                return last_mtt_witness(&trees, last, budget);
            }
            trees.push(given.output(stage, &trees[at], budget)?);
        }
        shape_witness(self.stages, &trees, budget)
    }

    /// The output.
    pub(crate) fn output(&self, budget: &Budget) -> Result<Tree, Limit> {
        let mut stages = self.stages.iter().zip(&self.given);
        stages
            .try_fold(self.input.clone(), |tree, (stage, given)| given.output(stage, &tree, budget))
    }

    /// The size of the output. `None` if an mtt before the last stage writes more than `most` nodes.
    pub(crate) fn output_size(&self, most: u64, budget: &Budget) -> Result<Option<u64>, Limit> {
        let mut tree = self.input.clone();
        for (at, (stage, given)) in self.stages.iter().zip(&self.given).enumerate() {
            if let Some((mtt, read)) = given.as_mtt(stage, &tree) {
                let size = replayed(output_size(mtt, read, budget)?)?;
                if at + 1 == self.stages.len() {
                    return Ok(Some(size));
                } else if size > most {
                    return Ok(None);
                }
            }
            tree = given.output(stage, &tree, budget)?;
        }
        Ok(Some(tree.size()))
    }
}

/// The witness made of an input and the trees that the stages wrote, if the last has another shape.
pub(crate) fn shape_witness(
    stages: &[Stage],
    trees: &[Tree],
    budget: &Budget,
) -> Result<Option<ShapeWitness>, Limit> {
    let [.., read, _] = trees else { return Ok(None) };
    witness_of(trees, (&stages[trees.len() - 2], read), budget)
}

/// Likewise, given the stage that wrote the last tree and what it read.
fn witness_of(
    trees: &[Tree],
    (last, read): (&Stage, &Tree),
    budget: &Budget,
) -> Result<Option<ShapeWitness>, Limit> {
    let [input, between @ .., output] = trees else { return Ok(None) };
    let Some(mut witness) = ShapeWitness::new(input.clone(), output.clone()) else {
        return Ok(None);
    };
    witness.lines = match last.kind() {
        Kind::Mtt => lines_on_path(last, read, &witness.path, budget)?,
        // An output that was only listed does not say which rules were chosen.
        kind if kind.is_macro() => Vec::new(),
        _ => {
            let found = derivation(last, read, output, budget)?;
            let lines = found.map(|found| found.lines_on(&witness.path));
            lines.into_iter().flatten().map(|line| line as usize).collect()
        }
    };
    witness.between = between.to_vec();
    Ok(Some(witness))
}

/// [`shape_witness`] for the trees up to the last stage, and an mtt with the tree on which it
/// writes the output.
pub(crate) fn last_mtt_witness(
    trees: &[Tree],
    (last, read): (&Stage, &Tree),
    budget: &Budget,
) -> Result<Option<ShapeWitness>, Limit> {
    /// A path of more nodes is not worth building, since sharing does not shorten it.
    const TALL: u64 = 1 << 16;
    let input = &trees[0];
    let height = replayed(output_height(last, read, budget)?)?;
    let is_tall = height > TALL.max(4 * input.height() as u64 + 4);
    let whole = match (!is_tall).then(|| evaluate::output(last, read, budget)) {
        None | Some(Err(Limit::Size { .. } | Limit::Memory(_))) => None,
        Some(output) => Some(replayed(output?)?),
    };
    let abridged = whole.is_none();
    let output = whole.map_or_else(|| output_until_difference(last, read, input, budget), Ok)?;
    let witness = witness_of(&[trees, &[output]].concat(), (last, read), budget)?;
    Ok(witness.map(|witness| ShapeWitness { abridged, ..witness }))
}

/// The first output of stages on an input, if there is one.
pub fn first_output(
    stages: &[Stage],
    input: &Tree,
    budget: &Budget,
) -> Result<Option<Tree>, Limit> {
    evaluate::outputs(stages, input, budget).next().transpose()
}

/// Whether the stages can write this output on this input.
pub fn relates(
    stages: &[Stage],
    input: &Tree,
    output: &Tree,
    budget: &Budget,
) -> Result<bool, Limit> {
    let Some((last, before)) = stages.split_last() else { return Ok(input == output) };
    // Plain mtts write one tree at most, so there is nothing to choose from.
    let among_the_first = || relates_by_first_trees(before, last, input, output, budget);
    let found = match before.iter().all(|stage| stage.kind() == Kind::Mtt) {
        true => among_the_first()?,
        false => budget.shortcut(Shortcut::FirstOutputs, among_the_first)?,
    };
    if let Some(found) = found {
        return Ok(found);
    }
    let wanted = preimage(std::slice::from_ref(last), Some(&singleton(output)), budget)?;
    let wanted = wanted.over(before[before.len() - 1].output());
    let filter = Top::identity(wanted.alphabet()).restricted_to(&wanted, budget)?;
    let read = first_output(&[before, filter.stages()].concat(), input, budget)?;
    read.map_or(Ok(false), |read| writes(last, &read, output, budget))
}

/// Likewise, if the first few trees before the last stage show it.
fn relates_by_first_trees(
    before: &[Stage],
    last: &Stage,
    input: &Tree,
    output: &Tree,
    budget: &Budget,
) -> Result<Option<bool>, Limit> {
    /// So many trees are tried, before the right ones are sought.
    const TRIED: usize = 32;
    let mut candidates = evaluate::outputs(before, input, budget);
    for read in candidates.by_ref().take(TRIED) {
        if writes(last, &read?, output, budget)? {
            return Ok(Some(true));
        }
    }
    match candidates.next() {
        None => Ok(Some(false)),
        Some(Err(bug @ Limit::Internal(_))) => Err(bug),
        Some(_) => Ok(None),
    }
}

/// The first of some trees that exactly one of two pipelines writes on an input, by replay on both.
pub fn difference_at(
    sides: [&Instantiated<'_>; 2],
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

/// A difference between two pipelines on an input where the first output of one is not the other's.
pub fn difference_on(
    sides: [&Instantiated<'_>; 2],
    input: &Tree,
    budget: &Budget,
) -> Result<Option<Difference>, Limit> {
    // An output that cannot be built must not hide one that can.
    let mut failure = None;
    for stages in sides {
        match first_output(stages, input, budget) {
            Ok(output) => match difference_at(sides, input, output.as_slice(), budget)? {
                Some(difference) => return Ok(Some(difference)),
                None => continue,
            },
            Err(limit @ (Limit::Size { .. } | Limit::Memory(_))) => failure = Some(limit),
            Err(limit) => return Err(limit),
        }
    }
    failure.map_or(Ok(None), Err)
}
