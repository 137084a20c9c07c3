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
