//! Random stages of every kind that mostly keep shapes, and mix all that the format has: wildcards,
//! guards that overlap, axioms, epsilon rules, several initial states and choices.
//!
//! A wrong yes needs a transducer that nearly deserves one, so only the odd term is a slip.

use fastrand::Rng;

use super::random::{SYMBOLS, Text, applied, pick};

/// `P0` holds of leaves and `P1` of other trees. `P2` holds of both, and `P3` of some of each.
const LOOK_AHEAD: [&str; 16] = [
    "e -> P0",
    "d -> P0",
    "a(P2) -> P1",
    "NP(P2) -> P1",
    "f(P2, P2) -> P1",
    "e -> P2",
    "d -> P2",
    "a(P2) -> P2",
    "NP(P2) -> P2",
    "f(P2, P2) -> P2",
    "e -> P3",
    "a(P2) -> P3",
    "NP(P3) -> P3",
    "f(P3, P2) -> P3",
    "<other> -> P2",
    "<other> -> P0",
];

/// The states of an mtt and their parameters. `Q0` and `Q1` write the shape of their input, `Q2`
/// does so with its argument for leaves, and `Q3` returns one of its arguments.
const STATES: [(&str, &str); 4] = [("Q0", ""), ("Q1", ""), ("Q2", ", y"), ("Q3", ", y1, y2")];

struct Writer<'a> {
    rng: &'a mut Rng,
    kind: &'static str,
    /// How many rules a left side gets: one of these numbers.
    counts: &'static [usize],
    has_guards: bool,
    has_parameters: bool,
    /// Whether there is one output label of each rank, so that choices tend to write the same.
    is_plain: bool,
    /// Whether no other state leads back to `Q0`, so that it matters which state has a choice.
    is_layered: bool,
    /// One term in so many is wrong.
    slips: u32,
}

/// One, two or three stages of any kinds.
pub(super) fn stages(rng: &mut Rng) -> Vec<Text> {
    let count = pick(rng, &[1, 1, 1, 2, 2, 2, 2, 3]);
    // The choices of several stages multiply, so mostly one stage has them all.
    let chooser = rng.usize(..count);
    let all_choose = count == 2 && rng.u8(..3) == 0;
    (0..count).map(|at| stage(rng, at == chooser || all_choose)).collect()
}

fn stage(rng: &mut Rng, may_choose: bool) -> Text {
    let kind = pick(rng, &["top", "bottom-up", "mtt", "io-mtt", "oi-mtt"]);
    let counts: [&[usize]; 2] = match may_choose && kind != "mtt" && rng.u8(..4) > 0 {
        // A lone choice is the one that nothing else makes up for if it is missed.
        true => [&[1, 1, 1, 1, 1, 1, 1, 1, 1, 2], &[0, 1, 1, 1, 1, 1, 2, 2]],
        false => [&[1], &[0, 1, 1, 1, 1, 1, 1, 1]],
    };
    let mut writer = Writer {
        kind,
        counts: pick(rng, &counts),
        has_guards: kind != "bottom-up" && rng.u8(..3) == 0,
        has_parameters: kind.ends_with("mtt") && rng.u8(..4) > 0,
        is_plain: rng.u8(..3) == 0,
        is_layered: rng.bool(),
        slips: pick(rng, &[u32::MAX, u32::MAX, 20]),
        rng,
    };
    writer.text()
}

impl Writer<'_> {
    fn text(&mut self) -> Text {
        let input = pick(self.rng, &["", "", "input <other>", "input e/0 d/0 a/1 NP/1 f/2"]);
        let mut symbols = SYMBOLS.to_vec();
        if !input.contains('/') && self.rng.bool() {
            // In a later stage the wildcard then stands for `d`, and may keep shapes.
            symbols.retain(|&(name, _)| name != "d");
            symbols.push(("<other>", 0));
            symbols.extend((self.rng.u8(..4) == 0).then_some(("<other=NP>", 0)));
        }
        let is_read = |line: &&&str| symbols.iter().any(|(name, _)| line.starts_with(name));
        let look_ahead = LOOK_AHEAD.iter().filter(is_read).filter(|_| self.has_guards);
        let mut lines: Vec<String> = look_ahead.map(|line| format!("lookahead {line}")).collect();
        for &(state, parameters) in &STATES[..if self.has_parameters { 4 } else { 2 }] {
            for &(name, rank) in &symbols {
                lines.extend(self.rules(state, parameters, name, rank));
            }
        }
        // With hardly any rules, an open alphabet may lack leaves, or all symbols.
        if self.rng.u8(..6) == 0 {
            let one_in = pick(self.rng, &[3, 10, 100]);
            lines.retain(|_| self.rng.u8(..one_in) == 0);
        }
        let roots = self.roots(&mut lines);
        Text { head: format!("kind {}\n{input}\n{roots}", self.kind), lines }
    }

    /// The declaration of the roots. The rules that read nothing go with it.
    fn roots(&mut self, lines: &mut Vec<String>) -> &'static str {
        match (self.kind, self.rng.u8(..4)) {
            ("bottom-up", 0) => "final Q0 Q1",
            ("bottom-up", _) => "final Q0",
            ("top", 0 | 1) => {
                let guards = self.guards();
                let guard = pick(self.rng, guards);
                lines.push(format!("Q0(@x0{guard}) -> Q1(x0)"));
                lines.extend(self.has_guards.then(|| "Q1(@x0:P0) -> e".to_owned()));
                "initial Q0"
            }
            (_, 0 | 1) => {
                for guard in self.guards_of_rules(1) {
                    let side = match self.rng.u8(..6) {
                        0 => self.leaf("S").to_owned(),
                        _ => self.same("S", 0),
                    };
                    lines.push(format!("S(@x0{guard}) -> {side}"));
                }
                "initial S"
            }
            ("top" | "io-mtt" | "oi-mtt", 2) if self.counts.contains(&2) => "initial Q0 Q1",
            _ => "initial Q0",
        }
    }

    fn guards(&self) -> &'static [&'static str] {
        if self.has_guards { &["", "", ":P0", ":P1", ":P2", ":P3"] } else { &[""] }
    }

    /// The guard on the first child in each rule for one left side. Those of an `mtt` are disjoint.
    fn guards_of_rules(&mut self, rank: usize) -> Vec<&'static str> {
        if rank > 0 && self.has_guards && self.rng.u8(..4) == 0 {
            return vec![":P0", ":P1"];
        }
        let guards = if rank > 0 { self.guards() } else { &[""] };
        (0..pick(self.rng, self.counts)).map(|_| pick(self.rng, guards)).collect()
    }

    fn rules(&mut self, state: &str, parameters: &str, name: &str, rank: usize) -> Vec<String> {
        let mut rules = Vec::new();
        let mut side = self.side(state, rank);
        for guard in self.guards_of_rules(rank) {
            // Two rules often differ only in their guards.
            if self.rng.bool() {
                side = self.side(state, rank);
            }
            let child = |at| match self.kind {
                "bottom-up" => format!("Q{}(x{at})", self.rng.u8(..2)),
                _ => format!("x{at}{}", if at == 0 { guard } else { "" }),
            };
            let node = applied(name, &Vec::from_iter((0..rank).map(child)), ", ");
            rules.push(match self.kind {
                "bottom-up" => format!("{node} -> {state}({side})"),
                _ => format!("{state}({node}{parameters}) -> {side}"),
            });
        }
        rules
    }

    fn side(&mut self, state: &str, rank: usize) -> String {
        let slips = self.rng.u32(..self.slips) == 0;
        match (state, rank) {
            ("Q3", 1..) if self.rng.bool() => "Q3(x0, y2, y1)".to_owned(),
            ("Q3", _) => pick(self.rng, &["y1", "y2"]).to_owned(),
            (_, 0) if slips => "a(e)".to_owned(),
            (_, 0) => self.leaf(state).to_owned(),
            (_, 1) if slips && self.rng.bool() => "e".to_owned(),
            (_, 1) if slips => self.same(state, 0),
            (_, 1) => format!("{}({})", self.label(["a", "NP"]), self.same(state, 0)),
            _ if slips => {
                let second = self.rng.usize(..2);
                format!("f({}, {})", self.same(state, 1), self.same(state, second))
            }
            _ => format!("f({}, {})", self.same(state, 0), self.same(state, 1)),
        }
    }

    /// A term for a rule of `state` whose values have the shape of a child.
    fn same(&mut self, state: &str, child: usize) -> String {
        let first = u8::from(self.is_layered && !["S", "Q0"].contains(&state));
        let call = format!("Q{}(x{child})", self.rng.u8(first..2));
        match self.rng.u8(..8) {
            _ if self.kind == "bottom-up" => format!("x{child}"),
            0..3 if self.has_parameters => format!("Q2(x{child}, {})", self.leaf(state)),
            3 if self.has_parameters => format!("Q3(x0, {call}, Q1(x{child}))"),
            _ => call,
        }
    }

    fn leaf(&mut self, state: &str) -> &'static str {
        if state == "Q2" && self.rng.u8(..4) > 0 { "y" } else { self.label(["e", "d"]) }
    }

    fn label(&mut self, labels: [&'static str; 2]) -> &'static str {
        if self.is_plain { labels[0] } else { pick(self.rng, &labels) }
    }
}
