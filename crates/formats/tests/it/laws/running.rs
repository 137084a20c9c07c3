//! `run`, which the other laws rely on, against the definitions.

use std::collections::HashSet;

use treeshape_formats::Tree;

use super::subject::{Setting, Subject, budget, cases, pipeline, seeds, subjects, texts};
use super::support::choices;
use super::support::ways::both_ways;
use super::tiburon::Rules;

/// The naive evaluator gets each stage as it was written, so no change of alphabets can mislead it.
#[test]
fn every_pipeline_runs_as_its_stages_are_defined() {
    let mut with_output = 0;
    for (subject, _) in subjects(100) {
        let stages = subject.setting.stages(&subject.texts).unwrap();
        for (input, _) in &subject.runs {
            let Some(mut expected) = choices::outputs(&&stages[..], input) else { continue };
            let mut domain = subject.setting.domain.iter();
            if domain.any(|domain| !domain.accepts(input, &budget()).unwrap()) {
                expected.clear();
            }
            for budget in both_ways() {
                let found =
                    Vec::from_iter(subject.pipeline.run(input, &budget).map(Result::unwrap));
                assert_eq!(texts(&found), texts(&expected), "on {input}\n{}", subject.pipeline);
            }
            with_output += usize::from(!expected.is_empty());
        }
    }
    assert!(with_output > 1000, "{with_output}");
}

#[test]
fn a_tiburon_variable_matches_any_tree() {
    let mut with_output = 0;
    for mut rng in seeds(150) {
        let rules = Rules::random(&mut rng, false);
        let subject = Subject::in_setting(vec![rules.text()], Setting::default(), &mut rng);
        for (input, outputs) in &subject.runs {
            let Some(expected) = rules.outputs(0, input) else { continue };
            assert_eq!(texts(outputs), expected, "on {input}\n{}", rules.text().plain());
            with_output += usize::from(!expected.is_empty() && input.to_string().contains("zz"));
        }
    }
    assert!(with_output > 100, "{with_output}");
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
            let stage = pipeline([stage]);
            let mut next = HashSet::new();
            for tree in &trees {
                next.extend(stage.run(tree, &budget()).take(500).map(Result::unwrap));
                (next.len() < 500).then_some(())?;
            }
            Some(next)
        });
        let Some(expected) = one_by_one else { continue };
        for budget in both_ways() {
            let found = Vec::from_iter(pipeline(&stages).run(&input, &budget).map(Result::unwrap));
            assert_eq!(found.len(), expected.len(), "{stages:?}");
            assert!(found.iter().all(|tree| expected.contains(tree)), "{stages:?}");
        }
        with_output += usize::from(!expected.is_empty());
    }
    assert!(with_output > 15, "{with_output}");
}
