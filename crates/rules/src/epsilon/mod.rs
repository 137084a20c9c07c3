//! Inlining epsilon rules.
//!
//! An epsilon rule becomes one rule for each input symbol and each choice of a rule for that symbol
//! at each of its calls. States are finished callees first; those on a cycle are iterated together.
//!
//! A cycle that writes output would give infinitely many rules. Rules of one state and symbol with
//! the same guards and the same calls form a *family*, and apply to the same trees. Once a family
//! has a right-hand side that contains another of its own, it takes no more. If such a family is
//! ever used, those two give one input two outputs of different size; if not, nothing is lost.
//!
//! The result can be exponential in the number of calls that epsilon rules make.

mod guards;

use std::collections::BTreeMap;

use treeshape_tree::raw::{Components, Few, Forest, Lists, Map, Node, Set, for_each_tuple, to_u32};
use treeshape_tree::{Budget, Limit, Symbol};

use self::guards::{Conjunctions, Guards};
use crate::rule::{Label, Rule, State};
use crate::stage::Stage;

impl Stage {
    /// For each state, the states that its epsilon rules call.
    fn epsilon_callees(&self) -> Lists<u32> {
        let mut calls = Vec::new();
        for rule in self.rules.iter().filter(|rule| rule.symbol.is_none()) {
            let callees = self.calls(rule.side).map(|(callee, _)| to_u32(callee.index()));
            calls.extend(callees.map(|callee| (rule.state.index(), callee)));
        }
        Lists::grouped(self.ranks.len(), calls.iter().copied())
    }

    /// Whether epsilon rules can lead from a state back to itself.
    pub fn has_epsilon_cycle(&self) -> bool {
        let callees = self.epsilon_callees();
        let components = Components::new(&callees);
        let returns =
            |state: usize| callees[state].iter().any(|&to| components.together(state, to as usize));
        (0..callees.len()).any(returns)
    }

    /// The first epsilon rule that an mtt may not have, and why.
    pub(crate) fn misplaced_axiom(&self) -> Option<(usize, &'static str)> {
        let mut axioms = self.rules.iter().enumerate().filter(|(_, rule)| rule.symbol.is_none());
        let roots: Set<_> = self.roots.iter().copied().collect();
        let has_axiom: Set<_> = axioms.clone().map(|it| it.1.state).collect();
        axioms.find_map(|(number, rule)| {
            if !roots.contains(&rule.state) {
                return Some((
                    number,
                    "in an mtt, only a rule of the initial state may read no symbol",
                ));
            }
            let (callee, _) = self.calls(rule.side).find(|it| has_axiom.contains(&it.0))?;
            Some(match callee == rule.state {
                true => (number, "the axiom calls its own state, and so would never end"),
                false => (number, "an axiom may not call a state that has an axiom"),
            })
        })
    }

    /// The stage with its epsilon rules inlined, and whether a cycle that writes output was cut.
    ///
    /// The result has the same domain over the present input alphabet, and no new output. Unless a
    /// cycle was cut, it has the same outputs. If one was, then either it still has, or it has two
    /// outputs of different size on some input. In an mtt, every call counts as strict.
    pub fn without_epsilon(&self, budget: &Budget) -> Result<(Stage, bool), Limit> {
        if !self.has_epsilon_rules() {
            return Ok((self.clone(), false));
        }
        let _span = tracing::info_span!("inlining epsilon rules").entered();
        let mut inliner = Inliner::new(self);
        let mut epsilon = Vec::new();
        for (number, rule) in self.rules.iter().enumerate() {
            budget.check()?;
            match rule.symbol {
                Some(symbol) => {
                    let guards = inliner.conjunctions.of_rule(&self.guards[number]);
                    inliner.add(rule.state, symbol, (rule.side, guards), rule.line);
                }
                None => epsilon.push((rule.state.index(), number)),
            }
        }
        let callees = self.epsilon_callees();
        let epsilon = Lists::grouped(self.ranks.len(), epsilon.iter().copied());
        for members in Components::new(&callees).members.iter() {
            let cyclic = members.len() > 1 || callees[members[0] as usize].contains(&members[0]);
            loop {
                let before = inliner.rules.len();
                for &rule in members.iter().flat_map(|&state| &epsilon[state as usize]) {
                    inliner.inline(rule, cyclic, budget)?;
                    budget.report("inlining epsilon rules", self.ranks.len(), inliner.rules.len());
                }
                if !cyclic || inliner.rules.len() == before {
                    break;
                }
            }
        }
        inliner.finish(budget)
    }
}

/// The distinct calls of a right-hand side, sorted.
type Calls = Few<(State, u32)>;

fn calls(terms: &Forest<Label>, side: Node) -> Calls {
    let labels = terms.subterms(&[side]).into_iter().map(|term| terms.label(term));
    let call = |label| match label {
        Label::Call { state, child } => Some((state, child)),
        _ => None,
    };
    let mut calls: Few<_> = labels.filter_map(call).collect();
    calls.sort_unstable();
    calls
}

/// A symbol above its children, or for a call, the last of `below` with the others as arguments.
fn applied(terms: &mut Forest<Label>, label: Label, below: &[Node]) -> Node {
    match (label, below) {
        (Label::Call { .. }, [side]) => *side,
        (Label::Call { .. }, [arguments @ .., side]) => {
            terms.rewrite(*side, &mut Map::default(), |terms, label, below| match label {
                Label::Param(at) => arguments[at as usize],
                _ => terms.add(label, below),
            })
        }
        _ => terms.add(label, below),
    }
}

/// A right-hand side with the guards under which it may be written.
type Choice = (Node, Guards);

#[derive(Default)]
struct Family {
    sides: Set<Node>,
    /// Whether one side contains another.
    pumped: bool,
}

struct Inliner<'a> {
    source: &'a Stage,
    terms: Forest<Label>,
    conjunctions: Conjunctions<'a>,
    rules: Vec<(Rule, Guards)>,
    seen: Set<(State, Symbol, Choice)>,
    /// The rules so far, by state and symbol.
    choices: Vec<BTreeMap<Symbol, Vec<Choice>>>,
    families: Map<(State, Symbol, Guards, Calls), Family>,
    cut: bool,
}

impl<'a> Inliner<'a> {
    fn new(source: &'a Stage) -> Self {
        Self {
            source,
            terms: source.terms.clone(),
            conjunctions: Conjunctions::new(&source.look_ahead),
            rules: Vec::new(),
            seen: Set::default(),
            choices: vec![BTreeMap::new(); source.ranks.len()],
            families: Map::default(),
            cut: false,
        }
    }

    fn add(&mut self, state: State, symbol: Symbol, choice: Choice, line: u32) {
        if self.seen.insert((state, symbol, choice)) {
            self.choices[state.index()].entry(symbol).or_default().push(choice);
            self.rules.push((Rule { state, symbol: Some(symbol), side: choice.0, line }, choice.1));
        }
    }

    /// Adds what an epsilon rule makes of the rules so far.
    fn inline(&mut self, number: usize, cyclic: bool, budget: &Budget) -> Result<(), Limit> {
        let Rule { state, side, line, .. } = self.source.rules[number];
        let called = calls(&self.terms, side);
        let fewest =
            called.iter().map(|call| &self.choices[call.0.index()]).min_by_key(|c| c.len());
        let symbols: Vec<Symbol> = match fewest {
            Some(choices) => choices.keys().copied().collect(),
            None => self.source.input().symbols().collect(),
        };
        let mut parts = self.terms.subterms(&[side]);
        parts.sort_unstable();
        for symbol in symbols {
            budget.check()?;
            let choices = self.expand(&parts, symbol, budget)?;
            for own in self.conjunctions.of_node(self.source.guards[number][0], symbol) {
                for &(side, guards) in &choices {
                    budget.check()?;
                    let choice = (side, self.conjunctions.both(own, guards));
                    if !cyclic || self.joins_family(state, symbol, choice) {
                        self.add(state, symbol, choice, line);
                    }
                }
            }
        }
        Ok(())
    }

    /// What the last of these terms, which come children first, can stand for on a symbol.
    fn expand(
        &mut self,
        parts: &[Node],
        symbol: Symbol,
        budget: &Budget,
    ) -> Result<Vec<Choice>, Limit> {
        let free = self.conjunctions.of_node(None, symbol)[0];
        let mut expanded: Vec<Vec<Choice>> = Vec::with_capacity(parts.len());
        for &part in parts {
            let label = self.terms.label(part);
            let place = |child| parts.partition_point(|part| part < child);
            let mut below: Few<&[Choice]> =
                self.source.terms.children(part).iter().map(|c| &expanded[place(c)][..]).collect();
            if let Label::Call { state, .. } = label {
                below.push(self.choices[state.index()].get(&symbol).map_or(&[], Vec::as_slice));
            }
            let mut choices = Vec::new();
            for_each_tuple(&below, |tuple| {
                let sides: Few<Node> = tuple.iter().map(|choice| choice.0).collect();
                let guards = tuple.iter().fold(free, |all, c| self.conjunctions.both(all, c.1));
                choices.push((applied(&mut self.terms, label, &sides), guards));
                budget.check()
            })?;
            drop(below);
            expanded.push(choices);
        }
        expanded.pop().ok_or_else(|| Limit::internal("a right-hand side has no node"))
    }

    /// Whether a rule of a state on a cycle is new, and its family still takes rules.
    fn joins_family(&mut self, state: State, symbol: Symbol, choice: Choice) -> bool {
        if self.seen.contains(&(state, symbol, choice)) {
            return false;
        }
        let (side, guards) = choice;
        let key = (state, symbol, guards, calls(&self.terms, side));
        let family = self.families.entry(key).or_default();
        if family.pumped {
            self.cut = true;
            return false;
        }
        family.pumped = self.terms.subterms(&[side]).iter().any(|term| family.sides.contains(term));
        family.sides.insert(side)
    }

    fn finish(mut self, budget: &Budget) -> Result<(Stage, bool), Limit> {
        let mut stage = Stage { terms: self.terms, ..self.source.without_rules() };
        self.rules.sort_by_key(|(rule, _)| rule.line);
        for (rule, guards) in self.rules {
            budget.check()?;
            let guards = self.conjunctions.states(guards, &mut stage.look_ahead);
            stage.add_rule(rule, guards);
        }
        self.conjunctions.define_states(&mut stage.look_ahead, budget)?;
        Ok((stage, self.cut))
    }
}
