//! The trees that an automaton rejects.
//!
//! A top-down deterministic automaton, such as that of a DTD, rejects a tree exactly if it gets stuck
//! on one of its paths. So the complement only guesses that path. Other automata are first brought
//! into that form, if their language has one that is not much larger, and else determinized.

use itertools::Itertools;
use treeshape_automata::{Automaton, State};
use treeshape_tree::raw::{Few, ListInterner};
use treeshape_tree::{Alphabet, Budget, Limit, Shortcut, Symbol};

use crate::languages::{ANY, Allowance, Children, Language, Source, TopDown, reduced};
use crate::procedure::log_choice;

/// The trees over the automaton's alphabet that it does not accept.
pub(super) fn rejected(allowed: &Automaton, budget: &Budget) -> Result<Language<'static>, Limit> {
    let Some(paths) = budget.shortcut(Shortcut::RejectedPath, || deterministic(allowed, budget))?
    else {
        log_choice(
            "type checking",
            "complementing",
            "the range is not known to be top-down deterministic",
        );
        return Language::of(&reduced(&allowed.complement(budget)?, budget)?, budget);
    };
    log_choice("type checking", "following one path", "the range is top-down deterministic");
    let alphabet = allowed.alphabet().clone();
    let root = paths.roots().first().map_or(Some(ANY), |&root| Some(root).filter(|&it| it != ANY));
    Ok(Language::new(alphabet.clone(), root.into_iter().collect(), Stuck { alphabet, paths }))
}

/// Each state but [`ANY`] accepts the trees on which that state of `paths` gets stuck.
struct Stuck {
    alphabet: Alphabet,
    paths: TopDown,
}

impl Source for Stuck {
    fn symbols(&self, _: u32) -> Result<Vec<Symbol>, Limit> {
        Ok(self.alphabet.symbols().collect())
    }

    fn transitions(
        &mut self,
        state: u32,
        symbol: Symbol,
        allowance: &Allowance<'_>,
    ) -> Result<Vec<Children>, Limit> {
        let any = Few::from_elem(ANY, self.alphabet.rank(symbol));
        let Some(list) = self.paths.below(state, symbol).next() else { return Ok(vec![any]) };
        let children = self.paths.children(list).iter().enumerate();
        let each = children.filter(|(_, child)| **child != ANY).map(|(at, &child)| {
            let mut one = any.clone();
            one[at] = child;
            allowance.budget.check().map(|()| one)
        });
        each.collect()
    }
}

/// A top-down deterministic automaton for the same trees, if one is found.
fn deterministic(allowed: &Automaton, budget: &Budget) -> Result<Option<TopDown>, Limit> {
    let merged = allowed.trim(budget)?.merge_bisimilar(budget)?;
    let indexed = TopDown::new(&merged, budget)?;
    if indexed.is_deterministic() {
        return Ok(Some(indexed));
    }
    let closure = match path_closure(&merged, budget)? {
        Some(closure) => Some(closure),
        None => path_closure(&reduced(&merged, budget)?, budget)?,
    };
    match closure {
        Some(closure) if closure.is_subset_of(&merged, budget)?.holds() => {
            TopDown::new(&closure, budget).map(Some)
        }
        _ => Ok(None),
    }
}

/// The automaton for the trees whose every path is a path of some accepted tree, by the subset
/// construction from the root. `None` if that has many more states than this trimmed automaton.
fn path_closure(automaton: &Automaton, budget: &Budget) -> Result<Option<Automaton>, Limit> {
    let (indexed, most) = (TopDown::new(automaton, budget)?, 8 * automaton.states().len() + 1000);
    let (mut closure, mut sets) =
        (Automaton::new(automaton.alphabet().clone()), ListInterner::default());
    let state = |sets: &mut ListInterner<u32>, closure: &mut Automaton, members: Vec<u32>| {
        let members = members.into_iter().sorted_unstable().dedup();
        let number = sets.intern(&members.take_while_inclusive(|&it| it != ANY).collect_vec());
        if number == closure.states().len() {
            closure.fresh_state(&format!("s{number}"));
        }
        State::new(number)
    };
    let root = state(&mut sets, &mut closure, indexed.roots().to_vec());
    closure.set_final(root, true);
    for next in 0..most {
        if next == sets.len() {
            return closure.merge_bisimilar(budget).map(Some);
        }
        let moves = sets[next].iter().flat_map(|&member| indexed.moves(member));
        let moves = moves.copied().sorted_unstable().dedup().collect_vec();
        for same in moves.chunk_by(|one, other| one.0 == other.0) {
            budget.check()?;
            let at = |child| same.iter().map(|it| indexed.children(it.1)[child]).collect();
            let children = 0..automaton.alphabet().rank(same[0].0);
            let children: Few<_> =
                children.map(|c| state(&mut sets, &mut closure, at(c))).collect();
            closure.add_transition(same[0].0, &children, State::new(next));
        }
    }
    Ok(None)
}
