//! Names that look like syntax, in terms and in Tiburon's files.

use fastrand::Rng;
use treeshape_formats::Reader;
use treeshape_formats::{Automaton, Format, Object, Subject, WriteError, decode, read, write};
use treeshape_tree::{Alphabet, Budget, Tree};

use crate::{object, shown, tree};

const PIECES: &str = "a|b|q|0|1|#|@|.|:|%|{|}|(|)|,|\"|\\|->|-|>|//|*|(*|=|;| |\t|\n|\r|\0|\x1b|\
    \u{a0}|\u{3000}|\u{feff}|\u{2028}|\u{301}|é|木|→|Ops|Automaton|States|Final|Transitions|Vars|TRS|\
    Set|@NTA|%Root|% TYPE RTG|kind|top|input|initial|*e*|q99999999999|!|[|]|$";

fn hostile_name(rng: &mut Rng) -> String {
    let pieces = Vec::from_iter(PIECES.split('|'));
    (0..[0, 1, 1, 1, 1, 2, 2, 3][rng.usize(..8)])
        .map(|_| pieces[rng.usize(..pieces.len())])
        .collect()
}

fn hostile_tree(rng: &mut Rng, depth: usize) -> Tree {
    let rank = rng.usize(..=depth);
    Tree::new(&hostile_name(rng), &Vec::from_iter((0..rank).map(|_| hostile_tree(rng, depth - 1))))
}

fn trees(text: impl AsRef<[u8]>) -> Vec<Tree> {
    match read(text.as_ref(), None, &Budget::default()).map(|it| it.object) {
        Ok(Object::Trees(trees)) => trees,
        other => panic!("{:?} gives {other:?}", String::from_utf8_lossy(text.as_ref())),
    }
}

fn tiburon(subject: Subject<'_>) -> Result<String, String> {
    let written = write(subject, Format::Tiburon, &Budget::default());
    match written {
        Err(WriteError::Unsupported(why)) => Err(why),
        written => Ok(String::from_utf8(written.unwrap().bytes).unwrap()),
    }
}

#[test]
fn printed_trees_read_back_whatever_their_names() {
    let rng = &mut Rng::with_seed(1);
    for round in 0..10_000 {
        let all = Vec::from_iter((0..rng.usize(1..4)).map(|_| hostile_tree(rng, round % 3)));
        let text: String = all.iter().map(|tree| format!("{tree}\n")).collect();
        assert_eq!(trees(&text), all, "{text:?}");
        let decoded = decode(text.as_bytes(), None).unwrap();
        let inputs = Reader::new()
            .inputs_over(&Alphabet::default())
            .read_text::<Vec<Tree>>(&decoded, &Budget::default())
            .unwrap();
        assert!(inputs.object == all, "{text:?}");
    }
}

#[test]
fn trees_and_grammars_for_tiburon_read_back_or_are_refused() {
    let (rng, budget, mut written) = (&mut Rng::with_seed(2), Budget::default(), 0);
    let mut tree_lists = 0;
    for _ in 0..5000 {
        let all = Vec::from_iter((0..rng.usize(1..3)).map(|_| hostile_tree(rng, 1)));
        if let Ok(text) = tiburon(Subject::trees(&all)) {
            assert_eq!(trees(&text), all, "{text:?}");
            tree_lists += 1;
        }
        let mut automaton = Automaton::default();
        let [low, high] = [(); 2].map(|()| automaton.add_state(&hostile_name(rng)));
        let [leaf, node] = [0, 2].map(|rank| automaton.add_symbol(&hostile_name(rng), rank));
        automaton.add_transition(leaf, &[], low);
        automaton.add_transition(node, &[low, low], high);
        automaton.set_final(high, true);
        let Ok(text) = tiburon(Subject::automaton(&automaton)) else { continue };
        let Object::Automaton(again) = object(&text) else { panic!("{text:?}") };
        assert!(again.equivalent_to(&automaton, &budget).unwrap().holds(), "{text:?}");
        written += 1;
    }
    assert!(written.min(tree_lists) > 500, "only {written} and {tree_lists} were written");
}

#[test]
fn a_name_that_tiburon_would_change_is_refused() {
    for (name, why) in [
        ("a b", "needs quotes"),
        ("\"50%\"", "comment"),
        ("a\"b", "no escapes"),
        ("\"a\tb\"", "control"),
        ("q2147483648", "31 bits"),
    ] {
        assert!(
            tiburon(Subject::trees(&[Tree::new(name, &[])])).unwrap_err().contains(why),
            "{name}"
        );
    }
    assert!(tiburon(object("q(a.b) -> c").subject()).unwrap_err().contains("needs quotes"));
    assert!(tiburon(object("q(a) -> \"\\\"->\\\"\"").subject()).unwrap_err().contains("last `->`"));
    let star = object("Final States q\nTransitions\n\"*\" -> q");
    assert!(tiburon(star.subject()).unwrap_err().contains("`*`"));
    let sharp = tiburon(object("q(\"a->b\") -> .(C#)").subject()).unwrap();
    assert!(sharp.ends_with("q.a->b -> .(C#) # 1\n"), "{sharp}");
}

#[test]
fn dots_weights_and_arrows_end_a_name_only_where_tiburon_says() {
    for (rule, input, output) in [
        ("q.C# -> a@b", "C#", "\"a@b\""),
        ("q.a@1->C#", "\"a@1\"", "C#"),
        ("q.a->b -> C#1 # 0.5", "\"a->b\"", "C#1"),
        ("q.a -> b#0.5@3", "a", "b"),
        ("q.a -> f#1(# @)", "a", "f#1(#, \"@\")"),
        ("q.f(x0:C#) -> ...(Mr. (b) q.x0)\nq.C# -> # # 1", "f(C#)", "...(Mr.(b), #)"),
        ("q.\u{3000}(a) -> 1\u{a0}000", "\"\u{3000}\"(a)", "\"1\u{a0}000\""),
    ] {
        let Object::Transducer(rules) = object(format!("q\n{rule}")) else { panic!("{rule}") };
        let outputs: Result<Vec<_>, _> = rules.run(&tree(input), &Budget::default()).collect();
        assert_eq!(outputs, Ok(vec![tree(output)]), "{rule}");
    }
    assert!(shown(&object("s#1\ns#1 -> a->b")).contains("\"a->b\""));
    assert_eq!(trees("% TYPE TREE\na#1"), [tree("a#1")]);
}

#[test]
fn a_blank_that_clings_to_a_name_is_pointed_out() {
    let document = read("q\nq.a\u{a0}-> b".as_bytes(), None, &Budget::default()).unwrap();
    assert!(document.warnings[0].message.contains("U+00A0"));
}

#[test]
fn the_padding_of_a_list_of_best_trees_is_no_tree() {
    assert_eq!(trees("f(a) # 0.5\n0\n0 # 1.0E-5\n0\n0\n"), [tree("f(a)"), tree("0")]);
    assert_eq!(trees("f(a@b , c=d) # 0.5\n0"), [tree("f(\"a@b\", \",\", \"c=d\")")]);
    assert_eq!(trees("f(a b)\n0"), [tree("f(a, b)"), tree("0")]);
}
