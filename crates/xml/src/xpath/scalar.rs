//! Booleans, numbers and strings, and all that XPath does with them without a document.
//!
//! Numbers are read and written as libxml2 does, which knows exponents and writes 15 digits.

use std::sync::Arc;

use super::ast::{Comparison, Function, Number, Operator};
use crate::document::names::is_space;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Scalar {
    Boolean(bool),
    Number(Number),
    String(Arc<str>),
}

impl From<f64> for Scalar {
    fn from(number: f64) -> Self {
        Self::Number(Number(number))
    }
}

impl From<&str> for Scalar {
    fn from(text: &str) -> Self {
        Self::String(text.into())
    }
}

impl From<String> for Scalar {
    fn from(text: String) -> Self {
        Self::String(text.into())
    }
}

impl Scalar {
    pub(crate) fn boolean(&self) -> bool {
        match self {
            Self::Boolean(value) => *value,
            Self::Number(Number(number)) => *number != 0.0 && !number.is_nan(),
            Self::String(text) => !text.is_empty(),
        }
    }

    pub(crate) fn number(&self) -> f64 {
        match self {
            Self::Boolean(value) => f64::from(*value),
            Self::Number(number) => number.0,
            Self::String(text) => read_number(text),
        }
    }

    pub(crate) fn string(&self) -> Arc<str> {
        match self {
            Self::Boolean(value) => value.to_string().into(),
            Self::Number(number) => write_number(number.0).into(),
            Self::String(text) => text.clone(),
        }
    }
}

/// The number that a string stands for, or NaN.
pub(crate) fn read_number(text: &str) -> f64 {
    let text = text.trim_matches(is_space);
    // Rust also reads a plus sign, `inf` and `nan`.
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    if !unsigned.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
        return f64::NAN;
    }
    text.parse().unwrap_or(f64::NAN)
}

fn write_number(number: f64) -> String {
    let size = number.abs();
    let trimmed = |digits: &str| digits.trim_end_matches('0').trim_end_matches('.').to_owned();
    if number.is_nan() {
        "NaN".into()
    } else if number.is_infinite() {
        if number > 0.0 { "Infinity" } else { "-Infinity" }.into()
    } else if number.fract() == 0.0 && number > i32::MIN.into() && number < i32::MAX.into() {
        (number as i32).to_string()
    } else if (1e-5..=1e9).contains(&size) {
        let magnitude = size.log10() as i32;
        let decimals = (15 - magnitude - i32::from(magnitude > 0)) as usize;
        trimmed(&format!("{number:.decimals$}"))
    } else {
        let written = format!("{number:.14e}");
        let (digits, exponent) = written.split_once('e').expect("the format has an exponent");
        let exponent: i32 = exponent.parse().expect("an exponent is an integer");
        format!("{}e{exponent:+03}", trimmed(digits))
    }
}

pub(crate) fn compare(comparison: Comparison, left: &Scalar, right: &Scalar) -> bool {
    let are_equal = || match (left, right) {
        (Scalar::Boolean(_), _) | (_, Scalar::Boolean(_)) => left.boolean() == right.boolean(),
        (Scalar::String(left), Scalar::String(right)) => left == right,
        _ => left.number() == right.number(),
    };
    match comparison {
        Comparison::Equal => are_equal(),
        Comparison::NotEqual => !are_equal(),
        Comparison::Less => left.number() < right.number(),
        Comparison::LessOrEqual => left.number() <= right.number(),
        Comparison::Greater => left.number() > right.number(),
        Comparison::GreaterOrEqual => left.number() >= right.number(),
    }
}

pub(crate) fn calculate(operator: Operator, left: f64, right: f64) -> f64 {
    match operator {
        Operator::Add => left + right,
        Operator::Subtract => left - right,
        Operator::Multiply => left * right,
        Operator::Divide => left / right,
        Operator::Modulo => left % right,
    }
}

/// The value of a call, or `None` if the function needs nodes, a context or a stylesheet.
pub(crate) fn call(function: Function, arguments: &[Scalar]) -> Option<Scalar> {
    let string = |index: usize| arguments.get(index).map(Scalar::string);
    let number = |index: usize| arguments.get(index).map(Scalar::number);
    Some(match function {
        Function::String => Scalar::String(string(0)?),
        Function::Concat => {
            arguments.iter().map(Scalar::string).collect::<Vec<_>>().concat().into()
        }
        Function::StartsWith => Scalar::Boolean(string(0)?.starts_with(&*string(1)?)),
        Function::Contains => Scalar::Boolean(string(0)?.contains(&*string(1)?)),
        Function::SubstringBefore => {
            string(0)?.split_once(&*string(1)?).unwrap_or_default().0.into()
        }
        Function::SubstringAfter => {
            string(0)?.split_once(&*string(1)?).unwrap_or_default().1.into()
        }
        Function::Substring => substring(&string(0)?, number(1)?, number(2)).into(),
        Function::StringLength => (string(0)?.chars().count() as f64).into(),
        Function::NormalizeSpace => words(&string(0)?).collect::<Vec<_>>().join(" ").into(),
        Function::Translate => translate(&string(0)?, &string(1)?, &string(2)?).into(),
        Function::Boolean => Scalar::Boolean(arguments.first()?.boolean()),
        Function::Not => Scalar::Boolean(!arguments.first()?.boolean()),
        Function::True => Scalar::Boolean(true),
        Function::False => Scalar::Boolean(false),
        Function::Number => number(0)?.into(),
        Function::Floor => number(0)?.floor().into(),
        Function::Ceiling => number(0)?.ceil().into(),
        Function::Round => round(number(0)?).into(),
        _ => return None,
    })
}

/// The pieces of a text that white space separates.
pub(crate) fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(is_space).filter(|word| !word.is_empty())
}

/// The nearest integer, and of two the greater.
pub(crate) fn round(number: f64) -> f64 {
    let below = number.floor();
    if number - below >= 0.5 { (below + 1.0).copysign(number) } else { below }
}

fn substring(text: &str, start: f64, length: Option<f64>) -> String {
    let start = round(start);
    let range = start..length.map_or(f64::INFINITY, |length| start + round(length));
    let numbered = text.chars().zip(1_usize..);
    numbered.filter(|&(_, position)| range.contains(&(position as f64))).map(|(c, _)| c).collect()
}

fn translate(text: &str, from: &str, to: &str) -> String {
    let replaced = |c| from.chars().position(|it| it == c).map_or(Some(c), |at| to.chars().nth(at));
    text.chars().filter_map(replaced).collect()
}
