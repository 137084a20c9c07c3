//! The fixtures, and the cases that random transducers seldom reach.

use itertools::Itertools;
use treeshape_decide::instantiated::Instantiated;
use treeshape_decide::shape::by_rounds;
use treeshape_mtt::choices::{Aim, Rounds};
use treeshape_normalize::{NormalizeError, compose, explain, one_to_one};
use treeshape_tree::Limit;

use super::*;
use crate::mtt::support::{fixture, fixture_text, fixtures};
use crate::snapshot::reviewable;

fn pipeline(text: &str) -> Pipeline {
    text.parse().unwrap()
}

#[test]
fn fixtures_get_their_stated_verdicts() {
    for (name, text) in fixtures("choices") {
        let subject = Subject::new(text.clone());
        let answers = [
            ("check", subject.keeps_shapes()),
            ("functional", subject.is_functional()),
            ("lsi", subject.is_linear()),
        ];
        for (question, answer) in answers {
            for (word, stated) in [("yes", true), ("no", false)] {
                let is_stated = text.contains(&format!("// {question}: {word}"));
                assert!(!is_stated || answer == Some(stated), "{question} of {name}");
            }
        }
    }
}

#[test]
fn one_to_one_forms_of_the_fixtures() {
    for name in ["any-leaf", "choice-in-argument", "copied-choice-io", "shuffle", "two-shuffles"] {
        let subject = Subject::new(fixture_text(&format!("choices/{name}")));
        let normal = one_to_one(&subject.pipeline, &Budget::default()).unwrap();
        subject.assert_realized_by(&normal);
        insta::assert_snapshot!(name, reviewable(&normal), name);
    }
}

#[test]
fn explain_names_the_round() {
    let explained = |name| explain(&fixture(name), &Budget::default()).unwrap().to_string();
    assert!(explained("choices/shuffle").contains("Settled in round 1 (h = 0, k = 1)"));
    assert!(explained("choices/any-leaf").contains("Settled in round 2 (h = 1, k = 2)"));
    assert!(explained("choices/mixed-swap").contains("Settled in round 2 (h = 1, k = 3)"));
    let plain = pipeline(&format!("kind io-mtt\n{}", fixture_text("mtt/paper-m1")));
    assert!(explain(&plain, &Budget::default()).unwrap().to_string().contains("needs no rounds"));
}

/// Three calls that may disagree only below a chain, which no search of small inputs gets through.
fn deep_swap(depth: usize, kind: &str) -> String {
    let mut text = format!("kind {kind}\nq(a(x)) -> s0(x, s0(x, c, d), s0(x, d, c))\n");
    for at in 0..depth {
        text += &format!("s{at}(a(x), y1, y2) -> s{}(x, y1, y2)\n", at + 1);
    }
    text + &format!("s{depth}(e, y1, y2) -> f(y1, y2)\ns{depth}(e, y1, y2) -> f(y2, y1)\n")
}

#[test]
fn a_witness_is_replayed_as_a_run_among_exponentially_many() {
    let mut text = "kind oi-mtt\nq(a(x)) -> r0(x, a(e))\n".to_owned();
    for at in 0..200 {
        let next = at + 1;
        text +=
            &format!("r{at}(a(x), y) -> a(r{next}(x, y))\nr{at}(a(x), y) -> r{next}(x, b(y))\n");
    }
    text += "r200(e, y) -> y\nr200(e, y) -> c(y)\n";
    let source = pipeline(&text);
    let (verdict, round) =
        by_rounds(&Instantiated::new(source.stages()), &Budget::default()).unwrap();
    let witness = verdict.witness().unwrap();
    assert_eq!((witness.input.size(), witness.output.size(), round.unwrap().number), (202, 203, 1));
    assert!(witness.lines.contains(&404), "{:?}", witness.lines);
}

#[test]
fn calls_of_one_state_disagree_far_down() {
    for kind in ["io-mtt", "oi-mtt"] {
        let two =
            pipeline(&deep_swap(80, kind)).functionality(&Budget::default()).unwrap().witness();
        assert_eq!(two.unwrap().input.size(), 82);
    }
}

#[test]
fn an_axiom_chooses_where_a_rule_calls_it() {
    let rules = "initial s\ns(@x) -> twice(x, c(x))\ns(a(x)) -> a(s(x))\ntwice(e, y) -> f(y, y)\nc(e) -> c\nc(e) -> d\n";
    let test = "kind top\nlookahead c -> C\nlookahead d -> D\np(a(x)) -> a(p(x))\n\
        p(f(x1:C, x2:C)) -> e\np(f(x1:D, x2:D)) -> e\np(f(x1:C, x2:D)) -> a(e)\n";
    for (kind, keeps) in [("io-mtt", true), ("oi-mtt", false)] {
        assert_eq!(Subject::new(format!("kind {kind}\n{rules}{test}")).keeps_shapes(), Some(keeps));
    }
}

#[test]
fn a_choice_between_equal_values_is_equivalent_to_none() {
    let rules =
        "q(a(x)) -> r(x, a(e))\nr(a(x), y) -> r(x, ?)\nr(b(x), y) -> r(x, b(y))\nr(e, y) -> y\n";
    let either: String = ["a(x)", "b(x)", "e"]
        .map(|left| format!("either({left}, y1, y2) -> y1\neither({left}, y1, y2) -> y2\n"))
        .concat();
    let plain = Subject::new(rules.replace('?', "a(y)"));
    for (other, same) in [("a(y)", true), ("b(y)", false)] {
        let rules = rules.replace('?', &format!("either(x, a(y), {other})"));
        let choosing = Subject::new(format!("kind oi-mtt\n{rules}{either}"));
        assert_eq!(choosing.is_equivalent(&plain), Some(same));
    }
}

#[test]
fn unbounded_copies_of_a_choice_are_unknown_with_the_round() {
    let error = one_to_one(&fixture("choices/copied-choice-oi"), &Budget::default()).unwrap_err();
    let NormalizeError::Unknown(Unknown::Undecided(reason)) = error else { panic!("{error}") };
    assert!(
        reason.starts_with("in round ") && reason.contains("state q makes too many copies"),
        "{reason}"
    );
}

#[test]
fn a_limit_leaves_the_round_in_the_progress_and_an_answer_does_not() {
    let (stages, budget) = (fixture("choices/any-leaf"), Budget::default());
    assert!(stages.shape_preservation(&budget).unwrap().holds());
    assert_eq!(budget.progress().round, 0);
    let stages = pipeline(&deep_swap(300, "io-mtt"));
    let mut rounds = Rounds::new(stages.stages()[0].clone(), Aim::Shapes, &budget).unwrap();
    budget.cancel();
    assert_eq!(rounds.next_round(&budget).err(), Some(Limit::Cancelled));
    assert_eq!(budget.progress().round, 1);
}

#[test]
fn what_the_fixtures_compose_into_reads_back_with_their_outputs() {
    let mut composed = 0;
    for ((_, text), budget) in fixtures("choices").into_iter().cartesian_product(&both_ways()) {
        let subject = Subject::new(text);
        match compose(&subject.pipeline, budget) {
            Err(NormalizeError::NotComposable(_)) => continue,
            one => subject.assert_realized_by(&pipeline(&one.unwrap().to_string())),
        }
        composed += 1;
    }
    assert!(composed >= 40, "{composed}");
}
