//! A transducer under test, with what `run` says of it on some inputs.

use std::collections::BTreeSet;

use fastrand::Rng;
use treeshape_decide::Decide;
use treeshape_formats::{Budget, Object, Pipeline, Tree, read};

use super::random::{self, Text};
use super::tiburon::Rules;

/// Inputs with more outputs than this are passed over.
const MOST_OUTPUTS: usize = 30;

pub(super) struct Subject {
    pub(super) texts: Vec<Text>,
    pub(super) pipeline: Pipeline,
    /// Inputs, with all their outputs.
    pub(super) runs: Vec<(Tree, Vec<Tree>)>,
}

pub(super) fn budget() -> Budget {
    Budget::default()
}

/// The seeds of a law. `TREESHAPE_SEEDS` asks for another number of them.
pub(super) fn seeds(usual: u64) -> impl Iterator<Item = Rng> {
    let count = std::env::var("TREESHAPE_SEEDS").map_or(usual, |count| count.parse().unwrap());
    (0..count).map(Rng::with_seed)
}

/// What makes a random stage.
pub(super) type Maker = fn(&mut Rng) -> Text;

/// Those seeds, for stages of the other kinds, and then a twentieth as many for mtts with choices.
pub(super) fn cases(usual: u64) -> impl Iterator<Item = (Rng, Maker)> {
    let count = seeds(usual).count().max(usual as usize) as u64 / 20;
    let with_choices =
        (0..count).map(|seed| (Rng::with_seed(seed), random::mtt_with_choices as Maker));
    seeds(usual).map(|rng| (rng, any_stage as Maker)).chain(with_choices)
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
    pub(super) fn new(texts: Vec<Text>, rng: &mut Rng) -> Self {
        let pipeline = pipeline(texts.iter().map(Text::plain));
        let inputs = (0..120).map(|at| random::tree(rng, at % 4, 5));
        let runs = inputs.filter_map(|input| Some((input.clone(), outputs(&pipeline, &input)?)));
        Self { texts, runs: runs.collect(), pipeline }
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
