//! A document as one array of nodes in document order.
//!
//! Each node knows its parent and where its subtree ends, so a subtree is a range of the array and
//! no walk needs recursion.

use std::collections::BTreeMap;
use std::iter::successors;
use std::sync::Arc;

use treeshape_tree::raw::Set;

use super::bindings::Declaration;
use super::names::Name;
use crate::error::Place;

/// An XML document, or the output of a stylesheet, which may have any nodes at its top.
///
/// It is displayed as XML with its text escaped, and with no white space added.
#[derive(Clone, Debug)]
pub struct Document {
    pub(super) nodes: Vec<Node>,
    pub(super) unmodelled: Box<Unmodelled>,
}

/// What a validator or a note needs to know of a document's text, and the nodes do not show.
#[derive(Clone, Debug, Default)]
pub(crate) struct Unmodelled {
    /// The name after `<!DOCTYPE`.
    pub(crate) root: Option<String>,
    /// Whether the doctype names a DTD, which is not read.
    pub(crate) has_external_subset: bool,
    /// Those of the internal subset, sorted.
    pub(crate) unparsed_entities: Vec<String>,
    /// The names of an element and an attribute, for each ID that the internal subset declares.
    pub(crate) id_attributes: Set<[String; 2]>,
    /// The elements that hold a CDATA section, which is text even if it is blank.
    pub(crate) with_sections: Set<NodeId>,
    /// The elements that hold a reference to an entity, which is content even if it is empty.
    pub(crate) with_references: Set<NodeId>,
    /// The elements whose tags stand in the text of an entity.
    pub(crate) from_entities: Set<NodeId>,
}

/// A node of a document. An element comes before its attributes, and those before its children.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(pub(crate) u32);

impl NodeId {
    /// The document node, the parent of the outermost element.
    pub(crate) const ROOT: Self = Self(0);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum NodeKind {
    Root,
    Element,
    Attribute,
    Text,
    Comment,
    Instruction,
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub(super) kind: NodeKind,
    pub(super) name: Option<Arc<Name>>,
    pub(super) value: String,
    pub(super) parent: NodeId,
    /// The first node after the attributes.
    pub(super) content: u32,
    /// The first node after the subtree.
    pub(super) end: u32,
    pub(super) declarations: Vec<Declaration>,
    pub(super) place: Option<Place>,
}

impl Document {
    /// The name after `<!DOCTYPE`, if the document was read with one.
    pub fn declared_root(&self) -> Option<&str> {
        self.unmodelled.root.as_deref()
    }

    pub(crate) fn with(self, unmodelled: Unmodelled) -> Self {
        Self { unmodelled: Box::new(unmodelled), ..self }
    }

    pub(crate) fn unmodelled(&self) -> &Unmodelled {
        &self.unmodelled
    }

    fn node(&self, node: NodeId) -> &Node {
        &self.nodes[node.index()]
    }

    /// All nodes in document order, attributes included.
    pub(crate) fn nodes(&self) -> impl DoubleEndedIterator<Item = NodeId> + Clone + use<> {
        (0..self.node(NodeId::ROOT).end).map(NodeId)
    }

    pub(crate) fn kind(&self, node: NodeId) -> NodeKind {
        self.node(node).kind
    }

    /// The name of an element or attribute, or the target of a processing instruction.
    pub(crate) fn name(&self, node: NodeId) -> Option<&Name> {
        self.node(node).name.as_deref()
    }

    /// The text of a leaf. Elements have none of their own.
    pub(crate) fn value(&self, node: NodeId) -> &str {
        &self.node(node).value
    }

    pub(crate) fn string_value(&self, node: NodeId) -> String {
        let texts = self.descendants(node).filter(|&below| self.kind(below) == NodeKind::Text);
        [node].into_iter().chain(texts).map(|part| self.value(part)).collect()
    }

    pub(crate) fn parent(&self, node: NodeId) -> Option<NodeId> {
        (node != NodeId::ROOT).then(|| self.node(node).parent)
    }

    /// The node itself, its parent, and so on up to the document node.
    pub(crate) fn ancestors_or_self(&self, node: NodeId) -> impl Iterator<Item = NodeId> + Clone {
        successors(Some(node), |&node| self.parent(node))
    }

    /// The first node after the subtree of `node`, which may lie beyond the last.
    pub(crate) fn end(&self, node: NodeId) -> NodeId {
        NodeId(self.node(node).end)
    }

    pub(crate) fn children(&self, node: NodeId) -> impl Iterator<Item = NodeId> + Clone {
        let Node { content, end, .. } = *self.node(node);
        successors((content < end).then_some(NodeId(content)), |&child| self.next_sibling(child))
    }

    /// Attributes have no siblings.
    pub(crate) fn next_sibling(&self, node: NodeId) -> Option<NodeId> {
        let is_last = self.end(node) == self.end(self.parent(node)?);
        (!is_last && self.kind(node) != NodeKind::Attribute).then(|| self.end(node))
    }

    /// The nodes below `node` in document order, without attributes.
    pub(crate) fn descendants(&self, node: NodeId) -> impl Iterator<Item = NodeId> + Clone {
        let Node { content, end, .. } = *self.node(node);
        (content..end).map(NodeId).filter(|&below| self.kind(below) != NodeKind::Attribute)
    }

    /// Namespace declarations are not among the attributes.
    pub(crate) fn attributes(&self, node: NodeId) -> impl Iterator<Item = NodeId> + Clone + use<> {
        (node.0 + 1..self.node(node).content).map(NodeId)
    }

    /// The value of an attribute, by its expanded name.
    pub(crate) fn attribute(&self, node: NodeId, namespace: &str, local: &str) -> Option<&str> {
        let is_it = |name: &Name| &*name.local == local && &*name.namespace == namespace;
        let found = self.attributes(node).find(|&at| self.name(at).is_some_and(is_it))?;
        Some(self.value(found))
    }

    /// The first element at the top.
    pub(crate) fn root_element(&self) -> Option<NodeId> {
        self.children(NodeId::ROOT).find(|&child| self.kind(child) == NodeKind::Element)
    }

    /// The namespace declarations written on this element.
    pub(crate) fn declarations(&self, node: NodeId) -> &[Declaration] {
        &self.node(node).declarations
    }

    /// The namespaces in scope, sorted by prefix, without `xml` and without `xmlns=""`.
    pub(crate) fn in_scope(&self, node: NodeId) -> Vec<Declaration> {
        let mut all = self.nearest_declarations(node);
        all.retain(|(_, uri)| !uri.is_empty());
        all
    }

    /// Likewise, with an `xmlns=""` that no nearer declaration overrides.
    pub(crate) fn nearest_declarations(&self, node: NodeId) -> Vec<Declaration> {
        let mut nearest = BTreeMap::new();
        for (prefix, uri) in self.ancestors_or_self(node).flat_map(|at| self.declarations(at)) {
            nearest.entry(prefix.clone()).or_insert_with(|| uri.clone());
        }
        nearest.remove("xml");
        nearest.into_iter().collect()
    }

    /// Where the node was read, or the instruction that wrote it.
    pub(crate) fn place(&self, node: NodeId) -> Option<Place> {
        self.node(node).place.clone()
    }

    /// An XPath expression for the node, such as `/shelf/book[2]/@state`.
    pub(crate) fn path(&self, node: NodeId) -> String {
        let mut steps: Vec<_> = self.ancestors_or_self(node).map(|at| self.step(at)).collect();
        steps.reverse();
        if node == NodeId::ROOT { "/".to_owned() } else { steps.join("/") }
    }

    /// The last step of the path. It has a position only where that tells siblings apart.
    fn step(&self, node: NodeId) -> String {
        let name = self.name(node).map(Name::to_string).unwrap_or_default();
        let test = match self.kind(node) {
            NodeKind::Root => return String::new(),
            NodeKind::Attribute => return format!("@{name}"),
            NodeKind::Element => name,
            NodeKind::Text => "text()".to_owned(),
            NodeKind::Comment => "comment()".to_owned(),
            NodeKind::Instruction => format!("processing-instruction('{name}')"),
        };
        let label = |at| (self.kind(at), self.name(at));
        let mut alike =
            self.children(self.node(node).parent).filter(|&at| label(at) == label(node));
        let before = alike.by_ref().take_while(|&sibling| sibling != node).count();
        if before == 0 && alike.next().is_none() { test } else { format!("{test}[{}]", before + 1) }
    }
}
