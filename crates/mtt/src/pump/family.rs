//! Families of inputs that grow linearly while their outputs grow faster.

use treeshape_top::raw::Step;
use treeshape_tree::raw::{Forest, Node};
use treeshape_tree::{Budget, Limit, Tree};

use super::contexts::Contexts;
use super::graph::Frame;
use crate::form::Form;

/// A part of a path down an input. What hangs beside the path is as small as can be.
#[derive(Clone, Debug)]
pub(crate) enum Piece {
    Once(Vec<Frame>),
    /// A cycle, taken once per round.
    Repeat(Vec<Frame>),
    /// One frame, with a second path going down another child.
    Fork(Frame, u32, Vec<Piece>),
}

/// A proof that the size increase is not linear: something is copied once more in each round, and
/// itself grows in each round.
#[derive(Clone, Debug)]
pub struct Pump {
    /// The state that is called without bound, or whose parameter is copied without bound.
    pub state: String,
    /// That parameter, counted from 0.
    pub parameter: Option<usize>,
    /// The form whose steps the contexts are made of.
    pub form: Form,
    pub(crate) pieces: Vec<Piece>,
}

impl Pump {
    /// The input with this many rounds.
    pub fn input(&self, rounds: usize, budget: &Budget) -> Result<Tree, Limit> {
        let contexts = Contexts::new(&self.form.typed, self.form.typed.samples(budget)?, budget)?;
        let mut forest = contexts.forest();
        let run = self.build(&self.pieces, rounds, &contexts, &mut forest, budget)?;
        Ok(self.form.typed.input_of(&contexts.complete(forest, run)))
    }

    /// The run along a path that ends in a cycle. Forks do not nest, so neither do these calls.
    fn build(
        &self,
        pieces: &[Piece],
        rounds: usize,
        contexts: &Contexts<'_>,
        forest: &mut Forest<Step>,
        budget: &Budget,
    ) -> Result<Node, Limit> {
        let Some(Piece::Repeat(last)) = pieces.last() else { unreachable!("paths end in a cycle") };
        let mut run = contexts.sample(self.form.typed.parent(last[0].step));
        for piece in pieces.iter().rev() {
            let (frames, times) = match piece {
                Piece::Once(frames) => (frames, 1),
                Piece::Repeat(frames) => (frames, rounds),
                Piece::Fork(frame, sibling, beside) => {
                    let mut children = contexts.below(frame.step);
                    children[frame.child as usize] = run;
                    children[*sibling as usize] =
                        self.build(beside, rounds, contexts, forest, budget)?;
                    run = forest.add(frame.step, &children);
                    continue;
                }
            };
            for &frame in std::iter::repeat_n(frames, times).flat_map(|cycle| cycle.iter().rev()) {
                budget.check()?;
                run = contexts.wrap(forest, frame, run);
            }
        }
        Ok(run)
    }
}
