//! `TREESHAPE_SHORTCUTS`, and answers that must be the same with and without them.

use crate::{Desk, Outcome};

impl Desk {
    fn run_with_shortcuts(&self, value: &str, arguments: &str) -> Outcome {
        self.command(arguments).env("TREESHAPE_SHORTCUTS", value).output().unwrap().into()
    }
}

#[test]
fn without_shortcuts_the_exact_procedure_answers() {
    let desk = Desk::new();
    for (command, status, shortcut) in [
        ("check mirror.tt --then id.tt", 1, "by a search"),
        ("check id.tt --then id.tt", 0, "by runs of stages"),
        ("functional id.tt --then id.tt", 0, "by the stages alone"),
        ("functional id.tt", 0, "by the left sides"),
        ("equiv id.tt id.tt", 0, "by the rules"),
        ("typecheck guess.tt --range words.tmb", 1, "by inclusion of the range"),
        ("domain id.tt", 0, "every output is wanted"),
    ] {
        for (value, is_taken) in [("on", true), ("", true), ("off", false)] {
            let outcome = desk.run_with_shortcuts(value, &format!("{command} -v"));
            assert_eq!(outcome.status, status, "{command} {outcome:?}");
            assert_eq!(outcome.err.contains(shortcut), is_taken, "{command} {outcome:?}");
        }
    }
}

#[test]
fn without_shortcuts_no_search_follows_an_undecided_question() {
    let desk = Desk::new();
    // Both have many outputs of other shapes, so only a search tells them apart.
    desk.put("pad.tt", "q(a(x)) -> a(a(q(x)))\nq(a(x)) -> b(q(x))\nq(e) -> e");
    desk.put("other.tt", "q(a(x)) -> a(a(q(x)))\nq(a(x)) -> c(q(x))\nq(e) -> e");
    assert_eq!(desk.run_with_shortcuts("on", "equiv pad.tt other.tt").status, 1);
    let outcome = desk.run_with_shortcuts("off", "equiv pad.tt other.tt");
    assert!(outcome.status == 3 && !outcome.out.contains("search"), "{outcome:?}");
}

#[test]
fn a_slip_in_the_value_is_an_error() {
    let outcome = Desk::new().run_with_shortcuts("no", "check id.tt");
    assert_eq!((outcome.status, outcome.out.as_str()), (2, ""));
    assert!(outcome.err.contains("TREESHAPE_SHORTCUTS is `no`, but must be `on` or `off`"));
}

#[test]
fn wildcard_rules_hide_no_choice_from_compose() {
    let desk = Desk::new();
    desk.fetch("choices/wildcard-then-choice.tt");
    desk.fetch("choices/wildcard-two-axioms.tt");
    for value in ["on", "off"] {
        let outcome = desk.run_with_shortcuts(value, "compose wildcard-then-choice.tt");
        assert!(outcome.status == 3 && outcome.err.contains("do not fuse"), "{outcome:?}");
        let composed = desk.run_with_shortcuts(value, "compose wildcard-two-axioms.tt");
        assert_eq!(desk.feed("run - z(e)", &composed.out).out, "a\n");
    }
}

#[test]
fn a_composition_on_a_nondeterministic_domain_reads_back() {
    let desk = Desk::new();
    desk.put("first.tt", "kind mtt\ns(a(x)) -> a(e)\ns(b(x)) -> b(e)");
    let words = "e -> w\na(w) -> w\nb(w) -> w\n";
    let has = |letter| {
        format!("{letter}(w) -> {letter}\na({letter}) -> {letter}\nb({letter}) -> {letter}\n")
    };
    desk.put("some.tmb", format!("Final States a b\nTransitions\n{words}{}{}", has("a"), has("b")));
    for value in ["on", "off"] {
        let command = "compose first.tt --domain some.tmb -o composed.tt";
        assert_eq!(desk.run_with_shortcuts(value, command).status, 0);
        assert_eq!(desk.run("run composed.tt a(b(a(e)))").out, "a(e)\n");
        assert_eq!(desk.run("equiv composed.tt first.tt --domain some.tmb").status, 0);
    }
}
