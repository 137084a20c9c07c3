//! Finding a value that passes some tests and fails others.

use std::sync::Arc;

use itertools::Itertools;

use super::formula::{Atom, Formula};
use super::terms::PropertyTerm;
use super::unfold::Logic;
use crate::model::grammar::NodeType;
use crate::model::string_test::StringTest;

/// The value that a witness gives a node.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Example {
    pub(crate) text: Arc<str>,
    /// Whether it stands for all of its class that no test mentions.
    pub(crate) is_generic: bool,
    /// Whether it is only there because a test is undecided: it may not give the results wanted.
    pub(crate) is_guess: bool,
}

impl Logic<'_> {
    /// A value for a node of a type that meets a condition on its own value. `None` proves that
    /// there is none.
    pub(super) fn example(&self, condition: Formula, node: NodeType) -> Option<Example> {
        let values = &self.grammar.describe(node).values;
        let test = |atom: Atom| match self.terms.of_property(atom.1) {
            PropertyTerm::Value(_, test) => Some(&**test),
            _ => None,
        };
        let tests = self.formulas.atoms(condition).into_iter().filter_map(test);
        let mentioned = tests.flat_map(StringTest::mentioned).collect_vec();
        let generic = values.classes().filter_map(|class| {
            let unmentioned = |text: &String| mentioned.iter().all(|it| **it != **text);
            Some((class, Arc::<str>::from(class.members().find(unmentioned)?)))
        });
        let literals = values.literals().chain(mentioned.iter().filter(|it| values.contains(it)));
        let all =
            generic.clone().map(|it| (it.1, true)).chain(literals.map(|it| (it.clone(), false)));
        let mut guess = None;
        for (text, is_generic) in all {
            match self.formulas.outcomes(condition, |atom| Some(test(atom)?.holds(&text))) {
                [false, _] => return Some(Example { text, is_generic, is_guess: false }),
                [true, true] => guess = guess.or(Some((text, is_generic))),
                [true, false] => {}
            }
        }
        let may_hold = |class| self.formulas.outcomes(condition, |it| test(it)?.on_class(class))[1];
        let of_class = || generic.clone().find(|it| may_hold(it.0)).map(|it| (it.1, true));
        guess.or_else(of_class).map(|(text, is_generic)| Example {
            text,
            is_generic,
            is_guess: true,
        })
    }
}
