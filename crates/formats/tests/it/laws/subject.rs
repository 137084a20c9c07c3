//! A transducer under test, with what `run` says of it on some inputs.

use std::collections::BTreeSet;

use fastrand::Rng;
use treeshape_decide::{Decide, Unknown};
use treeshape_formats::{Automaton, Budget, Object, Pipeline, Transducer, Tree, read};
use treeshape_normalize::NormalizeError;
use treeshape_rules::stage::Stage;

use super::random::{self, Text};
use super::support::variants::{accept_below_header, below_header, with_header};
use super::tiburon::Rules;
use super::{mixed, support};

/// Inputs with more outputs than this are passed over.
const MOST_OUTPUTS: usize = 30;
/// So many inputs are tried, and a quarter of them at least must have few outputs.
const INPUTS: usize = 120;
/// The most steps in the typed form of a [`mixed`] stage, and the most for their product. Beyond
/// that, one case in twenty takes the exact procedures longer than all others together.
const MOST_STEPS: usize = 300;
const MOST_FUSED: usize = 4000;

pub(super) struct Subject {
    pub(super) texts: Vec<Text>,
    pub(super) setting: Setting,
    pub(super) pipeline: Pipeline,
    /// Inputs, with all their outputs.
    pub(super) runs: Vec<(Tree, Vec<Tree>)>,
}

/// What makes a pipeline of some texts, besides joining them.
#[derive(Default)]
pub(super) struct Setting {
    pub(super) has_header: bool,
    /// As given by `--domain`.
    pub(super) domain: Option<Automaton>,
}

impl Setting {
    fn random(rng: &mut Rng) -> Self {
        let mut setting = Self { has_header: rng.u8(..3) == 0, domain: None };
        setting.domain = (rng.u8(..5) == 0).then(|| setting.automaton(rng));
        setting
    }

    /// A random automaton for inputs or outputs.
    pub(super) fn automaton(&self, rng: &mut Rng) -> Automaton {
        let mut automaton = random::automaton(rng);
        if self.has_header {
            accept_below_header(&mut automaton);
        }
        automaton
    }

    /// The stages before they are joined and restricted. `None` if they cannot have the header.
    pub(super) fn stages(&self, texts: &[Text]) -> Option<Vec<Stage>> {
        let stages = texts.iter().map(|text| pipeline([text.plain()]).stages()[0].clone());
        let stages: Vec<Stage> = stages.collect();
        if self.has_header { below_header(&stages) } else { Some(stages) }
    }

    pub(super) fn pipeline(&self, texts: &[Text]) -> Option<Pipeline> {
        let mut stages = self.stages(texts)?;
        if let Some(domain) = &self.domain {
            stages[0].restrict(domain, &budget()).unwrap();
        }
        Some(Pipeline::from_stages(stages, &budget()).unwrap())
    }
}

pub(super) fn budget() -> Budget {
    Budget::default()
}

/// The seeds of a law. The last one that a failed test has printed is the one to blame.
pub(super) fn seeds(usual: u64) -> impl Iterator<Item = Rng> {
    support::seeds(usual).inspect(|seed| eprintln!("seed {seed}")).map(Rng::with_seed)
}

/// What makes a random stage.
pub(super) type Maker = fn(&mut Rng) -> Text;

/// Those seeds, for stages of the other kinds, and then a twentieth as many for mtts with choices.
pub(super) fn cases(usual: u64) -> impl Iterator<Item = (Rng, Maker)> {
    let with_choices = seeds(usual).step_by(20).map(|rng| (rng, random::mtt_with_choices as Maker));
    seeds(usual).map(|rng| (rng, any_stage as Maker)).chain(with_choices)
}

/// A subject for each of those cases, then a pipeline of [`mixed`] stages for each seed, and some
/// whose second stage shuts a symbol out.
pub(super) fn subjects(usual: u64) -> impl Iterator<Item = (Subject, Rng)> {
    let plain = cases(usual).map(|(mut rng, make)| (Subject::random(&mut rng, make), rng));
    let mixed = seeds(usual).map(|mut rng| (Subject::mixed(&mut rng), rng));
    let shutting = seeds(usual).step_by(5).map(|mut rng| (Subject::shutting_out(&mut rng), rng));
    plain.chain(mixed).chain(shutting)
}

/// The answer, unless the question is outside the decidable classes. No limit may be reached.
pub(super) fn decided<T>(answer: Result<T, Unknown>) -> Option<T> {
    Unknown::unless_undecided(answer).unwrap()
}

/// The form, unless there is none or that is undecided. No limit may be reached.
pub(super) fn made<T>(form: Result<T, NormalizeError>) -> Option<T> {
    match form {
        Ok(form) => Some(form),
        Err(NormalizeError::Unknown(unknown)) => decided(Err(unknown)),
        Err(_) => None,
    }
}

pub(super) fn load(bytes: &[u8]) -> Object {
    let fail = |error| panic!("{error}\n{}", String::from_utf8_lossy(bytes));
    read(bytes, None, &budget()).unwrap_or_else(fail).object
}

pub(super) fn pipeline(texts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Pipeline {
    let stages = texts.into_iter().map(|text| match load(text.as_ref()) {
        Object::Transducer(pipeline) => pipeline,
        other => panic!("{other:?}"),
    });
    stages.reduce(|before, next| before.then(&next, &budget()).unwrap()).unwrap()
}

/// All outputs, unless there are too many.
pub(super) fn outputs(pipeline: &Pipeline, input: &Tree) -> Option<Vec<Tree>> {
    let all = pipeline.run(input, &budget()).take(MOST_OUTPUTS + 1);
    Some(all.map(Result::unwrap).collect::<Vec<_>>()).filter(|all| all.len() <= MOST_OUTPUTS)
}

pub(super) fn texts(trees: &[Tree]) -> BTreeSet<String> {
    trees.iter().map(Tree::to_string).collect()
}

/// One stage of any kind but an mtt with choices, in any text format.
pub(super) fn any_stage(rng: &mut Rng) -> Text {
    let linear = rng.u8(..3) == 0;
    match rng.u8(..6) {
        0..3 => Rules::random(rng, linear).text(),
        3 => random::top(rng, linear),
        4 => random::bottom_up(rng),
        _ => random::mtt(rng),
    }
}

impl Subject {
    /// The stages with their rules shuffled, and perhaps below a header or on a domain.
    pub(super) fn new(mut texts: Vec<Text>, rng: &mut Rng) -> Self {
        texts.iter_mut().for_each(|text| rng.shuffle(&mut text.lines));
        let setting = Some(Setting::random(rng)).filter(|it| it.stages(&texts).is_some());
        Self::in_setting(texts, setting.unwrap_or_default(), rng)
    }

    pub(super) fn in_setting(texts: Vec<Text>, setting: Setting, rng: &mut Rng) -> Self {
        let pipeline = setting.pipeline(&texts).unwrap();
        let trees: BTreeSet<String> =
            (0..INPUTS).map(|at| random::tree(rng, at % 4, 5).to_string()).collect();
        let mut runs = Vec::new();
        for tree in trees.iter().map(|term| term.parse().unwrap()) {
            let input = if setting.has_header { with_header(tree) } else { tree };
            runs.extend(outputs(&pipeline, &input).map(|all| (input, all)));
        }
        assert!(4 * runs.len() >= trees.len(), "few inputs have few outputs\n{pipeline}");
        Self { texts, setting, pipeline, runs }
    }

    /// Random [`mixed`] stages that the exact procedures get through quickly.
    pub(super) fn mixed(rng: &mut Rng) -> Self {
        let is_small = |texts: &Vec<Text>| {
            let stages = Setting::default().stages(texts).unwrap();
            let sizes = Vec::from_iter(support::form_sizes(&&stages[..]));
            sizes.iter().all(|&size| size <= MOST_STEPS)
                && sizes.iter().product::<usize>() <= MOST_FUSED
        };
        let texts = std::iter::repeat_with(|| mixed::stages(rng)).find(is_small);
        Self::new(texts.unwrap(), rng)
    }

    /// Stages that write a symbol outside an exact alphabet, once a question has widened the first.
    pub(super) fn shutting_out(rng: &mut Rng) -> Self {
        Self::in_setting(random::leafless_before_exact(rng), Setting::default(), rng)
    }

    /// Whether some input that was tried has an output.
    pub(super) fn has_outputs(&self) -> bool {
        self.runs.iter().any(|(_, outputs)| !outputs.is_empty())
    }

    /// A stage, or now and then two. An mtt with choices stays alone, or it gets the long search.
    pub(super) fn random(rng: &mut Rng, first: Maker) -> Self {
        let mut texts = vec![first(rng)];
        if !texts[0].head.contains("-mtt") && rng.u8(..4) == 0 {
            texts.push(if rng.bool() {
                Rules::random(rng, true).text()
            } else {
                random::top(rng, true)
            });
        }
        Self::new(texts, rng)
    }

    /// The pipeline as questions should see it: over all symbols, if it says that this matters.
    pub(super) fn complete(&self, lists_inputs: bool) -> Pipeline {
        use treeshape_decide::AlphabetGap::DroppedSubtree;
        let matters = |gap| match gap {
            DroppedSubtree => {
                lists_inputs && self.pipeline.admits_other_symbols(&budget()).unwrap()
            }
            _ => true,
        };
        match self.pipeline.alphabet_gap().is_some_and(matters) {
            true => self.pipeline.clone().over_all_symbols(),
            false => self.pipeline.clone(),
        }
    }

    /// Asserts that another transducer has the same outputs on the inputs.
    pub(super) fn assert_realized_by(&self, other: &Pipeline) {
        for (input, expected) in &self.runs {
            let found = outputs(other, input).map(|found| texts(&found));
            assert_eq!(
                found,
                Some(texts(expected)),
                "on {input}\n{}\nagainst\n{other}",
                self.pipeline
            );
        }
    }
}
