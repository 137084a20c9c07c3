//! The nodes that lie on an axis.

use std::iter::{once, successors};

use super::ast::Axis;
use crate::document::{Document, NodeId, NodeKind};

/// The nodes on an axis, nearest first.
pub(crate) fn along(
    document: &Document,
    axis: Axis,
    from: NodeId,
) -> Box<dyn Iterator<Item = NodeId> + '_> {
    let is_content = |&node: &NodeId| document.kind(node) != NodeKind::Attribute;
    match axis {
        Axis::Itself => Box::new(once(from)),
        Axis::Parent => Box::new(document.parent(from).into_iter()),
        Axis::Ancestor => Box::new(document.ancestors_or_self(from).skip(1)),
        Axis::AncestorOrSelf => Box::new(document.ancestors_or_self(from)),
        Axis::Attribute => Box::new(document.attributes(from)),
        Axis::Child => Box::new(document.children(from)),
        Axis::Descendant => Box::new(document.descendants(from)),
        Axis::DescendantOrSelf => Box::new(once(from).chain(document.descendants(from))),
        Axis::FollowingSibling => {
            Box::new(successors(Some(from), |&node| document.next_sibling(node)).skip(1))
        }
        Axis::PrecedingSibling => {
            Box::new(successors(Some(from), |&node| previous_sibling(document, node)).skip(1))
        }
        Axis::Following => {
            // As in libxml2, the content of an element does not follow its attributes.
            let passed = document.ancestors_or_self(from).find(is_content);
            let passed = passed.expect("an attribute has a parent");
            let after = document.end(passed).0..document.end(NodeId::ROOT).0;
            Box::new(after.map(NodeId).filter(is_content))
        }
        Axis::Preceding => {
            let before = (0..from.0).rev().map(NodeId).filter(is_content);
            Box::new(before.filter(move |&node| document.end(node) <= from))
        }
    }
}

fn previous_sibling(document: &Document, node: NodeId) -> Option<NodeId> {
    let parent = document.parent(node)?;
    let before = document.ancestors_or_self(NodeId(node.0 - 1));
    let sibling = before.take_while(|&above| above != parent).last()?;
    (document.kind(sibling) != NodeKind::Attribute).then_some(sibling)
}
