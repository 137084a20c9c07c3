//! Random transducers of every kind, and inputs with symbols that they never mention.
//!
//! States are written `Q0`, `Q1`, … and look-ahead states `P0`, `P1`, so that a law can rename them.

use fastrand::Rng;
use treeshape_formats::{Automaton, Tree, Wildcard};

pub(super) const SYMBOLS: [(&str, usize); 5] = [("e", 0), ("d", 0), ("a", 1), ("NP", 1), ("f", 2)];
const UNMENTIONED: [(&str, usize); 5] = [("zz", 0), ("zz", 2), ("NP", 0), ("NP", 2), ("e", 1)];

/// The text of one stage: lines that must come first, and lines that may come in any order.
#[derive(Clone)]
pub(super) struct Text {
    pub(super) head: String,
    pub(super) lines: Vec<String>,
}

impl Text {
    pub(super) fn plain(&self) -> String {
        format!("{}\n{}\n", self.head, self.lines.join("\n"))
    }

    /// The same stage, with its lines in another order and its states under other names.
    pub(super) fn disguised(&self, rng: &mut Rng) -> Text {
        let renamed = |it: &String| it.replace("Q0", "z").replace("Q1", "Q0").replace("P0", "test");
        let mut lines: Vec<String> = self.lines.iter().map(renamed).collect();
        rng.shuffle(&mut lines);
        Text { head: renamed(&self.head), lines }
    }
}

pub(super) fn pick<T: Clone>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())].clone()
}

pub(super) fn applied(name: &str, below: &[String], separator: &str) -> String {
    if below.is_empty() { name.to_owned() } else { format!("{name}({})", below.join(separator)) }
}

/// A right-hand side that holds exactly these parts.
pub(super) fn around(rng: &mut Rng, mut parts: Vec<String>, separator: &str) -> String {
    while parts.len() != 1 || rng.u8(..3) == 0 {
        let fitting =
            SYMBOLS.iter().filter(|it| it.1 <= parts.len() && (it.1 > 0 || parts.len() < 2));
        let (name, rank) = *pick(rng, &fitting.collect::<Vec<_>>());
        let below = parts.split_off(parts.len() - rank);
        parts.push(applied(name, &below, separator));
    }
    parts.remove(0)
}

/// The variables that a rule uses: mostly each once.
pub(super) fn uses(rng: &mut Rng, count: usize, linear: bool) -> Vec<usize> {
    let times = |rng: &mut Rng| pick(rng, if linear { &[1][..] } else { &[0, 1, 1, 1, 1, 1, 2] });
    let mut uses: Vec<usize> = (0..count).flat_map(|at| vec![at; times(rng)]).collect();
    if rng.u8(..4) == 0 {
        rng.shuffle(&mut uses);
    }
    uses
}

fn header(rng: &mut Rng, kind: &str, roots: &str) -> String {
    let input = pick(rng, &["", "", "input <other>", "input e/0 d/0 a/1 NP/1 f/2"]);
    format!("kind {kind}\n{input}\n{roots}")
}

/// The left sides of a state: each symbol perhaps, and with choices perhaps twice.
fn left_sides(rng: &mut Rng, chooses: bool) -> Vec<(&'static str, usize)> {
    let counts: &[usize] = if chooses { &[0, 1, 1, 2] } else { &[0, 1, 1] };
    SYMBOLS.iter().flat_map(|&symbol| vec![symbol; pick(rng, counts)]).collect()
}

pub(super) fn top(rng: &mut Rng, linear: bool) -> Text {
    let (head, chooses, mut lines) = (header(rng, "top", "initial Q0"), rng.bool(), Vec::new());
    let guarded = rng.u8(..3) == 0;
    if guarded {
        let transitions = ["e -> P0", "a(P0) -> P0", "f(P0, P0) -> P0", "d -> P0", "<other> -> P0"];
        let kept =
            transitions.iter().take(if head.contains("other") { 5 } else { rng.usize(2..5) });
        lines.extend(kept.map(|it| format!("lookahead {it}")));
    }
    for state in 0..2 {
        for (name, rank) in left_sides(rng, chooses) {
            let guard = |rng: &mut Rng| if guarded && rng.u8(..3) == 0 { ":P0" } else { "" };
            let children: Vec<_> = (0..rank).map(|at| format!("x{at}{}", guard(rng))).collect();
            let calls = uses(rng, rank, linear)
                .iter()
                .map(|at| format!("Q{}(x{at})", rng.u8(..2)))
                .collect();
            lines.push(format!(
                "Q{state}({}) -> {}",
                applied(name, &children, ", "),
                around(rng, calls, ", ")
            ));
        }
    }
    if head.contains("other") && rng.bool() {
        lines.push("Q1(<other>) -> d".to_owned());
    }
    Text { head, lines }
}

pub(super) fn bottom_up(rng: &mut Rng) -> Text {
    let (head, mut lines) = (header(rng, "bottom-up", "final Q0"), Vec::new());
    for (name, rank) in left_sides(rng, true) {
        let children: Vec<_> = (0..rank).map(|at| format!("Q{}(x{at})", rng.u8(..2))).collect();
        let parts = uses(rng, rank, false).iter().map(|at| format!("x{at}")).collect();
        let state = rng.u8(..2);
        lines.push(format!(
            "{} -> Q{state}({})",
            applied(name, &children, ", "),
            around(rng, parts, ", ")
        ));
    }
    if head.contains("other") {
        lines.push(format!("<other> -> Q{}(d)", rng.u8(..2)));
    }
    Text { head, lines }
}

/// An mtt that starts with an axiom. `Q1` and `Q2` have one parameter.
pub(super) fn mtt(rng: &mut Rng) -> Text {
    macro_stage(rng, "mtt")
}

/// Likewise with choices, evaluated inside-out or outside-in.
pub(super) fn mtt_with_choices(rng: &mut Rng) -> Text {
    let kind = pick(rng, &["io-mtt", "oi-mtt"]);
    // One state with a parameter keeps preimages small.
    let Text { head, lines } = macro_stage(rng, kind);
    let kept = lines.iter().filter(|line| !line.starts_with("Q2"));
    Text { head, lines: kept.map(|line| line.replace("Q2", "Q1")).collect() }
}

fn macro_stage(rng: &mut Rng, kind: &str) -> Text {
    let (head, chooses) = (header(rng, kind, "initial Q0"), kind != "mtt");
    let axioms = ["Q1(x, e)", "Q1(x, Q2(x, d))", "a(Q2(x, e))"];
    let mut lines = vec![format!("Q0(@x) -> {}", pick(rng, &axioms))];
    for state in 1..3 {
        for (name, rank) in left_sides(rng, chooses) {
            let children: Vec<_> = (0..rank).map(|at| format!("x{at}")).collect();
            let sides = ["y", "y", "y", "a(y)", "e", "f(y, y)"];
            let mut side = pick(rng, &sides[..5 + usize::from(chooses)]).to_owned();
            // With choices, calls on both children make some preimages too large for a test.
            let most = if chooses && rank == 2 { 1 } else { usize::MAX };
            for at in uses(rng, rank, false).into_iter().take(most) {
                side = match rng.u8(..8) {
                    0 => format!("f(Q0(x{at}), {side})"),
                    choice => format!("Q{}(x{at}, {side})", 1 + choice % 2),
                };
            }
            lines.push(format!(
                "Q{state}({}, y) -> {}",
                applied(name, &children, ", "),
                around(rng, vec![side], ", ")
            ));
        }
    }
    Text { head, lines }
}

/// Two stages of which the second shuts out `d`, although the first writes it. That is no error,
/// because the first has no leaf in its inferred alphabet, and so no output on it.
pub(super) fn leafless_before_exact(rng: &mut Rng) -> Vec<Text> {
    let mut lines = Vec::new();
    for left in ["Q0(a(x0))", "Q0(NP(x0))", "Q0(f(x0, x1))", "Q1(a(x0))", "Q1(f(x0, x1))"] {
        let leaves = ["e", "d", "f(d, e)", "f(e, d)"].map(str::to_owned);
        let below = match rng.u8(..3) {
            0 => format!("Q{}(x0)", rng.u8(..2)),
            _ => pick(rng, &leaves),
        };
        lines.push(format!("{left} -> {}", around(rng, vec![below], ", ")));
    }
    let first = Text { head: "kind top\ninitial Q0".to_owned(), lines };
    let mut second = if rng.u8(..4) == 0 { mtt(rng) } else { top(rng, false) };
    let kind = second.head.lines().next().unwrap();
    second.head = format!("{kind}\ninput e/0 a/1 NP/1 f/2\ninitial Q0");
    second.lines.retain(|line| !line.contains("<other>"));
    vec![first, second]
}

/// A tree of about this height. One label in `rarity` is of a symbol that no transducer mentions.
pub(super) fn tree(rng: &mut Rng, height: usize, rarity: u8) -> Tree {
    let symbols = if rng.u8(..rarity) == 0 { UNMENTIONED } else { SYMBOLS };
    let fitting: Vec<_> = symbols.into_iter().filter(|it| height > 0 || it.1 == 0).collect();
    let (name, rank) = pick(rng, &fitting);
    Tree::new(name, &(0..rank).map(|_| tree(rng, height - 1, rarity)).collect::<Vec<_>>())
}

/// A nondeterministic automaton, which now and then has a wildcard.
pub(super) fn automaton(rng: &mut Rng) -> Automaton {
    let mut automaton = Automaton::default();
    let states = ["p", "r"].map(|name| automaton.add_state(name));
    automaton.set_final(states[0], true);
    for (name, rank) in SYMBOLS {
        let symbol = automaton.add_symbol(name, rank);
        for _ in 0..=2 * rank {
            let children: Vec<_> = (0..rank).map(|_| pick(rng, &states)).collect();
            automaton.add_transition(symbol, &children, pick(rng, &states));
        }
    }
    if rng.u8(..4) == 0 {
        let other = automaton.add_symbol(&Wildcard::Other.name(), 0);
        automaton.add_transition(other, &[], pick(rng, &states));
    }
    automaton
}

/// The automaton for all trees over the [`SYMBOLS`].
pub(super) fn all_trees() -> Automaton {
    let mut automaton = Automaton::default();
    SYMBOLS.iter().for_each(|&(name, rank)| _ = automaton.add_symbol(name, rank));
    let any = automaton.add_universal_state();
    automaton.set_final(any, true);
    automaton
}
