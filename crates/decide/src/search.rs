//! Running stages on small inputs. This finds witnesses, often before any construction, but proves
//! nothing.
//!
//! This module carries no promise: it may change in any release.

use std::slice;

use itertools::Itertools;
use treeshape_automata::Automaton;
use treeshape_automata::engine::Subsets;
use treeshape_mtt::choices::size_bound;
use treeshape_mtt::evaluate::{output_size, outputs};
use treeshape_rules::Kind;
use treeshape_rules::stage::Stage;
use treeshape_tree::{Budget, Limit, Shortcut, Tree, Verdict};

use crate::inputs::{FEW_RULES, inputs, size};
use crate::instantiated::Instantiated;
use crate::procedure::{log_choice, needs_rounds};
use crate::replay::{difference_at, last_mtt_witness, shape_witness};
use crate::unknown::Unknown;
use crate::witness::{Difference, ShapeWitness, TwoOutputs};

pub use crate::inputs::Effort;

/// No mtt is run where it would write more nodes than this.
const MOST_NODES: u64 = 4096;
/// An mtt with choices is run on no larger tree, since even its first outputs can be costly.
const MOST_READ_WITH_CHOICES: u64 = 32;
/// Where rounds are still to come, not even on one larger than this.
const MOST_READ_BEFORE_ROUNDS: u64 = 9;
/// A search follows this many ways through a pipeline for each input.
const MOST_WAYS: usize = 32;

/// Whether a stage is an mtt that may write more on a tree than is worth building to try it.
pub fn may_be_too_large(stage: &Stage, input: &Tree, budget: &Budget) -> Result<bool, Limit> {
    Ok(match stage.kind() {
        Kind::Mtt => output_size(stage, input, budget)? > Some(MOST_NODES),
        kind if !kind.is_macro() => false,
        _ => {
            input.size() > MOST_READ_WITH_CHOICES || size_bound(stage, input, budget)? > MOST_NODES
        }
    })
}

/// Some ways through a pipeline on one input.
struct Ways {
    /// Each is the input, and the tree after each stage.
    ways: Vec<Vec<Tree>>,
    /// Whether all trees between stages were few and small enough to be followed.
    all_between: bool,
    /// The ways up to the last stage from which that writes too many nodes to build.
    too_large: Vec<Vec<Tree>>,
}

impl Ways {
    fn new(stages: &[Stage], input: &Tree, budget: &Budget) -> Result<Self, Limit> {
        let mut found =
            Self { ways: vec![vec![input.clone()]], all_between: true, too_large: Vec::new() };
        for (at, stage) in stages.iter().enumerate() {
            let (ways, mut cut) = (std::mem::take(&mut found.ways), false);
            let share = MOST_WAYS / ways.len().max(1);
            for mut way in ways {
                budget.check_now()?;
                if may_be_too_large(stage, &way[at], budget)? {
                    cut = true;
                    let is_last_mtt = at + 1 == stages.len() && stage.kind() == Kind::Mtt;
                    found.too_large.extend(is_last_mtt.then_some(way));
                    continue;
                }
                let mut outputs = outputs(slice::from_ref(stage), &way[at], budget);
                let mut written: Vec<Tree> = outputs.by_ref().take(share).try_collect()?;
                cut |= match outputs.next() {
                    Some(Err(bug @ Limit::Internal(_))) => return Err(bug),
                    // An output that is too large to build is still one more.
                    more => more.is_some(),
                };
                // The last output goes on with the way itself, so a long pipeline copies nothing.
                let Some(last) = written.pop() else { continue };
                found.ways.extend(written.into_iter().map(|output| [&way[..], &[output]].concat()));
                way.push(last);
                found.ways.push(way);
            }
            found.all_between &= !cut || at + 1 == stages.len();
        }
        Ok(found)
    }

    /// The outputs, perhaps with repeats.
    fn outputs(&self) -> impl Iterator<Item = &Tree> {
        self.ways.iter().filter_map(|way| way.last())
    }
}

/// The first witness that `test` makes of a small input of one of these pipelines, if a look is worth
/// its cost at their stages.
fn search<W>(
    question: &str,
    sides: &[&Instantiated<'_>],
    effort: Effort,
    budget: &Budget,
    mut test: impl FnMut(&Tree) -> Result<Option<W>, Limit>,
) -> Result<Option<W>, Limit> {
    let has_rounds = effort == Effort::FirstLook && sides.iter().any(|stages| needs_rounds(stages));
    let test = |input: &Tree| match has_rounds && input.size() > MOST_READ_BEFORE_ROUNDS {
        true => Ok(None),
        false => test(input),
    };
    let pays = !matches!(effort, Effort::FirstLook | Effort::AfterLimit)
        || sides.iter().flat_map(|stages| stages.iter()).all(|stage| size(stage) <= FEW_RULES);
    if pays { try_inputs(question, sides, effort, budget, test) } else { Ok(None) }
}

/// Likewise, whatever it costs.
fn try_inputs<W>(
    question: &str,
    sides: &[&Instantiated<'_>],
    effort: Effort,
    budget: &Budget,
    mut test: impl FnMut(&Tree) -> Result<Option<W>, Limit>,
) -> Result<Option<W>, Limit> {
    let found = budget.shortcut(Shortcut::Search, || {
        let each: Vec<_> =
            sides.iter().map(|stages| inputs(&stages[0], effort, budget)).try_collect()?;
        let all = each.iter().kmerge_by(|one, other| one.size() < other.size()).unique();
        all.into_iter().find_map(|input| test(input).transpose()).transpose()
    })?;
    Ok(found.inspect(|_| log_choice(question, "a search", "a small input is a witness")))
}

/// An input that has an output.
pub(crate) fn search_input(
    stages: &Instantiated<'_>,
    budget: &Budget,
) -> Result<Option<Tree>, Limit> {
    let look = |effort| {
        try_inputs("emptiness", &[stages], effort, budget, |input| {
            Ok(Ways::new(stages, input, budget)?.outputs().next().map(|_| input.clone()))
        })
    };
    look(Effort::Glance)?.map_or_else(|| look(Effort::FirstLook), |input| Ok(Some(input)))
}

/// An input with an output of another shape.
pub(crate) fn search_shapes(
    stages: &Instantiated<'_>,
    effort: Effort,
    budget: &Budget,
) -> Result<Option<ShapeWitness>, Limit> {
    search("shape preservation", &[stages], effort, budget, |input| {
        shape_witness_on(stages, input, budget)
    })
}

/// A witness on one input, among the first few ways through the stages.
pub(crate) fn shape_witness_on(
    stages: &[Stage],
    input: &Tree,
    budget: &Budget,
) -> Result<Option<ShapeWitness>, Limit> {
    let Ways { ways, too_large, .. } = Ways::new(stages, input, budget)?;
    let small = ways.iter().map(|way| shape_witness(stages, way, budget));
    let large = too_large
        .iter()
        .map(|way| last_mtt_witness(way, (&stages[way.len() - 1], &way[way.len() - 1]), budget));
    small.chain(large).find_map(Result::transpose).transpose()
}

/// An input and the tree after each stage, of which an automaton rejects the last.
pub(crate) fn search_rejected(
    stages: &Instantiated<'_>,
    allowed: &Automaton,
    budget: &Budget,
) -> Result<Option<Vec<Tree>>, Limit> {
    /// Larger inputs are left to the exact procedure, which is mostly quick.
    const MOST_READ: u64 = 8;
    let mut subsets = Subsets::new(allowed);
    search("type checking", &[stages], Effort::FirstLook, budget, |input| {
        if input.size() > MOST_READ {
            return Ok(None);
        }
        for way in Ways::new(stages, input, budget)?.ways {
            if !subsets.accepts_tree(&way[stages.len()], budget)? {
                return Ok(Some(way));
            }
        }
        Ok(None)
    })
}

/// An input with two outputs.
pub(crate) fn search_two_outputs(
    stages: &Instantiated<'_>,
    effort: Effort,
    budget: &Budget,
) -> Result<Option<TwoOutputs>, Limit> {
    search("functionality", &[stages], effort, budget, |input| {
        let two = Ways::new(stages, input, budget)?.outputs().dedup().cloned().next_array();
        Ok(two.map(|outputs| TwoOutputs::new(input.clone(), outputs)))
    })
}

/// An input with an output that only one of two pipelines has.
pub fn search_difference(
    sides: [&Instantiated<'_>; 2],
    effort: Effort,
    budget: &Budget,
) -> Result<Option<Difference>, Limit> {
    search("equivalence", &sides, effort, budget, |input| {
        let [left, right] =
            [Ways::new(sides[0], input, budget)?, Ways::new(sides[1], input, budget)?];
        // To replay an output is to list all trees between stages, so those must be few.
        let mut suspects = Vec::new();
        for (ours, theirs) in [(&left, &right), (&right, &left)] {
            let is_lone = |tree: &&Tree| theirs.all_between && !theirs.outputs().contains(tree);
            suspects.extend(ours.outputs().filter(is_lone).cloned());
        }
        difference_at(sides, input, &suspects, budget)
    })
}

/// The answer of an exact procedure, with a first look before it, and a long search after it where
/// the question is outside the decidable classes or the procedure outgrows its limits.
pub fn with_search<W>(
    search: impl Fn(Effort) -> Result<Option<W>, Limit>,
    decide: impl FnOnce() -> Result<Verdict<W>, Unknown>,
    budget: &Budget,
) -> Result<Verdict<W>, Unknown> {
    if let Some(witness) = search(Effort::FirstLook)? {
        return Ok(Verdict::Fails(witness));
    }
    match decide() {
        Err(Unknown::Undecided(reason)) if budget.takes(Shortcut::Search) => {
            let reason = format!("{reason}; a search of small inputs found no witness");
            search(Effort::LastResort)?.map(Verdict::Fails).ok_or(Unknown::Undecided(reason))
        }
        // Unlike time, memory is free again.
        Err(Unknown::Limit(first @ (Limit::Memory(_) | Limit::Size { .. }))) => {
            match search(Effort::AfterLimit) {
                Ok(Some(witness)) => Ok(Verdict::Fails(witness)),
                // The limit that stopped the procedure is the one to raise.
                Ok(None) | Err(Limit::Time(_) | Limit::Memory(_) | Limit::Size { .. }) => {
                    Err(first.into())
                }
                Err(other) => Err(other.into()),
            }
        }
        answer => answer,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bug_in_the_search_after_a_limit_is_reported() {
        let after_limit = |error: Limit| {
            let search = |effort| match effort {
                Effort::AfterLimit => Err(error.clone()),
                _ => Ok(None::<()>),
            };
            with_search(search, || Err(Limit::Memory(1).into()), &Budget::default())
        };
        assert_eq!(after_limit(Limit::internal("broken")), Err(Limit::internal("broken").into()));
        assert_eq!(after_limit(Limit::Memory(2)), Err(Limit::Memory(1).into()));
    }
}
