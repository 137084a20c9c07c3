//! A smallest context for each type, by Dijkstra's algorithm, and the runs built from them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use treeshape_top::raw::{Run, Samples, Step, Type, Typed};
use treeshape_tree::raw::{Few, Forest, Node};
use treeshape_tree::{Budget, Limit};

use super::graph::Frame;

/// The smallest trees above and below each type of a trimmed form.
pub(crate) struct Contexts<'a> {
    typed: &'a Typed,
    samples: Samples,
    forest: Forest<Step>,
    /// The sample of each type, in `forest`.
    runs: Vec<Node>,
    /// The size of each type's smallest context, and that context's lowest frame.
    above: Vec<Option<(u64, Option<Frame>)>>,
}

impl<'a> Contexts<'a> {
    pub(crate) fn new(typed: &'a Typed, samples: Samples, budget: &Budget) -> Result<Self, Limit> {
        let (forest, runs) = samples.runs(typed);
        let above = vec![None; typed.types().len()];
        let mut contexts = Contexts { typed, samples, forest, runs, above };
        let steps = typed.steps_by_parent();
        let mut queue: BinaryHeap<_> =
            typed.roots.iter().map(|&ty| Reverse((0, ty, None))).collect();
        while let Some(Reverse((size, ty, frame))) = queue.pop() {
            budget.check()?;
            if contexts.above[ty.index()].is_some() {
                continue;
            }
            contexts.above[ty.index()] = Some((size, frame));
            for &step in &steps[ty.index()] {
                let whole = contexts.size_through(step);
                for (child, &ty) in (0..).zip(typed.children(step)) {
                    if contexts.above[ty.index()].is_none() {
                        let around = whole.saturating_sub(contexts.samples.size[ty.index()]);
                        queue.push(Reverse((around.max(size), ty, Some(Frame { step, child }))));
                    }
                }
            }
        }
        Ok(contexts)
    }

    /// The size of the smallest input with a run through a step.
    pub(crate) fn size_through(&self, step: Step) -> u64 {
        let above = self.above[self.typed.parent(step).index()].map_or(u64::MAX, |(size, _)| size);
        let below = self.typed.children(step).iter().map(|child| self.samples.size[child.index()]);
        below.fold(above.saturating_add(1), u64::saturating_add)
    }

    /// A smallest run through a step.
    pub(crate) fn run_through(&self, step: Step) -> Run {
        let mut forest = self.forest.clone();
        let root = forest.add(step, &self.below(step));
        self.complete(forest, root)
    }

    /// A forest that holds the samples, to build runs in.
    pub(crate) fn forest(&self) -> Forest<Step> {
        self.forest.clone()
    }

    /// The sample of a type.
    pub(crate) fn sample(&self, ty: Type) -> Node {
        self.runs[ty.index()]
    }

    /// The samples of the children of a step.
    pub(crate) fn below(&self, step: Step) -> Few<Node> {
        self.typed.children(step).iter().map(|&child| self.sample(child)).collect()
    }

    /// Puts a run below a frame, with samples beside it.
    pub(crate) fn wrap(&self, forest: &mut Forest<Step>, frame: Frame, run: Node) -> Node {
        let mut children = self.below(frame.step);
        children[frame.child as usize] = run;
        forest.add(frame.step, &children)
    }

    /// Puts a run into the smallest context of its type.
    pub(crate) fn complete(&self, mut forest: Forest<Step>, mut root: Node) -> Run {
        while let Some((_, Some(frame))) = self.above[self.typed.parent(forest.label(root)).index()]
        {
            root = self.wrap(&mut forest, frame, root);
        }
        Run { forest, root }
    }
}
