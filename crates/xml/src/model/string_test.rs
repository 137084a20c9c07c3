//! Tests on one string.
//!
//! Membership in a set of [`Strings`] and comparison with a number are exact. Any other test is an
//! expression in which `.` is the string: it is exact on literals, and undecided on a whole class.

use std::sync::Arc;

use itertools::Itertools;

use super::strings::{Class, Strings};
use crate::xpath::ast::{Comparison, Expr, Function, Number};
use crate::xpath::scalar::{Scalar, calculate, call, compare, read_number};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum StringTest {
    Among(Strings),
    /// The string, as a number, is on the left.
    Compared(Comparison, Number),
    Computed(Expr),
}

impl StringTest {
    /// The test whether an expression is true, and whether that is its negation.
    pub(crate) fn of(expr: &Expr) -> (Self, bool) {
        let exact = match expr {
            Expr::Call(Function::Boolean, operands) => return Self::of(&operands[0]),
            Expr::Compare(comparison, left, right) => Self::of_comparison(*comparison, left, right)
                .or_else(|| Self::of_comparison(comparison.mirrored(), right, left)),
            _ => nonempty(expr).or_else(|| nonempty(length(expr)?)).map(|set| (set, false)),
        };
        let exact = exact.map(|(set, is_negated)| (Self::Among(set), is_negated));
        exact.unwrap_or_else(|| {
            (Self::of_numbers(expr).unwrap_or(Self::Computed(expr.clone())), false)
        })
    }

    fn of_numbers(expr: &Expr) -> Option<Self> {
        let Expr::Compare(how, left, right) = expr else { return None };
        let compared = |how, left: &Expr, right: &Expr| {
            let is_converted = *left == Expr::Call(Function::Number, vec![Expr::CONTEXT]);
            let is_numeric =
                is_converted || !matches!(how, Comparison::Equal | Comparison::NotEqual);
            let bound = match right {
                Expr::Number(bound) => *bound,
                Expr::Literal(text) if is_numeric => Number(read_number(text)),
                _ => return None,
            };
            (is_converted || *left == Expr::CONTEXT).then_some(Self::Compared(how, bound))
        };
        compared(*how, left, right).or_else(|| compared(how.mirrored(), right, left))
    }

    fn of_comparison(how: Comparison, left: &Expr, right: &Expr) -> Option<(Strings, bool)> {
        use Comparison::*;
        match (how, right) {
            (Equal | NotEqual, Expr::Literal(text)) if *left == Expr::CONTEXT => {
                Some((Strings::one(text), how == NotEqual))
            }
            (Equal | NotEqual, Expr::Literal(text)) if text.is_empty() => {
                Some((nonempty(left)?, how == Equal))
            }
            (Greater | NotEqual | Equal | LessOrEqual, Expr::Number(zero)) if zero.0 == 0.0 => {
                Some((nonempty(length(left)?)?, matches!(how, Equal | LessOrEqual)))
            }
            (GreaterOrEqual | Less, Expr::Number(one)) if one.0 == 1.0 => {
                Some((nonempty(length(left)?)?, how == Less))
            }
            _ => None,
        }
    }

    pub(crate) fn holds(&self, text: &str) -> bool {
        match self {
            Self::Among(set) => set.contains(text),
            Self::Compared(how, bound) => {
                compare(*how, &read_number(text).into(), &Scalar::Number(*bound))
            }
            Self::Computed(expr) => evaluate(expr, text).boolean(),
        }
    }

    /// The result on all members of a set, if it is known to be the same.
    pub(crate) fn on(&self, strings: &Strings) -> Option<bool> {
        match self {
            Self::Among(set) if strings.is_subset(set) => Some(true),
            Self::Among(set) => strings.is_disjoint(set).then_some(false),
            Self::Computed(_) if !strings.is_finite() => None,
            _ if strings.has_class(Class::Token) || strings.has_class(Class::Other) => None,
            _ => {
                // The other classes hold no number.
                let texts =
                    strings.literals().map(|it| &**it).chain((!strings.is_finite()).then_some("x"));
                texts.map(|text| self.holds(text)).all_equal_value().ok()
            }
        }
    }

    /// Strings that may be on the edge of a computed test.
    pub(crate) fn guesses(&self) -> Vec<Arc<str>> {
        let Self::Computed(expr) = self else { return Vec::new() };
        let (mut todo, mut found) = (vec![expr], Vec::<String>::new());
        while let Some(expr) = todo.pop() {
            match expr {
                Expr::Literal(text) => {
                    found.extend([text.to_string(), format!("{text}x"), format!("x{text}")]);
                    found.extend([format!("x{text}x"), format!(" {text}")]);
                }
                Expr::Number(number) => {
                    let near = [0.0, 1.0, -1.0].map(|step| number.0 + step);
                    found.extend(near.map(|it| Scalar::from(it).string().to_string()));
                    found.extend(near.map(|it| "x".repeat(it.clamp(0.0, 300.0) as usize)));
                }
                _ => todo.extend(expr.operands()),
            }
        }
        found.into_iter().map(Arc::from).collect()
    }
}

/// The strings on which an expression gives a nonempty string, if that is plain.
fn nonempty(expr: &Expr) -> Option<Strings> {
    match expr {
        Expr::Call(Function::NormalizeSpace, of) if of[0] == Expr::CONTEXT => {
            Some(Strings::visible())
        }
        _ => (*expr == Expr::CONTEXT).then(Strings::nonempty),
    }
}

/// The string of which an expression is the length.
fn length(expr: &Expr) -> Option<&Expr> {
    if let Expr::Call(Function::StringLength, of) = expr { of.first() } else { None }
}

/// The value of an expression in which `.` is `subject`. The compiler builds such expressions from
/// constants, operators and the functions of scalars only.
pub(crate) fn evaluate(expr: &Expr, subject: &str) -> Scalar {
    let value = |expr| evaluate(expr, subject);
    match expr {
        Expr::Literal(text) => Scalar::String(text.clone()),
        Expr::Number(number) => Scalar::Number(*number),
        Expr::Compare(how, left, right) => {
            Scalar::Boolean(compare(*how, &value(left), &value(right)))
        }
        Expr::Arithmetic(operator, left, right) => {
            calculate(*operator, value(left).number(), value(right).number()).into()
        }
        Expr::Call(function, operands) => {
            let operands = operands.iter().map(value).collect_vec();
            call(*function, &operands).expect("a derived value calls only functions of scalars")
        }
        _ => {
            assert_eq!(*expr, Expr::CONTEXT, "a derived value reads one string only");
            subject.into()
        }
    }
}

/// The expression for a value.
pub(crate) fn constant(value: &Scalar) -> Expr {
    match value {
        Scalar::Boolean(true) => Expr::Call(Function::True, Vec::new()),
        Scalar::Boolean(false) => Expr::Call(Function::False, Vec::new()),
        Scalar::Number(number) => Expr::Number(*number),
        Scalar::String(text) => Expr::Literal(text.clone()),
    }
}
