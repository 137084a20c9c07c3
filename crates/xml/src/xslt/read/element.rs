//! An element of a stylesheet's file, and the checks that all such elements share.

use std::sync::Arc;

use crate::document::bindings::namespace_in;
use crate::document::names::{is_blank, is_qname};
use crate::document::{Bindings, Document, Name, NodeId, NodeKind, XML_NAMESPACE};
use crate::error::{Error, Place};
use crate::xpath::parse::expanded;
use crate::xpath::scalar::{read_number, words};

pub(in crate::xslt) const XSLT: &str = "http://www.w3.org/1999/XSL/Transform";

/// The elements of XSLT 1.0 that have a place of their own, and where that is.
const PLACES: [(&str, &str); 7] = [
    (
        "import include strip-space preserve-space output key decimal-format attribute-set template",
        "directly in `xsl:stylesheet`",
    ),
    ("stylesheet transform", "at the top of a file"),
    ("param", "at the start of `xsl:template`, or directly in `xsl:stylesheet`"),
    ("when otherwise", "in `xsl:choose`, with `xsl:otherwise` last"),
    ("sort", "in `xsl:apply-templates`, or at the start of `xsl:for-each`"),
    ("with-param", "in `xsl:apply-templates` or `xsl:call-template`"),
    (
        "apply-imports apply-templates attribute call-template choose comment copy copy-of element \
         fallback for-each if message number processing-instruction text value-of variable",
        "where a template's instructions can",
    ),
];

#[derive(Clone, Debug)]
pub(in crate::xslt) struct Element {
    pub(in crate::xslt) document: Arc<Document>,
    pub(in crate::xslt) node: NodeId,
}

/// A child that counts: comments, processing instructions and stripped white space do not.
#[derive(Clone)]
pub(in crate::xslt) enum Child {
    Element(Element),
    Text(Arc<str>, Place),
}

impl Element {
    /// Another element of its file.
    pub(in crate::xslt) fn at(&self, node: NodeId) -> Self {
        Self { document: self.document.clone(), node }
    }

    /// The outermost element of its file.
    pub(in crate::xslt) fn module(&self) -> Self {
        Self::outermost(self.document.clone())
    }

    pub(super) fn outermost(document: Arc<Document>) -> Self {
        let node = document.root_element().expect("a document that was read has an element");
        Self { document, node }
    }

    pub(super) fn name(&self) -> &Name {
        self.document.name(self.node).expect("an element has a name")
    }

    /// The local name if this is an element of XSLT, and otherwise the empty string.
    pub(in crate::xslt) fn keyword(&self) -> &str {
        if &*self.name().namespace == XSLT { &self.name().local } else { "" }
    }

    pub(in crate::xslt) fn place(&self) -> Place {
        self.place_of(self.node)
    }

    pub(in crate::xslt) fn place_of(&self, node: NodeId) -> Place {
        let found = self.document.ancestors_or_self(node).find_map(|at| self.document.place(at));
        found.expect("an element that was read has a place")
    }

    pub(super) fn error(&self, message: impl Into<String>) -> Error {
        Error::new(self.place(), message)
    }

    /// An error in the value of an attribute, which is named as it is written.
    pub(super) fn error_in(&self, attribute: &str, message: impl std::fmt::Display) -> Error {
        let found = self.attributes().find(|(_, name, _)| name.to_string() == attribute);
        let place = self.place_of(found.map_or(self.node, |(node, ..)| node));
        Error::new(place, format!("in `{attribute}` of `{}`: {message}", self.name()))
    }

    /// The error for an element that cannot stand where it does.
    pub(super) fn misplaced(&self) -> Error {
        let (name, keyword) = (self.name(), self.keyword());
        self.error(match PLACES.iter().find(|(all, _)| words(all).any(|it| it == keyword)) {
            Some((_, place)) => format!("`{name}` can stand only {place}"),
            None if keyword.is_empty() => format!("the element `{name}` cannot stand here"),
            None if keyword == "namespace-alias" => format!("`{name}` is not supported"),
            None => {
                format!("`{name}` is no element of XSLT 1.0, and later versions are not supported")
            }
        })
    }

    pub(in crate::xslt) fn attributes(&self) -> impl Iterator<Item = (NodeId, &Name, &str)> {
        let all = self.document.attributes(self.node);
        all.filter_map(|node| Some((node, self.document.name(node)?, self.document.value(node))))
    }

    pub(in crate::xslt) fn optional(&self, attribute: &str) -> Option<&str> {
        self.document.attribute(self.node, "", attribute)
    }

    pub(super) fn required(&self, attribute: &str) -> Result<&str, Error> {
        let missing = || self.error(format!("`{}` needs the attribute `{attribute}`", self.name()));
        self.optional(attribute).ok_or_else(missing)
    }

    /// Refuses any attribute but these, which spaces separate, and those of foreign namespaces.
    pub(super) fn allow(&self, allowed: &str) -> Result<(), Error> {
        let is_unknown = |name: &Name| match &*name.namespace {
            "" => !words(allowed).any(|it| *it == *name.local),
            namespace => namespace == XSLT,
        };
        let unknown = self.attributes().find(|(_, name, _)| is_unknown(name));
        unknown.map_or(Ok(()), |(node, name, _)| Err(self.unknown_attribute(node, name)))
    }

    pub(super) fn unknown_attribute(&self, node: NodeId, name: &Name) -> Error {
        let message = format!("`{}` has no attribute `{name}` in XSLT 1.0", self.name());
        Error::new(self.place_of(node), message)
    }

    /// Whether an attribute says `yes`.
    pub(super) fn says_yes(&self, attribute: &str) -> Result<bool, Error> {
        match self.optional(attribute) {
            None | Some("no") => Ok(false),
            Some("yes") => Ok(true),
            Some(other) => {
                Err(self.error_in(attribute, format!("expected `yes` or `no`, not `{other}`")))
            }
        }
    }

    pub(super) fn check_version(&self, version: &str) -> Result<(), Error> {
        if read_number(version) == 1.0 {
            return Ok(());
        }
        Err(self.error(format!("XSLT {version} is not supported, only XSLT 1.0")))
    }

    pub(in crate::xslt) fn scope(&self) -> Bindings {
        self.document.in_scope(self.node)
    }

    /// The expanded form of the name of a template, mode, variable or the like.
    pub(in crate::xslt) fn expand(&self, qualified: &str) -> Result<Arc<str>, String> {
        if !is_qname(qualified) {
            return Err(format!("`{qualified}` is no name"));
        }
        let Some((prefix, local)) = qualified.split_once(':') else { return Ok(qualified.into()) };
        Ok(expanded(namespace_in(&self.scope(), prefix)?, local))
    }

    pub(super) fn required_name(&self, attribute: &str) -> Result<Arc<str>, Error> {
        self.expand(self.required(attribute)?).map_err(|why| self.error_in(attribute, why))
    }

    pub(super) fn optional_name(&self, attribute: &str) -> Result<Option<Arc<str>>, Error> {
        self.optional(attribute).map(|_| self.required_name(attribute)).transpose()
    }

    /// Whether its children that are only white space count.
    pub(in crate::xslt) fn keeps_space(&self) -> bool {
        // XSLT 1.0, 3.4: other values say nothing.
        let space = |node| {
            let value = self.document.attribute(node, XML_NAMESPACE, "space");
            value.filter(|it| matches!(*it, "preserve" | "default"))
        };
        self.keyword() == "text"
            || self.document.ancestors_or_self(self.node).find_map(space) == Some("preserve")
    }

    pub(in crate::xslt) fn children(&self) -> Vec<Child> {
        let document = &self.document;
        let keeps_space = self.keeps_space();
        let child = |node| match document.kind(node) {
            NodeKind::Element => Some(Child::Element(self.at(node))),
            NodeKind::Text if keeps_space || !is_blank(document.value(node)) => {
                Some(Child::Text(document.value(node).into(), self.place_of(node)))
            }
            _ => None,
        };
        document.children(self.node).filter_map(child).collect()
    }

    /// Whether it has no content but `xsl:text` without any, which libxslt drops.
    pub(in crate::xslt) fn is_void(&self) -> bool {
        self.children().iter().all(|child| {
            matches!(child, Child::Element(text)
                if text.keyword() == "text" && self.document.children(text.node).next().is_none())
        })
    }

    /// The children of an element that may hold no text.
    pub(super) fn elements(&self) -> Result<Vec<Self>, Error> {
        let element = |child| match child {
            Child::Element(element) => Some(Ok(element)),
            Child::Text(text, _) if is_blank(&text) => None,
            Child::Text(_, place) => {
                Some(Err(Error::new(place, format!("`{}` may not hold text", self.name()))))
            }
        };
        self.children().into_iter().filter_map(element).collect()
    }

    /// The children of this keyword that come first, and the other children.
    pub(super) fn leading(&self, keyword: &str) -> (Vec<Self>, Vec<Child>) {
        let (mut leading, mut rest, mut end) = (Vec::new(), self.children(), 0);
        for (index, child) in rest.iter().enumerate() {
            match child {
                Child::Element(element) if element.keyword() == keyword => {
                    leading.push(element.clone());
                    end = index + 1;
                }
                Child::Text(text, _) if is_blank(text) => {}
                _ => break,
            }
        }
        (leading, rest.split_off(end))
    }

    /// Like [`Self::allow`], for an element that may have no content.
    pub(super) fn allow_empty(&self, allowed: &str) -> Result<(), Error> {
        self.allow(allowed)?;
        let has_content = |it: &Self| it.error(format!("`{}` must be empty", self.name()));
        self.elements()?.first().map(has_content).map_or(Ok(()), Err)
    }
}
