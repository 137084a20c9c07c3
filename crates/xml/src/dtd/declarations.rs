//! What a DTD declares, with every parameter entity resolved.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::content::ContentAutomaton;
use crate::document::names::{is_name, is_nmtoken};
use crate::error::Place;

/// A document type definition. Clones share their declarations.
#[derive(Clone, Debug)]
pub struct Dtd(pub(super) Arc<Declarations>);

#[derive(Debug)]
pub(super) struct Declarations {
    pub(super) elements: Vec<Element>,
    pub(super) indexes: FxHashMap<String, usize>,
    /// Sorted.
    pub(super) unparsed_entities: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Element {
    /// As written, with its prefix.
    pub(crate) name: String,
    pub(crate) content: Content,
    /// Sorted by name. Namespace declarations are among them.
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) place: Place,
}

/// What an element may hold. `ANY` is mixed content over all declared elements.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Content {
    pub(crate) text: Text,
    /// Shared by the elements that allow the same sequences of children.
    pub(crate) automaton: Arc<ContentAutomaton>,
    /// The content model, for messages.
    pub(crate) source: String,
}

/// What may stand between the children of an element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Text {
    /// `EMPTY`: not even a comment or white space.
    Nothing,
    /// White space, comments and processing instructions.
    Blank,
    Any,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Attribute {
    pub(crate) name: String,
    pub(crate) values: Values,
    pub(crate) presence: Presence,
    pub(crate) place: Place,
}

/// The type of an attribute.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Values {
    Any,
    Id,
    IdRef,
    IdRefs,
    Entity,
    Entities,
    Token,
    Tokens,
    /// An enumeration of tokens or of notations.
    OneOf(Vec<String>),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Presence {
    Required,
    Implied,
    Fixed(String),
    Default(String),
}

impl Dtd {
    /// The declared elements, in the order of their declarations.
    pub(crate) fn elements(&self) -> &[Element] {
        &self.0.elements
    }

    pub(crate) fn find(&self, name: &str) -> Option<usize> {
        self.0.indexes.get(name).copied()
    }

    /// The names that an `ENTITY` attribute may have, sorted.
    pub(crate) fn unparsed_entities(&self) -> &[String] {
        &self.0.unparsed_entities
    }

    /// The elements that are no other element's child.
    pub fn roots(&self) -> Vec<&str> {
        let mut is_child = vec![false; self.elements().len()];
        for (parent, element) in self.elements().iter().enumerate() {
            let moves = element.content.automaton.states.iter().flat_map(|state| &state.moves);
            moves.for_each(|&(child, _)| is_child[child as usize] |= child as usize != parent);
        }
        let roots = self.elements().iter().zip(is_child).filter(|(_, is_child)| !is_child);
        roots.map(|(element, _)| element.name.as_str()).collect()
    }
}

impl Element {
    pub(crate) fn attribute(&self, name: &str) -> Option<&Attribute> {
        let found = self.attributes.binary_search_by(|attribute| attribute.name.as_str().cmp(name));
        found.ok().map(|at| &self.attributes[at])
    }
}

impl Attribute {
    /// Whether the attribute may have this value, which is not normalized first.
    pub(crate) fn accepts(&self, value: &str, dtd: &Dtd) -> bool {
        let is_entity = |name: &str| {
            dtd.unparsed_entities().binary_search_by(|it| it.as_str().cmp(name)).is_ok()
        };
        let has_type = match &self.values {
            Values::Any => true,
            Values::Id | Values::IdRef => is_name(value),
            Values::IdRefs => value.split(' ').all(is_name),
            Values::Entity => is_entity(value),
            Values::Entities => value.split(' ').all(is_entity),
            Values::Token => is_nmtoken(value),
            Values::Tokens => value.split(' ').all(is_nmtoken),
            Values::OneOf(listed) => listed.iter().any(|token| token == value),
        };
        has_type && !matches!(&self.presence, Presence::Fixed(fixed) if fixed != value)
    }
}
