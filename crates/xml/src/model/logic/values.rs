//! Finding a value that passes some tests and fails others.

use std::sync::Arc;

use itertools::Itertools;

use super::formula::{Atom, Formula};
use super::terms::PropertyTerm;
use super::unfold::Logic;
use crate::model::grammar::NodeType;
use crate::model::string_test::StringTest;
use crate::model::strings::{Class, Strings};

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
        let tests = self.formulas.atoms(condition).into_iter().filter_map(test).collect_vec();
        let listed = tests.iter().fold(Strings::default(), |all, test| match test {
            StringTest::Among(set) => all.union(&set.without_classes()),
            _ => all,
        });
        // Each of these stands for all that the exact tests cannot tell from it.
        let members =
            values.classes().filter_map(|class| class.members().find(|it| !listed.contains(it)));
        let numerals = numerals(&tests, &listed)
            .into_iter()
            .filter(|it| Class::of(it).is_some_and(|it| values.has_class(it)));
        let lists = lists(values, &listed).into_iter().filter(|it| values.contains(it));
        let is_numeric = tests.iter().any(|it| matches!(it, StringTest::Compared(..)));
        let generic =
            members.map(|it| (it, !is_numeric)).chain(numerals.chain(lists).map(|it| (it, false)));
        let generic = generic.map(|(text, is_generic)| (Arc::from(text), is_generic)).collect_vec();
        let special = values.literals().chain(listed.literals()).cloned().chain(guesses(&tests));
        let special = special.filter(|it| values.contains(it)).map(|it| (it, false));
        let mut guess = None;
        for (text, is_generic) in generic.iter().cloned().chain(special) {
            match self.formulas.outcomes(condition, |atom| Some(test(atom)?.holds(&text))) {
                [false, _] => return Some(Example { text, is_generic, is_guess: false }),
                [true, true] => guess = guess.or(Some((text, is_generic))),
                [true, false] => {}
            }
        }
        let exact = |atom| test(atom).filter(|it| !matches!(it, StringTest::Computed(_)));
        let may_hold =
            |text: &str| self.formulas.outcomes(condition, |it| Some(exact(it)?.holds(text)))[1];
        let (text, is_generic) =
            guess.or_else(|| generic.into_iter().find(|it| may_hold(&it.0)))?;
        Some(Example { text, is_generic, is_guess: true })
    }
}

/// For each name that a set of lists has, a list of only that name which no test mentions. The tests
/// have the lists of one range at most, and a list is outside those as soon as one of its names is.
fn lists(values: &Strings, listed: &Strings) -> Vec<String> {
    let unmentioned = |name: &Arc<str>| {
        let mut repetitions = (2..).map(|count| std::iter::repeat_n(name, count).join(" "));
        repetitions.find(|list| listed.literals().all(|it| **it != **list))
    };
    values.list_items().chain(listed.list_items()).unique().filter_map(unmentioned).collect()
}

/// The guesses of some tests, and then the first of each joined in both orders.
fn guesses(tests: &[&StringTest]) -> Vec<Arc<str>> {
    let each = tests.iter().map(|test| test.guesses()).collect_vec();
    let firsts = each.iter().filter_map(|all| all.first());
    let joined = [firsts.clone().join(""), firsts.rev().join("")].map(Arc::from);
    each.concat().into_iter().chain(joined).collect()
}

/// If there are comparisons with numbers: for their bounds, the gaps around those and what is no
/// number, a name token and a string that is none, neither of them listed.
fn numerals(tests: &[&StringTest], listed: &Strings) -> Vec<String> {
    let bounds = tests.iter().filter_map(|test| match test {
        StringTest::Compared(_, bound) => Some(bound.0),
        _ => None,
    });
    let is_empty = bounds.clone().next().is_none();
    let bounds = bounds.filter(|it| !it.is_nan()).sorted_by(f64::total_cmp).dedup().collect_vec();
    let beside = bounds.iter().flat_map(|&it| [it, it + 1.0, it - 1.0]);
    let between = bounds.windows(2).map(|pair| pair[0].midpoint(pair[1]));
    let extremes = [f64::MAX, f64::MIN, f64::INFINITY, f64::NEG_INFINITY];
    let spellings = beside.chain(between).chain(extremes).map(|number| {
        let digits = if number.is_finite() { number.abs().to_string() } else { "9".repeat(400) };
        (if number < 0.0 { "-" } else { "" }, digits)
    });
    let spellings = spellings.chain([("", "1x".into())]).filter(|_| !is_empty).collect_vec();
    let spelled = |(space, (sign, digits)): (&str, &(&str, String))| {
        let padded = (0..).map(|zeros| format!("{space}{sign}{}{digits}", "0".repeat(zeros)));
        padded.into_iter().find(|it| !listed.contains(it))
    };
    itertools::iproduct!(["", " "], &spellings).filter_map(spelled).collect()
}
