//! Writing the output of an mtt, with explicit stacks.
//!
//! A call whose parameters are all strict simply runs, as long as such calls stay within a constant
//! factor of the input and the output so far. For any other call the summary is consulted first:
//! arguments that are not needed are skipped, calls that write nothing are jumped over, and the
//! result is remembered. So the cost is polynomial in the input plus linear in the output, and a
//! shared input or output costs its shared size.

use std::hash::Hash;

use treeshape_top::raw::{Label, Stage, State};
use treeshape_tree::raw::{Few, Forest, Map, Node, to_u32};
use treeshape_tree::{Budget, Limit, Symbol};

use super::reader::Reader;
use super::summary::{Call, Known, Shortcut, summarize};

/// Bytes that an output node takes, with its share of the stacks and tables.
const BYTES_PER_NODE: u64 = 64;

/// The calls without a summary that each node of the input or the output pays for.
const CREDIT_PER_NODE: usize = 32;

/// The node that a rule reads, and where its arguments begin among the values.
#[derive(Clone, Copy)]
struct Frame {
    node: Node,
    base: u32,
}

enum Task {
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

struct Machine<'a> {
    stage: &'a Stage,
    reader: &'a Reader<'a>,
    budget: &'a Budget,
    tasks: Vec<Task>,
    values: Vec<Node>,
    /// For each input node, the last state without parameters that ran on it, and its result. At
    /// first it is a state that does not exist.
    latest: Vec<(State, Node)>,
    /// How many more calls may run without a summary.
    credit: usize,
    summaries: Map<Call, Known>,
    results: Map<(Call, Few<Node>), Node>,
}

/// The output of a call without parameters, labelled by `label` from symbol and origin.
pub(super) fn evaluate<L: Copy + Eq + Hash>(
    reader: &Reader<'_>,
    root: Call,
    budget: &Budget,
    label: impl Fn(Symbol, Node) -> L,
) -> Result<Option<(Forest<L>, Node)>, Limit> {
    let mut machine = Machine {
        stage: reader.program.stage,
        reader,
        budget,
        tasks: vec![Task::Enter(root, false)],
        values: Vec::new(),
        latest: vec![(State::new(reader.program.stage.ranks.len()), root.1); root.1.index() + 1],
        credit: CREDIT_PER_NODE * root.1.index(),
        summaries: Map::default(),
        results: Map::default(),
    };
    let mut output = Forest::default();
    // An output this much larger than its input is measured before any more of it is built.
    let mut suspicious = 4 * root.1.index() + (1 << 18);
    while let Some(task) = machine.tasks.pop() {
        let defined = match task {
            Task::Evaluate(term, frame) => machine.evaluate(term, frame)?,
            Task::Enter(call, remember) => machine.enter(call, remember)?,
            Task::Leave(call, remember) => machine.leave(call, remember),
            Task::Skip => machine.push(Node::new(0)),
            Task::Build(symbol, origin, rank) => {
                let (start, before) = (machine.values.len() - rank as usize, output.len());
                let node = output.add(label(symbol, origin), &machine.values[start..]);
                machine.credit += CREDIT_PER_NODE * (output.len() - before);
                machine.values.truncate(start);
                machine.push(node)
            }
        };
        if !defined {
            return Ok(None);
        }
        if output.len() > suspicious {
            suspicious = usize::MAX;
            let Some(summary) = machine.summary(root)? else { return Ok(None) };
            let limit = budget.memory() / BYTES_PER_NODE;
            if summary.height > limit {
                let what = "the height of the output, which must fit the memory budget,";
                return Err(Limit::Size { what, given: summary.height, limit });
            }
        }
    }
    Ok(machine.values.pop().map(|root| (output, root)))
}

/// Each step returns whether the output can still be defined.
impl Machine<'_> {
    fn push(&mut self, value: Node) -> bool {
        self.values.push(value);
        true
    }

    fn summary(&mut self, call: Call) -> Result<Known, Limit> {
        summarize(self.reader, call, &mut self.summaries, self.budget)
    }

    #[inline]
    fn evaluate(&mut self, term: Node, frame: Frame) -> Result<bool, Limit> {
        let below = self.stage.terms.children(term);
        let (state, node) = match self.stage.terms.label(term) {
            Label::Param(at) => return Ok(self.push(self.values[(frame.base + at) as usize])),
            Label::Call { state, child } => (state, self.reader.child(frame.node, child)),
            Label::Symbol(symbol) => {
                self.tasks.push(Task::Build(symbol, frame.node, to_u32(below.len())));
                self.tasks.extend(below.iter().rev().map(|&term| Task::Evaluate(term, frame)));
                return Ok(true);
            }
        };
        match self.latest[node.index()] {
            (latest, result) if latest == state => return Ok(self.push(result)),
            _ if self.credit > 0 && self.reader.program.strict[state.index()] => {
                self.credit -= 1;
                self.tasks.push(Task::Enter((state, node), false));
                self.tasks.extend(below.iter().rev().map(|&term| Task::Evaluate(term, frame)));
            }
            _ if below.is_empty() => self.tasks.push(Task::Enter((state, node), true)),
            _ => return self.call_lazily((state, node), below, frame),
        }
        Ok(true)
    }

    fn call_lazily(&mut self, call: Call, arguments: &[Node], frame: Frame) -> Result<bool, Limit> {
        let Some(summary) = self.summary(call)? else { return Ok(false) };
        let task = |at: Option<u32>| {
            at.map_or(Task::Skip, |at| Task::Evaluate(arguments[at as usize], frame))
        };
        match &summary.shortcut {
            Some(Shortcut::Parameter(at)) => self.tasks.push(task(Some(*at))),
            // Unless an argument is passed on twice, and so would be evaluated twice.
            Some(Shortcut::Call(target, passed))
                if passed.iter().flatten().count() == summary.uses.len() =>
            {
                self.tasks.push(Task::Enter(*target, true));
                self.tasks.extend(passed.iter().rev().copied().map(task));
            }
            _ => {
                self.tasks.push(Task::Enter(call, true));
                let needed =
                    |at: &u32| summary.uses.binary_search_by_key(at, |u| u.parameter).is_ok();
                let positions = (0..to_u32(arguments.len())).rev();
                self.tasks.extend(positions.map(|at| task(Some(at).filter(needed))));
            }
        }
        Ok(true)
    }

    #[inline]
    fn enter(&mut self, call @ (state, node): Call, remember: bool) -> Result<bool, Limit> {
        self.budget.check()?;
        let base = self.values.len() - self.stage.ranks[state.index()] as usize;
        if remember
            && let Some(&result) = self.results.get(&(call, Few::from(&self.values[base..])))
        {
            self.values.truncate(base);
            return Ok(self.push(result));
        }
        let Some(side) = self.reader.side(state, node) else { return Ok(false) };
        self.tasks.push(Task::Leave(call, remember));
        self.tasks.push(Task::Evaluate(side, Frame { node, base: to_u32(base) }));
        Ok(true)
    }

    #[inline]
    fn leave(&mut self, call @ (state, node): Call, remember: bool) -> bool {
        let top = self.values.len() - 1;
        let (result, base) = (self.values[top], top - self.stage.ranks[state.index()] as usize);
        if remember {
            self.results.insert((call, self.values[base..top].into()), result);
        }
        if base == top {
            self.latest[node.index()] = (state, result);
        }
        self.values.truncate(base);
        self.push(result)
    }
}
