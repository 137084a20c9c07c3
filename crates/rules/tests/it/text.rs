//! Reading and printing `.tt` text.

use std::fmt::Write;
use std::path::Path;

use fastrand::Rng;
use treeshape_rules::stage::Stage;
use treeshape_rules::text::{read, read_within};
use treeshape_rules::{Kind, Summary};
use treeshape_tree::{Budget, Diagnostic, Limit};

fn stage(text: &str) -> Stage {
    read(text).unwrap_or_else(|error| panic!("{text}\n{error}")).stages.remove(0)
}

fn printed(text: &str) -> String {
    let parsed = read(text).unwrap_or_else(|error| panic!("{text}\n{error}"));
    parsed.stages.iter().map(Stage::to_string).collect()
}

fn fixtures() -> Vec<String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures");
    let folders =
        ["top", "bottom-up", "mtt", "pipeline"].map(|it| root.join(it).read_dir().unwrap());
    let mut files: Vec<_> =
        folders.into_iter().flatten().map(|entry| entry.unwrap().path()).collect();
    files.sort();
    files.iter().map(|file| std::fs::read_to_string(file).unwrap()).collect()
}

#[test]
fn every_fixture_prints_back_to_itself() {
    for text in fixtures() {
        let once = printed(&text);
        assert_eq!(printed(&once), once);
        let rules = |text: &str| {
            read(text).unwrap().stages.iter().map(|it| it.rules().len()).sum::<usize>()
        };
        assert_eq!(rules(&once), rules(&text));
    }
}

#[test]
fn what_is_printed_is_canonical() {
    for text in [
        "kind top\ninitial q\n",
        "kind top\ninitial q r\nlookahead e -> p\nlookahead f(p, p) -> p\naccept p\n\
         q(f(x1, x2:p)) -> g(r(x2), a)\nr(@x:p) -> a2(q(x))\n",
        "kind top\ninput f/1 f/2 e/0\noutput e/0 e/1\ninitial kind\nkind(f(x)) -> e(e)\n",
        "kind top\ninitial \"a b\"\n\"a b\"(\"x1\") -> \"y\"(\"\", \"\\\"\\\\\\n\", \"e;\")\n",
        "kind bottom-up\nfinal q\ninput -> q(e)\nf(q(x1), q(x2)) -> q(g(x2, x2))\n",
        "kind mtt\ninitial q\nq(a(x)) -> r(x, e, q(x))\nr(e, y1, y2) -> f(y2, y1)\n",
    ] {
        assert_eq!(printed(text), text);
    }
}

#[test]
fn spellings_of_one_transducer() {
    let plain = printed("q(f(x1, x2)) -> r(x1, é)\nr(e, y) -> g(y)");
    for text in [
        "⟨q, f(left, right)⟩ → ⟨r, left⟩(é())\n<r, e()>(acc) -> g(acc())\n",
        "\u{feff}q(f(x_1,x_2))->r(x_1,e\u{301})\r\n\r\nr(e,y)->g(y)  ",
        "// one\rq(f(x1, // two\r\tx2))\u{a0}-> r(\r x1, \"é\"\r)\r\"r\"(e, y) -> g(y) // three",
        "kind mtt\nq(f(r, q)) -> r(r, é)\nr(e, g) -> g(g)\ninitial q q",
    ] {
        assert_eq!(printed(text), plain, "{text:?}");
    }
}

#[test]
fn rules_know_their_lines() {
    for ending in ["\n", "\r\n", "\r"] {
        let text = ["// one", "q(a(", "x)) -> \"a", "b\"", "", "q(e) -> e"].join(ending);
        assert_eq!(stage(&text).rules().iter().map(|rule| rule.line).collect::<Vec<_>>(), [2, 6]);
    }
}

#[test]
fn a_declared_input_alphabet_is_exact() {
    let text =
        "q(b(x)) -> q(x)\nq(a(x:p)) -> q(x)\nlookahead b(p) -> p\nlookahead e -> p\ninput a/1 e/0";
    let expected = "kind top\ninput a/1 e/0\ninitial q\nlookahead e -> p\nq(a(x:p)) -> q(x)\n";
    assert_eq!(printed(text), expected);
}

#[test]
fn a_symbol_that_only_a_dropped_subtree_holds_is_declared() {
    let symbols = stage("q(z) -> z").output().clone();
    for (text, declared) in [("q(a(x)) -> e", true), ("q(a(x)) -> q(x)", false)] {
        let mut widened = stage(text);
        widened.widen(&symbols);
        assert_eq!(widened.to_string().contains("input z/0 <other>"), declared);
    }
}

#[test]
fn a_stage_without_initial_states_stays_empty() {
    let mut empty = stage("q(e) -> e");
    empty.set_roots([]);
    let again = stage(&empty.to_string());
    assert!(again.rules().iter().all(|rule| !again.roots().contains(&rule.state)));
}

#[test]
fn parameters_make_a_stage_an_mtt() {
    assert_eq!(stage("q(a(x)) -> r(x, e)").kind(), Kind::Mtt);
    for kind in [Kind::IoMtt, Kind::OiMtt] {
        let rules = "initial s q\ns(@x) -> r(x, e)\nq(e) -> e\nr(e, y) -> y\nr(e, y) -> e";
        let read = stage(&format!("kind {kind}\n{rules}"));
        assert!(read.kind().is_macro() && !read.summary().deterministic);
        assert_eq!(stage(&read.to_string()).kind(), kind);
    }
}

#[test]
fn deep_and_wide_rules_are_read_and_printed() {
    let deep = format!("q(a(x)) -> {}q(x){}\n", "a(".repeat(500_000), ")".repeat(500_000));
    let variables: Vec<_> = (1..=60_000).map(|number| format!("x{number}")).collect();
    let wide = format!("q(f({})) -> f(q({}))\n", variables.join(", "), variables.join("), q("));
    assert!(printed(&deep).ends_with(&deep) && printed(&wide).ends_with(&wide));
    assert_eq!(stage(&deep).printed_nodes(), 500_001);
    assert!(stage(&wide).summary().relabeling);
}

#[test]
fn reading_stops_with_the_budget() {
    let budget = Budget::default();
    budget.cancel();
    assert_eq!(read_within("q(e) -> e", &budget).err(), Some(Limit::Cancelled));
}

#[test]
fn summaries_name_what_a_stage_is_not() {
    for (text, expected) in [
        ("q(f(x1, x2)) -> g(q(x1), q(x2))\nq(e) -> e", ""),
        ("q(e) -> e\nq(e) -> d", "d"),
        ("q(f(x1, x2)) -> g(q(x2), q(x1))", "r"),
        ("q(f(x1, x2)) -> g(q(x1), q(x1))", "lnr"),
        ("q(@x) -> q(x)", "der"),
        ("q(a(x)) -> a(r(x, e))\nr(e, y) -> f(y, y)", "lr"),
        ("kind bottom-up\ne -> q(e)\ne -> r(e)", "d"),
        ("kind bottom-up\na(q(x)) -> q(x)\na(r(x)) -> q(e)", "ner"),
    ] {
        let Summary { deterministic, linear, nondeleting, nonerasing, relabeling, .. } =
            stage(text).summary();
        let holds = [deterministic, linear, nondeleting, nonerasing, relabeling];
        let lacks: String = "dlner".chars().zip(holds).filter(|it| !it.1).map(|it| it.0).collect();
        assert_eq!(lacks, expected, "{text}");
    }
}

/// Each text, followed by what is said about it.
fn report(texts: &[&str], problems: impl Fn(&str) -> Vec<Diagnostic>) -> String {
    let mut report = String::new();
    for text in texts {
        text.lines().for_each(|line| writeln!(report, "| {line}").unwrap());
        for problem in problems(text) {
            let (line, column) = problem.position(text);
            writeln!(report, "{line}:{column}: {}", problem.message).unwrap();
            for (span, role) in problem.related {
                let (line, column) = Diagnostic::new(span, "").position(text);
                writeln!(report, "    {line}:{column}: {role}").unwrap();
            }
            problem.hint.iter().for_each(|hint| writeln!(report, "    hint: {hint}").unwrap());
        }
        report.push('\n');
    }
    report
}

#[test]
fn errors() {
    let texts = [
        "// nothing",
        "q(a(x1)) -> a(q(x2))",
        "q(a(x)) -> a(q(y))",
        "q(a(x_1)) -> a(q(x_2))",
        "q(a(x)) -> a(<q, z>)",
        "q(a(x)) -> a(q(x))\nq(x) -> e",
        "q(a(x)) -> x\nq(b(x)) -> f(e, x)",
        "q(f(x, x)) -> e\nq(a(\"x\")) -> e\nq(a(b(x))) -> e",
        "q(a(x)) -> a(q(x))\nq(a(x1, x2)) -> a",
        "q(a(x)) -> r(x, e)\nr(e) -> e",
        "q(a(x)) -> a(q(x)\nq(b(x) -> b(q(x))\nq(c(x)) -> c(q(x)))\nq(e) -> f(e,\n  e e,\n  e)\nq(d) ->",
        "q(e) -> \"e\nq(d) -> \"d\"",
        "q(e) -> \"\\e\"",
        "q(e) -> a/b",
        "kind top\nq(e, y) -> y",
        "q(e, y) -> y",
        "kind mtt\ninitial q r\nq(@x) -> e",
        "kind macro",
        "input f e/0\noutput f/two\ninput f/70000\ninitial q, r\ninital q",
        "e -> q(e)\nf(q(x1), q(x2)) -> q(f(x1, x2))\nfinal q",
        "kind bottom-up\ninitial q\ne -> q\na(x) -> q(x)\na(q(x)) -> q(x, x)",
        "lookahead f(p, q(x)) -> p\nlookahead e",
        "q(a(x_1)) \\to a(q(x_1))\nq(e) & -> & e \\\\\n\\langle q, e \\rangle -> e\n\\end{align}",
        "# a comment\nq(e) => e\nq(e) --> e\nq(“a b”) -> e",
    ];
    insta::assert_snapshot!(report(&texts, |text| read(text).unwrap_err().diagnostics().to_vec()));
}

#[test]
fn warnings() {
    let texts = [
        "q(a(x)) -> a(r(x))",
        "q(a(x:p)) -> e",
        "input e/0\noutput e/0\nq(d) -> d",
        "kind bottom-up\ne -> q(e)",
        "q(e) -> y",
        "q(e) -> e\\\\\nq(d) -> &d",
        "q(e) -> \u{fdd0}other\u{fdd0}",
    ];
    insta::assert_snapshot!(report(&texts, |text| read(text).unwrap().warnings));
}

#[test]
fn what_is_declared_or_quoted_raises_no_doubt() {
    for text in
        ["q(\"x1\") -> \"y2\"", "q(x1) -> y2\ninput x1/0\noutput y2/0", "q($(x)) -> &(q(x), \\)"]
    {
        assert_eq!(read(text).unwrap().warnings, []);
    }
}

#[test]
fn control_characters_are_pointed_out() {
    let coloured = read("\x1b[32mq(e) -> e\x1b[0m").unwrap().warnings;
    assert!(coloured.len() == 2 && coloured[0].message.contains("U+001B"), "{coloured:?}");
    assert!(read("\x1b[32m// a comment").unwrap_err().to_string().contains("colour code"));
}

#[test]
fn a_flood_of_errors_is_cut() {
    let error = read(&"q(e) ->\n".repeat(1000)).unwrap_err();
    assert_eq!(error.diagnostics().len(), 20);
    assert!(error.to_string().ends_with("(any further errors are not shown)"));
}

#[test]
fn a_damaged_fixture_is_read_or_refused() {
    let pieces = [
        "(",
        ")",
        ",",
        "<",
        ">",
        "\"",
        "\\",
        "@",
        ":",
        "/",
        "\n",
        "\r",
        "é",
        "x1",
        "y",
        " ",
        "->",
        "\nkind mtt\n",
        "\ninput a/1 ",
        "",
    ];
    let texts: Vec<_> = fixtures().into_iter().filter(|text| text.len() < 1000).collect();
    let (mut rng, mut accepted) = (Rng::with_seed(7), 0);
    for _ in 0..20_000 {
        let mut text = texts[rng.usize(..texts.len())].clone();
        for _ in 0..rng.usize(1..4) {
            let start = text.floor_char_boundary(rng.usize(..text.len()));
            let end = text.ceil_char_boundary(start + rng.usize(..3));
            text.replace_range(start..end, pieces[rng.usize(..pieces.len())]);
        }
        match read(&text) {
            Ok(_) => {
                let once = printed(&text);
                assert_eq!(printed(&once), once, "{text}");
                accepted += 1;
            }
            Err(error) => {
                assert!(
                    error.diagnostics().iter().all(|it| text.get(it.span.clone()).is_some()),
                    "{text}"
                );
            }
        }
    }
    assert!(accepted > 1000);
}
