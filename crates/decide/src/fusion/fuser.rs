//! Fusing stages from the first to the last.
//!
//! Functional stages are fused by composition. A stage that makes choices can join if all that
//! comes before it is a relabeling, or nothing, and if its choices can be tied to input nodes: it
//! is bottom-up, or linear, or shape preserving and so a relabeling itself. The stages up to there
//! become one form, [`Choices`], whose steps then serve as input symbols, so that the choices are
//! part of the input and everything after is deterministic again.
//!
//! An mtt with choices joins in the same places, one round at a time. So does a top-down last stage
//! that cannot join otherwise, after it has become an `oi-mtt` with all that comes before it.

use std::borrow::Cow;

use treeshape_mtt::choices::{Aim, Round, over_rounds};
use treeshape_mtt::form::{Form, States};
use treeshape_mtt::growth::Bounded;
use treeshape_rules::Kind;
use treeshape_rules::stage::Stage;
use treeshape_top::languages::linear_range;
use treeshape_top::relabel::relabel;
use treeshape_tree::raw::Map;
use treeshape_tree::{Budget, Limit, Verdict};

use super::choices::Choices;
use super::fused::{Fused, Goal};
use super::schedule::{Schedule, as_function};
use crate::instantiated::Instantiated;
use crate::procedure::{narrowed, simplified};
use crate::unknown::Unknown;
use crate::{agreement, one_stage};

/// Which rounds are of use.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    Each,
    /// Only one that keeps what the goal asks for.
    Complete,
    /// Likewise, but only if it and all before it are small.
    Small,
    None,
}

impl<'a> Fused<'a> {
    /// Fuses the stages. The form is deterministic, and reads the steps of the last stage with choices.
    pub fn new(
        stages: &'a [Stage],
        goal: Goal,
        budget: &Budget,
    ) -> Result<(Self, Bounded), Unknown> {
        deciding(budget, || Fuser::new(stages, goal, Wanted::Complete, budget)?.fuse())
    }

    /// Likewise for all outputs, but only if no round is large.
    pub fn in_small_rounds(
        stages: &'a [Stage],
        budget: &Budget,
    ) -> Result<(Self, Bounded), Unknown> {
        deciding(budget, || Fuser::new(stages, Goal::Translation, Wanted::Small, budget)?.fuse())
    }

    /// Likewise, but only if no stage needs rounds.
    pub fn without_rounds(
        stages: &'a [Stage],
        budget: &Budget,
    ) -> Result<(Self, Bounded), Unknown> {
        Fuser::new(stages, Goal::Translation, Wanted::None, budget)?.fuse()
    }

    /// Looks for a witness in the form of each round, or in the only form. Without one in a form that
    /// keeps what the goal asks for, the answer is yes.
    pub fn in_rounds<W>(
        stages: &'a Instantiated<'_>,
        goal: Goal,
        budget: &Budget,
        mut witness: impl FnMut(&Self, Bounded) -> Result<Option<W>, Unknown>,
    ) -> Result<Verdict<W>, Unknown> {
        let mut fuser = Fuser::new(stages, goal, Wanted::Each, budget)?;
        deciding(budget, || {
            loop {
                let (fused, form) = fuser.fuse()?;
                if let Some(witness) = witness(&fused, form)? {
                    return Ok(Verdict::Fails(witness));
                } else if fused.round().is_none_or(Round::is_complete) {
                    return fused.require_complete().map(|()| Verdict::Holds);
                }
            }
        })
    }
}

/// [`over_rounds`] for work that may also leave its question undecided.
fn deciding<T>(budget: &Budget, work: impl FnOnce() -> Result<T, Unknown>) -> Result<T, Unknown> {
    over_rounds(budget, || match work() {
        Err(Unknown::Limit(limit)) => Err(limit),
        other => Ok(other),
    })?
}

/// The `oi-mtt` for functional stages that fuse into one mtt, and a last one that reads top-down.
pub fn composed_with_choices(stages: &[Stage], budget: &Budget) -> Result<Option<Stage>, Limit> {
    let stages = simplified(stages, budget)?;
    let Some((last, before @ [_, ..])) = stages.split_last() else { return Ok(None) };
    if last.kind().is_macro() {
        return Ok(None);
    }
    let (last, false) = last.without_epsilon(budget)? else { return Ok(None) };
    match Unknown::unless_undecided(Fused::without_rounds(before, budget))? {
        Some((fused, Ok(form))) if !fused.has_choices() => then_top_down(form, &last, budget),
        _ => Ok(None),
    }
}

fn then_top_down(form: Form, stage: &Stage, budget: &Budget) -> Result<Option<Stage>, Limit> {
    let stage = match stage.kind() {
        Kind::BottomUp if !stage.is_linear() => return Ok(None),
        Kind::BottomUp => Cow::Owned(stage.top_down(budget)?),
        _ => Cow::Borrowed(stage),
    };
    form.then_choosing(&stage, budget).map(Some)
}

/// What is kept from one round to the next.
struct Fuser<'a, 'b> {
    stages: Cow<'a, [Stage]>,
    goal: Goal,
    wanted: Wanted,
    budget: &'b Budget,
    schedule: Option<Schedule>,
    /// The form of each mtt with choices that has been asked about, if it is functional.
    functions: Map<usize, Option<Form>>,
}

impl<'a, 'b> Fuser<'a, 'b> {
    fn new(
        stages: &'a [Stage],
        goal: Goal,
        wanted: Wanted,
        budget: &'b Budget,
    ) -> Result<Self, Limit> {
        let stages = simplified(stages, budget)?;
        Ok(Self { stages, goal, wanted, budget, schedule: None, functions: Map::default() })
    }

    /// Fuses all stages, with the next round if one of them needs rounds.
    fn fuse(&mut self) -> Result<(Fused<'a>, Bounded), Unknown> {
        let (stages, budget) = (self.stages.clone(), self.budget);
        let (mut choosing, mut first_cut) = (Vec::<Choices>::new(), None);
        let mut forms: Vec<Form> = Vec::new();
        for (at, own) in narrowed(&stages, budget)?.iter().enumerate() {
            let (stage, cut) = self.prepared(at, own)?;
            if let Some(form) = self.as_function(at, &stage)? {
                forms.push(form);
                continue;
            }
            first_cut = first_cut.or(cut.then_some(at));
            let before = chain(std::mem::take(&mut forms), budget)?;
            let choices = match stage.kind().is_macro() {
                true => self.choices_of_mtt(at, before, own, choosing.last())?,
                false => self.choices(at, before, stage, choosing.last())?,
            };
            forms.extend(choices.annotated(budget)?);
            choosing.push(choices);
        }
        let form = chain(forms, budget)?.expect("a pipeline has a stage");
        Ok((Fused { stages, goal: self.goal, choosing, cut: first_cut }, form))
    }

    fn is_last(&self, at: usize) -> bool {
        at + 1 == self.stages.len()
    }

    /// A stage without the labels that do not matter and without epsilon rules, unless those are
    /// axioms, and whether a cycle of them was cut.
    fn prepared<'s>(&self, at: usize, stage: &'s Stage) -> Result<(Cow<'s, Stage>, bool), Limit> {
        let erases = self.is_last(at) && self.goal == Goal::Shapes;
        let stage = if erases { Cow::Owned(stage.erased()) } else { Cow::Borrowed(stage) };
        if stage.kind().is_macro() || !stage.has_epsilon_rules() {
            return Ok((stage, false));
        }
        stage.without_epsilon(self.budget).map(|(stage, cut)| (Cow::Owned(stage), cut))
    }

    /// The form of a stage, if it is known to be functional.
    fn as_function(&mut self, at: usize, stage: &Stage) -> Result<Option<Form>, Limit> {
        let budget = self.budget;
        if !stage.kind().is_macro_with_choices() {
            let is_function = stage.kind() == Kind::Mtt || one_stage::is_functional(stage, budget)?;
            return is_function.then(|| Form::new(stage, budget)).transpose();
        }
        // Of the only stage, rounds answer these questions sooner than that of functionality.
        if self.stages.len() == 1 && self.goal != Goal::Translation {
            return Ok(None);
        }
        if !self.functions.contains_key(&at) {
            self.functions.insert(at, as_function(stage, budget)?);
        }
        Ok(self.functions[&at].clone())
    }

    /// The choices of a top-down or bottom-up stage after a form, which reads the `earlier` ones.
    fn choices(
        &mut self,
        at: usize,
        before: Option<Bounded>,
        stage: Cow<'_, Stage>,
        earlier: Option<&Choices>,
    ) -> Result<Choices, Unknown> {
        let (budget, before) = (self.budget, before.transpose().map_err(|_| too_free(at))?);
        if let Some(choices) = self.tied(at, before.as_ref(), stage.clone(), earlier)? {
            return Ok(choices);
        }
        let before = before.filter(|_| self.is_last(at)).ok_or_else(|| too_free(at))?;
        let round = self.next_round(at, || then_top_down(before, &stage, budget))?;
        Ok(Choices::of_round(at, None, round, earlier, budget)?)
    }

    /// Likewise for an mtt with choices.
    fn choices_of_mtt(
        &mut self,
        at: usize,
        before: Option<Bounded>,
        stage: &Stage,
        earlier: Option<&Choices>,
    ) -> Result<Choices, Unknown> {
        let budget = self.budget;
        let mut stage = Cow::Borrowed(stage);
        let relabeling = match before {
            None => None,
            Some(Ok(before)) if self.wanted != Wanted::None => Some(
                restrict_to_relabeling(&mut stage, &before, budget)?.ok_or_else(|| too_late(at))?,
            ),
            Some(_) => return Err(too_late(at)),
        };
        let round = self.next_round(at, || Ok(Some(stage.into_owned())))?;
        Ok(Choices::of_round(at, relabeling.as_ref(), round, earlier, budget)?)
    }

    /// Those choices, if they can be tied to input nodes.
    fn tied(
        &self,
        at: usize,
        before: Option<&Form>,
        mut stage: Cow<'_, Stage>,
        earlier: Option<&Choices>,
    ) -> Result<Option<Choices>, Limit> {
        let (budget, mut relabeling) = (self.budget, None);
        if let Some(before) = before {
            relabeling = restrict_to_relabeling(&mut stage, before, budget)?;
            if relabeling.is_none() {
                return Ok(None);
            }
        }
        let one_choice_will_do = self.is_last(at) && self.goal != Goal::Translation;
        let Some(form) = tied_choices(&stage, one_choice_will_do, budget)? else { return Ok(None) };
        Choices::new(at, relabeling.as_ref(), form, earlier, budget).map(Some)
    }

    /// The next round that is wanted, for the mtt with choices that `stage` gives.
    fn next_round(
        &mut self,
        at: usize,
        stage: impl FnOnce() -> Result<Option<Stage>, Limit>,
    ) -> Result<Round, Unknown> {
        let aim = match self.goal {
            Goal::Shapes if self.is_last(at) => Aim::Shapes,
            Goal::Agreement | Goal::Function if self.is_last(at) => Aim::Paths,
            _ => Aim::Outputs,
        };
        let is_last = self.is_last(at);
        let schedule = match &mut self.schedule {
            _ if self.wanted == Wanted::None => return Err(too_free(at)),
            Some(schedule) if schedule.at == at => schedule,
            Some(_) => return Err(too_late(at)),
            none => none.insert(Schedule::new(
                at,
                stage()?.ok_or_else(|| too_free(at))?,
                aim,
                self.budget,
            )?),
        };
        loop {
            let round = match self.wanted {
                Wanted::Small => schedule.next_small_round(self.budget)?,
                _ => schedule.next_round(self.budget)?,
            };
            let will_do = match self.wanted {
                _ if round.is_complete() => true,
                // To fuse costs more than to go on, where a round without overflow is sure to come.
                Wanted::Each => {
                    is_last || round.shares_copies() || !schedule.overflow_ends(self.budget)?
                }
                _ => is_last && self.goal == Goal::Function,
            };
            if will_do {
                return Ok(round);
            }
        }
    }
}

fn chain(forms: Vec<Form>, budget: &Budget) -> Result<Option<Bounded>, Limit> {
    let mut forms = forms.into_iter();
    forms.next().map(|first| first.then(forms.as_slice(), budget)).transpose()
}

/// The relabeling that a deterministic form is, if it has no parameters and keeps shapes. The `next`
/// stage is then restricted to its outputs.
fn restrict_to_relabeling(
    next: &mut Cow<'_, Stage>,
    form: &Form,
    budget: &Budget,
) -> Result<Option<Form>, Limit> {
    if form.has_parameters() || agreement::shape_counterexample(form.typed(), budget)?.is_some() {
        return Ok(None);
    }
    let relabeling = relabel(&form.to_stage(Kind::Top, States::Merged, budget)?, budget)?;
    next.to_mut().restrict(&linear_range(&relabeling, budget)?, budget)?;
    Form::new(&relabeling, budget).map(Some)
}

/// A form of a stage in which each run of the automaton is one way to choose.
fn tied_choices(
    stage: &Stage,
    one_choice_will_do: bool,
    budget: &Budget,
) -> Result<Option<Form>, Limit> {
    let tied = one_choice_will_do || stage.kind() == Kind::BottomUp || stage.is_linear();
    if tied || one_stage::is_functional(stage, budget)? {
        return Ok(Some(Form::new(stage, budget)?));
    }
    if one_stage::keeps_shapes(stage, budget)? {
        return Ok(Some(Form::new(&relabel(stage, budget)?, budget)?));
    }
    Ok(None)
}

fn too_free(at: usize) -> Unknown {
    Unknown::Undecided(format!(
        "stage {} is nondeterministic, which is decided only if it is bottom-up, linear or shape \
         preserving, and the stages before it amount to a relabeling, or if it is the last \
         and reads top-down",
        at + 1
    ))
}

fn too_late(at: usize) -> Unknown {
    Unknown::Undecided(format!(
        "the choices of stage {} need rounds, and those are for one stage only: an mtt after stages \
         that amount to a relabeling, or a top-down last stage",
        at + 1
    ))
}
