//! A schema for a document that comes without one.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use anyhow::{Context, Result};
use treeshape_xml::{Broken, Document, Dtd, Schema};

use crate::tree::{Node, Tag, Tree};

/// The type of all attributes.
#[derive(Clone, Copy)]
pub(crate) enum Values {
    Text,
    Tokens,
}

#[derive(Default)]
struct Element<'a> {
    children: BTreeSet<&'a str>,
    attributes: BTreeSet<&'a str>,
    /// The prefixes that one of them binds otherwise than its parent.
    declared: BTreeSet<&'a str>,
    tags: Vec<&'a Tag>,
}

/// Each element may have the children and attributes that one of its name has in the document.
pub(crate) fn schema_of(document: &Document, values: Values) -> Result<Schema> {
    let tree = Tree::new(document)?;
    let mut elements = BTreeMap::<&str, Element>::new();
    let mut open: Vec<&Tag> = Vec::new();
    for node in &tree.0 {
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
        element.declare(name, values, &mut dtd)?;
    }
    // A declaration that only repeats a binding does not show in the tree.
    loop {
        let faults = dtd.parse::<Dtd>()?.validate(document, None);
        let length = dtd.len();
        for fault in faults {
            if let Broken::UndeclaredAttribute { element, attribute } = fault.rule {
                writeln!(dtd, "<!ATTLIST {element} {attribute} CDATA #IMPLIED>")?;
            }
        }
        if dtd.len() == length {
            break;
        }
    }
    let dtd_has_choices = dtd.contains(" xmlns");
    // A model lets a prefix stand for the URIs that the DTD has for it anywhere.
    let bindings: BTreeSet<_> = tree.tags().flat_map(|tag| &tag.namespaces).collect();
    let no_default = ("", "");
    let bindings =
        bindings.into_iter().map(|(prefix, uri)| (&**prefix, &**uri)).chain([no_default]);
    for (number, (prefix, uri)) in bindings.enumerate().filter(|_| dtd_has_choices) {
        let name = format!("unused-{number}");
        writeln!(dtd, "<!ELEMENT {name} EMPTY> <!ATTLIST {name} {}>", fixing(prefix, uri))?;
    }
    let root = tree.tags().next().context("a document has no element")?;
    Ok(Schema::new(dtd.parse()?, Some(&root.name))?)
}

fn declaring(prefix: &str) -> String {
    if prefix.is_empty() { "xmlns".into() } else { format!("xmlns:{prefix}") }
}

/// The definition of an attribute that binds `prefix` to `uri`, which may hold any character.
fn fixing(prefix: &str, uri: &str) -> String {
    let literal = uri.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;");
    format!("{} CDATA #FIXED \"{literal}\"", declaring(prefix))
}

impl<'a> Element<'a> {
    fn add(&mut self, tag: &'a Tag, parent: Option<&'a Tag>) {
        self.tags.push(tag);
        self.attributes.extend(tag.attributes.keys().map(String::as_str));
        let outer = parent.map(|parent| &parent.namespaces);
        for prefix in tag.namespaces.keys().chain(outer.into_iter().flat_map(BTreeMap::keys)) {
            if tag.namespaces.get(prefix) != outer.and_then(|outer| outer.get(prefix)) {
                self.declared.insert(prefix);
            }
        }
    }

    fn declare(&self, name: &str, values: Values, dtd: &mut String) -> std::fmt::Result {
        write!(dtd, "<!ELEMENT {name} (#PCDATA")?;
        self.children.iter().try_for_each(|child| write!(dtd, " | {child}"))?;
        write!(dtd, ")*>\n<!ATTLIST {name}")?;
        let kind = match values {
            Values::Text => "CDATA",
            Values::Tokens => "NMTOKEN",
        };
        self.attributes.iter().try_for_each(|it| write!(dtd, " {it} {kind} #IMPLIED"))?;
        for &prefix in &self.declared {
            let uris: BTreeSet<_> =
                self.tags.iter().map(|tag| tag.namespaces.get(prefix)).collect();
            match Vec::from_iter(uris)[..] {
                [Some(only)] => write!(dtd, " {}", fixing(prefix, only))?,
                _ => write!(dtd, " {} CDATA #IMPLIED", declaring(prefix))?,
            }
        }
        writeln!(dtd, ">")
    }
}
