//! Holding a document against a DTD, node by node.

use std::borrow::Cow;

use treeshape_tree::raw::{Set, to_u32};

use super::declarations::{Attribute, Dtd, Element, Presence, Text, Values};
use super::fault::{Broken, Fault};
use crate::document::names::{declaring_attribute, is_blank, may_stand_beside_root};
use crate::document::{Document, NodeId, NodeKind};
use crate::error::Place;

impl Dtd {
    /// Where [`validate`](Self::validate) stops. A fault holds its path, so all the faults of a
    /// document could be far larger than it.
    pub const MOST_FAULTS: usize = 100;

    /// What a validating parser would object to.
    ///
    /// Without `root`, the root must be the one that the document's `DOCTYPE` names, if it has one.
    /// Elements and attributes that only its internal subset declares count as undeclared.
    pub fn validate(&self, document: &Document, root: Option<&str>) -> Vec<Fault> {
        let mut check = Check {
            identities: Some(Identities::default()),
            most: Self::MOST_FAULTS,
            ..Check::new(self, document, Spaces::Normalized)
        };
        check.all(root.or(document.declared_root()));
        check.references();
        check.faults.into_iter().map(|(_, fault)| fault).collect()
    }

    /// All faults of an output, each with its node. Values count as they stand, and IDs as names.
    pub(crate) fn faults(&self, document: &Document, root: &str) -> Vec<(NodeId, Fault)> {
        let mut check = Check::new(self, document, Spaces::AsTheyStand);
        check.all(Some(root));
        check.faults
    }

    /// All that [`validate`](Self::validate) would object to, but for IDs.
    pub(crate) fn faults_of_input(&self, document: &Document, root: &str) -> Vec<Fault> {
        let mut check = Check::new(self, document, Spaces::Normalized);
        check.all(Some(root));
        check.faults.into_iter().map(|(_, fault)| fault).collect()
    }
}

/// How spare spaces in the value of an attribute are read.
#[derive(Clone, Copy)]
enum Spaces {
    /// As by a validating parser.
    Normalized,
    AsTheyStand,
}

#[derive(Default)]
struct Identities<'a> {
    ids: Set<String>,
    references: Vec<Reference<'a>>,
}

/// The value of an `IDREF` or `IDREFS` attribute. That of a namespace declaration has no node of its
/// own.
struct Reference<'a> {
    node: NodeId,
    element: &'a Element,
    attribute: &'a Attribute,
    targets: String,
}

struct Check<'a> {
    dtd: &'a Dtd,
    document: &'a Document,
    spaces: Spaces,
    /// Present if IDs must be unique and references find them.
    identities: Option<Identities<'a>>,
    faults: Vec<(NodeId, Fault)>,
    most: usize,
}

impl<'a> Check<'a> {
    fn new(dtd: &'a Dtd, document: &'a Document, spaces: Spaces) -> Self {
        Self { dtd, document, spaces, identities: None, faults: Vec::new(), most: usize::MAX }
    }

    fn report(
        &mut self,
        node: NodeId,
        rule: Broken,
        declaration: Option<&Place>,
        detail: Option<String>,
    ) {
        if self.faults.len() < self.most {
            let path = self.document.path(node);
            let place = self.document.place(node);
            self.faults.push((
                node,
                Fault { rule, path, place, declaration: declaration.cloned(), detail },
            ));
        }
    }

    fn name(&self, node: NodeId) -> String {
        self.document.name(node).expect("elements and attributes have names").to_string()
    }

    fn all(&mut self, root: Option<&str>) {
        self.top(root);
        for node in
            self.document.nodes().filter(|&node| self.document.kind(node) == NodeKind::Element)
        {
            if self.faults.len() == self.most {
                return;
            }
            let name = self.name(node);
            match self.dtd.find(&name).map(|index| &self.dtd.elements()[index]) {
                Some(element) => {
                    self.attributes(node, element);
                    self.content(node, element);
                }
                None => self.report(node, Broken::UndeclaredElement { element: name }, None, None),
            }
        }
    }

    fn top(&mut self, root: Option<&str>) {
        let document = self.document;
        let first = document.root_element();
        let offence = |node| match document.kind(node) {
            NodeKind::Text if !may_stand_beside_root(document.value(node)) => {
                Some("text stands outside it".to_owned())
            }
            NodeKind::Element if Some(node) != first => {
                Some(format!("`{}` follows it", self.name(node)))
            }
            NodeKind::Element => {
                let wanted = root.filter(|&root| root != self.name(node))?;
                Some(format!("the root is `{}`, and not `{wanted}`", self.name(node)))
            }
            _ => None,
        };
        let found = document.children(NodeId::ROOT).find_map(|node| Some((node, offence(node)?)));
        let missing = || first.is_none().then(|| (NodeId::ROOT, "there is no element".to_owned()));
        if let Some((node, detail)) = found.or_else(missing) {
            self.report(node, Broken::Root, None, Some(detail));
        }
    }

    /// Reports the first offence among the children.
    fn content(&mut self, node: NodeId, element: &Element) {
        let document = self.document;
        let content = &element.content;
        let child_rule =
            |child: &str| Broken::Child { element: element.name.clone(), child: child.to_owned() };
        let mut state = 0;
        for child in document.children(node) {
            let label = match (document.kind(child), content.text) {
                (NodeKind::Element, _) => {
                    let name = self.name(child);
                    // An undeclared child is reported when its own turn comes.
                    let Some(index) = self.dtd.find(&name) else { return };
                    let Some(next) = content.automaton.step(state, to_u32(index)) else {
                        return self.report_content(child, child_rule(&name), element);
                    };
                    state = next;
                    continue;
                }
                (NodeKind::Text, Text::Blank) if !is_blank(document.value(child)) => "#text",
                (_, Text::Blank | Text::Any) => continue,
                (NodeKind::Comment, _) => "#comment",
                (NodeKind::Instruction, _) => "#pi",
                _ => "#text",
            };
            return self.report_content(child, child_rule(label), element);
        }
        let unmodelled = document.unmodelled();
        let has_section = unmodelled.with_sections.contains(&node);
        let has_unseen_text = match content.text {
            Text::Nothing => has_section || unmodelled.with_references.contains(&node),
            Text::Blank => has_section,
            Text::Any => false,
        };
        if has_unseen_text {
            self.report_content(node, child_rule("#text"), element);
        } else if !content.automaton.is_final(state) {
            self.report_content(
                node,
                Broken::Incomplete { element: element.name.clone() },
                element,
            );
        }
    }

    fn report_content(&mut self, node: NodeId, rule: Broken, element: &Element) {
        let detail = format!("the content of `{}` is {}", element.name, element.content.source);
        self.report(node, rule, Some(&element.place), Some(detail));
    }

    fn attributes(&mut self, node: NodeId, element: &'a Element) {
        let document = self.document;
        let declarations = document.declarations(node).iter();
        let declarations =
            declarations.map(|(prefix, uri)| (node, declaring_attribute(prefix), &**uri));
        let proper = document.attributes(node).map(|at| (at, self.name(at), document.value(at)));
        let given: Vec<_> = declarations.chain(proper).collect();
        for (at, name, value) in &given {
            if let Some(attribute) = element.attribute(name) {
                self.value(*at, value, element, attribute);
            } else {
                let rule = Broken::UndeclaredAttribute {
                    element: element.name.clone(),
                    attribute: name.clone(),
                };
                self.report(*at, rule, Some(&element.place), None);
            }
        }
        for required in element.attributes.iter().filter(|it| it.presence == Presence::Required) {
            if !given.iter().any(|(_, name, _)| *name == required.name) {
                let rule = Broken::MissingAttribute {
                    element: element.name.clone(),
                    attribute: required.name.clone(),
                };
                self.report(node, rule, Some(&required.place), None);
            }
        }
    }

    fn value(&mut self, node: NodeId, value: &str, element: &'a Element, attribute: &'a Attribute) {
        let value = match self.spaces {
            Spaces::Normalized => attribute.values.normalized(value),
            Spaces::AsTheyStand => Cow::from(value),
        };
        let own = &self.document.unmodelled().unparsed_entities;
        if !attribute.accepts_with(&value, [self.dtd.unparsed_entities(), own]) {
            let rule =
                Broken::Value { element: element.name.clone(), attribute: attribute.name.clone() };
            let detail = format!("the value is {value:?}, and must be {}", attribute.expectation());
            return self.report(node, rule, Some(&attribute.place), Some(detail));
        }
        let Some(identities) = &mut self.identities else { return };
        match attribute.values {
            Values::Id if !identities.ids.insert(value.to_string()) => {
                self.report_id(
                    node,
                    element,
                    attribute,
                    format!("an earlier element has the ID `{value}`"),
                );
            }
            Values::IdRef | Values::IdRefs => {
                let targets = value.into_owned();
                identities.references.push(Reference { node, element, attribute, targets });
            }
            _ => {}
        }
    }

    fn references(&mut self) {
        let Identities { ids, references } =
            self.identities.take().expect("only a check that gathers IDs looks them up");
        for Reference { node, element, attribute, targets } in references {
            if let Some(target) = targets.split(' ').find(|&target| !ids.contains(target)) {
                self.report_id(
                    node,
                    element,
                    attribute,
                    format!("no element has the ID `{target}`"),
                );
            }
        }
    }

    fn report_id(
        &mut self,
        node: NodeId,
        element: &Element,
        attribute: &Attribute,
        detail: String,
    ) {
        let rule = Broken::Id { element: element.name.clone(), attribute: attribute.name.clone() };
        self.report(node, rule, Some(&attribute.place), Some(detail));
    }
}
