//! Shortening a pipeline before it is fused, which can cost exponentially much in its length.
//!
//! Stages go onto a stack. A few at its top give way to one if that is proved equivalent: a small
//! relabeling, as for a reversal and its inverse, or one of two stages, as for a sorter after a
//! reversal. So stages that undo each other cancel from the inside out, in linear time. Only stages
//! with parameters are worth it; others fuse cheaply, and keep their names that way.

use std::borrow::Cow;

use treeshape_decide::Unknown;
use treeshape_decide::procedure::{log_choice, needs_rounds};
use treeshape_rules::Transducer;
use treeshape_rules::stage::Stage;
use treeshape_top::Relabeling;
use treeshape_tree::raw::{Interner, Map};
use treeshape_tree::{Alphabet, Budget, Limit, Shortcut};

use crate::equivalence::equivalence;
use crate::guess::{Effort, guess_relabeling};

/// The most neighbouring stages that are tried together, short of the whole pipeline.
const LONGEST_RUN: usize = 4;
/// A larger stage is not recognized when it comes again.
const MOST_PRINTED_NODES: u64 = 1 << 20;

/// What has the translation of a pipeline.
pub(crate) enum Shortened<'a> {
    /// A relabeling that has no more rules than the pipeline.
    Relabeling(Box<Relabeling>),
    Stages(Cow<'a, [Stage]>),
}

pub(crate) fn shorten<'a>(stages: &'a [Stage], budget: &Budget) -> Result<Shortened<'a>, Limit> {
    let is_worth_it = stages.len() > 1 && stages.iter().any(Stage::has_parameters);
    if !is_worth_it || !budget.takes(Shortcut::Guess) {
        return Ok(Shortened::Stages(stages.into()));
    }
    let _span = tracing::info_span!("shortening the pipeline").entered();
    let mut stack = Stack::default();
    for (at, stage) in stages.iter().enumerate() {
        stack.push(stage.clone());
        let mut length = 2;
        while let Some(start) = stack.stages.len().checked_sub(length) {
            let is_whole = start == 0 && at + 1 == stages.len();
            let is_tried = length <= LONGEST_RUN || is_whole;
            let found = is_tried.then(|| stack.replacement(start, budget)).transpose()?.flatten();
            length = if found.is_some() { 2 } else { length + 1 };
            match found {
                Some(Replacement::Guess(it)) if is_whole => return Ok(Shortened::Relabeling(it)),
                Some(replacement) => stack.replace(start, &replacement),
                None => {}
            }
        }
    }
    Ok(Shortened::Stages(stack.stages.into()))
}

#[derive(Default)]
struct Stack {
    stages: Vec<Stage>,
    /// The number of each stage's text. Long pipelines repeat themselves, and proofs need not.
    numbers: Vec<Option<usize>>,
    texts: Interner<String>,
    tried: Map<Vec<usize>, Option<Replacement>>,
}

impl Stack {
    fn push(&mut self, mut stage: Stage) {
        self.stages.last().into_iter().for_each(|before| stage.widen(before.output()));
        let is_printable = stage.printed_nodes() <= MOST_PRINTED_NODES;
        self.numbers.push(is_printable.then(|| self.texts.intern(stage.to_string())));
        self.stages.push(stage);
    }

    /// One stage for those from `start` on.
    fn replacement(&mut self, start: usize, budget: &Budget) -> Result<Option<Replacement>, Limit> {
        let key: Option<Vec<usize>> = self.numbers[start..].iter().copied().collect();
        if let Some(known) = key.as_ref().and_then(|key| self.tried.get(key)) {
            return Ok(known.clone());
        }
        let found = one_for_all(&self.stages[start..], budget)?;
        self.tried.extend(key.map(|key| (key, found.clone())));
        Ok(found)
    }

    fn replace(&mut self, start: usize, replacement: &Replacement) {
        let first = &self.stages[start];
        let mut stage = match replacement {
            Replacement::Guess(relabeling) => relabeling.stages()[0].clone(),
            Replacement::Member(member) => within_inputs(&self.stages[start + member], first),
        };
        stage.widen(first.input());
        self.stages.truncate(start);
        self.numbers.truncate(start);
        self.push(stage);
    }
}

/// A stage without the input symbols that `first` lacks, and as strict about them. On those it need
/// not keep shapes, since the pipeline was never asked about them.
fn within_inputs(stage: &Stage, first: &Stage) -> Stage {
    if first.input().has_wildcards() {
        return stage.clone();
    }
    let mut stage = stage.clone();
    stage.widen(first.input());
    let mut shared = Alphabet::default();
    for symbol in stage.input().symbols() {
        let name = stage.input().name(symbol);
        let rank = stage.input().rank(symbol);
        if first.input().find(name, rank).is_some() {
            shared.add(name, rank);
        }
    }
    let mut within = stage.over(&shared);
    within.set_closed(stage.is_closed() || first.is_closed());
    within
}

/// One stage that does the work of several.
#[derive(Clone)]
enum Replacement {
    Guess(Box<Relabeling>),
    /// This one of them.
    Member(usize),
}

fn one_for_all(run: &[Stage], budget: &Budget) -> Result<Option<Replacement>, Limit> {
    if !run.iter().any(Stage::has_parameters) || needs_rounds(run) {
        return Ok(None);
    }
    let rules = run.iter().map(|stage| stage.rules().len()).sum();
    if let Some(relabeling) = guess_relabeling(run, Effort::Within(rules), budget)? {
        return Ok(Some(Replacement::Guess(Box::new(relabeling))));
    }
    for member in [1, 0].into_iter().filter(|_| run.len() == 2) {
        let verdict = Unknown::unless_undecided(equivalence(run, &run[member], budget))?;
        if verdict.is_some_and(|verdict| verdict.holds()) {
            log_choice("the normal form", "one of two stages", "it does the work of both");
            return Ok(Some(Replacement::Member(member)));
        }
    }
    Ok(None)
}
