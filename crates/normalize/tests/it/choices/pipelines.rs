//! Random pipelines with choices in the first or the last stage.

use treeshape_normalize::{NormalizeError, compose};
use treeshape_top::Kind;

use super::*;

const LEFT_SIDES: [(&str, &[&str]); 5] = [
    ("e", &["e", "d"]),
    ("d", &["e", "d"]),
    ("a(x1?)", &["a(#1)", "b(#1)"]),
    ("b(x1?)", &["a(#1)", "b(#1)"]),
    ("f(x1?, x2)", &["f(#1, #2)"]),
];
const SLIPS: [&[&str]; 3] =
    [&["a(e)"], &["#1", "e", "f(#1, #1)"], &["f(#2, #1)", "f(#1, #1)", "#2"]];

/// A `top` stage with look-ahead that mostly relabels, with up to `most` rules for each left side.
fn top(rng: &mut Rng, most: usize) -> String {
    let mut text = "kind top\n".to_owned();
    let guards: &[&str] = if rng.bool() { &[":p", ":r"] } else { &[""] };
    if guards.len() > 1 {
        text += "lookahead e -> p\nlookahead d -> r\n";
        for left in ["a(p)", "a(r)", "b(p)", "b(r)", "f(p, p)", "f(p, r)", "f(r, p)", "f(r, r)"] {
            text += &format!("lookahead {left} -> {}\n", if rng.bool() { "p" } else { "r" });
        }
    }
    for (state, (left, rights)) in
        ["s", "t"].into_iter().flat_map(|it| LEFT_SIDES.map(|side| (it, side)))
    {
        let rank = left.matches('x').count();
        for guard in &guards[..if rank == 0 { 1 } else { guards.len() }] {
            for _ in 0..if rng.u8(..12) == 0 { 0 } else { rng.usize(1..=most) } {
                let rights = if rng.u8(..24) == 0 { SLIPS[rank] } else { rights };
                let mut right = rights[rng.usize(..rights.len())].to_owned();
                for child in [1, 1, 2] {
                    let call = format!("{}(x{child})", if rng.bool() { "s" } else { "t" });
                    right = right.replacen(&format!("#{child}"), &call, 1);
                }
                text += &format!("{state}({}) -> {right}\n", left.replace('?', guard));
            }
        }
    }
    text
}

/// A deterministic mtt: the first rule for each left side of one with choices.
fn deterministic(rng: &mut Rng) -> String {
    let (text, mut seen) = (keeping::random(rng, "mtt"), HashSet::new());
    let lines = text.lines().filter(|line| seen.insert(line.split("->").next()));
    lines.map(|line| format!("{line}\n")).collect()
}

#[test]
fn choices_in_the_first_stage() {
    let [yes, no, _] = counts(24, |seed| {
        let rng = &mut Rng::with_seed(seed);
        let subject =
            Subject::new(varied(&(keeping::random(rng, kind(seed)) + &top(rng, 1)), seed));
        subject.is_functional();
        subject.keeps_shapes()
    });
    assert!(yes > 3 && no > 3, "{yes} {no}");
}

#[test]
fn choices_after_a_stage_that_mostly_relabels() {
    let [yes, no, _] = counts_without(&[5], 16, |seed| {
        let rng = &mut Rng::with_seed(seed);
        // The second stage does not read `b`.
        let first = top(rng, 1 + seed as usize % 2).replace("-> b(", "-> a(");
        let subject = Subject::new(varied(&(first + &keeping::random(rng, kind(seed / 2))), seed));
        subject.is_functional();
        subject.keeps_shapes()
    });
    assert!(yes > 2 && no > 0, "{yes} {no}");
}

#[test]
fn choices_in_the_last_stage_are_always_decided() {
    let [yes, no, unknown] = counts_without(&[4], 24, |seed| {
        let rng = &mut Rng::with_seed(seed);
        let subject = Subject::new(varied(&(deterministic(rng) + &top(rng, 2)), seed));
        let (keeps, is_linear) = (subject.keeps_shapes()?, subject.is_linear()?);
        assert!(subject.is_functional().is_some() || !is_linear, "{}", subject.text);
        Some(keeps)
    });
    assert!(yes > 3 && no > 3 && unknown == 0, "{yes} {no} {unknown}");
}

#[test]
fn choices_in_the_last_stage_compose() {
    let [with_choices, ..] = counts(24, |seed| {
        let rng = &mut Rng::with_seed(seed);
        let subject = Subject::new(varied(&(deterministic(rng) + &top(rng, 2)), seed));
        let composed = compose(&subject.pipeline, &Budget::default());
        let composed: Pipeline = composed
            .map_err(|error: NormalizeError| panic!("{error}\n{}", subject.text))
            .unwrap()
            .to_string()
            .parse()
            .unwrap();
        subject.assert_realized_by(&composed);
        Some(composed.stages()[0].kind() == Kind::OiMtt)
    });
    assert!(with_choices > 5, "{with_choices}");
}
