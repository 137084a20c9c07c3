//! Domains, preimages, ranges and type checking, against running the stages on all small inputs.

mod choices;
mod random;
mod schemas;

use std::slice;

use fastrand::Rng;
use itertools::Itertools;
use treeshape_automata::Automaton;
use treeshape_decide::{Decide, Unknown};
use treeshape_mtt::{Pipeline, evaluate};
use treeshape_top::evaluate::derivation;
use treeshape_top::languages::within;
use treeshape_top::{Kind, Transducer};
use treeshape_tree::{Budget, Tree, Verdict};

use self::random::{
    accepts, automaton, pipeline, random_automaton, random_pipeline, stage, transitions,
    translation,
};
use crate::mtt::support::seeds;
use crate::mtt::support::ways::both_ways;

fn writes(transducer: &Pipeline, input: &Tree, output: &Tree) -> bool {
    transducer.run(input, &Budget::default()).any(|found| found.unwrap() == *output)
}

#[test]
fn domains_preimages_and_verdicts_match_running() {
    let mut verdicts = [0; 2];
    for (seed, budget) in seeds(240).cartesian_product(both_ways()) {
        let mut rng = Rng::with_seed(seed);
        let mut transducer = random_pipeline(&mut rng, seed % 3 == 0);
        if seed % 4 == 0 {
            transducer = transducer.restricted_to(&random_automaton(&mut rng), &budget).unwrap();
        }
        let allowed = random_automaton(&mut rng);
        let (domain, preimage) =
            (transducer.domain(&budget).unwrap(), transducer.preimage(&allowed, &budget).unwrap());
        let verdict = transducer.typecheck(&allowed, &budget).unwrap();
        for (input, outputs) in translation(&transducer) {
            let good = outputs.iter().filter(|output| accepts(&allowed, output)).count();
            assert_eq!(accepts(&domain, &input), !outputs.is_empty(), "seed {seed}, {input}");
            assert_eq!(accepts(&preimage, &input), good > 0, "seed {seed}, {input}");
            assert!(good == outputs.len() || !verdict.holds(), "seed {seed}, {input}");
        }
        let is_empty = domain.emptiness(&budget).unwrap().holds();
        assert_eq!(transducer.emptying_stage(&budget).unwrap().is_some(), is_empty);
        verdicts[usize::from(verdict.holds())] += usize::from(!is_empty);
        if let Verdict::Fails(witness) = verdict {
            let trees =
                [&[witness.input][..], &witness.between, slice::from_ref(&witness.output)].concat();
            for (stage, pair) in transducer.stages().iter().zip(trees.windows(2)) {
                let mut outputs = evaluate::outputs(slice::from_ref(stage), &pair[0], &budget);
                assert!(match stage.kind() {
                    Kind::Mtt => outputs.next() == Some(Ok(pair[1].clone())),
                    _ => derivation(stage, &pair[0], &pair[1], &budget).unwrap().is_some(),
                });
            }
            assert!(!accepts(&allowed, &witness.output), "seed {seed}");
            assert_eq!(witness.between.len(), transducer.stages().len() - 1);
        }
    }
    assert!(verdicts.iter().all(|&count| count >= 40), "{verdicts:?}");
}

#[test]
fn a_stage_kept_within_an_automaton_has_the_preimage_as_its_domain() {
    for (seed, budget) in seeds(100).cartesian_product(both_ways()) {
        let mut rng = Rng::with_seed(seed);
        let transducer =
            pipeline(&stage(&mut rng, ["top", "bottom-up"][seed as usize % 2], false, true));
        let allowed = automaton("p0", &transitions(&mut rng, ""));
        let guessed =
            within(&transducer.stages()[0], &allowed, &budget).unwrap().domain(&budget).unwrap();
        let read = transducer.preimage(&allowed, &budget).unwrap();
        assert!(guessed.equivalent_to(&read, &budget).unwrap().holds(), "seed {seed}");
    }
}

#[test]
fn the_one_bad_output_among_many_is_found() {
    let word = |letter: &str| format!("{}e{}", format!("{letter}(").repeat(30), ")".repeat(30));
    let steps: String = (0..30).map(|n| format!("; a(q{n}) -> q{}", n + 1)).collect();
    let (long, budget) = (automaton("q30", &format!("e -> q0{steps}")), Budget::default());
    let guess = pipeline("q(a(x)) -> a(q(x)); q(a(x)) -> b(q(x)); q(e) -> e");
    let has_a =
        automaton("yes", "e -> no; b(no) -> no; a(no) -> yes; a(yes) -> yes; b(yes) -> yes");
    let verdict = guess.restricted_to(&long, &budget).unwrap().typecheck(&has_a, &budget).unwrap();
    assert_eq!(verdict.witness().unwrap().output.to_string(), word("b"));
}

#[test]
fn a_range_holds_the_outputs_and_nothing_else() {
    let budget = Budget::default();
    for seed in 0..100 {
        let transducer = random_pipeline(&mut Rng::with_seed(seed), true);
        let range = transducer.range(&budget).unwrap();
        let outputs = translation(&transducer).into_iter().flat_map(|(_, outputs)| outputs);
        assert!(outputs.into_iter().all(|output| accepts(&range, &output)), "seed {seed}");
        for output in range.smallest_trees(4, &budget).unwrap() {
            let mut only = Automaton::new(output.alphabet().clone());
            let root = output.bottom_up(|symbol, children| {
                let state = only.fresh_state("q");
                only.add_transition(symbol, children, state);
                state
            });
            only.set_final(root, true);
            let input =
                transducer.preimage(&only, &budget).unwrap().smallest_tree(&budget).unwrap();
            assert!(writes(&transducer, &input.unwrap(), &output), "seed {seed}, {output}");
        }
    }
}

#[test]
fn top_down_copies_choose_alone_and_bottom_up_copies_together() {
    let (twins, budget) =
        (automaton("q", "e -> e; d -> d; f(e, e) -> q; f(d, d) -> q"), Budget::default());
    let top_down = pipeline("q(a(x)) -> f(p(x), p(x)); p(e) -> e; p(e) -> d");
    let witness = top_down.typecheck(&twins, &budget).unwrap().witness().unwrap();
    assert_eq!(witness.input.to_string(), "a(e)");
    assert!(["f(e, d)", "f(d, e)"].contains(&witness.output.to_string().as_str()));
    let bottom_up =
        pipeline("kind bottom-up; final q; e -> p(e); e -> p(d); a(p(x)) -> q(f(x, x))");
    assert!(bottom_up.typecheck(&twins, &budget).unwrap().holds());
}

#[test]
fn a_cycle_of_epsilon_rules_gives_all_its_outputs() {
    let (words, budget) = (automaton("q", "e -> q; a(q) -> q"), Budget::default());
    let padding = pipeline("q(@x) -> a(q(x)); q(e) -> e");
    assert!(padding.range(&budget).unwrap().equivalent_to(&words, &budget).unwrap().holds());
    let steps: String =
        (0..9).map(|n| format!("; a(q{n}) -> q{}; f(q{n}, q{n}) -> q0", n + 1)).collect();
    let short = automaton(&(0..10).map(|n| format!("q{n}")).join(" "), &format!("e -> q0{steps}"));
    let copying = pipeline("q(@x) -> a(q(x)); q(e) -> e; unused(a(x)) -> f(q(x), q(x))");
    for transducer in [padding, copying] {
        assert_eq!(
            transducer.typecheck(&short, &budget).unwrap().witness().unwrap().output.size(),
            11
        );
    }
}

#[test]
fn a_range_that_need_not_be_regular_is_refused() {
    for (text, reason) in [
        ("q(a(x)) -> f(q(x), q(x)); q(e) -> e", "the transducer copies subtrees"),
        (
            "kind top; q(e) -> a(e); kind mtt; q(a(x)) -> r(x, e); r(e, y) -> y",
            "stage 2 has parameters",
        ),
    ] {
        let expected = Unknown::Undecided(format!("{reason}, so the range need not be regular"));
        assert_eq!(pipeline(text).range(&Budget::default()).unwrap_err(), expected);
    }
}

#[test]
fn the_stage_that_empties_the_domain_is_the_first_to_do_so() {
    let stages = pipeline("kind top; q(e) -> d; kind top; q(e) -> e; kind top; q(a(x)) -> q(x)");
    assert_eq!(stages.emptying_stage(&Budget::default()), Ok(Some(1)));
    assert_eq!(stages.stages()[..1].emptying_stage(&Budget::default()), Ok(None));
}

#[test]
fn restricting_keeps_exactly_the_inputs_of_the_automaton() {
    let budget = Budget::default();
    for seed in 0..80 {
        let mut rng = Rng::with_seed(seed);
        let (whole, domain) =
            (random_pipeline(&mut rng, false), automaton("p1", &transitions(&mut rng, "")));
        let part = whole.clone().restricted_to(&domain, &budget).unwrap();
        for (input, outputs) in translation(&whole) {
            let expected = if accepts(&domain, &input) { outputs.len() } else { 0 };
            assert_eq!(part.run(&input, &budget).count(), expected, "seed {seed}, {input}");
        }
    }
}

#[test]
fn two_calls_on_one_subtree_see_the_same_tree() {
    // Each call alone may write one letter or none, but together they write two or none.
    let twice =
        pipeline("kind mtt; s(@x) -> r(x, r(x, e)); r(a(x), y) -> a(r(x, y)); r(e, y) -> y");
    let (even, budget) = (automaton("p", "e -> p; a(p) -> q; a(q) -> p"), Budget::default());
    assert!(twice.typecheck(&even, &budget).unwrap().holds());
    let short = automaton("q0", "e -> q0; a(q1) -> q0; a(q2) -> q1; e -> q2");
    let witness = twice.typecheck(&short, &budget).unwrap().witness().unwrap();
    assert_eq!(witness.input.to_string(), "a(a(e))");
}

#[test]
fn only_the_arguments_that_are_used_must_be_defined() {
    let rules = "kind mtt; s(a(x)) -> r(x, none(x)); none(a(x)) -> e;";
    let (good, budget) = (automaton("q", "e -> q"), Budget::default());
    for (last, holds) in [("r(e, y) -> bad", false), ("r(e, y) -> f(bad, y)", true)] {
        let verdict = pipeline(&format!("{rules} {last}")).typecheck(&good, &budget).unwrap();
        assert_eq!(verdict.holds(), holds, "{last}");
    }
}

#[test]
fn a_stage_that_copies_is_checked_against_a_large_counter() {
    let doubling = pipeline("kind mtt; q(a(x)) -> f(q(x), q(x)); q(e) -> e");
    let sums = (0..11).cartesian_product(0..11);
    let sums = sums.map(|(one, other)| format!("f(n{one}, n{other}) -> n{};", (one + other) % 11));
    let (sums, budget) = (sums.collect::<String>() + "e -> n1", Budget::default());
    let all_but =
        |n| automaton(&(0..11).filter(|&it| it != n).map(|it| format!("n{it}")).join(" "), &sums);
    assert!(doubling.typecheck(&all_but(0), &budget).unwrap().holds());
    let witness = doubling.typecheck(&all_but(6), &budget).unwrap().witness().unwrap();
    assert_eq!(witness.input.size(), 10, "the first power of two that is 6 modulo 11 is the ninth");
}

#[test]
fn the_domain_of_many_stages_is_as_small_as_its_language() {
    let rotation = "kind top; q(f(x1, x2)) -> f(left(x1), f(right(x1), id(x2)));
        left(f(x1, x2)) -> id(x1); right(f(x1, x2)) -> id(x2);
        id(f(x1, x2)) -> f(id(x1), id(x2)); id(e) -> e;";
    let (rotations, budget) = (pipeline(&rotation.repeat(12)), Budget::default());
    let domain = rotations.domain(&budget).unwrap();
    assert_eq!((domain.states().len(), domain.transitions().len()), (14, 15));
    assert_eq!(rotations.emptying_stage(&budget), Ok(None));
}
