//! Equivalence and functionality.

use fastrand::Rng;
use treeshape_decide::{Decide, Side, Unknown};
use treeshape_mtt::{Mtt, Pipeline};
use treeshape_normalize::equivalence;
use treeshape_rules::text::display;
use treeshape_top::Transducer;
use treeshape_tree::{Budget, Verdict};

use super::support::naive::{self, Term};
use super::support::variants::varied;
use super::support::ways::{agreed, both_ways};
use super::support::{chains, fixture, fixture_text, is_small, random, seeds};

/// The verdict without shortcuts, or `None` if it is left open. That of each way is held against
/// the naive evaluator.
fn equivalent(left: &impl Transducer, right: &impl Transducer) -> Option<bool> {
    let both = format!("{}\nagainst\n{}", display(left.stages()), display(right.stages()));
    agreed(both_ways(), &both, |budget| equivalent_within(left, right, budget))
}

fn equivalent_within(
    left: &impl Transducer,
    right: &impl Transducer,
    budget: &Budget,
) -> Option<bool> {
    let outputs =
        |input: &Term| Some([naive::run(left, input).ok()?, naive::run(right, input).ok()?]);
    match equivalence(left, right, budget) {
        Ok(Verdict::Holds) => {
            let all = naive::inputs(left.stages()[0].input(), 100);
            let runs = Vec::from_iter(all.iter().filter_map(outputs));
            assert!(runs.len() >= 2 && runs.iter().all(|[left, right]| left == right));
            Some(true)
        }
        Ok(Verdict::Fails(difference)) => {
            if let Some(found) = outputs(&Term::of(&difference.input)) {
                assert_ne!(found[0], found[1]);
                assert_eq!(
                    found[usize::from(difference.side == Side::Right)],
                    Some(Term::of(&difference.output))
                );
            }
            Some(false)
        }
        Err(Unknown::Undecided(_)) => None,
        Err(limit) => panic!("{limit}"),
    }
}

#[test]
fn an_mtt_against_itself_with_one_label_changed() {
    let mut counts = [0; 2];
    for seed in seeds(100) {
        let rng = &mut Rng::with_seed(seed);
        let text = if seed % 2 == 0 { chains::mtt(rng, false) } else { random::mtt(rng, 2, 2) };
        let places: Vec<usize> = text
            .match_indices(" a(")
            .map(|(at, _)| at)
            .filter(|&at| !text[..at].ends_with("lookahead"))
            .collect();
        let Some(at) = rng.choice(places) else { continue };
        let changed = format!("{} b({}", &text[..at], &text[at + 3..]);
        let [left, right] = [text, changed].map(|text| varied(&text, seed).parse::<Mtt>().unwrap());
        if !is_small(&left, 60) {
            continue;
        }
        let verdict = equivalent(&left, &right);
        assert!(
            verdict.is_some() || !left.linear_size_increase(&Budget::default()).unwrap().holds()
        );
        verdict.into_iter().for_each(|holds| counts[usize::from(holds)] += 1);
    }
    assert!(counts.iter().all(|&count| count > 10), "{counts:?}");
}

#[test]
fn an_mtt_equals_its_single_use_form() {
    let mut compared = 0;
    for seed in seeds(40) {
        let mtt: Mtt = varied(&random::mtt(&mut Rng::with_seed(seed), 2, 2), seed).parse().unwrap();
        if is_small(&mtt, 60)
            && let Some(form) = mtt.single_use(&Budget::default()).unwrap()
        {
            assert_eq!(equivalent(&mtt, &form), Some(true), "{mtt}");
            compared += 1;
        }
    }
    assert!(compared > 15, "{compared}");
}

#[test]
fn a_pump_separates_it_from_a_linear_transducer() {
    let linear: Mtt = "q(a(x)) -> a(q(x))\nq(e) -> e".parse().unwrap();
    assert_eq!(equivalent(&fixture("mtt/quadratic"), &linear), Some(false));
    assert_eq!(equivalent(&fixture("mtt/exponential-erasing"), &linear), Some(true));
}

#[test]
fn without_linear_size_increase_only_equal_runs_are_recognized() {
    let quadratic = fixture("mtt/quadratic");
    assert_eq!(equivalent(&quadratic, &quadratic), Some(true));
    let accumulating: Mtt =
        fixture_text("mtt/quadratic").replace("a(c(x, y))", "c(x, a(y))").parse().unwrap();
    assert_eq!(equivalent(&quadratic, &accumulating), None);
}

#[test]
fn choices_that_a_later_stage_forgets_leave_a_function() {
    let budget = &Budget::default();
    assert!(!fixture("pipeline/choose-then-reverse").functionality(budget).unwrap().holds());
    let forgetting: Pipeline = "q(a(x)) -> a(q(x))\nq(b(x)) -> a(q(x))\nq(e) -> e".parse().unwrap();
    let pipeline = fixture("pipeline/choose-then-reverse").then(&forgetting, budget).unwrap();
    assert!(pipeline.functionality(budget).unwrap().holds());
    let verdict = equivalence(&pipeline, &forgetting, &Budget::default().without_shortcuts());
    assert_eq!(verdict, Ok(Verdict::Holds));
}

#[test]
fn the_same_rules_differ_where_an_exact_alphabet_shuts_a_dropped_symbol_out() {
    // Without a leaf the first stage writes nothing, so the second need not declare `c`.
    let first = "kind top\nq(a(x)) -> b(c)\n";
    let second = "p(b(x)) -> e";
    let exact: Pipeline = format!("{first}kind top\ninput b/1\n{second}").parse().unwrap();
    let open: Pipeline = format!("{first}input <other>\nkind top\n{second}").parse().unwrap();
    for budget in &both_ways() {
        let difference = equivalence(&exact, &open, budget).unwrap().witness().unwrap();
        assert_eq!(
            (difference.input.to_string().as_str(), difference.side),
            ("a(other)", Side::Right)
        );
    }
}
