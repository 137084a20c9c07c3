//! Comparisons, and counting up to constants.

use itertools::Itertools;

use super::compiler::{Compiler, Outcome};
use super::expression::binary;
use super::value::{Context, Counter, Rank, Selection, Test, Value};
use crate::model::logic::{Direction, Facet, Property, Walk};
use crate::model::string_test::{StringTest, constant};
use crate::xpath::ast::{Comparison, Expr, Type};
use crate::xpath::scalar::Scalar;

/// A comparison with a larger constant is undecided.
const MOST_COUNTED: u32 = 64;
/// A larger count in a name, as in `h{count(ancestor::section)}`, is any number.
const MOST_IN_NAME: u32 = 9;

impl Compiler<'_> {
    pub(super) fn compare(
        &mut self,
        how: Comparison,
        left: &Value,
        right: &Value,
        at: Context<'_>,
    ) -> Outcome<Test> {
        let is_equality = matches!(how, Comparison::Equal | Comparison::NotEqual);
        let has_boolean = [left, right].iter().any(|it| it.result() == Type::Boolean);
        Ok(match (left, right) {
            _ if has_boolean && is_equality => {
                let (left, right) = (self.truth_of(left), self.truth_of(right));
                let terms = &mut self.logic.terms;
                let both = Test::all(&[left, right], terms);
                let neither = Test::any(&[left, right], terms).negated(terms);
                Test::any(&[both, neither], terms).negated_if(how == Comparison::NotEqual, terms)
            }
            _ if has_boolean => Test::UNDECIDED,
            _ if weight(left) < weight(right) => self.compare(how.mirrored(), right, left, at)?,
            // In one and the same selection, `last() - position()` nodes come after this one.
            (
                Value::Count(Counter::Others(one), last),
                Value::Count(Counter::Before(other), position),
            ) if one == other => {
                self.compare_count(Counter::After(*one), how, f64::from(position - last))
            }
            (Value::Count(counter, offset), Value::Known(bound)) => {
                self.compare_count(*counter, how, bound.number() - f64::from(*offset))
            }
            (Value::Nodes(_) | Value::Far(_), _) => match self.single_value(right, at)? {
                Some(known) => self.some_node_is(left, how, &known),
                None if right.result() == Type::Nodes => match self.single_value(left, at)? {
                    Some(known) => self.some_node_is(right, how.mirrored(), &known),
                    None => self.if_both_exist(left, right),
                },
                None => self.if_both_exist(left, left),
            },
            _ => {
                let operands = vec![left.clone(), right.clone()];
                let value =
                    self.apply(operands, at, |all| binary(all, |l, r| Expr::Compare(how, l, r)))?;
                self.truth_of(&value)
            }
        })
    }

    /// XPath 1.0, 3.4: a comparison with a node-set holds of some node, so never of an empty one.
    fn if_both_exist(&mut self, one: &Value, other: &Value) -> Test {
        let all = [self.truth_of(one), self.truth_of(other), Test::UNDECIDED];
        Test::all(&all, &mut self.logic.terms)
    }

    /// The one scalar with which comparing with a value is comparing, if that can be found.
    fn single_value(&mut self, value: &Value, at: Context<'_>) -> Outcome<Option<Scalar>> {
        let is_outside = at.predicate.is_none();
        let value = match value {
            Value::Nodes(_) if is_outside => self.detached(value)?,
            _ => value.clone(),
        };
        let value = match value {
            Value::Far(far) if far.exists == Some(true) => Value::among(far.text),
            Value::Nodes(_) | Value::Far(_) => return Ok(None),
            other => self.scalar(other, at),
        };
        let value = if is_outside { self.pinned(&value)? } else { value };
        Ok(if let Value::Known(known) = value { Some(known) } else { None })
    }

    fn some_node_is(&mut self, nodes: &Value, how: Comparison, bound: &Scalar) -> Test {
        let (test, is_negated) =
            StringTest::of(&Expr::Compare(how, Box::new(Expr::CONTEXT), Box::new(constant(bound))));
        match nodes {
            Value::Nodes(nodes) => {
                let (passes, terms) = (self.passes(Facet::Text, test), &mut self.logic.terms);
                nodes.filtered(passes.negated_if(is_negated, terms), terms).exists(terms)
            }
            Value::Far(far) => {
                let passes = test.on(&far.text).map(|it| it != is_negated);
                Test::all(&[far.exists.into(), passes.into()], &mut self.logic.terms)
            }
            _ => unreachable!("only a node-set is compared node by node"),
        }
    }

    pub(super) fn compare_count(&mut self, counter: Counter, how: Comparison, bound: f64) -> Test {
        use Comparison::*;
        if bound.is_nan() {
            return Some(how == NotEqual).into();
        }
        // The cast saturates, and so takes a negative bound to 0.
        let (reached, passed) = (bound.ceil() as u32, (bound.floor() + 1.0) as u32);
        let test = match how {
            GreaterOrEqual | Less => self.at_least(counter, reached),
            Greater | LessOrEqual => self.at_least(counter, passed),
            Equal | NotEqual if reached == passed => Some(false).into(),
            Equal | NotEqual => {
                let at_most = self.at_least(counter, passed).negated(&mut self.logic.terms);
                Test::all(&[self.at_least(counter, reached), at_most], &mut self.logic.terms)
            }
        };
        test.negated_if(matches!(how, Less | LessOrEqual | NotEqual), &mut self.logic.terms)
    }

    /// A counter plus an offset as a known number, if the current node shows it to be small.
    pub(super) fn counted(&mut self, counter: Counter, offset: i32) -> Outcome<Value> {
        for count in 0..=MOST_IN_NAME {
            let more = self.at_least(counter, count + 1);
            match self.decide(more)? {
                Some(false) => {
                    return Ok(Value::Known((f64::from(count) + f64::from(offset)).into()));
                }
                Some(true) => {}
                None => break,
            }
        }
        Ok(Value::Count(counter, offset))
    }

    pub(super) fn at_least(&mut self, counter: Counter, count: u32) -> Test {
        match counter {
            _ if count == 0 => Some(true).into(),
            _ if count > MOST_COUNTED => Test::UNDECIDED,
            Counter::Before(focus) => self.beside(focus.rank, 0, count),
            Counter::After(focus) => self.beside(focus.rank, 1, count),
            Counter::Others(focus) => {
                let ways = (0..=count).map(|before| {
                    let after = self.at_least(Counter::After(focus), count - before);
                    Test::all(
                        &[self.at_least(Counter::Before(focus), before), after],
                        &mut self.logic.terms,
                    )
                });
                Test::any(&ways.collect_vec(), &mut self.logic.terms)
            }
            Counter::Nodes(nodes) => self.selects(nodes, count as usize),
        }
    }

    /// Whether a selection holds so many nodes, at least one.
    fn selects(&mut self, nodes: Selection, count: usize) -> Test {
        let terms = &mut self.logic.terms;
        if count == 1 {
            return nodes.exists(terms);
        }
        let mut picks = vec![Walk::NOWHERE; count + 1];
        picks[count - 1] = Walk::HERE;
        // Where nodes cannot be counted, it is never sure that there are enough, and possible as soon as
        // there is one.
        let surely = terms.in_order(nodes.surely, false, &picks).unwrap_or(Walk::NOWHERE);
        let maybe = terms.in_order(nodes.maybe, false, &picks).unwrap_or(nodes.maybe);
        Selection { surely, maybe, ..nodes }.exists(terms)
    }

    /// Whether so many nodes were selected before this one (side 0) or after it (side 1).
    fn beside(&mut self, rank: Rank, side: usize, count: u32) -> Test {
        match rank {
            Rank::Unknown => Test::UNDECIDED,
            Rank::Siblings(filter) => filter.map(|filter: Property| {
                let (terms, direction) =
                    (&mut self.logic.terms, [Direction::Previous, Direction::Next][side]);
                let siblings = terms.across(direction, direction, Walk::HERE);
                let siblings = terms.filtered(siblings, filter);
                terms.at_least(siblings, count as usize)
            }),
            Rank::Counted { seen, caps, .. } if count <= seen[side] || seen[side] < caps[side] => {
                Some(count <= seen[side]).into()
            }
            Rank::Counted { demand, .. } => {
                self.demands[demand][side] = self.demands[demand][side].max(count);
                Test::UNDECIDED
            }
        }
    }
}

/// The heavier operand of a comparison is put on the left.
fn weight(value: &Value) -> u8 {
    match value {
        Value::Nodes(_) => 4,
        Value::Far(_) => 3,
        Value::Count(Counter::Others(_), _) => 2,
        Value::Count(..) => 1,
        _ => 0,
    }
}
