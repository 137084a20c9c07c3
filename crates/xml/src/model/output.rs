//! The symbols that a model writes.
//!
//! An output is a sequence in the order in which the stylesheet writes it, attributes included. Each
//! symbol's last child is the rest of the sequence. Values are only kept as far as the range tells
//! them apart.

use treeshape_tree::raw::Map;

use super::strings::Strings;
use crate::document::Name;
use crate::dtd::Dtd;
use crate::xslt::ast::Bindings;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Output {
    End,
    /// Its first child is its attributes and content. It declares those of the namespaces that are
    /// not yet in scope.
    Element(Name, Bindings),
    /// For each of the [`ValueTypes`] of its name, whether the value surely has that type.
    Attribute(Name, Vec<bool>),
    /// Text that may be more than white space.
    Text,
    Blank,
    Comment,
    Instruction,
    /// The sequence in its first child, which came as a parameter.
    Fragment,
    /// Its first child is computed but not written, so only a failure in it counts.
    Aside,
    /// The stylesheet stops with an error.
    Failure,
}

impl Output {
    pub(crate) fn rank(&self) -> usize {
        match self {
            Self::End => 0,
            Self::Element(..) | Self::Fragment | Self::Aside => 2,
            _ => 1,
        }
    }

    /// Its name in a transducer, which others may have too.
    pub(crate) fn label(&self) -> String {
        match self {
            Self::End => "#",
            Self::Element(name, _) => return name.to_string(),
            Self::Attribute(name, _) => return format!("@{name}"),
            Self::Text => "#text",
            Self::Blank => "#blank",
            Self::Comment => "#comment",
            Self::Instruction => "#pi",
            Self::Fragment => "#fragment",
            Self::Aside => "#aside",
            Self::Failure => "#failure",
        }
        .into()
    }
}

/// For each name of an attribute, the distinct sets of values that a DTD allows it somewhere.
#[derive(Default)]
pub(crate) struct ValueTypes(Map<String, Vec<Strings>>);

impl ValueTypes {
    pub(crate) fn new(dtd: &Dtd) -> Self {
        let mut all: Map<String, Vec<Strings>> = Map::default();
        for attribute in dtd.elements().iter().flat_map(|element| &element.attributes) {
            let (known, values) =
                (all.entry_ref(&attribute.name).or_default(), Strings::allowed_by(attribute, dtd));
            if !known.contains(&values) {
                known.push(values);
            }
        }
        Self(all)
    }

    pub(crate) fn of(&self, attribute: &str) -> &[Strings] {
        self.0.get(attribute).map_or(&[], Vec::as_slice)
    }
}
