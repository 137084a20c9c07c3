//! Each pass, alone, keeps the translation and reaches its form.

use fastrand::Rng;
use treeshape_mtt::form::{Form, States};
use treeshape_mtt::{Kind, Mtt};
use treeshape_rules::stage::Stage;
use treeshape_top::Transducer;
use treeshape_tree::{Budget, Limit};

use crate::assert_same;
use crate::support::promises::{
    is_input_proper, is_linear, is_nondeleting, is_nonerasing, is_parameter_proper, is_single_use,
};
use crate::support::variants::varied;
use crate::support::{fixture_text, is_small, random, seeds};

/// Applies a pass to random mtts and checks each result. `before` is what the pass builds on, and
/// some mtts must have that and still lack what the pass promises.
fn check_pass<M: Into<Option<Mtt>>>(
    before: fn(&Mtt, &Budget) -> Result<Mtt, Limit>,
    pass: fn(&Mtt, &Budget) -> Result<M, Limit>,
    promise: fn(&Stage) -> bool,
) {
    let (budget, mut results, mut changed) = (&Budget::default(), 0, 0);
    for seed in seeds(90) {
        let text = varied(&random::any(seed), seed);
        let mtt: Mtt = text.parse().unwrap();
        if !is_small(&mtt, 60) {
            continue;
        }
        let Some(rewritten) = pass(&mtt, budget).unwrap().into() else { continue };
        // Reading it back checks that it is deterministic.
        let rewritten: Mtt = rewritten.to_string().parse().unwrap();
        assert_same(&mtt, &rewritten, &text);
        assert!(promise(&rewritten.stages()[0]), "{text}\n{rewritten}");
        results += 1;
        if changed < 2 {
            changed += usize::from(!promise(&before(&mtt, budget).unwrap().stages()[0]));
        }
    }
    assert!(results > 40 && changed == 2, "{results} results, {changed} changed");
}

#[test]
fn nondeleting() {
    check_pass(|mtt, _| Ok(mtt.clone()), Mtt::nondeleting, is_nondeleting);
}

#[test]
fn nonerasing() {
    check_pass(Mtt::nondeleting, Mtt::nonerasing, is_nonerasing);
}

#[test]
fn input_proper() {
    check_pass(Mtt::nonerasing, Mtt::input_proper, is_input_proper);
}

#[test]
fn parameter_proper() {
    check_pass(Mtt::input_proper, Mtt::parameter_proper, is_parameter_proper);
}

#[test]
fn linear_in_parameters() {
    check_pass(Mtt::nondeleting, Mtt::linear_in_parameters, is_linear);
}

#[test]
fn single_use() {
    let linear = |mtt: &Mtt, budget: &Budget| Ok(mtt.linear_in_parameters(budget)?.unwrap());
    check_pass(linear, Mtt::single_use, is_single_use);
}

fn largest_rank(stage: &Stage) -> u32 {
    stage.ranks().iter().copied().max().unwrap()
}

fn without_redundancy(mtt: &Mtt) -> Stage {
    let form = Form::new(&mtt.stages()[0], &Budget::default()).unwrap();
    form.to_stage(Kind::Mtt, States::Merged, &Budget::default()).unwrap()
}

#[test]
fn removing_redundant_parameters_keeps_the_translation() {
    let mut lowered = 0;
    for seed in seeds(160) {
        let text = if seed % 2 == 0 {
            random::passing(&mut Rng::with_seed(seed))
        } else {
            random::any(seed / 2)
        };
        let mtt: Mtt = text.parse().unwrap();
        if is_small(&mtt, 100) {
            let (plain, stage) =
                (mtt.nondeleting(&Budget::default()).unwrap(), without_redundancy(&mtt));
            assert_same(&mtt, &stage, &text);
            assert!(is_nondeleting(&stage), "{text}");
            lowered += usize::from(largest_rank(&stage) < largest_rank(&plain.stages()[0]));
        }
    }
    assert!(lowered > 20, "{lowered}");
}

#[test]
fn constant_equal_and_returned_arguments_go() {
    let rank = |arguments: &str| {
        let text = format!(
            "q(f(x1, x2)) -> r(x1, {arguments})
            r(a(x), y1, y2, y3) -> r(x, y2, y3, y1)\nr(e, y1, y2, y3) -> g(y1, y2, y3)
            id(a(x)) -> a(id(x))\nid(e) -> e\nsame(a(x)) -> a(same(x))\nsame(e) -> e
            one(a(x)) -> one(x)\none(e) -> e\nskip(a(x), y) -> skip(x, skip(x, y))\nskip(e, y) -> y"
        );
        largest_rank(&without_redundancy(&text.parse().unwrap()))
    };
    assert_eq!(rank("e, e, e"), 0);
    assert_eq!(rank("e, one(x2), skip(x2, e)"), 0);
    assert_eq!(rank("id(x2), same(x2), skip(x1, id(x2))"), 1);
    assert_eq!(rank("e, e, d"), 3);
}

#[test]
fn too_many_parameters_are_counted_exactly() {
    let rule = |at| format!("r{at}(a(x), y) -> r{}(x, g(y, y, y))\n", at + 1);
    let rules: String = (0..12).map(rule).collect();
    let mtt: Mtt = format!("q(a(x)) -> r0(x, e)\n{rules}r12(e, y) -> y").parse().unwrap();
    let limit = mtt.linear_in_parameters(&Budget::default()).unwrap_err();
    assert!(matches!(limit, Limit::Size { given: 177_147, .. }), "{limit}");
}

#[test]
fn proper_forms_compile_finite_things_away() {
    let budget = &Budget::default();
    let states = |mtt: Mtt| mtt.stages()[0].names().iter().map(str::to_owned).collect::<Vec<_>>();
    let finite_state: Mtt = fixture_text("mtt/finite-state-copied").parse().unwrap();
    assert!(
        states(finite_state.input_proper(budget).unwrap()).iter().all(|name| name.starts_with('q'))
    );
    let constant: Mtt = fixture_text("mtt/copied-constant").parse().unwrap();
    assert!(
        constant.parameter_proper(budget).unwrap().stages()[0]
            .ranks()
            .iter()
            .all(|&rank| rank == 0)
    );
    let reverse: Mtt = fixture_text("mtt/reverse").parse().unwrap();
    assert!(reverse.parameter_proper(budget).unwrap().stages()[0].ranks().contains(&1));
}
