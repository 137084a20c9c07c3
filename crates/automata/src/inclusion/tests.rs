use super::*;
use crate::tests::{automaton, letter_at, naive, pairs};

#[test]
fn inclusion_matches_the_subset_construction_whoever_goes_first() {
    let (budget, mut included) = (Budget::default(), 0);
    for (one, other) in pairs(500) {
        let expected = naive::always([&one, &other], |[a, b]| !a || b);
        included += usize::from(expected && !naive::useful(&one).is_empty());
        let antichains_alone = &Budget::default().without_shortcuts();
        for (head_start, way) in [(1, &budget), (u64::MAX, &budget), (1, antichains_alone)] {
            let question = Question::new(&one, &other, way).unwrap();
            let witness = question.answer(head_start, way).unwrap().witness();
            assert_eq!(witness.is_none(), expected, "{one}{other}");
            assert!(
                witness.is_none_or(|t| naive::accepts(&one, &t) && !naive::accepts(&other, &t))
            );
        }
        let difference = one.equivalent_to(&other, &budget).unwrap().witness();
        assert_eq!(
            difference.is_none(),
            expected && naive::always([&one, &other], |[a, b]| a || !b)
        );
        assert!(difference.is_none_or(|t| naive::accepts(&one, &t) != naive::accepts(&other, &t)));
    }
    assert!(included >= 50, "only {included} inclusions of a language with trees held");
}

#[test]
fn both_simulations_are_the_greatest_one() {
    let budget = Budget::default();
    for (one, other) in pairs(2000) {
        let trimmed = one.trim(&budget).unwrap();
        let relation = naive::simulation([&trimmed, &other], false, |_, _| true);
        let simulated = |p| other.final_states().any(|q| relation.contains(&(p, q)));
        let question = Question::new(&one, &other, &budget).unwrap();
        let mut search = Downward::new(&question, &budget).unwrap();
        let outcome = search.run(u64::MAX, &budget).unwrap().unwrap();
        assert_eq!(matches!(outcome, Outcome::Simulated), trimmed.final_states().all(simulated));
        assert!(!matches!(outcome, Outcome::Refuted(tree) if !naive::accepts(&one, &tree)));

        let question = Question::new(&trimmed, &other, &budget).unwrap();
        let (mut subsets, mut all) =
            (Subsets::new(&other), Simulation::new(question.sides, &question.symbols));
        assert!(all.run(&mut subsets, u64::MAX, &budget).unwrap());
        let above = |p| subsets.states(all.above(p).unwrap()).iter().map(move |&q| (p, q));
        assert!(trimmed.states().flat_map(above).eq(relation.iter().copied()), "{trimmed}{other}");
    }
}

/// The words whose first letter comes again `depth + 1` places further down. Every set
/// of its subset construction is minimal.
fn repeat_at(depth: usize) -> Automaton {
    let mut rules = "a -> any; f(any) -> any; g(any) -> any; f(any) -> f0; g(any) -> g0".to_owned();
    for (n, guess, letter) in itertools::iproduct!(0..depth, ["f", "g"], ["f", "g"]) {
        rules += &format!("; {letter}({guess}{n}) -> {guess}{}", n + 1);
    }
    automaton("same", &format!("{rules}; f(f{depth}) -> same; g(g{depth}) -> same"))
}

#[test]
fn simulation_decides_where_antichains_explode() {
    let budget = Budget::default();
    assert!(repeat_at(60).equivalent_to(&repeat_at(60), &budget).unwrap().holds());
    let tree = repeat_at(61).is_subset_of(&repeat_at(60), &budget).unwrap().witness().unwrap();
    assert!(naive::accepts(&repeat_at(61), &tree) && !naive::accepts(&repeat_at(60), &tree));
    assert!(!letter_at(60).is_subset_of(&letter_at(59), &budget).unwrap().holds());
}

#[test]
fn large_automata_that_are_deterministic_from_the_top_are_compared_from_there() {
    let count = 20_000;
    let tangle = |extra: &str| {
        let mut rng = fastrand::Rng::with_seed(1);
        let rules = (0..count).map(|n| {
            let [left, right, below] = [(); 3].map(|()| rng.usize(..count));
            let leaf = if rng.bool() { "a" } else { "b" };
            format!("{leaf} -> q{n}; f(q{}) -> q{n}; g(q{below}) -> q{n}; f(q{left}, q{right}) -> q{n};", (n + 1) % count)
        });
        automaton("q0", &(rules.collect::<String>() + extra))
    };
    let (plain, more, budget) = (tangle(""), tangle("h(q1, q2, q3) -> q7777"), Budget::default());
    assert!(plain.is_subset_of(&more, &budget).unwrap().holds());
    let tree = more.is_subset_of(&plain, &budget).unwrap().witness().unwrap();
    assert!(more.accepts(&tree, &budget).unwrap() && !plain.accepts(&tree, &budget).unwrap());
    assert!(tree.size() < 100, "the witness has {} nodes", tree.size());
}

#[test]
fn a_wide_symbol_is_read_one_child_at_a_time() {
    let wide = |state: &str| format!("w({}) -> q", [state].repeat(2000).join(","));
    let one = automaton("q", &format!("a -> p; b -> p; {}", wide("p")));
    let other = automaton(
        "q",
        &format!("a -> p; b -> p; a -> pa; b -> pb; {}; {}; {}", wide("p"), wide("pa"), wide("pb")),
    );
    assert!(one.equivalent_to(&other, &Budget::default()).unwrap().holds());
}
