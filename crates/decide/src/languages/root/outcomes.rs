//! What a call can come to, if calls are taken to be independent and guards to hold.
//!
//! A *query* asks whether the output of a call or of a term can be accepted from a state of the
//! wanted automaton, on a subtree that a state of the domain accepts. An *outcome* says that it can,
//! if some parameters are accepted from some states. An argument is only asked about in the states
//! that an outcome names, so one that is not used need not be defined. That is outside-in; for an
//! `io-mtt`, every argument is asked about once, in a [conjunction](super::conjunctions).
//!
//! Queries are raised on demand from the root, and outcomes flow back to a least fixed point, each
//! once along each edge. Every real run is among them, so a root without outcome has no preimage.

use treeshape_automata::Automaton;
use treeshape_mtt::plain::plainest_kind;
use treeshape_rules::Kind;
use treeshape_rules::stage::{Label, Stage, State};
use treeshape_tree::raw::{Few, Interner, ListInterner, Node, to_u32};
use treeshape_tree::{Budget, Limit, Symbol};

use super::chains::Chains;
use super::conjunctions::{Conjunctions, EXISTS};
use super::defined::defined_terms;
use crate::languages::allowance::Allowance;
use crate::languages::language::Language;
use crate::languages::top_down::{ANY, TopDown};

treeshape_tree::id! {
    /// The number of a [`Query`].
    pub(super) struct QueryId
}

treeshape_tree::id! {
    /// That a query has an outcome.
    pub(super) struct Fact
}

treeshape_tree::id! {
    /// A set of parameters, each with a state that must accept its argument. The first is empty.
    pub(super) struct Outcome
}

/// A state called on a tree of a state of the domain, and the state that must accept its output.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Call {
    pub(super) domain: u32,
    pub(super) state: State,
    pub(super) wanted: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Query {
    /// Holds without condition.
    True,
    /// Holds if the argument of this parameter is accepted from this state.
    Parameter(u32, u32),
    Both(QueryId, QueryId),
    Call(Call),
    /// A term whose calls read children in this list of states of the domain.
    Term {
        children: u32,
        term: Node,
        wanted: u32,
    },
}

/// One way for a term to be accepted: a query, and for a call its child and what it comes to there.
#[derive(Clone, Copy)]
pub(super) struct Premise {
    pub(super) query: QueryId,
    pub(super) call: Option<(u32, Fact)>,
}

/// How a query, `to`, depends on the outcomes of another.
#[derive(Clone, Copy)]
enum Edge {
    /// It has the same, on a tree that is at least so high.
    Same { to: QueryId, height: u32 },
    /// It is a call, and has those of the right-hand side of a rule.
    Rule { to: QueryId },
    /// It has their unions with those of `other`.
    Join { to: QueryId, other: QueryId },
    /// It is a term that makes this call, and must ask its arguments.
    Caller { to: QueryId },
}

pub(in crate::languages) struct Outcomes<'a> {
    pub(super) stage: &'a Stage,
    pub(super) domain: TopDown,
    /// What each output symbol is to the wanted automaton.
    symbols: Vec<Option<Symbol>>,
    conjunctions: Conjunctions,
    is_inside_out: bool,
    /// What to ask for [`ANY`]. Inside-out, a value that exists will do if all symbols are known.
    any: u32,
    defined: Vec<bool>,
    has_call: Vec<bool>,
    roots: Vec<QueryId>,
    queries: Interner<Query>,
    outcomes: ListInterner<(u32, u32)>,
    facts: Interner<(QueryId, Outcome)>,
    /// For each fact, the height of the tree on which it was found.
    heights: Vec<u32>,
    /// How many queries have been looked into, and how many facts have been passed on.
    done: (usize, usize),
    /// For each query: its facts that have been passed on, its dependents, and its premises.
    passed: Chains<Fact>,
    edges: Chains<Edge>,
    premises: Chains<Premise>,
    /// The unions of two conditions that have not been charged yet.
    unions: usize,
}

impl<'a> Outcomes<'a> {
    /// Raises the queries of the root.
    pub(in crate::languages) fn new(
        stage: &'a Stage,
        wanted: &Language<'_>,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let output = stage.output();
        let classify = |it| wanted.alphabet().classify(output.name(it), output.rank(it));
        let symbols: Vec<_> = output.symbols().map(classify).collect();
        let (roots, queries, outcomes, facts, heights, done, passed, edges, premises, unions) =
            Default::default();
        let is_inside_out = plainest_kind(stage, budget)? == Kind::IoMtt;
        let mut all = Self {
            stage,
            conjunctions: Conjunctions::new(),
            is_inside_out,
            any: if is_inside_out && !symbols.contains(&None) { EXISTS } else { ANY },
            domain: TopDown::new(&accepted_inputs(stage, budget)?, budget)?,
            defined: defined_terms(stage, |symbol| symbols[symbol.index()].is_some()),
            has_call: terms_with_calls(stage),
            symbols,
            roots,
            queries,
            outcomes,
            facts,
            heights,
            done,
            passed,
            edges,
            premises,
            unions,
        };
        all.outcomes.intern(&[]);
        let domains = all.domain.roots().to_vec();
        for (domain, &state, &wanted) in
            itertools::iproduct!(domains, stage.roots(), wanted.roots())
        {
            let root = all.raise(Query::Call(Call { domain, state, wanted }));
            all.roots.push(root);
        }
        Ok(all)
    }

    /// Takes every term to have an output, so that only the path that is looked at is followed.
    pub(in crate::languages) fn take_all_as_defined(&mut self) {
        self.defined.fill(true);
    }

    /// Goes on to the fixed point. If the allowance ends before, it can be called again.
    pub(in crate::languages) fn close(
        &mut self,
        wanted: &mut Language<'_>,
        allowance: &Allowance<'_>,
    ) -> Result<(), Limit> {
        let _span = tracing::info_span!("outcomes of calls").entered();
        if self.is_inside_out {
            self.conjunctions.prepare(wanted, allowance.budget)?;
        }
        loop {
            allowance.spend(std::mem::take(&mut self.unions))?;
            if self.done.0 < self.queries.len() {
                self.look_into(QueryId::new(self.done.0), wanted, allowance)?;
                self.done.0 += 1;
            } else if self.done.1 < self.facts.len() {
                self.pass_on(Fact::new(self.done.1), allowance.budget)?;
                self.done.1 += 1;
            } else {
                tracing::debug!(queries = self.queries.len(), outcomes = self.facts.len());
                return Ok(());
            }
            if (self.done.0 + self.done.1).is_multiple_of(1024) {
                allowance.budget.report("following calls", self.queries.len(), self.facts.len());
            }
        }
    }

    /// Connects a new query to those that it depends on.
    fn look_into(
        &mut self,
        to: QueryId,
        language: &mut Language<'_>,
        allowance: &Allowance<'_>,
    ) -> Result<(), Limit> {
        let budget = allowance.budget;
        match self.query(to) {
            Query::True => self.add(to, Outcome::new(0), 0),
            Query::Parameter(parameter, wanted) => {
                let outcome = Outcome::new(self.outcomes.intern(&[(parameter, wanted)]));
                self.add(to, outcome, 0);
            }
            Query::Both(one, other) => {
                self.connect(one, Edge::Join { to, other }, budget)?;
                self.edges.push(other.index(), Edge::Join { to, other: one });
            }
            Query::Call(call) => {
                for (rule, children) in self.applications(call) {
                    let side = self.side_query(rule, children, call.wanted);
                    let side = self.raise(side);
                    self.connect(side, Edge::Rule { to }, budget)?;
                }
            }
            Query::Term { children, term, wanted } => match self.stage.terms().label(term) {
                Label::Symbol(symbol) if wanted >= EXISTS => {
                    self.write_for_all(to, symbol, language, allowance)?;
                }
                Label::Symbol(symbol) => self.write(to, symbol, language, budget)?,
                Label::Call { state, child } => {
                    let domain = self.domain.children(children)[child as usize];
                    let call = self.raise(Query::Call(Call { domain, state, wanted }));
                    self.connect(call, Edge::Caller { to }, budget)?;
                }
                Label::Param(_) => return Err(Limit::internal("a parameter is queried as a term")),
            },
        }
        Ok(())
    }

    /// The rules that may apply to a call, each with the states of the domain for its children.
    fn applications(&mut self, Call { domain, state, .. }: Call) -> Vec<(usize, u32)> {
        let index = self.stage.index();
        let epsilon = index.epsilon_rules(state).map(|rule| (rule, self.domain.intern(&[domain])));
        let mut found: Vec<_> = epsilon.collect();
        let (rules, moves) = (index.of_state(state), self.domain.moves(domain));
        if rules.len() < moves.len() {
            for (symbol, rule) in rules.iter().filter_map(|it| Some((it.0?, it.1 as usize))) {
                found.extend(self.domain.below(domain, symbol).map(|children| (rule, children)));
            }
        } else {
            for &(symbol, children) in moves {
                found.extend(index.rules(state, Some(symbol)).map(|rule| (rule, children)));
            }
        }
        found
    }

    /// Gives a term that starts with a symbol a premise for each transition that reads it.
    fn write(
        &mut self,
        to: QueryId,
        symbol: Symbol,
        language: &mut Language<'_>,
        budget: &Budget,
    ) -> Result<(), Limit> {
        let (wanted, Some(symbol)) = (self.term_of(to)?.2, self.symbols[symbol.index()]) else {
            return Ok(());
        };
        let rank = self.stage.terms().children(self.term_of(to)?.1).len();
        for transition in language.transitions(wanted, symbol, &Allowance::unlimited(budget))? {
            // A wildcard has no children, and asks of those of the term only that they exist.
            let states = language.children(transition);
            let state = |at: usize| (to_u32(at), states.get(at).copied().unwrap_or(ANY));
            let query = self.ask_subterms(to, &(0..rank).map(state).collect::<Few<_>>())?;
            self.add_premise(to, Premise { query, call: None }, budget)?;
        }
        Ok(())
    }

    /// Likewise for a conjunction. If the allowance ends, nothing has been added.
    fn write_for_all(
        &mut self,
        to: QueryId,
        symbol: Symbol,
        language: &mut Language<'_>,
        allowance: &Allowance<'_>,
    ) -> Result<(), Limit> {
        let read = (self.symbols[symbol.index()], self.stage.output().rank(symbol));
        for states in
            self.conjunctions.transitions(self.term_of(to)?.2, read, language, allowance)?
        {
            let query = self.ask_subterms(to, &(0..).zip(states).collect::<Few<_>>())?;
            self.add_premise(to, Premise { query, call: None }, allowance.budget)?;
        }
        Ok(())
    }

    /// The arguments of a state that an outcome asks about, each with a state that must accept it.
    fn arguments(&self, called: State, outcome: Outcome) -> Few<(u32, u32)> {
        let conditions = &self.outcomes[outcome.index()];
        if !self.is_inside_out {
            return conditions.into();
        }
        let mut all: Few<_> =
            (0..self.stage.ranks()[called.index()]).map(|at| (at, EXISTS)).collect();
        conditions.iter().for_each(|&(at, wanted)| all[at as usize].1 = wanted);
        all
    }

    /// The query whether some direct subterms of a term are accepted, each from a state.
    fn ask_subterms(&mut self, of: QueryId, asked: &[(u32, u32)]) -> Result<QueryId, Limit> {
        let (children, term, _) = self.term_of(of)?;
        let below = self.stage.terms().children(term);
        let mut parts = Few::new();
        for &(at, wanted) in asked {
            let query = self.term_query(children, below[at as usize], wanted);
            parts.extend((query != Query::True).then(|| self.raise(query)));
        }
        parts.dedup();
        // Pairing off level by level keeps the joins of a wide symbol balanced.
        while parts.len() > 1 {
            let join = |pair: &[QueryId]| match *pair {
                [one, other] => self.raise(Query::Both(one, other)),
                _ => pair[0],
            };
            parts = parts.chunks(2).map(join).collect();
        }
        Ok(parts.pop().unwrap_or_else(|| self.raise(Query::True)))
    }

    fn add_premise(&mut self, to: QueryId, premise: Premise, budget: &Budget) -> Result<(), Limit> {
        self.premises.push(to.index(), premise);
        let height = premise.call.map_or(0, |(_, fact)| self.height(fact));
        self.connect(premise.query, Edge::Same { to, height }, budget)
    }

    /// Adds an edge, and sends along it what has been passed on before.
    fn connect(&mut self, from: QueryId, edge: Edge, budget: &Budget) -> Result<(), Limit> {
        self.edges.push(from.index(), edge);
        let mut link = self.passed.start(from.index());
        while let Some(fact) = self.passed.next(&mut link) {
            self.send(fact, edge, budget)?;
        }
        budget.check()
    }

    fn pass_on(&mut self, fact: Fact, budget: &Budget) -> Result<(), Limit> {
        let from = self.fact(fact).0.index();
        self.passed.push(from, fact);
        let mut link = self.edges.start(from);
        while let Some(edge) = self.edges.next(&mut link) {
            self.send(fact, edge, budget)?;
        }
        Ok(())
    }

    fn send(&mut self, fact: Fact, edge: Edge, budget: &Budget) -> Result<(), Limit> {
        let (outcome, own) = (self.fact(fact).1, self.height(fact));
        match edge {
            Edge::Same { to, height } => self.add(to, outcome, own.max(height)),
            Edge::Rule { to } => self.add(to, outcome, own + 1),
            Edge::Join { to, other } => {
                let mut link = self.passed.start(other.index());
                while let Some(partner) = self.passed.next(&mut link) {
                    budget.check()?;
                    if let Some(union) = self.union(outcome, self.fact(partner).1) {
                        self.add(to, union, own.max(self.height(partner)));
                    }
                }
            }
            Edge::Caller { to } => {
                let Label::Call { state, child } = self.stage.terms().label(self.term_of(to)?.1)
                else {
                    return Err(Limit::internal("a term that is no call waits for one"));
                };
                let arguments = self.arguments(state, outcome);
                let query = self.ask_subterms(to, &arguments)?;
                self.add_premise(to, Premise { query, call: Some((child, fact)) }, budget)?;
            }
        }
        budget.check()
    }

    fn add(&mut self, query: QueryId, outcome: Outcome, height: u32) {
        if self.facts.intern((query, outcome)) == self.heights.len() {
            self.heights.push(height);
        }
    }

    fn raise(&mut self, query: Query) -> QueryId {
        QueryId::new(self.queries.intern(query))
    }

    /// The outcome with the conditions of both, unless they contradict each other.
    pub(super) fn union(&mut self, one: Outcome, other: Outcome) -> Option<Outcome> {
        if one == other || one.min(other).index() == 0 {
            return Some(one.max(other));
        }
        self.unions += 1;
        let both = self.outcomes[one.index()].iter().chain(&self.outcomes[other.index()]);
        let mut both: Few<_> = both.copied().collect();
        both.sort_unstable();
        both.dedup();
        if self.is_inside_out {
            let each = both.chunk_by(|one, other| one.0 == other.0).map(|same| {
                let all = self.conjunctions.of(same.iter().map(|it| it.1));
                self.conjunctions.is_possible(all).then_some((same[0].0, all))
            });
            both = each.collect::<Option<_>>()?;
        }
        Some(Outcome::new(self.outcomes.intern(&both)))
    }
}

/// Reading.
impl Outcomes<'_> {
    /// The facts by which a whole input may have a wanted output.
    pub(super) fn root_facts(&self) -> impl Iterator<Item = Fact> {
        self.roots.iter().flat_map(|&root| self.facts_of(root))
    }

    pub(super) fn facts_of(&self, query: QueryId) -> impl Iterator<Item = Fact> {
        self.passed.iter(query.index())
    }

    pub(super) fn has(&self, query: QueryId, outcome: Outcome) -> bool {
        self.facts.find(&(query, outcome)).is_some()
    }

    pub(super) fn premises(&self, term: QueryId) -> impl Iterator<Item = Premise> {
        self.premises.iter(term.index())
    }

    pub(super) fn query(&self, query: QueryId) -> Query {
        self.queries[query.index()]
    }

    pub(super) fn fact(&self, fact: Fact) -> (QueryId, Outcome) {
        self.facts[fact.index()]
    }

    pub(super) fn height(&self, fact: Fact) -> u32 {
        self.heights[fact.index()]
    }

    /// The call that a fact is about.
    pub(super) fn call_of(&self, fact: Fact) -> Result<Call, Limit> {
        match self.query(self.fact(fact).0) {
            Query::Call(call) => Ok(call),
            _ => Err(Limit::internal("a goal is not about a call")),
        }
    }

    /// The query for the right-hand side of a rule that may apply to a call.
    pub(super) fn side(&self, rule: usize, children: u32, wanted: u32) -> Result<QueryId, Limit> {
        let found = self.queries.find(&self.side_query(rule, children, wanted));
        found.map(QueryId::new).ok_or_else(|| Limit::internal("a rule of a call was passed over"))
    }

    fn side_query(&self, rule: usize, children: u32, wanted: u32) -> Query {
        self.term_query(children, self.stage.rules()[rule].side, wanted)
    }

    /// The query about a term, with nothing in it that makes no difference.
    fn term_query(&self, children: u32, term: Node, wanted: u32) -> Query {
        let wanted = if wanted == ANY { self.any } else { wanted };
        match self.stage.terms().label(term) {
            _ if matches!(wanted, ANY | EXISTS) && self.defined[term.index()] => Query::True,
            _ if wanted == EXISTS && !self.has_call[term.index()] => Query::True,
            Label::Param(parameter) => Query::Parameter(parameter, wanted),
            _ if self.has_call[term.index()] => Query::Term { children, term, wanted },
            _ => Query::Term { children: 0, term, wanted },
        }
    }

    fn term_of(&self, query: QueryId) -> Result<(u32, Node, u32), Limit> {
        match self.query(query) {
            Query::Term { children, term, wanted } => Ok((children, term, wanted)),
            _ => Err(Limit::internal("a query with subterms is not about a term")),
        }
    }
}

/// The trimmed automaton of a stage's `accept`, or else one for all its inputs.
fn accepted_inputs(stage: &Stage, budget: &Budget) -> Result<Automaton, Limit> {
    if stage.is_restricted() {
        return stage.look_ahead().trim(budget);
    }
    let mut all = Automaton::new(stage.input().clone());
    let any = all.add_universal_state();
    all.set_final(any, true);
    Ok(all)
}

fn terms_with_calls(stage: &Stage) -> Vec<bool> {
    let (terms, mut has_call) = (stage.terms(), Vec::new());
    for term in terms.nodes() {
        let below = terms.children(term).iter().any(|child| has_call[child.index()]);
        has_call.push(below || matches!(terms.label(term), Label::Call { .. }));
    }
    has_call
}
