//! Getting the result of a test at the current node.

use treeshape_tree::raw::Node;

use super::compiler::{Compiler, Interruption, Outcome};
use super::value::Test;
use crate::model::logic::{Formula, Property};

impl Compiler<'_> {
    /// The result of a formula, if it is the same on all nodes that the rule is for.
    fn settled(&mut self, formula: Formula) -> Outcome<Option<bool>> {
        if formula.constant().is_some() {
            return Ok(formula.constant());
        }
        let [no, yes] = self.logic.formulas.parts(self.at.known, formula);
        Ok(match self.possible.node(&mut self.logic, yes, self.at.node)? {
            false => Some(false),
            true => (!self.possible.node(&mut self.logic, no, self.at.node)?).then_some(true),
        })
    }

    /// The result of a formula. If there are both, the case is split, unless there are too many.
    pub(super) fn holds(&mut self, formula: Formula) -> Outcome<Option<bool>> {
        let (settled, node, case) = (self.settled(formula)?, self.at.node, self.at.case);
        if settled.is_some() {
            return Ok(settled);
        } else if !self.precision.is_global && !self.is_local(formula) {
            self.slack.is_coarse = true;
            return Ok(None);
        } else if let Some(halves) = self.cases.halves(case) {
            return Err(Interruption::Split(halves));
        } else if self.cases.leaves(node) < self.precision.cases {
            let formulas = self.logic.formulas.parts(self.cases.formula(case), formula);
            return Err(Interruption::Split(self.cases.split(node, case, formulas)));
        }
        self.slack.is_coarse = true;
        Ok(None)
    }

    fn is_local(&self, formula: Formula) -> bool {
        self.logic.formulas.atoms(formula).iter().all(|atom| self.logic.terms.is_local(atom.1))
    }

    /// The result of a test, for which the case may be split.
    pub(super) fn decide(&mut self, test: impl Into<Test>) -> Outcome<Option<bool>> {
        let result = self.result(test.into(), Self::holds)?;
        if result.is_none() {
            self.doubt();
        }
        Ok(result)
    }

    /// The result of a test, as far as the case tells.
    pub(super) fn knows(&mut self, test: impl Into<Test>) -> Outcome<Option<bool>> {
        self.result(test.into(), Self::settled)
    }

    fn result(
        &mut self,
        test: Test,
        ask: fn(&mut Self, Formula) -> Outcome<Option<bool>>,
    ) -> Outcome<Option<bool>> {
        let [surely, maybe] =
            [test.surely, test.maybe].map(|it| self.logic.unfold(it, self.at.node));
        Ok(match ask(self, surely)? {
            result if surely == maybe || result == Some(true) => result,
            _ => ask(self, maybe)?.filter(|holds| !holds),
        })
    }

    /// Does some work on the assumption that the current node has a property, as one side of a choice.
    pub(super) fn assuming<T>(
        &mut self,
        property: Property,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        let before = (self.at.known, self.at.open_choices);
        self.assume(property);
        let result = work(self);
        (self.at.known, self.at.open_choices) = before;
        result
    }

    /// Opens a choice, which lasts until the [`assuming`](Self::assuming) around it ends.
    pub(super) fn assume(&mut self, property: Property) {
        let formula = self.logic.unfold(property, self.at.node);
        self.at.known = self.logic.formulas.and(self.at.known, formula);
        self.at.open_choices += 1;
    }

    /// The first of some alternatives whose test holds, or else the one numbered after them. Where
    /// that is not known, it is a choice, each side of which assumes only what its test implies. Cases
    /// are split for the tests if `follows`, and in any event if the alternatives read other nodes,
    /// which the tests may well be about.
    pub(super) fn first_that_holds(
        &mut self,
        count: usize,
        follows: bool,
        mut test: impl FnMut(&mut Self, usize) -> Outcome<Test>,
        mut alternative: impl FnMut(&mut Self, usize) -> Outcome<Node>,
    ) -> Outcome<Node> {
        let (before, calls) = ((self.at.known, self.at.open_choices), self.at.calls);
        let (mut open, mut last) = (Vec::new(), count);
        for number in 0..count {
            let test = test(self, number)?;
            match if follows { self.decide(test)? } else { self.knows(test)? } {
                Some(false) => {}
                Some(true) => {
                    last = number;
                    break;
                }
                None => {
                    let (known, place) = (self.at.known, self.at.place.clone());
                    open.push((
                        test,
                        known,
                        place,
                        self.assuming(test.maybe, |it| alternative(it, number))?,
                    ));
                    let otherwise = self.logic.terms.not(test.surely);
                    self.assume(otherwise);
                }
            }
        }
        let mut sequence = alternative(self, last)?;
        for (test, known, place, option) in open.into_iter().rev() {
            (self.at.known, self.at.place) = (known, place);
            if option != sequence && self.at.calls > calls {
                self.decide(test)?;
            } else if option != sequence {
                self.slack.is_coarse |= !follows && test != Test::UNDECIDED;
                self.doubt();
            }
            sequence = self.pieces.either(option, sequence);
        }
        (self.at.known, self.at.open_choices) = before;
        Ok(sequence)
    }
}
