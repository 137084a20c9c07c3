//! Sets of strings, as far as a DTD can tell strings apart: by literals and by lexical types.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::document::names::{is_blank, is_name, is_nmtoken};
use crate::dtd::{Attribute, Dtd, Presence, Values};

/// The lexical classes. Every string but the empty one is in exactly one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Name,
    /// A name token that is no name.
    Token,
    /// None of the others.
    Other,
    /// Several names, with one space between them.
    Names,
    /// Several name tokens, not all of them names.
    Tokens,
    Blank,
}

impl Class {
    /// In the order in which witnesses prefer them.
    const ALL: [Self; 6] =
        [Self::Name, Self::Token, Self::Other, Self::Names, Self::Tokens, Self::Blank];

    pub(crate) fn of(text: &str) -> Option<Self> {
        Some(match text {
            "" => return None,
            _ if is_name(text) => Self::Name,
            _ if is_nmtoken(text) => Self::Token,
            _ if is_blank(text) => Self::Blank,
            _ if text.split(' ').all(is_name) => Self::Names,
            _ if text.split(' ').all(is_nmtoken) => Self::Tokens,
            _ => Self::Other,
        })
    }

    /// Infinitely many members.
    pub(crate) fn members(self) -> impl Iterator<Item = String> {
        let (start, repeated) = match self {
            Self::Name => ("", "x"),
            Self::Token => ("", "1"),
            Self::Other => ("x, ", "x"),
            Self::Names => ("x ", "x"),
            Self::Tokens => ("1 ", "1"),
            Self::Blank => ("", " "),
        };
        (1..).map(move |count| format!("{start}{}", repeated.repeat(count)))
    }

    /// The classes of a member of this class followed by one of another.
    fn followed_by(self, other: Self) -> &'static [Self] {
        match (self, other) {
            (Self::Name, Self::Name | Self::Token) => &[Self::Name],
            (Self::Token, Self::Name | Self::Token) => &[Self::Token],
            (Self::Blank, Self::Blank) => &[Self::Blank],
            (Self::Name | Self::Names, Self::Name | Self::Token | Self::Names) => &[Self::Names],
            (Self::Other | Self::Blank, _) | (_, Self::Other | Self::Blank) => {
                &[Self::Other, Self::Names, Self::Tokens]
            }
            _ => &[Self::Names, Self::Tokens],
        }
    }
}

/// Some strings, all those of some classes, and all lists of some names.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Strings {
    literals: BTreeSet<Arc<str>>,
    classes: u8,
    /// Each list of two or more of these names is a member, with one space between them.
    list_items: BTreeSet<Arc<str>>,
}

impl Strings {
    /// A concatenation with more literals than this only keeps their classes.
    const MOST_JOINED: usize = 256;

    pub(crate) fn one(text: &str) -> Self {
        Self::listed([text])
    }

    pub(crate) fn listed(texts: impl IntoIterator<Item = impl Into<Arc<str>>>) -> Self {
        Self { literals: texts.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    pub(crate) fn of_classes(classes: &[Class]) -> Self {
        let classes = classes.iter().fold(0, |mask, &class| mask | 1 << class as u8);
        Self { classes, ..Self::default() }
    }

    pub(crate) fn any() -> Self {
        Self::nonempty().union(&Self::one(""))
    }

    pub(crate) fn nonempty() -> Self {
        Self::of_classes(&Class::ALL)
    }

    /// The strings with something other than white space.
    pub(crate) fn visible() -> Self {
        Self::of_classes(&Class::ALL[..5])
    }

    /// The values that an attribute may have, exactly, as a parser that knows its type reports them.
    pub(crate) fn allowed_by(attribute: &Attribute, dtd: &Dtd) -> Self {
        let entities = dtd.unparsed_entities().iter().map(String::as_str);
        match (&attribute.presence, &attribute.values) {
            (Presence::Fixed(value), _) => {
                Self::listed(attribute.accepts(value, dtd).then_some(value.as_str()))
            }
            (_, Values::Any) => Self::any(),
            (_, Values::Id | Values::IdRef) => Self::of_classes(&[Class::Name]),
            (_, Values::IdRefs) => Self::of_classes(&[Class::Name, Class::Names]),
            (_, Values::Token) => Self::of_classes(&[Class::Name, Class::Token]),
            (_, Values::Tokens) => {
                Self::of_classes(&[Class::Name, Class::Token, Class::Names, Class::Tokens])
            }
            (_, Values::Entity) => Self::listed(entities),
            (_, Values::Entities) => {
                let single = Self::listed(entities);
                Self { list_items: single.literals.clone(), ..single }
            }
            (_, Values::OneOf(tokens)) => Self::listed(tokens.iter().map(String::as_str)),
        }
    }

    pub(crate) fn literals(&self) -> impl ExactSizeIterator<Item = &Arc<str>> + Clone {
        self.literals.iter()
    }

    pub(crate) fn list_items(&self) -> impl Iterator<Item = &Arc<str>> + Clone {
        self.list_items.iter()
    }

    /// The members that it has by name and not by their class.
    pub(crate) fn without_classes(&self) -> Self {
        Self { classes: 0, ..self.clone() }
    }

    pub(crate) fn classes(&self) -> impl Iterator<Item = Class> + Clone + use<> {
        let mask = self.classes;
        Class::ALL.into_iter().filter(move |&class| mask & 1 << class as u8 != 0)
    }

    pub(crate) fn has_class(&self, class: Class) -> bool {
        self.classes & 1 << class as u8 != 0
    }

    pub(crate) fn is_finite(&self) -> bool {
        self.classes == 0 && self.list_items.is_empty()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.is_finite() && self.literals.is_empty()
    }

    /// The only member, if there is just one.
    pub(crate) fn only(&self) -> Option<&Arc<str>> {
        self.literals.first().filter(|_| self.is_finite() && self.literals.len() == 1)
    }

    pub(crate) fn contains(&self, text: &str) -> bool {
        let is_list =
            || text.contains(' ') && text.split(' ').all(|it| self.list_items.contains(it));
        self.literals.contains(text)
            || self.classes != 0 && Class::of(text).is_some_and(|class| self.has_class(class))
            || !self.list_items.is_empty() && is_list()
    }

    pub(crate) fn is_subset(&self, other: &Self) -> bool {
        self.classes & !other.classes == 0
            && (other.has_class(Class::Names) || self.list_items.is_subset(&other.list_items))
            && self.literals().all(|text| other.contains(text))
    }

    pub(crate) fn is_disjoint(&self, other: &Self) -> bool {
        let meets = |one: &Self, other: &Self| {
            one.literals().any(|text| other.contains(text))
                || !one.list_items.is_empty() && other.has_class(Class::Names)
        };
        self.classes & other.classes == 0
            && self.list_items.is_disjoint(&other.list_items)
            && !meets(self, other)
            && !meets(other, self)
    }

    /// A set that holds both. It has more only if both have lists, which may then be mixed.
    pub(crate) fn union(mut self, other: &Self) -> Self {
        self.literals.extend(other.literals().cloned());
        self.list_items.extend(other.list_items().cloned());
        self.classes |= other.classes;
        self
    }

    /// A set that holds each member of this one followed by each of the other.
    pub(crate) fn followed_by(&self, other: &Self) -> Self {
        let pairs = self.literals.len() * other.literals.len();
        if self.is_finite() && other.is_finite() && pairs <= Self::MOST_JOINED {
            let pairs = itertools::iproduct!(self.literals(), other.literals());
            return Self::listed(pairs.map(|(left, right)| format!("{left}{right}")));
        }
        let pairs = itertools::iproduct!(self.widened().classes(), other.widened().classes());
        let classes: Vec<_> = pairs.flat_map(|(one, two)| one.followed_by(two)).copied().collect();
        let alone = [(self, other), (other, self)].into_iter().filter(|it| it.0.contains(""));
        let joined = alone.fold(Self::of_classes(&classes), |all, it| all.union(&it.1.widened()));
        match self.contains("") && other.contains("") {
            true => joined,
            false => Self { literals: BTreeSet::new(), ..joined },
        }
    }

    /// The classes that meet this set, and the empty string if it is a member.
    pub(crate) fn widened(&self) -> Self {
        let mut classes: Vec<_> = self.literals().filter_map(|text| Class::of(text)).collect();
        classes.extend((!self.list_items.is_empty()).then_some(Class::Names));
        let empty = Self::listed(self.contains("").then_some(""));
        Self { classes: self.classes, ..empty }.union(&Self::of_classes(&classes))
    }
}

#[test]
fn a_concatenation_holds_every_pair() {
    let samples = ["", " ", "\n", "a", "1", "a b", "a 1", "1 a", "a ", " a", " 1", "a,", "a  b"];
    for (left, right) in itertools::iproduct!(samples, samples) {
        let joined = Strings::one(left).widened().followed_by(&Strings::one(right).widened());
        assert!(joined.contains(&format!("{left}{right}")), "{left:?} then {right:?}");
    }
    assert!(
        Class::ALL.iter().all(|&class| {
            class.members().take(3).all(|member| Class::of(&member) == Some(class))
        })
    );
}
