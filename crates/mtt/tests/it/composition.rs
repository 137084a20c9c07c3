//! The three constructions, each alone, and fused pipelines against their stages.

use fastrand::Rng;
use treeshape_mtt::form::{Form, States};
use treeshape_mtt::{Mtt, Pipeline};
use treeshape_top::{Kind, Transducer};
use treeshape_tree::Budget;

use crate::assert_same;
use crate::support::variants::varied;
use crate::support::{chains, is_small, naive, random, seeds};

fn one_after_the_other(first: &Mtt, second: &Mtt) -> Pipeline {
    Pipeline::new(first).then(second, &Budget::default()).unwrap()
}

#[test]
fn a_top_down_stage_is_absorbed() {
    let mut absorbed = 0;
    for seed in seeds(80) {
        let rng = &mut Rng::with_seed(seed);
        let [first, second]: [Mtt; 2] =
            [2, 0].map(|rank| random::mtt(rng, 2, rank).parse().unwrap());
        let stages = one_after_the_other(&first, &second);
        if is_small(&stages, 40) {
            let both = first.then_top_down(&second, &Budget::default()).unwrap().unwrap();
            assert_same(&stages, &both, &stages.to_string());
            absorbed += 1;
        }
    }
    assert!(absorbed > 40, "{absorbed}");
}

#[test]
fn an_mtt_splits_into_a_top_down_stage_and_an_evaluator() {
    let mut measured = 0;
    for seed in seeds(80) {
        let mtt: Mtt = random::mtt(&mut Rng::with_seed(seed), 2, 2).parse().unwrap();
        if !is_small(&mtt, 60) {
            continue;
        }
        let (top, evaluator) = mtt.split(&Budget::default()).unwrap();
        assert!(top.stages()[0].ranks().iter().all(|&rank| rank == 0));
        assert_same(&mtt, &one_after_the_other(&top, &evaluator.to_mtt()), &mtt.to_string());
        for input in naive::inputs(mtt.stages()[0].input(), 30) {
            if let (Ok(Some(expression)), Ok(Some(value))) =
                (naive::run(&top, &input), naive::run(&mtt, &input))
            {
                assert!(expression.size() <= 6 * value.size(), "{mtt}");
                measured += 1;
            }
        }
    }
    assert!(measured > 800, "{measured}");
}

#[test]
fn an_evaluator_is_absorbed() {
    let reverse: Mtt =
        "q(a(x)) -> r(x, e, d)\nr(a(x), y1, y2) -> r(x, a(y2), b(y1))\nr(e, y1, y2) -> f(y1, y2)"
            .parse()
            .unwrap();
    let (_, evaluator) = reverse.split(&Budget::default()).unwrap();
    let mut absorbed = 0;
    for seed in seeds(120) {
        // Any mtt that writes expressions will do, so rename the output of a random one.
        let rng = &mut Rng::with_seed(seed);
        let rename = |line: &str| match line.split_once(" -> ").filter(|_| line.starts_with('q')) {
            Some((left, right)) => {
                format!(
                    "{left} -> {}\n",
                    right
                        .replace("f(", "subst1(")
                        .replace("b(", "subst2(π1, e, ")
                        .replace('d', "π1")
                )
            }
            None => format!("{line}\n"),
        };
        let first: Mtt =
            random::mtt(rng, 2, 2).lines().map(rename).collect::<String>().parse().unwrap();
        if is_small(&first, 40)
            && let Some(both) = first.then_evaluate(&evaluator, &Budget::default()).unwrap()
        {
            assert_same(
                &one_after_the_other(&first, &evaluator.to_mtt()),
                &both,
                &first.to_string(),
            );
            absorbed += 1;
        }
    }
    assert!(absorbed > 50);
}

#[test]
fn a_fused_pipeline_equals_its_stages() {
    let (budget, mut fused) = (&Budget::default(), 0);
    for seed in seeds(80) {
        let rng = &mut Rng::with_seed(seed);
        let stage =
            |_| if seed % 8 == 0 { chains::mtt(rng, false) } else { random::mtt(rng, 1, 1) };
        let text: String = (0..2 + u64::from(seed % 4 == 1)).map(stage).collect();
        // With a wildcard, two stages that rewrite chains can fuse into a huge form.
        let text = if seed % 8 == 0 { text } else { varied(&text, seed) };
        let pipeline: Pipeline = text.parse().unwrap();
        if !is_small(&pipeline, 40) {
            continue;
        }
        let mut forms = pipeline.stages().iter().map(|stage| Form::new(stage, budget).unwrap());
        if let Ok(form) = forms.next().unwrap().then(&forms.collect::<Vec<_>>(), budget).unwrap() {
            assert_same(
                &pipeline,
                &form.to_stage(Kind::Mtt, States::Merged, budget).unwrap(),
                &text,
            );
            fused += 1;
        }
    }
    assert!(fused > 30);
}
