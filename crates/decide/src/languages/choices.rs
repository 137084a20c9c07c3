//! All choices of a top-down stage or an mtt in one deterministic form, which writes them as a formula.
//!
//! In the typed form of a stage, calls of one state on one node choose alike, which loses outputs.
//! This form has a single type, with a slot for each state and for each state of the look-ahead. A
//! slot writes the *or* of its rules, each under an *if* for its guards.

use treeshape_rules::stage::{Label, Stage, State, fresh_symbol};
use treeshape_tree::raw::{Few, Forest, Map, Node, to_u32};
use treeshape_tree::{Limit, Symbol};
use treeshape_typed::{Op, Slot, Typed};

use super::allowance::Allowance;

/// The symbols of a formula that are not written by the stage.
#[derive(Clone, Copy)]
pub(super) enum Connective {
    /// No output.
    False,
    /// A guard that holds.
    True,
    /// The outputs of either child.
    Or,
    /// The outputs of the second child, if the first holds.
    If,
}

impl Connective {
    /// These follow the output symbols of the stage, in this order. If an axiom may pass arguments,
    /// there is then a symbol for each slot, which calls it on the node itself.
    pub(super) const ALL: [Self; 4] = [Self::False, Self::True, Self::Or, Self::If];
}

/// The form whose slot 0 writes the formula for all outputs. Cycles of epsilon rules are unrolled as
/// far as an automaton with so many `states` can tell.
pub(super) fn formulas(
    stage: &Stage,
    states: usize,
    allowance: &Allowance<'_>,
) -> Result<Typed, Limit> {
    let slots = 1 + stage.states().len() + stage.look_ahead().states().len();
    allowance.spend(slots.saturating_mul(stage.input().len()))?;
    let mut output = stage.output().clone();
    [0, 0, 2, 2].into_iter().for_each(|rank| _ = fresh_symbol(&mut output, "connective", rank));
    let rank =
        |slot: usize| slot.checked_sub(1).and_then(|it| stage.ranks().get(it)).map_or(0, |it| *it);
    if stage.has_parameters() && stage.has_epsilon_rules() {
        (0..slots)
            .for_each(|it| _ = fresh_symbol(&mut output, &format!("slot{it}"), rank(it) as usize));
    }
    let mut typed = Typed::new(stage.input().clone(), output);
    let only =
        typed.add_type((0..slots).map(|slot| Slot { state: State::new(0), rank: rank(slot) }));
    typed.set_roots([only]);
    for symbol in stage.input().symbols() {
        let mut writer = Writer { stage, terms: typed.terms_mut(), sides: Vec::new() };
        writer.sides = vec![writer.add(Connective::False, &[]); slots];
        writer.read(symbol, allowance)?;
        writer.unroll_epsilon_rules(states, allowance)?;
        writer.start();
        let sides = writer.sides;
        typed.add_step(only, symbol, &vec![only; stage.input().rank(symbol)], &sides);
    }
    Ok(typed)
}

/// The right-hand sides for one input symbol: of the root, of the states, and of the look-ahead.
struct Writer<'a> {
    stage: &'a Stage,
    terms: &'a mut Forest<Op>,
    sides: Vec<Node>,
}

impl Writer<'_> {
    fn add(&mut self, connective: Connective, below: &[Node]) -> Node {
        let symbol = Symbol::new(self.stage.output().len() + connective as usize);
        self.terms.add(Op::Symbol(symbol), below)
    }

    fn guard_slot(&self, state: treeshape_automata::State) -> usize {
        1 + self.stage.states().len() + state.index()
    }

    /// What a slot writes on a child, or for `None` on the node itself.
    fn call(&mut self, child: Option<usize>, slot: usize, arguments: &[Node]) -> Node {
        let op = match child {
            Some(child) => Op::Call { child: to_u32(child), slot: to_u32(slot) },
            None if arguments.is_empty() => return self.sides[slot],
            None => {
                Op::Symbol(Symbol::new(self.stage.output().len() + Connective::ALL.len() + slot))
            }
        };
        self.terms.add(op, arguments)
    }

    /// Lets a slot write one more term, if all these conditions hold.
    fn allow(&mut self, slot: usize, conditions: &[Node], term: Node) {
        let term = conditions.iter().fold(term, |term, &it| self.add(Connective::If, &[it, term]));
        self.sides[slot] = self.add(Connective::Or, &[self.sides[slot], term]);
    }

    fn apply(&mut self, number: usize) {
        let (stage, rule) = (self.stage, self.stage.rules()[number]);
        let place = |child: usize| rule.symbol.map(|_| child);
        let guards = stage.look_ahead_guards(number);
        let guards: Few<Node> =
            guards.map(|(c, p)| self.call(place(c), self.guard_slot(p), &[])).collect();
        let term = stage.terms().fold(rule.side, &mut Map::default(), |label, below| match label {
            Label::Symbol(symbol) => self.terms.add(Op::Symbol(symbol), below),
            Label::Call { state, child } => {
                self.call(place(child as usize), 1 + state.index(), below)
            }
            Label::Param(at) => self.terms.leaf(Op::Param(at)),
        });
        self.allow(1 + rule.state.index(), &guards, term);
    }

    /// Adds the transitions and the rules that read a symbol.
    fn read(&mut self, symbol: Symbol, allowance: &Allowance<'_>) -> Result<(), Limit> {
        let (stage, holds) = (self.stage, self.add(Connective::True, &[]));
        allowance.spend(stage.look_ahead().transitions().len())?;
        for transition in stage.look_ahead().transitions().filter(|it| it.symbol == symbol) {
            let children = transition.children.iter().enumerate();
            let children: Few<Node> =
                children.map(|(at, &p)| self.call(Some(at), self.guard_slot(p), &[])).collect();
            self.allow(self.guard_slot(transition.target), &children, holds);
        }
        for rule in stage.states().flat_map(|state| stage.index().rules(state, Some(symbol))) {
            allowance.spend(1)?;
            self.apply(rule);
        }
        Ok(())
    }

    /// A round that matters lets some state reach one more state of the automaton. Axioms do not
    /// call each other, so they take one.
    fn unroll_epsilon_rules(
        &mut self,
        states: usize,
        allowance: &Allowance<'_>,
    ) -> Result<(), Limit> {
        let index = self.stage.index();
        let rules: Vec<usize> = self.stage.states().flat_map(|q| index.epsilon_rules(q)).collect();
        let rounds =
            if self.stage.kind().is_macro() { 1 } else { rules.len().saturating_mul(states) };
        for _ in 0..rounds {
            allowance.spend(rules.len())?;
            rules.iter().for_each(|&rule| self.apply(rule));
        }
        Ok(())
    }

    /// Lets slot 0 write what the initial states do, on the inputs that `accept` admits.
    fn start(&mut self) {
        let stage = self.stage;
        let always = if stage.is_restricted() { Connective::False } else { Connective::True };
        let mut admitted = self.add(always, &[]);
        for state in stage.look_ahead().final_states() {
            admitted = self.add(Connective::Or, &[admitted, self.sides[self.guard_slot(state)]]);
        }
        for root in stage.roots() {
            self.allow(0, &[admitted], self.sides[1 + root.index()]);
        }
    }
}
