//! Documents as lists of nodes, which can be compared more or less strictly.
//!
//! They are taken from the printed form of a [`Document`], in which each tag has one spelling.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail};
use treeshape_xml::Document;

/// Namespaces by prefix.
type Bindings = BTreeMap<String, String>;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Node {
    Start(Tag),
    End,
    /// Still escaped.
    Text(String),
    /// A comment or a processing instruction, as it is written.
    Other(String),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tag {
    pub(crate) name: String,
    pub(crate) attributes: BTreeMap<String, String>,
    /// Those in scope.
    pub(crate) namespaces: Bindings,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tree(pub(crate) Vec<Node>);

impl Tree {
    pub(crate) fn new(document: &Document) -> Result<Self> {
        let printed = document.to_string();
        let mut rest = printed.as_str();
        let mut nodes = Vec::new();
        let mut scopes = vec![Bindings::new()];
        while !rest.is_empty() {
            let (token, after) = rest.split_at(token_length(rest)?);
            rest = after;
            if token.starts_with("<!") || token.starts_with("<?") {
                nodes.push(Node::Other(token.to_owned()));
            } else if !token.starts_with('<') {
                nodes.push(Node::Text(token.to_owned()));
            } else {
                if !token.starts_with("</") {
                    let tag = Tag::new(token, scopes.last().context("a tag is closed twice")?)?;
                    scopes.push(tag.namespaces.clone());
                    nodes.push(Node::Start(tag));
                }
                if token.starts_with("</") || token.ends_with("/>") {
                    scopes.pop();
                    nodes.push(Node::End);
                }
            }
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

/// The length of the text, tag, comment or processing instruction that comes first.
fn token_length(text: &str) -> Result<usize> {
    let delimiters = [("<!--", "-->"), ("<?", "?>"), ("<", ">")];
    let Some((start, end)) = delimiters.iter().find(|(start, _)| text.starts_with(start)) else {
        return Ok(text.find('<').unwrap_or(text.len()));
    };
    let inner = text[start.len()..].find(end).context("printed markup does not end")?;
    Ok(start.len() + inner + end.len())
}

impl Tag {
    fn new(token: &str, outer: &Bindings) -> Result<Self> {
        let inner = token.trim_start_matches('<').trim_end_matches(['/', '>']);
        let (name, rest) = inner.split_once(' ').unwrap_or((inner, ""));
        let mut attributes = BTreeMap::new();
        let mut namespaces = outer.clone();
        let parts: Vec<_> = rest.split_terminator('"').collect();
        for pair in parts.chunks(2) {
            let [name, value] = pair else { bail!("an attribute has no value: {token}") };
            let name = name.trim_matches([' ', '=']);
            match name.strip_prefix("xmlns:").or((name == "xmlns").then_some("")) {
                Some(prefix) => namespaces.insert(prefix.to_owned(), (*value).to_owned()),
                None => attributes.insert(name.to_owned(), (*value).to_owned()),
            };
        }
        namespaces.retain(|prefix, uri| prefix != "xml" && !uri.is_empty());
        Ok(Self { name: name.to_owned(), attributes, namespaces })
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
