//! Type checking: whether an automaton accepts every output.
//!
//! The outputs of linear stages are regular, so the question is an inclusion, and nothing is
//! determinized. Otherwise the preimage of the [rejected] trees must be empty (inverse type
//! inference; Milo, Suciu and Vianu). Either way, a witness is a small input in a preimage. It is
//! taken through the stages, each of which must write a tree in the preimage under the rest.

mod rejected;

use std::slice;

use treeshape_automata::Automaton;
use treeshape_automata::engine::Subsets;
use treeshape_mtt::evaluate::{output_in, outputs, writes};
use treeshape_mtt::plain::plainest;
use treeshape_rules::Kind;
use treeshape_rules::stage::Stage;
use treeshape_top::evaluate::singleton;
use treeshape_top::languages::within;
use treeshape_tree::{Budget, Limit, Shortcut, Tree, Verdict};

use self::rejected::rejected;
use crate::instantiated::Instantiated;
use crate::languages::{Language, find_input, range, reduced};
use crate::procedure::log_choice;
use crate::replay::{first_output, replayed};
use crate::search::search_rejected;
use crate::unknown::Unknown;

/// An input with an output that the automaton does not accept.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TypeWitness {
    /// The input.
    pub input: Tree,
    /// The output.
    pub output: Tree,
    /// For a pipeline, the tree after each stage but the last.
    pub between: Vec<Tree>,
}

pub(crate) fn typecheck(
    stages: &Instantiated<'_>,
    allowed: &Automaton,
    budget: &Budget,
) -> Result<Verdict<TypeWitness>, Unknown> {
    let _span = tracing::info_span!("typecheck").entered();
    let Some(mut between) = violation(stages, allowed, budget)? else {
        return Ok(Verdict::Holds);
    };
    let (input, output) = (between.remove(0), replayed(between.pop())?);
    let rejected = !allowed.accepts(&output, budget)?;
    Ok(Verdict::Fails(replayed(rejected.then_some(TypeWitness { input, output, between }))?))
}

/// An input and the tree after each stage, of which the last is not allowed.
fn violation(
    stages: &Instantiated<'_>,
    allowed: &Automaton,
    budget: &Budget,
) -> Result<Option<Vec<Tree>>, Unknown> {
    let passes_range = |stage: &&Stage| budget.takes(Shortcut::LinearRange) && stage.is_linear();
    let linear = stages.iter().take_while(passes_range).count();
    if linear == stages.len() {
        log_choice("type checking", "inclusion of the range", "every stage is linear");
        let output = range(stages, budget)?.is_subset_of(allowed, budget)?.witness();
        return Ok(output.map(|output| run_to(stages, &output, budget)).transpose()?);
    }
    if stages.iter().any(|stage| stage.kind().is_macro_with_choices())
        && let Some(trees) = search_rejected(stages, allowed, budget)?
    {
        return Ok(Some(trees));
    }
    let bad = rejected(&allowed.over(stages[stages.len() - 1].output()), budget)?;
    if linear == 0 || !stages[0].is_restricted() {
        return Ok(run_into(stages, stages, bad, budget)?);
    }
    log_choice("type checking", "passing the domain on", "the first stages are linear");
    let (front, rest) = stages.split_at(linear);
    let mut narrowed = rest.to_vec();
    narrowed[0].restrict(&reduced(&range(front, budget)?, budget)?, budget)?;
    let Some(later) = run_into(rest, &narrowed, bad, budget)? else {
        return Ok(None);
    };
    Ok(Some([&run_to(front, &later[0], budget)?, &later[1..]].concat()))
}

/// An input and the tree after each stage, up to an output that the stages are known to have.
fn run_to(stages: &[Stage], output: &Tree, budget: &Budget) -> Result<Vec<Tree>, Limit> {
    replayed(run_into(stages, stages, Language::of(&singleton(output), budget)?, budget)?)
}

/// An input and the tree after each stage, of which the last is `wanted`. The input is looked for
/// with `narrowed`, which are the same stages on fewer inputs.
fn run_into<'a>(
    stages: &[Stage],
    narrowed: &'a [Stage],
    wanted: Language<'a>,
    budget: &Budget,
) -> Result<Option<Vec<Tree>>, Limit> {
    let Some((input, wanted)) = find_input(narrowed, wanted, budget)? else { return Ok(None) };
    let _span = tracing::info_span!("replay").entered();
    let mut trees = vec![input];
    for (at, (stage, wanted)) in stages.iter().zip(&wanted).enumerate() {
        trees.push(replayed(output_within(stage, &trees[at], wanted, budget)?)?);
    }
    Ok(Some(trees))
}

/// An output of a stage, confirmed by its own rules, for an input in the preimage of `wanted`.
fn output_within(
    stage: &Stage,
    input: &Tree,
    wanted: &Language<'_>,
    budget: &Budget,
) -> Result<Option<Tree>, Limit> {
    /// So many outputs are tried before the stage is steered, which is dear if it copies much.
    const TRIED: usize = 1000;
    /// Likewise for an mtt with choices, whose later outputs can be far larger than its first.
    const TRIED_OF_MTT: usize = 4;
    let stage = &*plainest(stage, budget)?;
    if stage.kind() == Kind::Mtt {
        return first_output(slice::from_ref(stage), input, budget);
    }
    let wanted = wanted.automaton(budget)?.over(stage.output()).trim(budget)?;
    let is_macro = stage.kind().is_macro();
    let among_the_first = || {
        let mut subsets = Subsets::new(&wanted);
        let tried = if is_macro { TRIED_OF_MTT } else { TRIED };
        for output in outputs(slice::from_ref(stage), input, budget).take(tried) {
            let output = output?;
            if subsets.accepts_tree(&output, budget)? {
                return Ok(Some(output));
            }
        }
        Ok::<_, Limit>(None)
    };
    if let Some(output) = budget.shortcut(Shortcut::FirstOutputs, among_the_first)? {
        return Ok(Some(output));
    }
    let steered = match is_macro {
        true => output_in(stage, input, &wanted, budget)?,
        false => first_output(&[within(stage, &wanted, budget)?], input, budget)?,
    };
    let Some(output) = steered else { return Ok(None) };
    Ok(writes(stage, input, &output, budget)?.then_some(output))
}
