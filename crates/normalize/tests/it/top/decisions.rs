//! Shape preservation and functionality.

use treeshape_decide::{Decide, Unknown};
use treeshape_top::{Top, Transducer, evaluate};
use treeshape_tree::{Limit, Verdict};

use super::*;

#[test]
fn shape_preservation_agrees_with_running() {
    let (small, mut infinite, mut refuted) = (small_trees(60), 0, 0);
    for (stage, way) in varied_stages(600) {
        match stage.shape_preservation(&way).unwrap() {
            Verdict::Fails(witness) => {
                assert!(writes(&stage, &witness.input, &witness.output), "{stage}");
                assert_eq!(witness.input.shape_difference(&witness.output), Some(witness.path));
                assert!(!witness.lines.is_empty(), "{stage}");
                refuted += 1;
            }
            Verdict::Holds => {
                let inputs = domain_trees(&stage, 80);
                for input in inputs.iter().chain(&small) {
                    for output in evaluate::outputs(&stage, input, &budget()).take(MOST_OUTPUTS) {
                        assert_eq!(
                            input.shape_difference(&output.unwrap()),
                            None,
                            "{input}\n{stage}"
                        );
                    }
                }
                infinite += usize::from(inputs.len() >= 80);
            }
        }
    }
    assert!(infinite > 400 && refuted > 120, "{infinite} large domains, {refuted} refuted");
}

#[test]
fn functionality_agrees_with_running() {
    let (mut proved, mut refuted) = (0, 0);
    for (stage, way) in varied_stages(600) {
        match stage.functionality(&way).unwrap() {
            Verdict::Fails(witness) => {
                assert_ne!(witness.outputs[0], witness.outputs[1]);
                assert!(
                    witness.outputs.iter().all(|it| writes(&stage, &witness.input, it)),
                    "{stage}"
                );
                refuted += 1;
            }
            Verdict::Holds => {
                for input in domain_trees(&stage, 80) {
                    assert_eq!(
                        evaluate::outputs(&stage, &input, &budget()).count(),
                        1,
                        "{input}\n{stage}"
                    );
                }
                proved += 1;
            }
        }
    }
    assert!(proved > 400 && refuted > 200, "{proved} proved, {refuted} refuted");
}

#[test]
fn the_typed_form_has_the_domain_of_the_stage() {
    let small = small_trees(200);
    for stage in random_stages(200) {
        let domain = enumerate(&stage, &budget()).unwrap().domain(&budget()).unwrap();

        for input in &small {
            let defined = evaluate::outputs(&stage, input, &budget()).next().is_some();
            assert_eq!(domain.accepts(input, &budget()), Ok(defined), "{input}\n{stage}");
        }
    }
}

#[test]
fn erasing_gives_the_shapes_of_the_outputs() {
    let small = small_trees(30);
    let all =
        |top: &Top, input: &Tree| top.run(input, &budget()).collect::<Result<Vec<_>, _>>().unwrap();
    for input in &small {
        assert_eq!(all(&Top::identity(input.alphabet()), input), std::slice::from_ref(input));
        assert_eq!(all(&Top::shape(input.alphabet()), input), [input.shape()]);
    }
    let mut compared = 0;
    for stage in random_stages(60) {
        let erased = stage.erased();
        for input in &small {
            let Some(labelled) = outputs(&stage, input) else { continue };
            let shapes = labelled.iter().map(|it| it.parse::<Tree>().unwrap().shape().to_string());
            assert_eq!(outputs(&erased, input), Some(shapes.collect()), "{input}\n{stage}");
            compared += usize::from(!labelled.is_empty());
        }
    }
    assert!(compared > 300, "{compared}");
}

#[test]
fn a_call_that_writes_its_siblings_needs_them_to_be_constant() {
    let rules = "lookahead e -> p\nq(f(x1, x2:p)) -> r(x1)\nr(e) -> f(e, e)\n";
    assert!(stage(rules).shape_preservation(&budget()).unwrap().holds());
    let verdict = stage(&format!("{rules}lookahead a(p) -> p")).shape_preservation(&budget());
    assert_eq!(verdict.unwrap().witness().unwrap().input.to_string(), "f(e, a(e))");
}

#[test]
fn a_second_output_is_found_far_from_the_root() {
    let chain: String =
        (0..50).map(|i| format!("q{i}(a(x)) -> a(q{}(x))\nq{i}(e) -> e\n", i + 1)).collect();
    let verdict = stage(&format!("{chain}q50(e) -> d\nq50(e) -> e")).functionality(&budget());
    assert_eq!(verdict.unwrap().witness().unwrap().input.size(), 51);
}

/// A transducer with `2^count` state sets: state `i` follows the parity of letter `i`.
fn parities(count: usize) -> Stage {
    let calls: String = (0..count).map(|i| format!(", even{i}(x)")).collect();
    let mut text = format!("q(g(x)) -> g(copy(x){calls})\ncopy(e) -> e\n");
    for i in 0..count {
        text += &format!("copy(a{i}(x)) -> a{i}(copy(x))\neven{i}(e) -> e\n");
        for j in 0..count {
            let [from_even, from_odd] = if i == j { ["odd", "even"] } else { ["even", "odd"] };
            text += &format!("even{i}(a{j}(x)) -> {from_even}{i}(x)\n");
            text += &format!("odd{i}(a{j}(x)) -> {from_odd}{i}(x)\n");
        }
    }
    stage(&text)
}

#[test]
fn types_are_numbered_alike_on_any_number_of_threads() {
    let stage = parities(11);
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let typed = pool.install(|| enumerate(&stage, &budget())).unwrap();
        assert_eq!(typed.types().len(), 1 + (1 << 11));
        let steps =
            typed.steps().map(|step| (typed.children(step).to_vec(), typed.sides(step).to_vec()));
        steps.collect::<Vec<_>>()
    });
    assert!(one == three);
}

#[test]
fn a_spent_budget_gives_unknown() {
    let budget = budget();
    budget.cancel();
    assert_eq!(parities(40).shape_preservation(&budget), Err(Unknown::Limit(Limit::Cancelled)));
}

#[test]
fn choices_that_cannot_meet_are_not_followed() {
    let typed = treeshape_typed::explore(
        &[&fixture("top/guards-modulo-six.tt")],
        treeshape_typed::Labels::Kept,
        &budget(),
    );
    assert!(typed.unwrap().types().len() <= 7);
}

#[test]
fn a_witness_may_be_huge() {
    let verdict = fixture("top/huge-counterexample.tt").shape_preservation(&budget()).unwrap();
    assert_eq!(verdict.witness().unwrap().input.size(), (1 << 41) - 1);
}

#[test]
fn a_long_lag_needs_no_deep_stack() {
    let length = 30_000;
    let mut text: String = (0..length).map(|i| format!("q{i}(a(x)) -> q{}(x)\n", i + 1)).collect();
    text += &format!("q{length}(e) -> {}e{}\n", "a(".repeat(length), ")".repeat(length));
    assert!(stage(&text).shape_preservation(&budget()).unwrap().holds());
    let form = treeshape_normalize::linear(&stage(&text), &budget()).unwrap();
    assert_eq!(form.stages()[0].rules().len(), length + 1);
}

#[test]
fn a_useful_epsilon_cycle_that_writes_is_refuted() {
    let rules = "q(e) -> e\nq(a(x)) -> a(r(x))\nr(@x) -> b(r(x))\n";
    let useless = stage(rules);
    assert!(useless.shape_preservation(&budget()).unwrap().holds());
    assert!(useless.functionality(&budget()).unwrap().holds());
    let useful = stage(&format!("{rules}r(e) -> e"));
    assert!(!useful.shape_preservation(&budget()).unwrap().holds());
    assert!(!useful.functionality(&budget()).unwrap().holds());
}
