//! Departures in which white space is stripped, from the input and from the stylesheet, and in how it
//! is written.

use itertools::Itertools;
use treeshape_tree::raw::{Map, Set};

use super::Subject;
use super::flow::{Kind, Nodes, Usage};
use crate::document::NodeKind;
use crate::document::names::is_blank;
use crate::dtd::Text;
use crate::error::Place;
use crate::xpath::ast::{Axis, Expr, NodeTest};
use crate::xslt::ast::{Op, SpaceRule};
use crate::xslt::read::{Child, Element};

/// Whether a rule may be about white space in one of some elements.
fn may_apply(subject: &Subject<'_>, rule: &SpaceRule, nodes: &Nodes) -> bool {
    let domain = subject.domain;
    let named = domain.may_pass(nodes, Axis::Child, &rule.test);
    domain
        .kinds(&named)
        .any(|it| matches!(it, Kind::Element(it) if it.content.text != Text::Nothing))
}

/// If `xsl:strip-space` and `xsl:preserve-space` have the same test, a processor may recover by
/// taking the last (3.4). libxslt takes the first, unless the test is `*`. We follow the standard.
pub(super) fn named_twice(subject: &Subject<'_>) -> Vec<Place> {
    let mut best = Map::default();
    let mut places = Vec::new();
    for rule in subject.stylesheet.0.spaces.iter().filter(|rule| rule.test != NodeTest::Any) {
        let best: &SpaceRule = best.entry(&rule.test).or_insert(rule);
        let conflicts = best.precedence == rule.precedence && best.strips != rule.strips;
        if conflicts && may_apply(subject, rule, &subject.domain.elements) {
            places.push(best.place.clone());
        }
    }
    places
}

/// White space below `xml:space="preserve"` is never stripped (3.4). libxslt ignores that attribute
/// in the input. We follow libxslt.
pub(super) fn preserved_input(subject: &Subject<'_>) -> Vec<Place> {
    let domain = subject.domain;
    let preserving = domain.filtered(&domain.elements, |kind| {
        matches!(kind, Kind::Element(element)
            if element.attribute("xml:space").is_some_and(|it| it.accepts("preserve", domain.dtd)))
    });
    let mut left = domain.along(Axis::DescendantOrSelf, &preserving);
    let mut places = Vec::new();
    for rule in &subject.stylesheet.0.spaces {
        if rule.strips && may_apply(subject, rule, &left) {
            places.push(rule.place.clone());
        }
        left = left.without(&domain.surely_pass(&left, Axis::Child, &rule.test));
    }
    places
}

/// A stylesheet is read as if it had no comments and processing instructions (section 3), so the
/// text on both sides of one is one node. libxslt strips each side that is blank. We follow
/// libxslt.
///
/// White space beside other text matters only if it becomes part of a string.
pub(super) fn split_text(subject: &Subject<'_>) -> Vec<Place> {
    let captured = subject.flow.sites.iter().filter(|site| site.context.is_captured);
    let texts = captured.filter(|site| matches!(site.instruction.op, Op::Text(_)));
    let texts: Set<_> = texts.map(|site| &site.instruction.place).collect();
    let mut places = Vec::new();
    for element in subject.source.elements.iter().filter(|it| !it.keeps_space()) {
        let document = &element.document;
        let children = document.children(element.node).collect_vec();
        for run in children.split(|&child| document.kind(child) == NodeKind::Element) {
            let run = run.iter().filter(|&&child| document.kind(child) == NodeKind::Text);
            let (blank, kept): (Vec<_>, Vec<_>) =
                run.partition(|&&it| is_blank(document.value(it)));
            let kept = kept.into_iter().map(|&text| element.place_of(text));
            places.extend(kept.filter(|place| !blank.is_empty() && texts.contains(place)));
        }
    }
    places
}

/// Where an element of XSLT holds no template, white space in it has no meaning, also under
/// `xml:space="preserve"` (appendix C). libxslt then fails, or stops reading an `xsl:choose`. We
/// follow the standard.
pub(super) fn between_instructions(subject: &Subject<'_>) -> Vec<Place> {
    let is_text = |child: &Child| matches!(child, Child::Text(..));
    let is_sort = |child: &Child| matches!(child, Child::Element(it) if it.keyword() == "sort");
    let is_affected = |element: &Element| {
        let children = element.children();
        match element.keyword() {
            "for-each" => children.iter().skip_while(|it| !is_text(it)).any(is_sort),
            "choose" | "sort" | "key" | "attribute-set" | "decimal-format" | "strip-space"
            | "preserve-space" | "output" => children.iter().any(is_text),
            _ => false,
        }
    };
    subject.source.places(is_affected)
}

/// A carriage return is written as a reference, and no reference may stand between the children of an
/// element that holds no text (XML 1.0, section 3). libxml2 accepts it there, and we follow it.
pub(super) fn returns(subject: &Subject<'_>) -> Vec<Place> {
    let mut places =
        subject.sites(|it| matches!(&it.instruction.op, Op::Text(text) if text.contains('\r')));
    places.extend(subject.occurrences(|it| {
        matches!(it.expr, Expr::Literal(text) if text.contains('\r')) && it.usage == Usage::String
    }));
    places
}
