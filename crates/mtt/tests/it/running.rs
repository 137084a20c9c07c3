//! Running mtts and pipelines.

use fastrand::Rng;
use treeshape_mtt::evaluate::{lines_on_path, output_size};
use treeshape_mtt::{Mtt, Pipeline};
use treeshape_top::Transducer;
use treeshape_tree::{Budget, Limit, Tree};

use crate::support::naive::{self, Term};
use crate::support::variants::varied;
use crate::support::{fixture, fixture_text, random, seeds};

fn mtt(name: &str) -> Mtt {
    fixture_text(name).parse().unwrap()
}

fn word(letters: usize) -> Tree {
    format!("{}e{}", "a(".repeat(letters), ")".repeat(letters)).parse().unwrap()
}

#[test]
fn outputs_sizes_and_origins_match_the_naive_evaluator() {
    let budget = &Budget::default();
    let mut with_output = 0;
    for seed in seeds(150) {
        let mtt: Mtt = varied(&random::mtt(&mut Rng::with_seed(seed), 3, 3), seed).parse().unwrap();
        for input in naive::inputs(mtt.stages()[0].input(), 40) {
            let (Ok(expected), tree) = (naive::run(&mtt, &input), input.tree()) else { continue };
            let size = expected.as_ref().map(Term::size);
            assert_eq!(
                mtt.run(&tree, budget).unwrap().as_ref().map(Term::of),
                expected,
                "{mtt}on {tree}"
            );
            assert_eq!(
                output_size(&mtt.stages()[0], &tree, budget).unwrap(),
                size.map(|size| size as u64)
            );
            let origins = mtt.origins(&tree, budget).unwrap();
            assert_eq!(
                origins.map(|found| (Term::of(&found.output), found.nodes.len())),
                expected.zip(size)
            );
            with_output += usize::from(size.is_some());
        }
    }
    assert!(with_output > 3000, "{with_output}");
}

#[test]
fn calls_that_write_nothing_and_unused_arguments_cost_nothing() {
    for name in ["mtt/exponential-erasing", "mtt/exponential-unused"] {
        assert_eq!(mtt(name).run(&word(10_000), &Budget::default()), Ok(Some(word(10_000))));
    }
    let output = mtt("mtt/finite-state-copied").run(&word(50_000), &Budget::default());
    assert_eq!(output.unwrap().unwrap().size(), 50_001);
}

#[test]
fn a_long_word_is_reversed_without_recursion() {
    assert_eq!(mtt("mtt/reverse").run(&word(500_000), &Budget::default()), Ok(Some(word(500_000))));
}

#[test]
fn a_shared_input_gives_a_shared_output() {
    let perfect =
        |leaf| (0..60).fold(Tree::new(leaf, &[]), |tree, _| Tree::new("f", &[tree.clone(), tree]));
    let output =
        mtt("mtt/copied-constant").run(&Tree::new("a", &[perfect("e")]), &Budget::default());
    assert_eq!(output, Ok(Some(Tree::new("a", &[perfect("a0")]))));
}

#[test]
fn an_output_too_tall_for_the_budget_is_refused() {
    let result = mtt("mtt/exponential").run(&word(60), &Budget::default());
    assert!(matches!(result, Err(Limit::Size { given, .. }) if given == (1 << 59) + 1));
}

#[test]
fn origins_follow_the_sorted_letters_through_all_stages() {
    let (budget, input) = (&Budget::default(), "$(c(a(b(e))))".parse().unwrap());
    assert_eq!(
        mtt("mtt/paper-sort").origins(&input, budget).unwrap().unwrap().nodes,
        [0, 2, 3, 1, 0]
    );
    let twice = fixture("pipeline/reverse-twice").origins(&"a(b(b(e)))".parse().unwrap(), budget);
    assert_eq!(twice.unwrap().unwrap().nodes, [0, 1, 2, 2]);
    let choosing = fixture("pipeline/choose-then-reverse").check_origins(budget);
    assert_eq!(choosing.unwrap_err().stage(), Some(1));
}

#[test]
fn a_pipeline_lists_each_output_once() {
    let text = "kind top\nq(a(x)) -> a(q(x))\nq(a(x)) -> b(q(x))\nq(e) -> e\n\
        kind mtt\nq(a(x)) -> a(q(x))\nq(b(x)) -> q(x)\nq(e) -> e";
    let pipeline: Pipeline = text.parse().unwrap();
    let mut sizes: Vec<u64> =
        pipeline.run(&word(3), &Budget::default()).map(|tree| tree.unwrap().size()).collect();
    sizes.sort_unstable();
    assert_eq!(sizes, [1, 2, 3, 4]);
}

#[test]
fn the_rules_on_a_path_are_those_that_write_it() {
    let mtt: Mtt = "q(a(x)) -> r(x, f(s(x), e))\nr(e, y) -> g(y, d)\ns(e) -> d".parse().unwrap();
    let lines = |path: &[usize]| {
        lines_on_path(&mtt.stages()[0], &word(1), path, &Budget::default()).unwrap()
    };
    assert_eq!([lines(&[2]), lines(&[1, 2]), lines(&[1, 1])], [vec![2], vec![1, 2], vec![1, 2, 3]]);
}

#[test]
fn the_state_sequence_of_the_running_example() {
    let (m1, budget) = (mtt("mtt/paper-m1"), &Budget::default());
    let found = m1.provisional(&"a(a(b(e)))".parse().unwrap(), &[1, 1], budget).unwrap().unwrap();
    assert_eq!(
        (found.states, found.output.to_string()),
        (vec!["qa".into(), "qb".into()], "qa(x, a(qb(x)))".into())
    );
    assert_eq!(m1.provisional(&word(1), &[2], budget), Ok(None));
}
