//! Departures of libxml2 in how numbers are read and written.

use super::Subject;
use super::flow::{Occurrence, Spelling, Usage, is_disputed};
use super::source::{Code, code_of};
use crate::error::Place;
use crate::xpath::ast::Expr;

/// A number is digits with at most one point, after at most a minus sign, and is read as the
/// nearest double (XPath 4.4). libxml2 reads `1e3` as 1000, in which we follow it. It also reads
/// `-` as 0 and `1e` as 1, and may round twice, in which we follow the standard.
///
/// An open value of the input matters only if the stylesheet can tell such a string by its
/// characters. If not, the run is like one on a plain string of the same type, which the yes
/// covers.
pub(super) fn read(subject: &Subject<'_>) -> Vec<Place> {
    let tells_apart = subject.flow.occurrences.iter().any(|it| {
        let Spelling { is_disputed, is_open, .. } = it.value.spelling;
        match it.usage {
            Usage::Inspected => is_disputed || is_open,
            Usage::Equated { as_string, .. } => is_disputed && as_string,
            _ => false,
        }
    });
    let calculates =
        subject.flow.occurrences.iter().any(|it| matches!(it.expr, Expr::Arithmetic(..)));
    let mut places = subject.occurrences(|Occurrence { expr, value, usage, .. }| {
        let is_compared = matches!(usage, Usage::Ordered | Usage::Equated { as_number: true, .. });
        if let Expr::Number(number) = expr {
            // Rounding twice keeps the order of short decimals, but not their order with a result.
            let is_only_compared =
                !calculates && matches!(usage, Usage::Ordered | Usage::Equated { .. });
            let matters = !is_only_compared && *usage != Usage::Arbitrary;
            return matters && is_disputed(&number.0.to_string());
        }
        let Spelling { is_disputed, is_open, .. } = value.spelling;
        (is_compared || *usage == Usage::Number) && (is_disputed || is_open && tells_apart)
    });
    places.extend(subject.source.places(|element| code_of(element).iter().any(has_long_decimal)));
    places
}

/// Whether a number has more digits than a double tells apart, so that even its order is in doubt.
fn has_long_decimal(code: &Code<'_>) -> bool {
    let tokens = code.tokens();
    let mut numbers = tokens.split(|c: char| !c.is_ascii_digit() && c != '.');
    numbers.any(|number| number.replace('.', "").len() > f64::DIGITS as usize)
}

/// A number is written without an exponent, and with as many digits as set it apart (XPath 4.2).
/// libxml2 writes at most 15 digits, and large and small numbers as `1e+10`. We follow libxslt.
///
/// The model has both spellings of a number that it does not know.
pub(super) fn written(subject: &Subject<'_>) -> Vec<Place> {
    subject.occurrences(|Occurrence { value, usage, .. }| {
        matches!(usage, Usage::String | Usage::Inspected)
            && value.may_be_number
            && value.spelling.digits == Some(Spelling::MANY_DIGITS)
    })
}

/// Any ten characters in a row may be the digits of `format-number()` (12.3). If they are not ASCII,
/// libxslt writes broken UTF-8 for a number near the greatest double. We follow the standard.
pub(super) fn other_digits(subject: &Subject<'_>) -> Vec<Place> {
    subject.source.places(|element| {
        let zero = element.optional("zero-digit");
        element.keyword() == "decimal-format" && zero.is_some_and(|zero| !zero.is_ascii())
    })
}
