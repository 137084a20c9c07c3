//! What the passes promise of their results, checked by brute force on the rules.

use std::collections::BTreeSet;

use treeshape_rules::stage::{Label, Stage};
use treeshape_tree::raw::{Map, Node};
use treeshape_typed::occurrences::occurrences;
use treeshape_typed::{Op, Step, Typed, enumerate};

/// No finite family of outputs or arguments in a test has a member of this size.
const HUGE: usize = 60;

fn typed(stage: &Stage) -> Typed {
    enumerate(stage, &Default::default()).unwrap()
}

/// Whether in every rule, the number of occurrences of each parameter passes a test.
fn parameters_occur(stage: &Stage, allowed: impl Fn(u64) -> bool) -> bool {
    stage.rules().iter().all(|rule| {
        let found = occurrences(stage.terms(), &[rule.side]);
        let times =
            |at| found.iter().find(|(node, _)| stage.terms().label(*node) == Label::Param(at));
        (0..stage.ranks()[rule.state.index()])
            .all(|at| allowed(times(at).map_or(0, |found| found.1)))
    })
}

pub(crate) fn is_nondeleting(stage: &Stage) -> bool {
    parameters_occur(stage, |times| times > 0)
}

pub(crate) fn is_linear(stage: &Stage) -> bool {
    parameters_occur(stage, |times| times == 1)
}

pub(crate) fn is_nonerasing(stage: &Stage) -> bool {
    let mut roots = stage.rules().iter().map(|rule| stage.terms().label(rule.side));
    is_nondeleting(stage) && !roots.any(|root| matches!(root, Label::Param(_)))
}

/// Linear, and no state is called twice on one node.
pub(crate) fn is_single_use(stage: &Stage) -> bool {
    let typed = typed(stage);
    let calls_each_once = |step| {
        let found = occurrences(typed.terms(), typed.sides(step)).into_iter();
        let calls = found.filter(|&(node, _)| matches!(typed.terms().label(node), Op::Call { .. }));
        let slots = typed.children(step).iter().map(|&child| typed.slots(child).len() as u64);
        calls.map(|(_, times)| times).sum::<u64>() == slots.sum::<u64>()
    };
    is_linear(stage) && typed.steps().all(calls_each_once)
}

/// The symbols of a term, up to `HUGE`, where a call counts as `callee` says for its slot's number.
fn size(typed: &Typed, step: Step, term: Node, callee: impl Fn(usize) -> usize) -> usize {
    typed.terms().fold(term, &mut Map::default(), |op, below| {
        let own = match op {
            Op::Symbol(_) => 1,
            Op::Param(_) => 0,
            Op::Call { child, slot } => callee(typed.callee_number(step, child, slot)),
        };
        (own + below.iter().sum::<usize>()).min(HUGE)
    })
}

/// Each right-hand side, with its step and the number of its slot.
fn sides(typed: &Typed) -> impl Iterator<Item = (Step, usize, Node)> {
    typed.steps().flat_map(|step| {
        let slots = typed.all_slots().range(typed.parent(step).index());
        slots.zip(typed.sides(step)).map(move |(slot, &side)| (step, slot, side))
    })
}

/// The calls in a term: the child, the number of the slot, and the arguments.
fn calls(typed: &Typed, step: Step, term: Node) -> Vec<(u32, usize, &[Node])> {
    let call = |node| match typed.terms().label(node) {
        Op::Call { child, slot } => {
            Some((child, typed.callee_number(step, child, slot), typed.terms().children(node)))
        }
        _ => None,
    };
    typed.terms().subterms(&[term]).into_iter().filter_map(call).collect()
}

/// Nonerasing, and every state that is called has a huge output.
pub(crate) fn is_input_proper(stage: &Stage) -> bool {
    let typed = &typed(stage);
    let slots = typed.all_slots().items();
    let (mut largest, mut before) = (vec![0; slots.len()], Vec::new());
    while largest != before {
        before = largest.clone();
        for (step, slot, side) in sides(typed) {
            largest[slot] = largest[slot].max(size(typed, step, side, |callee| largest[callee]));
        }
    }
    let is_infinite =
        |state| (0..slots.len()).any(|at| slots[at].state == state && largest[at] == HUGE);
    let mut called = stage.rules().iter().flat_map(|rule| stage.calls(rule.side));
    is_nonerasing(stage) && called.all(|(state, _)| is_infinite(state))
}

/// For a slot, a parameter, and perhaps a slot that is still to be expanded within the argument: the
/// largest size of that argument.
type Largest = Map<(usize, usize, Option<usize>), usize>;

/// Input proper, and every parameter gets a huge argument. A call on the node itself counts as one
/// symbol until its rule is known, and one on a sibling can be huge.
pub(crate) fn is_parameter_proper(stage: &Stage) -> bool {
    let (typed, mut largest, mut before) = (&typed(stage), Largest::default(), None);
    while before.replace(largest.clone()).as_ref() != Some(&largest) {
        for (step, caller, side) in sides(typed) {
            for (child, callee, arguments) in calls(typed, step, side) {
                for (position, &argument) in arguments.iter().enumerate() {
                    for (pending, size) in passed(typed, (step, child), caller, argument, &largest)
                    {
                        let known = largest.entry((callee, position, pending)).or_default();
                        *known = size.min(HUGE).max(*known);
                    }
                }
            }
        }
    }
    let huge = largest.iter().filter(|&(_, &size)| size == HUGE);
    let huge: BTreeSet<_> =
        huge.map(|(key, _)| (typed.all_slots().items()[key.0].state, key.1)).collect();
    is_input_proper(stage) && huge.len() == stage.ranks().iter().sum::<u32>() as usize
}

/// Sizes that an argument for a child can have, each perhaps with a slot still to be expanded in it.
fn passed(
    typed: &Typed,
    (step, child): (Step, u32),
    caller: usize,
    argument: Node,
    largest: &Largest,
) -> Vec<(Option<usize>, usize)> {
    let with_calls = |term, size| {
        let made = calls(typed, step, term).into_iter();
        let made = made.map(
            move |(reads, slot, _)| if reads == child { (Some(slot), size) } else { (None, HUGE) },
        );
        made.chain([(None, size)])
    };
    let (own, parts) = (size(typed, step, argument, |_| 1), typed.terms().subterms(&[argument]));
    let mut found: Vec<_> = with_calls(argument, own).collect();
    for (&(slot, at, pending), &inner) in largest {
        if slot == caller
            && parts.iter().any(|&part| typed.terms().label(part) == Op::Param(at as u32))
        {
            found.push((None, own + inner));
            if let Some(pending) = pending {
                let rule = typed.sides(step)[pending - typed.slot_number(typed.parent(step), 0)];
                found.extend(with_calls(rule, own + inner + size(typed, step, rule, |_| 1) - 1));
            }
        }
    }
    found
}
