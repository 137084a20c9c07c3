//! The ways in which a document can break a DTD.

use std::fmt;

use crate::error::Place;

/// A rule of a DTD that a document breaks, and where. It is displayed as a sentence.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Fault {
    /// The rule.
    pub rule: Broken,
    /// The offending node, such as `/shelf/book[2]/@state`.
    pub path: String,
    /// Where the offending node was read, or the instruction that wrote it.
    pub place: Option<Place>,
    /// Where the DTD states the rule.
    pub declaration: Option<Place>,
    /// What the rule allows, or what was found in its stead.
    pub detail: Option<String>,
}

/// A broken rule. Two faults are of the same kind when these are equal.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are names, which each variant explains")]
pub enum Broken {
    /// The root is the wrong element, or there is none, or more than one, or text beside it.
    Root,
    /// The DTD does not declare the element.
    UndeclaredElement { element: String },
    /// The first child that the content model does not allow where it stands: the name of an element,
    /// `#text`, `#comment` or `#pi`.
    Child { element: String, child: String },
    /// The children end before the content model does.
    Incomplete { element: String },
    /// The element may not have the attribute. Namespace declarations count as attributes.
    UndeclaredAttribute { element: String, attribute: String },
    /// The attribute has a value that its type or its fixed value rules out.
    Value { element: String, attribute: String },
    /// The element lacks a required attribute.
    MissingAttribute { element: String, attribute: String },
    /// The attribute repeats an ID, or refers to one that no element has.
    Id { element: String, attribute: String },
    /// The stylesheet stops with an error, and so writes no document.
    Failure { message: String },
    /// The output, written as `xsl:output` says, is no well-formed XML file.
    Unreadable,
}

impl Fault {
    pub(crate) fn new(rule: Broken, path: String) -> Self {
        Self { rule, path, place: None, declaration: None, detail: None }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.rule.fmt(out)
    }
}

impl fmt::Display for Broken {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Root => write!(out, "the document must have the required root, and only that"),
            Self::UndeclaredElement { element } => {
                write!(out, "the element `{element}` is not declared")
            }
            Self::Child { element, child } => match child.as_str() {
                "#text" => write!(out, "`{element}` may not contain text"),
                "#comment" => write!(out, "`{element}` may not contain a comment"),
                "#pi" => write!(out, "`{element}` may not contain a processing instruction"),
                _ => write!(out, "`{element}` may not have the child `{child}` at this place"),
            },
            Self::Incomplete { element } => write!(out, "`{element}` lacks a required child"),
            Self::UndeclaredAttribute { element, attribute } => {
                write!(out, "`{element}` may not have the attribute `{attribute}`")
            }
            Self::Value { element, attribute } => {
                write!(out, "the attribute `{attribute}` of `{element}` may not have this value")
            }
            Self::MissingAttribute { element, attribute } => {
                write!(out, "`{element}` must have the attribute `{attribute}`")
            }
            Self::Id { element, attribute } => {
                write!(out, "the attribute `{attribute}` of `{element}` must identify one element")
            }
            Self::Failure { message } => write!(out, "the stylesheet fails: {message}"),
            Self::Unreadable => write!(out, "the output must be written as well-formed XML"),
        }
    }
}
