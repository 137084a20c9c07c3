//! Removing positive delays: a node hands that many symbols up to its parent.
//!
//! Cutting symbols out of right-hand sides leaves *contexts*, which become the new slots, with a
//! parameter for each hole. The *skeleton* puts the old outputs together again from the contexts and
//! the cut symbols, and the parent writes it in place of its calls. Types are split by skeleton. A
//! context stays even if it is only a hole, so that few different skeletons arise.

use treeshape_tree::raw::{Few, Forest, Map, Node, to_u32};
use treeshape_tree::{Budget, Limit, Symbol};
use treeshape_typed::occurrences::map_occurrences;
use treeshape_typed::refine::{refine_down, refine_up};
use treeshape_typed::{Op, Slot, Step, Type, Typed};

use super::pool::symbols_in_travel_order;

/// The outputs of a type's old slots, as terms whose calls name its contexts, which
/// are its new slots. Empty if nothing is cut.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Skeleton {
    outputs: Few<Node>,
    slots: Few<Slot>,
}

/// A context whose holes are all `y1` so far, and the skeletons that fill them.
type Open = (Node, Vec<Node>);

/// The contexts that are cut out of one step.
#[derive(Default)]
struct Contexts {
    drafts: Forest<Op>,
    /// The right-hand side and the number of holes of each.
    closed: Vec<(Node, u32)>,
}

struct Cutter<'a> {
    /// The skeletons, and right-hand sides in the making.
    terms: Forest<Op>,
    budget: &'a Budget,
}

/// The form without positive delays, and its delays.
pub(super) fn lift(
    typed: &Typed,
    delays: &[i64],
    budget: &Budget,
) -> Result<(Typed, Vec<i64>), Limit> {
    let _span = tracing::info_span!("handing symbols up").entered();
    let mut cutter = Cutter { terms: Forest::default(), budget };
    let (split, facts) = refine_up(typed, budget, |step, children: &[&(i64, Skeleton)]| {
        let delay = delays[typed.parent(step).index()];
        let children: Few<&Skeleton> = children.iter().map(|fact| &fact.1).collect();
        Ok(Some((delay, cutter.cut(typed, step, &children, delay)?.0)))
    })?;
    let slots = |ty: Type, (): &()| match &facts[ty.index()] {
        (1.., skeleton) => skeleton.slots.clone(),
        _ => split.slots(ty).into(),
    };
    let mut copies = Map::default();
    let expand = |terms: &mut Forest<Op>, step: Step, (): &()| {
        let children: Few<&Skeleton> =
            split.children(step).iter().map(|c| &facts[c.index()].1).collect();
        let (_, sides) =
            cutter.cut(&split, step, &children, facts[split.parent(step).index()].0)?;
        let sides =
            sides.iter().map(|&side| terms.import(&cutter.terms, side, &mut copies, |op| op));
        Ok((Few::from_elem((), children.len()), sides.collect()))
    };
    let roots = split.roots().iter().map(|&root| (root, ()));
    let (lifted, types) =
        refine_down(&split, split.output().clone(), roots, budget, slots, expand)?;
    Ok((lifted, types.values().iter().map(|(ty, ())| facts[ty.index()].0.min(0)).collect()))
}

impl Cutter<'_> {
    /// The skeleton of a step and the right-hand sides of its contexts, given its children's skeletons.
    fn cut(
        &mut self,
        typed: &Typed,
        step: Step,
        children: &[&Skeleton],
        delay: i64,
    ) -> Result<(Skeleton, Few<Node>), Limit> {
        let sides: Few<Node> = typed
            .sides(step)
            .iter()
            .map(|&side| self.with_skeletons(typed, side, children))
            .collect();
        let Ok(surplus @ 1..) = usize::try_from(delay) else {
            return Ok((Skeleton::default(), sides));
        };
        let mut quota: Map<Symbol, usize> = Map::default();
        let pool = symbols_in_travel_order(&self.terms, &sides, typed.output(), self.budget)?;
        for symbol in pool.into_iter().take(surplus) {
            *quota.entry(symbol).or_default() += 1;
        }
        let (mut skeleton, mut contexts) = (Skeleton::default(), Contexts::default());
        for (&side, &slot) in sides.iter().zip(typed.slots(typed.parent(step))) {
            skeleton.outputs.push(self.cut_side(side, &mut quota, &mut contexts)?);
            let new = &contexts.closed[skeleton.slots.len()..];
            skeleton.slots.extend(new.iter().map(|&(_, rank)| Slot { rank, ..slot }));
        }
        Ok((skeleton, contexts.closed.iter().map(|&(side, _)| side).collect()))
    }

    /// A right-hand side with its children's skeletons in place of its calls.
    fn with_skeletons(&mut self, typed: &Typed, side: Node, children: &[&Skeleton]) -> Node {
        typed.terms().fold(side, &mut Map::default(), |op, arguments| {
            let Op::Call { child, slot } = op else { return self.terms.add(op, arguments) };
            let Some(&output) = children[child as usize].outputs.get(slot as usize) else {
                return self.terms.add(op, arguments);
            };
            self.terms.rewrite(output, &mut Map::default(), |terms, op, below| match op {
                Op::Param(at) => arguments[at as usize],
                Op::Call { slot, .. } => terms.add(Op::Call { child, slot }, below),
                Op::Symbol(_) => terms.add(op, below),
            })
        })
    }

    /// Cuts symbols out of one right-hand side while `quota` lasts, and returns its skeleton.
    fn cut_side(
        &mut self,
        side: Node,
        quota: &mut Map<Symbol, usize>,
        contexts: &mut Contexts,
    ) -> Result<Node, Limit> {
        let (mut todo, mut open) = (vec![(side, false)], Vec::<Open>::new());
        let hole = contexts.drafts.leaf(Op::Param(0));
        while let Some((node, expanded)) = todo.pop() {
            self.budget.check()?;
            let (op, children) = (self.terms.label(node), self.terms.children(node));
            if !expanded {
                todo.push((node, true));
                todo.extend(children.iter().rev().map(|&child| (child, false)));
                continue;
            }
            let below = open.split_off(open.len() - children.len());
            let left = if let Op::Symbol(symbol) = op { quota.get_mut(&symbol) } else { None };
            open.push(match (op, left) {
                (Op::Param(_), _) => (hole, vec![node]),
                (_, Some(left @ 1..)) => {
                    *left -= 1;
                    let calls = below.into_iter().map(|context| self.close(context, contexts));
                    let calls = calls.collect::<Result<Vec<_>, _>>()?;
                    (hole, vec![self.terms.add(op, &calls)])
                }
                _ => {
                    let (parts, holes): (Vec<Node>, Vec<Vec<Node>>) = below.into_iter().unzip();
                    (contexts.drafts.add(op, &parts), holes.concat())
                }
            });
        }
        self.close(open.swap_remove(0), contexts)
    }

    /// Numbers the holes of a context, and returns the skeleton that calls it.
    fn close(&mut self, (draft, holes): Open, contexts: &mut Contexts) -> Result<Node, Limit> {
        let (is_hole, mut numbers) = (|op| matches!(op, Op::Param(_)), 0..);
        let number = |_| Op::Param(numbers.next().expect("the range has no end"));
        let side = map_occurrences(
            &contexts.drafts,
            draft,
            &mut self.terms,
            self.budget,
            is_hole,
            number,
        )?;
        contexts.closed.push((side, to_u32(holes.len())));
        Ok(self.terms.add(Op::Call { child: 0, slot: to_u32(contexts.closed.len() - 1) }, &holes))
    }
}
