//! Construction A with choices: an mtt followed by any top-down transducer is an `oi-mtt`.
//!
//! A new state is a state of each, and a parameter is passed once for every state of the second that
//! reads it. Each occurrence of such a state chooses its own rule, as each copy of an outside-in
//! argument does. So a choice stays where it is, as a call that returns either of two arguments. The
//! look-ahead of the second becomes labels first, by the deterministic construction.

use itertools::Itertools;
use treeshape_automata::engine::Subsets;
use treeshape_rules::Kind;
use treeshape_rules::stage::{Label, Rule, Stage, State};
use treeshape_tree::raw::{
    Ask, Few, Forest, Interner, Map, Node, Set, for_each_pick, for_each_tuple, recurse, to_u32,
};
use treeshape_tree::{Alphabet, Budget, Limit, Symbol};

use crate::form::{Form, States};

/// In [`Composer::terms`], the state that returns either of two arguments.
const EITHER: usize = 0;
/// The state without rules, for an argument without a value.
const NEVER: usize = 1;
/// The pairs of states come after those.
const PAIRS: usize = 2;

impl Form {
    /// The composition with a `top` stage without epsilon rules, as an `oi-mtt`. This form must give
    /// each input one output at most.
    pub fn then_choosing(self, second: &Stage, budget: &Budget) -> Result<Stage, Limit> {
        let _span = tracing::info_span!("absorbing a top-down stage with choices").entered();
        let mut second = second.clone();
        second.widen(self.typed.output());
        let mut first = self.merged(budget)?;
        let written = first.written();
        let has_guards = second.guards().items().iter().any(Option::is_some);
        // An exact alphabet is look-ahead too: it shuts a symbol out even of a dropped subtree.
        let shuts_out = second.input().find_all(&written).contains(&None);
        if second.is_restricted() || has_guards || shuts_out {
            let marker;
            (marker, second) = without_look_ahead(&second, &written, budget)?;
            first = first.then_top(&Form::new(&marker, budget)?, budget)?;
        }
        let rules = first.to_stage(Kind::Mtt, States::Merged, budget)?;
        let mut composed = Composer::new(&rules, &second, budget).compose()?;
        // What the second stage drops must be defined all the same.
        if second.may_skip_input() {
            composed.restrict(&first.typed.domain(budget)?, budget)?;
        }
        Ok(composed)
    }
}

/// A deterministic bottom-up stage that labels each node of a tree over `symbols` with the rules of
/// `stage` that apply there, and the stage that reads those labels.
fn without_look_ahead(
    stage: &Stage,
    symbols: &Alphabet,
    budget: &Budget,
) -> Result<(Stage, Stage), Limit> {
    let mut marker = Stage::new(Kind::BottomUp, symbols.clone(), Alphabet::default());
    let (own, mut subsets) = (stage.input().find_all(symbols), Subsets::new(stage.look_ahead()));
    let (mut sets, mut marks, mut done) = (Interner::default(), Interner::default(), None);
    while done < Some(sets.len()) {
        let known = sets.len();
        for (symbol, read) in
            symbols.symbols().zip(&own).filter_map(|(it, own)| Some((it, (*own)?)))
        {
            for_each_pick(&vec![known; symbols.rank(symbol)], budget, |below| {
                if done.is_some_and(|done| below.iter().all(|&state| state < done)) {
                    return Ok(());
                }
                let children: Few<u32> = below.iter().map(|&state| sets[state]).collect();
                let applies = |&rule: &usize| {
                    stage.look_ahead_guards(rule).all(|(at, it)| subsets.contains(children[at], it))
                };
                let rules = stage.states().flat_map(|state| stage.index().rules(state, Some(read)));
                let mark = marks.intern((below.len(), rules.filter(applies).collect_vec()));
                let state = State::new(sets.intern(subsets.step(read, &children)));
                add_marking_rule(&mut marker, (state, symbol), below, mark);
                Ok(())
            })?;
        }
        done = Some(known);
    }
    let accepts = |state: &State| !stage.is_restricted() || subsets.accepts(sets[state.index()]);
    marker.set_roots(marker.states().filter(accepts));
    let mut reader = stage.without_rules().unrestricted();
    *reader.look_ahead_mut() = treeshape_automata::Automaton::new(marker.output().clone());
    for (mark, (rank, rules)) in marks.values().iter().enumerate() {
        for &rule in rules {
            let rule = Rule { symbol: Some(Symbol::new(mark)), ..stage.rules()[rule] };
            reader.add_rule(rule, vec![None; *rank]);
        }
    }
    Ok((marker, reader))
}

fn add_marking_rule(
    marker: &mut Stage,
    (state, symbol): (State, Symbol),
    below: &[usize],
    mark: usize,
) {
    if state.index() == marker.states().len() {
        marker.fresh_state(&(state.index() + 1).to_string(), 0);
    }
    let calls = (0..).zip(below).map(|(child, &it)| Label::Call { state: State::new(it), child });
    let calls: Few<Node> = calls.map(|call| marker.terms_mut().leaf(call)).collect();
    let mark = marker.add_output(&mark.to_string(), below.len());
    let side = marker.terms_mut().add(Label::Symbol(mark), &calls);
    let guards = below.iter().map(|&state| Some(to_u32(state)));
    marker.add_rule(Rule { state, symbol: Some(symbol), side, line: 0 }, guards);
}

/// A state of each transducer.
#[derive(Default)]
struct Pair {
    /// A parameter of the first, and the state of the second that reads it.
    parameters: Interner<(u32, State)>,
    callers: Interner<usize>,
    /// A rule of the first, and a right-hand side for it.
    sides: Vec<(usize, Node)>,
}

/// The terms that a state of the second may make of a term of the first.
type Translations = Result<Few<Node>, Limit>;
type Recursion<'a, 'b> = &'a mut Ask<'b, (Node, State), Translations>;

struct Composer<'a> {
    first: &'a Stage,
    second: &'a Stage,
    budget: &'a Budget,
    /// What the second calls each output symbol of the first.
    symbols: Vec<Option<Symbol>>,
    terms: Forest<Label>,
    states: Interner<(State, State)>,
    pairs: Vec<Pair>,
    todo: Vec<usize>,
}

impl<'a> Composer<'a> {
    fn new(first: &'a Stage, second: &'a Stage, budget: &'a Budget) -> Self {
        let (symbols, (terms, states, pairs, todo)) =
            (second.input().find_all(first.output()), Default::default());
        Self { first, second, budget, symbols, terms, states, pairs, todo }
    }

    /// Writes the rules of each pair, and again whenever a pair that it calls gains a parameter.
    fn compose(mut self) -> Result<Stage, Limit> {
        let (first, readers) = (self.first, self.second.roots().iter());
        let roots = readers.map(|&reader| self.pair(first.roots()[0], reader)).collect_vec();
        while let Some(pair) = self.todo.pop() {
            let ((state, reader), rank) = (self.states[pair], self.pairs[pair].parameters.len());
            self.pairs[pair].sides.clear();
            for &(_, rule) in first.index().of_state(state) {
                let (rule, mut memo) = (rule as usize, Map::default());
                let at_leaf = first.guards()[rule].is_empty();
                let key = (first.rules()[rule].side, reader);
                let sides = recurse(key, &mut memo, self.budget, |&key, ask| {
                    self.translate(pair, at_leaf, key, ask)
                })??;
                self.pairs[pair].sides.extend(sides.into_iter().map(|side| (rule, side)));
            }
            if self.pairs[pair].parameters.len() > rank {
                self.todo.extend(self.pairs[pair].callers.values());
            }
        }
        Ok(self.finish(&roots))
    }

    fn pair(&mut self, state: State, reader: State) -> usize {
        let pair = self.states.intern((state, reader));
        if pair == self.pairs.len() {
            self.pairs.push(Pair::default());
            self.todo.push(pair);
        }
        pair
    }

    fn translate(
        &mut self,
        pair: usize,
        at_leaf: bool,
        (term, reader): (Node, State),
        ask: Recursion<'_, '_>,
    ) -> Option<Translations> {
        let below = self.first.terms().children(term);
        Some(match self.first.terms().label(term) {
            Label::Param(at) => {
                let number = to_u32(self.pairs[pair].parameters.intern((at, reader)));
                Ok(Few::from_elem(self.terms.leaf(Label::Param(number)), 1))
            }
            Label::Call { state, child } => {
                let callee = self.pair(state, reader);
                self.pairs[callee].callers.intern(pair);
                let parameters = self.pairs[callee].parameters.values().iter();
                let arguments = ask.all(parameters.map(|&(at, it)| (below[at as usize], it)))?;
                let arguments = arguments.into_iter().map(|terms| Ok(self.any_of(&terms?)));
                arguments.collect::<Translations>().map(|arguments| {
                    let call = Label::Call { state: State::new(PAIRS + callee), child };
                    Few::from_elem(self.terms.add(call, &arguments), 1)
                })
            }
            Label::Symbol(symbol) => {
                let second = self.second;
                let rules = self.symbols[symbol.index()].into_iter();
                let rules = rules.flat_map(|symbol| second.index().rules(reader, Some(symbol)));
                let sides = rules.map(|rule| second.rules()[rule].side).collect_vec();
                let calls = sides.iter().flat_map(|&side| second.calls(side));
                ask.all(calls.map(|(state, child)| (below[child as usize], state)))?;
                let sides = sides.iter().map(|&side| self.read(side, below, at_leaf, ask));
                sides.flatten_ok().process_results(|terms| terms.unique().collect())
            }
        })
    }

    /// A right-hand side of the second, whose calls read these terms, which have been translated.
    /// A rule for a leaf can call nothing, so there the choices are multiplied out.
    fn read(
        &mut self,
        side: Node,
        below: &[Node],
        at_leaf: bool,
        ask: Recursion<'_, '_>,
    ) -> Translations {
        self.second.terms().fold(side, &mut Map::default(), |label, parts: &[Translations]| {
            if let Label::Call { state, child } = label {
                let terms = ask.one((below[child as usize], state)).expect("it was translated")?;
                let stay = at_leaf || terms.is_empty();
                return Ok(if stay { terms } else { Few::from_elem(self.any_of(&terms), 1) });
            }
            let parts: Few<&[Node]> =
                parts.iter().map(|it| it.as_deref().map_err(Limit::clone)).try_collect()?;
            let mut terms = Few::new();
            for_each_tuple(&parts, |children| {
                terms.push(self.terms.add(label, children));
                self.budget.check()
            })?;
            Ok(terms)
        })
    }

    /// One term with the values of all these.
    fn any_of(&mut self, terms: &[Node]) -> Node {
        let call = |state| Label::Call { state: State::new(state), child: 0 };
        let either =
            terms.iter().copied().reduce(|one, other| self.terms.add(call(EITHER), &[one, other]));
        either.unwrap_or_else(|| self.terms.leaf(call(NEVER)))
    }

    fn finish(self, roots: &[usize]) -> Stage {
        let Self { first, second, .. } = self;
        let mut stage = first.with_same_inputs(Kind::OiMtt, second.output().clone());
        for (&(state, reader), pair) in self.states.values().iter().zip(&self.pairs) {
            stage.fresh_state(
                &format!("{}.{}", first.name(state), second.name(reader)),
                pair.parameters.len(),
            );
        }
        stage.set_roots(roots.iter().map(|&root| State::new(root)));
        let sides = self.pairs.iter().flat_map(|pair| &pair.sides).map(|side| side.1).collect_vec();
        let labels: Set<Label> =
            self.terms.subterms(&sides).iter().map(|&it| self.terms.label(it)).collect();
        let helpers = [(EITHER, "either", 2), (NEVER, "never", 0)].map(|(state, name, rank)| {
            let is_called = labels.contains(&Label::Call { state: State::new(state), child: 0 });
            is_called.then(|| stage.fresh_state(name, rank))
        });
        let renumber = |label| match label {
            Label::Call { state, child } => {
                let own = helpers.get(state.index()).copied().flatten();
                Label::Call {
                    state: own.unwrap_or_else(|| State::new(state.index() - PAIRS)),
                    child,
                }
            }
            _ => label,
        };
        let mut copies = Map::default();
        for (state, pair) in self.pairs.iter().enumerate() {
            for &(rule, side) in &pair.sides {
                let side = stage.terms_mut().import(&self.terms, side, &mut copies, renumber);
                let own = Rule { state: State::new(state), side, ..first.rules()[rule] };
                stage.add_rule(own, first.guards()[rule].iter().copied());
            }
        }
        for (state, symbol, at) in
            itertools::iproduct!(helpers[EITHER], first.input().symbols(), 0..2)
        {
            let side = stage.terms_mut().leaf(Label::Param(at));
            let rule = Rule { state, symbol: Some(symbol), side, line: 0 };
            stage.add_rule(rule, vec![None; first.input().rank(symbol)]);
        }
        stage
    }
}
