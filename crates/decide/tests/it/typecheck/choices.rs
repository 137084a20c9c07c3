//! The same questions about mtts with choices, against their naive meaning.

use fastrand::Rng;
use itertools::iproduct;
use treeshape_decide::{Decide, Unknown};
use treeshape_mtt::{Pipeline, Transducer};
use treeshape_tree::{Budget, Tree, Verdict};

use super::random::{accepts, automaton, pipeline, random_automaton, stage};
use crate::mtt::support::ways::both_ways;
use crate::mtt::support::{choices, seeds};

const KINDS: [&str; 2] = ["io-mtt", "oi-mtt"];

/// A stage of this kind: alone, or before or after another.
fn random_pipeline(rng: &mut Rng, kind: &str) -> Pipeline {
    let (own, other) = (choices::small(rng, kind), stage(rng, "top", true, false));
    pipeline(&match rng.u8(..6) {
        0 => own + &other,
        1 => other + &own,
        _ => own,
    })
}

#[test]
fn domains_preimages_and_verdicts_match_the_naive_evaluator() {
    let mut verdicts = [0; 2];
    let mut compared = 0;
    let all = automaton("q", "e -> q; d -> q; a(q) -> q; f(q, q) -> q");
    let inputs = all.smallest_trees(16, &Budget::default()).unwrap();
    for (seed, kind, budget) in iproduct!(seeds(30), KINDS, both_ways()) {
        let rng = &mut Rng::with_seed(seed);
        let (transducer, allowed) = (random_pipeline(rng, kind), random_automaton(rng));
        let (domain, preimage) =
            (transducer.domain(&budget).unwrap(), transducer.preimage(&allowed, &budget).unwrap());
        let verdict = transducer.typecheck(&allowed, &budget).unwrap();
        for input in &inputs {
            let Some(outputs) = choices::outputs(&transducer, input) else { continue };
            let good = outputs.iter().filter(|output| accepts(&allowed, output)).count();
            assert_eq!(accepts(&domain, input), !outputs.is_empty(), "{kind} {seed}, {input}");
            assert_eq!(accepts(&preimage, input), good > 0, "{kind} {seed}, {input}");
            assert!(good == outputs.len() || !verdict.holds(), "{kind} {seed}, {input}");
            compared += 1;
        }
        let is_empty = domain.emptiness(&budget).unwrap().holds();
        assert_eq!(transducer.emptying_stage(&budget).unwrap().is_some(), is_empty);
        verdicts[usize::from(verdict.holds())] += usize::from(!is_empty);
        if let Verdict::Fails(witness) = verdict {
            let outputs = choices::outputs(&transducer, &witness.input);
            assert!(outputs.is_none_or(|all| all.contains(&witness.output)), "{kind} {seed}");
            assert!(!accepts(&allowed, &witness.output), "{kind} {seed}");
            assert_eq!(witness.between.len(), transducer.stages().len() - 1);
        }
    }
    assert!(verdicts.iter().all(|&count| count >= 6), "{verdicts:?}");
    assert!(compared > 1500, "{compared}");
}

#[test]
fn copies_of_an_argument_are_equal_only_inside_out() {
    let (twins, budget) =
        (automaton("q", "e -> e; d -> d; f(e, e) -> q; f(d, d) -> q"), Budget::default());
    let rules = "q(a(x)) -> two(x, p(x)); two(e, y) -> f(y, y); p(e) -> e; p(e) -> d";
    let [inside_out, outside_in] =
        KINDS.map(|kind| pipeline(&format!("kind {kind}; {rules}")).typecheck(&twins, &budget));
    assert_eq!(inside_out, Ok(Verdict::Holds));
    let output = outside_in.unwrap().witness().unwrap().output.to_string();
    assert!(["f(e, d)", "f(d, e)"].contains(&output.as_str()));
}

#[test]
fn a_dropped_argument_needs_a_value_inside_out_but_no_state_of_the_automaton() {
    let rules = "input a/1 e/0; q(a(x)) -> first(x, e, junk(x)); junk(e) -> unheard-of
        first(e, y1, y2) -> y1; first(a(x), y1, y2) -> y1";
    let (only_e, budget) = (automaton("q", "e -> q"), Budget::default());
    for (kind, expected) in KINDS.into_iter().zip([[true, false], [true, true]]) {
        let inputs = pipeline(&format!("kind {kind}; {rules}")).preimage(&only_e, &budget).unwrap();
        let found = ["a(e)", "a(a(e))"].map(|input| accepts(&inputs, &input.parse().unwrap()));
        assert_eq!(found, expected, "{kind}");
    }
}

#[test]
fn the_one_bad_output_among_many_is_found() {
    let steps: String = (0..40).map(|n| format!("; a(q{n}) -> q{}", n + 1)).collect();
    let (long, budget) = (automaton("q40", &format!("e -> q0{steps}")), Budget::default());
    let rules =
        "s(@x) -> q(x, e); q(a(x), y) -> q(x, a(y)); q(a(x), y) -> q(x, b(y)); q(e, y) -> y";
    let has_a =
        automaton("yes", "e -> no; b(no) -> no; a(no) -> yes; a(yes) -> yes; b(yes) -> yes");
    let expected: Tree = format!("{}e{}", "b(".repeat(40), ")".repeat(40)).parse().unwrap();
    for kind in KINDS {
        let guess = pipeline(&format!("kind {kind}; {rules}")).restricted_to(&long, &budget);
        let witness = guess.unwrap().typecheck(&has_a, &budget).unwrap().witness().unwrap();
        assert_eq!(witness.output, expected);
    }
}

#[test]
fn a_range_is_exact_without_parameters_and_else_unknown() {
    let (words, budget) = (automaton("q", "e -> q; a(q) -> q; b(q) -> q"), Budget::default());
    for kind in KINDS {
        let rules = "q(a(x)) -> a(q(x)); q(a(x)) -> b(q(x)); q(e) -> e";
        let range = pipeline(&format!("kind {kind}; {rules}")).range(&budget).unwrap();
        assert!(range.equivalent_to(&words, &budget).unwrap().holds());
        let range =
            pipeline(&format!("kind {kind}; q(a(x)) -> r(x, e); r(e, y) -> y")).range(&budget);
        assert!(matches!(range, Err(Unknown::Undecided(why)) if why.contains("has parameters")));
    }
}

#[test]
fn a_subtree_read_only_by_a_dropped_argument_is_free_only_outside_in() {
    let rules = "q(f(x1, x2)) -> first(x1, e, q(x2)); q(e) -> e; q(e) -> d; first(e, y1, y2) -> y1";
    let admits =
        |kind| pipeline(&format!("kind {kind}; {rules}")).admits_other_symbols(&Budget::default());
    assert_eq!(KINDS.map(admits), [Ok(false), Ok(true)]);
}
