//! Running mtts with choices, alone and in pipelines.

use std::collections::HashSet;

use fastrand::Rng;
use itertools::Itertools;
use treeshape_mtt::evaluate::{output_in, writes};
use treeshape_mtt::{Automaton, IoMtt, Kind, Mtt, OiMtt, Pipeline, PipelineError, Transducer};
use treeshape_tree::{Budget, Tree};

use crate::support::variants::varied;
use crate::support::ways::both_ways;
use crate::support::{choices, naive, seeds};

const KINDS: [&str; 2] = ["io-mtt", "oi-mtt"];

const SHUFFLE: &str = "s(@x) -> q(x, e); q(e, y) -> y
    q(a(x), y) -> a(q(x, y)); q(a(x), y) -> q(x, a(y)); q(b(x), y) -> b(q(x, y)); q(b(x), y) -> q(x, b(y))";
/// Returns either argument, in doubly exponentially many ways.
const PICK: &str = "pick(a(x), y1, y2) -> pick(x, pick(x, y1, y2), pick(x, y2, y1))
    pick(e, y1, y2) -> y1; pick(e, y1, y2) -> y2";
/// Writes any word as long as the input.
const ANY: &str = "any(a(x)) -> a(any(x)); any(a(x)) -> b(any(x)); any(e) -> e";
const FORGET: &str = "kind top; p(a(x)) -> a(p(x)); p(b(x)) -> a(p(x)); p(e) -> e";

fn pipeline(kind: &str, rules: &str) -> Pipeline {
    format!("kind {kind};{rules}").replace(';', "\n").parse().unwrap()
}

fn word(letters: &str, times: usize) -> Tree {
    let letters = letters.repeat(times).into_bytes().into_iter().rev();
    let text = letters.clone().rev().map(|letter| format!("{}(", char::from(letter))).join("");
    format!("{text}e{}", ")".repeat(letters.len())).parse().unwrap()
}

/// Up to so many outputs, which must be distinct.
fn run(transducer: &Pipeline, input: &Tree, most: usize) -> HashSet<Tree> {
    let outputs = transducer.run(input, &Budget::default()).take(most);
    let outputs: Vec<Tree> = outputs.try_collect().unwrap();
    assert!(outputs.iter().all_unique(), "{transducer}on {input}");
    outputs.into_iter().collect()
}

/// Asserts that a transducer has exactly these outputs, with and without the shortcuts.
fn assert_outputs(transducer: &Pipeline, input: &Tree, expected: &HashSet<Tree>) {
    for budget in both_ways() {
        let outputs: Vec<Tree> = transducer.run(input, &budget).try_collect().unwrap();
        assert_eq!(outputs.len(), expected.len(), "{transducer}on {input}");
        assert_eq!(&HashSet::from_iter(outputs), expected, "{transducer}on {input}");
    }
}

/// Small inputs, each with all its outputs by the naive evaluator.
fn translation(transducer: &Pipeline) -> Vec<(Tree, HashSet<Tree>)> {
    let inputs = naive::inputs(transducer.stages()[0].input(), 14).into_iter().map(|it| it.tree());
    let outputs = |input: &Tree| choices::outputs(transducer, input).map(HashSet::from_iter);
    inputs.filter_map(|input| outputs(&input).map(|outputs| (input, outputs))).collect()
}

#[test]
fn outputs_and_membership_match_the_naive_evaluator() {
    let (budget, mut differences) = (&Budget::default(), 0);
    for seed in seeds(40) {
        let both = KINDS.map(|kind| choices::random(&mut Rng::with_seed(seed), kind));
        let both: [Pipeline; 2] = both.map(|text| varied(&text, seed).parse().unwrap());
        for (transducer, other) in [(&both[0], &both[1]), (&both[1], &both[0])] {
            for (input, expected) in translation(transducer) {
                assert_outputs(transducer, &input, &expected);
                let near = other.run(&input, budget).take(6).map(Result::unwrap);
                for tree in near.chain([input.clone()]) {
                    let is_output = expected.contains(&tree);
                    for budget in &both_ways() {
                        let found = writes(&transducer.stages()[0], &input, &tree, budget);
                        assert_eq!(found, Ok(is_output), "{transducer}{input} to {tree}");
                    }
                    differences += usize::from(!is_output && tree != input);
                }
            }
        }
    }
    assert!(differences > 50, "{differences}");
}

#[test]
fn an_accepted_output_is_found_if_there_is_one() {
    // The trees with an odd number of leaves `d`, and with no `a` right above a leaf `e`.
    let text = "Final States o;Transitions;e -> l;d -> o;a(o) -> o;a(v) -> v;f(o, o) -> v;\
        f(l, l) -> v;f(l, v) -> v;f(v, l) -> v;f(v, v) -> v;f(o, l) -> o;f(o, v) -> o;f(l, o) -> o;f(v, o) -> o";
    let wanted: Automaton = text.replace(';', "\n").parse().unwrap();
    let (budget, mut count) = (&Budget::default(), 0);
    for (seed, kind) in seeds(50).cartesian_product(KINDS) {
        let transducer: Pipeline =
            choices::random(&mut Rng::with_seed(seed), kind).parse().unwrap();
        for (input, mut expected) in translation(&transducer) {
            expected.retain(|output| wanted.accepts(output, budget).unwrap());
            let found = output_in(&transducer.stages()[0], &input, &wanted, budget).unwrap();
            count += usize::from(found.is_some());
            let is_right = found.map_or(expected.is_empty(), |it| expected.contains(&it));
            assert!(is_right, "{transducer}on {input}");
        }
    }
    assert!(count > 100, "{count}");
}

#[test]
fn pipelines_match_the_naive_evaluator() {
    // Each way to relabel gives the next stage another input, so that sets of trees are tried.
    let relabel = "kind top\np(e) -> e\np(e) -> d\np(d) -> e\np(d) -> d\np(a(x)) -> a(p(x))\n\
        p(a(x)) -> p(x)\np(f(x1, x2)) -> f(p(x1), p(x2))\np(f(x1, x2)) -> f(p(x2), p(x1))\n";
    let leftmost = "kind top\np(e) -> e\np(d) -> d\np(a(x)) -> p(x)\np(f(x1, x2)) -> a(p(x1))\n";
    let mut with_choice = 0;
    for (seed, kind) in seeds(8).cartesian_product(KINDS) {
        let rng = &mut Rng::with_seed(seed);
        let (one, other) =
            (choices::random(rng, kind), choices::random(rng, KINDS[seed as usize % 2]));
        for stages in [[&one, leftmost], [relabel, &one], [&one, &other]] {
            let transducer: Pipeline = varied(&stages.concat(), seed).parse().unwrap();
            for (input, expected) in translation(&transducer) {
                assert_outputs(&transducer, &input, &expected);
                with_choice += usize::from(expected.len() > 1);
            }
        }
    }
    assert!(with_choice > 100, "{with_choice}");
}

#[test]
fn many_runs_with_few_outputs_are_listed_to_the_end() {
    let growing = "s(@x) -> q(x, e); q(a(x), y) -> q(x, a(y)); q(a(x), y) -> q(x, b(y))";
    let cases = [
        (format!("s(@x) -> pick(x, c, d); {PICK}"), 2),
        (format!("s(@x) -> first(x, c, any(x)); first(a(x), y1, y2) -> y1; {ANY}"), 1),
        (format!("{growing}; q(e, y) -> c"), 1),
        (format!("{growing}; q(e, y) -> c; q(a(x), y) -> f(y, never(x))"), 1),
        (SHUFFLE.to_owned(), 1),
    ];
    for ((rules, count), kind) in cases.iter().cartesian_product(KINDS) {
        assert_eq!(run(&pipeline(kind, rules), &word("a", 80), 9).len(), *count, "{kind} {rules}");
    }
}

#[test]
fn the_first_of_very_many_outputs_come_at_once() {
    let both_ways = "s(@x) -> q(x, e); q(a(x), y) -> pick(x, q(x, a(y)), q(x, b(y))); q(e, y) -> y";
    for kind in KINDS {
        assert_eq!(run(&pipeline(kind, SHUFFLE), &word("ab", 5_000), 2).len(), 2);
        let transducer = pipeline(kind, &format!("{both_ways}; {PICK}"));
        assert_eq!(run(&transducer, &word("a", 40), 4).len(), 4);
    }
}

#[test]
fn many_trees_between_stages_are_not_listed() {
    let copying = "s(@x) -> q(x, any(x)); q(a(x), y) -> f(y, q(x, y)); q(e, y) -> e";
    let forget = format!("{FORGET}; p(f(x1, x2)) -> f(p(x1), p(x2))");
    for kind in KINDS {
        let cases = [
            (pipeline(kind, &format!("{SHUFFLE}; {FORGET}")), "ab"),
            (pipeline(kind, &format!("{copying}; {ANY}; {forget}")), "a"),
            (pipeline("top", &format!("{ANY}; kind {kind}; {SHUFFLE}; {FORGET}")), "a"),
        ];
        for (transducer, letters) in cases {
            assert_eq!(run(&transducer, &word(letters, 30), 9).len(), 1, "{transducer}");
        }
    }
}

#[test]
fn membership_lists_no_outputs() {
    let (budget, input) = (&Budget::default(), word("ab", 40));
    let sorted: Tree =
        format!("{}{}e{}", "b(".repeat(40), "a(".repeat(40), ")".repeat(80)).parse().unwrap();
    let leaves =
        |leaf: &dyn Fn(usize) -> &'static str| format!("g({})", (0..40).map(leaf).join(", "));
    let wide = format!(
        "s(@x) -> {}; or(a(x), y1, y2) -> y1; or(a(x), y1, y2) -> y2",
        leaves(&|_| "or(x, c, d)")
    );
    for kind in KINDS {
        let shuffle = pipeline(kind, SHUFFLE);
        assert_eq!(writes(&shuffle.stages()[0], &input, &sorted, budget), Ok(true));
        assert_eq!(writes(&shuffle.stages()[0], &input, &word("aab", 26), budget), Ok(false));
        for (third, expected) in [("d", true), ("e", false)] {
            let output = leaves(&|at| ["c", "d", third][at % 3]).parse().unwrap();
            let found = writes(&pipeline(kind, &wide).stages()[0], &input, &output, budget);
            assert_eq!(found, Ok(expected));
        }
    }
}

#[test]
fn many_parameters_are_told_apart() {
    let list = |item: &dyn Fn(usize) -> String| (1..=70).map(item).join(", ");
    let (ys, values) = (list(&|at| format!("y{at}")), list(&|at| format!("c{at}")));
    let optional = list(&|at| format!("or(x, y{at}, e)"));
    let rules = format!(
        "s(@x) -> q(x, {values}); q(e, {ys}) -> f(y1, y70); q(e, {ys}) -> y66
        q(a(x), {ys}) -> g({optional}); or(e, y1, y2) -> y1; or(e, y1, y2) -> y2"
    );
    for kind in KINDS {
        let expected = ["f(c1, c70)", "c66"].map(|it| it.parse().unwrap());
        assert_eq!(run(&pipeline(kind, &rules), &word("", 0), 9), expected.into());
        assert_eq!(run(&pipeline(kind, &rules), &word("a", 1), 9).len(), 9);
    }
}

#[test]
fn origins_and_provisional_outputs_heed_the_order_of_evaluation() {
    let (budget, input) = (&Budget::default(), word("a", 1));
    let dropping = "q(a(x)) -> a(first(x, e, never(x))); first(e, y1, y2) -> y1";
    let [inside_out, outside_in] = KINDS.map(|kind| pipeline(kind, dropping));
    assert_eq!(inside_out.origins(&input, budget), Ok(None));
    assert_eq!(outside_in.origins(&input, budget).unwrap().unwrap().nodes, [0, 0]);
    assert_eq!(inside_out.provisional(&input, &[1], budget), Ok(None));
    let shuffle = pipeline("io-mtt", SHUFFLE);
    assert!(matches!(shuffle.check_origins(budget), Err(PipelineError::NoOrigins { .. })));
    let held = shuffle.provisional(&input, &[1], budget).unwrap().unwrap();
    assert_eq!(held.output.to_string(), "a(q(x, e))");
}

#[test]
fn each_kind_has_its_type() {
    let [inside_out, outside_in] = KINDS.map(|kind| pipeline(kind, SHUFFLE));
    assert_eq!(IoMtt::try_from(inside_out.clone()).unwrap().to_string(), inside_out.to_string());
    assert!(IoMtt::try_from(outside_in.clone()).is_err());
    assert!(Mtt::try_from(outside_in.clone()).is_err());
    assert!(inside_out.to_string().parse::<OiMtt>().is_err());
    assert_eq!(OiMtt::try_from(pipeline("top", ANY)).unwrap().view().kind(), Kind::OiMtt);
    let error = outside_in.to_string().replace("oi-mtt", "mtt").parse::<Pipeline>().unwrap_err();
    assert!(format!("{error:?}").contains("`kind io-mtt` or `kind oi-mtt`"), "{error:?}");
}

#[test]
fn only_a_rule_that_a_run_uses_can_write_an_undeclared_symbol() {
    let next = "kind top; input a/1 b/1 e/0; p(e) -> e";
    for (kind, (rule, is_fine)) in
        KINDS.iter().cartesian_product([("r(e)", true), ("q(e, y)", false)])
    {
        let text = format!("kind {kind}; {SHUFFLE}; q(d, y) -> f(y, y); {rule} -> c; {next} ");
        let text = text.replace("b/1", "b/1 f/2").replace(';', "\n");
        assert_eq!(text.parse::<Pipeline>().is_ok(), is_fine, "{text}");
    }
}
