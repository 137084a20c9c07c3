//! Stages that do not make a pipeline.

use treeshape_mtt::{Mtt, Pipeline};

fn error(text: &str) -> String {
    text.parse::<Pipeline>().unwrap_err().to_string()
}

const GUARDS: &str = "kind mtt\nlookahead e -> even\nlookahead a(even) -> odd\nlookahead a(odd) -> even\n\
    lookahead e -> zero\nlookahead a(zero) -> one\nlookahead a(one) -> two\n";

#[test]
fn overlapping_rules_are_shown_with_a_tree() {
    assert_eq!(
        error(&format!("{GUARDS}q(a(x:even)) -> e\n  q(a(x:two)) -> d")),
        "9:3: an mtt must be deterministic, but `q(a(x:even)) -> e` and `q(a(x:two)) -> d` both apply to a(a(a(e)))"
    );
    assert!(error("kind mtt\nq(a(x)) -> e\nq(a(x)) -> d").ends_with("both apply to a(e)"));
}

#[test]
fn guards_that_share_no_tree_are_deterministic() {
    assert!(format!("{GUARDS}q(a(x:odd)) -> e\nq(a(x:two)) -> d").parse::<Mtt>().is_ok());
}

#[test]
fn a_symbol_that_the_next_stage_lacks_is_named() {
    let next = "kind top\ninput a/1 e/0\nq(e) -> e";
    assert_eq!(
        error(&format!("q(e) -> e\nq(a(x)) -> b(q(x))\n{next}")),
        "2:1: stage 1 can write b/1, which the input alphabet of stage 2 lacks"
    );
    assert!(format!("q(e) -> e\nunused(e) -> b(e)\n{next}").parse::<Pipeline>().is_ok());
}

#[test]
fn the_rules_that_overlap_are_named_below_wildcard_rules() {
    let wildcards = "kind mtt\nq(<other>) -> e\nq(<other=NP>) -> e\n";
    assert_eq!(
        error(&format!("{wildcards}q(a(x)) -> e\nq(a(x)) -> d")),
        "5:1: an mtt must be deterministic, but `q(a(x)) -> e` and `q(a(x)) -> d` both apply to a(other)"
    );
    assert!(error(&format!("{wildcards}q(NP) -> e\nq(<other=NP>) -> d")).ends_with("to NP(other)"));
}

#[test]
fn two_axioms_overlap_before_the_alphabet_has_a_symbol() {
    assert!(error("kind mtt\ns(@x) -> a\ns(@x) -> b").ends_with("both apply to e"));
    for kind in ["io-mtt", "oi-mtt"] {
        let choosing: Pipeline = format!("kind {kind}\ns(@x) -> a\ns(@x) -> b").parse().unwrap();
        assert!(choosing.check_origins(&Default::default()).is_err());
    }
}
