//! Paths as selections, and patterns as tests.

use itertools::Itertools;
use treeshape_tree::Limit;

use super::compiler::{Compiler, Outcome};
use super::value::{Context, Counter, Far, Focus, Rank, Scope, Selection, Test, Value};
use crate::document::NodeKind;
use crate::model::logic::{Direction, Facet, Property, PropertyTerm, Terms, Walk};
use crate::model::string_test::StringTest;
use crate::model::strings::Strings;
use crate::xpath::ast::{Axis, Comparison, Expr, Function, NodeTest, Number, Start, Step, Type};

/// In which order positions count the nodes of a selection.
#[derive(Clone, Copy, PartialEq)]
enum Order {
    Document,
    /// As the walk meets them, which goes in one direction.
    Met,
    Unknown,
}

impl<'a> Compiler<'a> {
    pub(super) fn path(
        &mut self,
        start: &'a Start,
        steps: &'a [Step],
        at: Context<'_>,
    ) -> Outcome<Value> {
        let start = match start {
            Start::Context if at.predicate.is_some() => Value::Nodes(Walk::HERE.into()),
            Start::Context => Value::Nodes(at.scope.origin.into()),
            Start::Root => Value::Nodes(self.logic.terms.root(Walk::HERE).into()),
            Start::Of(expr) => self.value(expr, at)?,
        };
        let (mut path, mut steps) = (Selection::from(Walk::HERE), steps.iter().rev().peekable());
        while let Some(step) = steps.next() {
            let is_anywhere =
                step.axis == Axis::Child && steps.next_if(|it| is_double_slash(it)).is_some();
            path = self.step(step, is_anywhere, at)?.then(path, &mut self.logic.terms);
        }
        self.continued(start, path)
    }

    fn continued(&mut self, start: Value, path: Selection) -> Outcome<Value> {
        Ok(match start {
            Value::Nodes(nodes) => Value::Nodes(nodes.then(path, &mut self.logic.terms)),
            Value::Far(far) => Value::Far(self.further(&far, path)?),
            _ => self.failed()?,
        })
    }

    pub(super) fn filter(
        &mut self,
        of: &'a Expr,
        predicates: &'a [Expr],
        at: Context<'_>,
    ) -> Outcome<Value> {
        let mut value = self.value(of, at)?;
        for predicate in predicates {
            value = match value {
                Value::Nodes(nodes) => {
                    let order = if nodes.has_unordered_attributes() {
                        Order::Unknown
                    } else {
                        Order::Document
                    };
                    Value::Nodes(self.narrowed(nodes, order, predicate, at)?)
                }
                // It is one of them, if there are any, and which one is not followed.
                Value::Far(far) if is_first_or_last(predicate) && !far.is_single => {
                    Value::Far(Far { is_single: true, origin: None, ..far })
                }
                other => {
                    let is_single = matches!(other, Value::Far(Far { is_single: true, .. }));
                    let test = self.predicate(
                        predicate,
                        if is_single { Rank::ALONE } else { Rank::Unknown },
                        at,
                    )?;
                    let filter = Selection::from(Walk::HERE).filtered(test, &mut self.logic.terms);
                    self.continued(other, filter)?
                }
            };
        }
        Ok(value)
    }

    pub(super) fn union(&mut self, operands: Vec<Value>) -> Outcome<Value> {
        let nodes = |it: &Value| if let Value::Nodes(nodes) = it { Some(*nodes) } else { None };
        let Some(all) = operands.iter().map(nodes).collect::<Option<Vec<_>>>() else {
            return self.far_union(&operands);
        };
        let terms = &mut self.logic.terms;
        Ok(Value::Nodes(Selection {
            surely: terms.either(all.iter().map(|it| it.surely)),
            maybe: terms.either(all.iter().map(|it| it.maybe)),
            attributes: all.iter().fold(0, |sum, it| 2.min(sum + it.attributes)),
        }))
    }

    /// The nodes that a step selects. If it `is_anywhere`, it is a child step after `//`.
    fn step(&mut self, step: &'a Step, is_anywhere: bool, at: Context<'_>) -> Outcome<Selection> {
        let axis = if is_anywhere { Axis::Descendant } else { step.axis };
        let walk = axis_walk(axis, &mut self.logic.terms);
        let test = node_test(step.axis, &step.test, &mut self.logic.terms);
        let mut nodes = Selection::from(self.logic.terms.filtered(walk, test));
        if step.axis == Axis::Attribute {
            nodes.attributes = if matches!(step.test, NodeTest::Named { .. }) { 1 } else { 2 };
        }
        let order = match step.axis {
            Axis::Child | Axis::Attribute => {
                let test = self.among_siblings(step, at)?;
                if nodes.attributes == 1 {
                    nodes = nodes.map(|walk| self.logic.terms.nth(walk, 1));
                }
                nodes = nodes.filtered(test, &mut self.logic.terms);
                // Saying that there is just one spares finding that out.
                let is_one = |it: &Expr| matches!(it, Expr::Number(_)) || is_first_or_last(it);
                let one = nodes
                    .exact()
                    .filter(|_| axis == Axis::Child && step.predicates.iter().any(is_one));
                return Ok(one.map_or(nodes, |walk| self.logic.terms.nth(walk, 1).into()));
            }
            Axis::Following | Axis::Preceding => Order::Unknown,
            _ => Order::Met,
        };
        step.predicates
            .iter()
            .try_fold(nodes, |nodes, predicate| self.narrowed(nodes, order, predicate, at))
    }

    /// Whether a child or attribute step selects a node, which does not depend on where it starts.
    fn among_siblings(&mut self, step: &'a Step, at: Context<'_>) -> Outcome<Test> {
        let mut test = Test::from(node_test(step.axis, &step.test, &mut self.logic.terms));
        for predicate in &step.predicates {
            let rank = match (step.axis, &step.test) {
                (Axis::Attribute, NodeTest::Named { .. }) => Rank::ALONE,
                (Axis::Attribute, _) => Rank::Unknown,
                _ => Rank::Siblings(test),
            };
            test = Test::all(&[test, self.predicate(predicate, rank, at)?], &mut self.logic.terms);
        }
        Ok(test)
    }

    fn predicate(&mut self, predicate: &'a Expr, rank: Rank, at: Context<'_>) -> Outcome<Test> {
        let at = Context { predicate: Some(rank), ..at };
        let value = self.value(predicate, at)?;
        match value.result() {
            Type::Number => self.compare(
                Comparison::Equal,
                &Value::Count(Counter::Before(Focus::in_predicate(rank)), 1),
                &value,
                at,
            ),
            _ => Ok(self.truth_of(&value)),
        }
    }

    /// The nodes of a selection that pass a predicate. It is first tried without positions, to learn
    /// how far it counts and from which end. Every test on a position is undecided in that try, so its
    /// result holds the real one wherever the nodes cannot be ranked.
    fn narrowed(
        &mut self,
        nodes: Selection,
        order: Order,
        predicate: &'a Expr,
        at: Context<'_>,
    ) -> Outcome<Selection> {
        let demand = self.demands.len();
        self.demands.push([0; 2]);
        let loose =
            self.predicate(predicate, Rank::Counted { seen: [0; 2], caps: [0; 2], demand }, at)?;
        let loose = nodes.filtered(loose, &mut self.logic.terms);
        let (caps @ ([_, 0] | [0, _]), Some(walk)) = (self.demands[demand], nodes.exact()) else {
            return Ok(loose);
        };
        if caps == [0, 0] || order == Order::Unknown {
            return Ok(loose);
        }
        let tests: Vec<Test> = (0..=caps[0] + caps[1])
            .map(|rank| {
                self.predicate(
                    predicate,
                    Rank::Counted { seen: caps.map(|cap| cap.min(rank)), caps, demand },
                    at,
                )
            })
            .try_collect()?;
        let terms = &mut self.logic.terms;
        let mut ranked = |bound: fn(&Test) -> Property| {
            let picks = tests.iter().map(|test| terms.when(bound(test), Walk::HERE)).collect_vec();
            match order {
                Order::Met => Some(terms.ranked(walk, caps[0] == 0, &picks)),
                _ => terms.in_order(walk, caps[0] == 0, &picks),
            }
        };
        let both = ranked(|test| test.surely).zip(ranked(|test| test.maybe));
        Ok(both.map_or(loose, |(surely, maybe)| Selection { surely, maybe, ..nodes }))
    }

    /// Whether a node matches one alternative of a pattern.
    pub(super) fn matches(&mut self, pattern: &'a Expr) -> Outcome<Test> {
        let scope = Scope::new(Vec::new(), Focus::ALONE, None);
        let (mut test, steps) = match pattern {
            Expr::Path(Start::Context, steps) => (Property::TRUE.into(), &steps[..]),
            Expr::Path(Start::Root, steps) => {
                (self.logic.terms.kind(NodeKind::Root).into(), &steps[..])
            }
            // Which nodes `id()` and `key()` give is not followed, so any may be the start.
            Expr::Path(Start::Of(_), steps) => (Test::UNDECIDED, &steps[..]),
            Expr::Call(..) => match self.value(pattern, (&scope).into())? {
                Value::Far(far) => (Test { maybe: far.filter, ..Test::UNDECIDED }, &[][..]),
                _ => return Err(Limit::internal("a pattern calls neither id nor key").into()),
            },
            _ => return Err(Limit::internal("a pattern is no path").into()),
        };
        for step in steps {
            if is_double_slash(step) {
                test = test.map(|above| {
                    let terms = &mut self.logic.terms;
                    let ancestors = terms.along(Direction::Parent, Walk::HERE);
                    let ancestors = terms.filtered(ancestors, above);
                    let is_sure = above == Property::TRUE || above == terms.kind(NodeKind::Root);
                    if is_sure { Property::TRUE } else { terms.exists(ancestors) }
                });
                continue;
            }
            let own = self.among_siblings(step, (&scope).into())?;
            let terms = &mut self.logic.terms;
            let parent = test
                .map(|it| if it == Property::TRUE { it } else { terms.at(Direction::Parent, it) });
            test = Test::all(&[own, parent], terms);
        }
        Ok(test)
    }
}

fn is_first_or_last(predicate: &Expr) -> bool {
    matches!(predicate, Expr::Number(Number(1.0)) | Expr::Call(Function::Last, _))
}

fn is_double_slash(step: &Step) -> bool {
    *step == Step::new(Axis::DescendantOrSelf, NodeTest::Node)
}

/// The walk along an axis. For attributes it also stops at those that are left out.
pub(super) fn axis_walk(axis: Axis, terms: &mut Terms) -> Walk {
    use Direction::*;
    let is_attribute = terms.kind(NodeKind::Attribute);
    let has_siblings = terms.not(is_attribute);
    let descendants = terms.descendants(Walk::HERE);
    let sideways = match axis {
        Axis::Itself => return Walk::HERE,
        Axis::Parent => return terms.step(Parent, Walk::HERE),
        Axis::Ancestor => return terms.across(Parent, Parent, Walk::HERE),
        Axis::AncestorOrSelf => return terms.along(Parent, Walk::HERE),
        Axis::Attribute => return terms.across(Attributes, Next, Walk::HERE),
        Axis::Child => return terms.across(Children, Next, Walk::HERE),
        Axis::Descendant => return descendants,
        Axis::DescendantOrSelf => return terms.either([Walk::HERE, descendants]),
        Axis::FollowingSibling => terms.across(Next, Next, Walk::HERE),
        Axis::PrecedingSibling => terms.across(Previous, Previous, Walk::HERE),
        Axis::Following => {
            let below = terms.below(Walk::HERE);
            terms.step(Next, below)
        }
        Axis::Preceding => {
            let subtree = terms.either([Walk::HERE, descendants]);
            terms.across(Previous, Previous, subtree)
        }
    };
    let sideways = terms.when(has_siblings, sideways);
    if matches!(axis, Axis::Following | Axis::Preceding) {
        terms.along(Parent, sideways)
    } else {
        sideways
    }
}

/// What a node test asks of a node, and for a child or attribute step that it lies on the axis.
pub(super) fn node_test(axis: Axis, test: &NodeTest, terms: &mut Terms) -> Property {
    let [is_attribute, is_element, is_root] =
        [NodeKind::Attribute, NodeKind::Element, NodeKind::Root].map(|kind| terms.kind(kind));
    let principal = if axis == Axis::Attribute { is_attribute } else { is_element };
    let own = match test {
        NodeTest::Node if axis == Axis::Child => vec![terms.not(is_attribute), terms.not(is_root)],
        NodeTest::Node => Vec::new(),
        NodeTest::Text => vec![terms.kind(NodeKind::Text)],
        NodeTest::Comment => vec![terms.kind(NodeKind::Comment)],
        NodeTest::Instruction(target) => {
            let target = target
                .iter()
                .map(|it| terms.value(Facet::Name, StringTest::Among(Strings::one(it))));
            let target = target.collect_vec();
            [target, vec![terms.kind(NodeKind::Instruction)]].concat()
        }
        NodeTest::Any => vec![principal],
        NodeTest::InNamespace(namespace) => {
            vec![principal, terms.property(PropertyTerm::Named(namespace.clone(), None))]
        }
        NodeTest::Named { namespace, local } => {
            vec![
                principal,
                terms.property(PropertyTerm::Named(namespace.clone(), Some(local.clone()))),
            ]
        }
    };
    terms.all(own.into_iter().chain((axis == Axis::Attribute).then_some(is_attribute)))
}
