//! What in an output may keep its file from being read back as the tree that was judged.
//!
//! A hazard counts as a fault of the model. Whether it is one shows when a real output is written and
//! read; if none is, the answer is unknown and names the hazard.

use super::output::{Output, ValueTypes};
use super::strings::Strings;
use crate::document::Name;
use crate::document::names::is_public_id_char;
use crate::dtd::{Element, Text};
use crate::error::Place;
use crate::xslt::output::Serialization;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Hazard {
    Html,
    UnknownEncoding,
    /// A name that the encoding lacks, or any character beyond ASCII in one that is not declared.
    Character,
    PublicIdentifier,
    Standalone,
    /// See [`Need::Clash`](super::tags::Need::Clash).
    Prefixes,
    /// An element with more than a few declarations that it may or may not have.
    Declarations,
    /// One at the top of a variable, once failures are excused.
    LooseAttribute,
}

impl Hazard {
    /// Whether all that it can do is to make the file unreadable. A misread character can also
    /// change a value.
    pub(crate) fn only_garbles(self) -> bool {
        matches!(self, Self::Html | Self::PublicIdentifier)
    }

    /// A clause that says what it is.
    pub(crate) fn description(self) -> &'static str {
        match self {
            Self::Html => {
                "a root `html` in no namespace is written as HTML, unless `xsl:output` says \
                 `method=\"xml\"`"
            }
            Self::UnknownEncoding => {
                "the output encoding is not known to be read back as it was written"
            }
            Self::Character => {
                "the output may hold a character that its encoding cannot spell, or that is misread \
                 without an XML declaration"
            }
            Self::PublicIdentifier => {
                "`doctype-public` holds a character that XML does not allow there"
            }
            Self::Standalone => {
                "`standalone=\"yes\"` makes white space between elements invalid, and so it does \
                 attributes that are left to their defaults"
            }
            Self::Prefixes => {
                "the prefixes of namespaces may clash, and the processor then chooses others"
            }
            Self::LooseAttribute => {
                "a variable may hold an attribute without an element, which libxslt may pass over"
            }
            Self::Declarations => {
                "a copied element has more optional namespace declarations than the model follows"
            }
        }
    }

    /// The setting that gives rise to it, if one does.
    pub(crate) fn place(self, settings: &Serialization) -> Option<Place> {
        let setting = match self {
            Self::UnknownEncoding | Self::Character => &settings.encoding,
            Self::PublicIdentifier => &settings.public_id,
            Self::Standalone => &settings.standalone,
            Self::Html | Self::Prefixes | Self::Declarations | Self::LooseAttribute => &None,
        };
        setting.as_ref().map(|it| it.place.clone())
    }
}

/// The hazard of any file with a root of this name.
pub(crate) fn at_root(settings: &Serialization, root: &Name) -> Option<Hazard> {
    if settings.known_encoding().is_none() {
        Some(Hazard::UnknownEncoding)
    } else if settings.falls_into_html(root) {
        Some(Hazard::Html)
    } else {
        let is_wrong = settings.public_id.iter().any(|it| !it.value.chars().all(is_public_id_char));
        is_wrong.then_some(Hazard::PublicIdentifier)
    }
}

/// The hazard of the characters in an output symbol, wherever it stands.
pub(crate) fn in_characters(
    settings: &Serialization,
    output: &Output,
    value_types: &ValueTypes,
) -> Option<Hazard> {
    let encoding = settings.narrow_encoding()?;
    let is_misread = !settings.has_declaration() && !encoding.is_evident();
    // In a name there are no character references.
    let is_safe = |text: &str| if is_misread { text.is_ascii() } else { encoding.can_spell(text) };
    let is_safe_name = |name: &Name| {
        is_safe(&name.prefix) && is_safe(&name.local) && (!is_misread || name.namespace.is_ascii())
    };
    let is_ascii = |set: &Strings| set.is_finite() && set.literals().all(|it| it.is_ascii());
    let is_harmless = match output {
        Output::Element(tag) => {
            let mut namespaces = tag.namespaces.iter().chain(&tag.optional);
            is_safe_name(&tag.name)
                && namespaces
                    .all(|(prefix, uri)| is_safe(prefix) && (!is_misread || uri.is_ascii()))
                && settings.system_id.iter().all(|it| !is_misread || it.value.is_ascii())
        }
        Output::Attribute(name, fits) => {
            let mut types = value_types.of(&name.to_string()).iter().zip(fits);
            is_safe_name(name)
                && (!is_misread || types.any(|(it, &fits)| fits && is_ascii(&it.strings)))
        }
        Output::Text | Output::Comment | Output::Instruction => !is_misread,
        Output::Blank { .. } | Output::End | Output::Fragment | Output::Aside | Output::Failure => {
            true
        }
    };
    (!is_harmless).then_some(Hazard::Character)
}

/// The hazard of writing an element that is declared so (XML 1.0, section 2.9).
pub(crate) fn in_element(settings: &Serialization, declared: &Element) -> Option<Hazard> {
    let has_defaults = declared.attributes.iter().any(|it| it.default().is_some());
    let is_indented = settings.indents() && declared.content.text == Text::Blank;
    (settings.claims_to_stand_alone() && (has_defaults || is_indented))
        .then_some(Hazard::Standalone)
}

/// The hazard of white space between the children of an element that may hold no text.
pub(crate) fn in_white_space(settings: &Serialization) -> Option<Hazard> {
    settings.claims_to_stand_alone().then_some(Hazard::Standalone)
}
