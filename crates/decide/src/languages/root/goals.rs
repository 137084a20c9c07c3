//! The exact preimage: a state is a set of goals that one subtree must meet together.
//!
//! A transition picks one way for each goal. Top-down calls choose on their own, so each picks its
//! own rule; the copies of a bottom-up subtree are one tree, so all pick the same. Only ways that
//! [`Outcomes`] has found are tried. If no rule calls a child twice, a state has one call at most.

use itertools::Itertools;
use treeshape_automata::State;
use treeshape_rules::Kind;
use treeshape_tree::raw::{Few, Interner, ListInterner, Set, to_u32};
use treeshape_tree::{Budget, Limit, Symbol};

use super::outcomes::{Fact, Outcomes};
use super::ways::{Demands, Goal, Ways, product, weakest};
use crate::languages::allowance::Allowance;
use crate::languages::language::{Children, Language, Source};
use crate::languages::top_down::{ANY, TopDown};

/// The preimage, from outcomes that are at their fixed point.
pub(in crate::languages) fn preimage<'a>(
    outcomes: Outcomes<'a>,
    budget: &Budget,
) -> Result<Language<'a>, Limit> {
    let (stage, facts) = (outcomes.stage, outcomes.root_facts().collect_vec());
    let guards = TopDown::new(stage.guard_automaton(), budget)?;
    let mut goals =
        Goals { outcomes, guards, ways: Ways::default(), sets: ListInterner::default() };
    goals.sets.intern(&[]);
    let mut roots = Vec::new();
    for fact in facts {
        let domain = Goal::Domain(goals.outcomes.call_of(fact)?.domain);
        roots.push(goals.state([domain, Goal::Call(fact)].into_iter()));
    }
    Ok(Language::new(stage.input().clone(), roots, goals))
}

struct Goals<'a> {
    outcomes: Outcomes<'a>,
    guards: TopDown,
    ways: Ways,
    /// The goals of each state. The empty set comes first, and so is [`ANY`].
    sets: ListInterner<Goal>,
}

/// A node of the input: its symbol, and the list of its children's states in the domain.
type Site = (Symbol, u32);

impl Source for Goals<'_> {
    fn symbols(&self, state: u32) -> Result<Vec<Symbol>, Limit> {
        let (index, goals) = (self.outcomes.stage.index(), &self.sets[state as usize]);
        let guards = goals.iter().filter_map(|goal| match *goal {
            Goal::Guard(guard) => Some(self.guards.moves(guard)),
            _ => None,
        });
        let in_domain = self.outcomes.domain.moves(domain_of(goals));
        let moves = guards.min_by_key(|it| it.len()).filter(|it| it.len() < in_domain.len());
        let moves = moves.unwrap_or(in_domain);
        let called: Few<_> = calls(goals).map(|fact| self.outcomes.call_of(fact)).try_collect()?;
        let consuming =
            called.iter().filter(|call| index.epsilon_rules(call.state).next().is_none());
        Ok(
            match consuming.map(|call| index.of_state(call.state)).find(|it| it.len() < moves.len())
            {
                Some(rules) => rules.iter().filter_map(|rule| rule.0).dedup().collect(),
                None => moves.iter().map(|it| it.0).dedup().collect(),
            },
        )
    }

    fn transitions(
        &mut self,
        state: u32,
        symbol: Symbol,
        allowance: &Allowance<'_>,
    ) -> Result<Vec<Children>, Limit> {
        let (goals, mut found) = (Few::from(&self.sets[state as usize]), Vec::new());
        let is_bottom_up = self.outcomes.stage.kind() == Kind::BottomUp;
        for list in self.outcomes.domain.below(domain_of(&goals), symbol).collect::<Few<_>>() {
            let ways = match calls(&goals).next().filter(|_| is_bottom_up) {
                Some(first) => self.by_one_rule(first, &goals, (symbol, list), allowance)?,
                None => self.each_on_its_own(&goals, (symbol, list), allowance)?,
            };
            found.extend(ways.iter().map(|demands| self.children(list, demands)));
        }
        Ok(found)
    }

    fn height(&self, state: u32) -> u32 {
        calls(&self.sets[state as usize]).map(|fact| self.outcomes.height(fact)).max().unwrap_or(0)
    }
}

impl Goals<'_> {
    /// The state with these sorted goals.
    fn state(&mut self, goals: impl Iterator<Item = Goal>) -> u32 {
        let goals: Few<Goal> = goals.filter(|&goal| goal != Goal::Domain(ANY)).collect();
        to_u32(self.sets.intern(&goals))
    }

    /// The states of children that are in a list of states of the domain, and meet some demands.
    fn children(&mut self, list: u32, mut demands: &[(u32, Goal)]) -> Children {
        let mut children = Children::from(self.outcomes.domain.children(list));
        for (at, child) in (0..).zip(&mut children) {
            let own = demands.split_off(..demands.partition_point(|demand| demand.0 == at));
            let own = own.into_iter().flatten().map(|demand| demand.1);
            *child = self.state([Goal::Domain(*child)].into_iter().chain(own));
        }
        children
    }

    fn each_on_its_own(
        &mut self,
        goals: &[Goal],
        site: Site,
        allowance: &Allowance<'_>,
    ) -> Result<Vec<Demands>, Limit> {
        let mut all = vec![Demands::new()];
        for &goal in goals.iter().filter(|goal| !matches!(goal, Goal::Domain(_))) {
            let ways = match self.epsilon_rules(goal)?.is_empty() {
                true => self.consuming(goal, site, allowance)?,
                false => self.with_epsilon(goal, site, allowance)?,
            };
            all = product(&all, &ways, allowance)?;
            if all.is_empty() {
                break;
            }
        }
        Ok(all)
    }

    /// The ways for calls of one bottom-up state. Its guard says no more than they do.
    fn by_one_rule(
        &mut self,
        first: Fact,
        goals: &[Goal],
        (symbol, list): Site,
        allowance: &Allowance<'_>,
    ) -> Result<Vec<Demands>, Limit> {
        let (stage, mut found) = (self.outcomes.stage, Vec::new());
        for rule in stage.index().rules(self.outcomes.call_of(first)?.state, Some(symbol)) {
            let mut all = vec![Demands::new()];
            for fact in calls(goals) {
                all = product(&all, &self.by_rule(fact, rule, list, allowance)?, allowance)?;
            }
            found.extend(all);
        }
        Ok(weakest(found))
    }

    /// The ways to meet a goal by reading a node.
    fn consuming(
        &mut self,
        goal: Goal,
        (symbol, list): Site,
        allowance: &Allowance<'_>,
    ) -> Result<Vec<Demands>, Limit> {
        let (stage, mut found) = (self.outcomes.stage, Vec::new());
        match goal {
            Goal::Call(fact) => {
                for rule in stage.index().rules(self.outcomes.call_of(fact)?.state, Some(symbol)) {
                    found.extend(self.by_rule(fact, rule, list, allowance)?);
                }
            }
            Goal::Guard(guard) => {
                let demands = |list| guarded(self.guards.children(list).iter().copied());
                found.extend(self.guards.below(guard, symbol).map(demands));
            }
            Goal::Domain(_) => return Err(Limit::internal("a way demands a state of the domain")),
        }
        Ok(found)
    }

    /// The ways in which one rule gives a call its outcome.
    fn by_rule(
        &mut self,
        fact: Fact,
        rule: usize,
        list: u32,
        allowance: &Allowance<'_>,
    ) -> Result<Vec<Demands>, Limit> {
        let side = self.outcomes.side(rule, list, self.outcomes.call_of(fact)?.wanted)?;
        let outcome = self.outcomes.fact(fact).1;
        let ways = self.ways.to((side, outcome), &mut self.outcomes, allowance)?;
        let state = |guard: u32| self.guards.state(State::new(guard as usize));
        let guards = self.outcomes.stage.guards()[rule].iter();
        let guards = guarded(guards.map(|guard| guard.map_or(ANY, state)));
        if guards.is_empty() { Ok(ways) } else { product(&[guards], &ways, allowance) }
    }

    fn epsilon_rules(&self, goal: Goal) -> Result<Few<(Fact, usize)>, Limit> {
        let Goal::Call(fact) = goal else { return Ok(Few::new()) };
        let rules = self.outcomes.stage.index().epsilon_rules(self.outcomes.call_of(fact)?.state);
        Ok(rules.map(|rule| (fact, rule)).collect())
    }

    /// The ways to meet a goal by epsilon rules and then reading a node. Those rules may form cycles,
    /// so this is a least fixed point over the goals that they lead to.
    fn with_epsilon(
        &mut self,
        goal: Goal,
        site: Site,
        allowance: &Allowance<'_>,
    ) -> Result<Vec<Demands>, Limit> {
        let (goals, clauses) = self.epsilon_clauses(goal, allowance)?;
        let consuming = goals.values().iter().map(|&goal| self.consuming(goal, site, allowance));
        let mut ways: Vec<Vec<Demands>> = consuming.try_collect()?;
        let (mut seen, mut before) = (Set::default(), None);
        while before.replace(seen.len()) != Some(seen.len()) {
            for (head, parts) in clauses.iter().rev() {
                let join = |all: Vec<_>, &part: &usize| product(&all, &ways[part], allowance);
                let mut all = parts.iter().try_fold(vec![Demands::new()], join)?;
                all.retain(|way| seen.insert((*head, way.clone())));
                all.append(&mut ways[*head]);
                ways[*head] = weakest(all);
            }
        }
        Ok(ways.swap_remove(0))
    }

    /// The goals to which epsilon rules lead from one, and which of them suffice for which.
    fn epsilon_clauses(
        &mut self,
        first: Goal,
        allowance: &Allowance<'_>,
    ) -> Result<(Interner<Goal>, Vec<Clause>), Limit> {
        let (mut goals, mut clauses, mut head) = (Interner::default(), Vec::new(), 0);
        goals.intern(first);
        while let Some(&goal) = goals.values().get(head) {
            for (fact, rule) in self.epsilon_rules(goal)? {
                let domain = self.outcomes.call_of(fact)?.domain;
                let list = self.outcomes.domain.intern(&[domain]);
                for demands in self.by_rule(fact, rule, list, allowance)? {
                    clauses.push((head, demands.iter().map(|it| goals.intern(it.1)).collect()));
                }
            }
            head += 1;
        }
        Ok((goals, clauses))
    }
}

/// The number of a goal, and those of goals on the same subtree that together suffice for it.
type Clause = (usize, Few<usize>);

fn domain_of(goals: &[Goal]) -> u32 {
    if let [Goal::Domain(state), ..] = goals { *state } else { ANY }
}

fn calls(goals: &[Goal]) -> impl Iterator<Item = Fact> {
    goals.iter().filter_map(|goal| if let Goal::Call(fact) = goal { Some(*fact) } else { None })
}

/// The demands that the children are accepted from these states of the guards.
fn guarded(states: impl Iterator<Item = u32>) -> Demands {
    let asked = (0..).zip(states).filter(|&(_, state)| state != ANY);
    asked.map(|(child, state)| (child, Goal::Guard(state))).collect()
}
