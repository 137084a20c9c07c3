//! Shape preservation.

use fastrand::Rng;
use treeshape_decide::{Decide, Unknown};
use treeshape_mtt::Pipeline;
use treeshape_top::Transducer;
use treeshape_tree::Budget;

use super::support::naive::{self, Term, TooLong};
use super::support::variants::varied;
use super::support::ways::{agreed, all_ways};
use super::support::{chains, fixture, fixture_text, fixtures, is_small, random, seeds};

/// Whether the text keeps shapes, after holding the verdict of each way against the naive evaluator.
fn keeps_shapes(text: &str) -> bool {
    let pipeline: Pipeline = text.parse().unwrap();
    let verdict = agreed(all_ways(), &text, |budget| {
        let Some(witness) = pipeline.shape_preservation(budget).unwrap().witness() else {
            return Some(true);
        };
        assert_eq!(witness.input.shape_difference(&witness.output), Some(witness.path));
        assert_eq!(witness.between.len() + 1, pipeline.stages().len());
        match naive::run(&pipeline, &Term::of(&witness.input)) {
            Err(TooLong) => {}
            Ok(output) => assert_eq!(output.map(|it| it.tree()), Some(witness.output), "{text}"),
        }
        Some(false)
    });
    let holds = verdict == Some(true);
    if holds {
        let inputs = naive::inputs(pipeline.stages()[0].input(), 150);
        let runs = inputs.iter().filter_map(|it| Some((it, naive::run(&pipeline, it).ok()?)));
        let runs = Vec::from_iter(runs);
        assert!(2 * runs.len() >= inputs.len(), "most runs are too long\n{text}");
        for (input, output) in runs {
            assert!(output.is_none_or(|it| it.has_shape_of(input)), "{text}on {}", input.tree());
        }
    }
    holds
}

#[test]
fn fixtures_get_their_stated_verdicts() {
    for (name, text) in fixtures("mtt").into_iter().chain(fixtures("pipeline")) {
        let verdict = text
            .parse::<Pipeline>()
            .unwrap()
            .shape_preservation(&Budget::default().without_shortcuts());
        assert_eq!(verdict.unwrap().holds(), text.contains("// check: yes"), "{name}");
    }
}

#[test]
fn mtts_built_to_keep_shapes_do() {
    for seed in seeds(60) {
        let text = varied(&chains::mtt(&mut Rng::with_seed(seed), false), seed);
        // A wildcard stands for trees of all shapes.
        assert_eq!(keeps_shapes(&text), !text.contains("<other>"), "{text}");
    }
}

#[test]
fn slips_are_found() {
    let texts = seeds(80).map(|seed| varied(&chains::mtt(&mut Rng::with_seed(seed), true), seed));
    let found = texts.filter(|text| !keeps_shapes(text));
    assert!(found.count() > 40);
}

#[test]
fn random_mtts_and_pipelines() {
    let text = |seed| {
        let rng = &mut Rng::with_seed(seed);
        if seed % 4 == 0 {
            random::mtt(rng, 1, 1) + &random::mtt(rng, 1, 1)
        } else {
            random::mtt(rng, 3, 2)
        }
    };
    let small = seeds(120)
        .map(|seed| varied(&text(seed), seed))
        .filter(|text| is_small(&text.parse::<Pipeline>().unwrap(), 60));
    assert!(small.filter(|text| !keeps_shapes(text)).count() > 60);
}

#[test]
fn a_wide_symbol_is_folded_in_child_by_child() {
    let holds = |order: &[usize]| {
        let variables: Vec<String> = (1..=24).map(|at| format!("x{at}")).collect();
        let calls: Vec<String> = order.iter().map(|at| format!("q(x{at})")).collect();
        let rule = format!("q(w({})) -> w({})\n", variables.join(", "), calls.join(", "));
        let pipeline: Pipeline = (fixture_text("mtt/reverse") + &rule).parse().unwrap();
        pipeline.shape_preservation(&Budget::default().without_shortcuts()).unwrap().holds()
    };
    let mut order: Vec<usize> = (1..=24).collect();
    assert!(holds(&order));
    order.swap(22, 23);
    assert!(!holds(&order));
}

#[test]
fn choices_before_an_mtt_are_replayed() {
    let text = fixture_text("pipeline/choose-then-reverse")
        .replace("r(b(x), y) -> r(x, b(y))", "r(b(x), y) -> r(x, y)");
    let pipeline: Pipeline =
        format!("kind top\nq(a(x)) -> a(q(x))\nq(e) -> e\n{text}").parse().unwrap();
    let witness = pipeline
        .shape_preservation(&Budget::default().without_shortcuts())
        .unwrap()
        .witness()
        .unwrap();
    assert_eq!(witness.between[1].subtree(&[1]).unwrap().name(), "b");
    assert!(
        pipeline
            .run(&witness.input, &Budget::default())
            .any(|output| output == Ok(witness.output.clone()))
    );
}

#[test]
fn a_copying_stage_with_choices_joins_through_its_relabeling() {
    let identity = "kind mtt\nq(f(x1, x2)) -> f(q(x1), q(x2))\nq(a) -> a\nq(b) -> b\nq(c) -> ";
    let verdict = |leaf: &str| {
        let pipeline: Pipeline =
            (fixture_text("top/broadcast-choice") + identity + leaf).parse().unwrap();
        pipeline.shape_preservation(&Budget::default().without_shortcuts()).unwrap().holds()
    };
    assert_eq!([verdict("c"), verdict("g(c)")], [true, false]);
}

#[test]
fn other_choices_give_unknown_and_name_the_stage() {
    let choosing: Pipeline = "q(a(x)) -> a(q(x))\nq(a(x)) -> b(q(x))\nq(e) -> e".parse().unwrap();
    let (reverse, budget) = (fixture("mtt/reverse"), &Budget::default());
    let pipeline = reverse.clone().then(&choosing, budget).unwrap();
    // As the last stage its labels do not matter.
    assert!(pipeline.shape_preservation(budget).unwrap().holds());
    let pipeline = pipeline.then(&reverse, budget).unwrap();
    let answer = pipeline.shape_preservation(&Budget::default().without_shortcuts());
    assert!(matches!(answer, Err(Unknown::Undecided(reason)) if reason.starts_with("stage 2 ")));
    // Each of the stages keeps shapes, so they need not be fused.
    assert!(pipeline.shape_preservation(budget).unwrap().holds());
}

#[test]
fn an_mtt_with_choices_joins_after_a_relabeling_that_chooses() {
    let choose = "kind top\nq(a(x)) -> a(q(x))\nq(a(x)) -> b(q(x))\nq(e) -> e\n";
    let shuffle =
        "s(@x) -> q(x, e)\nq(e, y) -> y\nq(a(x), y) -> a(q(x, y))\nq(a(x), y) -> q(x, a(y))";
    let budget = &Budget::default().without_shortcuts();
    for kind in ["io-mtt", "oi-mtt"] {
        let verdict = |rule: &str| {
            let text = format!("{choose}kind {kind}\n{shuffle}\n{rule}");
            text.parse::<Pipeline>().unwrap().shape_preservation(budget).unwrap()
        };
        // No `c` ever arrives.
        assert!(verdict("q(b(x), y) -> q(x, b(y))\nq(c(x), y) -> y").holds());
        let witness = verdict("q(b(x), y) -> q(x, y)").witness().unwrap();
        let trees = [&witness.input, &witness.between[0], &witness.output];
        assert_eq!(trees.map(ToString::to_string), ["a(e)", "b(e)", "e"]);
    }
}
