//! The checks that the stages of a pipeline must pass.

use treeshape_rules::stage::{Label, Stage};
use treeshape_rules::{BuildError, Kind};
use treeshape_tree::{Alphabet, Budget, Limit};

use super::error::PipelineError;
use crate::determinism::{Overlap, Twins, overlap};
use crate::form::{Form, States};
use crate::plain::{Decomposition, kind_by_rules};

/// The stage with this number, checked to be deterministic if it is an mtt. Rules that overlap only
/// as [twins](Twins) are rewritten so that they do not.
pub(crate) fn deterministic(
    stage: Stage,
    number: usize,
    budget: &Budget,
) -> Result<Stage, PipelineError> {
    if stage.kind() != Kind::Mtt || overlap(&stage, Twins::Two, budget)?.is_none() {
        return Ok(stage);
    }
    let Some(Overlap { rules, tree }) = overlap(&stage, Twins::One, budget)? else {
        return Ok(with_twins_apart(stage, budget)?);
    };
    let lines = rules.map(|rule| stage.rules()[rule].line as usize);
    let rules = rules.map(|rule| stage.show_rule(rule).to_string());
    Err(PipelineError::Overlap { stage: number, rules, lines, tree })
}

/// An mtt whose only overlaps are between [twins](Twins), as one whose text can be read. A stored
/// file may hold such an mtt.
fn with_twins_apart(mut stage: Stage, budget: &Budget) -> Result<Stage, Limit> {
    // A run accepts any symbol where it reads nothing, and so must the result.
    stage.widen_to_all();
    let rewritten =
        Form::as_written(&stage, budget)?.to_stage(Kind::Mtt, States::Merged, budget)?;
    Ok(rewritten.without_idle_wildcards())
}

/// Checks that an mtt of rules that a program gave is deterministic.
pub(crate) fn refuse_overlap(stage: &Stage, budget: &Budget) -> Result<(), BuildError> {
    if stage.kind() == Kind::Mtt
        && let Some(Overlap { rules, tree }) = overlap(stage, Twins::Two, budget)?
    {
        return Err(BuildError::Overlap(rules.map(|rule| stage.show_rule(rule).to_string()), tree));
    }
    Ok(())
}

/// Checks that `next` reads what the stage with this number writes. An input alphabet that is not
/// declared gains those symbols.
///
/// This is a service to the user, and no procedure may rely on it: a question may widen the first
/// stage, which can then write more.
pub(super) fn join(
    stage: &Stage,
    number: usize,
    next: &mut Stage,
    budget: &Budget,
) -> Result<(), PipelineError> {
    let mentioned = stage.mentioned_output();
    next.widen(&mentioned);
    let read = next.input().find_all(&mentioned);
    if !read.contains(&None) {
        return Ok(());
    }
    let written = written(stage, budget)?.find_all(&mentioned);
    let is_lost = |at: usize| read[at].is_none() && written[at].is_some();
    match mentioned.symbols().find(|symbol| is_lost(symbol.index())) {
        None => Ok(()),
        Some(symbol) => Err(PipelineError::Undeclared {
            stage: number,
            line: first_line_with(stage, mentioned.name(symbol), mentioned.rank(symbol)),
            name: mentioned.name(symbol).to_owned(),
            rank: mentioned.rank(symbol),
        }),
    }
}

/// The symbols that a stage can write. A rule that no run uses does not count. With choices and
/// parameters, a symbol counts even if the argument that holds it is always dropped. One that only
/// a cycle of epsilon rules writes may be missed, and stored files that do so must still open.
fn written(stage: &Stage, budget: &Budget) -> Result<Alphabet, Limit> {
    // Which files are accepted must not depend on the shortcuts.
    if !kind_by_rules(stage, budget)?.is_macro_with_choices() {
        return Ok(Form::new(stage, budget)?.written());
    }
    let Some(halves) = Decomposition::new(stage, budget)? else {
        return Ok(stage.mentioned_output());
    };
    let used = Form::new(&halves.runs, budget)?.written();
    Ok(halves.outputs.over(&used).mentioned_output())
}

/// The line of the first rule that has this output symbol.
fn first_line_with(stage: &Stage, name: &str, rank: usize) -> usize {
    let (terms, wanted) = (stage.terms(), stage.output().find(name, rank).map(Label::Symbol));
    let has_it =
        |side| terms.subterms(&[side]).into_iter().any(|it| Some(terms.label(it)) == wanted);
    stage.rules().iter().find(|rule| has_it(rule.side)).map_or(0, |rule| rule.line as usize)
}
