//! The regular sets of a pipeline: preimages from the last stage back, ranges from the first on.

use treeshape_automata::Automaton;
use treeshape_mtt::raw::{self as mtt, Form, Runner};
use treeshape_top::Kind;
use treeshape_top::raw::{Labels, Stage, explore};
use treeshape_tree::{Alphabet, Budget, Limit};

use crate::Unknown;

/// The inputs on which one stage has an output, or one that `target` accepts.
pub(super) fn stage_preimage(
    stage: &Stage,
    target: Option<&Automaton>,
    budget: &Budget,
) -> Result<Automaton, Limit> {
    let domain =
        |stage: &Stage| explore(&[stage], Labels::Erased, budget)?.trim(budget)?.domain(budget);
    let found = match (stage.kind, target) {
        (Kind::Mtt, None) => Form::new(stage, budget)?.typed.domain(budget)?,
        (Kind::Mtt, Some(target)) => mtt::preimage(stage, target, budget)?,
        (_, None) => domain(stage)?,
        (_, Some(target)) => domain(&stage.within(target, budget)?)?,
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

/// The automaton for all trees over an alphabet.
fn all_trees(alphabet: &Alphabet) -> Automaton {
    let mut all = Automaton::new(alphabet.clone());
    let any = all.add_state("any");
    all.set_final(any, true);
    for symbol in alphabet.symbols() {
        all.add_transition(symbol, &vec![any; alphabet.rank(symbol)], any);
    }
    all
}

/// The first stage, counted from 0, after which no input has an output any more, if there is one.
pub fn emptying_stage(stages: &[Stage], budget: &Budget) -> Result<Option<usize>, Limit> {
    /// How many of the smallest trees are tried before any automaton is built, and up to what size.
    const TRIED: usize = 32;
    const MOST_NODES: u64 = 6;
    let _span = tracing::info_span!("emptiness of the domain").entered();
    let runner = Runner::new(stages, budget);
    let small = all_trees(stages[0].input()).smallest_trees(TRIED, budget)?;
    for input in small.iter().take_while(|tree| tree.size() <= MOST_NODES) {
        if runner.outputs(input, budget).next().transpose()?.is_some() {
            return Ok(None);
        }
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
