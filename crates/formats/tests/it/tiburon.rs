//! Tiburon's transducers, grammars and trees.

use std::collections::BTreeSet;

use fastrand::Rng;
use treeshape_decide::Decide;
use treeshape_formats::{Format, Object, read, write};
use treeshape_tree::{Budget, Tree};

use crate::{bytes, error, object, shown, text, tree};

fn run(transducer: &Object, input: &Tree) -> BTreeSet<String> {
    let Object::Transducer(pipeline) = transducer else { panic!("not a transducer") };
    pipeline.run(input, &Budget::default()).map(|it| it.unwrap().to_string()).collect()
}

fn accepts(automaton: &Object, term: &str) -> bool {
    let Object::Automaton(automaton) = automaton else { panic!("not an automaton") };
    automaton.accepts(&tree(term), &Budget::default()).unwrap()
}

fn refusal(text: &str) -> String {
    write(object(text).subject(), Format::Tiburon, &Budget::default()).unwrap_err().to_string()
}

fn random_tree(rng: &mut Rng, depth: usize, labels: &str) -> Tree {
    let children = Vec::from_iter(
        (0..rng.usize(..=depth.min(2))).map(|_| random_tree(rng, depth - 1, labels)),
    );
    Tree::new(&labels[rng.usize(..labels.len())..][..1], &children)
}

/// A left side with its variables filled in, and perhaps one subtree replaced.
fn near_match(rng: &mut Rng, left: &str) -> Tree {
    let fill = |part: &str| match part.find('x') {
        Some(at) => {
            let end = part.trim_end_matches(')').len();
            format!("{}{}{}", &part[..at], random_tree(rng, 1, "AABBC"), &part[end..])
        }
        None => part.to_owned(),
    };
    let filled = tree(&Vec::from_iter(left.split(' ').map(fill)).join(", "));
    let path = Vec::from_iter((0..rng.usize(..5)).map(|_| rng.usize(1..3)));
    filled.replace(&path, &random_tree(rng, 2, "AABBC")).unwrap_or(filled)
}

/// A left side as text, with a test that gives the subtrees at its variables.
struct Pattern(String, Box<Matcher>);
type Matcher = dyn Fn(&Tree) -> Option<Vec<Tree>>;

fn random_pattern(rng: &mut Rng, depth: usize, variables: &mut usize) -> Pattern {
    let label = ["A", "B"][rng.usize(..2)];
    if depth == 0 || rng.u8(..4) == 0 {
        let label = if rng.bool() { label } else { "" };
        *variables += 1;
        let test = move |it: &Tree| it.name().starts_with(label).then(|| vec![it.clone()]);
        return Pattern(format!("x{}:{label}", *variables - 1), Box::new(test));
    }
    let below =
        Vec::from_iter((0..rng.usize(..3)).map(|_| random_pattern(rng, depth - 1, variables)));
    let text = format!("{label}({})", Vec::from_iter(below.iter().map(|it| &*it.0)).join(" "));
    let test = move |it: &Tree| {
        let found = below.iter().zip(it.children()).map(|(pattern, child)| pattern.1(&child));
        let found = found.collect::<Option<Vec<_>>>()?;
        (it.name() == label && it.children().len() == below.len()).then(|| found.concat())
    };
    Pattern(text, Box::new(test))
}

#[test]
fn left_sides_match_as_patterns_do() {
    let mut matched = 0;
    for seed in 0..150 {
        let (rng, mut count) = (&mut Rng::with_seed(seed), 0);
        let Pattern(left, test) = random_pattern(rng, 3, &mut count);
        let used = Vec::from_iter((0..count).rev().filter(|_| rng.bool()));
        let calls = Vec::from_iter(used.iter().map(|it| format!("r.x{it}"))).join(" ");
        let source = format!("q\nq.{left} -> O({calls})\nr.x:A -> A\nr.x:B -> B\nr.x:C -> C");
        let original = object(&source);
        let copies = [Format::Tiburon, Format::Binary].map(|it| object(bytes(&original, it)));
        for input in Vec::from_iter((0..30).map(|_| near_match(rng, &left))) {
            let expected = BTreeSet::from_iter(test(&input).map(|found| {
                let roots = Vec::from_iter(used.iter().map(|&it| tree(found[it].name())));
                Tree::new("O", &roots).to_string()
            }));
            matched += usize::from(count > 1 && !expected.is_empty());
            for transducer in copies.iter().chain([&original]) {
                assert_eq!(run(transducer, &input), expected, "{input}\n{source}");
            }
        }
    }
    assert!(matched > 20, "only {matched} matches");
}

#[test]
fn a_label_that_is_only_asked_for_still_counts() {
    let Object::Transducer(drops) = object("q\nq.A(x0:B) -> c") else { panic!() };
    let witness = drops.shape_preservation(&Budget::default()).unwrap().witness().unwrap();
    assert_eq!((witness.input, witness.lines), (tree("A(B)"), vec![2]));
}

#[test]
fn names_are_what_tiburon_makes_them() {
    let rules =
        object("\"s t\" % start\n\"s t\".a,b (\"v w\": \"\"\") -> F (\"a\"\"b\" *e* \"%\")@2");
    let input = Tree::new("a,b", &[tree("z"), Tree::new("\"\"\"", &[])]);
    assert_eq!(Vec::from_iter(run(&rules, &input)), [r#"F("\"a\"", "\"b\"", *e*, "\"%\"")"#]);
}

#[test]
fn weights_give_one_warning() {
    let source = b"q\nq.a -> b # 1e-3\nq.b -> r # .5 @ 3\nq.c(x0:) -> d(x0 s.x0) # 2";
    let warnings = read(source, None, &Budget::default()).unwrap().warnings;
    insta::assert_debug_snapshot!(Vec::from_iter(warnings.iter().map(|it| &it.message)), @r#"
    [
        "weights and ties are dropped, here and on any later line",
        "`x0` has no state, so it is read as a symbol",
        "the state `s` has no rules",
    ]
    "#);
}

#[test]
fn each_bad_line_is_reported() {
    let source =
        "q\nq.a -> b\nq.A(x0: x0:) -> b\nq.a -> r.x1\nq.a -> B(c\nq.a -> \"b\nq.a -> b # heavy";
    insta::assert_snapshot!(error(source), @r#"
    3:9: the variable `x0` is bound twice
    4:10: the left side does not bind the variable `x1`
    5:9: this bracket is never closed
    6:8: this quote is never closed
    7:12: expected a number as the weight, found `h`
    "#);
}

#[test]
fn the_name_of_a_wildcard_is_refused() {
    assert!(error("q\nq.e -> \u{fdd0}other\u{fdd0}").contains("reserved for a wildcard"));
}

#[test]
fn strings_are_named_as_such() {
    assert!(error("q\nq.a -> b\nq.A(x0: x1:) -> q.x0 q.x1 # 1").contains("tree-to-string"));
    assert!(error("s\ns -> a s b").contains("string grammar"));
    assert!(error("% TYPE CFG\ns\ns -> a").contains("string grammar"));
}

#[test]
fn grammars_nest_and_chain() {
    let grammar = object("s\ns -> A(B(t u) 1.5)\ns -> t\nt -> s\nt -> c");
    for automaton in [&object(bytes(&grammar, Format::Tiburon)), &grammar] {
        assert!(accepts(automaton, "c") && accepts(automaton, "A(B(A(B(c, u), 1.5), u), 1.5)"));
        assert!(!accepts(automaton, "t") && !accepts(automaton, "B(c, u)"));
    }
}

#[test]
fn written_states_never_pass_for_symbols() {
    let automaton = object("Final States a b\nTransitions\na -> b\nb -> a\nf(a, idle) -> a");
    let again = object(bytes(&automaton, Format::Tiburon));
    assert!(accepts(&again, "a") && accepts(&again, "b") && !accepts(&again, "f(b, idle)"));
    assert!(!accepts(
        &object(bytes(&object("Final States\nTransitions"), Format::Tiburon)),
        "start"
    ));
}

#[test]
fn transducers_are_written_if_they_fit() {
    let swap = "kind bottom-up\nfinal q r\ne -> q(e)\nf(q(x1), q(x2)) -> r(f(x2, x1))";
    insta::assert_snapshot!(text(&object(swap), Format::Tiburon), @r"
    % A tree-to-tree transducer
    start
    start.x0: -> q.x0
    start.x0: -> r.x0
    q.e -> e
    r.f(x0: x1:) -> f(q.x1 q.x0)
    ");
    assert!(refusal("q(a(x)) -> r(x, e)\nr(e, y) -> y").contains("parameters"));
    assert!(refusal("lookahead a(p) -> p\nq(a(x:p)) -> e").contains("look-ahead"));
    assert!(refusal("kind bottom-up\nfinal q\na(q(x)) -> q(e)").contains("drop"));
    assert!(refusal("q(e) -> e\nkind top\nq(e) -> e").contains("pipeline"));
}

#[test]
fn a_name_that_tiburon_can_hold_is_kept() {
    let kept = object(r#"f("\\<&$", "a,b", "\"c d\"")"#);
    assert_eq!(shown(&object(bytes(&kept, Format::Tiburon))), shown(&kept));
}

#[test]
fn deep_rules_need_no_stack() {
    let [open, close] = ["a(", ")"].map(|it| it.repeat(30_000));
    let deep = object(format!("q\nq.{open}b(x0:){close} -> {open}q.x0{close}\nq.e -> e"));
    let input = tree(&format!("{open}b(e){close}"));
    assert_eq!(Vec::from_iter(run(&deep, &input)), [format!("{open}e{close}")]);
    assert!(text(&deep, Format::Tiburon).contains(&format!("q.{open}b(x0:){close} -> ")));
}
