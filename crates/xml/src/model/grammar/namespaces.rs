//! The namespaces of a DTD, which are those of its `xmlns` attributes.

use crate::document::{Name, XML_NAMESPACE};
use crate::dtd::{Attribute, Element, Presence, Values};
use crate::xslt::ast::Bindings;

/// The prefix that an attribute of this name declares, empty for the default namespace.
pub(crate) fn declared_prefix(attribute: &str) -> Option<&str> {
    if attribute == "xmlns" { Some("") } else { attribute.strip_prefix("xmlns:") }
}

/// Whether an attribute declares a namespace, and a document may choose which.
pub(crate) fn is_open_declaration(attribute: &Attribute) -> bool {
    declared_prefix(&attribute.name).is_some() && !matches!(attribute.presence, Presence::Fixed(_))
}

/// The namespaces that an element declares. One that the DTD leaves open gets a URI of its own, but
/// for a default namespace that may be left out.
pub(super) fn declarations(element: &Element) -> Bindings {
    let declaration = |attribute: &Attribute| {
        let prefix = declared_prefix(&attribute.name)?;
        let uri = match &attribute.presence {
            Presence::Fixed(uri) | Presence::Default(uri) => uri.clone(),
            Presence::Implied if prefix.is_empty() => return None,
            Presence::Implied | Presence::Required => match &attribute.values {
                Values::OneOf(listed) => listed.first()?.clone(),
                _ => format!("urn:example:{prefix}"),
            },
        };
        Some((prefix.into(), uri.into()))
    };
    element.attributes.iter().filter_map(declaration).collect()
}

/// The namespaces in scope after some declarations. An empty URI ends a binding.
pub(crate) fn with_declarations(scope: &Bindings, declared: &Bindings) -> Bindings {
    let kept = scope.iter().filter(|old| declared.iter().all(|new| new.0 != old.0));
    let mut all: Bindings = kept.chain(declared).filter(|it| !it.1.is_empty()).cloned().collect();
    all.sort_unstable();
    all
}

/// What a name in the DTD stands for. If its prefix is not bound, the colon is part of it.
pub(super) fn resolved(written: &str, scope: &Bindings, is_attribute: bool) -> Name {
    let bound = |prefix| scope.iter().find(|it| &*it.0 == prefix).map(|it| &*it.1);
    let namespace = match written.split_once(':') {
        Some(("xml", _)) => Some(XML_NAMESPACE),
        Some((prefix, _)) => bound(prefix),
        None => bound("").filter(|_| !is_attribute),
    };
    let plain = || Name { prefix: "".into(), local: written.into(), namespace: "".into() };
    namespace.map_or_else(plain, |namespace| Name::new(written, namespace))
}
