//! A pipeline as one form, and the way back from its inputs to those of the pipeline.

use std::borrow::Cow;

use treeshape_mtt::choices::Round;
use treeshape_mtt::form::Form;
use treeshape_mtt::growth::Bounded;
use treeshape_rules::stage::Stage;
use treeshape_tree::{Budget, Limit, Tree};

use super::choices::Choices;
use crate::replay::{Given, Replay};
use crate::unknown::Unknown;

/// What a fused form must keep of the pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// The shapes of the outputs. If some output has the wrong shape, or is the largest, one does.
    Shapes,
    /// The outputs. If an input has two, it keeps two.
    Agreement,
    /// The one output of each input, where the pipeline is known to be functional.
    Function,
    /// All outputs.
    Translation,
}

/// A pipeline as one form.
pub struct Fused<'a> {
    pub(super) stages: Cow<'a, [Stage]>,
    pub(super) goal: Goal,
    pub(super) choosing: Vec<Choices>,
    /// A stage whose cycle of epsilon rules was cut, so that outputs may be missing.
    pub(super) cut: Option<usize>,
}

impl Fused<'_> {
    /// The round that holds the choices of a stage, if one needs rounds.
    pub fn round(&self) -> Option<&Round> {
        self.choosing.iter().find_map(Choices::round)
    }

    /// Whether the form has every input that has an output. A later stage may refuse all that a round
    /// with overflow writes.
    pub(crate) fn keeps_domain(&self) -> bool {
        let is_last = |choices: &Choices| choices.stage + 1 == self.stages.len();
        self.choosing.iter().all(|it| is_last(it) || it.round().is_none_or(Round::is_complete))
    }

    /// Whether no stage makes choices, or a round has shown that none is left.
    pub(crate) fn has_one_run(&self) -> bool {
        match &self.choosing[..] {
            [] => true,
            [only] => only.round().is_some_and(Round::has_no_choice),
            _ => false,
        }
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
    pub(crate) fn replay(&self, mut input: Tree, budget: &Budget) -> Result<Replay<'_>, Limit> {
        let mut given = vec![Given::Any; self.stages.len()];
        for choices in self.choosing.iter().rev() {
            let erased = self.goal == Goal::Shapes && choices.stage + 1 == self.stages.len();
            (input, given[choices.stage]) = choices.evaluate(&input, erased, budget)?;
        }
        Ok(Replay::new(&self.stages, input, given))
    }
}
