//! Domains and preimages, from the last stage to the first.
//!
//! There are two constructions. The one from the [root](super::root) is polynomial unless a stage
//! copies or has several parameters, and builds only what is asked for. The one from the
//! [leaves](super::leaves) does not mind copying, but determinizes. Either can be exponential where
//! the other is not, so once the first starts to grow, they take turns of equal and growing length.

use treeshape_automata::Automaton;
use treeshape_mtt::plain::plainest_kind;
use treeshape_rules::stage::Stage;
use treeshape_tree::{Budget, Limit, Shortcut, Tree};

use super::allowance::Allowance;
use super::language::Language;
use super::leaves;
use super::reduce::{minimal, reduced};
use super::root::{self, Outcomes};
use super::top_down::ANY;
use crate::procedure::log_choice;

/// The steps in the first turn of each construction.
const FIRST_TURN: u64 = 20_000;
/// The steps that the construction from the leaves gets before a growing preimage is left unfinished.
const LAST_TURN: u64 = 20_000_000;
/// A preimage with more transitions than this is not built in full for the stage before it.
const MOST_BETWEEN: usize = 20_000;
/// A preimage is explored to this many transitions before its smallest tree is taken.
const LEAST_EXPLORED: usize = 2_000;

/// How much of a preimage is needed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Need {
    /// All transitions.
    Whole,
    /// Those that the stage before will ask for.
    OnDemand,
    /// Enough of them for one tree, if there is any.
    OneTree,
}

/// The inputs on which the stages have an output, or one that `outputs` accepts.
pub(crate) fn preimage(
    stages: &[Stage],
    outputs: Option<&Automaton>,
    budget: &Budget,
) -> Result<Automaton, Limit> {
    let _span = tracing::info_span!("preimage").entered();
    let mut wanted = match outputs {
        Some(outputs) => Language::of(&reduced(outputs, budget)?, budget)?,
        None => Language::everything(stages[stages.len() - 1].output(), budget)?,
    };
    for stage in stages[1..].iter().rev() {
        wanted = between(stage, &mut wanted, Need::Whole, budget)?;
    }
    let found = match stage_preimage(&stages[0], &mut wanted, Need::Whole, budget)? {
        Found::Whole(automaton) => automaton,
        Found::Part(_) => return Err(Limit::internal("a preimage was not built in full")),
    };
    Ok(without_idle_wildcards(reduced(&found, budget)?))
}

/// A small input on which the stages have an output that is `wanted`, if there is one. With it come
/// the trees that each stage must write for that, explored far enough to hold such a tree.
pub(crate) fn find_input<'a>(
    stages: &'a [Stage],
    mut wanted: Language<'a>,
    budget: &Budget,
) -> Result<Option<(Tree, Vec<Language<'a>>)>, Limit> {
    let mut later = Vec::new();
    for stage in stages[1..].iter().rev() {
        let inputs = between(stage, &mut wanted, Need::OnDemand, budget)?;
        later.push(std::mem::replace(&mut wanted, inputs));
    }
    let inputs = match stage_preimage(&stages[0], &mut wanted, Need::OneTree, budget)? {
        Found::Whole(automaton) => automaton,
        Found::Part(language) => language.automaton(budget)?,
    };
    let each = [wanted].into_iter().chain(later.into_iter().rev());
    Ok(inputs.smallest_tree(budget)?.map(|input| (input, each.collect())))
}

/// The preimage under a stage that is not the first, reduced if it is known in full.
fn between<'a>(
    stage: &'a Stage,
    wanted: &mut Language<'_>,
    need: Need,
    budget: &Budget,
) -> Result<Language<'a>, Limit> {
    match stage_preimage(stage, wanted, need, budget)? {
        Found::Whole(automaton) => Language::of(&reduced(&automaton, budget)?, budget),
        Found::Part(language) => Ok(language),
    }
}

enum Found<'a> {
    Whole(Automaton),
    Part(Language<'a>),
}

/// The inputs on which one stage has an output that is `wanted`. Every domain and preimage is
/// computed here.
fn stage_preimage<'a>(
    stage: &'a Stage,
    wanted: &mut Language<'_>,
    need: Need,
    budget: &Budget,
) -> Result<Found<'a>, Limit> {
    if need == Need::Whole && is_domain_of_form(stage, wanted, budget)? {
        log_choice("preimage", "the typed form", "every output is wanted");
        return leaves::domain(stage, budget).map(Found::Whole);
    }
    let mut turns = Turns { stage, steps: FIRST_TURN, budget };
    let mut outcomes = Outcomes::new(stage, wanted, budget)?;
    if let Some(found) = turns.take(wanted, |wanted, turn| outcomes.close(wanted, turn))? {
        return Ok(Found::Whole(found));
    }
    let (mut inputs, mut is_whole) = (root::preimage(outcomes, budget)?, false);
    let explore = |_: &mut Language<'_>, turn: &Allowance<'_>| {
        explore(&mut inputs, need, turn).map(|all| is_whole = all)
    };
    if let Some(found) = turns.take(wanted, explore)? {
        return Ok(Found::Whole(found));
    }
    if need == Need::OnDemand
        && !is_whole
        && let Some(found) = turns.last(wanted)?
    {
        return Ok(Found::Whole(found));
    }
    let reason = match turns.steps {
        FIRST_TURN => "few calls have to be tracked together",
        _ => "it finished before the construction from the leaves",
    };
    log_choice("preimage", "following calls from the root", reason);
    tracing::debug!(transitions = inputs.size(), is_whole);
    Ok(if is_whole { Found::Whole(inputs.automaton(budget)?) } else { Found::Part(inputs) })
}

/// Explores a language as far as it is needed, and says whether that was all of it.
fn explore(language: &mut Language<'_>, need: Need, turn: &Allowance<'_>) -> Result<bool, Limit> {
    match need {
        Need::Whole => language.explore(usize::MAX, turn),
        Need::OnDemand => language.explore(MOST_BETWEEN, turn),
        Need::OneTree => loop {
            let is_whole = language.explore(LEAST_EXPLORED.max(2 * language.size()), turn);
            // A turn that has just ended may have found a tree too.
            if !matches!(is_whole, Ok(false) | Err(Limit::Size { .. })) {
                return is_whole;
            }
            if language.automaton(turn.budget)?.smallest_tree(turn.budget)?.is_some() {
                return Ok(false);
            }
            is_whole?;
        },
    }
}

/// Whether plainly every output of the stage is wanted, and the stage has a typed form.
fn is_domain_of_form(stage: &Stage, wanted: &Language<'_>, budget: &Budget) -> Result<bool, Limit> {
    let (output, known) = (stage.output(), wanted.alphabet());
    let is_known = |it| known.classify(output.name(it), output.rank(it)).is_some();
    Ok(budget.takes(Shortcut::DomainOfForm)
        && wanted.roots().contains(&ANY)
        && output.symbols().all(is_known)
        && !plainest_kind(stage, budget)?.is_macro_with_choices())
}

/// The turns of the two constructions on one stage.
struct Turns<'a> {
    stage: &'a Stage,
    steps: u64,
    budget: &'a Budget,
}

impl Turns<'_> {
    /// Gives turns to a part of the construction from the root, until it is done or there is a
    /// preimage from the leaves.
    fn take(
        &mut self,
        wanted: &mut Language<'_>,
        mut work: impl FnMut(&mut Language<'_>, &Allowance<'_>) -> Result<(), Limit>,
    ) -> Result<Option<Automaton>, Limit> {
        while Allowance::attempt(self.steps, self.budget, |turn| work(wanted, turn))?.is_none() {
            let transitions = usize::try_from(self.steps).unwrap_or(usize::MAX);
            if let Some(found) = self.leaves(wanted, transitions, self.steps)? {
                return Ok(Some(found));
            }
            self.steps = self.steps.saturating_mul(4);
        }
        Ok(None)
    }

    /// A long turn from the leaves, if the other construction has begun to grow. What that builds
    /// later on demand cannot be cut off.
    fn last(&self, wanted: &mut Language<'_>) -> Result<Option<Automaton>, Limit> {
        match self.steps {
            FIRST_TURN => Ok(None),
            _ => self.leaves(wanted, MOST_BETWEEN, LAST_TURN),
        }
    }

    /// One turn from the leaves, if `wanted` has at most so many transitions.
    fn leaves(
        &self,
        wanted: &mut Language<'_>,
        transitions: usize,
        steps: u64,
    ) -> Result<Option<Automaton>, Limit> {
        let (stage, budget) = (self.stage, self.budget);
        if stage.is_linear() {
            return Ok(None);
        }
        let found = Allowance::attempt(steps, budget, |turn| {
            if is_domain_of_form(stage, wanted, budget)? {
                return leaves::domain(stage, budget).map(Some);
            } else if !wanted.explore(transitions, turn)? {
                return Ok(None);
            }
            let wanted = wanted.automaton(budget)?.trim(budget)?;
            leaves::preimage(stage, &minimal(&wanted, budget)?.unwrap_or(wanted), turn).map(Some)
        })?;
        let reason = "too many calls must be tracked together";
        Ok(found.flatten().inspect(|_| log_choice("preimage", "the typed form", reason)))
    }
}

/// The automaton without the wildcards of its alphabet, if it has no transition for any.
fn without_idle_wildcards(automaton: Automaton) -> Automaton {
    let alphabet = automaton.alphabet();
    let is_wildcard = |symbol| alphabet.wildcard(symbol).is_some();
    if !alphabet.has_wildcards() || automaton.transitions().any(|it| is_wildcard(it.symbol)) {
        return automaton;
    }
    automaton.over(&alphabet.without_wildcards())
}
