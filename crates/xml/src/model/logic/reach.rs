//! What can be said of the nodes of a walk without following it: their types, their strings, and a
//! property that all of them have.

use itertools::Itertools;
use treeshape_tree::raw::Set;

use super::terms::{Direction, Facet, Property, Walk, WalkTerm, grow};
use super::unfold::Logic;
use crate::document::NodeKind;
use crate::model::grammar::{NodeType, TypeSet};
use crate::model::strings::Strings;

impl Logic<'_> {
    /// The types that a walk can reach from nodes of some types.
    pub(crate) fn targets(&mut self, from: &[NodeType], walk: Walk) -> TypeSet {
        let grammar = self.grammar.clone();
        // Each node comes with the list after it, if that is known.
        let mut todo = from.iter().map(|&node| (node, walk, None)).collect_vec();
        let (mut seen, mut entered, mut found) = (Set::default(), Set::default(), Vec::new());
        while let Some((node, walk, after)) = todo.pop() {
            for &(_, to, mut next) in self.branches(walk, node).iter() {
                let neighbours = grammar.neighbours(node);
                let (lists, nodes) = match to {
                    Direction::Here => {
                        found.push(node);
                        continue;
                    }
                    Direction::Attributes => (vec![grammar.attributes(node)], Vec::new()),
                    Direction::Children => (vec![grammar.children(node)], Vec::new()),
                    Direction::Next => (
                        after.map_or_else(|| neighbours.follows.clone(), |it| vec![it]),
                        Vec::new(),
                    ),
                    Direction::Parent => (Vec::new(), neighbours.parents.clone()),
                    Direction::Previous => {
                        next = self.at_each_sibling(next);
                        (
                            Vec::new(),
                            grammar
                                .members(neighbours.parents.iter().map(|&it| grammar.children(it))),
                        )
                    }
                };
                for list in lists.into_iter().filter(|&list| entered.insert((list, next))) {
                    todo.extend(grammar.moves(list).iter().map(|it| (it.0, next, Some(it.1))));
                }
                todo.extend(
                    nodes.into_iter().map(|node| (node, next, None)).filter(|&it| seen.insert(it)),
                );
            }
        }
        found.into_iter().sorted_unstable().dedup().collect()
    }

    /// What a walk along the earlier siblings may do at each of them.
    fn at_each_sibling(&mut self, walk: Walk) -> Walk {
        match self.terms.of_walk(walk).clone() {
            WalkTerm::Along(Direction::Previous, next) => next,
            WalkTerm::Ranked { walk, picks, .. } => {
                let (each, picks) =
                    (self.at_each_sibling(walk), self.terms.either(picks.iter().copied()));
                self.terms.then(each, picks)
            }
            _ => walk,
        }
    }

    /// A set that holds a string of every node of some types.
    pub(crate) fn strings_of(&self, facet: Facet, types: &[NodeType]) -> Strings {
        types.iter().fold(Strings::default(), |all, &node| {
            let description = self.grammar.describe(node);
            let is_empty = || self.grammar.moves(self.grammar.children(node)).is_empty();
            all.union(&match self.fixed(facet, node) {
                Some(fixed) => Strings::one(&fixed),
                None if description.has_lists() && is_empty() => Strings::one(""),
                None if description.has_lists() => Strings::any(),
                None if description.is(NodeKind::Instruction) && facet == Facet::Text => {
                    Strings::any()
                }
                None => description.values.clone(),
            })
        })
    }

    /// A property of every node that a walk reaches from a node with the property `start`.
    pub(crate) fn ending(&mut self, start: Property, walk: Walk) -> Property {
        let (there, next) = match self.terms.of_walk(walk).clone() {
            WalkTerm::Here => return start,
            WalkTerm::Either(walks) => return self.any_ending(start, &walks),
            WalkTerm::Ranked { walk, picks, .. } => {
                let counted = grow(|| self.ending(start, walk));
                return self.any_ending(counted, &picks);
            }
            WalkTerm::If(property, next) => (self.terms.all([start, property]), next),
            WalkTerm::Root(next) => (self.terms.kind(NodeKind::Root), next),
            WalkTerm::Step(Direction::Attributes | Direction::Children, next) => {
                return self.ending_in_list(start, next);
            }
            WalkTerm::Step(_, next) | WalkTerm::Along(_, next) | WalkTerm::Below(next) => {
                (Property::TRUE, next)
            }
        };
        grow(|| self.ending(there, next))
    }

    /// Like [`ending`](Self::ending), for a walk from the first attribute or child of that node.
    fn ending_in_list(&mut self, parent: Property, walk: Walk) -> Property {
        let (there, next) = match *self.terms.of_walk(walk) {
            WalkTerm::Along(Direction::Next, next) => {
                (self.terms.at(Direction::Parent, parent), next)
            }
            WalkTerm::Below(next) => {
                let ancestors = self.terms.across(Direction::Parent, Direction::Parent, Walk::HERE);
                let ancestors = self.terms.filtered(ancestors, parent);
                (self.terms.exists(ancestors), next)
            }
            _ => (Property::TRUE, walk),
        };
        grow(|| self.ending(there, next))
    }

    fn any_ending(&mut self, start: Property, walks: &[Walk]) -> Property {
        let each = walks.iter().map(|&walk| grow(|| self.ending(start, walk))).collect_vec();
        self.terms.any(each)
    }
}
