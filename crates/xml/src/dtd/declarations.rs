//! What a DTD declares, with every parameter entity resolved.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use treeshape_tree::raw::Map;

use super::content::ContentAutomaton;
use crate::document::names::{is_name, is_nmtoken};
use crate::error::Place;

/// A document type definition. Clones share their declarations.
#[derive(Clone, Debug)]
pub struct Dtd(pub(crate) Arc<Declarations>);

#[derive(Debug)]
pub(crate) struct Declarations {
    pub(crate) elements: Vec<Element>,
    pub(crate) indexes: Map<String, usize>,
    pub(crate) entities: Entities,
    /// Sorted.
    pub(crate) unparsed_entities: Vec<String>,
}

/// General entities by name.
pub(crate) type Entities = Map<String, Entity>;

#[derive(Clone, Debug)]
pub(crate) enum Entity {
    /// With its replacement text.
    Internal(Arc<str>),
    /// With a text that is equal for two declarations only if they name the same file.
    External(Arc<str>),
    Unparsed,
}

/// The names of the unparsed entities, sorted.
pub(crate) fn unparsed(entities: &Entities) -> Vec<String> {
    let unparsed = entities.iter().filter(|(_, entity)| matches!(entity, Entity::Unparsed));
    let mut names: Vec<_> = unparsed.map(|(name, _)| name.clone()).collect();
    names.sort_unstable();
    names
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

    /// Those of all elements.
    pub(crate) fn attributes(&self) -> impl Iterator<Item = &Attribute> {
        self.elements().iter().flat_map(|element| &element.attributes)
    }

    pub(crate) fn find(&self, name: &str) -> Option<usize> {
        self.0.indexes.get(name).copied()
    }

    pub(crate) fn entities(&self) -> &Entities {
        &self.0.entities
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

    /// Normalizes the attributes of an element and adds its defaults, as a validating parser does.
    /// This is for `cargo xtask xml-suite`, and carries no promise.
    #[doc(hidden)]
    pub fn complete_attributes(&self, element: &str, given: &mut BTreeMap<String, String>) {
        let Some(index) = self.find(element) else { return };
        for attribute in &self.elements()[index].attributes {
            if let Some(value) = given.get_mut(&attribute.name) {
                *value = attribute.values.normalized(value).into_owned();
            } else if let Some(default) = attribute.default() {
                given.insert(attribute.name.clone(), default.to_owned());
            }
        }
    }
}

impl Element {
    pub(crate) fn attribute(&self, name: &str) -> Option<&Attribute> {
        let found = self.attributes.binary_search_by(|attribute| attribute.name.as_str().cmp(name));
        found.ok().map(|at| &self.attributes[at])
    }
}

impl Values {
    /// The value as a parser that knows this type reports it: tokens have single spaces between
    /// them, and none around them.
    pub(crate) fn normalized<'a>(&self, value: &'a str) -> Cow<'a, str> {
        if *self == Self::Any || !value.contains(' ') {
            return value.into();
        }
        tokens(value).collect::<Vec<_>>().join(" ").into()
    }
}

fn tokens(value: &str) -> impl Iterator<Item = &str> {
    value.split(' ').filter(|token| !token.is_empty())
}

impl Attribute {
    /// The value that a parser supplies where the attribute is absent.
    pub(crate) fn default(&self) -> Option<&str> {
        match &self.presence {
            Presence::Fixed(value) | Presence::Default(value) => Some(value),
            Presence::Required | Presence::Implied => None,
        }
    }

    /// Whether the attribute may have this value, which is not normalized first. A list may still
    /// have spaces to spare.
    pub(crate) fn accepts(&self, value: &str, dtd: &Dtd) -> bool {
        self.accepts_with(value, [dtd.unparsed_entities(), &[]])
    }

    /// The same, given sorted lists of the unparsed entities.
    pub(super) fn accepts_with(&self, value: &str, entities: [&[String]; 2]) -> bool {
        let is_entity = |name: &str| {
            entities.iter().any(|list| list.binary_search_by(|it| it.as_str().cmp(name)).is_ok())
        };
        let is_list =
            |fits: &dyn Fn(&str) -> bool| tokens(value).next().is_some() && tokens(value).all(fits);
        let has_type = match &self.values {
            Values::Any => true,
            Values::Id | Values::IdRef => is_name(value),
            Values::IdRefs => is_list(&is_name),
            Values::Entity => is_entity(value),
            Values::Entities => is_list(&is_entity),
            Values::Token => is_nmtoken(value),
            Values::Tokens => is_list(&is_nmtoken),
            Values::OneOf(listed) => listed.iter().any(|token| token == value),
        };
        has_type && !matches!(&self.presence, Presence::Fixed(fixed) if fixed != value)
    }

    /// What the value must be, in words.
    pub(super) fn expectation(&self) -> String {
        match (&self.presence, &self.values) {
            (Presence::Fixed(value), _) => return format!("{value:?}"),
            (_, Values::OneOf(listed)) => return format!("one of ({})", listed.join(" | ")),
            (_, Values::Any) => "text",
            (_, Values::Id | Values::IdRef) => "a name",
            (_, Values::IdRefs) => "a list of names",
            (_, Values::Entity) => "the name of an unparsed entity",
            (_, Values::Entities) => "a list of names of unparsed entities",
            (_, Values::Token) => "a name token",
            (_, Values::Tokens) => "a list of name tokens",
        }
        .to_owned()
    }
}
