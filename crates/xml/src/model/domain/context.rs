//! What the nodes of each list may need to know about their parent and the sibling before them.
//!
//! A formula needs its atoms that look up or back. Those are settled at the neighbour, whose formulas
//! for them may need more, and so may the formulas for the demands that it passes on.

use std::rc::Rc;

use treeshape_tree::Limit;
use treeshape_tree::raw::{Interner, ListInterner, Lists, Map};

use crate::model::grammar::{List, NodeType};
use crate::model::logic::{Atom, Direction, Formula, Logic};

/// A node of a type at the start of one list and before another.
pub(super) type Place = (List, NodeType, List);

pub(super) struct Needs {
    sets: ListInterner<Atom>,
    of_list: Vec<usize>,
}

/// The atoms that concern each list. One that looks up or back is needed in it. Any other is asked of
/// its first node.
#[derive(Default)]
struct Concerns {
    found: Interner<(List, Atom)>,
    atoms: Map<Formula, Rc<[Atom]>>,
}

impl Concerns {
    fn evaluate(&mut self, logic: &Logic<'_>, (list, node, next): Place, formula: Formula) {
        if formula.constant().is_some() {
            return;
        }
        for &atom in
            self.atoms.entry(formula).or_insert_with(|| logic.formulas.atoms(formula).into()).iter()
        {
            let asked = Atom(Direction::Next, atom.1);
            self.found.intern(match atom.0 {
                Direction::Here => continue,
                Direction::Parent | Direction::Previous => (list, atom),
                Direction::Attributes => (logic.grammar.attributes(node), asked),
                Direction::Children => (logic.grammar.children(node), asked),
                Direction::Next => (next, asked),
            });
        }
    }
}

impl Needs {
    /// The needs that arise from evaluating some formulas.
    pub(super) fn new(logic: &mut Logic<'_>, formulas: &[(Place, Formula)]) -> Result<Self, Limit> {
        let (grammar, mut concerns) = (logic.grammar.clone(), Concerns::default());
        formulas.iter().for_each(|&(place, formula)| concerns.evaluate(logic, place, formula));
        let starting =
            |list| grammar.moves(list).iter().map(move |&(node, next)| (list, node, next));
        let places: Vec<Place> = grammar.lists().flat_map(starting).collect();
        let (lists, places) = (grammar.lists().len(), places.iter().copied());
        let before = Lists::grouped(lists, places.clone().map(|it| (it.2.index(), it)));
        let owned = |it: Place| {
            [grammar.attributes(it.1), grammar.children(it.1)].map(|list| (list.index(), it))
        };
        let above = Lists::grouped(lists, places.flat_map(owned));
        let (mut needed, mut done) = (vec![Vec::new(); lists], 0);
        while let Some(&(list, atom)) = concerns.found.values().get(done) {
            logic.formulas.check()?;
            let own: Vec<_> = starting(list).collect();
            let places = match atom.0 {
                Direction::Parent => {
                    before[list.index()]
                        .iter()
                        .for_each(|it| _ = concerns.found.intern((it.0, atom)));
                    &above[list.index()]
                }
                Direction::Previous => &before[list.index()],
                _ => &own[..],
            };
            for &place in places {
                let formula = logic.unfold(atom.1, place.1);
                concerns.evaluate(logic, place, formula);
            }
            needed[list.index()].extend((atom.0 < Direction::Here).then_some(atom));
            done += 1;
        }
        let mut sets = ListInterner::default();
        needed.iter_mut().for_each(|atoms| atoms.sort_unstable());
        let of_list = needed.iter().map(|atoms| sets.intern(atoms)).collect();
        Ok(Self { sets, of_list })
    }

    /// The same for lists with the same needs.
    pub(super) fn number(&self, list: List) -> usize {
        self.of_list[list.index()]
    }

    /// Sorted.
    pub(super) fn of(&self, list: List) -> &[Atom] {
        &self.sets[self.number(list)]
    }
}
