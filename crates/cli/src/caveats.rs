//! Pointing out an answer that holds only because there are few inputs.

use std::time::Duration;

use treeshape_decide::{AlphabetGap, Decide, Unknown};
use treeshape_mtt::Pipeline;
use treeshape_tree::{Limit, Verdict};

use crate::answer::{Answer, Failure};
use crate::job::Job;
use crate::load::Loaded;

/// A yes can be far cheaper than the domain. The remark gets this long, plus twice what the yes took.
const PATIENCE: Duration = Duration::from_secs(5);

const REMEDY: &str =
    "declare the symbols in an `input` line, or ask about all trees with `input <other>`";

fn cause(gap: AlphabetGap) -> &'static str {
    match gap {
        AlphabetGap::NoLeaf => "the inferred input alphabet has no leaf",
        AlphabetGap::OnlyLeaves => "the inferred input alphabet has only leaves",
        _ => "a dropped subtree holds only symbols of the inferred input alphabet",
    }
}

/// The result of work that only serves a remark. A limit costs the remark and no more, but a bug
/// casts doubt on the answer too.
fn for_a_remark<T>(result: Result<T, Limit>) -> Result<Option<T>, Failure> {
    match result {
        Ok(found) => Ok(Some(found)),
        Err(bug @ Limit::Internal(_)) => Err(bug.into()),
        Err(_) => Ok(None),
    }
}

/// A yes with its meaning, or with the reason why it says little. `ask` is the question.
pub(crate) fn yes<W>(
    job: &Job,
    loaded: &Loaded,
    meaning: &str,
    ask: impl FnOnce(&Pipeline) -> Result<Verdict<W>, Unknown>,
) -> Result<Answer, Failure> {
    let gap = loaded.pipeline.alphabet_gap().filter(|&gap| gap != AlphabetGap::DroppedSubtree);
    let answer = unless_empty(job, loaded, meaning)?;
    match gap {
        Some(gap) => unless_small(answer, gap, ask(&loaded.pipeline.clone().over_all_symbols())),
        None => Ok(answer),
    }
}

/// A yes that `verdict`, the answer over all symbols, may take back.
pub(crate) fn unless_small<W>(
    yes: Answer,
    gap: AlphabetGap,
    verdict: Result<Verdict<W>, Unknown>,
) -> Result<Answer, Failure> {
    let only = match for_a_remark(Unknown::unless_undecided(verdict))?.flatten() {
        Some(Verdict::Holds) => return Ok(yes),
        Some(Verdict::Fails(_)) => "only",
        None => "perhaps only",
    };
    let text = Answer::yes(format!("but {only} because {}; {REMEDY}", cause(gap))).text;
    Ok(Answer { text, ..yes }.with("small_alphabet", true))
}

/// The gap in a pipeline's alphabet, unless no input with another symbol has an output.
pub(crate) fn open_gap(job: &Job, pipeline: &Pipeline) -> Result<Option<AlphabetGap>, Failure> {
    let Some(gap) = pipeline.alphabet_gap() else { return Ok(None) };
    let admits = for_a_remark(pipeline.admits_other_symbols(&job.budget))?;
    Ok((admits != Some(false)).then_some(gap))
}

/// Notes that a result leaves out inputs on which `run` has an output. Dropped subtrees only matter
/// to a result that `lists_inputs`.
pub(crate) fn note_gap(job: &Job, pipeline: &Pipeline, lists_inputs: bool) -> Result<(), Failure> {
    let matters = |gap| lists_inputs || gap != AlphabetGap::DroppedSubtree;
    if pipeline.alphabet_gap().is_some_and(matters)
        && let Some(gap) = open_gap(job, pipeline)?
    {
        job.note(&format!(
            "note: the result covers fewer inputs than `run`, because {}; {REMEDY}\n",
            cause(gap)
        ));
    }
    Ok(())
}

fn unless_empty(job: &Job, loaded: &Loaded, meaning: &str) -> Result<Answer, Failure> {
    let spent = job.budget.elapsed();
    let left = job.options.timeout.map_or(Duration::MAX, |time| time.saturating_sub(spent));
    let budget = job.budget.clone().with_time(left.min(PATIENCE + 2 * spent));
    let found = for_a_remark(loaded.pipeline.emptying_stage(&budget))?;
    if found.is_none() {
        job.note(
            "note: finding out whether the domain is empty was too costly, and was given up\n",
        );
    }
    let Some(stage) = found.flatten() else { return Ok(Answer::yes(meaning)) };
    let cause = match loaded.sources.len() {
        1 => "no input has an output".to_owned(),
        _ => format!("no input gets through stage {} ({})", stage + 1, loaded.sources[stage].name),
    };
    let answer = Answer::yes(format!("but only because the domain is empty: {cause}"));
    Ok(answer.with("empty_domain", true).with("emptying_stage", stage + 1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limit_weakens_a_remark_and_a_bug_ends_the_job() {
        let remark = |limit: Limit| {
            unless_small::<()>(Answer::yes("it holds"), AlphabetGap::NoLeaf, Err(limit.into()))
        };
        assert!(remark(Limit::Memory(1)).is_ok_and(|it| it.text.contains("perhaps only")));
        let bug = remark(Limit::internal("broken"));
        assert!(matches!(bug, Err(Failure::Limit(Limit::Internal(_)))));
    }
}
