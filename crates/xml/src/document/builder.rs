//! Building a document in document order, with the namespace declarations that its names need.

use std::sync::Arc;

use treeshape_tree::raw::{Map, Set};

use super::bindings::Declaration;
use super::names::{Name, XML_NAMESPACE};
use super::nodes::{Document, Node, NodeId, NodeKind};
use crate::error::Place;

/// An attribute came after a child, or outside every element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Misplaced;

#[derive(Clone, Debug)]
pub(crate) struct DocumentBuilder {
    nodes: Vec<Node>,
    /// The innermost open element, or the document node.
    current: NodeId,
    names: Set<Arc<Name>>,
    /// What the open elements bind each prefix to, innermost last.
    scope: Map<Box<str>, Vec<Box<str>>>,
}

impl Default for DocumentBuilder {
    fn default() -> Self {
        Self::new()
    }
}

impl DocumentBuilder {
    pub(crate) fn new() -> Self {
        let (names, scope) = Default::default();
        let mut builder = Self { nodes: Vec::new(), current: NodeId::ROOT, names, scope };
        builder.push(NodeKind::Root, None, "", None);
        builder
    }

    /// The id that the next new node gets.
    pub(crate) fn next_id(&self) -> NodeId {
        NodeId(u32::try_from(self.nodes.len()).expect("memory ends before the ids do"))
    }

    /// The innermost open element, or the document node.
    pub(crate) fn current(&self) -> NodeId {
        self.current
    }

    /// What a prefix stands for in the open element; empty if it is not bound.
    pub(crate) fn namespace_of(&self, prefix: &str) -> &str {
        self.binding_of(prefix).unwrap_or("")
    }

    /// Likewise, but only an `xmlns=""` gives the empty string.
    fn binding_of(&self, prefix: &str) -> Option<&str> {
        let declared = self.scope.get(prefix).and_then(|uris| uris.last());
        declared.map(|uri| &**uri).or((prefix == "xml").then_some(XML_NAMESPACE))
    }

    /// Opens an element, and declares the namespace of its name and those of `namespaces` that are
    /// not yet in scope. Where the two disagree, the name wins. As in libxslt, an `xmlns=""` among
    /// `namespaces` is written even where there is no default namespace to end.
    pub(crate) fn open(&mut self, name: Name, namespaces: &[Declaration], place: Option<Place>) {
        let own = (name.prefix.clone(), name.namespace.clone());
        self.open_as_written(name, Vec::new(), place);
        if self.namespace_of(&own.0) != &*own.1 {
            self.declare(own.clone());
        }
        for (prefix, uri) in namespaces {
            let contradicts_name = *prefix == own.0 && *uri != own.1;
            if !contradicts_name && self.binding_of(prefix) != Some(uri) {
                self.declare((prefix.clone(), uri.clone()));
            }
        }
    }

    /// Opens an element with exactly these declarations.
    pub(crate) fn open_as_written(
        &mut self,
        name: Name,
        declarations: Vec<Declaration>,
        place: Option<Place>,
    ) {
        self.current = self.push(NodeKind::Element, Some(name), "", place);
        declarations.into_iter().for_each(|declaration| self.declare(declaration));
    }

    fn declare(&mut self, (prefix, uri): Declaration) {
        self.scope.entry(prefix.clone()).or_default().push(uri.clone());
        self.nodes[self.current.index()].declarations.push((prefix, uri));
    }

    /// Gives the open element an attribute, in place of an earlier one of that expanded name. Its
    /// prefix is declared if need be, and changed if the element needs it for something else.
    pub(crate) fn attribute(
        &mut self,
        mut name: Name,
        value: &str,
        place: Option<Place>,
    ) -> Result<(), Misplaced> {
        let element = self.current.index();
        if element == 0 || self.nodes[element].content != self.next_id().0 {
            return Err(Misplaced);
        }
        if !name.namespace.is_empty() {
            name.prefix = self.prefix_for(&name);
            if self.namespace_of(&name.prefix) != &*name.namespace {
                self.declare((name.prefix.clone(), name.namespace.clone()));
            }
        }
        let is_same = |node: &Node| node.name.as_ref().is_some_and(|it| it.expands_like(&name));
        match self.nodes[element + 1..].iter().position(is_same) {
            Some(at) => {
                let name = self.shared(name);
                let earlier = &mut self.nodes[element + 1 + at];
                earlier.name = Some(name);
                earlier.value = value.to_owned();
                earlier.place = place;
            }
            None => self.attribute_as_written(name, value, place),
        }
        Ok(())
    }

    /// A prefix that an attribute of the open element can have: its own if possible, else one that
    /// stands for its namespace already, else a new one.
    fn prefix_for(&self, name: &Name) -> Box<str> {
        if &*name.namespace == XML_NAMESPACE {
            return "xml".into();
        }
        let tag = &self.nodes[self.current.index()..];
        let is_taken = tag[0].declarations.iter().any(|(declared, _)| *declared == name.prefix)
            || tag.iter().filter_map(|node| node.name.as_ref()).any(|it| it.prefix == name.prefix);
        let is_usable = |prefix: &str| !matches!(prefix, "" | "xml" | "xmlns");
        let is_bound = |prefix: &str| self.namespace_of(prefix) == &*name.namespace;
        if is_usable(&name.prefix) && (is_bound(&name.prefix) || !is_taken) {
            return name.prefix.clone();
        }
        if let Some(bound) = self.scope.keys().filter(|it| is_usable(it) && is_bound(it)).min() {
            return bound.clone();
        }
        let stem = if name.prefix.is_empty() { "ns" } else { &name.prefix };
        let mut invented = (1_usize..).map(|number| format!("{stem}_{number}"));
        let unbound = invented.find(|prefix| self.binding_of(prefix).is_none());
        unbound.expect("only finitely many prefixes are bound").into()
    }

    /// Adds an attribute whose name is new and whose prefix is in scope, before any child.
    pub(crate) fn attribute_as_written(&mut self, name: Name, value: &str, place: Option<Place>) {
        debug_assert_eq!(self.nodes[self.current.index()].content, self.next_id().0);
        self.push(NodeKind::Attribute, Some(name), value, place);
        self.nodes[self.current.index()].content += 1;
    }

    /// Adds text, to the text just before it if there is any.
    pub(crate) fn text(&mut self, text: &str, place: Option<Place>) {
        match self.nodes.last_mut() {
            Some(last) if last.kind == NodeKind::Text && last.parent == self.current => {
                last.value.push_str(text);
            }
            _ if text.is_empty() => {}
            _ => _ = self.push(NodeKind::Text, None, text, place),
        }
    }

    pub(crate) fn comment(&mut self, text: &str, place: Option<Place>) {
        self.push(NodeKind::Comment, None, text, place);
    }

    pub(crate) fn instruction(&mut self, target: &str, data: &str, place: Option<Place>) {
        let name = Name { prefix: "".into(), local: target.into(), namespace: "".into() };
        self.push(NodeKind::Instruction, Some(name), data, place);
    }

    /// Closes the innermost open element.
    pub(crate) fn close(&mut self) {
        debug_assert_ne!(self.current, NodeId::ROOT);
        let end = self.next_id().0;
        let element = &mut self.nodes[self.current.index()];
        element.end = end;
        for (prefix, _) in &element.declarations {
            self.scope.get_mut(prefix).and_then(Vec::pop);
        }
        self.current = element.parent;
    }

    /// The document, with whatever is still open closed.
    pub(crate) fn finish(mut self) -> Document {
        while self.current != NodeId::ROOT {
            self.close();
        }
        self.nodes[0].end = self.next_id().0;
        Document { nodes: self.nodes, unmodelled: Box::default() }
    }

    fn push(
        &mut self,
        kind: NodeKind,
        name: Option<Name>,
        value: &str,
        place: Option<Place>,
    ) -> NodeId {
        let id = self.next_id();
        let name = name.map(|name| self.shared(name));
        let (value, parent, end) = (value.to_owned(), self.current, id.0 + 1);
        let declarations = Vec::new();
        self.nodes.push(Node { kind, name, value, parent, content: end, end, declarations, place });
        id
    }

    fn shared(&mut self, name: Name) -> Arc<Name> {
        self.names.get(&name).cloned().unwrap_or_else(|| {
            let name = Arc::new(name);
            self.names.insert(name.clone());
            name
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_get_the_declarations_that_they_need() {
        let mut builder = DocumentBuilder::new();
        let attribute = |builder: &mut DocumentBuilder, name, namespace, value| {
            builder.attribute(Name::new(name, namespace), value, None)
        };
        assert_eq!(attribute(&mut builder, "x", "", ""), Err(Misplaced));
        builder.open(
            Name::new("a", "u"),
            &[("".into(), "v".into()), ("p".into(), "v".into())],
            None,
        );
        for (name, namespace, value) in
            [("p:x", "v", "1"), ("q:x", "v", "2"), ("p:y", "w", "3"), ("z", "u", "4")]
        {
            attribute(&mut builder, name, namespace, value).unwrap();
        }
        builder.open(Name::new("b", ""), &[("p".into(), "v".into())], None);
        builder.close();
        assert_eq!(attribute(&mut builder, "x", "", ""), Err(Misplaced));
        let declarations = r#"xmlns="u" xmlns:p="v" xmlns:q="v" xmlns:p_1="w" xmlns:ns_1="u""#;
        assert_eq!(
            builder.finish().to_string(),
            format!(r#"<a {declarations} q:x="2" p_1:y="3" ns_1:z="4"><b xmlns=""/></a>"#)
        );
    }
}
