//! Departures in which nodes a pattern matches.
//!
//! libxslt has a matcher of its own for the patterns of templates and of `xsl:number`. It evaluates
//! the pattern of a key, and one with two predicates in a row, as an expression after `//`.

use itertools::Itertools;

use super::Subject;
use super::flow::Kind;
use crate::error::Place;
use crate::xpath::ast::{Axis, Expr, NodeTest, Start, Step};
use crate::xslt::ast::{MatchRule, Op};
use crate::xslt::read::Modules;

/// One alternative that goes to libxslt's own matcher.
struct Pattern<'a> {
    start: &'a Start,
    steps: &'a [Step],
    precedence: Option<u32>,
    place: &'a Place,
}

impl Pattern<'_> {
    fn predicates(&self) -> impl Iterator<Item = &Expr> {
        self.steps.iter().flat_map(|step| &step.predicates)
    }

    fn has_predicates_in_a_row(&self) -> bool {
        self.steps.iter().any(|step| step.predicates.len() > 1)
    }
}

/// Those of `xsl:number` have no precedence, since an attribute set can bring them from any module.
fn patterns<'a>(subject: &Subject<'a>) -> Vec<Pattern<'a>> {
    let stylesheet = subject.stylesheet;
    let path = |pattern: &'a Expr, precedence, place| match pattern {
        Expr::Path(start, steps) => Some(Pattern { start, steps, precedence, place }),
        _ => None,
    };
    let mut all = Vec::new();
    for MatchRule { pattern, template, precedence, .. } in stylesheet.all_rules() {
        all.extend(path(pattern, Some(*precedence), &stylesheet.templates()[*template].place));
    }
    for instruction in stylesheet.contents().all_instructions() {
        if let Op::Number(numbering) = &instruction.op {
            let patterns = numbering.count.iter().chain(&numbering.from);
            all.extend(patterns.filter_map(|pattern| path(pattern, None, &instruction.place)));
        }
    }
    all
}

fn places(subject: &Subject<'_>, is_affected: impl Fn(&Pattern<'_>) -> bool) -> Vec<Place> {
    patterns(subject).into_iter().filter(is_affected).map(|it| it.place.clone()).collect()
}

/// A name without a prefix is in no namespace (XPath 2.3). In libxslt the pattern `@k` matches an
/// attribute `k` of any namespace. We follow the standard.
pub(super) fn attribute_names(subject: &Subject<'_>) -> Vec<Place> {
    let domain = subject.domain;
    let has_prefixed = |local: &str| {
        domain.kinds(&domain.attributes).any(|kind| {
            matches!(kind, Kind::Attribute(attribute)
                if attribute.name.split_once(':').is_some_and(|(_, name)| name == local))
        })
    };
    places(subject, |pattern| {
        matches!(pattern.steps.last(),
            Some(Step { axis: Axis::Attribute, test: NodeTest::Named { namespace, local }, .. })
                if namespace.is_empty() && has_prefixed(local))
    })
}

/// A step of a pattern means what it does in an expression (5.2). On the attribute axis libxslt
/// takes the position from the instruction that applies templates, and it reads `@text()`, which
/// matches nothing, as `text()`. We follow the standard.
pub(super) fn attribute_steps(subject: &Subject<'_>) -> Vec<Place> {
    let is_misread = |step: &Step| {
        step.predicates.iter().any(Expr::is_positional)
            || matches!(step.test, NodeTest::Text | NodeTest::Comment | NodeTest::Instruction(_))
    };
    places(subject, |it| it.steps.iter().any(|it| it.axis == Axis::Attribute && is_misread(it)))
}

/// `*` and `node()` before `//` stand for an element (5.2). In libxslt a first step `*` also stands
/// for the root node, and a pattern with `node()//` matches nothing. We follow the standard.
pub(super) fn wildcard_ancestors(subject: &Subject<'_>) -> Vec<Place> {
    let is_gap = |step: &Step| step.axis == Axis::DescendantOrSelf;
    places(subject, |Pattern { start, steps, .. }| {
        let first = match (start, steps.first()) {
            (Start::Context, _) => Some(0),
            (Start::Root, Some(step)) if is_gap(step) => Some(1),
            _ => None,
        };
        steps.iter().tuple_windows().enumerate().any(|(index, (step, next))| {
            let is_wildcard = match step.test {
                NodeTest::Node => step.axis == Axis::Child,
                NodeTest::Any => Some(index) == first,
                _ => false,
            };
            is_wildcard && is_gap(next)
        })
    })
}

/// Patterns are independent (5.2). libxslt remembers the last position that each step with a
/// predicate has had, and steps of different imported modules can get the same slot for that. We
/// follow the standard.
pub(super) fn shared_positions(subject: &Subject<'_>) -> Vec<Place> {
    let Modules { tops, highest_precedence, has_late_import, .. } = &subject.stylesheet.0.written;
    // The main module gets its slots after those of the modules that it has imported by then.
    let main = Some(*highest_precedence).filter(|_| !has_late_import);
    let precedences = tops.iter().map(|top| top.precedence).filter(|&it| Some(it) != main);
    if precedences.unique().count() < 2 {
        return Vec::new();
    }
    let mut sharing = patterns(subject);
    sharing.retain(|it| it.predicates().next().is_some());
    sharing.retain(|it| it.precedence.is_none() || it.precedence != main);
    let is_one_module =
        matches!(sharing.iter().map(|it| it.precedence).all_equal_value(), Ok(Some(_)));
    if sharing.len() < 2 || is_one_module {
        return Vec::new();
    }
    sharing.retain(|it| it.has_predicates_in_a_row() || it.predicates().any(Expr::is_positional));
    sharing.into_iter().map(|it| it.place.clone()).collect()
}

/// Any pattern may begin with `id()` or `key()` (5.2). Where libxslt puts `//` before one, it
/// cannot read it: it refuses the key, or the pattern matches nothing. We follow the standard.
pub(super) fn identified_starts(subject: &Subject<'_>) -> Vec<Place> {
    let is_identified = |it: &Expr| matches!(it, Expr::Call(..) | Expr::Path(Start::Of(_), _));
    let keys = subject.stylesheet.keys().iter();
    let keys = keys.filter(|key| key.patterns.iter().any(is_identified));
    let others =
        places(subject, |it| matches!(it.start, Start::Of(_)) && it.has_predicates_in_a_row());
    keys.map(|key| key.place.clone()).chain(others).collect()
}

/// A priority is a real number (5.5). libxslt keeps it in single precision, and takes one value to
/// mean that none is given. We follow the standard.
pub(super) fn close_priorities(subject: &Subject<'_>) -> Vec<Place> {
    const NO_PRIORITY: f32 = -12_345_789.0;
    let stylesheet = subject.stylesheet;
    let rounded = |rule: &MatchRule| rule.priority.0 as f32;
    let are_confused = |(one, other): &(&MatchRule, &MatchRule)| {
        one.precedence == other.precedence
            && one.priority != other.priority
            && rounded(one) == rounded(other)
    };
    let neighbours = stylesheet.0.modes.values().flat_map(|mode| mode.rules.iter().tuple_windows());
    let confused = neighbours.filter(are_confused).map(|(better, _)| better);
    let unset = stylesheet.all_rules().filter(|rule| rounded(rule) == NO_PRIORITY);
    confused.chain(unset).map(|rule| stylesheet.templates()[rule.template].place.clone()).collect()
}
