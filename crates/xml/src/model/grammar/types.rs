//! The tables of a grammar.

use std::sync::Arc;

use itertools::Itertools;
use treeshape_tree::{Budget, Limit};

use super::namespaces::Namespaces;
use crate::document::{Name, NodeKind};
use crate::dtd::Values;
use crate::model::strings::Strings;

treeshape_tree::id! {
    /// The number of a [`Description`].
    pub(crate) struct NodeType
}

treeshape_tree::id! {
    /// A set of sequences of siblings.
    pub(crate) struct List
}

/// Node types, sorted.
pub(crate) type TypeSet = Arc<[NodeType]>;

/// What the nodes of a type have in common.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Description {
    /// `None` stands in the place of an attribute that is left out, and is no node.
    pub(crate) kind: Option<NodeKind>,
    /// Of an element or attribute.
    pub(crate) name: Option<Name>,
    /// The text of a leaf, the target of a processing instruction, or the text below an element if
    /// some of it is no white space.
    pub(crate) values: Strings,
    /// The type with which an attribute is declared, if it is an ID or refers to one.
    pub(crate) identity: Option<Values>,
    /// Of an element.
    pub(crate) namespaces: Namespaces,
}

impl Description {
    pub(super) fn new(kind: impl Into<Option<NodeKind>>, values: Strings) -> Self {
        let namespaces = Namespaces::default();
        Self { kind: kind.into(), name: None, values, identity: None, namespaces }
    }

    pub(crate) fn is(&self, kind: NodeKind) -> bool {
        self.kind == Some(kind)
    }

    /// Whether such nodes have lists of attributes and of children.
    pub(crate) fn has_lists(&self) -> bool {
        self.is(NodeKind::Element) || self.is(NodeKind::Root)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Sequences {
    pub(crate) may_end: bool,
    /// What may come first, each with the list after it.
    pub(crate) moves: Vec<(NodeType, List)>,
}

/// Where the nodes of a type can stand.
#[derive(Clone, Debug, Default)]
pub(crate) struct Neighbours {
    pub(crate) parents: Vec<NodeType>,
    /// The lists that can start with one.
    pub(crate) starts: Vec<List>,
    /// The lists that can follow one.
    pub(crate) follows: Vec<List>,
}

#[derive(Debug)]
pub(crate) struct Grammar {
    pub(super) types: Vec<Description>,
    /// For each type, the lists of its attributes and of its children.
    pub(super) below: Vec<[List; 2]>,
    pub(super) lists: Vec<Sequences>,
    pub(super) neighbours: Vec<Neighbours>,
}

impl Grammar {
    /// The type of the document node.
    pub(crate) fn root(&self) -> NodeType {
        NodeType::new(0)
    }

    /// The list without nodes.
    pub(crate) fn nothing(&self) -> List {
        List::new(0)
    }

    /// One document.
    pub(crate) fn document(&self) -> List {
        List::new(1)
    }

    /// Any number of documents.
    pub(crate) fn documents(&self) -> List {
        List::new(2)
    }

    pub(crate) fn types(&self) -> impl ExactSizeIterator<Item = NodeType> + use<> {
        (0..self.types.len()).map(NodeType::new)
    }

    pub(crate) fn lists(&self) -> impl ExactSizeIterator<Item = List> + use<> {
        (0..self.lists.len()).map(List::new)
    }

    pub(crate) fn describe(&self, node: NodeType) -> &Description {
        &self.types[node.index()]
    }

    pub(crate) fn attributes(&self, node: NodeType) -> List {
        self.below[node.index()][0]
    }

    pub(crate) fn children(&self, node: NodeType) -> List {
        self.below[node.index()][1]
    }

    pub(crate) fn moves(&self, list: List) -> &[(NodeType, List)] {
        &self.lists[list.index()].moves
    }

    pub(crate) fn may_end(&self, list: List) -> bool {
        self.lists[list.index()].may_end
    }

    pub(crate) fn neighbours(&self, node: NodeType) -> &Neighbours {
        &self.neighbours[node.index()]
    }

    /// The types that occur anywhere in some lists.
    pub(crate) fn members(&self, lists: impl IntoIterator<Item = List>) -> Vec<NodeType> {
        let (mut todo, mut found) = (lists.into_iter().collect_vec(), Vec::new());
        let mut seen = treeshape_tree::raw::Set::default();
        while let Some(list) = todo.pop() {
            if seen.insert(list) {
                found.extend(self.moves(list).iter().map(|it| it.0));
                todo.extend(self.moves(list).iter().map(|it| it.1).dedup());
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    /// Drops the moves that no finite document takes, and works out the neighbours.
    pub(super) fn trim(&mut self, budget: &Budget) -> Result<(), Limit> {
        let mut is_live: Vec<bool> = self.lists.iter().map(|list| list.may_end).collect();
        let takes = |is_live: &[bool], &(node, next): &(NodeType, List)| {
            self.below[node.index()].iter().chain([&next]).all(|list| is_live[list.index()])
        };
        let mut is_growing = true;
        while std::mem::take(&mut is_growing) {
            // Lists are numbered from the root, so most are settled in one pass from the end.
            for (at, list) in self.lists.iter().enumerate().rev() {
                budget.check()?;
                if !is_live[at] && list.moves.iter().any(|it| takes(&is_live, it)) {
                    (is_live[at], is_growing) = (true, true);
                }
            }
        }
        self.lists.iter_mut().for_each(|list| list.moves.retain(|it| takes(&is_live, it)));
        self.find_neighbours(budget)
    }

    fn find_neighbours(&mut self, budget: &Budget) -> Result<(), Limit> {
        let mut all = vec![Neighbours::default(); self.types.len()];
        for list in self.lists() {
            for &(node, next) in self.moves(list) {
                all[node.index()].starts.push(list);
                all[node.index()].follows.push(next);
            }
        }
        let mut members = treeshape_tree::raw::Map::default();
        for (parent, lists) in self.types().zip(&self.below) {
            budget.check()?;
            for &list in lists {
                let children = members.entry(list).or_insert_with(|| self.members([list]));
                children.iter().for_each(|child| all[child.index()].parents.push(parent));
            }
        }
        for neighbours in &mut all {
            neighbours.starts.dedup();
            neighbours.follows.sort_unstable();
            neighbours.follows.dedup();
        }
        self.neighbours = all;
        Ok(())
    }
}
