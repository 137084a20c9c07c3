//! Seeded random mtts with choices that keep shapes by construction, but for the odd slip.
//!
//! Each state has a role that says what the shape of its outputs is. Among them are states that
//! select, swap, copy and drop arguments, and one that is seldom defined.

use fastrand::Rng;

const SYMBOLS: [(&str, usize); 4] = [("e", 0), ("d", 0), ("a", 1), ("f", 2)];

#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// Writes the shape of its input.
    Same,
    /// Likewise, given a leaf, which it may copy.
    Fill,
    /// Writes a leaf.
    Leaf,
    /// Returns one of two arguments.
    Pick,
    /// Returns the first of two arguments.
    First,
    /// Writes a node above two arguments, in some order.
    Join,
    /// Writes a chain as long as that of its input, above its argument.
    Chain,
    /// Has few rules.
    Rare,
}

use Role::*;

const STATES: [(Role, &str, usize); 8] = [
    (Same, "same", 0),
    (Fill, "fill", 1),
    (Leaf, "leaf", 0),
    (Pick, "pick", 2),
    (First, "first", 2),
    (Join, "join", 2),
    (Chain, "chain", 1),
    (Rare, "rare", 0),
];

struct Writer<'a> {
    rng: &'a mut Rng,
    role: Role,
    children: usize,
    /// Whether there is one output label of each rank, so that the result tends to be functional.
    is_plain: bool,
    /// One term in so many is wrong, or none for 0.
    slips: u32,
}

/// The text of a stage of this kind from `e/0 d/0 a/1 f/2` to the same symbols and `b/1`.
pub(super) fn random(rng: &mut Rng, kind: &str) -> String {
    let mut text = format!("kind {kind}\ninput e/0 d/0 a/1 f/2\n");
    let (is_plain, slips) = (rng.u8(..3) == 0, [0, 0, 25][rng.usize(..3)]);
    let mut writer = Writer { rng, role: Same, children: 1, is_plain, slips };
    if writer.rng.u8(..4) == 0 {
        text += &format!("start(@x1) -> {}\n", writer.same(1, 1));
    }
    for (role, name, rank) in STATES {
        for (symbol, children) in SYMBOLS {
            let counts = match role {
                Rare => [0, 0, 0, 1, 1, 1],
                Pick => [1, 1, 2, 2, 2, 2],
                _ => [1, 1, 1, 1, 1, 2],
            };
            let below = ["", "(x1)", "(x1, x2)"][children];
            let bound: String = (1..=rank).map(|at| format!(", y{at}")).collect();
            (writer.role, writer.children) = (role, children);
            for _ in 0..counts[writer.rng.usize(..6)] * usize::from(role != Chain || children < 2) {
                text += &format!("{name}({symbol}{below}{bound}) -> {}\n", writer.side());
            }
        }
    }
    text
}

impl Writer<'_> {
    fn side(&mut self) -> String {
        let goes_on = self.children > 0 && self.rng.bool();
        let [one, other] = if self.rng.bool() { ["y1", "y2"] } else { ["y2", "y1"] };
        match (self.role, self.children) {
            (Same | Fill, 0) | (Leaf | Rare, _) => self.leaf(1),
            (Same | Fill, 1) if self.rng.u8(..4) == 0 => {
                format!("chain(x1, {}({}))", self.letter(), self.leaf(1))
            }
            (Same | Fill, 1) => format!("{}({})", self.letter(), self.same(1, 1)),
            (Same | Fill, _) => format!("f({}, {})", self.same(1, 1), self.same(2, 0)),
            (Pick, _) if goes_on && self.rng.bool() => {
                let x = self.child();
                format!("pick({x}, pick({x}, y1, y2), {one})")
            }
            (Pick, _) if goes_on => format!("pick({}, {one}, {other})", self.child()),
            (Pick, _) => one.to_owned(),
            (First, _) if goes_on => format!("first({}, y1, {})", self.child(), self.junk()),
            (Join, _) if goes_on => format!("join({}, {one}, {other})", self.child()),
            (Join, _) => format!("f({one}, {other})"),
            (Chain, 1) if self.rng.bool() => format!("{}(chain(x1, y1))", self.letter()),
            (Chain, 1) => format!("chain(x1, {}(y1))", self.letter()),
            (First | Chain, _) => "y1".to_owned(),
        }
    }

    fn child(&mut self) -> String {
        format!("x{}", self.rng.usize(1..=self.children))
    }

    fn letter(&mut self) -> &'static str {
        if self.is_plain || self.rng.bool() { "a" } else { "b" }
    }

    fn slips(&mut self) -> bool {
        self.slips > 0 && self.rng.u32(..self.slips) == 0
    }

    fn junk(&mut self) -> String {
        let x = self.child();
        [format!("rare({x})"), format!("a(same({x}))"), "e".to_owned()][self.rng.usize(..3)].clone()
    }

    /// A term whose values have the shape of a child.
    fn same(&mut self, child: usize, depth: usize) -> String {
        match self.rng.u8(..8) {
            _ if self.slips() => format!("join({}, e, same(x{child}))", self.child()),
            0 if depth > 0 => {
                let x = self.child();
                format!("pick({x}, {}, {})", self.same(child, 0), self.same(child, 0))
            }
            1 if depth > 0 => {
                format!("first({}, {}, {})", self.child(), self.same(child, 0), self.junk())
            }
            2 | 3 => format!("fill(x{child}, {})", self.leaf(depth)),
            _ => format!("same(x{child})"),
        }
    }

    /// A term whose values are leaves.
    fn leaf(&mut self, depth: usize) -> String {
        match self.rng.u8(..8) {
            _ if self.slips() => "a(e)".to_owned(),
            0..5 if self.role == Fill => "y1".to_owned(),
            0..3 if self.children > 0 => format!("leaf({})", self.child()),
            3 if self.children > 0 && depth > 0 => {
                format!("pick({}, {}, {})", self.child(), self.leaf(0), self.leaf(0))
            }
            _ if self.is_plain || self.rng.bool() => "e".to_owned(),
            _ => "d".to_owned(),
        }
    }
}
