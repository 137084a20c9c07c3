//! No run refutes a yes, every no is a run, and no shortcut changes a verdict.

use treeshape_decide::{Decide, Side, Top, Transducer, Verdict};
use treeshape_formats::{Pipeline, Tree};
use treeshape_normalize::{equivalence, explain};

use super::random::{self, Text};
use super::subject::{Setting, Subject, budget, decided, outputs, seeds, subjects};
use super::support::ways::{agreed, all_ways};

/// The verdicts that a question got without shortcuts, on subjects that have outputs.
#[derive(Debug, Default)]
struct Tally {
    yes: usize,
    no: usize,
    undecided: usize,
    /// Those that were decided below a header.
    deep: usize,
}

impl Tally {
    fn add(&mut self, subject: &Subject, verdict: Option<bool>) {
        match verdict {
            _ if !subject.has_outputs() => return,
            Some(true) => self.yes += 1,
            Some(false) => self.no += 1,
            None => self.undecided += 1,
        }
        self.deep += usize::from(verdict.is_some() && subject.setting.has_header);
    }

    #[track_caller]
    fn assert_floor(&self, floor: usize) {
        assert!(self.yes.min(self.no).min(self.deep) >= floor, "{self:?}");
        assert!(3 * self.undecided <= self.yes + self.no, "{self:?}");
    }
}

/// Whether a pipeline writes an output on an input, unless it has too many to tell.
fn writes(pipeline: &Pipeline, input: &Tree, output: &Tree) -> Option<bool> {
    outputs(pipeline, input).map(|all| all.contains(output))
}

impl Subject {
    fn pairs(&self) -> impl Iterator<Item = (&Tree, &Tree)> {
        self.runs.iter().flat_map(|(input, all)| all.iter().map(move |output| (input, output)))
    }

    fn may_write(&self, input: &Tree, output: &Tree) -> bool {
        writes(&self.pipeline, input, output) != Some(false)
    }
}

#[test]
fn shape_preservation_and_size_increase() {
    let mut shapes = Tally::default();
    let mut sizes = Tally::default();
    for (subject, _) in subjects(150) {
        let asked = subject.complete(false);
        let keeps_shapes = agreed(all_ways(), &asked, |budget| {
            let verdict = decided(asked.shape_preservation(budget))?;
            let is_right = match &verdict {
                Verdict::Holds => subject.pairs().all(|(from, to)| from.shape() == to.shape()),
                Verdict::Fails(found) => {
                    found.input.shape() != found.output.shape()
                        && subject.may_write(&found.input, &found.output)
                }
            };
            assert!(is_right, "{verdict:?}\n{asked}");
            Some(verdict.holds())
        });
        let is_linear = agreed(all_ways(), &asked, |budget| {
            let growth = decided(asked.linear_size_increase(budget))?.witness();
            let samples = growth.iter().flat_map(|growth| &growth.samples);
            for sample in samples.filter(|sample| sample.output_size < 200) {
                let all = outputs(&subject.pipeline, &sample.input);
                let has_size =
                    |all: Vec<Tree>| all.iter().any(|it| it.size() == sample.output_size);
                assert_ne!(all.map(has_size), Some(false), "{sample:?}\n{asked}");
            }
            Some(growth.is_none())
        });
        assert!(keeps_shapes != Some(true) || is_linear != Some(false), "{asked}");
        shapes.add(&subject, keeps_shapes);
        sizes.add(&subject, is_linear);
    }
    shapes.assert_floor(20);
    sizes.assert_floor(10);
}

#[test]
fn functionality() {
    let mut tally = Tally::default();
    for (subject, _) in subjects(150) {
        let asked = subject.complete(false);
        let verdict = agreed(all_ways(), &asked, |budget| {
            let verdict = decided(asked.functionality(budget))?;
            let is_right = match &verdict {
                Verdict::Holds => subject.runs.iter().all(|(_, all)| all.len() <= 1),
                Verdict::Fails(found) => {
                    found.outputs[0] != found.outputs[1]
                        && found.outputs.iter().all(|it| subject.may_write(&found.input, it))
                }
            };
            assert!(is_right, "{verdict:?}\n{asked}");
            Some(verdict.holds())
        });
        tally.add(&subject, verdict);
    }
    tally.assert_floor(20);
}

/// A stage whose choices are missed passes for a function, and then only one of its runs is fused.
#[test]
fn an_identity_before_a_stage_changes_no_verdict() {
    let mut compared = 0;
    for mut rng in seeds(150) {
        let mut texts = Subject::mixed(&mut rng).texts;
        texts.truncate(1);
        let subject = Subject::in_setting(texts, Setting::default(), &mut rng);
        let all = random::all_trees();
        let alone = subject.pipeline.clone().restricted_to(&all, &budget()).unwrap();
        let identity = Pipeline::new(&Top::identity(all.alphabet()));
        let after = identity.then(&subject.pipeline, &budget()).unwrap();
        let verdicts = |asked: &Pipeline| {
            let holds = |budget: &_| Some(decided(asked.functionality(budget))?.holds());
            let keeps = |budget: &_| Some(decided(asked.shape_preservation(budget))?.holds());
            [agreed(all_ways(), asked, holds), agreed(all_ways(), asked, keeps)]
        };
        for pair in verdicts(&alone).into_iter().zip(verdicts(&after)) {
            let (Some(alone), Some(with_identity)) = pair else { continue };
            assert_eq!(alone, with_identity, "{after}");
            compared += 1;
        }
    }
    assert!(compared > 250, "{compared}");
}

#[test]
fn type_checking_and_emptiness() {
    let mut tally = Tally::default();
    for (subject, mut rng) in subjects(100) {
        let asked = subject.complete(false);
        let range = subject.setting.automaton(&mut rng);
        let accepts = |tree: &Tree| range.accepts(tree, &budget()).unwrap();
        let verdict = agreed(all_ways(), &asked, |budget| {
            let verdict = asked.typecheck(&range, budget).unwrap();
            let is_right = match &verdict {
                Verdict::Holds => subject.pairs().all(|(_, output)| accepts(output)),
                Verdict::Fails(found) => {
                    subject.may_write(&found.input, &found.output) && !accepts(&found.output)
                }
            };
            assert!(is_right, "{verdict:?}\n{asked}\n{range}");
            Some(verdict.holds())
        });
        tally.add(&subject, verdict);
        let is_empty = |budget: &_| Some(asked.emptying_stage(budget).unwrap().is_some());
        let is_empty = agreed(all_ways(), &asked, is_empty) == Some(true);
        assert!(!is_empty || !subject.has_outputs(), "{asked}");
    }
    tally.assert_floor(10);
}

#[test]
fn an_explanation_has_the_verdict() {
    let mut tally = Tally::default();
    for (subject, _) in subjects(40) {
        let asked = subject.complete(false);
        let verdict = agreed(all_ways(), &asked, |budget| {
            let explained = decided(explain(&asked, budget))?.verdict;
            assert_eq!(Ok(&explained), asked.shape_preservation(budget).as_ref(), "{asked}");
            Some(explained.holds())
        });
        tally.add(&subject, verdict);
    }
    tally.assert_floor(4);
}

/// The verdict on a subject and other texts in its setting, after it has been checked.
fn is_equivalent(subject: &Subject, texts: &[Text]) -> Option<bool> {
    let other = subject.setting.pipeline(texts).unwrap();
    let left = subject.pipeline.clone().over_all_symbols();
    let right = other.clone().over_all_symbols();
    agreed(all_ways(), &format!("{left}\nagainst\n{right}"), |budget| {
        let Some(found) = decided(equivalence(&left, &right, budget))?.witness() else {
            subject.assert_realized_by(&other);
            return Some(true);
        };
        let is_left = found.side == Side::Left;
        let sides = [&subject.pipeline, &other].map(|it| writes(it, &found.input, &found.output));
        assert!(
            sides[0] != Some(!is_left) && sides[1] != Some(is_left),
            "{found:?}\n{left}\n{right}"
        );
        Some(false)
    })
}

#[test]
fn a_transducer_equals_itself_in_any_order_and_under_any_names() {
    let mut proved = 0;
    for (number, (subject, mut rng)) in subjects(150).enumerate() {
        let texts = Vec::from_iter(subject.texts.iter().map(|text| text.disguised(&mut rng)));
        let disguised = subject.setting.pipeline(&texts).unwrap();
        let same = equivalence(&subject.pipeline, &disguised, &budget());
        assert_eq!(same, Ok(Verdict::Holds), "{}\n{disguised}", subject.pipeline);
        // The exact procedures take far longer than comparing the rules.
        if number % 4 == 0 {
            proved += usize::from(is_equivalent(&subject, &texts).is_some());
        }
    }
    assert!(proved > 50, "{proved}");
}

#[test]
fn equivalence_with_one_line_less() {
    let mut tally = Tally::default();
    for (subject, mut rng) in subjects(100) {
        let mut fewer = subject.texts.clone();
        let lines = &mut fewer[rng.usize(..subject.texts.len())].lines;
        // Two relations often get only the long search, so few of those are tried.
        let is_function =
            |stage| decided(Decide::functionality(stage, &budget())) == Some(Verdict::Holds);
        let is_tried = subject.pipeline.stages().iter().all(is_function) || rng.u8(..4) == 0;
        if lines.len() >= 2 && is_tried {
            lines.remove(rng.usize(..lines.len()));
            tally.add(&subject, is_equivalent(&subject, &fewer));
        }
    }
    tally.assert_floor(10);
}
