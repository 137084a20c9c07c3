//! Whatever is printed reads back, and means the same.

use treeshape_decide::{Decide, Verdict};
use treeshape_formats::{Automaton, Format, Object, Subject as Written, WriteError, write};
use treeshape_normalize::{
    compose, deterministic_relabeling, equivalence, linear, one_to_one, relabeling,
};
use treeshape_top::evaluate::singleton;
use treeshape_tree::Shortcut;

use super::random::{self, Text};
use super::subject::{
    Setting, Subject, any_stage, budget, cases, decided, load, made, outputs, pipeline, seeds,
    subjects,
};
use super::support::ways::both_ways;
use super::tiburon::Rules;

/// An automaton after it was printed and read again.
fn reread(automaton: &Automaton) -> Automaton {
    match load(automaton.to_string().as_bytes()) {
        Object::Automaton(again) => again,
        other => panic!("{other:?}"),
    }
}

#[test]
fn domains_preimages_and_ranges() {
    let mut ranges = 0;
    for (subject, mut rng) in subjects(100) {
        let asked = subject.complete(true);
        let wanted = subject.setting.automaton(&mut rng);
        for budget in &both_ways() {
            let domain = reread(&asked.domain(budget).unwrap());
            let preimage = reread(&asked.preimage(&wanted, budget).unwrap());
            let range = decided(subject.complete(false).range(budget)).map(|it| reread(&it));
            let accepts = |automaton: &Automaton, tree| automaton.accepts(tree, budget).unwrap();
            for (input, outputs) in &subject.runs {
                assert_eq!(accepts(&domain, input), !outputs.is_empty(), "{input}\n{asked}");
                let hits = outputs.iter().any(|output| accepts(&wanted, output));
                assert_eq!(accepts(&preimage, input), hits, "{input}\n{asked}\n{wanted}");
                let holds_all = |range| outputs.iter().all(|output| accepts(range, output));
                assert!(range.iter().all(holds_all), "{input}\n{asked}");
            }
            // Nor does a range hold more than the outputs.
            for output in range.iter().flat_map(|range| range.smallest_trees(4, budget).unwrap()) {
                let inputs = asked.preimage(&singleton(&output), budget).unwrap();
                let input = inputs.smallest_tree(budget).unwrap();
                let input = input.unwrap_or_else(|| panic!("{output}\n{asked}"));
                assert!(outputs(&subject.pipeline, &input).is_none_or(|all| all.contains(&output)));
                ranges += 1;
            }
            // A domain serves as one again.
            let restricted = subject.pipeline.clone().restricted_to(&domain, budget).unwrap();
            subject.assert_realized_by(&pipeline([restricted.to_string()]));
        }
    }
    assert!(ranges > 200, "{ranges}");
}

/// Whether the subject composes in both ways. What is composed has been printed, read and run.
fn composes(subject: &Subject) -> bool {
    let composed = both_ways().map(|budget| made(compose(&subject.pipeline, &budget)));
    for one in composed.iter().flatten() {
        subject.assert_realized_by(&pipeline([one.to_string()]));
    }
    composed.iter().all(Option::is_some)
}

#[test]
fn a_stage_composed_with_a_mostly_linear_one() {
    let mut composed = 0;
    for (mut rng, make) in cases(200) {
        let second = match rng.u8(..3) {
            0 => any_stage(&mut rng),
            1 => Rules::random(&mut rng, true).text(),
            _ => random::top(&mut rng, true),
        };
        composed += usize::from(composes(&Subject::new(vec![make(&mut rng), second], &mut rng)));
    }
    assert!(composed > 100, "{composed}");
}

#[test]
fn mixed_stages_composed() {
    let subjects = seeds(150).map(|mut rng| Subject::mixed(&mut rng));
    let composed = subjects.filter(|subject| composes(subject) && subject.has_outputs()).count();
    assert!(composed > 60, "{composed}");
}

#[test]
fn stages_composed_with_one_that_shuts_a_symbol_out() {
    let subjects = seeds(150).map(|mut rng| Subject::shutting_out(&mut rng));
    let composed = subjects.filter(|subject| composes(subject) && subject.has_outputs()).count();
    assert!(composed > 30, "{composed}");
}

/// What is dropped must still be in the domain, and only guards can say so. If the automaton for it
/// is nondeterministic, they overlap.
#[test]
fn stages_composed_with_an_mtt_that_drops_subtrees() {
    let rules = ["Q0(e) -> e", "Q0(a(x)) -> a(e)", "Q0(NP(x)) -> Q0(x)", "Q0(f(x1, x2)) -> Q0(x2)"];
    let dropping = Text { head: "kind mtt".to_owned(), lines: rules.map(str::to_owned).into() };
    let mut composed = 0;
    for mut rng in seeds(60) {
        let mut texts = Subject::mixed(&mut rng).texts;
        texts.truncate(rng.usize(..2));
        texts.push(dropping.clone());
        let domain = (texts.len() == 1 || rng.bool()).then(|| random::automaton(&mut rng));
        let subject = Subject::in_setting(texts, Setting { has_header: false, domain }, &mut rng);
        composed += usize::from(composes(&subject) && subject.has_outputs());
    }
    assert!(composed > 25, "{composed}");
}

#[test]
fn a_top_down_stage_composes_with_any_linear_nondeleting_one() {
    for mut rng in seeds(100) {
        let first = match rng.bool() {
            true => Rules::random(&mut rng, false).text(),
            false => random::top(&mut rng, false),
        };
        let subject = Subject::new(vec![first, random::top(&mut rng, true)], &mut rng);
        assert!(composes(&subject), "{}", subject.pipeline);
    }
}

#[test]
fn normal_forms() {
    let mut counts = [0; 5];
    for (subject, _) in subjects(100) {
        let asked = subject.complete(false);
        for budget in &both_ways() {
            if decided(asked.shape_preservation(budget)) != Some(Verdict::Holds) {
                continue;
            }
            // Where there is no relabeling, the last guess for one takes thousands of runs.
            let no_guess = &budget.clone().without(Shortcut::Guess);
            let relabeling = made(relabeling(&asked, no_guess));
            let forms = [
                relabeling.as_ref().map(|form| form.to_string()),
                relabeling.as_ref().map(|form| form.to_bottom_up().to_string()),
                made(deterministic_relabeling(&asked, no_guess)).map(|form| form.to_string()),
                made(linear(&asked, no_guess)).map(|form| form.to_string()),
                made(one_to_one(&asked, budget)).map(|form| form.to_string()),
            ];
            for (count, form) in counts.iter_mut().zip(forms) {
                let Some(text) = form else { continue };
                subject.assert_realized_by(&pipeline([text]));
                *count += usize::from(subject.has_outputs());
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 10), "{counts:?}");
}

#[test]
fn every_format_keeps_the_meaning_or_refuses() {
    let mut for_tiburon = 0;
    for (subject, _) in subjects(150) {
        let is_from_tiburon = matches!(&subject.texts[..], [only] if only.head == "Q0");
        for format in [Format::Tt, Format::Json, Format::Binary, Format::Tiburon] {
            let bytes = match write(Written::transducer(&subject.pipeline), format, &budget()) {
                Err(WriteError::Unsupported(why)) if format == Format::Tiburon => {
                    let is_as_read =
                        !subject.setting.has_header && subject.setting.domain.is_none();
                    assert!(!is_from_tiburon || !is_as_read, "{why}");
                    continue;
                }
                written => written.unwrap().bytes,
            };
            let again = pipeline([&bytes]);
            subject.assert_realized_by(&again);
            for_tiburon += usize::from(format == Format::Tiburon);
            if format != Format::Tiburon {
                let same = equivalence(&subject.pipeline, &again, &budget());
                assert_eq!(same, Ok(Verdict::Holds), "{}\n{again}", subject.pipeline);
            }
        }
    }
    assert!(for_tiburon > 30, "{for_tiburon}");
}
