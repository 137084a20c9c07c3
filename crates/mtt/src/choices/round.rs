//! One round: a deterministic form whose inputs are runs.

use std::fmt;
use std::rc::Rc;

use itertools::Itertools;
use treeshape_rules::stage::State;
use treeshape_tree::raw::{Few, Forest, Interner, Map, recurse, spelled};
use treeshape_tree::{Alphabet, Budget, Limit, Symbol, Tree};
use treeshape_typed::choose::Chooser;
use treeshape_typed::subsets::Subsets;
use treeshape_typed::{Run, Type};

use super::automaton::FactAutomaton;
use super::bounds::Bounds;
use super::replay::{ChosenRun, replay};
use super::source::Source;
use super::types::{Origin, Types, enumerate};
use crate::form::Form;

/// Why a round may lack runs.
#[derive(Clone, Debug, Default)]
pub(super) struct Overflow {
    /// The states that are called on one node more often than they have slots.
    pub(super) called: Vec<State>,
    /// A state that copies an argument with a choice more often than its copies are told apart.
    pub(super) copier: Option<State>,
}

/// Which round it is, and what came of it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RoundReport {
    /// Counted from 1.
    pub number: usize,
    /// The largest size `h` of any state.
    pub size: u64,
    /// The largest cap `k` of any state.
    pub cap: u64,
    /// The number of its types.
    pub types: usize,
    /// Why it may lack runs, as a clause.
    pub overflow: Option<String>,
}

impl fmt::Display for RoundReport {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "round {} (h = {}, k = {})", self.number, self.size, self.cap)
    }
}

/// Some of the runs of a stage with choices, which cover its whole domain.
///
/// Its form reads *marks*: an input symbol together with the right-hand sides that were chosen there.
pub struct Round {
    source: Rc<Source>,
    automaton: FactAutomaton,
    /// Each step has its origin.
    form: Form,
    origins: Vec<Origin>,
    reads: Vec<Symbol>,
    pub(super) overflow: Overflow,
    report: RoundReport,
}

impl Round {
    pub(super) fn new(
        source: &Rc<Source>,
        bounds: &Bounds,
        number: usize,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let mut chooser = Chooser::default();
        let automaton = FactAutomaton::new(source, bounds, &mut chooser, budget)?;
        let Types { typed, sources, origins } =
            enumerate(source, &automaton, bounds, chooser, budget)?;
        let used = typed.used_steps(budget)?;
        let origins = used.iter().map(|step| origins[step.index()].clone()).collect_vec();
        let plain = Form { typed: typed.trim(budget)?, sources, nonerasing: false };
        let (form, reads) = marked(&plain, budget)?;
        let overflow = Overflow::of(&origins, &automaton);
        let states = source.stage.states();
        let report = RoundReport {
            number,
            size: states.clone().map(|state| bounds.size(source, state)).max().unwrap_or(0),
            cap: states.map(|state| bounds.cap(state)).max().unwrap_or(1),
            types: form.typed.types().len(),
            overflow: overflow.clause(source),
        };
        tracing::debug!(
            readings = automaton.readings.all.len(),
            types = report.types,
            transitions = origins.len()
        );
        Ok(Self { source: Rc::clone(source), automaton, form, origins, reads, overflow, report })
    }

    /// Which round it is.
    pub fn report(&self) -> &RoundReport {
        &self.report
    }

    /// The number of its readings and steps.
    pub fn size(&self) -> usize {
        self.automaton.readings.all.len() + self.origins.len()
    }

    /// Whether no step overflows, so that its runs keep all that was aimed at.
    pub fn is_complete(&self) -> bool {
        self.report.overflow.is_none()
    }

    /// Whether it gave one value to copies of an argument that should each choose anew.
    pub fn shares_copies(&self) -> bool {
        self.overflow.copier.is_some()
    }

    /// Whether its readings alone show that each input has one run at most.
    pub fn has_no_choice(&self) -> bool {
        let readings = &self.automaton.readings;
        let outlines = readings.starts.iter().map(|start| start.body.outline);
        outlines.dedup().at_most_one().is_ok_and(|outline| {
            let mut calls = outline.iter().flat_map(|&outline| &readings.outlines[outline].calls);
            self.is_complete() && !calls.any(|call| self.automaton.reaches_a_choice(call.member))
        })
    }

    /// The marks.
    pub fn marks(&self) -> &Alphabet {
        self.form.typed.input()
    }

    /// The stage's input alphabet.
    pub fn input(&self) -> &Alphabet {
        self.source.stage.input()
    }

    /// The input symbol of each mark.
    pub fn reads(&self) -> &[Symbol] {
        &self.reads
    }

    /// The form over the marks, which gives each of its inputs one output.
    pub fn form(&self, budget: &Budget) -> Result<Form, Limit> {
        self.form.clone().merged(budget)?.without_redundancy(budget)
    }

    /// The form over the stage's input alphabet, with the choices in its steps.
    pub fn plain_form(&self, budget: &Budget) -> Result<Form, Limit> {
        let read = |step| self.reads[self.form.typed.symbol(step).index()];
        self.form
            .with_input(self.input().clone(), read, budget)?
            .merged(budget)?
            .without_redundancy(budget)
    }

    /// The input that a tree of marks stands for, and the run of the stage's own rules on it.
    pub fn replay(&self, marked: &Tree, budget: &Budget) -> Result<(Tree, ChosenRun), Limit> {
        let run = self.parse(marked, budget)?;
        let run = run.ok_or_else(|| Limit::internal("a tree of marks is no run of its round"))?;
        let mark = |step| self.form.typed.symbol(treeshape_typed::Step::new(step));
        let read = |step| self.reads[mark(step).index()];
        replay(&self.source, &self.automaton, &self.origins, read, &run, budget)
    }

    /// A run of the types on a tree of marks.
    fn parse(&self, marked: &Tree, budget: &Budget) -> Result<Option<Run>, Limit> {
        let (typed, tree) = (&self.form.typed, marked.forest());
        let (domain, marks) = (typed.domain(budget)?, typed.input().find_all(marked.alphabet()));
        let (mut subsets, mut sets) = (Subsets::new(typed, &domain), Map::default());
        let all = tree.fold(marked.root(), &mut sets, |mark, below| {
            subsets.after(marks[mark.index()], below)
        });
        let Some(root) = subsets.types(all).find(|ty| typed.roots().contains(ty)) else {
            return Ok(None);
        };
        let mut forest = Forest::default();
        let root = recurse(
            (marked.root(), root),
            &mut Map::default(),
            budget,
            |&(node, ty): &(_, Type), ask| {
                let below: Few<u32> = tree.children(node).iter().map(|child| sets[child]).collect();
                let step =
                    marks[tree.label(node).index()].and_then(|it| subsets.choice(ty, it, &below));
                let Some(step) = step else { return Some(None) };
                let children =
                    tree.children(node).iter().copied().zip(typed.children(step).iter().copied());
                let children: Option<Few<_>> = ask.all(children)?.into_iter().collect();
                Some(children.map(|children| forest.add(step, &children)))
            },
        )?;
        Ok(root.map(|root| Run::new(forest, root)))
    }
}

/// A form with the same steps that reads marks, and the input symbol of each mark.
fn marked(plain: &Form, budget: &Budget) -> Result<(Form, Vec<Symbol>), Limit> {
    let (typed, mut keys, mut marks) = (&plain.typed, Interner::default(), Alphabet::default());
    let of_step =
        typed.steps().map(|step| keys.intern((typed.symbol(step), typed.shared_sides(step))));
    let of_step = of_step.collect_vec();
    let reads = keys.values().iter().map(|&(symbol, _)| symbol).collect_vec();
    for (number, &symbol) in reads.iter().enumerate() {
        marks.add(&number.to_string(), typed.input().rank(symbol));
    }
    Ok((plain.with_input(marks, |step| Symbol::new(of_step[step.index()]), budget)?, reads))
}

impl Overflow {
    fn of(origins: &[Origin], automaton: &FactAutomaton) -> Self {
        let readings = &automaton.readings;
        let called = origins.iter().flat_map(|origin| origin.overflowing.iter().copied());
        let mut bodies = origins.iter().flat_map(|origin| {
            let start = origin.start.map(|start| &readings.starts[start].body);
            origin.readings.iter().map(|&reading| &readings.all[reading].body).chain(start)
        });
        let copier = bodies.find_map(|body| readings.outline(body).copier);
        Self { called: called.unique().collect(), copier }
    }

    fn clause(&self, source: &Source) -> Option<String> {
        let name = |state| spelled(source.stage.name(state));
        let copies = self.copier.map(|state| {
            format!(
                "state {} makes too many copies of an argument for each to choose anew",
                name(state)
            )
        });
        copies.or_else(|| {
            let state = name(*self.called.first()?);
            Some(format!(
                "state {state} is called on one node too often for each call to choose on its own"
            ))
        })
    }
}
