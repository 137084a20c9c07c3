//! The elements of a stylesheet as they are written, for what the syntax tree does not show.

use crate::document::NodeKind;
use crate::error::Place;
use crate::xslt::Stylesheet;
use crate::xslt::read::{Child, Element};

/// Data at the top level is left out.
pub(super) struct Source {
    /// Each once, though its module may be imported several times.
    pub(super) elements: Vec<Element>,
}

impl Source {
    pub(super) fn new(stylesheet: &Stylesheet) -> Self {
        let mut elements = Vec::new();
        for module in &stylesheet.0.written.modules {
            if module.keyword().is_empty() {
                // A literal element is the whole module.
                elements.extend(subtree(module));
                continue;
            }
            elements.push(module.clone());
            for child in module.children() {
                if let Child::Element(top) = child
                    && !top.keyword().is_empty()
                {
                    elements.extend(subtree(&top));
                }
            }
        }
        Self { elements }
    }

    /// The places of the elements that meet a condition.
    pub(super) fn places(&self, is_affected: impl Fn(&Element) -> bool) -> Vec<Place> {
        self.elements.iter().filter(|it| is_affected(it)).map(Element::place).collect()
    }
}

/// An element and those below it.
pub(super) fn subtree(element: &Element) -> impl Iterator<Item = Element> {
    let document = &element.document;
    let below = document.descendants(element.node);
    let elements = below.filter(|&node| document.kind(node) == NodeKind::Element);
    [element.node].into_iter().chain(elements).map(|node| element.at(node))
}

/// The kinds of the children, with comments and white space.
pub(super) fn child_kinds(element: &Element) -> impl Iterator<Item = NodeKind> {
    element.document.children(element.node).map(|child| element.document.kind(child))
}

/// The attributes of an element, as the expressions and patterns that they may hold.
pub(super) fn code_of(element: &Element) -> Vec<Code<'_>> {
    let is_instruction = !element.keyword().is_empty();
    let mut all = Vec::new();
    for (_, name, value) in element.attributes() {
        let role = match (element.keyword(), &*name.local) {
            _ if !is_instruction || !name.namespace.is_empty() => Role::ValueTemplate,
            ("key", "match") => Role::KeyPattern,
            (_, "match" | "count" | "from") => Role::Pattern,
            (_, "select" | "test" | "use" | "value") => Role::Expression,
            _ => Role::ValueTemplate,
        };
        all.push(Code { role, value });
    }
    all
}

pub(super) struct Code<'a> {
    pub(super) role: Role,
    value: &'a str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Expression,
    Pattern,
    KeyPattern,
    /// Also any other attribute.
    ValueTemplate,
}

impl Code<'_> {
    /// The characters of its expressions, without what stands between quotation marks.
    pub(super) fn tokens(&self) -> String {
        let mut is_inside = self.role != Role::ValueTemplate;
        let mut quote = None;
        let mut kept = String::new();
        for c in self.value.chars() {
            match (quote, c) {
                (Some(open), _) if c != open => continue,
                (Some(_), _) => quote = None,
                // A doubled brace ends what its first half began.
                (None, '{') => is_inside = !is_inside,
                (None, '}') => is_inside = false,
                (None, '"' | '\'') if is_inside => quote = Some(c),
                (None, _) => {}
            }
            kept.extend(is_inside.then_some(c));
        }
        kept
    }

    /// The alternatives of a pattern, as [`Self::tokens`], with their predicates emptied.
    pub(super) fn alternatives(&self) -> Vec<String> {
        let mut depth = 0;
        let is_outside = |c: &char| {
            depth -= i32::from(*c == ']');
            let is_outside = depth == 0;
            depth += i32::from(*c == '[');
            is_outside
        };
        let outline: String = self.tokens().chars().filter(is_outside).collect();
        outline.split('|').map(String::from).collect()
    }
}
