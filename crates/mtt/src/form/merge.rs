//! Merging slots of one type that write the same, and then types that are bisimilar.
//!
//! Both are partition refinements. They keep compositions from growing with every stage.

use treeshape_automata::raw::bisimulation;
use treeshape_top::raw::{Op, Step, Type, Typed};
use treeshape_tree::raw::{Few, Forest, Interner, ListInterner, Map, Node, Set, to_u32};
use treeshape_tree::{Budget, Limit};

use super::{Draft, Form, Sketch, callee_number, saturate, specialize};

impl Form {
    /// An equivalent form without duplicates. It need not be single use, even if this one is.
    pub fn merged(self, budget: &Budget) -> Result<Form, Limit> {
        let _span = tracing::info_span!("merging", types = self.typed.types().len()).entered();
        let typed = merge_types(merge_slots(&self.typed, budget)?, budget)?;
        Ok(self.with(typed))
    }
}

fn merge_slots(typed: &Typed, budget: &Budget) -> Result<Typed, Limit> {
    // For each slot, the first slot of its type that it has not been told apart from.
    let mut first = vec![0; typed.all_slots().items().len()];
    let mut sides = Forest::default();
    saturate(typed, budget, |step| {
        let range = typed.all_slots().range(typed.parent(step).index());
        if range.len() < 2 {
            return false;
        }
        let merged = |op| match op {
            Op::Call { child, slot } => {
                Op::Call { child, slot: first[callee_number(typed, step, child, slot)] }
            }
            _ => op,
        };
        let (mut copies, mut classes) = (Map::default(), Map::default());
        let refined =
            (0..).zip(typed.sides(step)).zip(&first[range.clone()]).map(|((at, &side), &class)| {
                *classes
                    .entry((class, sides.import(&typed.terms, side, &mut copies, merged)))
                    .or_insert(at)
            });
        let refined: Few<u32> = refined.collect();
        let changed = refined[..] != first[range.clone()];
        first[range].copy_from_slice(&refined);
        changed
    })?;
    let write = |draft: &mut Draft<u32>, step: Step, slot: u32| {
        let side = typed.sides(step)[slot as usize];
        Ok(draft.import(&typed.terms, side, &mut Map::default(), |op| match op {
            Op::Call { child, slot } => {
                Sketch::Call(child, first[callee_number(typed, step, child, slot)])
            }
            _ => op.into(),
        }))
    };
    let roots = typed.roots.iter().map(|&root| (root, 0));
    let slot = |ty, slot: u32| typed.slots(ty)[slot as usize];
    specialize(typed, typed.output.clone(), roots, budget, slot, write)
}

fn merge_types(typed: Typed, budget: &Budget) -> Result<Typed, Limit> {
    let (mut sides, mut labels) = (ListInterner::<Node>::default(), Interner::default());
    let label = |step| to_u32(labels.intern((typed.symbol(step), sides.intern(typed.sides(step)))));
    let class = bisimilar_types(&typed, label, budget)?;
    let mut merged = Typed::new(typed.input.clone(), typed.output.clone());
    let mut first: Map<u32, (Type, Type)> = Map::default();
    for ty in typed.types() {
        first
            .entry(class[ty.index()])
            .or_insert_with(|| (ty, merged.add_type(typed.slots(ty).iter().copied())));
    }
    let new = |ty: &Type| first[&class[ty.index()]].1;
    let mut seen = Set::default();
    for step in typed.steps() {
        budget.check()?;
        let (representative, parent) = first[&class[typed.parent(step).index()]];
        let children: Few<Type> = typed.children(step).iter().map(new).collect();
        let (symbol, sides) = (typed.symbol(step), typed.sides(step));
        if representative == typed.parent(step)
            && seen.insert((parent, symbol, children.clone(), sides))
        {
            merged.add_step(parent, symbol, &children, sides);
        }
    }
    merged.roots = itertools::Itertools::unique(typed.roots.iter().map(new)).collect();
    drop(seen);
    merged.terms = typed.terms;
    Ok(merged)
}

/// The class of each type under the coarsest bisimulation that respects the steps' labels.
pub(super) fn bisimilar_types(
    typed: &Typed,
    label: impl FnMut(Step) -> u32,
    budget: &Budget,
) -> Result<Vec<u32>, Limit> {
    let labels: Vec<u32> = typed.steps().map(label).collect();
    let transitions = typed.steps().map(|step| {
        let children = typed.children(step).iter().map(|child| to_u32(child.index()));
        (to_u32(typed.parent(step).index()), labels[step.index()], children)
    });
    bisimulation(&vec![0; typed.types().len()], transitions, budget)
}
