//! Answers that hold only because there are few inputs: an empty domain, or a small alphabet.

use treeshape_mtt::form::Form;
use treeshape_mtt::plain::plainest;
use treeshape_rules::stage::Stage;
use treeshape_tree::{Budget, Limit};

use crate::instantiated::Instantiated;
use crate::languages::{Language, find_input, preimage};
use crate::search::search_input;

/// How an input alphabet that was not declared, but inferred from the rules, can be too small.
///
/// Questions range over the trees of that alphabet, while a run also accepts any other symbol in a
/// subtree that it does not read. [`Pipeline::over_all_symbols`](treeshape_mtt::Pipeline::over_all_symbols)
/// closes the gap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum AlphabetGap {
    /// The alphabet has no leaf, and so no tree. Any answer may change with more symbols.
    NoLeaf,
    /// The alphabet has only leaves, and so only one shape. Any answer may change with more symbols.
    OnlyLeaves,
    /// A subtree may be dropped. Domains, preimages and equivalence may change with more symbols;
    /// no other answer does, since a tree of the alphabet can take the place of the dropped one.
    DroppedSubtree,
}

pub(crate) fn alphabet_gap(first: &Stage) -> Option<AlphabetGap> {
    let input = first.input();
    if first.is_closed() || input.has_wildcards() {
        return None;
    }
    let has = |leaf: bool| input.symbols().any(|symbol| (input.rank(symbol) == 0) == leaf);
    first.may_skip_input().then(|| match (has(true), has(false)) {
        (false, _) => AlphabetGap::NoLeaf,
        (_, false) => AlphabetGap::OnlyLeaves,
        _ => AlphabetGap::DroppedSubtree,
    })
}

pub(crate) fn admits_other_symbols(first: &Stage, budget: &Budget) -> Result<bool, Limit> {
    let mut stage = plainest(first, budget)?.erased();
    stage.widen_to_all();
    if stage.kind().is_macro_with_choices() {
        let domain = preimage(&[stage], None, budget)?.trim(budget)?;
        return Ok(domain.transitions().any(|it| domain.alphabet().wildcard(it.symbol).is_some()));
    }
    let typed = Form::new(&stage, budget)?.into_typed();
    Ok(typed.steps().any(|step| typed.input().wildcard(typed.symbol(step)).is_some()))
}

/// The first stage, counted from 0, after which no input has an output any more, if there is one.
pub(crate) fn emptying_stage(
    stages: &Instantiated<'_>,
    budget: &Budget,
) -> Result<Option<usize>, Limit> {
    let _span = tracing::info_span!("emptiness of the domain").entered();
    if search_input(stages, budget)?.is_some() || !is_empty(stages, budget)? {
        return Ok(None);
    }
    // Some input gets through all stages before `first`, and none through those up to `last`.
    let (mut first, mut last) = (0, stages.len() - 1);
    while first < last {
        let middle = first.midpoint(last);
        match is_empty(&stages[..=middle], budget)? {
            true => last = middle,
            false => first = middle + 1,
        }
    }
    Ok(Some(first))
}

/// Whether no input has an output. It stops at the first input that has one.
fn is_empty(stages: &[Stage], budget: &Budget) -> Result<bool, Limit> {
    let outputs = Language::everything(stages[stages.len() - 1].output(), budget)?;
    Ok(find_input(stages, outputs, budget)?.is_none())
}
