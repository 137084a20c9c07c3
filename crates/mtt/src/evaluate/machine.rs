//! Writing the output of an mtt, with explicit stacks.
//!
//! A call whose parameters are all strict simply runs, as long as such calls stay within a constant
//! factor of the input and the output so far. For any other call the summary is consulted first:
//! arguments that are not needed are skipped, calls that write nothing are jumped over, and the
//! result is remembered. So the cost is polynomial in the input plus linear in the output, and a
//! shared input or output costs its shared size.

use std::hash::Hash;

use treeshape_rules::input::{Input, Place};
use treeshape_rules::stage::{Label, Stage, State};
use treeshape_tree::raw::{Few, Forest, Lists, Map, Node, Set, to_u32};
use treeshape_tree::{Budget, Limit, Symbol, Tree};

use super::summary::{Call, Forwarding, Known, summarize};

/// Bytes that an output node takes, with its share of the stacks and tables.
const BYTES_PER_NODE: u64 = 64;

/// The calls without a summary that each node of the input or the output pays for.
const CREDIT_PER_NODE: usize = 32;

/// The place where a rule applies, and where its arguments begin among the values.
#[derive(Clone, Copy)]
struct Frame {
    place: Place,
    base: u32,
}

#[derive(Clone, Copy)]
enum Instruction {
    /// Push the value of a term.
    Evaluate(Node, Frame),
    /// Push a stand-in for an argument that is not needed.
    Skip,
    /// Replace the values of the children by a new node: its symbol, origin and rank.
    Build(Symbol, Node, u32),
    /// Run a call on the values of its arguments, and say whether to remember its result.
    Enter(Call, bool),
    /// Replace the arguments by the result above them.
    Leave(Call, bool),
}

struct Machine<'a, L, F> {
    stage: &'a Stage,
    reader: &'a Input<'a>,
    strict: &'a Lists<bool>,
    budget: &'a Budget,
    /// Makes the label of an output node from its symbol and origin.
    label: F,
    output: Forest<L>,
    todo: Vec<Instruction>,
    values: Vec<Node>,
    /// For each input node, the last state without parameters that ran on it, and its result. At
    /// first it is a state that does not exist.
    latest: Vec<(State, Node)>,
    /// How many more calls may run without a summary.
    credit: usize,
    summaries: Map<Call, Known>,
    results: Map<(Call, Few<Node>), Node>,
}

/// The output of an mtt stage on a tree, if it has one.
pub fn output(stage: &Stage, input: &Tree, budget: &Budget) -> Result<Option<Tree>, Limit> {
    let _span = tracing::debug_span!("run").entered();
    let Some(reader) = Input::new(stage, input, budget)? else { return Ok(None) };
    let output = evaluate(&reader, (stage.roots()[0], input.root()), budget, |symbol, _| symbol)?;
    Ok(output.map(|(forest, root)| stage.output_tree(forest, root)))
}

/// Whether an `io-mtt` without choices finds a rule for every call on a tree, those in dropped
/// arguments too. If so, it has the [`output`] of a plain mtt, and else none.
pub(super) fn has_all_rules(stage: &Stage, input: &Tree, budget: &Budget) -> Result<bool, Limit> {
    let Some(reader) = Input::new(stage, input, budget)? else { return Ok(false) };
    let (mut todo, mut seen) = (vec![(stage.roots()[0], input.root())], Set::default());
    while let Some((state, node)) = todo.pop() {
        budget.check()?;
        let Some((rule, place)) = reader.first_rule(state, node) else { return Ok(false) };
        let calls = stage.calls(stage.rules()[rule].side);
        let calls = calls.map(|(state, child)| (state, reader.child(place, child)));
        todo.extend(calls.filter(|&call| seen.insert(call)));
    }
    Ok(true)
}

/// The output of a call without parameters, labelled by `label` from symbol and origin.
pub(super) fn evaluate<L: Copy + Eq + Hash>(
    reader: &Input<'_>,
    root: Call,
    budget: &Budget,
    label: impl Fn(Symbol, Node) -> L,
) -> Result<Option<(Forest<L>, Node)>, Limit> {
    let mut machine = Machine {
        stage: reader.stage(),
        reader,
        strict: reader.stage().strict_parameters(budget)?,
        budget,
        label,
        output: Forest::small(),
        todo: Vec::with_capacity(32),
        values: Vec::with_capacity(16),
        latest: vec![(State::new(reader.stage().ranks().len()), root.1); root.1.index() + 1],
        credit: CREDIT_PER_NODE * root.1.index(),
        summaries: Map::default(),
        results: Map::default(),
    };
    Ok(machine.run(root)?.then(|| (machine.output, machine.values[0])))
}

/// What a step leaves to do. Going straight on with a term spares it the way over the stack.
enum Then {
    Evaluate(Node, Frame),
    Pop,
    /// The output is undefined.
    Fail,
}

impl<L: Copy + Eq + Hash, F: Fn(Symbol, Node) -> L> Machine<'_, L, F> {
    /// Leaves the output of a call as the only value, and says whether it is defined.
    fn run(&mut self, root: Call) -> Result<bool, Limit> {
        // An output this much larger than its input is measured before any more of it is built.
        let mut suspicious = 4 * root.1.index() + (1 << 18);
        self.todo.push(Instruction::Enter(root, false));
        while let Some(instruction) = self.todo.pop() {
            let mut then = match instruction {
                Instruction::Evaluate(term, frame) => Then::Evaluate(term, frame),
                Instruction::Enter(call, remember) => self.enter(call, remember)?,
                Instruction::Leave(call, remember) => self.leave(call, remember),
                Instruction::Skip => self.push(Node::new(0)),
                Instruction::Build(symbol, origin, rank) => {
                    self.build(symbol, origin, rank as usize)
                }
            };
            while let Then::Evaluate(term, frame) = then {
                then = self.evaluate(term, frame)?;
            }
            if let Then::Fail = then {
                return Ok(false);
            }
            if self.output.len() > suspicious {
                suspicious = usize::MAX;
                if !self.measure(root)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Says whether the output is defined, and fails if it cannot fit.
    #[cold]
    fn measure(&mut self, root: Call) -> Result<bool, Limit> {
        let Some(summary) = self.summary(root)? else { return Ok(false) };
        let limit = self.budget.memory() / BYTES_PER_NODE;
        if summary.height > limit {
            let what = "the height of the output, which must fit the memory budget,";
            return Err(Limit::Size { what, given: summary.height, limit });
        }
        Ok(true)
    }

    #[inline(always)]
    fn push(&mut self, value: Node) -> Then {
        self.values.push(value);
        Then::Pop
    }

    fn summary(&mut self, call: Call) -> Result<Known, Limit> {
        summarize(self.reader, call, &mut self.summaries, self.budget)
    }

    #[inline(always)]
    fn evaluate(&mut self, term: Node, frame: Frame) -> Result<Then, Limit> {
        let terms = self.stage.terms();
        let (state, node) = match terms.label(term) {
            Label::Param(at) => return Ok(self.push(self.values[(frame.base + at) as usize])),
            Label::Call { state, child } => (state, self.reader.child(frame.place, child)),
            Label::Symbol(symbol) => {
                let (below, origin) = (terms.children(term), frame.place.node());
                let build = Instruction::Build(symbol, origin, below.len() as u32);
                let first = self.operands(below, frame, build);
                return Ok(first.unwrap_or_else(|| self.build(symbol, origin, below.len())));
            }
        };
        let (call, below, has_credit) = ((state, node), terms.children(term), self.credit > 0);
        if below.is_empty() && self.latest[node.index()].0 == state {
            return Ok(self.push(self.latest[node.index()].1));
        }
        if !(below.is_empty() || has_credit && self.strict[state.index()].iter().all(|&it| it)) {
            return self.call_lazily(call, below, frame);
        }
        self.credit -= usize::from(has_credit);
        match self.operands(below, frame, Instruction::Enter(call, false)) {
            Some(first) => Ok(first),
            None => self.enter(call, !has_credit),
        }
    }

    /// Pushes the values of leading parameters. If other terms remain, it schedules them before
    /// `finish`, and gives the first.
    #[inline(always)]
    fn operands(&mut self, mut terms: &[Node], frame: Frame, finish: Instruction) -> Option<Then> {
        loop {
            let &first = terms.split_off_first()?;
            let Label::Param(at) = self.stage.terms().label(first) else {
                self.todo.push(finish);
                terms.iter().rev().for_each(|&it| self.todo.push(Instruction::Evaluate(it, frame)));
                return Some(Then::Evaluate(first, frame));
            };
            self.values.push(self.values[(frame.base + at) as usize]);
        }
    }

    #[inline(always)]
    fn build(&mut self, symbol: Symbol, origin: Node, rank: usize) -> Then {
        let (start, before) = (self.values.len() - rank, self.output.len());
        let node = self.output.add((self.label)(symbol, origin), &self.values[start..]);
        self.credit += CREDIT_PER_NODE * (self.output.len() - before);
        self.values.truncate(start);
        self.push(node)
    }

    #[inline(never)]
    fn call_lazily(&mut self, call: Call, arguments: &[Node], frame: Frame) -> Result<Then, Limit> {
        let Some(summary) = self.summary(call)? else { return Ok(Then::Fail) };
        let instruction = |at: Option<u32>| {
            at.map_or(Instruction::Skip, |at| Instruction::Evaluate(arguments[at as usize], frame))
        };
        match &summary.forwarding {
            Some(Forwarding::Parameter(at)) => self.todo.push(instruction(Some(*at))),
            // Unless an argument is passed on twice, and so would be evaluated twice.
            Some(Forwarding::Call(target, passed))
                if passed.iter().flatten().count() == summary.uses.len() =>
            {
                self.todo.push(Instruction::Enter(*target, true));
                self.todo.extend(passed.iter().rev().copied().map(instruction));
            }
            _ => {
                self.todo.push(Instruction::Enter(call, true));
                let needed =
                    |at: &u32| summary.uses.binary_search_by_key(at, |u| u.parameter).is_ok();
                let positions = (0..to_u32(arguments.len())).rev();
                self.todo.extend(positions.map(|at| instruction(Some(at).filter(needed))));
            }
        }
        Ok(Then::Pop)
    }

    #[inline(always)]
    fn enter(&mut self, call @ (state, node): Call, remember: bool) -> Result<Then, Limit> {
        self.budget.check()?;
        let base = self.values.len() - self.stage.ranks()[state.index()] as usize;
        if remember && let Some(result) = self.recall(call, base) {
            self.values.truncate(base);
            return Ok(self.push(result));
        }
        let Some((rule, place)) = self.reader.first_rule(state, node) else {
            return Ok(Then::Fail);
        };
        self.todo.push(Instruction::Leave(call, remember));
        Ok(Then::Evaluate(self.stage.rules()[rule].side, Frame { place, base: to_u32(base) }))
    }

    #[inline(always)]
    fn leave(&mut self, call @ (state, node): Call, remember: bool) -> Then {
        let top = self.values.len() - 1;
        let (result, base) = (self.values[top], top - self.stage.ranks()[state.index()] as usize);
        if remember {
            self.remember(call, base);
        }
        if base == top {
            self.latest[node.index()] = (state, result);
        }
        self.values[base] = result;
        self.values.truncate(base + 1);
        Then::Pop
    }

    /// The known result of a call whose arguments are the values from `base` on.
    #[inline(never)]
    fn recall(&self, call: Call, base: usize) -> Option<Node> {
        self.results.get(&(call, Few::from(&self.values[base..]))).copied()
    }

    /// Records the last value as the result of a call on those from `base` up to it.
    #[inline(never)]
    fn remember(&mut self, call: Call, base: usize) {
        let top = self.values.len() - 1;
        self.results.insert((call, self.values[base..top].into()), self.values[top]);
    }
}
