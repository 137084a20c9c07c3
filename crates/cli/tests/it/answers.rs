//! What the commands say, and their statuses.

use serde_json::json;

use crate::{Desk, MIRROR, state_sets};

#[test]
fn questions() {
    let desk = Desk::new();
    desk.fetch("mtt/quadratic.tt");
    desk.put("double.tt", "q(a(x)) -> a(a(q(x)))\nq(e) -> e\n");
    desk.put("none.tt", "q(b(x)) -> q(x)\n");
    insta::assert_snapshot!(desk.transcript(&[
        "check id.tt mirror.tt",
        "check mirror.tt --domain words.tmb",
        "check mirror.tt --then mirror.tt",
        "check double.tt --then id.tt",
        "check none.tt",
        "check id.tt --then none.tt --then id.tt",
        "functional id.tt guess.tt",
        "equiv id.tt mirror.tt",
        "equiv id.tt mirror.tt --domain words.tmb",
        "lsi double.tt quadratic.tt",
        "info guess.tt words.tmb",
        "info id.tt --domain words.tmb --then quadratic.tt",
    ]));
}

#[test]
fn products() {
    let desk = Desk::new();
    desk.fetch("top/paper-m0.tt");
    insta::assert_snapshot!(desk.transcript(&[
        "normalize id.tt",
        "normalize id.tt --bottom-up",
        "normalize mirror.tt",
        "normalize guess.tt --deterministic",
        "normalize id.tt --deterministic --to linear",
        "compose mirror.tt --then mirror.tt",
        "explain paper-m0.tt h(h(f(g(a,b),a))) --path 1.1.1",
        "explain paper-m0.tt h(a) --path 2",
    ]));
}

#[test]
fn json_has_the_promised_fields() {
    let desk = Desk::new();
    let answer = |command: &str| desk.run(&format!("{command} --json")).json().remove(0);
    assert_eq!(answer("check id.tt"), json!({"file": "id.tt", "verdict": "yes"}));
    let witness = answer("check mirror.tt")["witness"].take();
    assert_eq!(witness["path"], json!([1]));
    let output = desk.feed("run mirror.tt", witness["input"].as_str().unwrap()).out;
    assert_eq!(witness["output"], output.trim_end());
    assert_eq!(answer("normalize mirror.tt")["witness"], witness);
    assert_eq!(answer("normalize id.tt")["result"], desk.run("normalize id.tt").out);

    let witness = answer("functional guess.tt")["witness"].take();
    assert_eq!(witness["input"], "a(e)");
    assert!([json!(["a(e)", "b(e)"]), json!(["b(e)", "a(e)"])].contains(&witness["outputs"]));
    for (files, side) in [("guess.tt id.tt", "left"), ("id.tt guess.tt", "right")] {
        let witness = answer(&format!("equiv {files} --domain words.tmb"))["witness"].take();
        assert_eq!(witness, json!({"input": "a(e)", "output": "b(e)", "side": side}));
    }
    assert_eq!(answer("info guess.tt")["stages"][0]["deterministic"], false);
}

#[test]
fn languages_are_printed_as_automata() {
    let desk = Desk::new();
    desk.put("double.tt", "q(a(x)) -> a(a(q(x)))\nq(e) -> e\n");
    desk.put("even.tmb", "Final States p\nTransitions\ne -> p\na(p) -> q\na(q) -> p\n");
    for (command, language) in [
        ("domain double.tt", "words.tmb"),
        ("range double.tt", "even.tmb"),
        ("preimage mirror.tt --range even.tmb", "even.tmb"),
    ] {
        let compared = desk.feed(&format!("automaton equiv - {language}"), &desk.run(command).out);
        assert_eq!(compared.status, 0, "{command}: {compared:?}");
    }
    assert_eq!(desk.run("typecheck double.tt --range even.tmb").status, 0);
    let witness =
        desk.run("typecheck guess.tt --range words.tmb --json").json()[0]["witness"].take();
    assert_eq!(witness, json!({"input": "a(e)", "output": "b(e)"}));
}

#[test]
fn of_many_rules_those_nearest_the_fault_are_shown() {
    let desk = Desk::new();
    let chain: String = (0..20).map(|at| format!("q{at}(a(x)) -> a(q{}(x))\n", at + 1)).collect();
    desk.put("deep.tt", chain + "q20(e) -> a(e)");
    let text = desk.run("check deep.tt").out;
    assert!(text.contains("1^20:") && text.ends_with("line 21: q20(e) -> a(e)\n"), "{text}");
    assert!(text.contains("13 that --json lists") && !text.contains("line 13:"), "{text}");
}

#[test]
fn the_status_of_a_batch_is_the_gravest() {
    let desk = Desk::new();
    std::fs::File::create(desk.path("hard.tt")).unwrap().set_len(100 << 20).unwrap();
    let status = |files: &str| desk.run(&format!("check --memory 48M --threads 1 {files}")).status;
    assert_eq!(status("id.tt id.tt"), 0);
    assert_eq!(status("id.tt hard.tt"), 3);
    assert_eq!(status("mirror.tt hard.tt"), 1);
    assert_eq!(status("missing.tt mirror.tt hard.tt"), 2);
}

#[test]
fn a_batch_prints_the_same_at_every_thread_count() {
    let desk = Desk::new();
    desk.put("slow.tt", state_sets(7));
    desk.put("odd.tt", "q(a(x)) -> a(r(x))\nq(e) -> e");
    desk.put("bad.tt", "q(e) ->");
    let files = ["slow.tt bad.tt id.tt odd.tt mirror.tt"; 4].join(" ");
    let [one, four] =
        [1, 4].map(|threads| desk.run(&format!("check --json --threads {threads} {files}")));
    assert_eq!(one.verdicts(), ["yes", "yes", "yes", "no"].repeat(4));
    assert_eq!(one, four);
}

#[test]
fn standard_input_serves_a_whole_batch() {
    let desk = Desk::new();
    assert_eq!(
        desk.feed("check --json id.tt mirror.tt --then -", MIRROR).verdicts(),
        ["no", "yes"]
    );
    let twice = desk.feed("equiv - -", MIRROR);
    assert!(twice.status == 2 && twice.err.contains("only once"), "{twice:?}");
}

#[test]
fn every_command_has_help_with_an_example_and_completions() {
    let desk = Desk::new();
    let (help, completions) = (desk.run("--help").out, desk.run("completions bash").out);
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands: Vec<_> = listed.map_while(|line| line.split_whitespace().next()).collect();
    assert!(commands.len() > 10);
    for command in commands.into_iter().filter(|&command| command != "help") {
        let help = desk.run(&format!("{command} --help")).out;
        assert!(
            help.contains("Example") && help.contains(&format!("  treeshape {command} ")),
            "{help}"
        );
        assert!(completions.contains(command));
    }
    assert_eq!(desk.run("chekc id.tt").status, 2);
}

#[test]
fn phases_show_only_when_asked_for() {
    let desk = Desk::new();
    assert_eq!(desk.run("check id.tt").err, "");
    assert!(desk.run("check id.tt -v").err.contains("load"));
}
