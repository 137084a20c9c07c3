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

use treeshape_tree::raw::{Components, Few, Forest, Lists, Map, Node, Set, to_u32};
use treeshape_tree::{Budget, Limit, Symbol};

use self::guards::{Conjunctions, Guards};
use crate::stage::{Label, Rule, Stage, State};

impl Stage {
    /// The stage with its epsilon rules inlined, and whether a cycle that writes output was cut.
    ///
    /// The result has the same domain over the present input alphabet, and no new output. Unless a
    /// cycle was cut, it has the same outputs. If one was, then either it still has, or it has two
    /// outputs of different size on some input.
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
        let callees = epsilon.iter().flat_map(|&(state, rule)| {
            let called = calls(&self.terms, self.rules[rule].side);
            called.into_iter().map(move |(callee, _)| (state, to_u32(callee.index())))
        });
        let callees = Lists::grouped(self.ranks.len(), callees);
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
            if let Label::Call { state, .. } = label {
                let choices = self.choices[state.index()].get(&symbol);
                expanded.push(choices.cloned().unwrap_or_default());
                continue;
            }
            let place = |child| parts.partition_point(|part| part < child);
            let below = self.source.terms.children(part).iter().map(|c| &expanded[place(c)][..]);
            let mut choices = Vec::new();
            for_each_tuple(&below.collect::<Few<_>>(), budget, |tuple| {
                let sides: Few<Node> = tuple.iter().map(|choice| choice.0).collect();
                let guards = tuple.iter().fold(free, |all, c| self.conjunctions.both(all, c.1));
                choices.push((self.terms.add(label, &sides), guards));
            })?;
            expanded.push(choices);
        }
        Ok(expanded.pop().unwrap_or_default())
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
        let (rules, guards, terms) = (Vec::new(), Lists::default(), self.terms);
        // The new rules and states know only the present symbols.
        let wildcards = Default::default();
        let mut stage = Stage { rules, guards, terms, wildcards, ..self.source.clone() };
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

/// Visits every way to pick one item of each list.
fn for_each_tuple<T: Copy>(
    lists: &[&[T]],
    budget: &Budget,
    mut visit: impl FnMut(&[T]),
) -> Result<(), Limit> {
    let firsts = lists.iter().map(|list| list.first().copied());
    let Some(mut tuple) = firsts.collect::<Option<Few<T>>>() else { return Ok(()) };
    let mut places = Few::from_elem(0, lists.len());
    'tuples: loop {
        budget.check()?;
        visit(&tuple);
        for (at, list) in lists.iter().enumerate().rev() {
            places[at] = (places[at] + 1) % list.len();
            tuple[at] = list[places[at]];
            if places[at] != 0 {
                continue 'tuples;
            }
        }
        return Ok(());
    }
}
