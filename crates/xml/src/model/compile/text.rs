//! Values as strings: which they can be, and writing them as text.

use std::sync::Arc;

use itertools::Itertools;
use treeshape_tree::raw::{Map, Node};

use super::compiler::{Compiler, Outcome};
use super::magnitude::{Magnitude, bound_of};
use super::pieces::Piece;
use super::task::Visit;
use super::value::{Context, Derived, Value};
use crate::document::NodeKind;
use crate::document::names::is_space;
use crate::model::logic::{Facet, Walk};
use crate::model::output::Output;
use crate::model::string_test::{StringTest, evaluate};
use crate::model::strings::{Class, Strings};
use crate::xpath::ast::{Expr, Function, Type};
use crate::xpath::scalar::Scalar;

/// A concatenation of more parts is only a set of strings.
const MOST_PARTS: usize = 32;

/// So many values of one node are told apart at any precision.
const FEW_VALUES: usize = 64;

impl Compiler<'_> {
    /// What `string()` gives.
    pub(super) fn string_of(&mut self, value: Value, at: Context<'_>) -> Value {
        match self.scalar(value, at) {
            Value::Known(scalar) => Value::Known(Scalar::String(scalar.string())),
            Value::Truth(_) => Value::Text(Strings::listed(["false", "true"])),
            // A count plus a constant is a small integer.
            Value::Count(..) => Value::Text(Strings::of_classes(&[Class::Token])),
            Value::Number(magnitude) => Value::Text(magnitude.numerals()),
            Value::Derived(number) if number.expr.result() == Some(Type::Number) => {
                let expr = Arc::new(Expr::Call(Function::String, vec![Expr::clone(&number.expr)]));
                Value::Derived(Derived { expr, ..number })
            }
            string => string,
        }
    }

    /// The concatenation of strings. They are relative to the current node if `is_here`.
    pub(super) fn joined(&mut self, parts: Vec<Value>, is_here: bool) -> Outcome<Value> {
        let flat = parts.into_iter().flat_map(|part| match part {
            Value::Joined(inner) => inner.to_vec(),
            _ => vec![part],
        });
        let mut parts: Vec<Value> = Vec::new();
        for part in flat.filter(|it| *it != Value::string("")) {
            match (parts.last_mut(), &part) {
                (Some(Value::Known(left)), Value::Known(right)) => {
                    *left = format!("{}{}", left.string(), right.string()).into();
                }
                _ => parts.push(part),
            }
        }
        if let [Value::Known(text)] = &parts[..] {
            self.logic.formulas.reserve(text.string().len())?;
        }
        Ok(match parts.len() {
            0 | 1 => parts.pop().unwrap_or(Value::string("")),
            2..=MOST_PARTS => Value::Joined(parts.into()),
            _ => Value::Text(self.strings(&Value::Joined(parts.into()), is_here)?),
        })
    }

    /// A set that holds a string, or any scalar as a string. If it `is_here`, it is relative to the
    /// current node.
    pub(super) fn strings(&mut self, value: &Value, is_here: bool) -> Outcome<Strings> {
        Ok(match value {
            Value::Known(scalar) => Strings::one(&scalar.string()),
            Value::Text(strings) => strings.clone(),
            Value::Derived(derived) if is_here => results(&derived.expr, &self.subjects(derived)?),
            Value::Joined(parts) => parts.iter().try_fold(Strings::one(""), |all, part| {
                self.strings(part, is_here).map(|part| all.followed_by(&part))
            })?,
            _ => Strings::any(),
        })
    }

    /// A set that holds the string from which a value is derived.
    fn subjects(&mut self, derived: &Derived) -> Outcome<Strings> {
        let (types, exists) =
            (self.targets(derived.nodes.maybe), derived.nodes.exists(&mut self.logic.terms));
        let none = Strings::listed((self.knows(exists)? != Some(true)).then_some(""));
        Ok(self.logic.strings_of(derived.facet, &types).union(&none))
    }

    /// A scalar as a known one, if the current node settles it among finitely many.
    pub(super) fn pinned(&mut self, value: &Value) -> Outcome<Value> {
        match value {
            Value::Truth(test) => return Ok(Value::truth(self.decide(*test)?.into())),
            Value::Joined(parts) => {
                let parts = parts.iter().map(|part| self.pinned(part)).try_collect()?;
                return self.joined(parts, true);
            }
            Value::Derived(derived) => {
                let subjects = self.subjects(derived)?;
                let is_few = subjects.literals().len() <= self.precision.values.max(FEW_VALUES);
                self.slack.is_coarse |= subjects.is_finite() && !is_few;
                for text in subjects.literals().filter(|_| subjects.is_finite() && is_few) {
                    let test = self.first_passes(
                        derived.nodes,
                        derived.facet,
                        StringTest::Among(Strings::one(text)),
                    );
                    if self.decide(test)? == Some(true) {
                        return Ok(Value::Known(evaluate(&derived.expr, text)));
                    }
                }
            }
            _ => {}
        }
        Ok(value.clone())
    }

    /// Whether a string is surely one of a set.
    pub(super) fn is_among(&mut self, value: &Value, set: &Strings) -> Outcome<bool> {
        if Strings::any().is_subset(set) || self.strings(value, true)?.is_subset(set) {
            return Ok(true);
        } else if let Value::Derived(Derived { nodes, facet, expr }) = value
            && **expr == Expr::CONTEXT
        {
            let test = self.first_passes(*nodes, *facet, StringTest::Among(set.clone()));
            return Ok(self.decide(test)? == Some(true));
        }
        let pinned = self.pinned(value)?;
        let strings = self.strings(&pinned, true)?;
        if !strings.is_subset(set) && !strings.is_disjoint(set) {
            self.doubt();
        }
        Ok(strings.is_subset(set))
    }

    /// A string as text, before a sequence. What it comes to is left for [`finished`](Self::finished).
    pub(super) fn text(&mut self, value: Value, rest: Node) -> Node {
        match value == Value::string("") {
            true => rest,
            false => self.pieces.forest.add(Piece::Text(self.values.intern(value)), &[rest]),
        }
    }

    /// The text of a fragment.
    pub(super) fn text_of(&mut self, fragment: Node) -> Outcome<Value> {
        let mut texts: Map<Node, Value> = Map::default();
        for part in self.pieces.parts(fragment) {
            let piece = self.pieces.forest.label(part);
            let is_failure = self.pieces.output(piece) == Some(&Output::Failure);
            let mut below =
                self.pieces.forest.children(part).iter().map(|it| texts[it].clone()).collect_vec();
            let text = match (piece, &below[..]) {
                (Piece::Either, [one, other]) if one != other => {
                    Value::Text(self.strings(one, true)?.union(&self.strings(other, true)?))
                }
                (Piece::Text(own) | Piece::Fragment(own), [.., rest]) => {
                    self.joined(vec![self.values[own].clone(), rest.clone()], true)?
                }
                // A failure may stand for something that is written, and has any text.
                (_, [rest, ..]) if matches!(piece, Piece::Call(..)) || is_failure => {
                    self.joined(vec![Value::unknown(Type::String), rest.clone()], true)?
                }
                _ if matches!(self.pieces.output(piece), Some(Output::Element(_))) => {
                    self.joined(below, true)?
                }
                // The other pieces add no text to the rest, if they have one.
                _ => below.pop().unwrap_or(Value::string("")),
            };
            texts.insert(part, text);
        }
        Ok(texts[&fragment].clone())
    }

    /// The symbols and calls that write a string. Where it is not known whether there is any text, or
    /// only white space, the most is written. That keeps every fault: no DTD asks for text, and wherever
    /// white space is wrong or keeps an attribute out, so is and does other text.
    pub(super) fn written(&mut self, value: &Value, rest: Node) -> Outcome<Node> {
        if let Value::Joined(parts) = value {
            return parts.iter().rev().try_fold(rest, |rest, part| self.written(part, rest));
        } else if let Value::Derived(Derived { nodes, facet: Facet::Text, expr }) = value
            && let Some(keeps_blanks) = adds_no_text(expr)
        {
            // The text of all nodes that may be first is at least that of the one that is.
            let first = nodes.first(&mut self.logic.terms);
            self.slack.hides_faults |= first.is_none() || **expr != Expr::CONTEXT;
            let walk = self.relative(first.unwrap_or(nodes.maybe))?;
            if self.logic.terms.is_forward(walk) {
                return self.visit(&Visit::for_text(walk, keeps_blanks), rest);
            }
        }
        let strings = self.strings(value, true)?;
        if !strings.is_subset(&Strings::visible()) && strings.only().is_none() {
            self.slack.hides_faults = true;
            self.doubt();
        }
        Ok(if !strings.is_disjoint(&Strings::visible()) {
            self.pieces.write(Output::Text, &[rest])
        } else if !strings.is_disjoint(&Strings::nonempty()) {
            let may_hold_return =
                !strings.is_finite() || strings.literals().any(|it| it.contains('\r'));
            self.pieces.write(Output::Blank { may_hold_return }, &[rest])
        } else {
            rest
        })
    }

    /// Writes the text of the current node.
    pub(super) fn own_text(&mut self, keeps_blanks: bool, rest: Node) -> Outcome<Node> {
        if self.logic.grammar.describe(self.at.node).has_lists() {
            let terms = &mut self.logic.terms;
            let (descendants, is_text) =
                (terms.descendants(Walk::HERE), terms.kind(NodeKind::Text));
            let texts = terms.filtered(descendants, is_text);
            return self.visit(&Visit::for_text(texts, keeps_blanks), rest);
        }
        // Only a character reference gives a carriage return, and element content may hold none.
        let values = &self.logic.grammar.describe(self.at.node).values;
        let blank = Output::Blank { may_hold_return: !values.is_disjoint(&Strings::visible()) };
        let kinds = [(Strings::visible(), Output::Text), (Strings::nonempty(), blank)];
        for (strings, output) in kinds.into_iter().take(1 + usize::from(keeps_blanks)) {
            let test = self.passes(Facet::Text, StringTest::Among(strings));
            let has_kind = self.decide(test)?;
            // If it is not known, the worse kind stands for the others.
            self.slack.hides_faults |= has_kind.is_none();
            if has_kind != Some(false) {
                return Ok(self.pieces.write(output, &[rest]));
            }
        }
        Ok(rest)
    }
}

/// If an expression makes of a blank string a blank one, whether that may be other than empty.
fn adds_no_text(expr: &Expr) -> Option<bool> {
    use Function::*;
    match expr {
        Expr::Call(NormalizeSpace, of) => adds_no_text(&of[0]).map(|_| false),
        Expr::Call(Substring | SubstringBefore | SubstringAfter, of) => adds_no_text(&of[0]),
        Expr::Call(Translate, of) if matches!(&of[1], Expr::Literal(from) if !from.contains(is_space)) =>
        {
            // It can turn other characters into white space, which is less than what is assumed.
            adds_no_text(&of[0])
        }
        _ => (*expr == Expr::CONTEXT).then_some(true),
    }
}

/// A set that holds what an expression gives, as a string, when `.` is in a set.
pub(super) fn results(expr: &Expr, subjects: &Strings) -> Strings {
    if subjects.is_finite() {
        return Strings::listed(subjects.literals().map(|text| evaluate(expr, text).string()));
    }
    match expr {
        Expr::Literal(text) => Strings::one(text),
        Expr::Call(Function::String, of) => results(&of[0], subjects),
        Expr::Call(Function::Concat, parts) => parts
            .iter()
            .fold(Strings::one(""), |all, part| all.followed_by(&results(part, subjects))),
        Expr::Call(Function::NormalizeSpace, of) => {
            let (before, tokens) = (
                results(&of[0], subjects),
                [Class::Name, Class::Token, Class::Names, Class::Tokens],
            );
            let is_normal =
                before.is_subset(&Strings::of_classes(&tokens).union(&Strings::one("")));
            if is_normal { before } else { Strings::visible().union(&Strings::one("")) }
        }
        _ if *expr == Expr::CONTEXT => subjects.clone(),
        _ if expr.result() == Some(Type::Number) => {
            Magnitude::of_bound(bound_of(expr, f64::INFINITY)).numerals()
        }
        _ => Strings::any(),
    }
}
