//! The values of expressions.

use std::sync::Arc;

use itertools::Itertools;
use treeshape_tree::Limit;

use super::compiler::{Compiler, Outcome};
use super::magnitude::{Magnitude, bound_of};
use super::value::{Context, Counter, Derived, Focus, Selection, Test, Value};
use crate::model::logic::{Facet, Walk, grow};
use crate::model::string_test::{StringTest, constant, evaluate};
use crate::model::strings::{Class, Strings};
use crate::xpath::ast::{Comparison, Expr, Function, Operator, Start, Type};
use crate::xpath::scalar::Scalar;

/// A value that takes more operations to derive is any of its type, so that recursion ends.
const MOST_OPERATIONS: usize = 24;

impl<'a> Compiler<'a> {
    pub(super) fn value(&mut self, expr: &'a Expr, at: Context<'_>) -> Outcome<Value> {
        self.logic.formulas.check()?;
        // A predicate is about another node, so it gets only what holds of the value at every node.
        if at.predicate.is_some() && starts_outside(expr) {
            let value = self.value(expr, at.scope.into())?;
            return self.detached(&value);
        }
        grow(|| match expr {
            Expr::Literal(text) => Ok(Value::Known(Scalar::String(text.clone()))),
            Expr::Number(number) => Ok(Value::Known(Scalar::Number(*number))),
            Expr::Variable(name) => self.variable(name, at.scope),
            Expr::Or(all) | Expr::And(all) => {
                let tests: Vec<_> = all.iter().map(|it| self.test(it, at)).try_collect()?;
                let join = if matches!(expr, Expr::Or(_)) { Test::any } else { Test::all };
                Ok(Value::truth(join(&tests, &mut self.logic.terms)))
            }
            Expr::Filter(of, predicates) => self.filter(of, predicates, at),
            Expr::Path(start, steps) => self.path(start, steps, at),
            _ => {
                let operands =
                    expr.operands().into_iter().map(|it| self.value(it, at)).try_collect()?;
                self.operation(expr, operands, at)
            }
        })
    }

    pub(super) fn test(&mut self, expr: &'a Expr, at: Context<'_>) -> Outcome<Test> {
        let value = self.value(expr, at)?;
        Ok(self.truth_of(&value))
    }

    pub(super) fn truth_of(&mut self, value: &Value) -> Test {
        match value {
            Value::Known(scalar) => Some(scalar.boolean()).into(),
            Value::Truth(test) => *test,
            Value::Nodes(nodes) => nodes.exists(&mut self.logic.terms),
            Value::Far(far) => far.exists.into(),
            Value::Derived(derived) => self.derived_truth(derived),
            Value::Count(counter, offset) => {
                self.compare_count(*counter, Comparison::NotEqual, f64::from(-offset))
            }
            Value::Number(_) => Test::UNDECIDED,
            Value::Text(strings) => StringTest::Among(Strings::nonempty()).on(strings).into(),
            Value::Joined(parts) => {
                let tests = parts.iter().map(|part| self.truth_of(part)).collect_vec();
                Test::any(&tests, &mut self.logic.terms)
            }
            Value::Fragment(..) => Some(true).into(),
        }
    }

    fn derived_truth(&mut self, derived: &Derived) -> Test {
        let (test, is_negated) = StringTest::of(&derived.expr);
        self.first_passes(derived.nodes, derived.facet, test)
            .negated_if(is_negated, &mut self.logic.terms)
    }

    /// Whether the string of the first of some nodes passes a test. Of no node, it is empty.
    pub(super) fn first_passes(
        &mut self,
        nodes: Selection,
        facet: Facet,
        test: StringTest,
    ) -> Test {
        let passes_without = test.holds("");
        let passes = self.passes(facet, test);
        let terms = &mut self.logic.terms;
        let differs = passes.negated_if(passes_without, terms);
        let first_differs = match nodes.first(terms) {
            Some(first) => Selection::from(first).filtered(differs, terms).exists(terms),
            // Whichever node is first, it differs if all do, and only if one does.
            None => {
                let same = differs.negated(terms);
                let all_differ = nodes.filtered(same, terms).exists(terms).negated(terms);
                let surely = Test::all(&[nodes.exists(terms), all_differ], terms).surely;
                Test { surely, ..nodes.filtered(differs, terms).exists(terms) }
            }
        };
        first_differs.negated_if(passes_without, terms)
    }

    /// Whether a string of a node passes a test.
    pub(super) fn passes(&mut self, facet: Facet, test: StringTest) -> Test {
        if facet == Facet::Text && matches!(test, StringTest::Computed(_)) {
            self.doubt();
        }
        self.logic.terms.value(facet, test).into()
    }

    fn operation(
        &mut self,
        expr: &Expr,
        mut operands: Vec<Value>,
        at: Context<'_>,
    ) -> Outcome<Value> {
        match (expr, &operands[..]) {
            (Expr::Union(_), _) => Ok(self.union(operands)?),
            (Expr::Compare(how, ..), [left, right]) => {
                self.compare(*how, left, right, at).map(Value::truth)
            }
            (Expr::Call(function, _), _) => self.function(*function, operands, at),
            (Expr::Arithmetic(operator, ..), [left, right]) => {
                match shifted(*operator, left, right) {
                    Some(count) => Ok(count),
                    None => self.apply(operands, at, |all| {
                        binary(all, |l, r| Expr::Arithmetic(*operator, l, r))
                    }),
                }
            }
            (Expr::Negate(_), _) => {
                operands.push(Value::Known((-1.0).into()));
                self.apply(operands, at, |all| {
                    binary(all, |l, r| Expr::Arithmetic(Operator::Multiply, l, r))
                })
            }
            _ => Err(Limit::internal("an expression is no operation on its operands").into()),
        }
    }

    fn function(
        &mut self,
        function: Function,
        operands: Vec<Value>,
        at: Context<'_>,
    ) -> Outcome<Value> {
        let focus = at.predicate.map_or(at.scope.focus, Focus::in_predicate);
        Ok(match (function, &operands[..]) {
            (_, [other]) if function.takes_nodes() && other.result() != Type::Nodes => {
                let none = self.failed()?;
                self.function(function, vec![none], at)?
            }
            (Function::Position, _) => Value::Count(Counter::Before(focus), 1),
            (Function::Last, _) => Value::Count(Counter::Others(focus), 1),
            (Function::Count, [Value::Nodes(nodes)]) => Value::Count(Counter::Nodes(*nodes), 0),
            (Function::Count, [Value::Far(far)]) => match far.exists {
                Some(exists) if far.is_single || !exists => {
                    Value::Known(f64::from(u8::from(exists)).into())
                }
                _ => Value::Number(Magnitude::COUNT),
            },
            (Function::Current, _) => Value::Nodes(at.scope.origin.into()),
            (Function::Id | Function::Key, _) => Value::Far(self.looked_up(function, &operands)?),
            (Function::Name, [nodes]) => self.facet(nodes, Facet::Name, at),
            (Function::LocalName, [nodes]) => self.facet(nodes, Facet::LocalName, at),
            (Function::NamespaceUri, [nodes]) => self.facet(nodes, Facet::Namespace, at),
            (Function::Boolean | Function::Not, [one]) => Value::truth(
                self.truth_of(one).negated_if(function == Function::Not, &mut self.logic.terms),
            ),
            (Function::String | Function::Concat, _) => self.concatenation(operands, at)?,
            // XSLT 1.0, 12.4: it is a name, or empty for no node. Nothing is said of which name.
            (Function::GenerateId, [nodes]) => {
                let exists = self.truth_of(nodes);
                let exists = if at.predicate.is_none() { self.decide(exists)? } else { None };
                let none = Strings::listed((exists != Some(true)).then_some(""));
                Value::Text(Strings::of_classes(&[Class::Name]).union(&none))
            }
            // None of these can fail, and any value of its type holds the real one.
            (Function::Count | Function::Sum | Function::Lang | Function::FormatNumber, _) => {
                self.doubt();
                Value::unknown(function.result())
            }
            _ => self.apply(operands, at, |all| Expr::Call(function, all))?,
        })
    }

    /// A string of the first node of a node-set.
    fn facet(&mut self, nodes: &Value, facet: Facet, at: Context<'_>) -> Value {
        let fixed = self.logic.fixed(facet, self.at.node).filter(|_| at.predicate.is_none());
        match (nodes, fixed) {
            (Value::Nodes(nodes), Some(fixed)) if nodes.exact() == Some(Walk::HERE) => {
                Value::string(&fixed)
            }
            (Value::Nodes(nodes), _) => Value::of_first(*nodes, facet),
            (Value::Far(far), _) if far.exists == Some(false) => Value::string(""),
            (Value::Far(far), _) => {
                let own = if facet == Facet::Text {
                    far.text.clone()
                } else {
                    self.logic.strings_of(facet, &far.types)
                };
                Value::among(own.union(&Strings::listed(far.exists.is_none().then_some(""))))
            }
            _ => Value::unknown(Type::String),
        }
    }

    /// A value as an operand that is no node-set.
    pub(super) fn scalar(&mut self, value: Value, at: Context<'_>) -> Value {
        match value {
            Value::Nodes(_) | Value::Far(_) => self.facet(&value, Facet::Text, at),
            Value::Fragment(text, _) => Arc::unwrap_or_clone(text),
            _ => value,
        }
    }

    fn concatenation(&mut self, operands: Vec<Value>, at: Context<'_>) -> Outcome<Value> {
        let parts = operands.into_iter().map(|it| self.string_of(it, at)).collect_vec();
        let whole = (parts.len() > 1)
            .then(|| self.combined(&parts, &|all| Expr::Call(Function::Concat, all)));
        // A predicate can test what is derived from one string, and an instruction can write its parts.
        match whole.flatten().filter(|_| at.predicate.is_some()) {
            Some(whole) => Ok(whole),
            None => self.joined(parts, at.predicate.is_none()),
        }
    }

    /// The result of an operation on scalars, which `build` makes an expression of. Unless they are
    /// known or come from one string, it is any result that their sets of values allow.
    pub(super) fn apply(
        &mut self,
        operands: Vec<Value>,
        at: Context<'_>,
        build: impl Fn(Vec<Expr>) -> Expr,
    ) -> Outcome<Value> {
        let mut operands = operands.into_iter().map(|it| self.scalar(it, at)).collect_vec();
        if let Some(value) = self.combined(&operands, &build) {
            return Ok(value);
        }
        if at.predicate.is_none() {
            operands = operands.iter().map(|it| self.pinned(it)).try_collect()?;
            if let Some(value) = self.combined(&operands, &build) {
                return Ok(value);
            }
        }
        let known =
            |it: &Value| if let Value::Known(it) = it { constant(it) } else { Expr::CONTEXT };
        let expr = build(operands.iter().map(known).collect());
        let open = operands.iter().filter(|it| !matches!(it, Value::Known(_))).exactly_one().ok();
        let value = match (open, expr.result().unwrap_or(Type::String)) {
            (Some(open), result @ (Type::Boolean | Type::String))
                if open.result() == Type::String =>
            {
                let strings = self.strings(open, at.predicate.is_none())?;
                let (test, is_negated) = StringTest::of(&expr);
                match result {
                    Type::Boolean => {
                        Value::truth(test.on(&strings).map(|it| it != is_negated).into())
                    }
                    _ => Value::among(super::text::results(&expr, &strings)),
                }
            }
            (_, Type::Number) => {
                // In the expression, `.` stands for each operand that is not known.
                let open = operands.iter().filter(|it| !matches!(it, Value::Known(_)));
                let largest = open.map(Value::bound).fold(0.0, f64::max);
                Value::Number(Magnitude::of_bound(bound_of(&expr, largest)))
            }
            (_, result) => Value::unknown(result),
        };
        Ok(value)
    }

    /// The result of an operation whose operands are known, or derived from one and the same string.
    fn combined(
        &mut self,
        operands: &[Value],
        build: &impl Fn(Vec<Expr>) -> Expr,
    ) -> Option<Value> {
        let mut subject = None;
        let exprs = operands.iter().map(|operand| as_expression(operand, &mut subject));
        let expr = build(exprs.collect::<Option<_>>()?);
        let Some((nodes, facet)) = subject else { return Some(Value::Known(evaluate(&expr, ""))) };
        let derived = Derived { nodes, facet, expr: Arc::new(expr) };
        match derived.expr.result() {
            _ if operations(&derived.expr) > MOST_OPERATIONS => None,
            Some(Type::Boolean) => Some(Value::truth(self.derived_truth(&derived))),
            _ => Some(Value::Derived(derived)),
        }
    }
}

/// A value as an expression on one string, which must be `subject` if there is one already.
fn as_expression(value: &Value, subject: &mut Option<(Selection, Facet)>) -> Option<Expr> {
    match value {
        Value::Known(scalar) => Some(constant(scalar)),
        Value::Derived(Derived { nodes, facet, expr }) => {
            // Two selections that are undecided in the same way may still differ.
            let is_same =
                subject.is_none_or(|it| it == (*nodes, *facet) && nodes.exact().is_some());
            *subject = Some((*nodes, *facet));
            is_same.then(|| Expr::clone(expr))
        }
        Value::Joined(parts) => {
            let parts = parts.iter().map(|part| as_expression(part, subject));
            Some(Expr::Call(Function::Concat, parts.collect::<Option<_>>()?))
        }
        _ => None,
    }
}

fn operations(expr: &Expr) -> usize {
    1 + expr.operands().into_iter().map(operations).sum::<usize>()
}

/// The expression for an operator, given its two operands.
pub(super) fn binary(operands: Vec<Expr>, operator: impl Fn(Box<Expr>, Box<Expr>) -> Expr) -> Expr {
    let pair = operands.into_iter().map(Box::new).collect_tuple();
    let (left, right) = pair.expect("an operator is built from the two operands that it was given");
    operator(left, right)
}

/// A counter plus or minus a small whole number.
fn shifted(operator: Operator, left: &Value, right: &Value) -> Option<Value> {
    let (counter, offset, by) = match (operator, left, right) {
        (Operator::Add, Value::Count(counter, offset), Value::Known(by))
        | (Operator::Add, Value::Known(by), Value::Count(counter, offset)) => {
            (counter, offset, by.number())
        }
        (Operator::Subtract, Value::Count(counter, offset), Value::Known(by)) => {
            (counter, offset, -by.number())
        }
        _ => return None,
    };
    let sum = f64::from(*offset) + by;
    (sum.fract() == 0.0 && sum.abs() < 1e6).then_some(Value::Count(*counter, sum as i32))
}

/// Whether an expression means the same in a predicate as outside it.
fn starts_outside(expr: &Expr) -> bool {
    match expr {
        Expr::Variable(_) | Expr::Call(Function::Current, _) => true,
        Expr::Filter(of, _) | Expr::Path(Start::Of(of), _) => starts_outside(of),
        _ => false,
    }
}
