//! Departures of libxml2's XPath in node-sets and comparisons.

use treeshape_tree::raw::Set;

use super::Subject;
use super::flow::{Kind, Nodes, Occurrence, Stepped, Usage};
use crate::document::names::is_blank;
use crate::dtd::{Element, Text};
use crate::error::Place;
use crate::xpath::ast::{Axis, Expr, Function, NodeTest, Number, Start, Step};
use crate::xslt::survey::Contents;

/// A fragment is compared by its text (11.1). libxml2 first compares two bytes, which it takes from
/// the first element of the fragment, or else from its first node. We follow the standard.
pub(super) fn fragment_equality(subject: &Subject<'_>) -> Vec<Place> {
    subject.occurrences(|it| {
        matches!(it.usage, Usage::Equated { as_string: true, .. })
            && it.value.fragment.as_ref().is_some_and(|it| it.elements || it.remarks)
    })
}

/// All of an element comes before its next sibling (XPath 5). libxml2 sorts text, a comment or a
/// processing instruction before the elements within the sibling before it, and their attributes.
/// We follow the standard.
pub(super) fn document_order(subject: &Subject<'_>) -> Vec<Place> {
    let domain = subject.domain;
    let tags = domain.elements.or(&domain.attributes);
    subject.occurrences(|Occurrence { expr, value, usage, .. }| {
        let needs_order = match usage {
            Usage::Sequence | Usage::Number | Usage::String | Usage::Inspected => true,
            Usage::Members | Usage::Equated { .. } | Usage::Ordered | Usage::Arbitrary => false,
        };
        // A variable is in the order that it was bound in.
        needs_order
            && !matches!(expr, Expr::Variable(_))
            && value.is_uneven
            && value.nodes.meets(&domain.leaves)
            && value.nodes.meets(&tags)
            && !is_shallow(expr)
    })
}

/// Whether a selection holds nothing deeper than the children of the context node, and of higher
/// nodes only its ancestors.
fn is_shallow(expr: &Expr) -> bool {
    match expr {
        Expr::Union(all) => all.iter().all(is_shallow),
        Expr::Filter(head, _) => is_shallow(head),
        Expr::Path(Start::Context, steps) => match &steps[..] {
            [] => true,
            [step] => {
                use Axis::*;
                matches!(step.axis, Child | Attribute | Itself | Parent | Ancestor | AncestorOrSelf)
            }
            _ => false,
        },
        _ => false,
    }
}

/// `last()` is the number of all nodes that a step has reached (XPath 2.4). For `(a | b)[1]` and
/// `(a | b)[last()]`, libxml2 ends the axis of `b` at the node that `a` has given, before it tries
/// the predicates. We follow the standard.
pub(super) fn ends_of_unions(subject: &Subject<'_>) -> Vec<Place> {
    let is_last = |expr: &Expr| matches!(expr, Expr::Call(Function::Last, _));
    let takes_end = |it: &Expr| is_last(it) || *it == Expr::Number(Number(1.0));
    subject.occurrences(|it| {
        let Expr::Filter(head, predicates) = it.expr else { return false };
        matches!(**head, Expr::Union(_))
            && predicates.first().is_some_and(takes_end)
            && Contents::of_expressions(vec![head]).all_expressions().into_iter().any(is_last)
    })
}

/// `preceding` holds all earlier nodes but the ancestors (XPath 2.2). libxml2 leaves out the first
/// child of the root, if that has children. We follow the standard.
pub(super) fn preceding_of_remarks(subject: &Subject<'_>) -> Vec<Place> {
    let domain = subject.domain;
    steps(subject, |Stepped { step, from, .. }| {
        step.axis == Axis::Preceding
            && from.meets(&domain.remarks)
            && !domain.may_pass(&domain.outermost, step.axis, &step.test).is_empty()
    })
}

/// `.//.` holds the context node (XPath 2.5). In libxml2 it does not. We follow the standard.
pub(super) fn selves(subject: &Subject<'_>) -> Vec<Place> {
    let gap = Step::new(Axis::DescendantOrSelf, NodeTest::Node);
    steps(subject, |Stepped { path, .. }| path.iter().all(|it| *it == gap))
}

/// A text node is never empty (XPath 5.7). libxml2 makes an empty one of an empty CDATA section in
/// the input. That is like a blank one to all but a test of whether a string is empty, in a stylesheet
/// that looks at text nodes. We follow the standard.
pub(super) fn empty_input_text(subject: &Subject<'_>) -> Vec<Place> {
    let domain = subject.domain;
    let may_be_text = |nodes: &Nodes| domain.kinds(nodes).any(|kind| matches!(kind, Kind::Text));
    let rules = subject.stylesheet.all_rules();
    // A pattern only picks a rule, and the operand of a union is used as the union is.
    let unions = subject.flow.occurrences.iter().filter(|it| matches!(it.expr, Expr::Union(_)));
    let operands = unions.flat_map(|union| union.expr.operands());
    let passed_on: Set<_> =
        rules.map(|rule| &rule.pattern).chain(operands).map(std::ptr::from_ref).collect();
    let is_inspected = |it: &Occurrence<'_>| {
        !matches!(it.usage, Usage::Sequence | Usage::String | Usage::Arbitrary)
            && !passed_on.contains(&std::ptr::from_ref(it.expr))
            && may_be_text(&it.value.nodes)
    };
    let is_mixed = |it: &Element| it.content.text == Text::Any;
    let looks_at_text = subject.stylesheet.node_tests().contains(&&NodeTest::Text)
        || subject.flow.occurrences.iter().any(is_inspected);
    if !looks_at_text || !domain.dtd.elements().iter().any(is_mixed) {
        return Vec::new();
    }
    // To be compared with a word, an empty string is as good as a blank one. That does not hold of the
    // texts within an element: only the empty one leaves the word as it is.
    let joins_texts = |nodes: &Nodes| {
        domain.kinds(nodes).any(|kind| matches!(kind, Kind::Root | Kind::Element(_)))
    };
    let is_word = |it: &Expr| matches!(it, Expr::Literal(text) if !is_blank(text));
    let mut beside_word = Set::default();
    for occurrence in &subject.flow.occurrences {
        if let Expr::Compare(_, left, right) = occurrence.expr
            && (is_word(left) || is_word(right))
        {
            beside_word.extend([&**left, &**right].map(std::ptr::from_ref));
        }
    }
    subject.occurrences(|it| {
        let tells_empty = match it.usage {
            Usage::Inspected | Usage::Equated { as_string: true, .. } => true,
            Usage::Members => it.value.nodes.is_empty() && it.value.fragment.is_none(),
            _ => false,
        };
        let is_like_blank = beside_word.contains(&std::ptr::from_ref(it.expr))
            && matches!(it.expr, Expr::Path(..))
            && !joins_texts(&it.value.nodes);
        tells_empty && may_hold_input_text(subject, it) && !is_like_blank
    })
}

/// Whether a value may be a string that text nodes go into, with their white space.
fn may_hold_input_text(
    subject: &Subject<'_>,
    Occurrence { expr, value, .. }: &Occurrence<'_>,
) -> bool {
    use Function::{LocalName, Name, NamespaceUri, NormalizeSpace};
    let has_text = |kind| matches!(kind, Kind::Root | Kind::Element(_) | Kind::Text);
    match expr {
        Expr::Literal(_) | Expr::Call(NormalizeSpace | Name | LocalName | NamespaceUri, _) => false,
        Expr::Path(..) => subject.domain.kinds(&value.nodes).any(has_text),
        _ => value.may_be_text,
    }
}

/// The content of an element comes after its attributes, and so is on their axis `following` (XPath
/// 2.2 and 5). In libxml2 it is not. We follow libxslt.
pub(super) fn following_of_attributes(subject: &Subject<'_>) -> Vec<Place> {
    steps(subject, |it| {
        it.step.axis == Axis::Following && it.from.meets(&subject.domain.attributes)
    })
}

fn steps(subject: &Subject<'_>, is_affected: impl Fn(&Stepped<'_>) -> bool) -> Vec<Place> {
    subject.flow.steps.iter().filter(|it| is_affected(it)).map(|it| it.place.clone()).collect()
}
