//! A smallest tree for each type, by Knuth's generalization of Dijkstra's algorithm.
//!
//! A step is ready once all its children have samples, and the ready step with the smallest tree
//! settles its type. The cost is O(n log n) in the size of the automaton.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use treeshape_tree::raw::{Few, Forest, Node, to_u32};
use treeshape_tree::{Budget, Limit};

use super::{Step, Type, Typed};

/// The smallest run of each type that has a tree.
#[derive(Clone, Debug)]
pub struct Samples {
    /// The types that have a tree, each after the children of its sample.
    pub order: Vec<Type>,
    /// The step at the root of each type's sample.
    pub step: Vec<Option<Step>>,
    /// The number of nodes of each type's sample, or `u64::MAX` if there are more.
    pub size: Vec<u64>,
}

impl Samples {
    /// The samples as runs in one forest, by type. Every type must have a tree.
    pub fn runs(&self, typed: &Typed) -> (Forest<Step>, Vec<Node>) {
        let (mut forest, mut runs) = (Forest::default(), vec![Node::new(0); self.step.len()]);
        for step in self.order.iter().filter_map(|ty| self.step[ty.index()]) {
            let below: Few<Node> = typed.children(step).iter().map(|c| runs[c.index()]).collect();
            runs[typed.parent(step).index()] = forest.add(step, &below);
        }
        (forest, runs)
    }
}

impl Typed {
    /// Finds a smallest tree for each type.
    pub fn samples(&self, budget: &Budget) -> Result<Samples, Limit> {
        let count = self.types().len();
        let uses = self.steps_by_child();
        let mut found =
            Samples { order: Vec::new(), step: vec![None; count], size: vec![u64::MAX; count] };
        let mut waiting: Vec<u32> = self.steps().map(|s| to_u32(self.children(s).len())).collect();
        let mut ready: Vec<Step> = self.steps().filter(|s| waiting[s.index()] == 0).collect();
        let (mut queue, mut settled) = (BinaryHeap::new(), vec![false; count]);
        loop {
            for step in ready.drain(..) {
                let parent = self.parent(step).index();
                let sizes = self.children(step).iter().map(|child| found.size[child.index()]);
                let size = sizes.fold(1, u64::saturating_add);
                if found.step[parent].is_none() || size < found.size[parent] {
                    (found.step[parent], found.size[parent]) = (Some(step), size);
                    queue.push(Reverse((size, self.parent(step))));
                }
            }
            let Some(Reverse((_, ty))) = queue.pop() else { return Ok(found) };
            budget.check()?;
            if !std::mem::replace(&mut settled[ty.index()], true) {
                found.order.push(ty);
                for &(step, _) in &uses[ty.index()] {
                    waiting[step.index()] -= 1;
                    if waiting[step.index()] == 0 {
                        ready.push(step);
                    }
                }
            }
        }
    }
}
