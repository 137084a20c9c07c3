//! Documents as lists of nodes, which can be compared more or less strictly.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use treeshape_xml::Document;

use crate::printed::{Attributes, Event, events};

/// Namespaces by prefix.
type Bindings = BTreeMap<String, String>;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Node {
    Start(Tag),
    End,
    Text(String),
    /// A comment or a processing instruction.
    Other(Event),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tag {
    pub(crate) name: String,
    pub(crate) attributes: Attributes,
    /// Those in scope.
    pub(crate) namespaces: Bindings,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tree(pub(crate) Vec<Node>);

impl Tree {
    pub(crate) fn new(document: &Document) -> Result<Self> {
        let mut nodes = Vec::new();
        let mut scopes = vec![Bindings::new()];
        for event in events(document)? {
            nodes.push(match event {
                Event::Start { name, attributes } => {
                    let outer = scopes.last().context("a tag is closed twice")?;
                    let tag = Tag::new(name, attributes, outer);
                    scopes.push(tag.namespaces.clone());
                    Node::Start(tag)
                }
                Event::End { .. } => {
                    scopes.pop();
                    Node::End
                }
                Event::Text(text) => Node::Text(text),
                Event::Comment(_) | Event::Instruction { .. } => Node::Other(event),
            });
        }
        Ok(Self(nodes).trimmed())
    }

    /// The content of a file that a processor wrote, unless it is not XML. Any nodes may stand at
    /// its top.
    pub(crate) fn of_output(bytes: &[u8]) -> Result<Option<Self>> {
        if let Ok(document) = Document::from_bytes(bytes, "output") {
            return Self::new(&document).map(Some);
        }
        let end = bytes.windows(2).position(|it| it == b"?>");
        let start = end.filter(|_| bytes.starts_with(b"<?xml ")).map_or(0, |end| end + 2);
        let wrapped = [&bytes[..start], b"<all>", &bytes[start..], b"</all>"].concat();
        let Ok(document) = Document::from_bytes(&wrapped, "output") else { return Ok(None) };
        let Self(nodes) = Self::new(&document)?;
        Ok(Some(Self(nodes[1..nodes.len() - 1].to_vec()).trimmed()))
    }

    /// Without the white space that a file may have around the nodes at its top.
    fn trimmed(self) -> Self {
        let mut depth = 0;
        let trimmed = |node| {
            match &node {
                Node::Start(_) => depth += 1,
                Node::End => depth -= 1,
                Node::Text(text) if depth == 0 => return trimmed_text(text),
                Node::Text(_) | Node::Other(_) => {}
            }
            Some(node)
        };
        Self(self.0.into_iter().filter_map(trimmed).collect())
    }

    pub(crate) fn tags(&self) -> impl Iterator<Item = &Tag> {
        self.0.iter().filter_map(|node| if let Node::Start(tag) = node { Some(tag) } else { None })
    }

    /// Without the white space that indenting may add.
    pub(crate) fn unindented(&self) -> Self {
        let trimmed = |node: &Node| match node {
            Node::Text(text) => trimmed_text(text),
            other => Some(other.clone()),
        };
        Self(self.0.iter().filter_map(trimmed).collect())
    }

    /// With namespaces in place of prefixes, and without declarations.
    pub(crate) fn expanded(&self) -> Self {
        let expanded = |node: &Node| match node {
            Node::Start(tag) => Node::Start(tag.expanded()),
            other => other.clone(),
        };
        Self(self.0.iter().map(expanded).collect())
    }

    /// The first nodes in which two trees differ.
    pub(crate) fn difference(&self, expected: &Self) -> String {
        let same = self.0.iter().zip(&expected.0).take_while(|(one, other)| one == other).count();
        format!("wrote {:?}, expected {:?}", self.0.get(same), expected.0.get(same))
    }
}

fn trimmed_text(text: &str) -> Option<Node> {
    let text = text.trim_ascii();
    (!text.is_empty()).then(|| Node::Text(text.to_owned()))
}

impl Tag {
    fn new(name: String, written: Attributes, outer: &Bindings) -> Self {
        let mut attributes = Attributes::new();
        let mut namespaces = outer.clone();
        for (name, value) in written {
            match name.strip_prefix("xmlns:").or((name == "xmlns").then_some("")) {
                Some(prefix) => namespaces.insert(prefix.to_owned(), value),
                None => attributes.insert(name, value),
            };
        }
        namespaces.retain(|prefix, uri| prefix != "xml" && !uri.is_empty());
        Self { name, attributes, namespaces }
    }

    fn expanded(&self) -> Self {
        let expanded = |prefix: &str, local: &str| match self.namespaces.get(prefix) {
            Some(uri) => format!("{{{uri}}}{local}"),
            None => format!("{prefix}:{local}"),
        };
        let attribute = |(name, value): (&String, &String)| match name.split_once(':') {
            Some((prefix, local)) => (expanded(prefix, local), value.clone()),
            None => (name.clone(), value.clone()),
        };
        let (prefix, local) = self.name.split_once(':').unwrap_or(("", &self.name));
        Self {
            name: expanded(prefix, local),
            attributes: self.attributes.iter().map(attribute).collect(),
            namespaces: Bindings::new(),
        }
    }
}
