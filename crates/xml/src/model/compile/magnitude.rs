//! How large a number that is not followed can be, which decides how it is written.
//!
//! The standard writes every number as a name token. libxml2 writes one beyond 10^9 with an exponent
//! such as `e+09`, which is none. Counts stay far below that, since it holds at most 10^7 nodes in a
//! set, and so does what a stylesheet usually makes of them.

use crate::model::strings::{Class, Strings};
use crate::xpath::ast::{Expr, Function, Operator};
use crate::xpath::scalar::read_number;

/// Adding so much leaves a magnitude as it is, so that a counter stays small in a recursion. It would
/// take millions of nested calls to lift it out, and libxslt stops at thousands.
const STEP: f64 = 100.0;

/// A number is at most that of [`COUNT`](Self::COUNT), doubled so often. It may also be NaN or infinite.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Magnitude(u8);

impl Magnitude {
    /// That of a count or a position, plus the constant that the compiler may keep beside it.
    pub(super) const COUNT: Self = Self(0);
    /// That of the length of a string. A longer one is an integer that libxml2 writes plainly too.
    const LENGTH: Self = Self(5);
    /// The first that is beyond 10^9, and stands for all numbers.
    pub(super) const ANY: Self = Self(7);

    pub(super) fn bound(self) -> f64 {
        if self == Self::ANY { f64::INFINITY } else { 1.5e7 * f64::from(1 << self.0) }
    }

    pub(super) fn of_bound(bound: f64) -> Self {
        (0..Self::ANY.0).map(Self).find(|it| bound <= it.bound() + STEP).unwrap_or(Self::ANY)
    }

    /// The ways in which such a number may be written.
    pub(super) fn numerals(self) -> Strings {
        let classes: &[Class] =
            if self == Self::ANY { &[Class::Token, Class::Other] } else { &[Class::Token] };
        Strings::of_classes(classes).union(&Strings::listed(["NaN", "Infinity"]))
    }
}

/// A bound on the finite values of an expression as a number, given one for `.`.
pub(super) fn bound_of(expr: &Expr, subject: f64) -> f64 {
    let finite = |number: f64| if number.is_finite() { number.abs() } else { 0.0 };
    let bound = |operand| bound_of(operand, subject);
    match expr {
        Expr::Number(number) => finite(number.0),
        Expr::Literal(text) => finite(read_number(text)),
        Expr::Arithmetic(operator, left, right) => match (operator, &**right) {
            (Operator::Add | Operator::Subtract, _) => bound(left) + bound(right),
            // Infinity times zero is no bound, and `min` passes over it.
            (Operator::Multiply, _) => (bound(left) * bound(right)).min(f64::INFINITY),
            (Operator::Divide, Expr::Number(divisor)) if divisor.0.abs() >= 1.0 => bound(left),
            (Operator::Divide, _) => f64::INFINITY,
            (Operator::Modulo, Expr::Number(divisor)) if divisor.0.is_finite() => {
                bound(left).min(bound(right))
            }
            // An infinite divisor leaves the number as it is.
            (Operator::Modulo, _) => bound(left),
        },
        Expr::Call(Function::Number, of) => bound(&of[0]),
        Expr::Call(Function::Floor | Function::Ceiling | Function::Round, of) => {
            bound(&of[0]) + 1.0
        }
        Expr::Call(Function::StringLength, _) => Magnitude::LENGTH.bound(),
        _ if *expr == Expr::CONTEXT => subject,
        _ => f64::INFINITY,
    }
}
