//! Equivalence, within and across the two directions.

use treeshape_decide::{Decide, Side, Unknown};
use treeshape_normalize::{NormalizeError, equivalence, linear, relabeling};
use treeshape_tree::Verdict;

use super::*;

fn is_decidable(stage: &Stage) -> bool {
    stage.functionality(&budget()).unwrap().holds()
        || stage.shape_preservation(&budget()).unwrap().holds()
}

#[test]
fn equivalence_agrees_with_running() {
    let (small, mut equal, mut different) = (small_trees(40), 0, 0);
    for (seed, way) in seeds(500).cartesian_product(both_ways()) {
        let mut rng = Rng::with_seed(seed);
        let mut draft =
            if rng.bool() { Draft::random(&mut rng) } else { Draft::relabeling(&mut rng) };
        let left = stage(&varied(&draft.text(rng.u8(..4) == 0), seed));
        (0..rng.u8(..6)).for_each(|_| draft.postpone(&mut rng));
        if rng.bool() {
            draft.damage(&mut rng);
        }
        let right = stage(&varied(&draft.text(rng.u8(..4) == 0), seed));
        match equivalence(&left, &right, &way) {
            Ok(Verdict::Fails(found)) => {
                let sides = [&left, &right].map(|stage| writes(stage, &found.input, &found.output));
                assert_eq!(sides, [found.side == Side::Left, found.side == Side::Right]);
                different += 1;
            }
            Ok(Verdict::Holds) => {
                assert_eq!(brute_difference(&left, &right, &small), None, "{left}\n{right}");
                equal += 1;
            }
            Err(Unknown::Limit(limit)) => panic!("{limit}\n{left}\n{right}"),
            Err(why) => {
                assert!(!is_decidable(&left) && !is_decidable(&right), "{why}\n{left}\n{right}");
                assert!(why.to_string().contains("undecidable"), "{why}\n{left}\n{right}");
            }
        }
    }
    assert!(equal > 300 && different > 200, "{equal} equal, {different} different");
}

#[test]
fn a_transducer_is_equivalent_to_its_forms() {
    let mut compared = 0;
    for (source, way) in varied_stages(300) {
        let normal = match relabeling(&source, &way) {
            Err(NormalizeError::NotShapePreserving(_)) => continue,
            normal => normal.unwrap().to_bottom_up(),
        };
        let linear = linear(&source, &way).unwrap();
        assert_eq!(equivalence(&source, &normal, &way), Ok(Verdict::Holds), "{source}");
        assert_eq!(equivalence(&linear, &source, &way), Ok(Verdict::Holds), "{source}");
        compared += 1;
    }
    assert!(compared > 300, "{compared}");
}

#[test]
fn an_open_alphabet_takes_the_symbols_of_the_other_side() {
    let rules = "q(f(x1, x2)) -> q(x1)\nq(e) -> e\n";
    let open = stage(rules);
    let wider = stage(&format!("input f/2 e/0 d/0\n{rules}"));
    let narrow = stage(&format!("input f/2 e/0\n{rules}"));
    assert_eq!(equivalence(&open, &wider, &budget()), Ok(Verdict::Holds));
    let found = equivalence(&narrow, &wider, &budget()).unwrap().witness().unwrap();
    assert_eq!((found.input.to_string().as_str(), found.side), ("f(e, d)", Side::Right));
}

#[test]
fn the_search_reaches_rules_that_only_large_inputs_use() {
    let chain = |last: &str| {
        let rules = (0..40)
            .map(|i| format!("q{i}(a(x)) -> q{}(x)\nq{i}(b(x)) -> q0(x)\nq{i}(e) -> e\n", i + 1));
        stage(&format!("{}q0(e) -> d\nq40(e) -> {last}", rules.collect::<String>()))
    };
    assert_eq!(
        equivalence(&chain("d"), &chain("e"), &budget()).unwrap().witness().unwrap().input.size(),
        41
    );
    assert_eq!(equivalence(&chain("d"), &chain("d"), &budget()), Ok(Verdict::Holds));
    // The same outputs, written one step sooner or later.
    let [sooner, later] = ["q(a(x)) -> b(r(x))\nr(e) -> e", "q(a(x)) -> r(x)\nr(e) -> b(e)"]
        .map(|rules| stage(&format!("{rules}\nq(e) -> d\nq(e) -> b(d)")));
    assert!(matches!(equivalence(&sooner, &later, &budget()), Err(Unknown::Undecided(_))));
}
