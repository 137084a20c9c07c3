//! The values of expressions, and which nodes match a pattern.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use treeshape_tree::raw::Set;
use treeshape_tree::{Budget, Limit};

use super::decimal::format_number;
use crate::document::{Document, Name, NodeId, NodeKind, XML_NAMESPACE};
use crate::xpath::ast::{Axis, Comparison, Expr, Function, Start, Step};
use crate::xpath::axes::along;
use crate::xpath::scalar::{self, Scalar, read_number, words};
use crate::xslt::ast::{DecimalFormat, Stylesheet};

/// What the limit on steps is a limit of.
pub(crate) const STEPS: &str = "the number of the stylesheet's steps";
/// Strings can double in each step, faster than the budget looks at the memory.
const LONG_STRING: usize = 1 << 20;

#[derive(Clone, Debug)]
pub(super) enum Value {
    Scalar(Scalar),
    /// Of the input, in document order.
    Nodes(Rc<[NodeId]>),
    Fragment(Rc<Document>),
}

/// Why evaluation does not go on.
pub(super) enum Stop {
    /// The stylesheet has an error, which this sentence describes.
    Failed(String),
    Limit(Limit),
    /// This global variable has to be evaluated first.
    Needs(Arc<str>),
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

impl From<String> for Stop {
    fn from(message: String) -> Self {
        Self::Failed(message)
    }
}

/// The context node, with its position among so many nodes.
#[derive(Clone, Copy)]
pub(super) struct Focus {
    pub(super) node: NodeId,
    pub(super) position: usize,
    pub(super) size: usize,
}

impl Focus {
    pub(super) fn on(node: NodeId) -> Self {
        Self { node, position: 1, size: 1 }
    }

    pub(super) fn within(nodes: &[NodeId], index: usize) -> Self {
        Self { node: nodes[index], position: index + 1, size: nodes.len() }
    }
}

/// What is the same for all expressions of a run.
pub(super) struct Environment<'a> {
    pub(super) stylesheet: &'a Stylesheet,
    pub(super) input: &'a Document,
    /// See [`Unmodelled`](crate::document::nodes::Unmodelled).
    pub(super) id_attributes: &'a Set<[String; 2]>,
    pub(super) budget: &'a Budget,
    pub(super) globals: FxHashMap<Arc<str>, Value>,
    /// The nodes for each name of a key and each value.
    pub(super) keys: FxHashMap<[Arc<str>; 2], Vec<NodeId>>,
    /// The steps that the run has taken. Making a string takes one for each byte.
    pub(super) steps: Cell<u64>,
    pub(super) most_steps: u64,
}

impl Environment<'_> {
    /// An evaluator for expressions without local variables.
    pub(super) fn at(&self, current: NodeId) -> Evaluator<'_> {
        Evaluator { environment: self, locals: &[], current }
    }

    pub(super) fn take_steps(&self, count: u64) -> Result<(), Limit> {
        let given = self.steps.get().saturating_add(count);
        self.steps.set(given);
        if given > self.most_steps {
            return Err(Limit::Size { what: STEPS, given, limit: self.most_steps });
        }
        self.budget.check()
    }

    /// Asks the budget before a string of so many bytes is made.
    pub(super) fn reserve(&self, bytes: usize) -> Result<(), Limit> {
        self.take_steps(bytes as u64)?;
        if bytes < LONG_STRING { Ok(()) } else { self.budget.reserve(4 * bytes as u64) }
    }

    pub(super) fn scalar(&self, value: &Value) -> Scalar {
        match value {
            Value::Scalar(scalar) => scalar.clone(),
            Value::Nodes(nodes) => {
                nodes.first().map(|&node| self.input.string_value(node)).unwrap_or_default().into()
            }
            Value::Fragment(fragment) => fragment.string_value(NodeId::ROOT).into(),
        }
    }

    /// The string of each node, or else the value as one scalar.
    pub(super) fn scalars(&self, value: &Value) -> Result<Vec<Scalar>, Limit> {
        let Value::Nodes(nodes) = value else { return Ok(vec![self.scalar(value)]) };
        let string = |&node| self.budget.check().map(|()| self.input.string_value(node).into());
        nodes.iter().map(string).collect()
    }
}

pub(super) struct Evaluator<'a> {
    pub(super) environment: &'a Environment<'a>,
    /// The innermost last.
    pub(super) locals: &'a [(&'a str, Value)],
    /// What `current()` gives.
    pub(super) current: NodeId,
}

impl Evaluator<'_> {
    pub(super) fn value(&self, expr: &Expr, focus: Focus) -> Result<Value, Stop> {
        self.environment.budget.check()?;
        let truth = |value| Value::Scalar(Scalar::Boolean(value));
        match expr {
            Expr::Or(all) => self.is_any(all, true, focus).map(truth),
            Expr::And(all) => self.is_any(all, false, focus).map(|found| truth(!found)),
            Expr::Compare(comparison, left, right) => {
                self.compare(*comparison, [left, right], focus).map(truth)
            }
            Expr::Arithmetic(operator, left, right) => {
                let (left, right) = (self.number(left, focus)?, self.number(right, focus)?);
                Ok(Value::Scalar(scalar::calculate(*operator, left, right).into()))
            }
            Expr::Negate(operand) => {
                self.number(operand, focus).map(|it| Value::Scalar((-it).into()))
            }
            Expr::Literal(text) => Ok(Value::Scalar(Scalar::String(text.clone()))),
            Expr::Number(number) => Ok(Value::Scalar(Scalar::Number(*number))),
            Expr::Variable(name) => self.variable(name),
            Expr::Call(function, arguments) => self.call(*function, arguments, focus),
            Expr::Union(all) => self.union(all, focus).map(node_set),
            Expr::Filter(head, predicates) => {
                self.filter(self.nodes(head, focus)?.to_vec(), predicates).map(node_set)
            }
            Expr::Path(start, steps) => self.path(start, steps, focus).map(node_set),
        }
    }

    pub(super) fn boolean(&self, expr: &Expr, focus: Focus) -> Result<bool, Stop> {
        self.value(expr, focus).map(|value| is_true(&value))
    }

    pub(super) fn number(&self, expr: &Expr, focus: Focus) -> Result<f64, Stop> {
        self.value(expr, focus).map(|value| self.environment.scalar(&value).number())
    }

    pub(super) fn string(&self, expr: &Expr, focus: Focus) -> Result<Arc<str>, Stop> {
        self.value(expr, focus).map(|value| self.environment.scalar(&value).string())
    }

    pub(super) fn nodes(&self, expr: &Expr, focus: Focus) -> Result<Rc<[NodeId]>, Stop> {
        let found = match self.value(expr, focus)? {
            Value::Nodes(nodes) => return Ok(nodes),
            Value::Fragment(_) => "a result tree fragment".to_owned(),
            Value::Scalar(scalar) => format!("the value `{}`", scalar.string()),
        };
        Err(format!("expected a node-set, but found {found}").into())
    }

    fn variable(&self, name: &Arc<str>) -> Result<Value, Stop> {
        let local = self.locals.iter().rev().find(|local| *local.0 == **name).map(|it| &it.1);
        let value = local.or_else(|| self.environment.globals.get(name));
        value.cloned().ok_or_else(|| Stop::Needs(name.clone()))
    }

    fn is_any(&self, all: &[Expr], wanted: bool, focus: Focus) -> Result<bool, Stop> {
        for expr in all {
            if self.boolean(expr, focus)? == wanted {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// XPath 1.0, section 3.4.
    fn compare(
        &self,
        comparison: Comparison,
        sides: [&Expr; 2],
        focus: Focus,
    ) -> Result<bool, Stop> {
        let (left, right) = (self.value(sides[0], focus)?, self.value(sides[1], focus)?);
        let scalars = |value: &Value, other: &Value| match (value, other) {
            (Value::Nodes(_) | Value::Fragment(_), Value::Scalar(Scalar::Boolean(_))) => {
                Ok(vec![Scalar::Boolean(is_true(value))])
            }
            _ => self.environment.scalars(value),
        };
        let others = scalars(&right, &left)?;
        for one in scalars(&left, &right)? {
            self.environment.budget.check()?;
            if others.iter().any(|other| scalar::compare(comparison, &one, other)) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn union(&self, all: &[Expr], focus: Focus) -> Result<Vec<NodeId>, Stop> {
        let mut nodes = Vec::new();
        for expr in all {
            nodes.extend_from_slice(&self.nodes(expr, focus)?);
        }
        Ok(nodes)
    }

    fn path(&self, start: &Start, steps: &[Step], focus: Focus) -> Result<Vec<NodeId>, Stop> {
        let mut nodes = match start {
            Start::Context => vec![focus.node],
            Start::Root => vec![NodeId::ROOT],
            Start::Of(head) => self.nodes(head, focus)?.to_vec(),
        };
        for step in steps {
            let mut reached = FxHashSet::default();
            for &from in &nodes {
                reached.extend(self.step(step, from)?);
            }
            nodes = reached.into_iter().collect();
        }
        Ok(nodes)
    }

    /// The nodes that a step selects, in the order of its axis.
    fn step(&self, step: &Step, from: NodeId) -> Result<Vec<NodeId>, Stop> {
        let Environment { input, budget, .. } = self.environment;
        // `following-sibling::a[1]` need not look at all siblings.
        let needed = match step.predicates.first() {
            Some(Expr::Number(position)) => position.0 as usize,
            _ => usize::MAX,
        };
        let mut nodes = Vec::new();
        for node in along(input, step.axis, from) {
            budget.check()?;
            if nodes.len() == needed {
                break;
            }
            if step.test.accepts(step.axis, input.kind(node), input.name(node)) {
                nodes.push(node);
            }
        }
        self.filter(nodes, &step.predicates)
    }

    fn filter(&self, mut nodes: Vec<NodeId>, predicates: &[Expr]) -> Result<Vec<NodeId>, Stop> {
        for predicate in predicates {
            let mut kept = Vec::new();
            for index in 0..nodes.len() {
                let focus = Focus::within(&nodes, index);
                let holds = match self.value(predicate, focus)? {
                    Value::Scalar(Scalar::Number(number)) => number.0 == focus.position as f64,
                    value => is_true(&value),
                };
                kept.extend(holds.then_some(focus.node));
            }
            nodes = kept;
        }
        Ok(nodes)
    }

    fn call(&self, function: Function, arguments: &[Expr], focus: Focus) -> Result<Value, Stop> {
        if function.takes_nodes() {
            let nodes = self.nodes(&arguments[0], focus)?;
            return Ok(Value::Scalar(self.describe(function, &nodes)));
        }
        let mut values = Vec::new();
        for argument in arguments {
            values.push(self.value(argument, focus)?);
        }
        self.apply(function, &values, focus)
    }

    /// A function of a node-set.
    fn describe(&self, function: Function, nodes: &[NodeId]) -> Scalar {
        let input = self.environment.input;
        let name = nodes.first().and_then(|&node| input.name(node));
        let number = |&node| read_number(&input.string_value(node));
        let text = match function {
            Function::Count => return (nodes.len() as f64).into(),
            Function::Sum => return nodes.iter().map(number).fold(0.0, |a, b| a + b).into(),
            Function::GenerateId => nodes.first().map(|node| format!("id{}", node.0)),
            Function::LocalName => name.map(|name| name.local.to_string()),
            Function::NamespaceUri => name.map(|name| name.namespace.to_string()),
            Function::Name => name.map(Name::to_string),
            _ => unreachable!("{function:?} takes no node-set"),
        };
        text.unwrap_or_default().into()
    }

    /// Any other function.
    fn apply(&self, function: Function, values: &[Value], focus: Focus) -> Result<Value, Stop> {
        let environment = self.environment;
        let scalar = |value: &Value| match function {
            Function::Boolean | Function::Not => Scalar::Boolean(is_true(value)),
            _ => environment.scalar(value),
        };
        let scalars: Vec<_> = values.iter().map(scalar).collect();
        Ok(Value::Scalar(match function {
            Function::Current => return Ok(node_set(vec![self.current])),
            Function::Id => return Ok(node_set(self.with_id(&environment.scalars(&values[0])?))),
            Function::Key => {
                let wanted = environment.scalars(&values[1])?;
                let keys = wanted.iter().map(|value| [scalars[0].string(), value.string()]);
                let found = keys.filter_map(|key| environment.keys.get(&key));
                return Ok(node_set(found.flatten().copied().collect()));
            }
            Function::Last => (focus.size as f64).into(),
            Function::Position => (focus.position as f64).into(),
            Function::Lang => Scalar::Boolean(self.has_language(focus.node, &scalars[0].string())),
            Function::FormatNumber => self.formatted(&scalars).into(),
            _ => {
                let bytes =
                    |it: &Scalar| if let Scalar::String(text) = it { text.len() } else { 0 };
                environment.reserve(scalars.iter().map(bytes).sum())?;
                scalar::call(function, &scalars)
                    .ok_or_else(|| Limit::internal("a function has no definition"))?
            }
        }))
    }

    /// The IDs are `xml:id` and those that the document's internal subset declares.
    fn with_id(&self, lists: &[Scalar]) -> Vec<NodeId> {
        let Environment { input, id_attributes, .. } = self.environment;
        let name = |node| input.name(node).expect("elements and attributes have names").to_string();
        let has_id = |element: NodeId, id: &str| {
            let mut with_value = input.attributes(element).filter(|&it| input.value(it) == id);
            with_value.any(|it| {
                name(it) == "xml:id" || id_attributes.contains(&[name(element), name(it)])
            })
        };
        let find = |id: &str| input.nodes().find(|&node| has_id(node, id));
        let lists: Vec<_> = lists.iter().map(Scalar::string).collect();
        lists.iter().flat_map(|list| words(list)).filter_map(find).collect()
    }

    fn has_language(&self, node: NodeId, wanted: &str) -> bool {
        let input = self.environment.input;
        let mut above = input.ancestors_or_self(node);
        let language = above.find_map(|at| input.attribute(at, XML_NAMESPACE, "lang"));
        language.and_then(|it| it.split_at_checked(wanted.len())).is_some_and(|(head, rest)| {
            head.eq_ignore_ascii_case(wanted) && (rest.is_empty() || rest.starts_with('-'))
        })
    }

    fn formatted(&self, arguments: &[Scalar]) -> String {
        let name = arguments.get(2).map(Scalar::string).unwrap_or_default();
        let default = DecimalFormat::default();
        let signs = self.environment.stylesheet.0.decimal_formats.get(&name).unwrap_or(&default);
        format_number(arguments[0].number(), &arguments[1].string(), signs)
    }

    /// Whether one of the alternatives of a pattern matches.
    pub(super) fn matches_any(&self, patterns: &[Expr], node: NodeId) -> Result<bool, Stop> {
        for pattern in patterns {
            if self.matches(pattern, node)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Goes through the steps backwards, with the nodes from which the later steps reach `node`.
    /// Those lie on one path, and are kept nearest first.
    pub(super) fn matches(&self, pattern: &Expr, node: NodeId) -> Result<bool, Stop> {
        let Expr::Path(start, steps) = pattern else {
            return Ok(self.nodes(pattern, Focus::on(node))?.contains(&node));
        };
        let mut ends = vec![node];
        for step in steps.iter().rev() {
            ends = self.origins(step, &ends)?;
            if ends.is_empty() {
                return Ok(false);
            }
        }
        Ok(match start {
            Start::Context => true,
            Start::Root => ends.last() == Some(&NodeId::ROOT),
            Start::Of(head) => {
                self.nodes(head, Focus::on(node))?.iter().any(|it| ends.contains(it))
            }
        })
    }

    /// The nodes from which a step of a pattern reaches one of `ends`.
    fn origins(&self, step: &Step, ends: &[NodeId]) -> Result<Vec<NodeId>, Stop> {
        let Environment { input, budget, .. } = self.environment;
        if step.axis == Axis::DescendantOrSelf {
            return Ok(input.ancestors_or_self(ends[0]).collect());
        }
        let mut origins = Vec::new();
        for &end in ends {
            budget.check()?;
            let kind = input.kind(end);
            let passes = (kind == NodeKind::Attribute) == (step.axis == Axis::Attribute)
                && step.test.accepts(step.axis, kind, input.name(end));
            let Some(parent) = input.parent(end).filter(|_| passes) else { continue };
            let selected = match step.predicates.iter().any(Expr::is_positional) {
                true => self.step(step, parent)?,
                false => self.filter(vec![end], &step.predicates)?,
            };
            origins.extend(selected.contains(&end).then_some(parent));
        }
        Ok(origins)
    }
}

fn is_true(value: &Value) -> bool {
    match value {
        Value::Scalar(scalar) => scalar.boolean(),
        Value::Nodes(nodes) => !nodes.is_empty(),
        Value::Fragment(_) => true,
    }
}

fn node_set(mut nodes: Vec<NodeId>) -> Value {
    nodes.sort_unstable();
    nodes.dedup();
    Value::Nodes(nodes.into())
}
