//! The departure where an attribute needs a prefix that its tag has for another namespace.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::Subject;
use super::flow::declarations;
use crate::error::Place;
use crate::xslt::ast::{Op, written_prefix};
use crate::xslt::read::Element;

/// A prefix and a namespace that may reach the output together. `None` may be any.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Binding<'a> {
    prefix: Option<&'a str>,
    namespace: Option<&'a str>,
}

/// The processor then chooses another prefix (7.1.3). libxslt takes any declaration of the namespace,
/// even the default one, so the attribute loses its prefix and may be there twice. We make one up.
pub(super) fn dropped_prefixes(subject: &Subject<'_>) -> Vec<Place> {
    let bindings = bindings(subject);
    let defaults = bindings.iter().filter(|it| may_equal(it.prefix, Some(""))).collect_vec();
    let has_rival = |own: &Binding<'_>| {
        // One that may have any namespace may have two.
        own.namespace.is_none()
            || bindings.iter().any(|other| other != own && may_equal(other.prefix, own.prefix))
    };
    let may_be_dropped = |own: &Binding<'_>| {
        own.prefix != Some("")
            && defaults.iter().any(|default| may_equal(default.namespace, own.namespace))
            && has_rival(own)
    };
    if !bindings.iter().any(may_be_dropped) {
        return Vec::new();
    }
    subject.sites(|site| {
        matches!(site.instruction.op, Op::Attribute { .. } | Op::Copy { .. } | Op::CopyOf(_))
    })
}

fn may_equal(one: Option<&str>, other: Option<&str>) -> bool {
    one.is_none() || other.is_none() || one == other
}

/// Those that the stylesheet declares or computes, and those that the domain may declare.
fn bindings<'a>(subject: &'a Subject<'_>) -> BTreeSet<Binding<'a>> {
    let mut all = BTreeSet::new();
    for element in &subject.source.elements {
        for (prefix, namespace) in element.document.declarations(element.node) {
            all.insert(Binding { prefix: Some(prefix), namespace: Some(namespace) });
        }
        all.extend(computed_binding(element));
    }
    for declared in subject.domain.dtd.elements().iter().flat_map(declarations) {
        all.insert(Binding { prefix: Some(declared.prefix), namespace: declared.namespace });
    }
    all.retain(|it| it.namespace != Some(""));
    all
}

/// That of an `xsl:element` or `xsl:attribute` that names its namespace.
fn computed_binding(element: &Element) -> Option<Binding<'_>> {
    if !matches!(element.keyword(), "element" | "attribute") {
        return None;
    }
    let is_constant = |text: &&str| !text.contains('{');
    let name = element.optional("name").filter(is_constant);
    let asked = name.map(|name| name.split_once(':').map_or("", |(prefix, _)| prefix));
    let prefix = asked.map(|asked| written_prefix(asked, element.keyword() == "attribute"));
    let namespace = Some(element.optional("namespace")?).filter(is_constant);
    Some(Binding { prefix, namespace })
}
