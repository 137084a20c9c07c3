//! The namespaces of a DTD's documents, which are those of its `xmlns` attributes.
//!
//! A declaration with a fixed or default value is in effect, since a parser that reads the DTD supplies
//! it. One without may be left out if it is not required. Unless it is fixed, it may bind any URI that is
//! known for its prefix, and one that is not. A yes names the documents that this leaves out.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use treeshape_tree::Limit;

use crate::document::bindings::{bound, with_declarations};
use crate::document::names::declared_prefix;
use crate::document::{Bindings, Declaration, Name, XML_NAMESPACE};
use crate::dtd::{Attribute, Dtd, Element, Presence, Values};
use crate::xpath::ast::NodeTest;
use crate::xslt::Stylesheet;

/// Each way in which an element can declare its namespaces becomes a type of its own.
const MOST_WAYS: usize = 4096;

/// Whether an attribute declares a namespace, and a document may choose which.
pub(crate) fn is_open_declaration(attribute: &Attribute) -> bool {
    declared_prefix(&attribute.name).is_some() && !matches!(attribute.presence, Presence::Fixed(_))
}

/// Whether an attribute declares a namespace that a document may leave to the DTD.
pub(crate) fn is_default_declaration(attribute: &Attribute) -> bool {
    declared_prefix(&attribute.name).is_some() && attribute.default().is_some()
}

/// One way for an element to declare namespaces.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Namespaces {
    pub(crate) declared: Bindings,
    /// Those in scope already, which it may or may not declare again.
    pub(crate) repeated: Bindings,
    /// All that are in scope at it. An empty URI stands for `xmlns=""`.
    pub(crate) scope: Bindings,
}

/// What an element does with one of its `xmlns` attributes.
#[derive(Clone, PartialEq)]
enum Choice {
    LeavesOut,
    MayRepeat(Declaration),
    Declares(Declaration),
}

/// For each prefix that a DTD lets documents declare, the URIs that it or a stylesheet singles out.
pub(super) struct Prefixes<'a> {
    dtd: &'a Dtd,
    known: BTreeMap<&'a str, BTreeSet<&'a str>>,
}

impl<'a> Prefixes<'a> {
    pub(super) fn new(dtd: &'a Dtd, reader: Option<&'a Stylesheet>) -> Self {
        let mut known: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
        for attribute in dtd.attributes() {
            if let Some(prefix) = declared_prefix(&attribute.name) {
                known.entry(prefix).or_default().extend(attribute.default());
            }
        }
        let tests = reader.filter(|_| !known.is_empty()).map(Stylesheet::node_tests);
        for test in tests.into_iter().flatten().unique() {
            let (namespace, local) = match test {
                NodeTest::Named { namespace, local } => (namespace, Some(&**local)),
                NodeTest::InNamespace(namespace) => (namespace, None),
                _ => continue,
            };
            if matches!(&**namespace, "" | XML_NAMESPACE) {
                continue;
            }
            for (prefix, uris) in &mut known {
                if local.is_none_or(|local| has_name(dtd, prefix, local)) {
                    uris.insert(namespace);
                }
            }
        }
        let compared = reader.map(Stylesheet::compared_namespaces).unwrap_or_default();
        known.values_mut().for_each(|uris| uris.extend(&compared));
        Self { dtd, known }
    }

    /// The URIs that the model lets an `xmlns` attribute have, the likeliest first.
    fn uris(&self, prefix: &str, attribute: &Attribute) -> Vec<String> {
        let mut uris = Vec::from_iter(attribute.default().map(String::from));
        if let Values::OneOf(listed) = &attribute.values {
            uris.extend(listed.iter().cloned());
        } else {
            uris.extend(self.known[prefix].iter().map(|&uri| uri.into()));
            // Nobody means to allow any default namespace on an element that needs none.
            if !prefix.is_empty() || attribute.presence == Presence::Required {
                uris.push(format!("urn:example:{prefix}"));
            }
            uris.push(String::new());
        }
        uris.retain(|uri| {
            attribute.accepts(uri, self.dtd) && (prefix.is_empty() || !uri.is_empty())
        });
        uris.into_iter().unique().collect()
    }

    /// A URI for each prefix that an element may declare, to make its document well-formed.
    pub(super) fn likeliest(&self, element: &Element) -> Bindings {
        let declaration = |attribute: &Attribute| {
            let prefix = declared_prefix(&attribute.name)?;
            Some((prefix.into(), self.uris(prefix, attribute).first()?.as_str().into()))
        };
        element.attributes.iter().filter_map(declaration).collect()
    }

    /// The ways for an element to declare namespaces, where some are in scope.
    pub(super) fn ways(
        &self,
        element: &Element,
        around: &Bindings,
    ) -> Result<Vec<Namespaces>, Limit> {
        let mut ways = vec![Namespaces { scope: around.clone(), ..Namespaces::default() }];
        for attribute in &element.attributes {
            let Some(prefix) = declared_prefix(&attribute.name).filter(|&it| it != "xml") else {
                continue;
            };
            let choices = self.choices(prefix, attribute, around);
            ways =
                itertools::iproduct!(ways, choices).map(|(way, choice)| way.with(choice)).collect();
            if ways.len() > MOST_WAYS {
                let what = "the number of ways for one element to declare namespaces";
                return Err(Limit::Size {
                    what,
                    given: ways.len() as u64,
                    limit: MOST_WAYS as u64,
                });
            }
        }
        Ok(ways)
    }

    fn choices(&self, prefix: &str, attribute: &Attribute, around: &Bindings) -> Vec<Choice> {
        let is_required = attribute.presence == Presence::Required;
        let choice = |uri: String| {
            let declaration = (prefix.into(), uri.into());
            match around.contains(&declaration) && !is_required {
                true => Choice::MayRepeat(declaration),
                false => Choice::Declares(declaration),
            }
        };
        let mut choices = self.uris(prefix, attribute).into_iter().map(choice).collect_vec();
        choices.sort_by_key(|it| !matches!(it, Choice::MayRepeat(_)));
        let may_repeat = matches!(choices.first(), Some(Choice::MayRepeat(_)));
        let is_implied = attribute.presence == Presence::Implied;
        if !may_repeat && (is_implied || choices.is_empty() && !is_required) {
            choices.insert(0, Choice::LeavesOut);
        }
        choices
    }

    /// What a name in the DTD stands for, or `None` where its prefix has not been declared. If the DTD
    /// has no way to declare it, the colon is taken as part of the name.
    pub(super) fn resolved(
        &self,
        written: &str,
        scope: &Bindings,
        is_attribute: bool,
    ) -> Option<Name> {
        let bound = |prefix| bound(scope, prefix);
        let namespace = match written.split_once(':') {
            Some(("xml", _)) => XML_NAMESPACE,
            Some((prefix, _)) if self.known.contains_key(prefix) => bound(prefix)?,
            Some(_) => return Some(as_written(written)),
            None if is_attribute => "",
            None => bound("").unwrap_or(""),
        };
        Some(Name::new(written, namespace))
    }
}

/// A name as a validator sees it.
pub(super) fn as_written(written: &str) -> Name {
    Name { prefix: "".into(), local: written.into(), namespace: "".into() }
}

/// Whether a DTD declares an element or an attribute with this prefix and this local name.
fn has_name(dtd: &Dtd, prefix: &str, local: &str) -> bool {
    if prefix.is_empty() {
        return dtd.find(local).is_some();
    }
    let name = format!("{prefix}:{local}");
    dtd.find(&name).is_some() || dtd.elements().iter().any(|it| it.attribute(&name).is_some())
}

impl Namespaces {
    fn with(mut self, choice: Choice) -> Self {
        match choice {
            Choice::LeavesOut => {}
            Choice::MayRepeat(declaration) => self.repeated.push(declaration),
            Choice::Declares(declaration) => {
                self.scope = with_declarations(&self.scope, std::slice::from_ref(&declaration));
                self.declared.push(declaration);
            }
        }
        self
    }
}
