//! Running, replaying and inlining, against the definitions written out naively.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use fastrand::Rng;
use treeshape_rules::stage::{Label, Stage, State};
use treeshape_rules::text::read;
use treeshape_top::evaluate::{derivation, output_with_shape, outputs};
use treeshape_top::{BottomUp, Kind, Top};
use treeshape_tree::raw::Node;
use treeshape_tree::{Budget, Limit, Tree};

/// The oracle lists the outputs with at most this many nodes.
const SMALL: usize = 5;
const MOST_LISTED: usize = 60;
const SYMBOLS: [(&str, usize); 4] = [("e", 0), ("d", 0), ("a", 1), ("f", 2)];
const INPUTS: [&str; 7] = ["e", "d", "a(e)", "a(a(d))", "f(e, d)", "f(a(e), e)", "a(f(e, e))"];

fn stage(text: &str) -> Stage {
    read(text).unwrap_or_else(|error| panic!("{error}\n{text}")).stages.remove(0)
}

fn tree(term: &str) -> Tree {
    term.parse().unwrap()
}

fn listed(stage: &Stage, input: &Tree, most: usize) -> Vec<String> {
    outputs(stage, input, &Budget::default()).take(most).map(|it| it.unwrap().to_string()).collect()
}

fn applied(name: &str, children: impl IntoIterator<Item = String>) -> String {
    let children = Vec::from_iter(children).join(", ");
    if children.is_empty() { name.to_owned() } else { format!("{name}({children})") }
}

fn size(term: &str) -> usize {
    term.bytes().filter(u8::is_ascii_alphabetic).count()
}

fn random_side(rng: &mut Rng, depth: usize, leaves: &[String]) -> String {
    if !leaves.is_empty() && rng.usize(..depth + 2) < 2 - usize::from(rng.u8(..4) == 0) {
        return leaves[rng.usize(..leaves.len())].clone();
    }
    let (name, rank) = SYMBOLS[rng.usize(..if depth == 0 { 2 } else { 4 })];
    applied(name, Vec::from_iter((0..rank).map(|_| random_side(rng, depth - 1, leaves))))
}

fn random_stage(rng: &mut Rng, bottom_up: bool, epsilon_rules: usize) -> String {
    let states = rng.usize(1..4);
    let mut text = String::from(if bottom_up { "kind bottom-up\nfinal q0" } else { "initial q0" });
    text += if states > 1 && rng.u8(..4) == 0 { " q1\n" } else { "\n" };
    let guard = |rng: &mut Rng| ["", "", "", ":p0", ":p1"][rng.usize(..5)];
    let calls = |rank: usize| {
        let on = |child| (0..states).map(move |state| format!("q{state}(x{child})"));
        Vec::from_iter((0..rank).flat_map(on))
    };
    for (name, rank) in SYMBOLS {
        for _ in 0..if bottom_up { 0 } else { 2 } {
            let left =
                applied(name, Vec::from_iter((0..rank).map(|_| format!("p{}", rng.u8(..2)))));
            writeln!(text, "lookahead {left} -> p{}", rng.u8(..2)).unwrap();
        }
        let most = rng.usize(1..3);
        for state in (0..states).flat_map(|state| [state; 2].into_iter().take(most)) {
            if rng.u8(..5) == 0 {
                continue;
            }
            if bottom_up {
                let left =
                    Vec::from_iter((0..rank).map(|i| format!("q{}(x{i})", rng.usize(..states))));
                let side = random_side(rng, 2, &Vec::from_iter((0..rank).map(|i| format!("x{i}"))));
                writeln!(text, "{} -> q{state}({side})", applied(name, left)).unwrap();
            } else {
                let left =
                    applied(name, Vec::from_iter((0..rank).map(|i| format!("x{i}{}", guard(rng)))));
                writeln!(text, "q{state}({left}) -> {}", random_side(rng, 2, &calls(rank)))
                    .unwrap();
            }
        }
    }
    for _ in 0..epsilon_rules {
        let (state, guard, depth) = (rng.usize(..states), guard(rng), rng.usize(..2));
        writeln!(text, "q{state}(@x0{guard}) -> {}", random_side(rng, depth, &calls(1))).unwrap();
    }
    text + if !bottom_up && rng.u8(..6) == 0 { "accept p0\n" } else { "" }
}

type Table = BTreeMap<usize, BTreeSet<String>>;

/// The look-ahead states that a tree reaches, or the states of a bottom-up stage.
fn reached(stage: &Stage, input: &Tree) -> BTreeSet<usize> {
    let below = Vec::from_iter(input.children().map(|child| reached(stage, &child)));
    let symbol = stage.input().find(input.name(), below.len());
    let fit = |children: Vec<usize>| children.iter().zip(&below).all(|(it, set)| set.contains(it));
    if stage.kind() == Kind::BottomUp {
        let rules = stage.rules().iter().zip(stage.guards().iter()).filter(|(rule, guards)| {
            rule.symbol == symbol && fit(guards.iter().map(|it| it.unwrap() as usize).collect())
        });
        return rules.map(|(rule, _)| rule.state.index()).collect();
    }
    let moves = stage.look_ahead().transitions().filter(|step| {
        Some(step.symbol) == symbol && fit(step.children.iter().map(|it| it.index()).collect())
    });
    moves.map(|step| step.target.index()).collect()
}

fn product(sets: Vec<BTreeSet<String>>) -> Vec<Vec<String>> {
    sets.iter().fold(vec![vec![]], |tuples, set| {
        let longer = |tuple: &Vec<String>| {
            Vec::from_iter(set.iter().map(|it| [&tuple[..], std::slice::from_ref(it)].concat()))
        };
        let fits = |tuple: &Vec<String>| tuple.iter().map(|it| size(it)).sum::<usize>() <= SMALL;
        tuples.iter().flat_map(longer).filter(fits).collect()
    })
}

fn expand(
    stage: &Stage,
    term: Node,
    call: &dyn Fn(State, usize) -> BTreeSet<String>,
) -> BTreeSet<String> {
    let symbol = match stage.terms().label(term) {
        Label::Symbol(symbol) => stage.output().name(symbol),
        Label::Call { state, child } => return call(state, child as usize),
        Label::Param(_) => unreachable!(),
    };
    let below = stage.terms().children(term).iter().map(|&it| expand(stage, it, call)).collect();
    product(below)
        .into_iter()
        .map(|it| applied(symbol, it))
        .filter(|it| size(it) <= SMALL)
        .collect()
}

/// The small outputs of each state, as a least fixed point.
fn table(stage: &Stage, input: &Tree) -> Table {
    let below = Vec::from_iter(input.children().map(|child| table(stage, &child)));
    let symbol = stage.input().find(input.name(), below.len());
    let of = |table: &Table, state: usize| table.get(&state).cloned().unwrap_or_default();
    let mut found = Table::new();
    loop {
        let before = found.clone();
        for (rule, guards) in stage.rules().iter().zip(stage.guards().iter()) {
            let (subtrees, tables) = match rule.symbol {
                None => (vec![input.clone()], std::slice::from_ref(&before)),
                read if read == symbol => (input.children().collect(), &below[..]),
                _ => continue,
            };
            let holds = |(guard, subtree): (&Option<u32>, &Tree)| {
                guard.is_none_or(|it| reached(stage, subtree).contains(&(it as usize)))
            };
            if !guards.iter().zip(&subtrees).all(holds) {
                continue;
            }
            let all = found.entry(rule.state.index()).or_default();
            if stage.kind() == Kind::Top {
                all.extend(expand(stage, rule.side, &|q, child| of(&tables[child], q.index())));
                continue;
            }
            // Each child makes one choice. The empty text stands for a child that must be dropped.
            let choices = guards.iter().zip(tables).map(|(state, table)| {
                of(table, state.unwrap() as usize).into_iter().chain([String::new()]).collect()
            });
            for values in product(choices.collect()) {
                let value =
                    |_, child: usize| Some(values[child].clone()).filter(|it| !it.is_empty());
                all.extend(expand(stage, rule.side, &|q, child| {
                    value(q, child).into_iter().collect()
                }));
            }
        }
        if found == before {
            return found;
        }
    }
}

fn naive(stage: &Stage, input: &Tree) -> BTreeSet<String> {
    let accepted =
        stage.look_ahead().final_states().any(|it| reached(stage, input).contains(&it.index()));
    let mut table =
        if accepted || !stage.is_restricted() { table(stage, input) } else { Table::new() };
    stage.roots().iter().filter_map(|root| table.remove(&root.index())).flatten().collect()
}

fn agrees_with_the_oracle(bottom_up: bool, epsilon_rules: usize) {
    let (budget, mut several) = (Budget::default(), 0);
    for seed in 0..120 {
        let rng = &mut Rng::with_seed(seed);
        let text = random_stage(rng, bottom_up, epsilon_rules);
        let stage = stage(&text);
        for input in INPUTS.map(tree) {
            let (expected, all) = (naive(&stage, &input), listed(&stage, &input, MOST_LISTED));
            let small: BTreeSet<_> = all.iter().filter(|it| size(it) <= SMALL).cloned().collect();
            assert_eq!(BTreeSet::from_iter(&all).len(), all.len(), "{input}\n{text}");
            assert!(small.is_subset(&expected), "{input}\n{text}");
            assert!(all.len() == MOST_LISTED || small == expected, "{input}\n{text}");
            let again = outputs(&stage, &input, &Budget::default().without_shortcuts());
            let again = again.take(MOST_LISTED).map(|output| output.unwrap().to_string());
            assert_eq!(Vec::from_iter(again), all, "{input}\n{text}");
            several += usize::from(expected.len() > 1);

            let others = Vec::from_iter((0..6).map(|_| random_side(rng, 2, &[])));
            let shapes = Vec::from_iter(expected.iter().map(|it| tree(it).shape()));
            for term in expected.iter().take(6).chain(&others).filter(|it| size(it) <= SMALL) {
                let replayed = derivation(&stage, &input, &tree(term), &budget).unwrap();
                assert_eq!(replayed.is_some(), expected.contains(term), "{input} {term}\n{text}");
                let shape = tree(term).shape();
                match output_with_shape(&stage, &input, &shape, &budget).unwrap() {
                    Some(it) => assert!(it.shape() == shape && expected.contains(&it.to_string())),
                    None => assert!(!shapes.contains(&shape), "{input} {term}\n{text}"),
                }
            }
        }
    }
    assert!(several > 50, "only {several} inputs had a choice");
}

#[test]
fn top_down_stages_run_as_defined() {
    agrees_with_the_oracle(false, 0);
}

#[test]
fn bottom_up_stages_run_as_defined() {
    agrees_with_the_oracle(true, 0);
}

#[test]
fn epsilon_rules_run_as_defined() {
    agrees_with_the_oracle(false, 3);
}

#[test]
fn inlining_keeps_the_outputs_or_shows_two_sizes() {
    let (budget, mut cuts) = (Budget::default(), 0);
    for seed in 0..150 {
        let text = random_stage(&mut Rng::with_seed(seed), false, 2);
        let source = stage(&text);
        let (inlined, cut) = source.without_epsilon(&budget).unwrap();
        assert!(!inlined.has_epsilon_rules());
        for input in INPUTS.map(tree) {
            let [before, after] = [&source, &inlined].map(|stage| naive(stage, &input));
            assert!(after.is_subset(&before), "{input}\n{text}");
            assert_eq!(listed(&source, &input, 1).len(), listed(&inlined, &input, 1).len());
            if after != before {
                let mut sizes = outputs(&inlined, &input, &budget).map(|it| it.unwrap().size());
                let first = sizes.next();
                assert!(cut && sizes.any(|size| Some(size) != first), "{input}\n{text}");
                cuts += 1;
            }
        }
    }
    assert!(cuts > 20, "only {cuts} inputs lost an output");
}

#[test]
fn a_silent_cycle_ends_and_a_writing_one_is_fair() {
    let silent = stage("q(@x) -> r(x)\nr(@x) -> q(x)\nr(e) -> d\nq(e) -> e");
    assert_eq!(listed(&silent, &tree("e"), 9), ["e", "d"]);
    assert!(!silent.without_epsilon(&Budget::default()).unwrap().1);
    let writing = stage("q(@x) -> f(q(x), q(x))\nq(@x) -> a(q(x))\nq(e) -> e");
    let all = listed(&writing, &tree("e"), 3000);
    assert!(naive(&writing, &tree("e")).iter().all(|output| all.contains(output)));
}

#[test]
fn copies_choose_alone_top_down_and_together_bottom_up() {
    let top: Top = "q(a(x)) -> f(q(x), q(x))\nq(e) -> c\nq(e) -> d".parse().unwrap();
    let up = "kind bottom-up\nfinal q\na(q(x)) -> q(f(x, x))\ne -> q(c)\ne -> q(d)";
    let (up, budget): (BottomUp, _) = (up.parse().unwrap(), Budget::default());
    assert_eq!(top.run(&tree("a(e)"), &budget).count(), 4);
    assert_eq!(up.run(&tree("a(e)"), &budget).count(), 2);
}

#[test]
fn a_declared_alphabet_also_holds_for_dropped_subtrees() {
    let rules = "q(a(x)) -> e";
    assert_eq!(listed(&stage(rules), &tree("a(z)"), 9), ["e"]);
    assert!(listed(&stage(&format!("input a/1 e/0\n{rules}")), &tree("a(z)"), 9).is_empty());
}

#[test]
fn ambiguity_does_not_slow_the_list() {
    let twice = stage("q(a(x)) -> a(q(x))\nq(a(x)) -> a(r(x))\nr(@x) -> q(x)\nq(e) -> e");
    let chain = tree(&format!("{}e{}", "a(".repeat(200), ")".repeat(200)));
    assert_eq!(listed(&twice, &chain, 9), [chain.to_string()]);
}

#[test]
fn deep_and_huge_trees_run_and_replay() {
    let budget = Budget::default();
    let chain = tree(&format!("{}e{}", "a(".repeat(200_000), ")".repeat(200_000)));
    for (choice, count) in [("", 1), ("q(e) -> d", 2)] {
        let copy = stage(&format!("q(a(x)) -> a(q(x))\nq(e) -> e\n{choice}"));
        let all = Vec::from_iter(outputs(&copy, &chain, &budget).map(Result::unwrap));
        assert!(all.len() == count && all[0] == chain);
        assert!(derivation(&copy, &chain, &all[count - 1], &budget).unwrap().is_some());
    }
    let perfect = (0..40).fold(tree("e"), |below, _| Tree::new("f", &[below.clone(), below]));
    let colour = stage("q(f(x1, x2)) -> g(q(x2), q(x1))\nq(e) -> c\nq(e) -> d");
    let third = outputs(&colour, &perfect, &budget).nth(2).unwrap().unwrap();
    assert_eq!(third.size(), (1 << 41) - 1);
    assert_eq!(derivation(&colour, &perfect, &third, &budget).unwrap().unwrap().lines(), [1, 2, 3]);
}

#[test]
fn a_derivation_names_the_rules_on_a_path() {
    let swap = stage("q(f(x1, x2)) -> g(r(x2), q(x1))\nq(e) -> e\nr(a(x)) -> r(x)\nr(e) -> h(d)");
    let found = derivation(&swap, &tree("f(e, a(a(e)))"), &tree("g(h(d), e)"), &Budget::default());
    let found = found.unwrap().unwrap();
    assert_eq!(found.lines_on(&[]), [1]);
    assert_eq!(found.lines_on(&[1, 1]), [1, 3, 4]);
    assert_eq!(found.lines_on(&[2]), [1, 2]);
}

#[test]
fn a_spent_budget_ends_the_list() {
    let (endless, budget) = (stage("q(@x) -> a(q(x))\nq(e) -> e"), Budget::default());
    let mut list = outputs(&endless, &tree("e"), &budget);
    assert_eq!(list.nth(2), Some(Ok(tree("a(a(e))"))));
    budget.cancel();
    assert_eq!((list.next(), list.next()), (Some(Err(Limit::Cancelled)), None));
}

#[test]
fn the_types_take_only_their_own_kind() {
    let bottom_up = "kind bottom-up\nfinal q\ne -> q(e)\n";
    assert_eq!(bottom_up.parse::<BottomUp>().unwrap().to_string(), bottom_up);
    assert!(bottom_up.parse::<Top>().unwrap_err().to_string().contains("kind bottom-up"));
    assert!("kind top\nkind top".parse::<Top>().unwrap_err().to_string().contains("pipeline of 2"));
}

#[test]
fn among_many_rules_for_one_symbol_exactly_those_whose_guards_hold_apply() {
    let mut text = "q(f(x1, x2)) -> always\nq(f(x1:leaf, x2)) -> left_leaf\n".to_owned();
    for n in 0..20 {
        text += &format!("lookahead w{n} -> p{n}\nlookahead w{n} -> leaf\n");
        text += &format!("q(f(x1:leaf, x2:p{n})) -> right{n}\nq(f(x1:p{n}, x2:p{n})) -> both{n}\n");
    }
    let top: Top = text.parse().unwrap();
    for (input, expected) in [
        ("f(w3, w3)", "always left_leaf right3 both3"),
        ("f(w3, w7)", "always left_leaf right7"),
        ("f(zz, w7)", "always"),
    ] {
        let outputs = top.run(&input.parse().unwrap(), &Budget::default());
        let outputs: Vec<_> = outputs.map(|output| output.unwrap().to_string()).collect();
        assert_eq!(outputs.join(" "), expected);
    }
}
