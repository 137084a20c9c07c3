//! Comparing outputs as words, where symbols are wide or trees are huge.

use fastrand::Rng;
use itertools::Itertools;
use treeshape_decide::compare::functions_agree;
use treeshape_decide::{Decide, Unknown};
use treeshape_mtt::Pipeline;
use treeshape_top::Transducer;
use treeshape_tree::{Budget, Limit};

use super::support::seeds;

/// `rev` reverses a word, with a parameter that no pass can remove.
const REVERSE: &str =
    "rev(e) -> e\nrev(a(x)) -> r(x, a(e))\nr(a(x), y) -> r(x, a(y))\nr(e, y) -> y\n";

/// Whether two mtts with one domain agree. A witness has been replayed by the time it is returned.
fn agree(texts: [&str; 2]) -> bool {
    let sides = texts.map(|text| format!("kind mtt\n{text}{REVERSE}").parse::<Pipeline>().unwrap());
    functions_agree(sides.each_ref().map(Pipeline::stages), &Budget::default()).unwrap().holds()
}

fn keeps_shapes(text: &str) -> bool {
    let pipeline: Pipeline = format!("kind mtt\n{text}{REVERSE}").parse().unwrap();
    pipeline.shape_preservation(&Budget::default().without_shortcuts()).unwrap().holds()
}

/// A rule that writes the children of a wide symbol in this order, each by the state `by`.
fn wide(rank: usize, order: &[usize], by: &str) -> String {
    let calls = order.iter().map(|at| format!("{by}(x{at})")).join(", ");
    format!("q(w(x{})) -> w({calls})\nid(e) -> e\nid(a(x)) -> a(id(x))\n", (0..rank).join(", x"))
}

#[test]
fn wide_rules_agree_exactly_if_they_write_the_same_children() {
    let mut differing = 0;
    for seed in seeds(40) {
        let rng = &mut Rng::with_seed(seed);
        let rank = rng.usize(3..8);
        let mut ours =
            (0..rank).chain((0..rng.usize(..3)).map(|_| rng.usize(..rank))).collect_vec();
        rng.shuffle(&mut ours);
        let mut theirs = ours.clone();
        if seed % 2 == 0 {
            theirs.swap(rng.usize(..ours.len()), rng.usize(..ours.len()));
        }
        assert_eq!(
            agree([&wide(rank, &ours, "rev"), &wide(rank, &theirs, "id")]),
            ours == theirs,
            "{seed}"
        );
        differing += usize::from(ours != theirs);
    }
    assert!(differing > 8);
}

#[test]
fn a_symbol_with_a_thousand_children_is_compared() {
    let mut order = (0..1000).collect_vec();
    assert!(keeps_shapes(&wide(1000, &order, "rev")));
    order.swap(500, 998);
    assert!(!keeps_shapes(&wide(1000, &order, "rev")));
}

/// `p0` copies the one full tree of height 40. `l0` writes its parameter for the leftmost leaf.
fn huge() -> String {
    let level = |(at, next)| {
        format!(
            "p{at}(f(x1, x2)) -> f(p{next}(x1), p{next}(x2))\nl{at}(f(x1, x2), y) -> f(l{next}(x1, y), p{next}(x2))\n"
        )
    };
    (0..=40).tuple_windows().map(level).join("") + "p40(e) -> e\nl40(e, y) -> y\n"
}

#[test]
fn a_huge_single_tree_is_compared_beside_a_real_parameter() {
    let root = "q(g(x1, x2)) -> g(p0(x1), rev(x2))\n";
    assert!(keeps_shapes(&(root.to_owned() + &huge())));
    // The smallest tree of a cycle of types is huge too.
    assert!(keeps_shapes(&(root.to_owned() + &huge() + "p40(h(x)) -> h(q(x))\n")));
}

#[test]
fn huge_outputs_are_compared_around_a_hole() {
    let ours = "q(g(x1, x2:leaf)) -> l0(x1, leaf(x2))\nlookahead e -> leaf\nlookahead d -> leaf\nleaf(e) -> e\nleaf(d) -> d\n";
    let theirs = "q(g(x1, x2:e)) -> p0(x1)\nq(g(x1, x2:d)) -> l0(x1, d)\nlookahead e -> e\nlookahead d -> d\n";
    assert!(agree([&(ours.to_owned() + &huge()), &(theirs.to_owned() + &huge())]));
}

#[test]
fn widening_does_not_hide_a_difference_in_a_huge_tree() {
    let ours = "q(g(x1, x2)) -> g(l0(x1, e), rev(x2))\n".to_owned() + &huge();
    let sides = [ours.clone(), ours.replace("p40(e) -> e", "p40(e) -> d")];
    let sides = sides.map(|text| format!("kind mtt\n{text}{REVERSE}").parse::<Pipeline>().unwrap());
    let budget = Budget::default().with_memory(1 << 28);
    let answer = functions_agree(sides.each_ref().map(Pipeline::stages), &budget);
    let is_too_large = matches!(answer, Err(Unknown::Limit(Limit::Size { .. } | Limit::Memory(_))));
    assert!(is_too_large || !answer.unwrap().holds());
}

#[test]
fn a_state_with_hundreds_of_parameters_is_compared() {
    let text = |order: &[usize]| {
        let [calls, parameters] = [("rev(x", ")"), ("y", "")]
            .map(|(before, after)| (0..300).map(|at| format!("{before}{at}{after}")).join(", "));
        format!(
            "q(w(x{})) -> p(x300, {calls})\np(e, {parameters}) -> w(y{}, e)\n",
            (0..=300).join(", x"),
            order.iter().join(", y")
        )
    };
    let mut order = (0..300).collect_vec();
    assert!(keeps_shapes(&text(&order)));
    order.swap(7, 200);
    assert!(!keeps_shapes(&text(&order)));
}
