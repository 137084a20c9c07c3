//! Mtts that keep shapes by construction, unless they are given a slip.
//!
//! They rewrite each chain of unary nodes in a branching tree. A *group* of states reads the chain
//! together and has a fixed delay, of either sign. Leaves may come from a parameter that is copied
//! all over the tree, and letters from a state with two outputs that is called without bound.

use fastrand::Rng;

struct Chains<'a> {
    rng: &'a mut Rng,
    /// The number of states and the delay of each group.
    groups: Vec<(usize, i32)>,
    finite_state: bool,
    /// The countdown to the slip, in places where one can happen.
    slip: i32,
}

/// The text of such an mtt.
pub(crate) fn mtt(rng: &mut Rng, with_slip: bool) -> String {
    let mut groups = vec![(rng.usize(1..=2), 0)];
    groups.extend((0..rng.usize(..3)).map(|_| (rng.usize(1..=3), rng.i32(-1..=2))));
    let (finite_state, slip) = (rng.u8(..3) == 0, if with_slip { rng.i32(1..14) } else { -1 });
    let mut chains = Chains { rng, groups, finite_state, slip };
    let mut text = "kind mtt\ninput e/0 d/0 a/1 b/1 f/2\ninitial start\n".to_owned();
    let copied = ["e", "y", "leaf(x1)"][chains.rng.usize(..3)];
    for (state, y) in [("start", ""), ("q", ", y"), ("below", ", y")] {
        let own = if y.is_empty() { "d" } else { "y" };
        let passed = if copied == "y" { own } else { copied };
        let (left, right) = if chains.slips() { (2, 1) } else { (1, 2) };
        text += &format!("{state}(e{y}) -> {own}\n{state}(d{y}) -> e\n");
        text += &format!("{state}(f(x1, x2){y}) -> f(q(x{left}, {passed}), q(x{right}, {own}))\n");
        for letter in ["a", "b"] {
            let rest = format!("below(x1, {own})");
            let side = if state == "below" { rest } else { chains.words(0, &[rest]).remove(0) };
            text += &format!("{state}({letter}(x1){y}) -> {side}\n");
        }
    }
    for (group, (states, delay)) in chains.groups.clone().into_iter().enumerate() {
        let ends = vec!["y".to_owned(); states];
        for pattern in ["a(x1)", "b(x1)", "e", "d", "f(x1, x2)"] {
            let words = match pattern.len() {
                5 => chains.words(delay, &ends),
                _ if delay >= 0 => chains.deal(Vec::new(), delay, &ends, false),
                _ => continue,
            };
            for (state, word) in words.iter().enumerate() {
                text += &format!("g{group}s{state}({pattern}, y) -> {word}\n");
            }
        }
    }
    text + "leaf(e) -> d\nleaf(d) -> e\nleaf(a(x)) -> leaf(x)\nleaf(b(x)) -> leaf(x)\nleaf(f(x1, x2)) -> leaf(x2)\n\
        last(e, y) -> a(y)\nlast(d, y) -> b(y)\nlast(a(x), y) -> last(x, y)\nlast(b(x), y) -> last(x, y)\n\
        last(f(x1, x2), y) -> last(x1, y)\n"
}

impl Chains<'_> {
    fn slips(&mut self) -> bool {
        self.slip -= 1;
        self.slip == 0
    }

    /// The right-hand sides, above `ends`, with which states of this delay read one letter.
    fn words(&mut self, delay: i32, ends: &[String]) -> Vec<String> {
        let fits = |&group: &usize| self.groups[group].1 <= delay + 1;
        let next =
            self.rng.choice((0..self.groups.len()).filter(fits).collect::<Vec<_>>()).unwrap();
        let (states, next_delay) = self.groups[next];
        let calls = (0..states).map(|state| format!("g{next}s{state}(x1, ")).collect();
        self.deal(calls, delay + 1 - next_delay, ends, self.finite_state)
    }

    /// Deals calls and some letters at random onto the ends.
    fn deal(
        &mut self,
        mut items: Vec<String>,
        letters: i32,
        ends: &[String],
        may_look: bool,
    ) -> Vec<String> {
        let letter = |rng: &mut Rng| {
            ["a(", "b(", "last(x1, "][rng.usize(..2 + usize::from(may_look))].to_owned()
        };
        items.extend((0..letters).map(|_| letter(self.rng)));
        if self.slips() {
            items.push(items.first().cloned().unwrap_or("a(".to_owned()));
        }
        self.rng.shuffle(&mut items);
        let mut words = ends.to_vec();
        for item in items {
            let word = &mut words[self.rng.usize(..ends.len())];
            *word = format!("{item}{word})");
        }
        words
    }
}
