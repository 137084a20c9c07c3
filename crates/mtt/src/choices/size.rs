//! A bound on the size of all outputs of a stage with choices on one tree, without building any.

use treeshape_rules::input::Input;
use treeshape_rules::stage::{Label, Stage, State};
use treeshape_tree::raw::{Ask, Few, Map, Node, recurse};
use treeshape_tree::{Budget, Limit, Tree};

/// The most symbols of an output, and then the most copies of each parameter in it.
type Most = Few<u64>;

/// No output has more nodes than this. It stops at `u64::MAX`.
pub fn size_bound(stage: &Stage, tree: &Tree, budget: &Budget) -> Result<u64, Limit> {
    let Some(input) = Input::new(stage, tree, budget)? else { return Ok(0) };
    let (mut memo, mut most) = (Map::default(), 0);
    for &root in stage.roots() {
        let step = |&call: &_, ask: &mut Ask<'_, _, _>| of_call(&input, call, ask);
        most = most.max(recurse((root, input.root()), &mut memo, budget, step)?[0]);
    }
    Ok(most)
}

fn of_call(
    input: &Input<'_>,
    (state, node): (State, Node),
    ask: &mut Ask<'_, (State, Node), Most>,
) -> Option<Most> {
    let stage = input.stage();
    let none = Most::from_elem(0, 1 + stage.ranks()[state.index()] as usize);
    let mut most = none.clone();
    for (rule, place) in input.rules(state, node) {
        let side = stage.rules()[rule].side;
        ask.all(stage.calls(side).map(|(state, child)| (state, input.child(place, child))))?;
        let found = stage.terms().fold(side, &mut Map::default(), |label, below: &[Most]| {
            let (mut sum, mut callee) = (none.clone(), None);
            match label {
                Label::Param(at) => sum[1 + at as usize] = 1,
                Label::Symbol(_) => sum[0] = 1,
                Label::Call { state, child } => {
                    let known = ask.one((state, input.child(place, child)));
                    sum[0] = callee.insert(known.expect("it was asked for"))[0];
                }
            }
            for (at, part) in below.iter().enumerate() {
                let copies = callee.as_ref().map_or(1, |callee| callee[1 + at]);
                for (sum, part) in sum.iter_mut().zip(part) {
                    *sum = sum.saturating_add(part.saturating_mul(copies));
                }
            }
            sum
        });
        most.iter_mut().zip(found).for_each(|(most, found)| *most = found.max(*most));
    }
    Some(most)
}
