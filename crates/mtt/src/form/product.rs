//! Two typed forms side by side.

use treeshape_top::raw::{Op, Type, Typed};
use treeshape_tree::raw::{Few, Interner, Map, Node, to_u32};
use treeshape_tree::{Budget, Limit, Symbol};

/// The form that runs both on the inputs that they share, and the pair that each of its types is.
///
/// A type has the left slots and then the right ones. Symbols are matched by name and rank. The
/// result is not trimmed.
pub fn product(
    left: &Typed,
    right: &Typed,
    budget: &Budget,
) -> Result<(Typed, Interner<(Type, Type)>), Limit> {
    let mut both = Typed::new(left.input.clone(), left.output.clone());
    both.terms = left.terms.clone();
    let outputs = both.output.merge(&right.output);
    let inputs = right.input.find_all(&left.input);
    let ours = left.steps_by_parent();
    let mut theirs = right.steps_by_parent();
    (0..theirs.len()).for_each(|ty| theirs[ty].sort_by_key(|&step| right.symbol(step)));
    let mut pairs = Interner::default();
    itertools::iproduct!(&left.roots, &right.roots).for_each(|(&l, &r)| _ = pairs.intern((l, r)));
    both.roots = (0..pairs.len()).map(Type::new).collect();
    while let Some(&(l, r)) = pairs.values().get(both.types().len()) {
        let parent = both.add_type(left.slots(l).iter().chain(right.slots(r)).copied());
        for &one in &ours[l.index()] {
            let symbol: Option<Symbol> = inputs[left.symbol(one).index()];
            let steps = &theirs[r.index()];
            let from = steps.partition_point(|&step| Some(right.symbol(step)) < symbol);
            for &other in steps[from..].iter().take_while(|&&s| Some(right.symbol(s)) == symbol) {
                budget.check()?;
                let below = left.children(one).iter().zip(right.children(other));
                let children: Few<Type> =
                    below.map(|(&l, &r)| Type::new(pairs.intern((l, r)))).collect();
                let shift = |op| match op {
                    Op::Symbol(symbol) => Op::Symbol(outputs[symbol.index()]),
                    Op::Call { child, slot } => {
                        let before = left.slots(left.children(one)[child as usize]).len();
                        Op::Call { child, slot: slot + to_u32(before) }
                    }
                    Op::Param(_) => op,
                };
                let (mut sides, mut copies) = (Few::<Node>::from(left.sides(one)), Map::default());
                for &side in right.sides(other) {
                    sides.push(both.terms.import(&right.terms, side, &mut copies, shift));
                }
                both.add_step(parent, left.symbol(one), &children, &sides);
            }
        }
    }
    Ok((both, pairs))
}
