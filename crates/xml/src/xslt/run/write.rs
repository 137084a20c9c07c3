//! Adding nodes to an output, with the checks that XSLT asks for.

use treeshape_tree::Budget;

use super::evaluate::Stop;
use crate::document::names::is_ncname;
use crate::document::{Document, DocumentBuilder, Name, NodeId, NodeKind};
use crate::error::{Error, Place};

const BAD_COMMENT: &str = "a comment may not hold `--` or end with `-`";
const BAD_INSTRUCTION: &str = "a processing instruction may not hold `?>`";

/// Whether a run has stopped at a text that the standard lets a processor repair.
pub(crate) fn is_repairable(error: &Error) -> bool {
    [BAD_COMMENT, BAD_INSTRUCTION].contains(&error.message())
}

/// Copies a node with all that is below it. The topmost element gets all namespaces in scope.
pub(super) fn copy_tree(
    out: &mut DocumentBuilder,
    (from, top): (&Document, NodeId),
    budget: &Budget,
    place: impl Fn(NodeId) -> Place,
) -> Result<(), Stop> {
    let mut ends = Vec::new();
    for node in (top.0..from.end(top).0).map(NodeId) {
        budget.check()?;
        while ends.pop_if(|end| *end <= node).is_some() {
            out.close();
        }
        let place = Some(place(node));
        match from.name(node).filter(|_| node == top && from.kind(node) == NodeKind::Element) {
            Some(name) => out.open(name.clone(), &from.nearest_declarations(node), place),
            None => copy_node(out, (from, node), place)?,
        }
        ends.extend((from.kind(node) == NodeKind::Element).then(|| from.end(node)));
    }
    ends.iter().for_each(|_| out.close());
    Ok(())
}

/// Copies one node. An element stays open, and as in libxslt gets only the namespaces that are
/// declared on it.
pub(super) fn copy_node(
    out: &mut DocumentBuilder,
    (from, node): (&Document, NodeId),
    at: Option<Place>,
) -> Result<(), String> {
    let value = from.value(node);
    match (from.kind(node), from.name(node)) {
        (NodeKind::Element, Some(name)) => out.open(name.clone(), from.declarations(node), at),
        (NodeKind::Attribute, Some(name)) => attribute(out, name, value, at)?,
        (NodeKind::Instruction, Some(target)) => out.instruction(&target.local, value, at),
        (NodeKind::Comment, _) => out.comment(value, at),
        (NodeKind::Text, _) => out.text(value, at),
        (NodeKind::Root, _) => {}
        (kind, None) => unreachable!("a node of the kind {kind:?} has a name"),
    }
    Ok(())
}

pub(super) fn attribute(
    out: &mut DocumentBuilder,
    name: &Name,
    value: &str,
    place: Option<Place>,
) -> Result<(), String> {
    let misplaced =
        if out.current() == NodeId::ROOT { "outside any element" } else { "after a child" };
    let added = out.attribute(name.clone(), value, place);
    added.map_err(|_| format!("the attribute `{name}` is written {misplaced}"))
}

pub(super) fn comment(out: &mut DocumentBuilder, text: &str, place: &Place) -> Result<(), String> {
    if text.contains("--") || text.ends_with('-') {
        return Err(BAD_COMMENT.into());
    }
    out.comment(text, Some(place.clone()));
    Ok(())
}

pub(super) fn instruction(
    out: &mut DocumentBuilder,
    target: &str,
    data: &str,
    place: &Place,
) -> Result<(), String> {
    if !is_ncname(target) || target.eq_ignore_ascii_case("xml") {
        return Err(format!("`{target}` cannot be the name of a processing instruction"));
    }
    if data.contains("?>") {
        return Err(BAD_INSTRUCTION.into());
    }
    out.instruction(target, data, Some(place.clone()));
    Ok(())
}
