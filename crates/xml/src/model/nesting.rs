//! Whether a model keeps the nesting of elements.
//!
//! It does exactly if, with all but elements erased from its output, it is equivalent to the
//! transducer that erases them from the input. Most states then write nothing and most symbols have
//! the same rules, so both are first made small. The answer seldom rests on all of the schema, so
//! coarser ones are tried first.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use treeshape_automata::Automaton;
use treeshape_decide::Unknown;
use treeshape_decide::compare::functions_agree;
use treeshape_rules::Kind;
use treeshape_rules::stage::{Label, Rule, Stage, State};
use treeshape_tree::raw::{Few, Forest, Interner, Map, Node, Set};
use treeshape_tree::{Alphabet, Budget, Limit, Shortcut, Symbol, Tree};

use super::compile::Slot;
use super::domain::END;
use super::output::Output;
use super::transducer::{Model, child};

/// The output symbols that remain.
const SYMBOLS: [(&str, usize); 3] = [(END, 0), ("element", 2), ("fragment", 2)];

/// A coarse domain tells lists apart by their first nodes, up to this depth.
const COARSE_DOMAINS: usize = 3;

/// What is left of an input symbol: whether it is the root, whether it has lists, its rank, and its rules.
type Class = (bool, bool, usize, Vec<(State, Node)>);

/// The inputs like one on which the model changes the nesting, or `None` if there is none.
pub(crate) fn counterexamples(
    model: &Model,
    budget: &Budget,
) -> Result<Option<Automaton>, Unknown> {
    let _span = tracing::info_span!("nesting").entered();
    let erased = Erased::new(model, budget)?;
    let name = |symbol: Symbol| format!("s{}", erased.class_of[symbol.index()]);
    let keeps = |symbol: Symbol, at| erased.reads(erased.class_of[symbol.index()], at);
    let domain = model.domain.relabeled(name, keeps, budget)?;
    tracing::debug!(symbols = erased.classes.len(), transitions = domain.transitions().len());
    let mut blocks = vec![0; domain.states().len()];
    for _ in (0..COARSE_DOMAINS).filter(|_| budget.takes(Shortcut::CoarseModel)) {
        blocks = refined(&domain, &blocks);
        let coarse = quotient(&domain, &blocks, budget)?;
        if coarse.transitions().len() * 2 > domain.transitions().len() {
            break;
        }
        match erased.difference(&coarse, budget) {
            Ok(None) => return Ok(None),
            // These may be due to the trees that only the coarse domain has.
            Ok(Some(_)) | Err(Unknown::Undecided(_) | Unknown::Limit(Limit::Size { .. })) => {}
            Err(other) => return Err(other),
        }
    }
    Ok(erased
        .difference(&domain, budget)?
        .map(|input| erased.inputs_like(&input, budget))
        .transpose()?)
}

/// The blocks of states that have transitions with the same symbols from the same earlier blocks.
fn refined(automaton: &Automaton, blocks: &[usize]) -> Vec<usize> {
    let mut moves = vec![BTreeSet::new(); blocks.len()];
    for rule in automaton.transitions() {
        let children: Few<_> = rule.children.iter().map(|it| blocks[it.index()]).collect();
        moves[rule.target.index()].insert((rule.symbol, children));
    }
    let mut numbers = Interner::default();
    moves.into_iter().map(|moves| numbers.intern(moves)).collect()
}

/// The automaton with one state for each block, which accepts at least the same trees.
fn quotient(automaton: &Automaton, blocks: &[usize], budget: &Budget) -> Result<Automaton, Limit> {
    let mut merged = Automaton::new(automaton.alphabet().clone());
    let states = blocks.iter().map(|block| merged.add_state(&format!("b{block}"))).collect_vec();
    automaton.final_states().for_each(|it| merged.set_final(states[it.index()], true));
    for rule in automaton.transitions() {
        let children: Few<_> = rule.children.iter().map(|it| states[it.index()]).collect();
        merged.add_transition(rule.symbol, &children, states[rule.target.index()]);
    }
    merged.drop_repeats(budget).map(|()| merged)
}

struct Erased<'a> {
    model: &'a Model,
    terms: Forest<Label>,
    classes: Interner<Class>,
    class_of: Vec<usize>,
    /// Whether a state that remains has choices, or may have no rule for a tree of the domain.
    has_choices: bool,
    /// The states that remain and do not pick, but for the first.
    visiting: Vec<State>,
}

impl<'a> Erased<'a> {
    fn new(model: &'a Model, budget: &Budget) -> Result<Self, Limit> {
        let (stage, mut terms) = (&model.stage, Forest::default());
        // All states are taken to write nothing, until one of their rules does.
        let mut writes: Set<State> = stage.roots().iter().copied().chain(model.either).collect();
        let sides = loop {
            budget.check_now()?;
            let (sides, before) = (erased_terms(model, &writes, &mut terms), writes.len());
            let is_silent = |rule: &&Rule| terms.label(sides[rule.side.index()]) == Label::Param(0);
            writes.extend(
                stage.rules().iter().filter(|rule| !is_silent(rule)).map(|rule| rule.state),
            );
            if writes.len() == before {
                break sides;
            }
        };
        let roots = stage
            .rules()
            .iter()
            .filter(|it| writes.contains(&it.state))
            .map(|it| sides[it.side.index()]);
        let called = terms.subterms(&roots.collect_vec()).into_iter().filter_map(|it| match terms
            .label(it)
        {
            Label::Call { state, .. } => Some(state),
            _ => None,
        });
        let remains: Set<State> = called.chain(stage.roots().iter().copied()).collect();
        let mut rows = vec![Vec::new(); stage.input().len()];
        for rule in stage.rules().iter().filter(|rule| remains.contains(&rule.state)) {
            rule.symbol
                .iter()
                .for_each(|it| rows[it.index()].push((rule.state, sides[rule.side.index()])));
        }
        let grammar = &model.domain.grammar;
        let mut classes = Interner::default();
        let mut has_choices = !remains.is_disjoint(&model.picking);
        let is_visiting = |state: &State| !model.picking.contains(state) && state.index() > 0;
        let visiting = remains.iter().copied().filter(is_visiting).sorted().collect();
        let class_of = stage.input().symbols().zip(rows).map(|(symbol, row)| {
            let (node, row) = (
                model.domain.input(symbol).map(|it| it.node),
                row.into_iter().sorted().dedup().collect_vec(),
            );
            has_choices |= row.windows(2).any(|pair| pair[0].0 == pair[1].0);
            let has_lists = node.is_some_and(|it| grammar.describe(it).has_lists());
            classes.intern((
                node == Some(grammar.root()),
                has_lists,
                stage.input().rank(symbol),
                row,
            ))
        });
        let class_of = class_of.collect();
        Ok(Self { model, terms, classes, class_of, has_choices, visiting })
    }

    /// A tree of a domain on which the two transducers differ.
    fn difference(&self, domain: &Automaton, budget: &Budget) -> Result<Option<Tree>, Unknown> {
        let (mut left, mut right) =
            (vec![self.stage(domain.alphabet())], [self.eraser(domain.alphabet())]);
        left[0].restrict(domain, budget)?;
        right[0].restrict(domain, budget)?;
        let has_fragments = left[0].mentioned_output().find(SYMBOLS[2].0, 2).is_some();
        left.extend(has_fragments.then(flattening));
        let verdict = match left[0].kind() {
            Kind::Mtt => functions_agree([&left, &right], budget)?,
            _ => treeshape_normalize::equivalence(&left[..], &right[..], budget)?,
        };
        Ok(verdict.witness().map(|difference| difference.input))
    }

    /// Whether either transducer reads a child of the symbols of a class.
    fn reads(&self, class: usize, at: usize) -> bool {
        let (_, has_lists, _, row) = &self.classes[class];
        let is_listed = |slot| child(slot, *has_lists) as usize == at;
        let parts = || self.terms.subterms(&row.iter().map(|it| it.1).collect_vec());
        is_listed(Slot::Next)
            || *has_lists && is_listed(Slot::Children)
            || parts().into_iter().any(|it| matches!(self.terms.label(it), Label::Call { child, .. } if child as usize == at))
    }

    /// The erased model, whose input symbols are the classes.
    fn stage(&self, input: &Alphabet) -> Stage {
        let old = &self.model.stage;
        let mut stage = over(if self.has_choices { Kind::OiMtt } else { Kind::Mtt }, input);
        old.states()
            .for_each(|it| _ = stage.fresh_state(old.name(it), old.ranks()[it.index()] as usize));
        let mut imported = Map::default();
        for (symbol, (.., row)) in input.symbols().zip(self.classes.values()) {
            for &(state, side) in row {
                let side =
                    stage.terms_mut().import(&self.terms, side, &mut imported, |label| label);
                add(&mut stage, state, Some(symbol), side);
            }
            // In a coarse domain a state can meet a symbol that it never does in a valid document. It
            // then writes nothing, so that both transducers have the whole domain.
            let has_rule = |state: &&State| row.binary_search_by_key(*state, |it| it.0).is_ok();
            for &state in self.visiting.iter().filter(|state| !has_rule(state)) {
                let rest = stage.terms_mut().leaf(Label::Param(0));
                add(&mut stage, state, Some(symbol), rest);
            }
        }
        stage
    }

    /// The transducer that writes the elements of its input.
    fn eraser(&self, input: &Alphabet) -> Stage {
        let (mut stage, [start, list], [end, rest]) = sequences(input);
        for (symbol, &(is_root, has_lists, rank, _)) in input.symbols().zip(self.classes.values()) {
            let terms = stage.terms_mut();
            let mut call = |slot, rest| {
                terms.add(Label::Call { state: list, child: child(slot, has_lists) }, &[rest])
            };
            let (state, side) = match (is_root, has_lists) {
                (true, _) => (start, call(Slot::Children, end)),
                (_, true) => {
                    let below = [call(Slot::Children, end), call(Slot::Next, rest)];
                    (list, terms.add(symbol_label(1), &below))
                }
                _ if rank == 0 => (list, rest),
                _ => (list, call(Slot::Next, rest)),
            };
            add(&mut stage, state, Some(symbol), side);
        }
        stage
    }

    /// The inputs of the model of which a tree over the classes is left.
    fn inputs_like(&self, tree: &Tree, budget: &Budget) -> Result<Automaton, Limit> {
        let domain = &self.model.domain.automaton;
        let mut like = Automaton::new(domain.alphabet().clone());
        let (any, mut members) = (like.add_universal_state(), BTreeMap::<_, Vec<_>>::new());
        for (symbol, class) in domain.alphabet().symbols().zip(&self.class_of) {
            members.entry(format!("s{class}")).or_default().push(symbol);
        }
        let root = tree.fold(|name, children: Vec<_>| {
            let state = like.fresh_state(&format!("n{}", like.states().len()));
            for &symbol in members.get(name).into_iter().flatten() {
                let kept = |(at, &child)| {
                    if self.reads(self.class_of[symbol.index()], at) { child } else { any }
                };
                like.add_transition(
                    symbol,
                    &children.iter().enumerate().map(kept).collect::<Few<_>>(),
                    state,
                );
            }
            state
        });
        like.set_final(root, true);
        domain.intersect(&like, budget)
    }
}

/// Each term of a model without what is no element, and without calls of states that write nothing.
fn erased_terms(model: &Model, writes: &Set<State>, into: &mut Forest<Label>) -> Vec<Node> {
    let (terms, mut erased) = (model.stage.terms(), Vec::<Node>::new());
    for term in terms.nodes() {
        let below: Few<_> = terms.children(term).iter().map(|it| erased[it.index()]).collect();
        erased.push(match terms.label(term) {
            Label::Symbol(symbol) => match model.outputs[symbol.index()] {
                Output::End => into.leaf(symbol_label(0)),
                Output::Element(_) => into.add(symbol_label(1), &below),
                Output::Fragment => into.add(symbol_label(2), &below),
                _ => below[below.len() - 1],
            },
            Label::Call { state, .. }
                if !writes.contains(&state)
                    || Some(state) == model.either && below[0] == below[1] =>
            {
                below[0]
            }
            label => into.add(label, &below),
        });
    }
    erased
}

fn symbol_label(number: usize) -> Label {
    Label::Symbol(Symbol::new(number))
}

fn output_alphabet() -> Alphabet {
    let mut alphabet = Alphabet::default();
    SYMBOLS.iter().for_each(|&(name, rank)| _ = alphabet.add(name, rank));
    alphabet
}

/// A stage whose first state will start.
fn over(kind: Kind, input: &Alphabet) -> Stage {
    let mut stage = Stage::new(kind, input.clone(), output_alphabet());
    stage.set_closed(true);
    stage.set_roots([State::new(0)]);
    stage
}

/// A stage without rules, with a state that starts and one for a sequence, and the terms for the end
/// and for the rest.
fn sequences(input: &Alphabet) -> (Stage, [State; 2], [Node; 2]) {
    let mut stage = over(Kind::Mtt, input);
    let states = [stage.fresh_state("start", 0), stage.fresh_state("list", 1)];
    let terms = [symbol_label(0), Label::Param(0)].map(|label| stage.terms_mut().leaf(label));
    (stage, states, terms)
}

fn add(stage: &mut Stage, state: State, symbol: Option<Symbol>, side: Node) {
    let rank = symbol.map_or(1, |it| stage.input().rank(it));
    stage.add_rule(Rule { state, symbol, side, line: 0 }, std::iter::repeat_n(None, rank));
}

/// The transducer that splices each fragment into its sequence.
fn flattening() -> Stage {
    let (mut stage, [start, list], [end, rest]) = sequences(&output_alphabet());
    let terms = stage.terms_mut();
    let mut call = |child, rest| terms.add(Label::Call { state: list, child }, &[rest]);
    let (first, next) = (call(0, end), call(1, rest));
    let spliced = call(0, next);
    let element = terms.add(symbol_label(1), &[first, next]);
    add(&mut stage, start, None, first);
    for (number, side) in [rest, element, spliced].into_iter().enumerate() {
        add(&mut stage, list, Some(Symbol::new(number)), side);
    }
    stage
}
