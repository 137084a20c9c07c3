//! All outputs of an `oi-mtt` on one tree, as an automaton.
//!
//! Copies of an argument choose on their own, as the uses of a state do in an automaton. So a whole
//! set can be one value: a term in which some nodes stand for either of their children.

use treeshape_automata::{Automaton, State};
use treeshape_rules::Kind;
use treeshape_rules::input::Input;
use treeshape_rules::stage::Stage;
use treeshape_tree::raw::{Few, Forest, Interner, Node, Set, to_u32};
use treeshape_tree::{Budget, Limit, Symbol, Tree};

use super::search::{Goal, Search, Values};

/// Terms in which `None` labels a union. Each set has one at most.
#[derive(Default)]
struct Unions(Forest<Option<Symbol>>);

impl Unions {
    fn add(&mut self, label: Option<Symbol>, below: &[u32]) -> Vec<u32> {
        let below: Few<Node> = below.iter().map(|&it| Node::new(it as usize)).collect();
        vec![to_u32(self.0.add(label, &below).index())]
    }
}

impl Values for Unions {
    fn build(
        &mut self,
        symbol: Symbol,
        below: &[&[u32]],
        _: usize,
        _: &Budget,
    ) -> Result<Vec<u32>, Limit> {
        let below: Option<Few<u32>> = below.iter().map(|set| set.first().copied()).collect();
        Ok(below.map_or_else(Vec::new, |below| self.add(Some(symbol), &below)))
    }

    fn merge(&mut self, values: Vec<u32>) -> Vec<u32> {
        values
            .into_iter()
            .reduce(|one, other| self.add(None, &[one, other])[0])
            .into_iter()
            .collect()
    }
}

pub(in crate::evaluate) fn output_language(
    stage: &Stage,
    input: &Tree,
    budget: &Budget,
) -> Result<Automaton, Limit> {
    debug_assert_eq!(stage.kind(), Kind::OiMtt, "inside-out, copies are not independent");
    let mut automaton = Automaton::new(stage.output().clone());
    let Some(input) = Input::new(stage, input, budget)? else { return Ok(automaton) };
    let search = Search::run(&input, Unions::default(), usize::MAX, budget)?;
    let (forest, mut terms) = (&search.values.0, Interner::default());
    let mut state = |automaton: &mut Automaton, todo: &mut Vec<(State, Node)>, term: Node| {
        let number = terms.intern(term);
        if number == automaton.states().len() {
            todo.push((automaton.add_state(&format!("n{number}")), term));
        }
        State::new(number)
    };
    let (mut todo, mut seen) = (Vec::new(), Set::default());
    for &root in search.values_of(Goal::Root) {
        let root = state(&mut automaton, &mut todo, Node::new(root as usize));
        automaton.set_final(root, true);
    }
    // Each pair says that the trees of a term reach a state.
    while let Some((target, term)) = todo.pop() {
        budget.check()?;
        let below = forest.children(term).iter();
        if let Some(symbol) = forest.label(term) {
            let children: Few<_> = below.map(|&it| state(&mut automaton, &mut todo, it)).collect();
            automaton.add_transition(symbol, &children, target);
        } else {
            todo.extend(below.map(|&it| (target, it)).filter(|&pair| seen.insert(pair)));
        }
    }
    Ok(automaton)
}
