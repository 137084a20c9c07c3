//! Seeded random stages and automata, and what running the stages gives.

use fastrand::Rng;
use itertools::Itertools;
use treeshape_automata::Automaton;
use treeshape_mtt::{Pipeline, Transducer, evaluate};
use treeshape_tree::{Budget, Tree};

const SYMBOLS: [(&str, usize); 4] = [("e", 0), ("d", 0), ("a", 1), ("f", 2)];

/// Inputs with more or larger outputs than this are skipped.
const MOST_OUTPUTS: usize = 20;
const MOST_NODES: u64 = 60;

pub(crate) fn automaton(finals: &str, transitions: &str) -> Automaton {
    format!("Final States {finals}\nTransitions\n{}", transitions.replace(';', "\n"))
        .parse()
        .unwrap()
}

pub(crate) fn pipeline(text: &str) -> Pipeline {
    text.replace(';', "\n").parse().unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn node(name: &str, children: impl IntoIterator<Item = String>) -> String {
    format!("{name}({})", children.into_iter().join(", "))
}

/// Transitions over two states, each after `prefix`.
pub(crate) fn transitions(rng: &mut Rng, prefix: &str) -> String {
    let mut text = String::new();
    for (name, rank) in SYMBOLS {
        for _ in 0..rng.usize(1..=1 + 2 * rank) {
            let left = node(name, (0..rank).map(|_| format!("p{}", rng.u8(..2))));
            text += &format!("{prefix}{left} -> p{};", rng.u8(..2));
        }
    }
    text
}

/// A right-hand side. Its leaves come from `leaves`, each once at most if it is `linear`.
fn side(rng: &mut Rng, depth: usize, leaves: &mut Vec<String>, linear: bool) -> String {
    if !leaves.is_empty() && (depth == 0 || rng.u8(..3) == 0) {
        let at = rng.usize(..leaves.len());
        return if linear { leaves.swap_remove(at) } else { leaves[at].clone() };
    }
    let (name, rank) = SYMBOLS[if depth == 0 { rng.usize(..2) } else { rng.usize(1..4) }];
    node(name, (0..rank).map(|_| side(rng, depth - 1, leaves, linear)))
}

/// A stage with two states, which may have choices, look-ahead and epsilon rules.
fn without_parameters(rng: &mut Rng, kind: &str, linear: bool, cycles: bool) -> String {
    let (is_top, total) = (kind == "top", rng.u8(..4) == 0);
    let mut text = String::from(if is_top { "initial q0;" } else { "final q0;" });
    let guarded = is_top && rng.u8(..3) == 0;
    if guarded {
        text += &(transitions(rng, "lookahead ") + if rng.bool() { "accept p0;" } else { "" });
    }
    for (state, (name, rank)) in (0..2).cartesian_product(SYMBOLS) {
        for _ in 0..[0, 1, 1, 1, 1, 2][rng.usize(usize::from(total)..6)] {
            let (mut pattern, mut leaves) = (Vec::new(), Vec::new());
            for child in 0..rank {
                let (call, variable) = (format!("q{}(x{child})", rng.u8(..2)), format!("x{child}"));
                let guard = if guarded && rng.u8(..3) == 0 { ":p1" } else { "" };
                pattern.push(if is_top { format!("{variable}{guard}") } else { call.clone() });
                leaves.push(if is_top { call } else { variable });
                leaves.extend((is_top && !linear).then(|| format!("q{}(x{child})", rng.u8(..2))));
            }
            let (left, right) = (node(name, pattern), side(rng, 2, &mut leaves, linear));
            text += &match is_top {
                true => format!("q{state}({left}) -> {right};"),
                false => format!("{left} -> q{state}({right});"),
            };
        }
    }
    let epsilon_states = if is_top { 1 + usize::from(cycles) } else { 0 };
    for state in 0..epsilon_states {
        if rng.u8(..6) == 0 {
            let guard = if guarded && rng.bool() { ":p1" } else { "" };
            let right = side(rng, 1, &mut vec![format!("q{}(x)", 1 - state)], linear);
            text += &format!("q{state}(@x{guard}) -> {right};");
        }
    }
    text
}

/// A right-hand side of an mtt whose state `qn` has n parameters.
fn macro_side(rng: &mut Rng, depth: usize, children: usize, parameters: usize) -> String {
    let below = |rng: &mut Rng, count: usize| {
        (0..count).map(|_| macro_side(rng, depth - 1, children, parameters)).collect_vec()
    };
    match rng.u8(..6) {
        0..3 if children > 0 => {
            let (state, child) =
                (if depth == 0 { 0 } else { rng.usize(..3) }, rng.usize(..children));
            node(&format!("q{state}"), [vec![format!("x{child}")], below(rng, state)].concat())
        }
        0..4 if parameters > 0 => format!("y{}", rng.usize(..parameters)),
        _ => {
            let (name, rank) = SYMBOLS[rng.usize(..if depth == 0 { 2 } else { 4 })];
            node(name, below(rng, rank))
        }
    }
}

/// An mtt that may be partial, and may have guards, an `accept` and an axiom.
fn mtt(rng: &mut Rng) -> String {
    let (total, guarded) = (rng.bool(), rng.u8(..3) == 0);
    let mut text = match rng.u8(..3) {
        0 => format!("initial s; s(@x0) -> q1(x0, {});", macro_side(rng, 1, 1, 0)),
        _ => "initial q0;".to_owned(),
    };
    if guarded {
        text += "lookahead e -> p0; lookahead d -> p1;";
        for left in ["a(p0)", "a(p1)", "f(p0, p0)", "f(p0, p1)", "f(p1, p0)", "f(p1, p1)"] {
            text += &format!("lookahead {left} -> p{};", rng.u8(..2));
        }
        text += if rng.bool() { "accept p0;" } else { "" };
    }
    for (state, (name, rank)) in (0..3).cartesian_product(SYMBOLS) {
        let guards: &[_] = if guarded && rank > 0 && rng.bool() { &[":p0", ":p1"] } else { &[""] };
        for guard in guards {
            let pattern = (0..rank).map(|at| format!("x{at}{}", if at == 0 { guard } else { "" }));
            let left = [node(name, pattern)].into_iter().chain((0..state).map(|y| format!("y{y}")));
            let right = macro_side(rng, 2, rank, state);
            if total || rng.u8(..6) > 0 {
                text += &format!("{} -> {right};", node(&format!("q{state}"), left));
            }
        }
    }
    text
}

/// The text of a stage of this kind. An mtt is never linear. With `cycles`, an input may have
/// infinitely many outputs.
pub(crate) fn stage(rng: &mut Rng, kind: &str, linear: bool, cycles: bool) -> String {
    let rules =
        if kind == "mtt" { mtt(rng) } else { without_parameters(rng, kind, linear, cycles) };
    format!("kind {kind};input e/0 d/0 a/1 f/2;{rules}")
}

/// An automaton that is nondeterministic, or deterministic from the root, or from the leaves.
pub(crate) fn random_automaton(rng: &mut Rng) -> Automaton {
    let (kind, mut text) = (rng.u8(..3), String::new());
    if kind == 0 {
        return automaton(["p0", "p0 p1"][rng.usize(..2)], &transitions(rng, ""));
    }
    let state = |number: usize| format!("p{number}");
    for (name, rank) in SYMBOLS {
        if kind == 1 {
            for target in 0..3 {
                let left = node(name, (0..rank).map(|_| state(rng.usize(..3))));
                text += &if rng.u8(..6) > 0 { format!("{left} -> p{target};") } else { ";".into() };
            }
        } else {
            for children in (0..rank).map(|_| 0..2).multi_cartesian_product() {
                let left = node(name, children.into_iter().map(state));
                text += &format!("{left} -> p{};", rng.u8(..2));
            }
        }
    }
    automaton("p0", &text)
}

pub(crate) fn random_pipeline(rng: &mut Rng, linear: bool) -> Pipeline {
    let kinds = &["top", "bottom-up", "mtt"][..3 - usize::from(linear)];
    let stages = (0..[1, 1, 2][rng.usize(..3)]).map(|_| {
        let kind = kinds[rng.usize(..kinds.len())];
        stage(rng, kind, linear, false)
    });
    pipeline(&stages.collect::<String>())
}

/// The smallest inputs that have few outputs, each with all of them.
pub(crate) fn translation(transducer: &Pipeline) -> Vec<(Tree, Vec<Tree>)> {
    let (all, budget) =
        (automaton("q", "e -> q; d -> q; a(q) -> q; f(q, q) -> q"), Budget::default());
    let inputs = all.smallest_trees(30, &budget).unwrap().into_iter();
    let run = |input: Tree| {
        let mut trees = vec![input.clone()];
        for stage in transducer.stages().chunks(1) {
            let outputs = trees.iter().flat_map(|tree| evaluate::outputs(stage, tree, &budget));
            let small =
                outputs.map(Result::unwrap).take_while_inclusive(|it| it.size() <= MOST_NODES);
            trees = small.take(MOST_OUTPUTS).collect_vec();
            if trees.len() == MOST_OUTPUTS || trees.iter().any(|it| it.size() > MOST_NODES) {
                return None;
            }
        }
        Some((input, trees.into_iter().unique().collect()))
    };
    let runs = inputs.filter_map(run).collect_vec();
    // A cycle of epsilon rules may give every input too many outputs.
    let has_cycle = transducer.stages().iter().any(|stage| stage.has_epsilon_cycle());
    assert!(has_cycle || runs.len() >= 2, "all inputs were skipped\n{transducer}");
    runs
}

pub(crate) fn accepts(automaton: &Automaton, tree: &Tree) -> bool {
    automaton.accepts(tree, &Budget::default()).unwrap()
}
