//! No command contradicts `run`: for random transducers of every kind and format, and on inputs
//! with symbols that they never mention.

mod building;
mod random;
mod subject;
mod tiburon;

use std::collections::HashSet;

use treeshape_decide::{Decide, Side, Transducer, Unknown, Verdict};
use treeshape_formats::{
    Automaton, Format, Object, Pipeline, Subject as Written, Tree, WriteError, write,
};
use treeshape_normalize::{NormalizeError, compose, equivalence, linear, one_to_one, relabeling};

use self::subject::{Subject, any_stage, budget, cases, load, outputs, pipeline, seeds, texts};
use self::tiburon::Rules;

/// The answer, unless the question is outside the decidable classes.
fn decided<T>(answer: Result<T, Unknown>) -> Option<T> {
    match answer {
        Err(Unknown::Undecided(_)) => None,
        answer => Some(answer.unwrap()),
    }
}

/// An automaton after it was printed and read again.
fn reread(automaton: &Automaton) -> Automaton {
    match load(automaton.to_string().as_bytes()) {
        Object::Automaton(again) => again,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_tiburon_variable_matches_any_tree() {
    let mut with_output = 0;
    for mut rng in seeds(150) {
        let rules = Rules::random(&mut rng, false);
        let subject = Subject::new(vec![rules.text()], &mut rng);
        for (input, outputs) in &subject.runs {
            let Some(expected) = rules.outputs(0, input) else { continue };
            assert_eq!(texts(outputs), expected, "on {input}\n{}", rules.text().plain());
            with_output += usize::from(!expected.is_empty() && input.to_string().contains("zz"));
        }
    }
    assert!(with_output > 100, "{with_output}");
}

#[test]
fn no_run_refutes_a_yes_and_every_no_is_a_run() {
    let mut counts = [[0; 2]; 3];
    for (mut rng, make) in cases(200) {
        let subject = Subject::random(&mut rng, make);
        let (asked, range) = (subject.complete(false), random::automaton(&mut rng));
        let mut pairs =
            subject.runs.iter().flat_map(|(input, all)| all.iter().map(move |it| (input, it)));
        let is_run = |input, output| {
            outputs(&subject.pipeline, input).is_none_or(|all| all.contains(output))
        };
        let accepts = |tree| range.accepts(tree, &budget()).unwrap();
        let shapes = decided(asked.shape_preservation(&budget()));
        assert!(
            match &shapes {
                Some(Verdict::Holds) =>
                    pairs.clone().all(|(input, output)| input.shape() == output.shape()),
                Some(Verdict::Fails(found)) => is_run(&found.input, &found.output),
                None => true,
            },
            "{shapes:?}\n{asked}"
        );
        let function = decided(asked.functionality(&budget()));
        assert!(
            match &function {
                Some(Verdict::Holds) => subject.runs.iter().all(|(_, all)| all.len() <= 1),
                Some(Verdict::Fails(found)) =>
                    found.outputs.iter().all(|it| is_run(&found.input, it)),
                None => true,
            },
            "{function:?}\n{asked}"
        );
        let types = asked.typecheck(&range, &budget()).unwrap();
        assert!(
            match &types {
                Verdict::Holds => pairs.all(|(_, output)| accepts(output)),
                Verdict::Fails(found) =>
                    is_run(&found.input, &found.output) && !accepts(&found.output),
            },
            "{types:?}\n{asked}\n{range}"
        );
        let holds =
            [shapes.map(|it| it.holds()), function.map(|it| it.holds()), Some(types.holds())];
        for (count, holds) in counts.iter_mut().zip(holds) {
            holds.into_iter().for_each(|holds| count[usize::from(holds)] += 1);
        }
    }
    assert!(counts.as_flattened().iter().all(|&count| count >= 10), "{counts:?}");
}

#[test]
fn domains_preimages_and_ranges_agree_with_run() {
    let mut ranges = 0;
    for (mut rng, make) in cases(200) {
        let subject = Subject::random(&mut rng, make);
        let (asked, wanted) = (subject.complete(true), random::automaton(&mut rng));
        let domain = reread(&asked.domain(&budget()).unwrap());
        let preimage = reread(&asked.preimage(&wanted, &budget()).unwrap());
        let range = decided(subject.complete(false).range(&budget())).map(|it| reread(&it));
        let accepts = |automaton: &Automaton, tree| automaton.accepts(tree, &budget()).unwrap();
        for (input, outputs) in &subject.runs {
            assert_eq!(accepts(&domain, input), !outputs.is_empty(), "{input}\n{asked}\n{domain}");
            let hits = outputs.iter().any(|output| accepts(&wanted, output));
            assert_eq!(accepts(&preimage, input), hits, "{input}\n{asked}\n{wanted}");
            assert!(
                range.iter().all(|range| outputs.iter().all(|it| accepts(range, it))),
                "{asked}"
            );
        }
        // Nor does a range hold more than the outputs.
        for output in range.iter().flat_map(|range| range.smallest_trees(4, &budget()).unwrap()) {
            let mut only = Automaton::default();
            let root = output.bottom_up(|label, below: &[_]| {
                let (symbol, state) = (
                    only.add_symbol(output.alphabet().name(label), below.len()),
                    only.fresh_state("n"),
                );
                only.add_transition(symbol, below, state);
                state
            });
            only.set_final(root, true);
            let inputs = asked.preimage(&only, &budget()).unwrap();
            let input = inputs
                .smallest_tree(&budget())
                .unwrap()
                .unwrap_or_else(|| panic!("{output}\n{asked}"));
            assert!(outputs(&subject.pipeline, &input).is_none_or(|all| all.contains(&output)));
            ranges += 1;
        }
        // A domain serves as one again.
        subject.assert_realized_by(
            &subject.pipeline.clone().restricted_to(&domain, &budget()).unwrap(),
        );
    }
    assert!(ranges > 50, "{ranges}");
}

#[test]
fn a_composition_agrees_with_run() {
    let mut composed = 0;
    for (mut rng, make) in cases(200) {
        let linear = if rng.bool() {
            Rules::random(&mut rng, true).text()
        } else {
            random::top(&mut rng, true)
        };
        let second = if rng.u8(..3) == 0 { any_stage(&mut rng) } else { linear };
        let subject = Subject::new(vec![make(&mut rng), second], &mut rng);
        match compose(&subject.pipeline, &budget()) {
            Ok(one) => subject.assert_realized_by(&pipeline([one.to_string()])),
            Err(NormalizeError::NotComposable(_)) => continue,
            Err(error) => panic!("{error}\n{}", subject.pipeline),
        }
        composed += 1;
    }
    assert!(composed > 100, "{composed}");
}

#[test]
fn a_top_down_stage_composes_with_any_linear_nondeleting_one() {
    for mut rng in seeds(100) {
        let first = if rng.bool() {
            Rules::random(&mut rng, false).text()
        } else {
            random::top(&mut rng, false)
        };
        let subject = Subject::new(vec![first, random::top(&mut rng, true)], &mut rng);
        let one = compose(&subject.pipeline, &budget()).unwrap();
        subject.assert_realized_by(&pipeline([one.to_string()]));
    }
}

#[test]
fn normal_forms_agree_with_run() {
    let mut normalized = 0;
    for (mut rng, make) in cases(500) {
        let subject = Subject::new(vec![make(&mut rng)], &mut rng);
        let asked = subject.complete(false);
        let forms = [
            relabeling(&asked, &budget()).map(|form| form.to_string()),
            linear(&asked, &budget()).map(|form| form.to_string()),
            one_to_one(&asked, &budget()).map(|form| form.to_string()),
        ];
        for form in forms {
            match form {
                Ok(text) => subject.assert_realized_by(&pipeline([text])),
                Err(NormalizeError::Unknown(Unknown::Limit(limit))) => panic!("{limit}\n{asked}"),
                Err(_) => continue,
            }
            normalized += usize::from(subject.runs.iter().any(|(_, outputs)| !outputs.is_empty()));
        }
    }
    assert!(normalized > 20, "{normalized}");
}

#[test]
fn every_format_keeps_the_meaning_or_refuses() {
    let mut for_tiburon = 0;
    for (mut rng, make) in cases(200) {
        let subject = Subject::random(&mut rng, make);
        for format in [Format::Tt, Format::Json, Format::Binary, Format::Tiburon] {
            let bytes = match write(Written::transducer(&subject.pipeline), format, &budget()) {
                Err(WriteError::Unsupported(why)) if format == Format::Tiburon => {
                    assert!(subject.texts.len() > 1 || subject.texts[0].head != "Q0", "{why}");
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
    assert!(for_tiburon > 50, "{for_tiburon}");
}

#[test]
fn a_transducer_equals_itself_in_any_order_and_under_any_names() {
    for (mut rng, make) in cases(200) {
        let subject = Subject::random(&mut rng, make);
        let disguised = pipeline(subject.texts.iter().map(|text| text.disguised(&mut rng)));
        let same = equivalence(&subject.pipeline, &disguised, &budget());
        assert_eq!(same, Ok(Verdict::Holds), "{}\n{disguised}", subject.pipeline);
    }
}

#[test]
fn equivalence_agrees_with_run() {
    let mut counts = [0; 2];
    for (mut rng, make) in cases(200) {
        let subject = Subject::random(&mut rng, make);
        let mut fewer = subject.texts.clone();
        let count = fewer[0].lines.len();
        if count < 2 {
            continue;
        }
        fewer[0].lines.remove(rng.usize(..count));
        let other = pipeline(fewer.iter().map(|text| text.plain()));
        let [left, right] =
            [&subject.pipeline, &other].map(|it| Pipeline::clone(it).over_all_symbols());
        // Two relations often get only the long search, so few of those are tried.
        let is_function = |it: &Pipeline| {
            it.stages()
                .iter()
                .all(|stage| decided(stage.functionality(&budget())).is_some_and(|it| it.holds()))
        };
        if !is_function(&left) && !is_function(&right) && rng.u8(..16) != 0 {
            continue;
        }
        let Some(verdict) = decided(equivalence(&left, &right, &budget())) else { continue };
        counts[usize::from(verdict.holds())] += 1;
        match verdict {
            Verdict::Holds => subject.assert_realized_by(&other),
            Verdict::Fails(found) => {
                let writes = |it| outputs(it, &found.input).map(|all| all.contains(&found.output));
                let is_left = found.side == Side::Left;
                assert!(
                    writes(&subject.pipeline) != Some(!is_left) && writes(&other) != Some(is_left)
                );
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 10), "{counts:?}");
}

#[test]
fn a_pipeline_with_many_trees_between_its_stages_runs_as_they_do_one_by_one() {
    let guess = "q(e) -> e\nq(e) -> d\nq(a(x)) -> a(q(x))\nq(a(x)) -> NP(q(x))\nq(f(x1, x2)) -> f(q(x1), q(x2))";
    let input: Tree = "f(a(f(e, a(e))), a(a(e)))".parse().unwrap();
    let mut with_output = 0;
    for (mut rng, make) in cases(150) {
        let mut stages = vec![guess.to_owned()];
        stages.extend((0..rng.usize(1..3)).map(|_| make(&mut rng).plain()));
        let one_by_one = stages.iter().try_fold(HashSet::from([input.clone()]), |trees, stage| {
            let (stage, mut next) = (pipeline([stage]), HashSet::new());
            for tree in &trees {
                next.extend(stage.run(tree, &budget()).take(500).map(Result::unwrap));
                (next.len() < 500).then_some(())?;
            }
            Some(next)
        });
        let Some(expected) = one_by_one else { continue };
        let found: Vec<Tree> =
            pipeline(&stages).run(&input, &budget()).map(Result::unwrap).collect();
        assert_eq!(found.len(), expected.len(), "{stages:?}");
        assert!(found.iter().all(|tree| expected.contains(tree)), "{stages:?}");
        with_output += usize::from(!found.is_empty());
    }
    assert!(with_output > 15, "{with_output}");
}
