//! The symbols that a model writes.
//!
//! An output is a sequence in the order in which the stylesheet writes it, attributes included. Each
//! symbol's last child is the rest of the sequence. Values are only kept as far as the range tells
//! them apart.

use treeshape_tree::raw::Map;

use super::grammar::Reading;
use super::strings::Strings;
use super::tags::StartTag;
use crate::document::Name;
use crate::dtd::{Attribute, Dtd, Presence, Values};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Output {
    End,
    /// Its first child is its attributes and content.
    Element(StartTag),
    /// For each of the [`ValueTypes`] of its name, whether the value surely has that type.
    Attribute(Name, Vec<bool>),
    /// Text that may be more than white space.
    Text,
    /// White space. A carriage return in it is written as a character reference.
    Blank {
        may_hold_return: bool,
    },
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
            Self::Element(_) | Self::Fragment | Self::Aside => 2,
            _ => 1,
        }
    }

    /// Its name in a transducer, which others may have too.
    pub(crate) fn label(&self) -> String {
        match self {
            Self::End => "#",
            Self::Element(tag) => return tag.name.to_string(),
            Self::Attribute(name, _) => return format!("@{name}"),
            Self::Text => "#text",
            Self::Blank { .. } => "#blank",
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
pub(crate) struct ValueTypes(Map<String, Vec<ValueType>>);

pub(crate) struct ValueType {
    declared: Values,
    fixed: Option<String>,
    pub(crate) strings: Strings,
}

impl ValueType {
    fn is_that_of(&self, attribute: &Attribute) -> bool {
        self.declared == attribute.values && self.fixed.as_ref() == fixed_value(attribute)
    }
}

fn fixed_value(attribute: &Attribute) -> Option<&String> {
    if let Presence::Fixed(value) = &attribute.presence { Some(value) } else { None }
}

impl ValueTypes {
    /// The types of a range, for what becomes of the documents of a domain.
    pub(crate) fn new(range: &Dtd, domain: Reading<'_>) -> Self {
        let mut all: Map<String, Vec<ValueType>> = Map::default();
        for attribute in range.attributes() {
            let known = all.entry_ref(&attribute.name).or_default();
            if !known.iter().any(|it| it.is_that_of(attribute)) {
                known.push(ValueType {
                    declared: attribute.values.clone(),
                    fixed: fixed_value(attribute).cloned(),
                    strings: Strings::allowed_by(attribute, range),
                });
            }
        }
        let mut types = Self(all);
        if domain.stylesheet().is_none() {
            types.allow_spare_spaces(domain);
        }
        types
    }

    /// A validator takes the spare spaces off the tokens of a document. Among the values of a domain,
    /// only literals can have some and not hold any string at all.
    fn allow_spare_spaces(&mut self, domain: Reading<'_>) {
        for attribute in domain.dtd.attributes() {
            let values = domain.values(attribute);
            for spaced in values.literals().filter(|it| it.contains(' ')) {
                for known in self.0.get_mut(&attribute.name).into_iter().flatten() {
                    if known.strings.contains(&known.declared.normalized(spaced)) {
                        known.strings = Strings::one(spaced).union(&known.strings);
                    }
                }
            }
        }
    }

    pub(crate) fn of(&self, attribute: &str) -> &[ValueType] {
        self.0.get(attribute).map_or(&[], Vec::as_slice)
    }

    /// Whether a value that [fits](Output::Attribute) so is one that an attribute of the range may have.
    pub(crate) fn accepts(&self, attribute: &Attribute, fits: &[bool]) -> bool {
        self.of(&attribute.name)
            .iter()
            .zip(fits)
            .any(|(it, &fits)| fits && it.is_that_of(attribute))
    }
}
