//! What a property asks of a node of one type and of its neighbours.

use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;
use treeshape_tree::Budget;
use treeshape_tree::raw::Map;

use super::formula::{Atom, Formula, Formulas};
use super::terms::{Direction, Facet, Property, PropertyTerm, Terms, Walk, WalkTerm, grow};
use crate::document::NodeKind;
use crate::model::grammar::{Grammar, NodeType};

/// If the formula holds, a walk goes on with another from the neighbour in a direction. At
/// [`Direction::Here`], it selects the node itself.
pub(crate) type Branch = (Formula, Direction, Walk);

/// Properties over one grammar.
pub(crate) struct Logic<'a> {
    pub(crate) grammar: Rc<Grammar>,
    pub(crate) terms: Terms,
    pub(crate) formulas: Formulas<'a>,
    /// Whether the text below an element is compared with short literals piece by piece.
    pub(crate) spells: bool,
    /// Whether that would have made a difference.
    pub(crate) could_spell: bool,
    unfolded: Map<(Property, NodeType), Formula>,
    branches: Map<(Walk, NodeType), Rc<[Branch]>>,
    demands: Map<(Formula, NodeType), Formula>,
}

impl<'a> Logic<'a> {
    pub(crate) fn new(grammar: Grammar, budget: &'a Budget) -> Self {
        let (terms, unfolded, branches, demands) = Default::default();
        let (grammar, formulas) = (Rc::new(grammar), Formulas::new(budget));
        Self {
            grammar,
            terms,
            formulas,
            spells: false,
            could_spell: false,
            unfolded,
            branches,
            demands,
        }
    }

    /// The string of a node that its type fixes.
    pub(crate) fn fixed(&self, facet: Facet, node: NodeType) -> Option<Arc<str>> {
        let node = self.grammar.describe(node);
        Some(match (facet, &node.name) {
            (Facet::Text, _) => return None,
            (Facet::Name | Facet::LocalName, _) if node.is(NodeKind::Instruction) => return None,
            (_, None) => "".into(),
            (Facet::Name, Some(name)) => name.to_string().into(),
            (Facet::LocalName, Some(name)) => (&*name.local).into(),
            (Facet::Namespace, Some(name)) => (&*name.namespace).into(),
        })
    }

    /// Whether the nodes of a type have a property, if their kind and name settle that.
    pub(crate) fn glance(&self, property: Property, node: NodeType) -> Option<bool> {
        let description = self.grammar.describe(node);
        match self.terms.of_property(property) {
            PropertyTerm::All(parts) => {
                let mut all = Some(true);
                for &part in parts.iter() {
                    match grow(|| self.glance(part, node)) {
                        Some(false) => return Some(false),
                        known => all = all.and(known),
                    }
                }
                all
            }
            PropertyTerm::Not(inner) => self.glance(*inner, node).map(|it| !it),
            PropertyTerm::Kind(kind) => Some(description.is(*kind)),
            PropertyTerm::Named(namespace, local) => Some(description.name.iter().any(|name| {
                local.iter().all(|it| **it == *name.local) && **namespace == *name.namespace
            })),
            PropertyTerm::OfType(types) => Some(types.binary_search(&node).is_ok()),
            PropertyTerm::Value(facet, test) => self.fixed(*facet, node).map(|it| test.holds(&it)),
            PropertyTerm::Hidden(_) | PropertyTerm::Spells(_) => None,
            PropertyTerm::Exists(walk) => match self.terms.of_walk(*walk) {
                WalkTerm::If(first, _) => self.glance(*first, node).filter(|holds| !holds),
                _ => None,
            },
        }
    }

    /// The formula that says whether a node of a type has a property.
    pub(crate) fn unfold(&mut self, property: Property, node: NodeType) -> Formula {
        if let Some(&known) = self.unfolded.get(&(property, node)) {
            return known;
        } else if let Some(plain) = self.glance(property, node) {
            return plain.into();
        }
        let formula = grow(|| match self.terms.of_property(property).clone() {
            PropertyTerm::All(parts) => parts.iter().rev().fold(Formula::TRUE, |all, &part| {
                let part = self.unfold(part, node);
                self.formulas.and(part, all)
            }),
            PropertyTerm::Not(inner) => {
                let inner = self.unfold(inner, node);
                self.formulas.not(inner)
            }
            PropertyTerm::Value(facet, test) => self.value(property, facet, &test, node),
            PropertyTerm::Spells(text) => self.spells(&text, node),
            PropertyTerm::Exists(walk) => {
                self.branches(walk, node).iter().fold(Formula::FALSE, |any, &(guard, to, next)| {
                    let there = self.terms.exists(next);
                    let there = self.neighbour(node, to, there);
                    let both = self.formulas.and(guard, there);
                    self.formulas.or(any, both)
                })
            }
            _ => self.formulas.atom(Atom(Direction::Here, property)),
        });
        self.unfolded.insert((property, node), formula);
        formula
    }

    /// What a [demand on a list](Formulas::on_list) asks of its first node.
    pub(crate) fn demand_on(&mut self, demand: Formula, node: NodeType) -> Formula {
        if demand.constant().is_some() {
            return demand;
        } else if let Some(&known) = self.demands.get(&(demand, node)) {
            return known;
        }
        let atoms = self.formulas.atoms(demand).into_iter();
        let unfolded = atoms.map(|atom| (atom, self.unfold(atom.1, node))).collect();
        let formula = self.formulas.substitute(demand, &unfolded);
        self.demands.insert((demand, node), formula);
        formula
    }

    /// Whether the empty list meets a demand.
    pub(crate) fn holds_at_end(&self, demand: Formula) -> bool {
        self.formulas.given(demand, |_| Some(false)) == Formula::TRUE
    }

    pub(super) fn neighbour(
        &mut self,
        node: NodeType,
        to: Direction,
        property: Property,
    ) -> Formula {
        if to == Direction::Here || property == Property::FALSE {
            return (property == Property::TRUE).into();
        }
        let parents = self.grammar.neighbours(node).parents.iter();
        if to == Direction::Parent
            && let Ok(Some(same)) = parents.map(|&it| self.glance(property, it)).all_equal_value()
        {
            return same.into();
        }
        self.formulas.atom(Atom(to, property))
    }

    /// How a walk goes on from a node of a type.
    pub(crate) fn branches(&mut self, walk: Walk, node: NodeType) -> Rc<[Branch]> {
        if let Some(known) = self.branches.get(&(walk, node)) {
            return known.clone();
        }
        let mut all = grow(|| self.list_branches(walk, node));
        all.retain(|&(guard, to, next)| {
            guard != Formula::FALSE && next != Walk::NOWHERE && self.may_have(node, to)
        });
        all.sort_unstable_by_key(|&(guard, to, _)| (to, guard));
        let same = all.chunk_by(|one, other| (one.0, one.1) == (other.0, other.1));
        let merged: Rc<[_]> = same
            .map(|it| (it[0].0, it[0].1, self.terms.either(it.iter().map(|it| it.2))))
            .collect();
        self.branches.insert((walk, node), merged.clone());
        merged
    }

    /// Whether a node of a type can have a neighbour in a direction.
    fn may_have(&self, node: NodeType, direction: Direction) -> bool {
        match direction {
            Direction::Here => true,
            Direction::Attributes => !self.grammar.moves(self.grammar.attributes(node)).is_empty(),
            Direction::Children => !self.grammar.moves(self.grammar.children(node)).is_empty(),
            Direction::Parent | Direction::Previous | Direction::Next => {
                node != self.grammar.root()
            }
        }
    }

    fn list_branches(&mut self, walk: Walk, node: NodeType) -> Vec<Branch> {
        let always = |to, next| (Formula::TRUE, to, next);
        match self.terms.of_walk(walk).clone() {
            WalkTerm::Here => vec![always(Direction::Here, walk)],
            WalkTerm::Either(walks) => {
                walks.iter().flat_map(|&it| self.branches(it, node).to_vec()).collect()
            }
            WalkTerm::If(property, next) => {
                let guard = self.unfold(property, node);
                self.guarded(guard, next, node)
            }
            WalkTerm::Step(to, next) => vec![always(to, next)],
            WalkTerm::Along(to, next) => {
                [&self.branches(next, node)[..], &[always(to, walk)]].concat()
            }
            WalkTerm::Below(next) => {
                let on = [always(Direction::Children, walk), always(Direction::Next, walk)];
                [&self.branches(next, node)[..], &on].concat()
            }
            WalkTerm::Root(next) if node == self.grammar.root() => {
                self.branches(next, node).to_vec()
            }
            WalkTerm::Root(_) => vec![always(Direction::Parent, walk)],
            WalkTerm::Ranked { walk, from_end, picks } => {
                let cases = self.disjoint_cases(walk, node).into_iter();
                cases.flat_map(|it| self.ranked_branches(it, from_end, &picks, node)).collect()
            }
        }
    }

    fn guarded(&mut self, guard: Formula, walk: Walk, node: NodeType) -> Vec<Branch> {
        if guard == Formula::FALSE {
            return Vec::new();
        }
        let branches = self.branches(walk, node);
        branches.iter().map(|&(own, to, next)| (self.formulas.and(guard, own), to, next)).collect()
    }

    /// The branches of a walk as cases that exclude each other, each with one walk for a direction.
    fn disjoint_cases(&mut self, walk: Walk, node: NodeType) -> Vec<Case> {
        let mut cases: Vec<Case> = vec![(Formula::TRUE, Vec::new())];
        for &(guard, to, next) in self.branches(walk, node).iter() {
            for (formula, parts) in std::mem::take(&mut cases) {
                let mut more = parts.clone();
                match more.last_mut().filter(|last| last.0 == to) {
                    Some(last) => last.1 = self.terms.either([last.1, next]),
                    None => more.push((to, next)),
                }
                let halves = self.formulas.parts(formula, guard).into_iter().zip([parts, more]);
                cases.extend(halves.filter(|case| case.0 != Formula::FALSE));
            }
        }
        cases
    }

    /// Each part of a case gets the picks that the parts before it have left over.
    fn ranked_branches(
        &mut self,
        (guard, mut parts): Case,
        from_end: bool,
        picks: &[Walk],
        node: NodeType,
    ) -> Vec<Branch> {
        parts.sort_by_key(|part| part.0 != Direction::Here);
        if from_end {
            parts.reverse();
        }
        let (last, mut found) = (picks.len() - 1, Vec::new());
        // For each number of nodes met so far, the formula that says so.
        let mut met = vec![Formula::FALSE; picks.len()];
        met[0] = guard;
        for (at, &(to, walk)) in parts.iter().enumerate() {
            let before = std::mem::replace(&mut met, vec![Formula::FALSE; picks.len()]);
            for (count, mut guard) in
                before.into_iter().enumerate().filter(|it| it.1 != Formula::FALSE)
            {
                match to {
                    Direction::Here => found.extend(self.guarded(guard, picks[count], node)),
                    _ => {
                        found.push((guard, to, self.terms.ranked(walk, from_end, &picks[count..])))
                    }
                }
                for total in (count..last).filter(|_| at + 1 < parts.len()) {
                    let more = self.terms.at_least(walk, total - count + 1);
                    let more = self.neighbour(node, to, more);
                    let [exactly, above] = self.formulas.parts(guard, more);
                    (met[total], guard) = (self.formulas.or(met[total], exactly), above);
                }
                met[last] = self.formulas.or(met[last], guard);
            }
        }
        found
    }
}

/// A condition, and the walks by which a walk goes on under it, sorted by direction.
type Case = (Formula, Vec<(Direction, Walk)>);
