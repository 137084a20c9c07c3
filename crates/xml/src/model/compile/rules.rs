//! The rules of all states that can be reached, each for the node types that it can meet.

use std::collections::BTreeSet;
use std::rc::Rc;

use itertools::Itertools;
use treeshape_tree::raw::{Interner, Map, Node, Set};
use treeshape_tree::{Budget, Limit};

use super::compiler::{
    Attempt, Compiler, Interruption, Needs, Outcome, Precision, Question, Slack,
};
use super::pieces::{Piece, Pieces, Slot};
use super::task::{Job, Task, TaskId};
use super::value::{Focus, Rank, Scope};
use crate::document::Name;
use crate::model::cases::{Case, Cases};
use crate::model::domain::Marks;
use crate::model::grammar::{Grammar, List, NodeType};
use crate::model::logic::Logic;
use crate::model::output::Output;
use crate::xslt::ast::ALL_PRECEDENCES;

/// A compiled stylesheet. Its first task starts.
pub(crate) struct Program<'a> {
    pub(crate) marks: Marks<'a>,
    pub(crate) tasks: Interner<Task<'a>>,
    pub(crate) pieces: Pieces,
    /// The rules for the nodes of a case.
    pub(crate) rules: Map<Case, Vec<(TaskId, Node)>>,
    /// The tasks that can be reached, in the order in which they were found.
    pub(crate) reached: Vec<TaskId>,
    /// The attributes that may stand anywhere among the others.
    pub(crate) unordered: BTreeSet<Name>,
    pub(crate) slack: Slack,
}

/// Compiles, and starts again as long as it turns out that more has to be told apart.
pub(crate) fn compile<'a>(
    question: Question<'a>,
    precision: Precision,
    budget: &'a Budget,
) -> Result<Program<'a>, Limit> {
    let _span = tracing::info_span!("compile").entered();
    let mut needs = Needs::default();
    loop {
        let mut logic = Logic::new(
            Grammar::new(question.domain, &needs.unordered, precision.is_global, budget)?,
            budget,
        );
        logic.spells = precision.spells;
        let mut pass = Pass {
            compiler: Compiler::new(question, precision, logic, needs.clone()),
            found: Found::default(),
        };
        pass.run(budget)?;
        let Pass { compiler: mut done, found: Found { rules, calls, reached, marked, .. } } = pass;
        for (&action, &demand) in &done.demand_of {
            let caps = done.caps(action);
            let wanted = [0, 1].map(|side| caps[side].max(done.demands[demand][side]));
            done.needs.caps.extend((wanted != caps).then_some((action, wanted)));
        }
        if done.needs == needs {
            let looks = calls.iter().filter(|it| it.1.iter().any(|call| call.1 == Slot::Elsewhere));
            let looks_elsewhere = looks.map(|it| it.0.1).collect();
            let Compiler { logic, possible, cases, tasks, pieces, slack, .. } = done;
            let reached = reached.values().to_vec();
            let marks = Marks { logic, possible, cases, marked: Some(marked), looks_elsewhere };
            let unordered = needs.unordered;
            return Ok(Program { marks, tasks, pieces, rules, reached, unordered, slack });
        }
        needs = done.needs;
    }
}

type Calls = Rc<[(TaskId, Slot)]>;

#[derive(Default)]
struct Found {
    rules: Map<Case, Vec<(TaskId, Node)>>,
    calls: Map<(TaskId, NodeType), Calls>,
    reached: Interner<TaskId>,
    /// The tasks and types that have rules for several cases, and where they meet.
    split: Set<(TaskId, NodeType)>,
    marked: Set<(List, NodeType)>,
}

struct Pass<'a> {
    compiler: Compiler<'a>,
    found: Found,
}

impl Pass<'_> {
    fn run(&mut self, budget: &Budget) -> Result<(), Limit> {
        let (grammar, start) =
            (self.compiler.logic.grammar.clone(), self.compiler.tasks.intern(Task::Start));
        let (mut visits, mut done) = (Interner::default(), 0);
        visits.intern((TaskId::new(start), grammar.document()));
        while let Some(&(task, list)) = visits.values().get(done) {
            self.found.reached.intern(task);
            budget.report(
                "compiling the stylesheet",
                self.found.reached.len(),
                self.found.calls.len(),
            );
            for &(node, next) in grammar.moves(list) {
                budget.check()?;
                for &(callee, slot) in self.calls(task, node)?.iter() {
                    let lists = [
                        grammar.attributes(node),
                        grammar.children(node),
                        next,
                        grammar.documents(),
                    ];
                    visits.intern((callee, lists[slot as usize]));
                }
                self.found
                    .marked
                    .extend(self.found.split.contains(&(task, node)).then_some((list, node)));
            }
            done += 1;
        }
        self.compiler.logic.formulas.check()
    }

    /// Makes the rules of a task for a type, and returns the calls in them.
    fn calls(&mut self, task: TaskId, node: NodeType) -> Result<Calls, Limit> {
        if let Some(known) = self.found.calls.get(&(task, node)) {
            return Ok(known.clone());
        }
        let (compiler, mut todo, mut all) =
            (&mut self.compiler, vec![Cases::all(node)], Vec::new());
        while let Some(case) = todo.pop() {
            compiler.at = Attempt::new(node, case, compiler.cases.formula(case));
            match compiler.sides(task) {
                Ok(sides) => {
                    self.found
                        .rules
                        .entry(case)
                        .or_default()
                        .extend(sides.iter().map(|&side| (task, side)));
                    all.extend(sides);
                }
                Err(Interruption::Split(halves)) => {
                    self.found.split.insert((task, node));
                    todo.extend(halves);
                }
                Err(Interruption::Limit(limit)) => return Err(limit),
            }
        }
        let forest = &compiler.pieces.forest;
        let calls = forest.subterms(&all).into_iter().filter_map(|part| match forest.label(part) {
            Piece::Call(task, slot) => Some((task, slot)),
            _ => None,
        });
        let calls: Calls = calls.sorted_unstable().dedup().collect();
        self.found.calls.insert((task, node), calls.clone());
        Ok(calls)
    }
}

impl Compiler<'_> {
    /// The right-hand sides of a task for the current case.
    fn sides(&mut self, task: TaskId) -> Outcome<Vec<Node>> {
        let [rest, second] = [0, 1].map(|number| self.pieces.forest.leaf(Piece::Parameter(number)));
        let task = self.tasks[task.index()].clone();
        if let Some(job) = task.job() {
            self.at.defining.clone_from(&job.defining);
        }
        let sides = match task {
            Task::Start => vec![self.start()?],
            Task::Either => vec![rest, second],
            Task::Visit(visit) => vec![self.visit(&visit, rest)?],
            Task::Pick(pick) => self.pick(&pick, rest)?,
            Task::Repeat(pick) => self.repeat(&pick, rest)?,
        };
        let asides = std::mem::take(&mut self.at.asides);
        let finished = |side| {
            self.at.asides.clone_from(&asides);
            let side = self.with_asides(0, side);
            self.finished(side)
        };
        sides.into_iter().map(finished).collect()
    }

    fn start(&mut self) -> Outcome<Node> {
        let end = self.pieces.end();
        let Some(stylesheet) = self.question.domain.stylesheet() else {
            return self.act(&Job::copy(), Rank::ALONE, end);
        };
        // A processor may compute a global that is never used, and fail in it.
        for global in stylesheet.globals() {
            let value = self.computed_global(global)?;
            self.at.globals.insert(global.name.clone(), value);
        }
        let scope = Scope { is_top: true, ..Scope::new(Vec::new(), Focus::ALONE, None) };
        self.apply_templates(None, ALL_PRECEDENCES, &scope, end)
    }

    /// A sequence with only symbols, calls and parameters in it.
    fn finished(&mut self, sequence: Node) -> Outcome<Node> {
        let mut done: Map<Node, Node> = Map::default();
        for part in self.pieces.parts(sequence) {
            let below = self.pieces.forest.children(part).iter().map(|it| done[it]).collect_vec();
            let new = match self.pieces.forest.label(part) {
                Piece::Text(value) => self.written(&self.values[value].clone(), below[0])?,
                Piece::Either if below[0] == below[1] => below[0],
                Piece::Either => self.call(Task::Either, Slot::Next, below[0], &below[1..]),
                Piece::Fragment(_) => self.pieces.write(Output::Fragment, &below),
                Piece::Hole => return Err(Limit::internal("a fragment is left open").into()),
                piece => self.pieces.forest.add(piece, &below),
            };
            done.insert(part, new);
        }
        // Writing a text may itself have left a choice.
        let sequence = done[&sequence];
        let is_open = |it: &Node| self.pieces.forest.label(*it) == Piece::Either;
        if self.pieces.forest.subterms(&[sequence]).iter().any(is_open) {
            self.finished(sequence)
        } else {
            Ok(sequence)
        }
    }
}
