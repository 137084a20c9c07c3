//! Term syntax.

use fastrand::Rng;
use treeshape_tree::raw::{MOST_CHILDREN, Stop, read_trees};
use treeshape_tree::{Budget, Limit, Tree};

use crate::{Naive, tree};

#[test]
fn every_name_prints_and_reads_back() {
    let names = [
        "a", "", " ", "a b", "\"", "\\", "->", "a-", "-", "//", "@1", "é", "木", "⟨", "\r\n", "\t",
        "\0",
    ];
    let mut rng = Rng::with_seed(2);
    for _ in 0..2000 {
        let sample = Naive::random(&mut rng, 3, &names).build();
        assert_eq!(tree(&sample.to_string()), sample);
    }
}

#[test]
fn spellings_of_one_tree() {
    for text in [
        "f(é,g(b))",
        "\u{feff} f ( é() ,\u{a0}g(\tb) )  \r\n\r\n",
        "// a comment\rf(e\u{301}, // another\r g(b))",
        "\"f\"(\"e\u{301}\", @x=g(@1=b))",
    ] {
        assert_eq!(tree(text).to_string(), "f(é, g(b))", "{text:?}");
    }
    assert_eq!(tree("f(@1=g(b), @1, @1=c, @1)"), tree("f(g(b), g(b), c, c)"));
    assert_eq!(tree("\"a\r\nb\"").name(), "a\nb");
}

#[test]
fn the_shared_form_starts_above_ten_thousand_nodes() {
    let pairs = vec![tree("a(e)"); 5000];
    let full = Tree::new("f", &[&pairs[1..], &[tree("e")]].concat());
    assert_eq!((full.size(), full.to_string().contains('@')), (10_000, false));
    let shared = Tree::new("f", &pairs);
    assert!(shared.to_string().starts_with("f(@1=a(e), @1, @1, "));
    assert_eq!(tree(&shared.to_string()), shared);
}

#[test]
fn a_mistake_is_named_with_its_place() {
    for (text, message) in [
        ("", "1:1: expected a tree, found the end of the text"),
        ("f(a, g(b)", "1:2: this `(` is never closed"),
        ("f(a b)", "1:5: expected `,` or `)`, found `b`"),
        ("f(a,)", "1:5: expected a tree, found `)`"),
        ("f(a))", "1:5: expected the end of the tree, found `)`"),
        ("a\r\n\r\nb", "3:1: expected only one tree, found `b`"),
        ("木(@1)", "1:4: no subtree before this is named `1`"),
        ("@1=f(@1)", "1:7: no subtree before this is named `1`"),
        ("f(\"a)", "1:3: this quote is not closed on its line"),
        ("\"\\alpha\"", "1:2: `\\a` is no escape"),
    ] {
        assert_eq!(text.parse::<Tree>().unwrap_err().to_string(), message);
    }
}

#[test]
fn the_rank_has_a_limit() {
    let wide = |rank: usize| format!("f({}e)", "e,".repeat(rank - 1)).parse::<Tree>();
    assert_eq!(wide(MOST_CHILDREN).unwrap().children().len(), MOST_CHILDREN);
    assert!(wide(MOST_CHILDREN + 1).unwrap_err().to_string().contains("limit of 65535"));
}

#[test]
fn reading_many_trees_goes_on_after_a_mistake() {
    let (text, budget) = ("a\nf(a,\n  b)\n\nf(a b,\n  c)\ng(a\nh(b)", Budget::default());
    let results = read_trees(text, &budget).map(|result| match result {
        Ok((_, tree)) => tree.to_string(),
        Err(stop) => format!("{:?}", stop.into_diagnostic().position(text)),
    });
    assert_eq!(results.collect::<Vec<_>>(), ["a", "f(a, b)", "(5, 5)", "(7, 2)", "h(b)"]);
    budget.cancel();
    assert_eq!(read_trees(text, &budget).collect::<Vec<_>>(), [Err(Stop::Limit(Limit::Cancelled))]);
}

#[test]
fn any_text_is_read_or_refused() {
    let pieces = [
        "a", "é", "(", "(", ")", ")", ",", "@", "1", "=", "\"", "\\", "\n", "\r", " ", "-", ">",
        "//",
    ];
    let (mut rng, mut read) = (Rng::with_seed(3), 0);
    for _ in 0..50_000 {
        let text: String =
            (0..rng.usize(..10)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
        for result in read_trees(&text, &Budget::default()) {
            match result {
                Ok((_, found)) => {
                    assert_eq!(tree(&found.to_string()), found);
                    read += 1;
                }
                Err(stop) => assert!(text.get(stop.into_diagnostic().span).is_some(), "{text:?}"),
            }
        }
    }
    assert!(read > 1000);
}
