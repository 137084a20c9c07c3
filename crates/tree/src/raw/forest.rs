//! Hash-consed terms.
//!
//! Equal terms of one forest are the same [`Node`], and children have smaller numbers than their
//! parents, so a loop over the numbers is a bottom-up pass. Each node remembers the first parent
//! of which it is the newest child. Only the other parents go into the hash table, which keeps the
//! table small, and the cache warm, while a large tree without repeats is built.

use std::hash::Hash;

use hashbrown::HashTable;

use super::{Few, Lists, Map, Set, hash};

crate::id! {
    /// A term in a [`Forest`].
    pub struct Node
}

/// An arena of terms with labels of type `L`, in which equal terms are stored once.
#[derive(Clone, Debug)]
pub struct Forest<L> {
    labels: Vec<L>,
    children: Lists<Node>,
    /// Node 0 is nobody's parent, so it stands for "none yet".
    first_parent: Vec<Node>,
    table: HashTable<Node>,
}

impl<L> Default for Forest<L> {
    fn default() -> Self {
        let (labels, first_parent) = (Vec::new(), Vec::new());
        Self { labels, children: Lists::default(), first_parent, table: HashTable::new() }
    }
}

impl<L: Copy + Eq + Hash> Forest<L> {
    /// The term with this label and these children.
    #[inline]
    pub fn add(&mut self, label: L, below: &[Node]) -> Node {
        let Self { labels, children, first_parent, table } = self;
        let next = Node::new(labels.len());
        let parts = |node: &Node| (labels[node.index()], &children[node.index()]);
        let first = below.iter().max().map(|newest| &mut first_parent[newest.index()]);
        let found = match first {
            Some(first) if first.index() == 0 => {
                *first = next;
                next
            }
            Some(first) if parts(first) == (label, below) => *first,
            _ => {
                let same = |node: &Node| parts(node) == (label, below);
                *table.entry(hash((label, below)), same, |n| hash(parts(n))).or_insert(next).get()
            }
        };
        if found == next {
            labels.push(label);
            children.push(below.iter().copied());
            first_parent.push(Node(0));
        }
        found
    }

    /// The term with this label and no children.
    #[inline]
    pub fn leaf(&mut self, label: L) -> Node {
        self.add(label, &[])
    }

    /// The label at the root of a term.
    #[inline]
    pub fn label(&self, node: Node) -> L {
        self.labels[node.index()]
    }

    /// The children of a term.
    #[inline]
    pub fn children(&self, node: Node) -> &[Node] {
        &self.children[node.index()]
    }

    /// The number of distinct terms.
    #[inline]
    pub fn len(&self) -> usize {
        self.labels.len()
    }

    /// Whether there is no term.
    pub fn is_empty(&self) -> bool {
        self.labels.is_empty()
    }

    /// All terms, children first.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = Node> + DoubleEndedIterator + use<L> {
        (0..self.len()).map(Node::new)
    }

    /// The distinct subterms of `roots`, in pre-order of their first occurrences.
    pub fn subterms(&self, roots: &[Node]) -> Vec<Node> {
        /// Up to this many, searching the list beats hashing.
        const SCANNED: usize = 24;
        let (mut found, mut later) = (Vec::new(), Set::default());
        let mut todo: Few<Node> = roots.iter().rev().copied().collect();
        while let Some(node) = todo.pop() {
            let early = &found[..found.len().min(SCANNED)];
            if !early.contains(&node) && (found.len() < SCANNED || later.insert(node)) {
                found.push(node);
                todo.extend(self.children(node).iter().rev().copied());
            }
        }
        found
    }

    /// Computes a value for a term from its label and its children's values, once per distinct
    /// subterm that `memo` does not hold yet.
    pub fn fold<T: Clone>(
        &self,
        root: Node,
        memo: &mut Map<Node, T>,
        mut combine: impl FnMut(L, &[T]) -> T,
    ) -> T {
        Self::climb(&mut &*self, root, memo, |_, label, values| combine(label, values))
    }

    /// Like [`fold`](Self::fold), for values that are built in this same forest.
    pub fn rewrite<T: Clone>(
        mut self: &mut Self,
        root: Node,
        memo: &mut Map<Node, T>,
        mut combine: impl FnMut(&mut Self, L, &[T]) -> T,
    ) -> T {
        Self::climb(&mut self, root, memo, |forest, label, values| combine(forest, label, values))
    }

    /// Copies a term of another forest into this one, changing its labels.
    pub fn import<K: Copy + Eq + Hash>(
        &mut self,
        from: &Forest<K>,
        root: Node,
        memo: &mut Map<Node, Node>,
        mut relabel: impl FnMut(K) -> L,
    ) -> Node {
        from.fold(root, memo, |label, children| self.add(relabel(label), children))
    }

    fn climb<F: std::ops::Deref<Target = Self>, T: Clone>(
        forest: &mut F,
        root: Node,
        memo: &mut Map<Node, T>,
        mut combine: impl FnMut(&mut F, L, &[T]) -> T,
    ) -> T {
        let mut todo = smallvec::SmallVec::<[(Node, bool); 16]>::from_slice(&[(root, false)]);
        let mut values = smallvec::SmallVec::<[T; 8]>::new();
        while let Some((node, expanded)) = todo.pop() {
            if expanded {
                let (label, start) =
                    (forest.label(node), values.len() - forest.children(node).len());
                let value = combine(forest, label, &values[start..]);
                values.truncate(start);
                memo.insert(node, value.clone());
                values.push(value);
            } else if let Some(value) = memo.get(&node) {
                values.push(value.clone());
            } else {
                todo.push((node, true));
                todo.extend(forest.children(node).iter().rev().map(|&child| (child, false)));
            }
        }
        values.swap_remove(0)
    }
}
