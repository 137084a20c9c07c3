//! Small mtts with nothing planned: partial, with guards, and free to copy and drop anything.

use fastrand::Rng;

const SYMBOLS: [(&str, usize); 5] = [("e", 0), ("d", 0), ("a", 1), ("b", 1), ("f", 2)];

/// The parity of the length of the leftmost path.
const PARITY: &str = "lookahead e -> even\nlookahead d -> even\n\
    lookahead a(even) -> odd\nlookahead a(odd) -> even\nlookahead b(even) -> odd\nlookahead b(odd) -> even\n\
    lookahead f(even, even) -> odd\nlookahead f(even, odd) -> odd\n\
    lookahead f(odd, even) -> even\nlookahead f(odd, odd) -> even\n";

/// The text of an mtt with up to `states` states of up to `most_parameters` parameters each.
pub(crate) fn mtt(rng: &mut Rng, states: usize, most_parameters: usize) -> String {
    let mut ranks: Vec<usize> =
        (0..rng.usize(1..=states)).map(|_| rng.usize(..=most_parameters)).collect();
    ranks.insert(0, 0);
    let (guarded, gaps) = (rng.u8(..4) == 0, [0, 0, 10][rng.usize(..3)]);
    let mut text = "kind mtt\ninput e/0 d/0 a/1 b/1 f/2\ninitial q0\n".to_owned();
    if guarded {
        text += PARITY;
        text += if rng.u8(..4) == 0 { "accept odd\n" } else { "" };
    }
    for (state, &rank) in ranks.iter().enumerate() {
        for (name, children) in SYMBOLS {
            let split = guarded && children > 0 && rng.u8(..4) == 0;
            for guard in if split { &[":even", ":odd"][..] } else { &[""] } {
                let pattern = [
                    name.to_owned(),
                    format!("{name}(x1{guard})"),
                    format!("{name}(x1{guard}, x2)"),
                ];
                let parameters: String = (1..=rank).map(|at| format!(", y{at}")).collect();
                let depth = rng.usize(1..=3);
                let side = Sides { rng, ranks: &ranks, rank, children }.term(depth);
                if rng.u8(..100) >= gaps {
                    text += &format!("q{state}({}{parameters}) -> {side}\n", pattern[children]);
                }
            }
        }
    }
    text
}

/// The text of an mtt that passes two parameters around and often copies them. Its arguments are
/// constants, calls with few or many outputs, on the node or beside it, or grow on the way.
pub(crate) fn copying(rng: &mut Rng) -> String {
    let mut text = "kind mtt\ninput e/0 d/0 a/1 b/1 f/2\n".to_owned();
    let mut pick = |choices: &[&str]| choices[rng.usize(..choices.len())].to_owned();
    let first = ["e", "d", "leaf(x1)", "leaf(x1)", "bs(x1)", "leaf(x2)", "bs(x2)"];
    text += &format!("q(f(x1, x2)) -> r(x1, {}, {})\n", pick(&first), pick(&first));
    let passed = ["y1", "y2", "y1", "y2", "y1", "y2", "e", "leaf(x1)", "a(y2)"];
    let mut call = |child: &str| format!("r({child}, {}, {})", pick(&passed), pick(&passed));
    let sides = [
        call("x1"),
        format!("f({}, y1)", call("x1")),
        format!("f({}, {})", call("x1"), call("x2")),
    ];
    for (pattern, most) in [("a(x1)", 2), ("b(x1)", 2), ("f(x1, x2)", 3)] {
        if rng.u8(..5) > 0 {
            text += &format!("r({pattern}, y1, y2) -> {}\n", sides[rng.usize(..most)]);
        }
    }
    text + "r(e, y1, y2) -> y1\nr(d, y1, y2) -> f(y2, y1)\n\
        leaf(e) -> d\nleaf(d) -> e\nleaf(a(x)) -> leaf(x)\nleaf(b(x)) -> leaf(x)\nleaf(f(x1, x2)) -> leaf(x2)\n\
        bs(e) -> e\nbs(d) -> e\nbs(a(x)) -> bs(x)\nbs(b(x)) -> b(bs(x))\nbs(f(x1, x2)) -> bs(x2)\n"
}

/// One of the kinds of mtt that these modules make, by the seed.
pub(crate) fn any(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    match seed % 4 {
        0 => super::chains::mtt(rng, seed.is_multiple_of(8)),
        1 => copying(rng),
        _ => mtt(rng, 2, 2),
    }
}

struct Sides<'a> {
    rng: &'a mut Rng,
    ranks: &'a [usize],
    rank: usize,
    children: usize,
}

impl Sides<'_> {
    fn term(&mut self, depth: usize) -> String {
        let state = self.rng.usize(..self.ranks.len());
        let (head, mut parts, more) = match self.rng.u8(..10) {
            0..6 if self.children > 0
                && (depth > 0 || self.ranks[state] == 0 && self.rng.bool()) =>
            {
                (
                    format!("q{state}"),
                    vec![format!("x{}", self.rng.usize(1..=self.children))],
                    self.ranks[state],
                )
            }
            6..9 if depth > 0 => {
                let (name, rank) = SYMBOLS[self.rng.usize(2..5)];
                (name.to_owned(), Vec::new(), rank)
            }
            _ if self.rank > 0 && self.rng.u8(..5) > 0 => {
                return format!("y{}", self.rng.usize(1..=self.rank));
            }
            _ => return SYMBOLS[self.rng.usize(..2)].0.to_owned(),
        };
        for _ in 0..more {
            let depth = self.rng.usize(..depth);
            parts.push(self.term(depth));
        }
        format!("{head}({})", parts.join(", "))
    }
}
