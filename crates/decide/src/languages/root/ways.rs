//! The ways in which a right-hand side comes to an outcome, as what they demand of the children.

use std::rc::Rc;

use treeshape_tree::Limit;
use treeshape_tree::raw::{Few, Map};

use super::outcomes::{Fact, Outcome, Outcomes, Query, QueryId};
use crate::languages::allowance::Allowance;

/// Something that a subtree must do.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Goal {
    /// Be accepted from a state of the domain.
    Domain(u32),
    /// Be accepted from a state that guards name.
    Guard(u32),
    /// Let a call come to an outcome.
    Call(Fact),
}

/// A sorted set of goals, each after its child.
pub(super) type Demands = Few<(u32, Goal)>;

/// The ways of a query, sorted by outcome.
type Listed = Rc<[(Outcome, Demands)]>;

/// The ways of the queries that have been asked about.
#[derive(Default)]
pub(super) struct Ways(Map<QueryId, Listed>);

impl Ways {
    /// The ways in which a query that is no call comes to an outcome.
    pub(super) fn to(
        &mut self,
        (query, outcome): (QueryId, Outcome),
        outcomes: &mut Outcomes<'_>,
        allowance: &Allowance<'_>,
    ) -> Result<Vec<Demands>, Limit> {
        if !outcomes.has(query, outcome) {
            return Ok(Vec::new());
        }
        let mut todo = vec![query];
        while let Some(&next) = todo.last() {
            allowance.budget.check()?;
            if self.0.contains_key(&next) {
                todo.pop();
                continue;
            }
            let waiting = todo.len();
            todo.extend(parts(outcomes, next).into_iter().filter(|it| !self.0.contains_key(it)));
            if todo.len() == waiting {
                let listed = self.list(next, outcomes, allowance)?;
                self.0.insert(next, listed);
            }
        }
        let ways = &self.0[&query];
        let from = ways[ways.partition_point(|way| way.0 < outcome)..].iter();
        Ok(from.take_while(|way| way.0 == outcome).map(|way| way.1.clone()).collect())
    }

    /// The ways of a query whose parts have been listed.
    fn list(
        &self,
        query: QueryId,
        outcomes: &mut Outcomes<'_>,
        allowance: &Allowance<'_>,
    ) -> Result<Listed, Limit> {
        let mut found = Vec::new();
        match outcomes.query(query) {
            Query::Both(one, other) => {
                // With choices, the outcomes alone can be many.
                let chooses = outcomes.stage.kind().is_macro_with_choices();
                for (one, other) in itertools::iproduct!(&*self.0[&one], &*self.0[&other]) {
                    allowance.spend(usize::from(chooses))?;
                    if let Some(union) = outcomes.union(one.0, other.0) {
                        found.push((union, both(&one.1, &other.1, allowance)?));
                    }
                }
            }
            Query::Term { .. } => {
                for premise in outcomes.premises(query) {
                    let call = premise.call.map(|(child, fact)| (child, Goal::Call(fact)));
                    for (outcome, demands) in &*self.0[&premise.query] {
                        found.push((*outcome, both(demands, call.as_slice(), allowance)?));
                    }
                }
            }
            _ => found.extend(outcomes.facts_of(query).map(|it| (outcomes.fact(it).1, Few::new()))),
        }
        found.sort_unstable_by_key(|way| way.0);
        let each = found.chunk_by(|one, other| one.0 == other.0).flat_map(|ways| {
            let demands = weakest(ways.iter().map(|way| way.1.clone()).collect());
            demands.into_iter().map(|demands| (ways[0].0, demands))
        });
        Ok(each.collect())
    }
}

/// The queries from whose ways those of a query are made.
fn parts(outcomes: &Outcomes<'_>, query: QueryId) -> Few<QueryId> {
    match outcomes.query(query) {
        Query::Both(one, other) => [one, other].into_iter().collect(),
        _ => outcomes.premises(query).map(|premise| premise.query).collect(),
    }
}

/// The demands of both. It is charged for the calls that share a child, as only these make the
/// preimage exponential where reading from the leaves might not.
pub(super) fn both(
    one: &[(u32, Goal)],
    other: &[(u32, Goal)],
    allowance: &Allowance<'_>,
) -> Result<Demands, Limit> {
    let mut all: Demands = one.iter().chain(other).copied().collect();
    all.sort_unstable();
    all.dedup();
    let share =
        |pair: &&[(u32, Goal)]| pair[0].0 == pair[1].0 && matches!(pair[0].1, Goal::Call(_));
    allowance.spend(all.windows(2).filter(share).count())?;
    Ok(all)
}

/// The ways to go one of these ways and one of those.
pub(super) fn product(
    these: &[Demands],
    those: &[Demands],
    allowance: &Allowance<'_>,
) -> Result<Vec<Demands>, Limit> {
    let pairs = itertools::iproduct!(these, those);
    pairs.map(|(one, other)| both(one, other, allowance)).collect::<Result<_, _>>().map(weakest)
}

/// The ways without repeats, and without most of those that demand more than another.
pub(super) fn weakest(mut ways: Vec<Demands>) -> Vec<Demands> {
    /// Only so many of the shortest are compared with the rest, which keeps the cost linear.
    const COMPARED: usize = 32;
    if ways.len() < 2 {
        return ways;
    }
    ways.sort_unstable_by(|one, other| (one.len(), one).cmp(&(other.len(), other)));
    ways.dedup();
    let mut kept: Vec<Demands> = Vec::new();
    for way in ways {
        let mut shorter = kept.iter().take(COMPARED).take_while(|it| it.len() < way.len());
        if !shorter.any(|it| it.iter().all(|demand| way.binary_search(demand).is_ok())) {
            kept.push(way);
        }
    }
    kept
}
