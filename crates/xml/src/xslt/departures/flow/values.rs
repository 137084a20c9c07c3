//! What is known of any value of an expression, and of any output of an instruction.
//!
//! Each type has a least value, its default, and finitely many above it. `or` gives the least one
//! that covers two others.

use super::nodes::{Kind, Nodes};
use crate::document::names::is_space;
use crate::dtd::{Presence, Values};
use crate::error::Place;
use crate::xpath::scalar::read_number;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Value {
    pub(crate) nodes: Nodes,
    /// Whether two of its nodes may have different depths.
    pub(crate) is_uneven: bool,
    pub(crate) fragment: Option<Writes>,
    pub(crate) may_be_number: bool,
    /// Whether it may be a string, a fragment or a node-set, and so be compared as a string.
    pub(crate) may_be_text: bool,
    pub(crate) spelling: Spelling,
}

impl Value {
    pub(super) fn string(spelling: Spelling) -> Self {
        Self { may_be_text: true, spelling, ..Self::default() }
    }

    pub(super) fn number(digits: Option<u8>) -> Self {
        let is_part = digits.is_none_or(|digits| digits >= Spelling::MANY_DIGITS);
        let spelling = Spelling { is_part, digits, ..Spelling::default() };
        Self { may_be_number: true, spelling, ..Self::default() }
    }

    pub(super) fn boolean() -> Self {
        Self { spelling: Spelling { digits: Some(1), ..Spelling::default() }, ..Self::default() }
    }

    pub(super) fn or(&self, other: &Self) -> Self {
        Self {
            nodes: self.nodes.or(&other.nodes),
            is_uneven: self.is_uneven || other.is_uneven,
            fragment: either(self.fragment.clone(), other.fragment.clone(), Writes::or),
            may_be_number: self.may_be_number || other.may_be_number,
            may_be_text: self.may_be_text || other.may_be_text,
            spelling: self.spelling.or(other.spelling),
        }
    }
}

/// How a string, or a value as a string, bears on numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Spelling {
    /// It may be one of few strings, of which one [`is_disputed`].
    pub(crate) is_disputed: bool,
    /// It may be a whole value of the input that the DTD leaves open, and so any string.
    pub(crate) is_open: bool,
    /// Joined with other strings, it may give a disputed one.
    pub(crate) is_part: bool,
    /// As a number it is NaN or an integer of so many digits, unless they are
    /// [`Self::MANY_DIGITS`]. `None` if only open values decide it, so that the model takes it for
    /// any number.
    pub(crate) digits: Option<u8>,
}

impl Spelling {
    /// Stands for all numbers but the integers that libxml2 writes without an exponent.
    pub(crate) const MANY_DIGITS: u8 = 10;

    pub(super) fn of_literal(text: &str) -> Self {
        let is_mark = |c| matches!(c, 'e' | 'E' | '-' | '+' | '.');
        let is_numeral = text.chars().all(|c| c.is_ascii_digit() || is_space(c) || is_mark(c));
        Self {
            is_disputed: is_disputed(text),
            is_open: false,
            is_part: is_numeral && text.contains(is_mark),
            digits: Some(digits(read_number(text))),
        }
    }

    pub(super) fn of_node(kind: Kind<'_>) -> Self {
        let open = Self { is_open: true, ..Self::default() };
        let Kind::Attribute(attribute) = kind else { return open };
        match (&attribute.presence, &attribute.values) {
            (Presence::Fixed(value), _) => Self::of_literal(value),
            (_, Values::OneOf(listed)) => {
                listed.iter().map(|it| Self::of_literal(it)).fold(Self::default(), Self::or)
            }
            (_, Values::Any | Values::Token | Values::Tokens) => open,
            // No name is a number.
            (
                _,
                Values::Id | Values::IdRef | Values::IdRefs | Values::Entity | Values::Entities,
            ) => Self { is_part: true, ..Self::default() },
        }
    }

    pub(super) fn or(self, other: Self) -> Self {
        Self {
            is_disputed: self.is_disputed || other.is_disputed,
            is_open: self.is_open || other.is_open,
            is_part: self.is_part || other.is_part,
            digits: self.digits.max(other.digits),
        }
    }

    /// Of the concatenation.
    pub(super) fn then(self, next: Self) -> Self {
        let both = self.or(next);
        let is_disputed = both.is_disputed || both.is_open || both.is_part;
        let joined = |(one, other): (u8, u8)| (one + other).min(Self::MANY_DIGITS);
        let digits = self.digits.zip(next.digits).map(joined).max(both.digits);
        Self { is_disputed, is_open: false, is_part: is_disputed, digits }
    }

    /// Of a string that is cut from this one, or has some of its characters replaced.
    pub(super) fn edited(self) -> Self {
        let digits = self.digits.map(|_| Self::MANY_DIGITS);
        Self { is_disputed: true, is_open: false, is_part: true, digits }
    }
}

pub(super) fn digits(number: f64) -> u8 {
    let fits = |&digits: &u8| number.abs() < 10_f64.powi(digits.into()) && number.fract() == 0.0;
    if number.is_nan() {
        1
    } else {
        (1..Spelling::MANY_DIGITS).find(fits).unwrap_or(Spelling::MANY_DIGITS)
    }
}

/// Whether libxml2 may read a string as another number than XPath 1.0 does (section 4.4).
pub(crate) fn is_disputed(text: &str) -> bool {
    let text = text.trim_matches(is_space);
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let is_digits = |text: &str| text.bytes().all(|it| it.is_ascii_digit());
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, ""));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    if ![whole, fraction, exponent].into_iter().all(is_digits) || mantissa == "." {
        return false;
    }
    if mantissa.is_empty() {
        return text.starts_with('-');
    }
    // libxml2 adds the two parts, and so rounds twice. A double holds 15 digits.
    let sum = || read_number(&format!("0{whole}")) + read_number(&format!("0.{fraction}"));
    mantissa != unsigned || whole.len() + fraction.len() > 15 || sum() != read_number(mantissa)
}

/// What some instructions may add to the node that is being written.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Writes {
    pub(crate) elements: bool,
    pub(crate) attributes: bool,
    /// Comments or processing instructions.
    pub(crate) remarks: bool,
    /// All of their text, also that within elements.
    pub(crate) text: Option<Spelling>,
    /// The first instruction for which libxslt may add a text node without characters.
    pub(crate) empty_text: Option<Place>,
}

impl Writes {
    pub(super) fn text(spelling: Spelling) -> Self {
        Self { text: Some(spelling), ..Self::default() }
    }

    pub(super) fn or(self, other: Self) -> Self {
        Self {
            elements: self.elements || other.elements,
            attributes: self.attributes || other.attributes,
            remarks: self.remarks || other.remarks,
            text: either(self.text, other.text, Spelling::or),
            empty_text: either(self.empty_text, other.empty_text, Place::min),
        }
    }

    pub(super) fn then(self, next: Self) -> Self {
        Self { text: either(self.text, next.text, Spelling::then), ..self.or(next) }
    }

    /// Any number of times.
    pub(super) fn repeated(self) -> Self {
        let digits = |text: Spelling| text.digits.map(|_| Spelling::MANY_DIGITS);
        let text = self.text.map(|text| Spelling { digits: digits(text), ..text.then(text) });
        Self { text, ..self }
    }

    /// An element with this content.
    pub(super) fn wrapped(self) -> Self {
        Self { elements: true, text: self.text, ..Self::default() }
    }
}

fn either<T>(one: Option<T>, other: Option<T>, both: fn(T, T) -> T) -> Option<T> {
    one.into_iter().chain(other).reduce(both)
}
