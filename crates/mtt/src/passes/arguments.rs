//! Moving parameters that get finitely many arguments into the states.
//!
//! Such an argument is a term of output symbols and of calls on the node itself, which are
//! *pending*: each step down replaces them by their right-hand sides. Ranks only fall, so repeating
//! the pass ends. After Engelfriet and Maneth (2003), who call the result parameter proper.

use treeshape_tree::raw::{Few, Forest, ListInterner, Map, Node, to_u32};
use treeshape_tree::{Budget, Limit};
use treeshape_typed::specialize::{NamedOp, NamedTerms, specialize};
use treeshape_typed::{Op, Step, Type, Typed};

use crate::form::Form;
use crate::growth::{ArgumentGrowth, CallGraph, Growing, ParameterFlow};

/// A new state: a slot, and the number of the list of the arguments that were moved into it.
type Applied = (u32, u32);

impl Form {
    /// An equivalent input proper form in which every parameter gets infinitely many arguments.
    pub fn parameter_proper(mut self, budget: &Budget) -> Result<Form, Limit> {
        loop {
            self = self.input_proper(budget)?;
            let calls = CallGraph::new(&self, Growing::Surely, budget)?;
            let flow = ParameterFlow::new(&self, budget)?;
            let finite = ArgumentGrowth::new(&self, &calls, &flow, budget)?.finite();
            if !finite.contains(&true) {
                return Ok(self);
            }
            self = self.move_arguments(&flow, &finite, budget)?;
        }
    }

    /// Moves the parameters that are marked, by their numbers in `flow`. They must get finitely many
    /// arguments, which hold no call on a sibling and only marked parameters.
    pub(crate) fn move_arguments(
        &self,
        flow: &ParameterFlow,
        marked: &[bool],
        budget: &Budget,
    ) -> Result<Form, Limit> {
        let form = self.try_move_arguments(flow, marked, usize::MAX, budget)?;
        form.map(Form::checked)
            .ok_or_else(|| Limit::internal("moving was given up without a bound"))
    }

    /// Like [`move_arguments`](Self::move_arguments), but gives `None` rather than write more than
    /// `most` right-hand sides.
    pub(crate) fn try_move_arguments(
        &self,
        flow: &ParameterFlow,
        marked: &[bool],
        most: usize,
        budget: &Budget,
    ) -> Result<Option<Form>, Limit> {
        let _span = tracing::info_span!("moving arguments").entered();
        let (typed, mut sources, mut written) = (&self.typed, self.sources.clone(), 0);
        let moved = Moved { typed, flow, marked };
        let mut mover = Mover { moved, terms: Forest::default(), lists: ListInterner::default() };
        let none = to_u32(mover.lists.intern(&[]));
        let write = |new: &mut NamedTerms<Applied>, step, state| {
            written += 1;
            // Past the bound nothing is called any more, so the states run out.
            Ok(if written > most {
                new.leaf(NamedOp::Param(0))
            } else {
                mover.write(new, step, state)
            })
        };
        let slot = |ty, (slot, _): Applied| {
            let old = typed.slots(ty)[slot as usize];
            sources.keeping(old, &select(&Few::from_iter(0..old.rank), moved.of(ty, slot), false))
        };
        let roots = typed.roots().iter().map(|&root| (root, (0, none)));
        let typed = specialize(typed, typed.output().clone(), roots, budget, slot, write)?;
        Ok((written <= most).then_some(Form { typed, sources, ..*self }))
    }
}

/// Which parameters are moved.
#[derive(Clone, Copy)]
struct Moved<'a> {
    typed: &'a Typed,
    flow: &'a ParameterFlow,
    marked: &'a [bool],
}

impl<'a> Moved<'a> {
    fn of(self, ty: Type, slot: u32) -> &'a [bool] {
        &self.marked[self.flow.of_slot(self.typed.slot_number(ty, slot as usize))]
    }
}

struct Mover<'a> {
    moved: Moved<'a>,
    /// The arguments in states, whose pending calls read "child 0", and expanded right-hand sides.
    terms: Forest<Op>,
    lists: ListInterner<Node>,
}

impl Mover<'_> {
    /// The right-hand side of a new state.
    fn write(&mut self, new: &mut NamedTerms<Applied>, step: Step, (slot, held): Applied) -> Node {
        let typed = self.moved.typed;
        let mut held = self.lists[held as usize].iter();
        let mut kept = 0;
        let mut arguments = Few::new();
        for &is_moved in self.moved.of(typed.parent(step), slot) {
            arguments.push(
                match is_moved.then(|| held.next().expect("a moved argument is held")) {
                    None => {
                        kept += 1;
                        self.terms.leaf(Op::Param(kept - 1))
                    }
                    // The node is being read, so its pending calls become their right-hand sides.
                    Some(&value) => self.terms.rewrite(
                        value,
                        &mut Map::default(),
                        |terms, op, below| match op {
                            Op::Call { slot, .. } => apply(terms, typed, step, slot, below),
                            _ => terms.add(op, below),
                        },
                    ),
                },
            );
        }
        let side = apply(&mut self.terms, typed, step, slot, &arguments);
        self.move_into_callees(new, step, side)
    }

    /// Copies a right-hand side, with the marked arguments of its calls moved into their states.
    fn move_into_callees(&mut self, new: &mut NamedTerms<Applied>, step: Step, side: Node) -> Node {
        let Mover { moved, terms, lists } = self;
        // Each subterm is needed in two ways: as part of the rule, and as a value to be held.
        let both = |terms: &mut Forest<Op>, op, below: &[(Node, Node)]| {
            let (written, values): (Few<Node>, Few<Node>) = below.iter().copied().unzip();
            match op {
                Op::Symbol(symbol) => {
                    (new.add(NamedOp::Symbol(symbol), &written), terms.add(op, &values))
                }
                Op::Param(at) => (new.leaf(NamedOp::Param(at)), terms.leaf(op)),
                Op::Call { child, slot } => {
                    let moved = moved.of(moved.typed.children(step)[child as usize], slot);
                    let held = to_u32(lists.intern(&select(&values, moved, true)));
                    let call = NamedOp::Call(child, (slot, held));
                    let pending = terms.add(Op::Call { child: 0, slot }, &values);
                    (new.add(call, &select(&written, moved, false)), pending)
                }
            }
        };
        terms.rewrite(side, &mut Map::default(), both).0
    }
}

/// Copies the right-hand side of a slot into `terms`, with arguments for its parameters.
fn apply(terms: &mut Forest<Op>, typed: &Typed, step: Step, slot: u32, arguments: &[Node]) -> Node {
    typed.terms().fold(
        typed.sides(step)[slot as usize],
        &mut Map::default(),
        |op, below| match op {
            Op::Param(at) => arguments[at as usize],
            _ => terms.add(op, below),
        },
    )
}

/// The items whose flag is `wanted`.
fn select<T: Copy>(items: &[T], flags: &[bool], wanted: bool) -> Few<T> {
    items.iter().zip(flags).filter(|(_, flag)| **flag == wanted).map(|(item, _)| *item).collect()
}
