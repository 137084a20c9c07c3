//! Whether a formula can hold in a valid document, as far as a node and what follows it can tell.
//!
//! A list with a demand is a state of a top-down automaton. The search raises such states breadth
//! first, and stops as soon as the first is known to have a tree.

use std::rc::Rc;

use treeshape_tree::Limit;
use treeshape_tree::raw::{Interner, Map};

use super::formula::Formula;
use super::terms::Direction;
use super::unfold::Logic;
use super::values::Example;
use crate::model::grammar::{List, NodeType};

/// One way for a node to meet a formula: its value, and the demands on its lists.
#[derive(Clone, Debug)]
pub(crate) struct Way {
    pub(crate) example: Example,
    pub(crate) attributes: Formula,
    pub(crate) children: Formula,
    pub(crate) next: Formula,
}

type Goal = (List, Formula);

/// What has been found possible or impossible.
#[derive(Default)]
pub(crate) struct Possible {
    ways: Map<(Formula, NodeType), Rc<[Way]>>,
    lists: Map<Goal, bool>,
    nodes: Map<(Formula, NodeType), bool>,
}

impl Possible {
    /// The ways for a node to meet a formula, whatever lies above and before it.
    pub(crate) fn ways(
        &mut self,
        logic: &mut Logic<'_>,
        formula: Formula,
        node: NodeType,
    ) -> Rc<[Way]> {
        let ways = self.ways.entry((formula, node)).or_insert_with(|| {
            let anywhere = logic.formulas.cut(formula, Direction::Previous).into_iter();
            let formula = anywhere.fold(Formula::FALSE, |any, it| logic.formulas.or(any, it.1));
            let mut ways = Vec::new();
            for (own, rest) in logic.formulas.cut(formula, Direction::Here) {
                let Some(example) = logic.example(own, node) else { continue };
                for (attributes, rest) in logic.formulas.cut(rest, Direction::Attributes) {
                    for (children, next) in logic.formulas.cut(rest, Direction::Children) {
                        let [attributes, children] =
                            [attributes, children].map(|it| logic.formulas.on_list(it));
                        ways.push(Way { example: example.clone(), attributes, children, next });
                    }
                }
            }
            ways.into()
        });
        ways.clone()
    }

    /// Whether some node of a type may meet a formula.
    pub(crate) fn node(
        &mut self,
        logic: &mut Logic<'_>,
        formula: Formula,
        node: NodeType,
    ) -> Result<bool, Limit> {
        if let Some(known) =
            formula.constant().or_else(|| self.nodes.get(&(formula, node)).copied())
        {
            return Ok(known);
        }
        let (grammar, mut found) = (logic.grammar.clone(), false);
        for way in self.ways(logic, formula, node).iter() {
            if !found && self.below(logic, way, node)? {
                for &next in &grammar.neighbours(node).follows {
                    found = found || self.list(logic, next, way.next)?;
                }
            }
        }
        logic.formulas.check()?;
        self.nodes.insert((formula, node), found);
        Ok(found)
    }

    /// Whether the attributes and children of a node may meet what a way demands of them.
    pub(crate) fn below(
        &mut self,
        logic: &mut Logic<'_>,
        way: &Way,
        node: NodeType,
    ) -> Result<bool, Limit> {
        Ok(self.list(logic, logic.grammar.attributes(node), way.attributes)?
            && self.list(logic, logic.grammar.children(node), way.children)?)
    }

    fn known(&self, goal: Goal) -> Option<bool> {
        goal.1.constant().or_else(|| self.lists.get(&goal).copied())
    }

    /// Whether some sequence of a list may meet a demand.
    pub(crate) fn list(
        &mut self,
        logic: &mut Logic<'_>,
        list: List,
        demand: Formula,
    ) -> Result<bool, Limit> {
        let (root, grammar) = ((list, demand), logic.grammar.clone());
        if let Some(known) = self.known(root) {
            return Ok(known);
        }
        let (mut search, mut at) = (Search::default(), 0);
        search.goals.intern(root);
        while let Some(&goal @ (list, demand)) = search.goals.values().get(at) {
            logic.formulas.check()?;
            if grammar.may_end(list) && logic.holds_at_end(demand) {
                search.add(goal, &[], &mut self.lists);
            }
            for &(node, next) in grammar.moves(list) {
                if self.known(goal).is_some() {
                    break;
                }
                let formula = logic.demand_on(demand, node);
                for way in self.ways(logic, formula, node).iter() {
                    let lists = [grammar.attributes(node), grammar.children(node), next];
                    let parts = lists.into_iter().zip([way.attributes, way.children, way.next]);
                    if parts.clone().all(|part| self.known(part) != Some(false)) {
                        let open: Vec<_> =
                            parts.filter(|&part| self.known(part).is_none()).collect();
                        search.add(goal, &open, &mut self.lists);
                    }
                }
            }
            if self.known(root).is_some() {
                return Ok(true);
            }
            at += 1;
        }
        search.goals.values().iter().for_each(|&goal| _ = self.lists.entry(goal).or_insert(false));
        Ok(false)
    }
}

/// Goals, and clauses that each prove one from some others.
#[derive(Default)]
struct Search {
    goals: Interner<Goal>,
    /// The goal of each clause, and how many of its parts are not yet proved.
    clauses: Vec<(Goal, usize)>,
    waiting: Map<Goal, Vec<usize>>,
}

impl Search {
    fn add(&mut self, goal: Goal, parts: &[Goal], proved: &mut Map<Goal, bool>) {
        for &part in parts {
            self.goals.intern(part);
            self.waiting.entry(part).or_default().push(self.clauses.len());
        }
        self.clauses.push((goal, parts.len()));
        let mut todo = Vec::from_iter(parts.is_empty().then_some(goal));
        while let Some(goal) = todo.pop() {
            proved.insert(goal, true);
            for clause in self.waiting.remove(&goal).unwrap_or_default() {
                let (head, missing) = &mut self.clauses[clause];
                *missing -= 1;
                todo.extend((*missing == 0).then_some(*head));
            }
        }
    }
}
