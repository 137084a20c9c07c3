use super::*;
use crate::tests::{automaton, naive, pairs};

#[test]
fn the_product_is_trimmed_and_right_whichever_search_wins() {
    let budget = Budget::default();
    for (one, other) in pairs(250) {
        let factors = Factors::new(&one, &other, &budget).unwrap();
        let product = one.intersect(&other, &budget).unwrap();
        assert!(naive::always([&one, &other, &product], |[a, b, c]| c == (a && b)), "{one}{other}");
        assert_eq!(naive::useful(&product).len(), product.states().len());
        for direction in [Direction::Up, Direction::Down(None)] {
            let (mut search, mut allowance) = (Search::new(&factors, direction), 1);
            while !search.run(allowance, &budget).unwrap() {
                allowance *= 2;
            }
            let constants = factors.constants().filter(|_| matches!(direction, Direction::Up));
            let found = factors.write(&search, constants, &budget).unwrap().trim(&budget).unwrap();
            assert_eq!(sorted_rules(&found), sorted_rules(&product));
        }
    }
}

fn sorted_rules(automaton: &Automaton) -> Vec<String> {
    let mut rules: Vec<_> = automaton.to_string().lines().skip(5).map(str::to_owned).collect();
    rules.sort();
    rules
}

#[test]
fn the_cheaper_direction_is_taken() {
    let count = 30_000;
    let cycle = |rules: &dyn Fn(usize, usize) -> String| -> String {
        (0..count).map(|n| rules(n, (n + 1) % count)).collect()
    };
    // Upward, every pair has the tree `a`. Downward, every pair lies below `g`.
    let from_top = automaton("q0", &cycle(&|n, next| format!("a -> q{n}; f(q{next}) -> q{n};")));
    let steps = cycle(&|n, next| format!("f(q{n}) -> q{next}; g(q{n}) -> top;"));
    for (one, states) in [(from_top, count), (automaton("top", &(steps + "a -> q0")), count + 1)] {
        let budget = Budget::default();
        let product = Factors::new(&one, &one, &budget).unwrap().product(1 << 16, &budget).unwrap();
        assert_eq!(product.states().len(), states);
    }
}

#[test]
fn the_text_of_a_product_does_not_depend_on_the_threads() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut state = || rng.usize(..40);
    let rules: String =
        (0..600).map(|_| format!("; f(q{}, q{}) -> q{}", state(), state(), state())).collect();
    let one =
        automaton("q0", &format!("a -> q1; a -> q2; a -> q3; a -> q4; a -> q5; a -> q6{rules}"));
    let [alone, together] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| one.intersect(&one, &Budget::default()).unwrap().to_string())
    });
    assert!(alone.lines().count() > 300_000 && alone == together);
}
