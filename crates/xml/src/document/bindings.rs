//! The namespaces that are in scope at an element.

use itertools::Itertools;

use super::names::XML_NAMESPACE;

/// A prefix, empty for the default namespace, and the URI that it is bound to.
pub(crate) type Declaration = (Box<str>, Box<str>);

/// Prefixes with their namespaces, sorted.
pub(crate) type Bindings = Vec<Declaration>;

/// The namespace that a prefix is declared to have, if it is declared.
pub(crate) fn bound<'a>(scope: &'a Bindings, prefix: &str) -> Option<&'a str> {
    scope.iter().find(|it| *it.0 == *prefix).map(|it| &*it.1)
}

/// The namespace of a prefix; that of the empty prefix is the default namespace.
pub(crate) fn namespace_in<'a>(scope: &'a Bindings, prefix: &str) -> Result<&'a str, String> {
    match (bound(scope, prefix), prefix) {
        (Some(namespace), _) => Ok(namespace),
        (None, "") => Ok(""),
        (None, "xml") => Ok(XML_NAMESPACE),
        (None, _) => Err(format!("the prefix `{prefix}` is not declared")),
    }
}

/// The namespaces in scope after some declarations.
pub(crate) fn with_declarations(scope: &Bindings, declared: &[Declaration]) -> Bindings {
    let kept = scope.iter().filter(|old| declared.iter().all(|new| new.0 != old.0));
    kept.chain(declared).cloned().sorted_unstable().collect()
}
