//! Small subtrees by which a reader can tell the states of a relabeling apart.
//!
//! Among trees of one size, the names of their symbols decide. So an example does not depend on how
//! states and rules are numbered.

use itertools::Itertools;
use treeshape_tree::raw::spelled;
use treeshape_tree::{Budget, Limit, Symbol};
use treeshape_typed::{Step, Type, Typed};

/// An example is cut off after this many nodes.
const MOST_NODES: usize = 16;

/// A subtree, and what a relabeling makes of it.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Example<'a> {
    size: u64,
    /// The first nodes in pre-order: the names read and written, and the rank.
    nodes: Vec<([&'a str; 2], usize)>,
    /// The names read and written at a notable node.
    pub(crate) notable: Option<[&'a str; 2]>,
}

impl<'a> Example<'a> {
    /// The names that its first nodes have before and after.
    pub(crate) fn labels(&self) -> impl Iterator<Item = [&'a str; 2]> {
        self.nodes.iter().map(|node| node.0)
    }

    /// The subtree before and after, as terms.
    pub(crate) fn terms(&self) -> [String; 2] {
        [0, 1].map(|side| {
            let (mut text, mut siblings) = (String::new(), Vec::new());
            for &(names, rank) in &self.nodes {
                text += &spelled(names[side]);
                if rank > 0 {
                    text.push('(');
                    siblings.push(rank - 1);
                    continue;
                }
                while siblings.pop_if(|left| *left == 0).is_some() {
                    text.push(')');
                }
                if let Some(left) = siblings.last_mut() {
                    *left -= 1;
                    text += ", ";
                }
            }
            if siblings.is_empty() { text } else { text + "…" }
        })
    }

    fn above<'b>(names: [&'a str; 2], children: impl Iterator<Item = &'b Self>) -> Self
    where
        'a: 'b,
    {
        let mut example = Self { size: 1, nodes: vec![(names, 0)], notable: None };
        for child in children {
            example.size = example.size.saturating_add(child.size);
            example.nodes[0].1 += 1;
            example.nodes.extend(child.nodes.iter().take(MOST_NODES - example.nodes.len()));
            example.notable = example.notable.or(child.notable);
        }
        example
    }
}

/// For each type of a trimmed form, the example with the highest notable node, or else the smallest.
pub(super) fn of_types<'a>(
    typed: &'a Typed,
    written: &[Symbol],
    is_notable: impl Fn([&str; 2]) -> bool,
    budget: &Budget,
) -> Result<Vec<Example<'a>>, Limit> {
    let names = |step: Step| {
        [typed.input().name(typed.symbol(step)), typed.output().name(written[step.index()])]
    };
    let smallest = smallest(typed, names, budget)?;
    let (mut examples, uses) = (smallest.clone(), typed.steps_by_child());
    // A step, and the child that has the notable node unless the step is notable itself.
    let notable = typed.steps().filter(|&step| is_notable(names(step)));
    let mut level = notable.map(|step| (step, None)).collect_vec();
    while !level.is_empty() {
        budget.check_now()?;
        let found = level.iter().map(|&(step, special)| {
            let children = (0..).zip(typed.children(step)).map(|(at, child)| {
                if special == Some(at) {
                    &examples[child.index()]
                } else {
                    &smallest[child.index()]
                }
            });
            let example = Example::above(names(step), children);
            (
                typed.parent(step),
                Example { notable: example.notable.or(Some(names(step))), ..example },
            )
        });
        let best = found.sorted().dedup_by(|one, other| one.0 == other.0).collect_vec();
        best.iter().for_each(|(ty, example)| examples[ty.index()] = example.clone());
        let above = best.iter().flat_map(|(ty, _)| &uses[ty.index()]);
        let open =
            above.filter(|&&(step, _)| examples[typed.parent(step).index()].notable.is_none());
        level = open.map(|&(step, child)| (step, Some(child))).collect();
    }
    Ok(examples)
}

fn smallest<'a>(
    typed: &Typed,
    names: impl Fn(Step) -> [&'a str; 2],
    budget: &Budget,
) -> Result<Vec<Example<'a>>, Limit> {
    let (samples, steps) = (typed.samples(budget)?, typed.steps_by_parent());
    let mut examples = vec![Example::default(); steps.len()];
    for ty in samples.steps().map(|step| typed.parent(step)) {
        budget.check()?;
        let is_known = |child: &Type| examples[child.index()].size > 0;
        let ready = steps[ty.index()].iter().filter(|&&it| typed.children(it).iter().all(is_known));
        let candidates = ready.map(|&step| {
            Example::above(names(step), typed.children(step).iter().map(|it| &examples[it.index()]))
        });
        examples[ty.index()] =
            candidates.min().ok_or_else(|| Limit::internal("a type has lost its sample"))?;
    }
    Ok(examples)
}
