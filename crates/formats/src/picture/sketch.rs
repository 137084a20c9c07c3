//! Which nodes of a tree are drawn, and where.
//!
//! Places are in character cells. Siblings are pushed together until their outlines touch, and a
//! parent stands midway over its children (Reingold and Tilford, 1981). The cost is nodes × height.

use std::collections::VecDeque;

use treeshape_tree::Tree;
use treeshape_tree::raw::Node;
use unicode_width::UnicodeWidthStr;

use crate::page::visible;

/// Longer labels are cut.
const MOST_LETTERS: usize = 24;
/// An excerpt shows this many nodes above the marked one, and this many children of a node.
const ABOVE: usize = 5;
const ABREAST: usize = 5;
/// The top of a tree has at most this many nodes and levels.
const MOST_AT_TOP: usize = 200;
const MOST_LEVELS: usize = 40;

/// What a node has to do with the marked path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Aside,
    OnPath,
    Marked,
    /// It stands for nodes that are left out.
    Gap,
}

#[derive(Debug)]
pub(super) struct Spot {
    pub(super) label: String,
    pub(super) role: Role,
    pub(super) children: Vec<usize>,
    pub(super) depth: usize,
    /// The middle of the label. It is only known after [`Sketch::arrange`].
    pub(super) column: isize,
}

impl Spot {
    /// The first column of the label, and the one after its last.
    pub(super) fn extent(&self) -> (isize, isize) {
        let width = self.label.width().max(1) as isize;
        let left = self.column - (width - 1) / 2;
        (left, left + width)
    }
}

/// The nodes to draw, parents first. Those of a [whole](Self::whole) tree are in pre-order.
#[derive(Debug, Default)]
pub(super) struct Sketch {
    pub(super) spots: Vec<Spot>,
}

impl Sketch {
    /// All of a small tree. Without a path, nothing is marked.
    pub(super) fn whole(tree: &Tree, path: Option<&[usize]>) -> Self {
        let mut sketch = Self::default();
        sketch.add_tree(tree, None, path, usize::MAX);
        sketch
    }

    /// As much of a tree as fits, level by level.
    pub(super) fn top(tree: &Tree) -> Self {
        let (mut sketch, mut room) = (Self::default(), MOST_AT_TOP - 1);
        let root = sketch.add(None, label(tree, tree.root()), Role::Aside);
        let mut todo = VecDeque::from([(root, tree.root())]);
        while let Some((spot, node)) = todo.pop_front() {
            let children = tree.forest().children(node);
            let is_last = sketch.spots[spot].depth + 1 == MOST_LEVELS;
            let shown = if is_last { 0 } else { children.len().min(room) };
            room -= shown;
            for &child in &children[..shown] {
                todo.push_back((sketch.add(Some(spot), label(tree, child), Role::Aside), child));
            }
            if shown < children.len() {
                sketch.add(Some(spot), "…".to_owned(), Role::Gap);
            }
        }
        sketch
    }

    /// The surroundings of the node at a path.
    pub(super) fn excerpt(tree: &Tree, path: &[usize]) -> Self {
        let mut sketch = Self::default();
        let (skipped, shown) = path.split_at(path.len().saturating_sub(ABOVE));
        let above = (!skipped.is_empty())
            .then(|| sketch.add(None, format!("… {} levels", skipped.len()), Role::Gap));
        sketch.add_tree(
            &tree.subtree(skipped).unwrap_or(tree.clone()),
            above,
            Some(shown),
            ABREAST,
        );
        sketch
    }

    fn add(&mut self, parent: Option<usize>, label: String, role: Role) -> usize {
        let spot = self.spots.len();
        let depth = parent.map_or(0, |parent| {
            self.spots[parent].children.push(spot);
            self.spots[parent].depth + 1
        });
        self.spots.push(Spot { label, role, children: Vec::new(), depth, column: 0 });
        spot
    }

    /// Adds a tree. If `abreast` limits the children of a node, subtrees off the path are cut too.
    fn add_tree(
        &mut self,
        tree: &Tree,
        above: Option<usize>,
        path: Option<&[usize]>,
        abreast: usize,
    ) {
        let mut todo = vec![(above, Some(tree.root()), path)];
        while let Some((parent, node, path)) = todo.pop() {
            let Some(node) = node else {
                self.add(parent, "…".to_owned(), Role::Gap);
                continue;
            };
            let role = path.map_or(Role::Aside, |rest| match rest {
                [] => Role::Marked,
                _ => Role::OnPath,
            });
            let spot = Some(self.add(parent, label(tree, node), role));
            let children = tree.forest().children(node);
            let next = path.and_then(<[usize]>::split_first);
            let shown = if role == Role::Aside && abreast != usize::MAX { 0 } else { abreast };
            let start = next.map_or(0, |(child, _)| child.saturating_sub(1 + shown / 2));
            let start = start.min(children.len().saturating_sub(shown));
            let end = children.len().min(start.saturating_add(shown));
            todo.extend((end < children.len()).then_some((spot, None, None)));
            todo.extend((start..end).rev().map(|at| {
                let below = next.filter(|&(&child, _)| child == at + 1).map(|(_, rest)| rest);
                (spot, Some(children[at]), below)
            }));
            todo.extend((start > 0).then_some((spot, None, None)));
        }
    }

    /// Gives each node its column, from 0 on, with `gap` cells between labels. Returns the width.
    pub(super) fn arrange(&mut self, gap: isize) -> isize {
        // For each subtree, its extent on each level, seen from its root.
        let mut outlines: Vec<Vec<(isize, isize)>> = vec![Vec::new(); self.spots.len()];
        let mut offsets = vec![0; self.spots.len()];
        for (at, spot) in self.spots.iter().enumerate().rev() {
            let mut row: Vec<(isize, isize)> = Vec::new();
            for &child in &spot.children {
                let outline = std::mem::take(&mut outlines[child]);
                let room = row.iter().zip(&outline).map(|(left, right)| left.1 + gap - right.0);
                // An even distance leaves a cell in the middle for the parent.
                offsets[child] = room.max().map_or(0, |offset| offset + offset % 2);
                for (level, (left, right)) in outline.into_iter().enumerate() {
                    match row.get_mut(level) {
                        Some(extent) => extent.1 = right + offsets[child],
                        None => row.push((left + offsets[child], right + offsets[child])),
                    }
                }
            }
            let middle = spot.children.last().map_or(0, |&last| offsets[last] / 2);
            spot.children.iter().for_each(|&child| offsets[child] -= middle);
            let below = row.into_iter().map(|(left, right)| (left - middle, right - middle));
            outlines[at] = [spot.extent()].into_iter().chain(below).collect();
        }
        self.spots[0].column = -outlines[0].iter().map(|extent| extent.0).min().unwrap_or(0);
        for at in 0..self.spots.len() {
            for child in self.spots[at].children.clone() {
                self.spots[child].column = self.spots[at].column + offsets[child];
            }
        }
        self.spots.iter().map(|spot| spot.extent().1).max().unwrap_or(0)
    }

    pub(super) fn levels(&self) -> usize {
        self.spots.iter().map(|spot| spot.depth + 1).max().unwrap_or(0)
    }
}

fn label(tree: &Tree, node: Node) -> String {
    let mut name = visible(tree.alphabet().name(tree.forest().label(node)));
    if let Some((cut, _)) = name.char_indices().nth(MOST_LETTERS) {
        name.replace_range(cut.., "…");
    }
    name
}
