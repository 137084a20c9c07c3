//! Normal forms as a reviewer meets them: small, commented, and little changed by a small edit.

use itertools::Itertools;
use treeshape_decide::Unknown;
use treeshape_top::Top;

use super::*;

const REVERSE: &str = "kind mtt
    q(s(x)) -> s(r(x, e))
    r(a(x), y) -> r(x, a(y))
    r(b(x), y) -> r(x, b(y))
    r(e, y) -> y
";

const SORT: &str = "kind mtt
    q(s(x)) -> s(low(x, high(x)))
    low(a(x), y) -> a(low(x, y))
    low(b(x), y) -> low(x, y)
    low(e, y) -> y
    high(a(x)) -> high(x)
    high(b(x)) -> b(high(x))
    high(e) -> e
";

fn parse(text: &str) -> Pipeline {
    text.parse().unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// The text of the form that the command prints by default.
fn normal(text: &str) -> String {
    let (source, budget) = (parse(text), &Budget::default());
    match source.stages().iter().any(|stage| stage.kind() == Kind::Mtt) {
        true => one_to_one(&source, budget).unwrap().to_string(),
        false => relabeling(&source, budget).unwrap().to_string(),
    }
}

fn rules(text: &str) -> Vec<&str> {
    text.lines().filter(|line| line.contains("->")).collect()
}

fn relabeling_rules(text: &str) -> usize {
    rules(&relabeling(&parse(text), &Budget::default()).unwrap().to_string()).len()
}

#[test]
fn forms_of_the_programs() {
    for (name, text) in fixtures("programs") {
        let normal = normal(&text);
        for (before, rule) in
            normal.lines().take_while(|it| !it.contains("only make")).tuple_windows()
        {
            let state = |line: &str| {
                line.trim_start_matches("// ").split(['(', ':']).next().map(str::to_owned)
            };
            assert!(!rule.contains("->") || state(before) == state(rule), "{name}: {rule}");
        }
        insta::assert_snapshot!(format!("programs-{name}"), reviewable(&normal), &name);
    }
}

#[test]
fn an_identity_in_disguise_is_the_identity() {
    assert_eq!(relabeling_rules(&fixture_text("programs/siblings-reversed-twice")), 3);
    assert_eq!(
        relabeling_rules("q(a(x)) -> a(r(x, e))\nr(a(x), y) -> a(r(x, y))\nr(e, y) -> y"),
        3
    );
    assert_eq!(rules(&normal(&REVERSE.repeat(2))).len(), 4 + 4);
}

#[test]
fn stages_that_undo_each_other_cancel() {
    assert_eq!(normal(&REVERSE.repeat(6)), normal(&REVERSE.repeat(2)));
    assert_eq!(normal(&REVERSE.repeat(5)), normal(REVERSE));
    assert_eq!(normal(&([SORT, REVERSE].repeat(2).concat() + SORT)), normal(SORT));
}

#[test]
fn a_stage_that_stands_for_two_reads_only_what_the_first_does() {
    // The second stage alone writes a leaf for `a(e)`, but `a` is no input of the pipeline.
    let source = parse(
        "kind mtt\ns(@x) -> e\ndead(e, y) -> y\nkind top\nt(@x) -> e\nt(@x) -> d\nu(a(x)) -> e",
    );
    let leaf: Tree = "e".parse().unwrap();
    for budget in &both_ways() {
        let forms = [
            one_to_one(&source, budget).unwrap().to_string(),
            relabeling(&source, budget).unwrap().to_string(),
            linear(&source, budget).unwrap().to_string(),
        ];
        for form in forms.map(|text| parse(&text)) {
            let outputs = form.run(&leaf, budget).map(|it| it.unwrap().to_string());
            assert_eq!(outputs.sorted().collect_vec(), ["d", "e"], "{form}");
        }
    }
}

#[test]
fn a_guess_that_only_a_long_input_refutes_is_not_kept() {
    // It copies its word, but changes a letter after the twenty-second.
    let mut text: String =
        (0..22).map(|at| format!("q{at}(a(x)) -> a(q{}(x))\nq{at}(e) -> e\n", at + 1)).collect();
    text += "q22(a(x)) -> r(x, b(e))\nq22(e) -> e\nr(a(x), y) -> r(x, a(y))\nr(e, y) -> y";
    let (source, budget) = (parse(&text), &Budget::default());
    let found = relabeling(&source, budget).unwrap();
    for length in 0..28 {
        let input: Tree =
            format!("{}e{}", "a(".repeat(length), ")".repeat(length)).parse().unwrap();
        let expected = source.run(&input, budget).collect_vec();
        assert_eq!(found.run(&input, budget).collect_vec(), expected);
    }
}

#[test]
fn a_reversal_has_no_relabeling() {
    let error = relabeling(&parse(REVERSE), &Budget::default()).unwrap_err();
    assert!(matches!(error, NormalizeError::Unknown(Unknown::Undecided(_))), "{error}");
}

/// A random machine that relabels a word, and may reject it.
fn word_machine(rng: &mut Rng) -> String {
    let (states, mut text) =
        (rng.usize(1..=3), "kind top\nq(s(x)) -> s(p0(x))\np0(e) -> e\n".to_owned());
    for (state, letter) in (0..states).cartesian_product(["a", "b"]) {
        let (written, next) = (["a", "b"][rng.usize(..2)], rng.usize(..states));
        if rng.u8(..8) > 0 {
            text += &format!("p{state}({letter}(x)) -> {written}(p{next}(x))\n");
        }
    }
    text.extend((1..states).filter(|_| rng.u8(..4) > 0).map(|state| format!("p{state}(e) -> e\n")));
    text
}

#[test]
fn a_machine_between_two_reversals_has_a_relabeling() {
    let budget = &Budget::default();
    for seed in seeds(6) {
        let text = [REVERSE, &word_machine(&mut Rng::with_seed(seed)), REVERSE].concat();
        let source = parse(&text);
        let found = relabeling(&source, budget).unwrap_or_else(|error| panic!("{error}\n{text}"));
        let found = Relabeling::try_from(found.to_string().parse::<Top>().unwrap()).unwrap();
        for word in naive::inputs(source.stages()[0].input(), 80) {
            let input = naive::Term("s".to_owned(), vec![word]);
            let expected = naive::run(&source, &input).ok().unwrap();
            let outputs = found.run(&input.tree(), budget).map(|it| naive::Term::of(&it.unwrap()));
            assert_eq!(outputs.collect_vec(), Vec::from_iter(expected), "{text}");
        }
    }
}

#[test]
fn forms_of_random_pipelines_have_their_outputs() {
    let swap = "kind mtt\nq(s(x)) -> s(p(x))\np(a(x)) -> r(x, b(e))\n\
        p(b(x)) -> r(x, a(e))\np(e) -> e\nr(a(x), y) -> a(r(x, y))\nr(b(x), y) -> b(r(x, y))\nr(e, y) -> y\n";
    for (seed, budget) in iproduct!(seeds(6), &both_ways()) {
        let rng = &mut Rng::with_seed(seed);
        let stage =
            |_| [REVERSE, REVERSE, SORT, swap, &word_machine(rng)][rng.usize(..5)].to_owned();
        let text: String = (0..2 + seed % 3).map(stage).collect();
        let source = parse(&text);
        let form = parse(&one_to_one(&source, budget).unwrap().to_string());
        for word in naive::inputs(source.stages()[0].input(), 80) {
            let input = naive::Term("s".to_owned(), vec![word]);
            let expected = naive::run(&source, &input).ok().unwrap();
            let outputs = form.run(&input.tree(), budget).map(|it| naive::Term::of(&it.unwrap()));
            assert_eq!(outputs.collect_vec(), Vec::from_iter(expected), "{text}");
        }
    }
}

/// Checks that an edit which adds to a translation keeps every rule of its form's last stage.
fn assert_rules_stay(before: &str, after: &str) {
    let (old, new) = (normal(before), normal(after));
    let last = old.rsplit("kind ").next().unwrap();
    let used = last.split("// The rules below").next().unwrap();
    let lost = rules(used).into_iter().filter(|rule| !rules(&new).contains(rule)).collect_vec();
    assert!(lost.is_empty() && old != new, "{lost:#?}\n{old}\n{new}");
}

#[test]
fn an_unrelated_edit_renames_no_state_of_a_relabeling() {
    // The new rules come first by name, and meet the old states in another order.
    let lag = fixture_text("top/lag");
    assert_rules_stay(&lag, &format!("{lag}q(A(x)) -> A(new(x))\nnew(b(x)) -> qb(x)"));
    let m0 = fixture_text("top/paper-m0");
    assert_rules_stay(&m0, &format!("{m0}q0(c(x)) -> c(ql(x))"));
}

#[test]
fn an_unrelated_edit_renumbers_no_mark() {
    let m1 = fixture_text("mtt/paper-m1");
    assert_rules_stay(
        &m1,
        &format!("{m1}q0(A(x)) -> A(new(x))\nnew(a(x)) -> b(new(x))\nnew(e) -> e"),
    );
    // Look-ahead gives `cons` two marks, and the new state has a dispute of its own about it.
    let partition = fixture_text("programs/list-partition");
    let edit = "part(A(x)) -> A(an(x))\nan(cons(x1:large, x2)) -> cons(atom(x1), an(x2))\n\
        an(cons(x1:small, x2)) -> pair(atom(x1), an(x2))\nan(nil) -> nil";
    assert_rules_stay(&partition, &format!("{partition}{edit}"));
}

#[test]
fn the_order_of_the_sources_rules_does_not_show() {
    for name in
        ["top/paper-m0", "top/lag", "mtt/paper-m1", "programs/list-partition", "programs/repmin"]
    {
        let text = fixture_text(name);
        let first = text.lines().position(|line| line.contains("->") && !line.starts_with("look"));
        let lines = text.lines().collect_vec();
        let (head, rest) = lines.split_at(first.unwrap() + 1);
        let reordered = head.iter().chain(rest.iter().rev()).join("\n");
        assert_eq!(rules(&normal(&reordered)), rules(&normal(&text)), "{name}");
    }
}

#[test]
fn no_form_has_a_wildcard() {
    let open = |text: &str| text.replace("kind mtt\n", "kind mtt\ninput <other>\n");
    for text in [
        open(REVERSE),
        open(&REVERSE.repeat(2)),
        "input <other>\nq(a(x)) -> b(q(x))\nq(e) -> e".into(),
    ] {
        let (source, normal) = (parse(&text), normal(&text));
        assert!(
            source.stages()[0].input().has_wildcards() && !normal.contains("other"),
            "{normal}"
        );
        assert!(equivalence(&source, &parse(&normal), &Budget::default()).unwrap().holds());
    }
}
