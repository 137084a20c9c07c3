//! Trees up to what an automaton can tell apart.

use std::cell::OnceCell;

use treeshape_automata::Automaton;
use treeshape_automata::engine::Subsets;
use treeshape_tree::raw::{Few, Lists, Odometer, Set, for_each_tuple};
use treeshape_tree::{Budget, Limit, Symbol};

use super::search::Values;

/// Up to this many tuples of children are simply tried.
const FEW_TUPLES: u64 = 256;

/// The *class* of a tree is the set of states that it reaches.
pub struct Classes<'a> {
    /// The classes, by number.
    pub subsets: Subsets<'a>,
    automaton: &'a Automaton,
    by_symbol: OnceCell<Lists<usize>>,
}

impl<'a> Classes<'a> {
    /// The classes of an automaton without wildcards.
    pub fn new(automaton: &'a Automaton) -> Self {
        Self { subsets: Subsets::new(automaton), automaton, by_symbol: OnceCell::new() }
    }

    /// Visits each class of a symbol above one class of each set, at least once, with children
    /// that give it.
    pub fn above(
        &mut self,
        symbol: Symbol,
        below: &[&[u32]],
        budget: &Budget,
        mut visit: impl FnMut(u32, &[u32]),
    ) -> Result<(), Limit> {
        let is_few = Odometer::new(below.iter().map(|set| set.len())).total() <= FEW_TUPLES;
        let distinct =
            if is_few { None } else { Some(self.distinct_tuples(symbol, below, budget)?) };
        let mut each = |children: &[u32]| {
            visit(self.subsets.step(symbol, children), children);
            budget.check()
        };
        match distinct {
            Some(tuples) => tuples.iter().try_for_each(|children| each(children)),
            None => for_each_tuple(below, each),
        }
    }

    /// One tuple for each set of transitions that some tuple allows. They are built child by child,
    /// so a wide symbol does not cost the product of its sets.
    fn distinct_tuples(
        &self,
        symbol: Symbol,
        below: &[&[u32]],
        budget: &Budget,
    ) -> Result<Vec<Few<u32>>, Limit> {
        let automaton = self.automaton;
        let by_symbol = self.by_symbol.get_or_init(|| {
            let symbols = (0..automaton.transitions().len())
                .map(|number| (automaton.transition(number).symbol.index(), number));
            Lists::grouped(automaton.alphabet().len(), symbols)
        });
        let mut tuples = vec![(Few::new(), by_symbol[symbol.index()].to_vec())];
        for (at, &set) in below.iter().enumerate() {
            let (shorter, mut seen) = (std::mem::take(&mut tuples), Set::default());
            for ((children, transitions), &class) in itertools::iproduct!(&shorter, set) {
                budget.check()?;
                let wanted = |number: usize| automaton.transition(number).children[at];
                let mut left = transitions.clone();
                left.retain(|&number| self.subsets.contains(class, wanted(number)));
                if seen.insert(left.clone()) {
                    tuples.push((children.iter().copied().chain([class]).collect(), left));
                }
            }
        }
        Ok(tuples.into_iter().map(|tuple| tuple.0).collect())
    }
}

/// Values are classes. A tree that reaches no state is part of no accepted output, and is left out.
impl Values for Classes<'_> {
    fn build(
        &mut self,
        symbol: Symbol,
        below: &[&[u32]],
        _: usize,
        budget: &Budget,
    ) -> Result<Vec<u32>, Limit> {
        let mut classes = Vec::new();
        self.above(symbol, below, budget, |class, _| classes.push(class))?;
        classes.retain(|&class| class != Subsets::EMPTY);
        Ok(classes)
    }
}
