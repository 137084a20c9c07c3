//! A sufficient test for equivalence that needs neither determinism nor linear size increase.
//!
//! Label each node of a run with its input symbol and its right-hand sides, after numbering every
//! child's slots in the order of their first calls. The label tree determines input and output, so
//! two forms with the same regular set of label trees realize the same translation.

use treeshape_automata::{Automaton, State};
use treeshape_tree::raw::{Few, Forest, Interner, Map, Node, to_u32};
use treeshape_tree::{Alphabet, Budget, Limit, Symbol};
use treeshape_typed::refine::refine_down;
use treeshape_typed::{Op, Step, Typed};

use super::Form;

/// The labels of the runs of both forms.
#[derive(Default)]
struct RunLabels {
    input: Alphabet,
    output: Alphabet,
    terms: Forest<Op>,
    numbers: Interner<(Symbol, Few<Node>)>,
}

impl Form {
    /// Whether both forms have the same runs. If so they are equivalent; if not, they may still be.
    pub fn has_runs_of(self, other: Form, budget: &Budget) -> Result<bool, Limit> {
        let _span = tracing::info_span!("comparing runs").entered();
        let mut labels = RunLabels::default();
        let ours = labels.runs(&in_call_order(&self.typed, budget)?);
        let theirs = labels.runs(&in_call_order(&other.typed, budget)?);
        Ok(ours.equivalent_to(&theirs, budget)?.holds())
    }
}

impl RunLabels {
    fn runs(&mut self, typed: &Typed) -> Automaton {
        let (inputs, outputs) =
            (self.input.merge(typed.input()), self.output.merge(typed.output()));
        let shared =
            |op| if let Op::Symbol(symbol) = op { Op::Symbol(outputs[symbol.index()]) } else { op };
        let mut runs = Automaton::default();
        let states: Vec<State> =
            typed.types().map(|ty| runs.add_state(&ty.index().to_string())).collect();
        typed.roots().iter().for_each(|root| runs.set_final(states[root.index()], true));
        let mut copies = Map::default();
        for step in typed.steps() {
            let sides = typed.sides(step).iter();
            let sides =
                sides.map(|&side| self.terms.import(typed.terms(), side, &mut copies, shared));
            let label = self.numbers.intern((inputs[typed.symbol(step).index()], sides.collect()));
            let children: Few<State> =
                typed.children(step).iter().map(|ty| states[ty.index()]).collect();
            let symbol = runs.add_symbol(&label.to_string(), children.len());
            runs.add_transition(symbol, &children, states[typed.parent(step).index()]);
        }
        runs
    }
}

fn in_call_order(typed: &Typed, budget: &Budget) -> Result<Typed, Limit> {
    let expand = |terms: &mut Forest<Op>, step: Step, order: &Few<u32>| {
        let mut called = vec![Interner::default(); typed.children(step).len()];
        let mut renumber = |op| match op {
            Op::Call { child, slot } => {
                Op::Call { child, slot: to_u32(called[child as usize].intern(slot)) }
            }
            _ => op,
        };
        let mut copies = Map::default();
        let sides = order.iter().map(|&slot| typed.sides(step)[slot as usize]);
        let sides = sides
            .map(|side| terms.import(typed.terms(), side, &mut copies, &mut renumber))
            .collect();
        Ok((called.iter().map(|slots| Few::from_slice(slots.values())).collect(), sides))
    };
    let roots = typed.roots().iter().map(|&root| (root, Few::from_elem(0, 1)));
    let slots =
        |ty, order: &Few<u32>| order.iter().map(|&at| typed.slots(ty)[at as usize]).collect();
    Ok(refine_down(typed, typed.output().clone(), roots, budget, slots, expand)?.0)
}
