//! Boolean formulas as reduced ordered decision diagrams (Bryant, 1986).
//!
//! Atoms are ordered by their direction first, so one cut through a diagram separates what it says
//! about one neighbour from what it says about the later ones. The crates for such diagrams want
//! their variables known and ordered in advance, whereas here they turn up as properties unfold.

use treeshape_tree::raw::{Interner, Map, Set, to_u32};
use treeshape_tree::{Budget, Limit};

use super::terms::{Direction, Property, grow};

/// There is a neighbour in this direction, and it has this property. At [`Direction::Here`], the
/// property is a test on the node's own value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Atom(pub(crate) Direction, pub(crate) Property);

/// Equal formulas have equal numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Formula(u32);

impl Formula {
    pub(crate) const FALSE: Self = Self(0);
    pub(crate) const TRUE: Self = Self(1);

    pub(crate) fn constant(self) -> Option<bool> {
        (self.0 < 2).then_some(self == Self::TRUE)
    }
}

impl From<bool> for Formula {
    fn from(value: bool) -> Self {
        Self(value.into())
    }
}

/// An atom, and the formulas for when it is false and when it is true.
type Decision = (Atom, [Formula; 2]);

/// Once the budget has run out, all results are meaningless and [`check`](Self::check) fails.
pub(crate) struct Formulas<'a> {
    decisions: Interner<Decision>,
    chosen: Map<[Formula; 3], Formula>,
    budget: &'a Budget,
    stopped: Option<Limit>,
}

impl<'a> Formulas<'a> {
    pub(super) fn new(budget: &'a Budget) -> Self {
        Self { decisions: Interner::default(), chosen: Map::default(), budget, stopped: None }
    }

    pub(crate) fn check(&mut self) -> Result<(), Limit> {
        if self.stopped.is_none() {
            self.stopped = self.budget.check().err();
        }
        self.stopped.clone().map_or(Ok(()), Err)
    }

    /// Fails if there is no room for a few copies of so many bytes.
    pub(crate) fn reserve(&self, bytes: usize) -> Result<(), Limit> {
        if bytes < 1 << 20 { Ok(()) } else { self.budget.reserve(8 * bytes as u64) }
    }

    fn decision(&self, formula: Formula) -> Option<Decision> {
        formula.0.checked_sub(2).map(|at| self.decisions[at as usize])
    }

    fn decide(&mut self, atom: Atom, cases: [Formula; 2]) -> Formula {
        match cases {
            [no, yes] if no == yes => yes,
            _ => Formula(to_u32(self.decisions.intern((atom, cases)) + 2)),
        }
    }

    pub(crate) fn atom(&mut self, atom: Atom) -> Formula {
        self.decide(atom, [Formula::FALSE, Formula::TRUE])
    }

    /// `yes` where the condition holds, and `no` elsewhere.
    pub(crate) fn choose(&mut self, condition: Formula, yes: Formula, no: Formula) -> Formula {
        let all = [condition, yes, no];
        match all {
            [Formula::TRUE, ..] => return yes,
            [Formula::FALSE, ..] => return no,
            [_, Formula::TRUE, Formula::FALSE] => return condition,
            _ if yes == no || self.check().is_err() => return no,
            _ => {}
        }
        if let Some(&known) = self.chosen.get(&all) {
            return known;
        }
        let decisions = all.map(|formula| self.decision(formula));
        let Some(atom) = decisions.iter().flatten().map(|it| it.0).min() else { return no };
        let cases = [0, 1].map(|case| {
            let part = |at: usize| {
                decisions[at].filter(|it| it.0 == atom).map_or(all[at], |it| it.1[case])
            };
            grow(|| self.choose(part(0), part(1), part(2)))
        });
        let found = self.decide(atom, cases);
        self.chosen.insert(all, found);
        found
    }

    pub(crate) fn not(&mut self, formula: Formula) -> Formula {
        self.choose(formula, Formula::FALSE, Formula::TRUE)
    }

    pub(crate) fn and(&mut self, one: Formula, other: Formula) -> Formula {
        self.choose(one.min(other), one.max(other), Formula::FALSE)
    }

    pub(crate) fn or(&mut self, one: Formula, other: Formula) -> Formula {
        self.choose(one.min(other), Formula::TRUE, one.max(other))
    }

    /// The parts of a formula in which a condition is false and in which it is true.
    pub(crate) fn parts(&mut self, formula: Formula, condition: Formula) -> [Formula; 2] {
        [self.choose(condition, Formula::FALSE, formula), self.and(formula, condition)]
    }

    /// The formula and all that remain of it, as long as `goes_on` for their first atoms. Each comes
    /// after those that remain of it.
    fn remainders(&self, formula: Formula, goes_on: impl Fn(Atom) -> bool) -> Vec<Formula> {
        let (mut todo, mut seen) = (vec![formula], Set::default());
        while let Some(formula) = todo.pop() {
            if seen.insert(formula) {
                todo.extend(
                    self.decision(formula).filter(|it| goes_on(it.0)).iter().flat_map(|it| it.1),
                );
            }
        }
        let mut all: Vec<_> = seen.into_iter().collect();
        all.sort_unstable();
        all
    }

    pub(crate) fn atoms(&self, formula: Formula) -> Vec<Atom> {
        let remainders = self.remainders(formula, |_| true).into_iter();
        let mut atoms: Vec<_> = remainders.filter_map(|it| Some(self.decision(it)?.0)).collect();
        atoms.sort_unstable();
        atoms.dedup();
        atoms
    }

    /// The formula with another in the place of each atom.
    pub(crate) fn substitute(&mut self, formula: Formula, by: &Map<Atom, Formula>) -> Formula {
        let mut done: Map<Formula, Formula> = Map::default();
        for part in self.remainders(formula, |_| true) {
            let new =
                self.decision(part).map(|(atom, [no, yes])| (by[&atom], done[&yes], done[&no]));
            done.insert(part, new.map_or(part, |(atom, yes, no)| self.choose(atom, yes, no)));
        }
        done[&formula]
    }

    /// What remains of a formula when its first atoms have values, up to one that has none.
    pub(crate) fn given(
        &self,
        mut formula: Formula,
        value: impl Fn(Atom) -> Option<bool>,
    ) -> Formula {
        while let Some((atom, cases)) = self.decision(formula)
            && let Some(value) = value(atom)
        {
            formula = cases[usize::from(value)];
        }
        formula
    }

    /// Whether a formula can be false, and whether it can be true, when some atoms have values.
    pub(crate) fn outcomes(
        &self,
        formula: Formula,
        value: impl Fn(Atom) -> Option<bool>,
    ) -> [bool; 2] {
        let (mut todo, mut seen) = (vec![formula], Set::default());
        while let Some(formula) = todo.pop() {
            let formula = self.given(formula, &value);
            if seen.insert(formula) {
                todo.extend(self.decision(formula).iter().flat_map(|it| it.1));
            }
        }
        [Formula::FALSE, Formula::TRUE].map(|it| seen.contains(&it))
    }

    /// A formula as a union of disjoint cases, each a condition on the atoms up to a direction and
    /// what remains to be met by the later ones.
    pub(crate) fn cut(&mut self, formula: Formula, last: Direction) -> Vec<(Formula, Formula)> {
        let is_above = |it: &Decision| it.0.0 <= last;
        if self.decision(formula).filter(is_above).is_none() {
            return Vec::from_iter((formula != Formula::FALSE).then_some((Formula::TRUE, formula)));
        }
        let parts = self.remainders(formula, |atom| atom.0 <= last);
        let (above, rests): (Vec<_>, Vec<_>) =
            parts.into_iter().partition(|&it| self.decision(it).filter(is_above).is_some());
        let mut cases = Vec::new();
        for rest in rests.into_iter().filter(|&rest| rest != Formula::FALSE) {
            let mut done = Map::from_iter([(rest, Formula::TRUE)]);
            for (&part, (atom, below)) in above.iter().zip(self.decisions_of(&above)) {
                let below = below.map(|it| done.get(&it).copied().unwrap_or(Formula::FALSE));
                done.insert(part, self.decide(atom, below));
            }
            cases.push((done[&formula], rest));
        }
        cases
    }

    fn decisions_of(&self, formulas: &[Formula]) -> Vec<Decision> {
        formulas.iter().filter_map(|&formula| self.decision(formula)).collect()
    }

    /// A formula whose atoms have one direction, as a demand on a list: its atoms speak of the first
    /// node of that list, and all have the direction [`Next`](Direction::Next).
    pub(crate) fn on_list(&mut self, formula: Formula) -> Formula {
        if formula.constant().is_some() {
            return formula;
        }
        let atoms = self.atoms(formula).into_iter();
        let renamed = atoms.map(|it| (it, self.atom(Atom(Direction::Next, it.1)))).collect();
        self.substitute(formula, &renamed)
    }
}
