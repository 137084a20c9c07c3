//! A schema for a document that comes without one.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use anyhow::{Context, Result};
use treeshape_xml::Schema;

use crate::tree::{Node, Tag, Tree};

#[derive(Default)]
struct Element<'a> {
    children: BTreeSet<&'a str>,
    attributes: BTreeSet<&'a str>,
    /// The values of each attribute that declares a namespace.
    declarations: BTreeMap<String, BTreeSet<&'a str>>,
}

/// Each element may have the children and attributes that one of its name has in the document.
pub(crate) fn schema_of(document: &Tree) -> Result<Schema> {
    let mut elements = BTreeMap::<&str, Element>::new();
    let mut open: Vec<&Tag> = Vec::new();
    for node in &document.0 {
        match node {
            Node::Start(tag) => {
                if let Some(parent) = open.last() {
                    elements.entry(&parent.name).or_default().children.insert(&tag.name);
                }
                elements.entry(&tag.name).or_default().add(tag, open.last().copied());
                open.push(tag);
            }
            Node::End => _ = open.pop(),
            Node::Text(_) | Node::Other(_) => {}
        }
    }
    let mut dtd = String::new();
    for (name, element) in &elements {
        element.declare(name, &mut dtd)?;
    }
    let root = document.tags().next().context("a document has no element")?;
    Ok(Schema::new(dtd.parse()?, Some(&root.name))?)
}

impl<'a> Element<'a> {
    fn add(&mut self, tag: &'a Tag, parent: Option<&'a Tag>) {
        self.attributes.extend(tag.attributes.keys().map(String::as_str));
        let outer = parent.map(|parent| &parent.namespaces);
        for prefix in tag.namespaces.keys().chain(outer.into_iter().flat_map(BTreeMap::keys)) {
            let uri = tag.namespaces.get(prefix);
            if uri != outer.and_then(|outer| outer.get(prefix)) {
                let colon = if prefix.is_empty() { "" } else { ":" };
                let values = self.declarations.entry(format!("xmlns{colon}{prefix}")).or_default();
                values.insert(uri.map_or("", String::as_str));
            }
        }
    }

    fn declare(&self, name: &str, dtd: &mut String) -> std::fmt::Result {
        write!(dtd, "<!ELEMENT {name} (#PCDATA")?;
        self.children.iter().try_for_each(|child| write!(dtd, " | {child}"))?;
        write!(dtd, ")*>\n<!ATTLIST {name}")?;
        self.attributes.iter().try_for_each(|it| write!(dtd, " {it} CDATA #IMPLIED"))?;
        for (attribute, values) in &self.declarations {
            match Vec::from_iter(values)[..] {
                [only] => write!(dtd, " {attribute} CDATA #FIXED \"{only}\"")?,
                _ => write!(dtd, " {attribute} CDATA #IMPLIED")?,
            }
        }
        writeln!(dtd, ">")
    }
}
