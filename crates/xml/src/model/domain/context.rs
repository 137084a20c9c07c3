//! What the nodes of each list may need to know about their parent and the sibling before them.
//!
//! A formula needs its atoms that look up or back. Those are settled at the neighbour, whose formulas
//! for them may need more, and so may the formulas for the demands that it passes on.

use treeshape_tree::Limit;
use treeshape_tree::raw::{ListInterner, Set};

use crate::model::grammar::{List, NodeType};
use crate::model::logic::{Atom, Direction, Formula, Logic, Property};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Fact {
    /// The formula may be evaluated at a node of the type.
    Evaluated(NodeType, Formula),
    /// The property may be asked of the first node of the list.
    Asked(List, Property),
    NodeNeeds(NodeType, Atom),
    ListNeeds(List, Atom),
}

pub(super) struct Needs {
    sets: ListInterner<Atom>,
    of_list: Vec<usize>,
}

impl Needs {
    /// The needs that arise from evaluating some formulas.
    pub(super) fn new(
        logic: &mut Logic<'_>,
        formulas: Vec<(NodeType, Formula)>,
    ) -> Result<Self, Limit> {
        let grammar = logic.grammar.clone();
        let mut before = vec![(Set::default(), Set::default()); grammar.lists().len()];
        for (list, &(node, next)) in
            grammar.lists().flat_map(|it| grammar.moves(it).iter().map(move |to| (it, to)))
        {
            before[next.index()].0.insert(list);
            before[next.index()].1.insert(node);
        }
        let mut todo: Vec<_> = formulas.into_iter().map(|it| Fact::Evaluated(it.0, it.1)).collect();
        let (mut seen, mut needed) = (Set::default(), vec![Vec::new(); grammar.lists().len()]);
        while let Some(fact) = todo.pop() {
            logic.formulas.check()?;
            if matches!(fact, Fact::Evaluated(_, it) if it.constant().is_some())
                || !seen.insert(fact)
            {
                continue;
            }
            let mut at = |node, property| Fact::Evaluated(node, logic.unfold(property, node));
            match fact {
                Fact::Asked(list, property) => {
                    todo.extend(grammar.moves(list).iter().map(|it| at(it.0, property)))
                }
                Fact::NodeNeeds(node, atom) => {
                    let neighbours = grammar.neighbours(node);
                    let parents = neighbours.parents.iter().filter(|_| atom.0 == Direction::Parent);
                    todo.extend(parents.map(|&parent| at(parent, atom.1)));
                    todo.extend(neighbours.starts.iter().map(|&list| Fact::ListNeeds(list, atom)));
                }
                Fact::ListNeeds(list, atom) => {
                    needed[list.index()].push(atom);
                    let (lists, nodes) = &before[list.index()];
                    match atom.0 {
                        Direction::Parent => {
                            todo.extend(lists.iter().map(|&it| Fact::ListNeeds(it, atom)))
                        }
                        _ => todo.extend(nodes.iter().map(|&node| at(node, atom.1))),
                    }
                }
                Fact::Evaluated(node, formula) => {
                    for atom @ Atom(direction, property) in logic.formulas.atoms(formula) {
                        let lists = match direction {
                            Direction::Attributes => &[grammar.attributes(node)],
                            Direction::Children => &[grammar.children(node)],
                            Direction::Next => &grammar.neighbours(node).follows[..],
                            _ => &[],
                        };
                        todo.extend(lists.iter().map(|&list| Fact::Asked(list, property)));
                        todo.extend(
                            (direction < Direction::Here).then_some(Fact::NodeNeeds(node, atom)),
                        );
                    }
                }
            }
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
