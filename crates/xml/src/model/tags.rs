//! Which namespace declarations a start tag of the output gets. A validator counts them as attributes.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::document::bindings::{bound, with_declarations};
use crate::document::{Bindings, Declaration, Name};

/// Each subset of the namespaces that a tag may or may not have is followed, up to so many of them.
const MOST_OPTIONAL: usize = 6;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct StartTag {
    pub(crate) name: Name,
    /// It declares those of these that are not in scope.
    pub(crate) namespaces: Bindings,
    /// It may have each of these too, as the copy of an element that may have repeated them.
    pub(crate) optional: Bindings,
}

impl StartTag {
    pub(crate) fn new(name: &Name, namespaces: &Bindings) -> Self {
        Self { name: name.clone(), namespaces: namespaces.clone(), optional: Bindings::new() }
    }

    /// The lists of declarations that it may get in a scope, or `None` if they are too many.
    pub(crate) fn declarations(&self, scope: &Bindings) -> Option<Vec<Bindings>> {
        let Name { prefix, namespace, .. } = &self.name;
        let mut sure = Bindings::new();
        if prefix.as_ref() != "xml" && bound(scope, prefix).unwrap_or("") != &**namespace {
            sure.push((prefix.clone(), namespace.clone()));
        }
        let named = with_declarations(scope, &sure);
        let is_new = |declaration: &&Declaration| {
            let contradicts_name = declaration.0 == *prefix && declaration.1 != *namespace;
            !contradicts_name && declaration.0.as_ref() != "xml" && !named.contains(declaration)
        };
        sure.extend(self.namespaces.iter().filter(is_new).cloned());
        let optional = self.optional.iter().filter(is_new).cloned().collect_vec();
        let with_sure = |subset: Bindings| with_declarations(&sure, &subset);
        (optional.len() <= MOST_OPTIONAL)
            .then(|| optional.into_iter().powerset().map(with_sure).collect())
    }
}

/// What writing an attribute does to the declarations of its element.
pub(crate) enum Need {
    Nothing,
    Declaration(Declaration),
    /// The tag needs its prefix for another namespace, or another prefix stands for its own. The
    /// processor then chooses the names, which decide validity.
    Clash,
}

/// The namespaces in scope in a start tag that is being written.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct TagScope {
    pub(crate) bindings: Bindings,
    /// The prefixes that the tag declares or uses, and so cannot bind anew.
    taken: BTreeSet<Box<str>>,
}

impl TagScope {
    pub(crate) fn new(around: &Bindings, element: &Name, declared: &Bindings) -> Self {
        let prefixes = declared.iter().map(|(prefix, _)| prefix).chain([&element.prefix]);
        let taken = prefixes.filter(|it| !it.is_empty()).cloned().collect();
        Self { bindings: with_declarations(around, declared), taken }
    }

    pub(crate) fn add_attribute(&mut self, Name { prefix, namespace, .. }: &Name) -> Need {
        if prefix.is_empty() || prefix.as_ref() == "xml" {
            return Need::Nothing;
        }
        let is_alias =
            |(other, uri): &Declaration| !other.is_empty() && other != prefix && uri == namespace;
        let is_bound = bound(&self.bindings, prefix) == Some(namespace);
        if self.bindings.iter().any(is_alias) || !is_bound && self.taken.contains(prefix) {
            return Need::Clash;
        }
        self.taken.insert(prefix.clone());
        if is_bound {
            return Need::Nothing;
        }
        let declaration = (prefix.clone(), namespace.clone());
        self.bindings = with_declarations(&self.bindings, std::slice::from_ref(&declaration));
        Need::Declaration(declaration)
    }
}
