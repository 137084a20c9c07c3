//! Fusing stages from the first to the last.
//!
//! Functional stages are fused by composition. A stage that makes choices can join if all that
//! comes before it is a relabeling, or nothing, and if its choices can be tied to input nodes: it
//! is bottom-up, or linear, or shape preserving and so a relabeling itself. The stages up to there
//! become one form, [`Choices`], whose steps then serve as input symbols, so that the choices are
//! part of the input and everything after is deterministic again.

use std::borrow::Cow;

use treeshape_mtt::form::{Form, States};
use treeshape_mtt::growth::Bounded;
use treeshape_rules::Kind;
use treeshape_rules::stage::Stage;
use treeshape_top::languages::linear_range;
use treeshape_top::relabel::relabel;
use treeshape_tree::{Budget, Limit, Tree};

use super::choices::Choices;
use crate::procedure::narrowed;
use crate::replay::{Given, Replay};
use crate::unknown::Unknown;
use crate::{agreement, one_stage};

/// What a fused form must keep of the pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// The shapes of the outputs. If some output has the wrong shape, or is the largest, one does.
    Shapes,
    /// The outputs. If an input has two, it keeps two.
    Agreement,
    /// All outputs.
    Translation,
}

/// A pipeline as one form.
pub struct Fused<'a> {
    stages: &'a [Stage],
    goal: Goal,
    choosing: Vec<Choices>,
    /// A stage whose cycle of epsilon rules was cut, so that outputs may be missing.
    cut: Option<usize>,
}

impl<'a> Fused<'a> {
    /// Fuses the stages. The form is deterministic, and reads the steps of the last stage with choices.
    pub fn new(
        stages: &'a [Stage],
        goal: Goal,
        budget: &Budget,
    ) -> Result<(Self, Bounded), Unknown> {
        let mut fused = Fused { stages, goal, choosing: Vec::new(), cut: None };
        let mut forms: Vec<Form> = Vec::new();
        for (at, stage) in narrowed(stages, budget)?.iter().enumerate() {
            let is_last = at + 1 == stages.len();
            let mut stage = Cow::Borrowed(stage);
            if is_last && goal == Goal::Shapes {
                stage = Cow::Owned(stage.erased());
            }
            let mut cut = false;
            if !stage.kind().is_macro() && stage.has_epsilon_rules() {
                let inlined;
                (inlined, cut) = stage.without_epsilon(budget)?;
                stage = Cow::Owned(inlined);
            }
            if stage.kind() == Kind::Mtt || one_stage::functionality(&stage, budget)?.holds() {
                forms.push(Form::new(&stage, budget)?);
                continue;
            }
            fused.cut = fused.cut.or(cut.then_some(at));
            let before = match chain(std::mem::take(&mut forms), budget)? {
                None => None,
                Some(before) => Some(as_relabeling(before, budget)?.ok_or_else(|| too_free(at))?),
            };
            if let Some(before) = &before {
                stage.to_mut().restrict(&linear_range(before, budget)?, budget)?;
            }
            let one_choice_will_do = is_last && goal != Goal::Translation;
            let choices =
                tied_choices(&stage, one_choice_will_do, budget)?.ok_or_else(|| too_free(at))?;
            let before = before.map(|stage| Form::new(&stage, budget)).transpose()?;
            let choices =
                Choices::new(at, before.as_ref(), choices, fused.choosing.last(), budget)?;
            forms.push(choices.annotated(budget)?);
            fused.choosing.push(choices);
        }
        let form = chain(forms, budget)?.expect("a pipeline has a stage");
        Ok((fused, form))
    }

    /// Whether some stage makes choices.
    pub fn has_choices(&self) -> bool {
        !self.choosing.is_empty()
    }

    /// Fails if outputs of the pipeline may be missing from the form, so that a yes proves nothing.
    pub fn require_complete(&self) -> Result<(), Unknown> {
        let Some(at) = self.cut else { return Ok(()) };
        let reason = format!("stage {} has a cycle of epsilon rules that writes output", at + 1);
        Err(Unknown::Undecided(reason))
    }

    /// A form over the fused input alphabet, as one over the pipeline's. The choices are then in
    /// its steps.
    pub fn plain(&self, form: Form, budget: &Budget) -> Result<Form, Limit> {
        match self.choosing.last() {
            Some(choices) => choices.plain(&form, budget),
            None => Ok(form),
        }
    }

    /// Likewise for the result of a fusion, which may be a family of growing inputs instead.
    pub fn plain_bounded(&self, form: Bounded, budget: &Budget) -> Result<Bounded, Limit> {
        Ok(match form {
            Ok(form) => Ok(self.plain(form, budget)?),
            Err(family) => Err(Box::new(family.map_form(|form| self.plain(form, budget))?)),
        })
    }

    /// A stage over the fused input alphabet that reads each subtree once, as one over the pipeline's.
    pub fn plain_stage(&self, stage: Stage) -> Stage {
        match self.choosing.last() {
            Some(choices) => choices.plain_stage(stage),
            None => stage,
        }
    }

    /// What the pipeline's own rules must do on an input of the fused form.
    pub(crate) fn replay(&self, mut input: Tree) -> Replay<'a> {
        let mut given = vec![Given::Any; self.stages.len()];
        for choices in self.choosing.iter().rev() {
            let output;
            (input, output) = choices.evaluate(&input);
            let erased = self.goal == Goal::Shapes && choices.stage + 1 == self.stages.len();
            given[choices.stage] =
                if erased { Given::Shape(output) } else { Given::Output(output) };
        }
        Replay::new(self.stages, input, given)
    }
}

fn chain(forms: Vec<Form>, budget: &Budget) -> Result<Option<Bounded>, Limit> {
    let mut forms = forms.into_iter();
    forms.next().map(|first| first.then(forms.as_slice(), budget)).transpose()
}

/// The relabeling that a deterministic form is, if it has no parameters and keeps shapes.
fn as_relabeling(form: Bounded, budget: &Budget) -> Result<Option<Stage>, Limit> {
    let Some(form) = form.ok().filter(|form| !form.has_parameters()) else { return Ok(None) };
    if agreement::shape_counterexample(form.typed(), budget)?.is_some() {
        return Ok(None);
    }
    let stage = form.to_stage(Kind::Top, States::Merged, budget)?;
    relabel(&stage, budget).map(Some)
}

/// A form of a stage in which each run of the automaton is one way to choose.
fn tied_choices(
    stage: &Stage,
    one_choice_will_do: bool,
    budget: &Budget,
) -> Result<Option<Form>, Unknown> {
    let tied = one_choice_will_do || stage.kind() == Kind::BottomUp || stage.is_linear();
    if tied || one_stage::functionality(stage, budget)?.holds() {
        return Ok(Some(Form::new(stage, budget)?));
    }
    if one_stage::shape_preservation(stage, budget)?.holds() {
        return Ok(Some(Form::new(&relabel(stage, budget)?, budget)?));
    }
    Ok(None)
}

fn too_free(at: usize) -> Unknown {
    Unknown::Undecided(format!(
        "stage {} is nondeterministic, which is decided only if it is bottom-up, linear or shape \
         preserving, and the stages before it amount to a relabeling",
        at + 1
    ))
}
