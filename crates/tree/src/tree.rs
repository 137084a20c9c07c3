//! Trees with shared subtrees.
//!
//! A tree is a root in a hash-consed forest, so every operation costs the number of *distinct*
//! subtrees, and none recurses.

use std::sync::Arc;

use crate::raw::{Few, Forest, Node};
use crate::{Alphabet, Symbol};

/// The way from the root to a node: the children to take, counted from 1.
pub type Path = Vec<usize>;

/// A finite, ranked, ordered tree. Cloning it and taking a subtree are cheap.
///
/// ```
/// use treeshape_tree::Tree;
///
/// let tree: Tree = "f(a, g(b))".parse()?;
/// assert_eq!((tree.name(), tree.size(), tree.height()), ("f", 4, 2));
/// assert_eq!(tree.subtree(&[2]), Some("g(b)".parse()?));
/// assert_eq!(tree.shape().to_string(), "#(#, #(#))");
/// # Ok::<(), treeshape_tree::ParseError>(())
/// ```
#[derive(Clone)]
pub struct Tree {
    store: Arc<(Alphabet, Forest<Symbol>)>,
    root: Node,
}

impl Tree {
    /// The tree with this label and these children.
    pub fn new(name: &str, children: &[Tree]) -> Tree {
        let (mut alphabet, mut forest) = Default::default();
        let below: Few<Node> =
            children.iter().map(|child| child.copy_into(&mut alphabet, &mut forest)).collect();
        let root = forest.add(alphabet.add(name, below.len()), &below);
        Tree::from_parts(alphabet, forest, root)
    }

    /// The label of the root.
    pub fn name(&self) -> &str {
        self.alphabet().name(self.forest().label(self.root))
    }

    /// The subtrees below the root.
    pub fn children(&self) -> impl ExactSizeIterator<Item = Tree> + DoubleEndedIterator {
        self.forest().children(self.root).iter().map(|&child| self.at(child))
    }

    /// The number of nodes, or `u64::MAX` if there are more.
    pub fn size(&self) -> u64 {
        self.bottom_up(|_, below| below.iter().fold(1, |sum: u64, &size| sum.saturating_add(size)))
    }

    /// The number of edges on a longest path.
    pub fn height(&self) -> usize {
        self.bottom_up(|_, below: &[u32]| below.iter().max().map_or(0, |most| most + 1)) as usize
    }

    /// The subtree at a path, if the tree has that node.
    pub fn subtree(&self, path: &[usize]) -> Option<Tree> {
        self.walk(path)?.last().map(|&node| self.at(node))
    }

    /// This tree with another subtree at a path, if the tree has that node.
    pub fn replace(&self, path: &[usize], subtree: &Tree) -> Option<Tree> {
        let above = self.walk(path)?;
        let (mut alphabet, mut forest) = (*self.store).clone();
        let mut root = subtree.copy_into(&mut alphabet, &mut forest);
        for (&node, &child) in above.iter().zip(path).rev() {
            let mut children = Few::from_slice(forest.children(node));
            children[child - 1] = root;
            root = forest.add(forest.label(node), &children);
        }
        Some(Tree::from_parts(alphabet, forest, root))
    }

    /// This tree with every label replaced by `#`.
    pub fn shape(&self) -> Tree {
        let (shapes, shape_of) = self.alphabet().erased();
        let mut forest = Forest::default();
        let root = self.bottom_up(|symbol, below| forest.add(shape_of[symbol.index()], below));
        Tree::from_parts(shapes, forest, root)
    }

    /// The first node, in pre-order, at which the two trees have different numbers of children.
    /// There is none exactly if they have the same shape.
    pub fn shape_difference(&self, other: &Tree) -> Option<Path> {
        let mut shapes = Forest::default();
        let [mut left, mut right] =
            [self, other].map(|tree| tree.bottom_up(|_, below| shapes.add((), below)));
        let mut path = Path::new();
        while shapes.children(left).len() == shapes.children(right).len() {
            let pairs = shapes.children(left).iter().zip(shapes.children(right));
            let (child, pair) = (1..).zip(pairs).find(|(_, (left, right))| left != right)?;
            path.push(child);
            (left, right) = (*pair.0, *pair.1);
        }
        Some(path)
    }

    fn walk(&self, path: &[usize]) -> Option<Vec<Node>> {
        let mut nodes = vec![self.root];
        for (depth, child) in path.iter().enumerate() {
            nodes.push(*self.forest().children(nodes[depth]).get(child.checked_sub(1)?)?);
        }
        Some(nodes)
    }
}

/// Access to the storage, for the other treeshape crates.
#[doc(hidden)]
impl Tree {
    /// The tree at `root`. Each node must have as many children as its symbol's rank.
    pub fn from_parts(alphabet: Alphabet, forest: Forest<Symbol>, root: Node) -> Tree {
        Tree { store: Arc::new((alphabet, forest)), root }
    }

    /// An alphabet that holds the tree's symbols, and perhaps others.
    pub fn alphabet(&self) -> &Alphabet {
        &self.store.0
    }

    /// A forest that holds the tree's subtrees, and perhaps others.
    pub fn forest(&self) -> &Forest<Symbol> {
        &self.store.1
    }

    /// The tree's node in its forest.
    pub fn root(&self) -> Node {
        self.root
    }

    /// Another tree of the same forest.
    pub fn at(&self, root: Node) -> Tree {
        Tree { store: Arc::clone(&self.store), root }
    }

    /// The distinct subtrees, children first.
    pub fn nodes(&self) -> impl Iterator<Item = Node> + use<> {
        let mut used = vec![false; self.root.index() + 1];
        used[self.root.index()] = true;
        for index in (0..used.len()).rev() {
            if used[index] {
                self.forest()
                    .children(Node::new(index))
                    .iter()
                    .for_each(|c| used[c.index()] = true);
            }
        }
        used.into_iter().enumerate().filter(|&(_, used)| used).map(|(index, _)| Node::new(index))
    }

    /// Computes a value for each distinct subtree from its children's, and returns the root's.
    pub fn bottom_up<T: Copy>(&self, mut combine: impl FnMut(Symbol, &[T]) -> T) -> T {
        let (mut values, mut below) = (Vec::<T>::new(), Vec::new());
        for node in self.nodes() {
            below.clear();
            below.extend(self.forest().children(node).iter().map(|child| values[child.index()]));
            // The places of unused nodes are padded with this value too.
            values.resize(node.index() + 1, combine(self.forest().label(node), &below));
        }
        values[self.root.index()]
    }

    /// Copies the tree into a forest over another alphabet, which gains the symbols it lacks.
    pub fn copy_into(&self, alphabet: &mut Alphabet, forest: &mut Forest<Symbol>) -> Node {
        let mut symbols = vec![None; self.alphabet().len()];
        self.bottom_up(|symbol, below| {
            let add = || alphabet.add(self.alphabet().name(symbol), below.len());
            forest.add(*symbols[symbol.index()].get_or_insert_with(add), below)
        })
    }
}

impl PartialEq for Tree {
    fn eq(&self, other: &Tree) -> bool {
        if Arc::ptr_eq(&self.store, &other.store) {
            return self.root == other.root;
        }
        let (mut alphabet, mut forest) = Default::default();
        self.copy_into(&mut alphabet, &mut forest) == other.copy_into(&mut alphabet, &mut forest)
    }
}

impl Eq for Tree {}

impl std::hash::Hash for Tree {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        let name = |symbol| self.alphabet().name(symbol);
        state.write_u64(self.bottom_up(|symbol, below| crate::raw::hash((name(symbol), below))));
    }
}
