//! The one-to-one form, the markings and composition.

mod comparing;
mod review;
#[path = "../../../../mtt/tests/it/support/mod.rs"]
pub(crate) mod support;

use fastrand::Rng;
use itertools::iproduct;
use treeshape_decide::Decide;
use treeshape_mtt::{Mtt, Pipeline};
use treeshape_normalize::{
    NormalizeError, compose, delay_marking, equivalence, explain, linear, one_to_one,
    prefix_marking, relabeling,
};
use treeshape_top::{Kind, Relabeling, Transducer};
use treeshape_tree::{Budget, Tree};

use crate::snapshot::reviewable;
use support::ways::both_ways;
use support::{chains, fixture, fixture_text, fixtures, naive, seeds};

#[test]
fn one_to_one_forms_of_the_fixtures() {
    for folder in ["mtt", "pipeline"] {
        for (name, text) in
            fixtures(folder).into_iter().filter(|(_, text)| text.contains("// check: yes"))
        {
            let normal =
                one_to_one(&text.parse::<Pipeline>().unwrap(), &Budget::default()).unwrap();
            insta::assert_snapshot!(format!("{folder}-{name}"), reviewable(&normal), &name);
        }
    }
}

#[test]
fn the_forms_of_the_papers_examples_are_small() {
    let rules = |name| {
        let text = one_to_one(&fixture(name), &Budget::default()).unwrap().to_string();
        let used: Pipeline = text.split("// The rules below").next().unwrap().parse().unwrap();
        [0, 1].map(|stage| used.stages()[stage].rules().len())
    };
    assert_eq!(rules("mtt/paper-m1"), [3, 15]);
    assert!(matches!(rules("mtt/paper-sort"), [5, ..=17]));
}

#[test]
fn each_node_is_the_origin_of_one_node_of_the_same_output() {
    let mut delays = [0; 2];
    let mut traced = 0;
    for (seed, budget) in iproduct!(seeds(40), &both_ways()) {
        let text = chains::mtt(&mut Rng::with_seed(seed), false);
        let source: Mtt = text.parse().unwrap();
        let normal = one_to_one(&source, budget).unwrap();
        let (marking, mtt) = (normal.relabeling(), normal.mtt());
        for input in naive::inputs(source.stages()[0].input(), 40) {
            let Ok(expected) = naive::run(&source, &input) else { continue };
            let marked: Vec<Tree> =
                marking.run(&input.tree(), budget).take(4).map(Result::unwrap).collect();
            assert_eq!(marked.is_empty(), expected.is_none(), "{text}");
            for marked in marked {
                let mut origins = mtt.origins(&marked, budget).unwrap().unwrap();
                assert_eq!(Some(naive::Term::of(&origins.output)), expected, "{text}");
                origins.nodes.sort_unstable();
                assert!(origins.nodes.into_iter().eq(0..input.size()), "{text}");
                traced += 1;
            }
        }
        let marks = delay_marking(&source, budget).unwrap().to_string();
        delays = [
            delays[0] + u32::from(marks.contains("|-")),
            delays[1] + u32::from(marks.contains("|+")),
        ];
    }
    assert!(delays.iter().all(|&count| count > 6), "{delays:?}");
    assert!(traced > 1000, "{traced}");
}

#[test]
fn the_markings_of_the_running_example() {
    let (m1, budget): (Mtt, _) =
        (fixture_text("mtt/paper-m1").parse().unwrap(), &Budget::default());
    let marked = |marking: &Relabeling, tree: &str| {
        marking.run(&tree.parse().unwrap(), budget).next().unwrap().unwrap()
    };
    let delays = delay_marking(&m1, budget).unwrap();
    assert_eq!(marked(&delays, "a(e)").to_string(), "a[q0|0](e[qa;qb|+1])");
    assert_eq!(marked(&delays, "b(e)").to_string(), "b[q0|0](e[qm|-1])");
    let roots = prefix_marking(&m1, 1, budget).unwrap();
    assert!(marked(&roots, "a(a(e))").name().contains("qb=a(_)"));
    assert!(marked(&roots, "a(b(e))").name().contains("qb=b(_)"));
    assert!(
        marked(&prefix_marking(&m1, 2, budget).unwrap(), "a(b(e))").name().contains("qm=b(a(y1))")
    );
    insta::assert_snapshot!("explain-paper-m1", explain(&m1, budget).unwrap().to_string());
}

#[test]
fn composed_fixtures_equal_their_pipelines() {
    let budget = &Budget::default();
    for (name, text) in fixtures("pipeline") {
        let pipeline: Pipeline = text.parse().unwrap();
        match compose(&pipeline, budget) {
            Ok(composed) => {
                let composed: Pipeline = composed.to_string().parse().unwrap();
                assert_eq!(composed.stages().len(), 1);
                assert!(equivalence(&pipeline, &composed, budget).unwrap().holds(), "{name}");
            }
            Err(NormalizeError::NotComposable(_)) => {
                assert!(
                    ["choose-then-reverse", "copied-argument-then-leaves"].contains(&name.as_str()),
                    "{name}"
                );
            }
            Err(error) => panic!("{name}: {error}"),
        }
    }
}

#[test]
fn pipelines_of_top_down_and_bottom_up_stages_become_relabelings() {
    let budget = &Budget::default();
    let copying = "kind top\nq(f(x1, x2)) -> f(l(x2), l(x1))\nl(a) -> a\nl(b) -> b\n";
    let shared_choice = fixture_text("bottom-up/choose-then-copy") + copying;
    let chosen_last = ["top/mirror", "top/mirror", "top/nondeterministic-labels"]
        .map(|name| format!("kind top\n{}", fixture_text(name)));
    for (text, same) in [
        (shared_choice, "bottom-up/choose-then-copy"),
        (chosen_last.concat(), "top/nondeterministic-labels"),
    ] {
        let (pipeline, same): (Pipeline, _) = (text.parse().unwrap(), fixture(same));
        assert!(
            equivalence(&relabeling(&pipeline, budget).unwrap(), &same, budget).unwrap().holds()
        );
        assert!(equivalence(&linear(&pipeline, budget).unwrap(), &same, budget).unwrap().holds());
        assert!(equivalence(&pipeline, &same, budget).unwrap().holds());
        assert!(!pipeline.functionality(budget).unwrap().holds());
        assert_eq!(compose(&pipeline, budget).unwrap().stages()[0].kind(), Kind::BottomUp);
    }
}
