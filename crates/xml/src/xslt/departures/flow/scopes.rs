//! Which namespaces are surely in scope at the place of the output where an instruction writes.

use itertools::Itertools;

use super::nodes::{Domain, Kind, Nodes};
use crate::document::Bindings;
use crate::document::names::declared_prefix;
use crate::dtd::{Element, Presence};
use crate::xpath::ast::Expr;
use crate::xslt::ast::{Computed, Op};

/// A declaration that a DTD allows.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Declared<'a> {
    pub(crate) prefix: &'a str,
    /// `None` if a document may choose it.
    pub(crate) namespace: Option<&'a str>,
}

pub(crate) fn declarations(element: &Element) -> impl Iterator<Item = Declared<'_>> {
    element.attributes.iter().filter_map(|attribute| {
        let prefix = declared_prefix(&attribute.name)?;
        let is_fixed = matches!(attribute.presence, Presence::Fixed(_));
        Some(Declared { prefix, namespace: attribute.default().filter(|_| is_fixed) })
    })
}

/// The declarations that an element of the input may inherit without having their prefix.
pub(crate) struct Inherited<'a> {
    pub(crate) declarations: Vec<Declared<'a>>,
    /// The elements that may have one of them.
    pub(crate) sources: Nodes,
}

impl<'a> Inherited<'a> {
    pub(crate) fn new(domain: &Domain<'a>) -> Self {
        let elements = domain.dtd.elements();
        let prefix = |element: &'a Element| element.name.split_once(':').map_or("", |it| it.0);
        let common = elements.iter().map(prefix).all_equal_value().ok();
        let inherited = |element| declarations(element).filter(|it| Some(it.prefix) != common);
        let declares = |kind| matches!(kind, Kind::Element(it) if inherited(it).next().is_some());
        Self {
            declarations: elements.iter().flat_map(inherited).unique().collect(),
            sources: domain.filtered(&domain.elements, declares),
        }
    }
}

/// Whether a literal element or an `xsl:element` may give a prefix another namespace.
pub(super) fn may_rebind(op: &Op, Declared { prefix, namespace }: Declared<'_>) -> bool {
    let rebinds = |bound: &str, uri: &str| bound == prefix && Some(uri) != namespace;
    match op {
        Op::Literal { name, namespaces, .. } => {
            rebinds(&name.prefix, &name.namespace)
                || namespaces.iter().any(|(bound, uri)| rebinds(bound, uri))
        }
        Op::Element { name: Computed { name, namespace: given, scope }, .. } => {
            let has_other_prefix = matches!(name, Expr::Literal(name)
                if name.split_once(':').map_or("", |it| it.0) != prefix);
            let in_scope = scope.iter().find(|(bound, _)| **bound == *prefix);
            let is_rebound = match in_scope {
                Some((bound, uri)) => rebinds(bound, uri),
                None => prefix.is_empty(),
            };
            !has_other_prefix && (given.is_some() || is_rebound)
        }
        _ => false,
    }
}

/// The namespaces that a literal element has in scope because of its name and its attributes.
pub(crate) fn needed_by(op: &Op) -> Bindings {
    let Op::Literal { name, body, .. } = op else { return Bindings::new() };
    let attributes = body.iter().filter_map(|instruction| match &instruction.op {
        Op::Attribute {
            name: Computed { name: Expr::Literal(name), namespace: None, scope },
            ..
        } => {
            let (prefix, _) = name.split_once(':')?;
            scope.iter().find(|(bound, _)| **bound == *prefix).cloned()
        }
        _ => None,
    });
    attributes.chain([(name.prefix.clone(), name.namespace.clone())]).collect()
}
