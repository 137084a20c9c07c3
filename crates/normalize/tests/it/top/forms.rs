//! The relabeling, the linear form and the deterministic relabeling.

use itertools::Itertools;
use treeshape_decide::{Decide, Unknown};
use treeshape_normalize::{
    NormalizeError, Obstacle, Relabeling, deterministic_relabeling, linear, relabeling,
};
use treeshape_rules::stage::Label;
use treeshape_top::{Transducer, evaluate};
use treeshape_tree::Limit;

use super::*;
use crate::snapshot::reviewable;

type Form = fn(&Stage) -> Result<Stage, NormalizeError>;

const FORMS: [(&str, Form); 2] = [
    ("relabeling", |stage| Ok(relabeling(stage, &budget())?.stages()[0].clone())),
    ("linear", |stage| Ok(linear(stage, &budget())?.stages()[0].clone())),
];

fn shape_preserving(count: u64) -> Vec<Stage> {
    let keeps_shapes = |stage: &Stage| stage.shape_preservation(&budget()).unwrap().holds();
    let found = random_stages(count).filter(keeps_shapes).collect_vec();
    assert!(2 * found.len() > seeds(count).count(), "only {} keep shapes", found.len());
    found
}

fn without_comments(stage: &Stage) -> String {
    stage.to_string().lines().filter(|line| !line.is_empty() && !line.starts_with("//")).join("\n")
}

fn is_linear(stage: &Stage) -> bool {
    let uses_each_once = stage.rules().iter().zip(stage.guards().iter()).all(|(rule, guards)| {
        let children =
            stage.terms().fold(rule.side, &mut Default::default(), |label, below| match label {
                Label::Call { child, .. } => vec![child as usize],
                _ => below.concat(),
            });
        children.into_iter().sorted().eq(0..guards.len()) && guards.iter().all(Option::is_none)
    });
    uses_each_once && !stage.is_restricted()
}

#[test]
fn both_forms_keep_all_outputs_and_are_stable() {
    let small = small_trees(40);
    for source in shape_preserving(400) {
        for (name, form) in FORMS {
            let normal = stage(&form(&source).unwrap().to_string());
            assert!(is_linear(&normal), "{name}\n{source}");
            assert_eq!(
                brute_difference(&source, &normal, &small),
                None,
                "{name}\n{source}\n{normal}"
            );
            let again = form(&normal).unwrap();
            assert_eq!(without_comments(&again), without_comments(&normal), "{name}\n{source}");
        }
    }
}

#[test]
fn a_relabeling_survives_its_conversions() {
    let small = small_trees(20);
    for source in shape_preserving(100) {
        let normal = relabeling(&source, &budget()).unwrap();
        let back = Relabeling::from_automaton(&normal.to_automaton()).unwrap();
        for other in [back.to_string(), normal.to_bottom_up().to_string()] {
            assert_eq!(
                brute_difference(&source, &stage(&other), &small),
                None,
                "{source}\n{other}"
            );
        }
    }
}

#[test]
fn pairs_keep_names_with_bars_apart() {
    let source = stage(r#"q("a|b") -> "c\\""#);
    let pairs = relabeling(&source, &budget()).unwrap().to_automaton();
    assert!(Relabeling::from_automaton(&pairs).unwrap().to_string().contains(r"q(a|b) -> c\"));
    let plain: Automaton = "Final States p\nTransitions\na -> p".parse().unwrap();
    let error = Relabeling::from_automaton(&plain).unwrap_err();
    assert_eq!(error.to_string(), "the symbol `a` is not of the form `input|output`");
}

fn labels_down_to(tree: &Tree, path: &[usize]) -> Vec<String> {
    (0..=path.len()).map(|depth| tree.subtree(&path[..depth]).unwrap().name().to_owned()).collect()
}

#[test]
fn a_deterministic_relabeling_exists_or_has_an_obstacle() {
    let (small, mut seen) = (small_trees(20), [0; 3]);
    for source in shape_preserving(400) {
        match deterministic_relabeling(&source, &budget()) {
            Ok(normal) => {
                let normal = &normal.stages()[0];
                assert!(normal.roots().len() <= 1);
                assert!(normal.rules().iter().map(|rule| (rule.state, rule.symbol)).all_unique());
                assert_eq!(brute_difference(&source, normal, &small), None, "{source}\n{normal}");
                seen[0] += 1;
            }
            Err(NormalizeError::NotDeterministic(Obstacle::Labels {
                inputs,
                outputs,
                path,
                ..
            })) => {
                assert!(inputs.iter().zip(&outputs).all(|(from, to)| writes(&source, from, to)));
                assert_eq!(labels_down_to(&inputs[0], &path), labels_down_to(&inputs[1], &path));
                let [left, right] = outputs.map(|output| labels_down_to(&output, &path).pop());
                assert_ne!(left, right, "{source}");
                seen[1] += 1;
            }
            Err(NormalizeError::NotDeterministic(Obstacle::Domain { input, .. })) => {
                assert!(evaluate::outputs(&source, &input, &budget()).next().is_none(), "{source}");
                seen[2] += 1;
            }
            Err(other) => panic!("{other}\n{source}"),
        }
    }
    assert!(seen.iter().all(|&count| count >= 3), "{seen:?}");
}

#[test]
fn a_domain_that_ties_siblings_together_is_an_obstacle() {
    let source = stage(
        "q(f(x1, x2)) -> f(l(x1), l(x2))\nq(f(x1, x2)) -> f(r(x1), r(x2))\nl(d) -> d\nr(e) -> e",
    );
    let error = deterministic_relabeling(&source, &budget()).unwrap_err();
    let NormalizeError::NotDeterministic(Obstacle::Domain { input, .. }) = error else {
        panic!("{error}")
    };
    assert!(["f(d, e)", "f(e, d)"].contains(&input.to_string().as_str()));
}

/// The paper asks whether every deterministic transducer has one.
#[test]
fn the_papers_m0_has_no_deterministic_relabeling() {
    let error = deterministic_relabeling(&fixture("top/paper-m0.tt"), &budget()).unwrap_err();
    insta::assert_snapshot!(error);
}

#[test]
fn the_forms_of_known_transducers_are_small() {
    let rules = |name, form: usize| FORMS[form].1(&fixture(name)).unwrap().rules().len();
    assert_eq!(rules("top/paper-intro.tt", 0), 3);
    assert_eq!(rules("top/lag-eight.tt", 1), 19);
    assert_eq!(rules("top/mirror-height-four.tt", 1), 6);
}

#[test]
fn a_form_that_cannot_fit_is_unknown() {
    let mut text: String =
        (0..6).map(|i| format!("q{i}(f(x1, x2)) -> f(q{0}(x2), q{0}(x1))\n", i + 1)).collect();
    text += "q6(a) -> a\nq6(b) -> b";
    let error = relabeling(&stage(&text), &budget()).unwrap_err();
    assert!(matches!(error, NormalizeError::Unknown(Unknown::Limit(Limit::Memory(_)))));
}

#[test]
fn copies_of_one_choice_are_guessed_once() {
    // The left subtree is a perfect tree whose first leaf gives its label to all of the right one.
    let mut text =
        "lookahead a -> h6\nlookahead b -> h6\nq(f(x1:h0, x2:h0)) -> f(r0(x2), r0(x1))\n"
            .to_owned();
    for i in 0..6 {
        text += &format!(
            "lookahead f(h{0}, h{0}) -> h{i}\nr{i}(f(x1, x2)) -> f(r{0}(x1), r{0}(x1))\n",
            i + 1
        );
    }
    text += "r6(a) -> a\nr6(b) -> b";
    assert!(relabeling(&stage(&text), &budget()).unwrap().stages()[0].rules().len() < 100);
}

#[test]
fn a_transducer_that_changes_shapes_has_no_form() {
    for (_, form) in FORMS {
        assert!(matches!(
            form(&fixture("top/mirror.tt")),
            Err(NormalizeError::NotShapePreserving(_))
        ));
    }
}

#[test]
fn snapshots_of_the_fixtures() {
    for folder in ["top", "bottom-up"] {
        for entry in std::fs::read_dir(fixtures().join(folder)).unwrap() {
            let path = entry.unwrap().path();
            let text = std::fs::read_to_string(&path).unwrap();
            for (name, form) in FORMS.into_iter().filter(|_| text.contains("// check: yes")) {
                if name == "linear" || !text.contains("// normalize: skip") {
                    let file = path.file_stem().unwrap().to_string_lossy();
                    let normal = form(&stage(&text)).unwrap();
                    insta::assert_snapshot!(
                        format!("{folder}-{file}-{name}"),
                        reviewable(&normal),
                        "normal"
                    );
                }
            }
        }
    }
}
