//! What generators seldom make by themselves: rules in any order, wildcards, and a header that puts
//! the random part out of the reach of small inputs.

use fastrand::Rng;
use treeshape_automata::Automaton;
use treeshape_rules::Kind;
use treeshape_rules::stage::{Label, Rule, Stage, State};
use treeshape_rules::text::{display, read};
use treeshape_tree::raw::{Node, to_u32};
use treeshape_tree::{Alphabet, Tree, Wildcard};

/// The unary symbol of a header, and how many of them stand above the random part.
pub(crate) const HEADER: &str = "header";
const HEADER_LENGTH: usize = 12;

/// A `.tt` text with its rules shuffled. For some seeds it is below a header, and for some a
/// wildcard takes the place of the leaf `d`.
pub(crate) fn varied(text: &str, seed: u64) -> String {
    // Generators use the low bits of the seed, and this must not go with their choices.
    let rng = &mut Rng::with_seed(!seed);
    let mut stages = read(text).unwrap_or_else(|error| panic!("{error}\n{text}")).stages;
    for (at, stage) in stages.iter_mut().enumerate() {
        // A first stage that reads a wildcard keeps no shapes. A later one still gets only `d`.
        if rng.u8(..if at == 0 { 8 } else { 2 }) == 0 {
            read_wildcard_for("d", stage);
        }
    }
    if rng.u8(..3) == 0 {
        stages = below_header(&stages).unwrap_or(stages);
    }
    let printed = display(&stages).to_string();
    let mut lines: Vec<&str> = printed.lines().collect();
    let is_rule = |line: &&str| line.contains("->");
    lines.chunk_by_mut(|one, next| is_rule(one) && is_rule(next)).for_each(|it| rng.shuffle(it));
    lines.join("\n") + "\n"
}

fn read_wildcard_for(leaf: &str, stage: &mut Stage) {
    let mut alphabet = Alphabet::default();
    for symbol in stage.input().symbols() {
        match (stage.input().name(symbol), stage.input().rank(symbol)) {
            (name, 0) if name == leaf => alphabet.add(&Wildcard::Other.name(), 0),
            (name, rank) => alphabet.add(name, rank),
        };
    }
    let old = std::mem::replace(stage.look_ahead_mut(), Automaton::new(alphabet));
    let new = stage.look_ahead_mut();
    for state in old.states() {
        new.add_state(old.state_name(state));
        new.set_final(state, old.is_final(state));
    }
    old.transitions().for_each(|it| new.add_transition(it.symbol, it.children, it.target));
    stage.set_closed(false);
}

/// A tree below a header.
pub(crate) fn with_header(tree: Tree) -> Tree {
    (0..HEADER_LENGTH).fold(tree, |below, _| Tree::new(HEADER, &[below]))
}

/// Stages that copy a header, and do below it what these do. `None` if an axiom cannot move there.
pub(crate) fn below_header(stages: &[Stage]) -> Option<Vec<Stage>> {
    stages.iter().map(stage_below_header).collect()
}

fn stage_below_header(source: &Stage) -> Option<Stage> {
    let mut source = source.clone();
    let mut symbols = Alphabet::default();
    symbols.add(HEADER, 1);
    // An exact alphabet is not widened, and an open one must be, for its wildcards.
    source.widen(&symbols);
    source.add_input(HEADER, 1);
    let mut stage = source.without_rules();
    let states: Vec<State> = (0..HEADER_LENGTH).map(|_| stage.fresh_state("above", 0)).collect();
    let last = states[HEADER_LENGTH - 1];
    let is_axiom = |rule: &Rule| source.kind().is_macro() && rule.symbol.is_none();
    for (rule, guards) in source.rules().iter().zip(source.guards().iter()) {
        match is_axiom(rule) {
            true => add_header_rule(&mut stage, last, rule.side, guards[0]),
            false => stage.add_rule(*rule, guards.iter().copied()),
        }
    }
    for &root in source.roots() {
        let own = || source.rules().iter().filter(|rule| rule.state == root);
        if !own().any(is_axiom) {
            add_header_call(&mut stage, last, root);
        } else if !own().all(is_axiom) || !source.rules_by_callee()[root.index()].is_empty() {
            return None;
        }
    }
    states.windows(2).for_each(|pair| add_header_call(&mut stage, pair[0], pair[1]));
    stage.set_roots([states[0]]);
    if source.rules().iter().any(is_axiom) {
        let state = stage.fresh_state("start", 0);
        let side = stage.terms_mut().leaf(Label::Call { state: states[0], child: 0 });
        stage.add_rule(Rule { state, symbol: None, side, line: 0 }, [None]);
        stage.set_roots([state]);
    }
    if stage.is_restricted() {
        accept_below_header(stage.look_ahead_mut());
    }
    Some(stage)
}

fn add_header_call(stage: &mut Stage, state: State, below: State) {
    let call = stage.terms_mut().leaf(Label::Call { state: below, child: 0 });
    let guard = (stage.kind() == Kind::BottomUp).then(|| to_u32(below.index()));
    add_header_rule(stage, state, call, guard);
}

fn add_header_rule(stage: &mut Stage, state: State, below: Node, guard: Option<u32>) {
    let written = Label::Symbol(stage.add_output(HEADER, 1));
    let side = stage.terms_mut().add(written, &[below]);
    let symbol = stage.input().find(HEADER, 1);
    stage.add_rule(Rule { state, symbol, side, line: 0 }, [guard]);
}

/// Makes an automaton accept its trees below a header, and no others.
pub(crate) fn accept_below_header(automaton: &mut Automaton) {
    let mut symbols = Alphabet::default();
    symbols.add(HEADER, 1);
    automaton.widen(&symbols);
    let header = automaton.add_symbol(HEADER, 1);
    for _ in 0..HEADER_LENGTH {
        let above = automaton.fresh_state("above");
        for below in Vec::from_iter(automaton.final_states()) {
            automaton.add_transition(header, &[below], above);
            automaton.set_final(below, false);
        }
        automaton.set_final(above, true);
    }
}
