//! The values of expressions, and what each is used as.

use super::nodes::Nodes;
use super::values::{Spelling, Value, digits};
use super::{Analysis, Cell, Context, Occurrence, Stepped};
use crate::error::Place;
use crate::xpath::ast::{Axis, Comparison, Expr, Function, Operator, Start, Step, Type};

/// A proof can rest on the exact value of a position or count only while it is small: the model tells
/// them apart up to 64. So they are taken to have at most so many digits.
const COUNT_DIGITS: u8 = 3;

/// What is done with a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Usage {
    /// It is tested or counted, or a path goes on from it. The order of its nodes does not matter.
    Members,
    /// Its nodes are taken in document order, or it is bound to a variable.
    Sequence,
    Number,
    /// It is converted to a string, or copied.
    String,
    /// A function looks into its string.
    Inspected,
    /// `=` or `!=` may compare it as a string, and may compare it as a number.
    Equated {
        as_string: bool,
        as_number: bool,
    },
    /// `<` or the like compares it.
    Ordered,
    /// It only goes into something that the model takes as arbitrary, such as the order of a sort.
    Arbitrary,
}

/// Where an expression stands.
#[derive(Clone, Copy)]
pub(super) struct At<'c> {
    pub(super) context: &'c Context,
    /// The context node, which in a predicate is not the current one.
    pub(super) nodes: &'c Nodes,
    pub(super) place: &'c Place,
}

impl<'c> At<'c> {
    pub(super) fn new(context: &'c Context, place: &'c Place) -> Self {
        Self { context, nodes: &context.nodes, place }
    }
}

impl<'a> Analysis<'a> {
    pub(super) fn used(&mut self, expr: &'a Expr, usage: Usage, at: At<'_>) -> Value {
        let value = self.value(expr, at);
        self.record(expr, &value, usage, at);
        value
    }

    fn record(&mut self, expr: &'a Expr, value: &Value, usage: Usage, at: At<'_>) {
        self.found.occurrences.push(Occurrence {
            expr,
            value: value.clone(),
            usage,
            is_in_global: at.context.is_in_global,
            place: at.place.clone(),
        });
    }

    fn value(&mut self, expr: &'a Expr, at: At<'_>) -> Value {
        match expr {
            Expr::Or(all) | Expr::And(all) => {
                all.iter().for_each(|it| _ = self.used(it, Usage::Members, at));
                Value::boolean()
            }
            Expr::Compare(comparison, left, right) => self.compare(*comparison, left, right, at),
            Expr::Arithmetic(operator, left, right) => self.calculate(*operator, left, right, at),
            Expr::Negate(operand) => {
                Value::number(self.used(operand, Usage::Number, at).spelling.digits)
            }
            Expr::Literal(text) => Value::string(Spelling::of_literal(text)),
            Expr::Number(number) => Value::number(Some(digits(number.0))),
            Expr::Variable(name) => {
                self.depend_on(Cell::Variable(name));
                // It has no value yet if nothing that binds it has been visited.
                self.variables.get(&**name).cloned().unwrap_or_default()
            }
            Expr::Call(function, arguments) => self.call(*function, arguments, at),
            Expr::Union(all) => {
                let values = all.iter().map(|it| self.used(it, Usage::Members, at));
                let value = values.fold(Value::default(), |all, one| all.or(&one));
                Value { is_uneven: depth(expr).is_none(), ..value }
            }
            Expr::Filter(head, predicates) => {
                let is_counted = predicates.iter().any(Expr::is_positional);
                let usage = if is_counted { Usage::Sequence } else { Usage::Members };
                let value = self.used(head, usage, at);
                self.predicates(predicates, &value.nodes, at);
                value
            }
            Expr::Path(start, steps) => self.path(start, steps, at),
        }
    }

    fn compare(&mut self, how: Comparison, left: &'a Expr, right: &'a Expr, at: At<'_>) -> Value {
        let usage = |other: &Value| match how {
            Comparison::Equal | Comparison::NotEqual => {
                Usage::Equated { as_string: other.may_be_text, as_number: other.may_be_number }
            }
            _ => Usage::Ordered,
        };
        let left_value = self.value(left, at);
        let right_value = self.value(right, at);
        self.record(left, &left_value, usage(&right_value), at);
        self.record(right, &right_value, usage(&left_value), at);
        Value::boolean()
    }

    fn calculate(&mut self, how: Operator, left: &'a Expr, right: &'a Expr, at: At<'_>) -> Value {
        let left_digits = self.used(left, Usage::Number, at).spelling.digits;
        let right_digits = self.used(right, Usage::Number, at).spelling.digits;
        let is_step = |expr: &Expr| matches!(expr, Expr::Number(it) if it.0.abs() < 1000.0);
        let digits = left_digits.zip(right_digits).map(|(one, other)| match how {
            // A counter would need more steps to grow long than the model follows.
            Operator::Add | Operator::Subtract if is_step(left) || is_step(right) => one.max(other),
            Operator::Add | Operator::Subtract => one.max(other) + 1,
            Operator::Multiply => one + other,
            Operator::Divide => Spelling::MANY_DIGITS,
            Operator::Modulo => one.max(other),
        });
        Value::number(digits.map(|digits| digits.min(Spelling::MANY_DIGITS)))
    }

    fn call(&mut self, function: Function, arguments: &'a [Expr], at: At<'_>) -> Value {
        let used = |(index, argument)| self.used(argument, usage_of(function, index), at).spelling;
        let spellings: Vec<_> = arguments.iter().enumerate().map(used).collect();
        let joined = spellings.iter().copied().reduce(Spelling::then).unwrap_or_default();
        match function {
            Function::Current => self.selected(at.context.nodes.clone(), false),
            Function::Id => self.selected(self.domain.elements.clone(), true),
            Function::Key => {
                let is_named = |name| matches!(&arguments[0], Expr::Literal(it) if it == name);
                let keys = self.stylesheet.keys().iter().filter(|key| is_named(&key.name));
                let matched = keys.flat_map(|key| &key.patterns).map(|it| self.may_match(it));
                self.selected(matched.fold(Nodes::default(), |all, one| all.or(&one)), true)
            }
            Function::Last | Function::Position | Function::Count | Function::StringLength => {
                Value::number(Some(COUNT_DIGITS))
            }
            Function::Sum => Value::number(None),
            Function::Number | Function::Floor | Function::Ceiling | Function::Round => {
                Value::number(joined.digits)
            }
            Function::String | Function::NormalizeSpace | Function::Concat => Value::string(joined),
            Function::LocalName
            | Function::Name
            | Function::GenerateId
            | Function::FormatNumber => {
                Value::string(Spelling { is_part: true, ..Spelling::default() })
            }
            _ if function.result() == Type::Boolean => Value::boolean(),
            _ => Value::string(joined.edited()),
        }
    }

    fn path(&mut self, start: &'a Start, steps: &'a [Step], at: At<'_>) -> Value {
        let head = match start {
            Start::Context => Value { nodes: at.nodes.clone(), ..Value::default() },
            Start::Root => Value { nodes: self.domain.root.clone(), ..Value::default() },
            Start::Of(head) => self.used(head, Usage::Members, at),
        };
        let mut nodes = head.nodes;
        for step in steps {
            let reached = self.step(step, &nodes);
            self.predicates(&step.predicates, &reached, at);
            self.found.steps.push(Stepped {
                step,
                path: steps,
                from: nodes,
                place: at.place.clone(),
            });
            nodes = reached;
        }
        self.selected(nodes, head.is_uneven || descent(steps).is_none())
    }

    pub(super) fn step(&self, step: &Step, from: &Nodes) -> Nodes {
        self.domain.may_pass(&self.domain.along(step.axis, from), step.axis, &step.test)
    }

    fn predicates(&mut self, predicates: &'a [Expr], nodes: &Nodes, at: At<'_>) {
        predicates.iter().for_each(|it| _ = self.used(it, Usage::Members, At { nodes, ..at }));
    }

    pub(super) fn selected(&self, nodes: Nodes, is_uneven: bool) -> Value {
        let spellings = self.domain.kinds(&nodes).map(Spelling::of_node);
        let spelling = spellings.fold(Spelling::default(), Spelling::or);
        Value { nodes, is_uneven, ..Value::string(spelling) }
    }

    /// The nodes that may match an alternative of a pattern.
    pub(super) fn may_match(&self, pattern: &Expr) -> Nodes {
        let Expr::Path(start, steps) = pattern else { return self.domain.all.clone() };
        let from = if *start == Start::Root { &self.domain.root } else { &self.domain.all };
        steps.iter().fold(from.clone(), |nodes, step| self.step(step, &nodes))
    }

    pub(super) fn surely_match(&self, pattern: &Expr) -> Nodes {
        let Expr::Path(start, steps) = pattern else { return Nodes::default() };
        match (start, &steps[..]) {
            (Start::Root, []) => self.domain.root.clone(),
            (Start::Root | Start::Context, [Step { axis, test, predicates }])
                if predicates.is_empty() =>
            {
                // Comments may stand at the top and elsewhere.
                let only =
                    if *start == Start::Root { &self.domain.outermost } else { &self.domain.all };
                self.domain.surely_pass(&self.may_match(pattern).and(only), *axis, test)
            }
            _ => Nodes::default(),
        }
    }
}

fn usage_of(function: Function, argument: usize) -> Usage {
    use Function::*;
    match function {
        Boolean | Not | Count => Usage::Members,
        LocalName | Name | NamespaceUri | GenerateId => Usage::Sequence,
        Number | Floor | Ceiling | Round => Usage::Number,
        Substring if argument > 0 => Usage::Number,
        String | Concat | NormalizeSpace => Usage::String,
        StartsWith | Contains | SubstringBefore | SubstringAfter | Substring | StringLength
        | Translate => Usage::Inspected,
        Sum | Id | Key | Lang | FormatNumber | Last | Position | True | False | Current => {
            Usage::Arbitrary
        }
    }
}

/// How far below the context node all selected nodes are, if that is one number.
fn depth(expr: &Expr) -> Option<isize> {
    match expr {
        Expr::Path(Start::Context, steps) => descent(steps),
        Expr::Filter(head, _) => depth(head),
        Expr::Union(all) => all.iter().map(depth).reduce(|a, b| a.filter(|_| a == b)).flatten(),
        _ => None,
    }
}

fn descent(steps: &[Step]) -> Option<isize> {
    let descent = |step: &Step| match step.axis {
        Axis::Child | Axis::Attribute => Some(1),
        Axis::Itself | Axis::FollowingSibling | Axis::PrecedingSibling => Some(0),
        Axis::Parent => Some(-1),
        _ => None,
    };
    steps.iter().map(descent).sum()
}
