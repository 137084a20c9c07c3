//! Departures in the namespace declarations of the output, which a DTD takes for attributes.

use itertools::Itertools;
use treeshape_tree::raw::{Map, Set};

use super::Subject;
use super::flow::needed_by;
use crate::document::names::{declared_prefix, is_name_start};
use crate::document::{Bindings, Declaration, XML_NAMESPACE};
use crate::dtd::Attribute;
use crate::dtd::declarations::Entity;
use crate::error::Place;
use crate::xpath::ast::{Axis, Expr};
use crate::xpath::scalar::words;
use crate::xslt::ast::Op;
use crate::xslt::read::{Element, XSLT};

const EXCLUDED: &str = "exclude-result-prefixes";
const EXTENSIONS: &str = "extension-element-prefixes";

/// A namespace declaration is escaped like any attribute (16.1). libxml2 writes its URI as it is, so
/// `&` or `<` in it makes the file unreadable. We follow the standard.
pub(super) fn unescaped(subject: &Subject<'_>) -> Vec<Place> {
    let needs_escape = |uri: &str| uri.contains(['&', '<', '"', '\t', '\n', '\r']);
    let any_needs_escape = |bindings: &Bindings| bindings.iter().any(|(_, uri)| needs_escape(uri));
    let is_declared_so =
        |it: &Attribute| declared_prefix(&it.name).and(it.default()).is_some_and(needs_escape);
    let in_input = subject.domain.dtd.attributes().any(is_declared_so);
    let in_literals = subject.stylesheet.literals().iter().any(|it| needs_escape(it));
    subject.sites(|site| match &site.instruction.op {
        Op::Copy { .. } | Op::CopyOf(_) => in_input,
        Op::Literal { name, namespaces, .. } => {
            needs_escape(&name.namespace) || any_needs_escape(namespaces)
        }
        Op::Element { name, .. } | Op::Attribute { name, .. } => match &name.namespace {
            None => any_needs_escape(&name.scope),
            Some(Expr::Literal(uri)) => needs_escape(uri),
            Some(_) => in_input || in_literals,
        },
        _ => false,
    })
}

/// An element has the namespaces of the place where it stands. libxml2 parses an entity on its own, so
/// the elements in it are in none. We follow the standard.
pub(super) fn in_entities(subject: &Subject<'_>) -> Vec<Place> {
    let dtd = subject.domain.dtd;
    let has_elements = |entity: &Entity| match entity {
        Entity::Internal(text) => text.split('<').skip(1).any(|it| it.starts_with(is_name_start)),
        Entity::External(_) => true,
        Entity::Unparsed => false,
    };
    let has_namespaces = dtd.attributes().any(|it| declared_prefix(&it.name).is_some());
    if !has_namespaces || !dtd.entities().values().any(has_elements) {
        return Vec::new();
    }
    subject.stylesheet.templates().iter().take(1).map(|it| it.place.clone()).collect()
}

/// The same holds of an entity in a stylesheet, such as one for `<xsl:text>&#10;</xsl:text>`, which
/// then is a literal element. It is safe if the entity declares its prefixes itself.
pub(super) fn in_own_entities(subject: &Subject<'_>) -> Vec<Place> {
    subject.source.places(|element| {
        let document = &element.document;
        let from_entities = &document.unmodelled().from_entities;
        if !from_entities.contains(&element.node) {
            return false;
        }
        let around = document.ancestors_or_self(element.node);
        let in_entity = around.take_while(|node| from_entities.contains(node));
        let declarations = in_entity.flat_map(|node| document.declarations(node));
        let declared: Set<&str> = declarations.map(|(prefix, _)| &**prefix).collect();
        let attributes = element.attributes().map(|(_, name, _)| name);
        attributes.chain(document.name(element.node)).any(|name| {
            !["", XML_NAMESPACE].contains(&&*name.namespace) && !declared.contains(&*name.prefix)
        })
    })
}

/// `xsl:copy` copies all namespaces that are in scope at an element (7.5). libxslt copies those
/// that are declared on it. We follow libxslt.
pub(super) fn copied(subject: &Subject<'_>) -> Vec<Place> {
    let heirs = subject.domain.along(Axis::Descendant, &subject.inherited.sources);
    let heirs = heirs.and(&subject.domain.elements);
    subject.sites(|site| {
        let in_scope = &site.context.in_scope;
        let are_all_in_scope = subject.inherited.declarations.iter().all(|it| {
            in_scope
                .iter()
                .any(|(prefix, uri)| **prefix == *it.prefix && Some(&**uri) == it.namespace)
        });
        matches!(site.instruction.op, Op::Copy { .. })
            && site.context.lacks_inherited
            && site.context.nodes.meets(&heirs)
            && !are_all_in_scope
    })
}

/// A literal element gets all namespaces that are in scope at it, but those that its module
/// excludes (7.1.1). In libxslt it inherits them only if it stands directly in its template, it
/// keeps a default or extension namespace that it declares itself, and an exclusion also holds in
/// the modules that are included with its own. We follow libxslt.
pub(super) fn literal(subject: &Subject<'_>) -> Vec<Place> {
    let mut by_place = Map::<Place, Vec<Bindings>>::default();
    for element in subject.source.elements.iter().filter(|it| it.keyword().is_empty()) {
        // The elements of an entity can share a place.
        by_place.entry(element.place()).or_default().push(namespace_nodes(element));
    }
    subject.sites(|site| {
        let op = &site.instruction.op;
        let Op::Literal { namespaces, .. } = op else { return false };
        let needed = needed_by(op);
        let is_new = |it: &&Declaration| {
            !it.1.is_empty() && !needed.contains(it) && !site.context.in_scope.contains(it)
        };
        let new =
            |bindings: &Bindings| bindings.iter().filter(is_new).cloned().sorted().collect_vec();
        by_place[&site.instruction.place].iter().any(|standard| new(standard) != new(namespaces))
    })
}

/// Those that the standard gives the copy of a literal element.
fn namespace_nodes(element: &Element) -> Bindings {
    let module = element.module();
    let hidden = [EXCLUDED, EXTENSIONS].map(|list| named_in(&module, list)).concat();
    let mut namespaces = element.scope();
    namespaces.retain(|(_, uri)| &**uri != XSLT && hidden.iter().all(|(_, hidden)| hidden != uri));
    namespaces
}

/// The bindings whose prefixes an attribute of `xsl:stylesheet` lists.
fn named_in(module: &Element, attribute: &str) -> Bindings {
    let list = module.optional(attribute).filter(|_| !module.keyword().is_empty());
    let prefixes = list.into_iter().flat_map(words).map(|it| it.trim_start_matches("#default"));
    let prefixes = prefixes.collect_vec();
    module.scope().into_iter().filter(|(prefix, _)| prefixes.contains(&&**prefix)).collect()
}

/// The nearest declaration of a prefix counts (7.1.1). If a literal element stands directly in its
/// template and declares a prefix anew, as its parent in the output has it, libxslt gives it the
/// template's declaration, and its name a made-up prefix. We follow the standard.
pub(super) fn redeclared(subject: &Subject<'_>) -> Vec<Place> {
    let mut places = Vec::new();
    for template in subject.source.elements.iter().filter(|it| it.keyword() == "template") {
        let inherited = namespace_nodes(template);
        let hides = |(prefix, uri): &Declaration| {
            !uri.is_empty()
                && inherited.iter().any(|(outer, other)| outer == prefix && other != uri)
        };
        let document = &template.document;
        let redeclares = |&child: &_| document.declarations(child).iter().any(hides);
        let children = document.children(template.node).filter(redeclares);
        let literals = children.map(|it| template.at(it)).filter(|it| it.keyword().is_empty());
        places.extend(literals.map(|literal| literal.place()));
    }
    places
}

/// `exclude-result-prefixes` and `extension-element-prefixes` stand for namespaces (7.1.1, 14.1).
/// libxslt knows an extension by its prefix, and it moves each declaration of an excluded namespace
/// to the top of its module, where it hides others of that prefix. We follow the standard.
pub(super) fn hidden_prefixes(subject: &Subject<'_>) -> Vec<Place> {
    let modules = &subject.stylesheet.0.written.modules;
    let all_in = |list| modules.iter().flat_map(|it| named_in(it, list)).collect::<Set<_>>();
    let excluded = all_in(EXCLUDED);
    let extensions = all_in(EXTENSIONS);
    let declared = |element: &Element| element.document.declarations(element.node).to_vec();
    let all: Set<_> = subject.source.elements.iter().flat_map(declared).collect();
    subject.source.places(|element| {
        declared(element).iter().any(|(prefix, uri)| {
            let is_moved = !prefix.is_empty()
                && element.module().node != element.node
                && excluded.iter().any(|(_, hidden)| hidden == uri);
            is_moved && all.iter().any(|(same, other)| same == prefix && other != uri)
                || extensions.iter().any(|(its, own)| (its == prefix) != (own == uri))
        })
    })
}
