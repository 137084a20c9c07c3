//! Which nodes an instruction processes, in which order, and with which rule.

use std::cmp::Ordering;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;

use super::evaluate::{Environment, Evaluator, Focus, Stop};
use crate::document::NodeId;
use crate::xpath::ast::Expr;
use crate::xpath::scalar::Scalar;
use crate::xslt::ast::{Mode, Sort};

/// The template of the best rule with one of these precedences that matches.
pub(super) fn best_rule(
    environment: &Environment,
    mode: &Mode,
    precedences: Range<u32>,
    node: NodeId,
) -> Result<Option<usize>, Stop> {
    let named = environment.input.name(node).and_then(|name| mode.named.get(&*name.local));
    for &index in named.into_iter().flatten().merge(&mode.general) {
        let rule = &mode.rules[index];
        if precedences.contains(&rule.precedence)
            && environment.at(node).matches(&rule.pattern, node)?
        {
            return Ok(Some(rule.template));
        }
    }
    Ok(None)
}

/// The selected nodes, sorted. Strings are ordered by their code points, and NaN comes first.
pub(super) fn selected(
    evaluator: &Evaluator,
    select: &Expr,
    sorts: &[Sort],
    focus: Focus,
) -> Result<Rc<[NodeId]>, Stop> {
    let nodes = evaluator.nodes(select, focus)?;
    if sorts.is_empty() || nodes.len() < 2 {
        return Ok(nodes);
    }
    let mut order: Vec<_> = (0..nodes.len()).collect();
    for sort in sorts.iter().rev() {
        let is_numeric = is_second(evaluator.string(&sort.data_type, focus)?, Sort::DATA_TYPES)?;
        let descends = is_second(evaluator.string(&sort.order, focus)?, Sort::ORDERS)?;
        is_second(evaluator.string(&sort.case_order, focus)?, Sort::CASE_ORDERS)?;
        evaluator.string(&sort.language, focus)?;
        let key = |index| {
            let focus = Focus::within(&nodes, index);
            let text =
                Evaluator { current: focus.node, ..*evaluator }.value(&sort.select, focus)?;
            let value = evaluator.environment.scalar(&text);
            Ok(if is_numeric { value.number().into() } else { Scalar::String(value.string()) })
        };
        let keys = (0..nodes.len()).map(key).collect::<Result<Vec<_>, Stop>>()?;
        order.sort_by(|&one, &other| match descends {
            true => compare(&keys[other], &keys[one]),
            false => compare(&keys[one], &keys[other]),
        });
    }
    Ok(order.into_iter().map(|index| nodes[index]).collect())
}

fn is_second(given: Arc<str>, [first, second]: [&str; 2]) -> Result<bool, String> {
    if *given != *first && *given != *second {
        return Err(format!("`xsl:sort` expects `{first}` or `{second}`, not `{given}`"));
    }
    Ok(*given == *second)
}

fn compare(one: &Scalar, other: &Scalar) -> Ordering {
    if let (Scalar::String(one), Scalar::String(other)) = (one, other) {
        return one.cmp(other);
    }
    let (one, other) = (one.number(), other.number());
    one.partial_cmp(&other).unwrap_or_else(|| other.is_nan().cmp(&one.is_nan()))
}
