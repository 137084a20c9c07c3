//! State sets, finite states, provisional outputs, and the report on them.

use itertools::Itertools;
use treeshape_decide::Decide;
use treeshape_normalize::explain;
use treeshape_rules::stage::State;
use treeshape_top::Kind;
use treeshape_top::analysis::state_sets;
use treeshape_top::evaluate::provisional;

use super::*;

fn texts(trees: &[Tree]) -> BTreeSet<String> {
    trees.iter().map(Tree::to_string).collect()
}

#[test]
fn m0_has_the_state_sets_of_the_paper() {
    let sets = state_sets(&fixture("top/paper-m0.tt"), 10, &budget()).unwrap();
    assert_eq!(
        sets.iter().map(|set| set.states.join(" ")).collect_vec(),
        ["q0", "q1", "q2 q3", "ql"]
    );
    let finite = sets.iter().flat_map(|set| &set.finite);
    let finite = finite.map(|it| format!("{} {:?}", it.state, texts(it.outputs.as_ref().unwrap())));
    assert_eq!(finite.collect_vec(), [r#"q3 {"a", "b"}"#, r#"ql {"a", "b"}"#]);
    let inputs = sets[2].inputs(&budget()).unwrap();
    let accepts = |tree: &str| inputs.accepts(&tree.parse().unwrap(), &budget()).unwrap();
    assert!(accepts("f(g(a, b), a)") && !accepts("f(a, a)"));
}

#[test]
fn m0_has_the_provisional_output_of_the_paper() {
    let (m0, input) = (fixture("top/paper-m0.tt"), "h(h(f(f(g(a, a), b), a)))".parse().unwrap());
    let held = provisional(&m0, &input, &[1, 1, 1, 1], &budget()).unwrap().unwrap();
    assert_eq!(held.states, ["q2", "q3"]);
    assert_eq!(held.output.to_string(), "h(h(f(f(f(q2(x), b), a), q3(x))))");
    assert_eq!(provisional(&m0, &input, &[2], &budget()), Ok(None));
    assert_eq!(provisional(&m0, &"h(a)".parse().unwrap(), &[], &budget()), Ok(None));
}

#[test]
fn calls_on_one_subtree_are_not_independent() {
    let rules = "q(g(x)) -> f(r(x), s(x), r(x))\nr(a) -> a\nr(b) -> b\ns(a) -> c\ns(b) -> d\n";
    let outputs = |text: &str, most| {
        let sets = state_sets(&stage(text), most, &budget()).unwrap();
        sets[0].finite[0].outputs.as_ref().map(Vec::len)
    };
    assert_eq!(outputs(rules, 10), Some(2));
    assert_eq!(outputs(&format!("{rules}r(a) -> b"), 10), Some(5));
    assert_eq!(outputs(&format!("{rules}r(a) -> b"), 4), None);
}

#[test]
fn finite_states_write_what_running_them_gives() {
    let mut compared = 0;
    for source in random_stages(200) {
        for set in state_sets(&source, 8, &budget()).unwrap() {
            let inputs = set.inputs(&budget()).unwrap().smallest_trees(150, &budget()).unwrap();
            for name in &set.states {
                let roots = vec![State::new(source.names().find(name).unwrap())];
                let mut alone = source.unrestricted();
                alone.set_roots(roots);

                let written = inputs.iter().map(|input| outputs(&alone, input));
                let Some(written) = written.collect::<Option<Vec<_>>>() else { continue };
                assert!(written.iter().all(|outputs| !outputs.is_empty()), "{name}\n{source}");
                let written: BTreeSet<String> = written.into_iter().flatten().collect();
                let finite = set.finite.iter().find(|it| it.state == *name);
                match finite.map(|it| it.outputs.as_deref().map(texts)) {
                    Some(Some(listed)) if inputs.len() < 150 => {
                        assert_eq!(written, listed, "{source}")
                    }
                    Some(Some(listed)) => assert!(written.is_subset(&listed), "{name}\n{source}"),
                    Some(None) => {
                        assert!(inputs.len() == 150 || written.len() > 8, "{name}\n{source}")
                    }
                    None => assert_eq!(inputs.len(), 150, "{name}\n{source}"),
                }
                compared += usize::from(finite.is_some());
            }
        }
    }
    assert!(compared > 200, "{compared}");
}

#[test]
fn state_sequences_hold_the_states_of_a_state_set() {
    let mut sequences = 0;
    for source in random_stages(150).filter(|stage| stage.kind() == Kind::Top) {
        let sets = state_sets(&source, 0, &budget()).unwrap();
        let functional = source.functionality(&budget()).unwrap().holds();
        for (input, path) in
            domain_trees(&source, 10).iter().cartesian_product([&[1][..], &[2], &[1, 1]])
        {
            let held = provisional(&source, input, path, &budget()).unwrap();
            assert_eq!(held.is_some(), input.subtree(path).is_some());
            let Some(held) = held else { continue };
            let states: BTreeSet<&String> = held.states.iter().collect();
            assert!(
                states.is_empty() || sets.iter().any(|set| states == set.states.iter().collect())
            );
            if functional && states.is_empty() {
                assert!(writes(&source, input, &held.output), "{input}\n{source}");
            }
            sequences += usize::from(!states.is_empty());
        }
    }
    assert!(sequences > 500, "{sequences}");
}

#[test]
fn reports() {
    for name in
        ["top/paper-m0", "top/lag-over-branch", "top/mirror", "top/empty-domain", "bottom-up/lag"]
    {
        let report = explain(&fixture(&format!("{name}.tt")), &budget()).unwrap();
        insta::assert_snapshot!(name.replace('/', "-"), report);
    }
}
