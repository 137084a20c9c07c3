//! The regular sets of a pipeline: preimages from the last stage back, ranges from the first on.

use itertools::Itertools;
use treeshape_automata::Automaton;
use treeshape_mtt::raw::{self as mtt, Form, Runner};
use treeshape_top::Kind;
use treeshape_top::raw::{Labels, Stage, explore};
use treeshape_tree::{Alphabet, Budget, Limit, Tree};

use crate::Unknown;

/// Up to this rank and this many states, profiles are listed for a stage that copies and chooses.
const PROFILES: (usize, usize) = (3, 256);

/// The inputs on which one stage has an output, or one that `target` accepts.
///
/// Guessing the automaton's runs from the top keeps it nondeterministic, but guesses for every copy.
/// So a stage that copies is read from the leaves: by its typed form if a run of that fixes the
/// output, and else by profiles, unless those are the greater danger.
pub(super) fn stage_preimage(
    stage: &Stage,
    target: Option<&Automaton>,
    budget: &Budget,
) -> Result<Automaton, Limit> {
    let domain =
        |stage: &Stage| explore(&[stage], Labels::Erased, budget)?.trim(budget)?.domain(budget);
    let found = match (stage.kind, target) {
        (Kind::Mtt, None) => Form::new(stage, budget)?.typed.domain(budget)?,
        (_, None) => domain(stage)?,
        (kind, Some(target)) => {
            let input = stage.input();
            let small = input.symbols().all(|symbol| input.rank(symbol) <= PROFILES.0)
                && stage.ranks.len() <= PROFILES.1;
            let copies = kind == Kind::Mtt || !stage.is_linear();
            if copies && (kind != Kind::Top || stage.summary().deterministic) {
                mtt::preimage(stage, target, budget)?
            } else if copies && small {
                stage.preimage_by_profiles(target, budget)?.minimize(budget)?
            } else {
                domain(&stage.within(target, budget)?)?
            }
        }
    };
    found.merge_bisimilar(budget)
}

/// The inputs on which the stages have an output, or one that `target` accepts.
pub(crate) fn preimage(
    stages: &[Stage],
    target: Option<&Automaton>,
    budget: &Budget,
) -> Result<Automaton, Limit> {
    let _span = tracing::info_span!("preimage").entered();
    let mut found =
        target.map(|target| target.trim(budget)?.merge_bisimilar(budget)).transpose()?;
    for stage in stages.iter().rev() {
        found = Some(stage_preimage(stage, found.as_ref(), budget)?);
    }
    Ok(found.unwrap_or_default())
}

/// The outputs of linear stages.
pub(crate) fn range(stages: &[Stage], budget: &Budget) -> Result<Automaton, Unknown> {
    let irregular = |at: usize| {
        let who =
            if stages.len() == 1 { "the transducer".into() } else { format!("stage {}", at + 1) };
        let what = if stages[at].ranks.iter().any(|&rank| rank > 0) {
            "has parameters"
        } else {
            "copies subtrees"
        };
        Unknown::Undecided(format!("{who} {what}, so the range need not be regular"))
    };
    if let Some(at) = stages.iter().position(|stage| !stage.is_linear()) {
        return Err(irregular(at));
    }
    let mut found = None;
    for stage in stages {
        found = Some(match &found {
            None => stage.linear_range(budget)?,
            Some(inputs) => {
                let mut stage = stage.clone();
                stage.restrict(inputs, budget)?;
                stage.linear_range(budget)?
            }
        });
    }
    Ok(found.unwrap_or_default())
}

/// A few inputs that most domains have one of: the smallest trees, and each symbol above a leaf.
fn likely_inputs(alphabet: &Alphabet, budget: &Budget) -> Result<Vec<Tree>, Limit> {
    const SMALLEST: usize = 32;
    const MOST_NODES: u64 = 6;
    const FLAT: usize = 256;
    let mut all = Automaton::new(alphabet.clone());
    let any = all.add_state("any");
    all.set_final(any, true);
    for symbol in alphabet.symbols() {
        all.add_transition(symbol, &vec![any; alphabet.rank(symbol)], any);
    }
    let mut trees = all.smallest_trees(SMALLEST, budget)?;
    trees.retain(|tree| tree.size() <= MOST_NODES);
    let leaves = trees.iter().filter(|tree| tree.size() == 1);
    let above = |(leaf, symbol): (&Tree, _)| {
        Tree::new(alphabet.name(symbol), &vec![leaf.clone(); alphabet.rank(symbol)])
    };
    let inner = alphabet.symbols().filter(|&symbol| alphabet.rank(symbol) > 0);
    let flat: Vec<Tree> = leaves.cartesian_product(inner).take(FLAT).map(above).collect();
    Ok([trees, flat].concat())
}

/// Whether a likely input gets through, following only a few small outputs of each stage.
fn has_likely_input(stages: &[Stage], budget: &Budget) -> Result<bool, Limit> {
    const FOLLOWED: usize = 4;
    const MOST_NODES: u64 = 30;
    let runners: Vec<_> = stages.chunks(1).map(|stage| Runner::new(stage, budget)).collect();
    for input in likely_inputs(stages[0].input(), budget)? {
        let mut trees = vec![input];
        for (at, runner) in runners.iter().enumerate() {
            trees.retain(|tree| at == 0 || tree.size() <= MOST_NODES);
            let wanted = if at + 1 == stages.len() { 1 } else { FOLLOWED };
            let outputs = trees.iter().flat_map(|tree| runner.outputs(tree, budget));
            trees = outputs.take(wanted).try_collect()?;
        }
        if !trees.is_empty() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The first stage, counted from 0, after which no input has an output any more, if there is one.
pub fn emptying_stage(stages: &[Stage], budget: &Budget) -> Result<Option<usize>, Limit> {
    let _span = tracing::info_span!("emptiness of the domain").entered();
    if has_likely_input(stages, budget)? {
        return Ok(None);
    }
    let mut first = None;
    for last in (0..stages.len()).rev() {
        // A preimage is trimmed, so it has a state exactly if it has a tree.
        if preimage(&stages[..=last], None, budget)?.states().len() > 0 {
            break;
        }
        first = Some(last);
    }
    Ok(first)
}
