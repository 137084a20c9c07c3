//! The document that an input tree stands for.

use std::sync::Arc;

use itertools::Itertools;
use treeshape_tree::raw::{Forest, Node};
use treeshape_tree::{Limit, Symbol};

use super::domain::{Domain, Input};
use super::grammar::{Description, NodeType};
use super::logic::Example;
use super::strings::{Class, Strings};
use crate::document::names::{declared_prefix, declaring_attribute, is_blank};
use crate::document::{Declaration, NodeKind};
use crate::dtd::Values;

/// The most nodes of a witness.
const MOST_NODES: usize = 1_000_000;
/// What that is a limit of.
pub(crate) const DOCUMENT_SIZE: &str = "the size of the smallest document";

/// Values that have often shown a fault: beyond ASCII, beyond what libxml2 writes without an exponent,
/// and with what has to be escaped or normalized.
const AWKWARD: [&str; 11] =
    ["", " ", "\r", "café", "λ", "3000000000", "-1", "0.5", " x", "x  y", "<&\"'>\n"];

/// How the choices are made that a tree leaves to its document.
pub(crate) enum Filling<'a> {
    /// The same member of a class everywhere, and no namespace declared twice.
    Same,
    /// Other members, or some of these strings where the DTD allows them.
    Random(&'a mut fastrand::Rng, &'a [Arc<str>]),
    /// Also values that are not those of a node's case, and attributes in any order. The document is
    /// then valid, but need not be one that the tree stands for.
    Free(&'a mut fastrand::Rng),
}

impl Filling<'_> {
    fn tosses_coin(&mut self) -> bool {
        match self {
            Self::Same => false,
            Self::Random(random, _) | Self::Free(random) => random.bool(),
        }
    }

    fn value(&mut self, input: &Input, description: &Description) -> Arc<str> {
        let Example { text, is_generic, .. } = &input.example;
        let values = &description.values;
        let other = match self {
            Self::Random(random, strings) if *is_generic => match random.u8(0..5) {
                0 => Class::of(text)
                    .and_then(|it| it.members().nth(random.usize(0..3)))
                    .map(Arc::from),
                1 => Some(random.u8(0..10).to_string().into()),
                2 => random.choice(*strings).cloned(),
                3 => awkward(random, description),
                _ => None,
            },
            Self::Free(random) => match random.bool() {
                true if values.is_finite() => random.choice(values.literals()).cloned(),
                true => awkward(random, description),
                false => None,
            },
            Self::Same | Self::Random(..) => None,
        };
        other.filter(|it| values.contains(it)).unwrap_or_else(|| text.clone())
    }
}

fn awkward(random: &mut fastrand::Rng, description: &Description) -> Option<Arc<str>> {
    // A yes leaves out the targets that an encoding lacks, and element content holds no reference.
    let is_blank_only = description.values.is_disjoint(&Strings::visible());
    let is_covered = |text: &str| match description.kind {
        Some(NodeKind::Instruction) => text.is_ascii(),
        _ => text != "\r" || !is_blank_only,
    };
    let fitting =
        AWKWARD.into_iter().filter(|it| description.values.contains(it) && is_covered(it));
    random.choice(fitting.collect_vec()).map(Arc::from)
}

/// A node, or the end of the last element that is open.
enum Event<'a> {
    Node(&'a Description, Arc<str>, bool),
    Close(&'a Description),
}

impl Event<'_> {
    /// Whether it is an attribute, or the place of one.
    fn is_in_tag(&self) -> bool {
        matches!(self, Self::Node(node, ..) if node.kind.is_none_or(|it| it == NodeKind::Attribute))
    }
}

impl Domain {
    /// The text of the document. It may be malformed, where a value has to be one that cannot be written.
    /// Unless `declares_all`, a namespace is only declared if a name needs it. With the text comes
    /// whether the tree refers to an ID and has none, so that one had to be added.
    pub(crate) fn document(
        &self,
        (forest, root): (&Forest<Symbol>, Node),
        mut filling: Filling<'_>,
        declares_all: bool,
    ) -> Result<(String, bool), Limit> {
        let (mut events, mut todo) = (Vec::new(), vec![Ok(root)]);
        // The value that an open element needs as its text.
        let mut owed: Option<Arc<str>> = None;
        let mut elements = Vec::new();
        while let Some(next) = todo.pop() {
            let node = match next {
                Ok(node) => node,
                Err(element) => {
                    events.push(Event::Close(element));
                    continue;
                }
            };
            let Some(input) = self.input(forest.label(node)) else { continue };
            let (description, children) =
                (self.grammar.describe(input.node), forest.children(node));
            let mut value = filling.value(input, description);
            match description.kind {
                Some(NodeKind::Root) => todo.push(Ok(children[1])),
                Some(NodeKind::Element) => todo.extend([
                    Ok(children[2]),
                    Err(description),
                    Ok(children[1]),
                    Ok(children[0]),
                ]),
                _ => todo.push(Ok(children[0])),
            }
            if description.has_lists() && !input.example.is_generic {
                owed = Some(input.example.text.clone());
            } else if description.is(NodeKind::Text) && !is_blank(&value) {
                value = owed.take().unwrap_or(value);
            }
            events.push(Event::Node(description, value, input.example.is_generic));
            elements.extend(description.has_lists().then_some((events.len(), input.node)));
            if events.len() > MOST_NODES {
                return Err(Limit::Size {
                    what: DOCUMENT_SIZE,
                    given: events.len() as u64,
                    limit: MOST_NODES as u64,
                });
            }
        }
        let is_dangling = self.anchor(&mut events, &elements);
        identify(&mut events);
        if let Filling::Free(random) = &mut filling {
            let tags = events.chunk_by_mut(|one, other| one.is_in_tag() && other.is_in_tag());
            tags.for_each(|attributes| random.shuffle(attributes));
        }
        Ok((written(&events, declares_all, &mut filling), is_dangling))
    }

    /// If there are references but no ID, says so, and gives one to the first element that may have it.
    /// Each element comes with the place of its attributes among the events.
    fn anchor<'a>(&'a self, events: &mut Vec<Event<'a>>, elements: &[(usize, NodeType)]) -> bool {
        let identities = events.iter().filter_map(|event| match event {
            Event::Node(node, ..) => node.identity.as_ref(),
            Event::Close(_) => None,
        });
        let is_dangling = identities.map(|it| *it == Values::Id).all_equal_value() == Ok(false);
        let attribute = |&(at, element): &(usize, NodeType)| {
            let attributes = self.grammar.members([self.grammar.attributes(element)]).into_iter();
            let id = attributes
                .map(|it| self.grammar.describe(it))
                .find(|it| it.identity == Some(Values::Id));
            Some((at, id?))
        };
        if let Some((at, id)) = elements.iter().filter(|_| is_dangling).find_map(attribute) {
            events.insert(at, Event::Node(id, "".into(), true));
        }
        is_dangling
    }
}

/// Makes the free IDs distinct and the free references point to one. A reference that is not free
/// gives its value to an ID that is.
fn identify(events: &mut [Event<'_>]) {
    let (mut ids, mut references) = (Vec::new(), Vec::new());
    for event in events {
        if let Event::Node(Description { identity: Some(values), .. }, value, is_free) = event {
            if *values == Values::Id { &mut ids } else { &mut references }.push((value, *is_free));
        }
    }
    let wanted = references.iter().filter(|it| !it.1).flat_map(|it| it.0.split(' ')).unique();
    let wanted = wanted
        .filter(|name| ids.iter().all(|id| id.1 || **id.0 != **name))
        .map(Arc::from)
        .collect_vec();
    let names = wanted.into_iter().chain((1..).map(|number| format!("id{number}").into()));
    ids.iter_mut().filter(|it| it.1).zip(names).for_each(|(id, name)| *id.0 = name);
    if let Some((target, _)) = ids.first() {
        for (value, _) in references.into_iter().filter(|it| it.1) {
            *value = value.split(' ').map(|_| &***target).join(" ").into();
        }
    }
}

fn written(events: &[Event<'_>], declares_all: bool, filling: &mut Filling<'_>) -> String {
    let name = |node: &Description| node.name.as_ref().map(ToString::to_string).unwrap_or_default();
    let nodes = events
        .iter()
        .filter_map(|it| if let Event::Node(node, ..) = it { Some(name(node)) } else { None });
    let prefixes =
        nodes.filter_map(|name| Some(name.split_once(':')?.0.to_owned())).unique().collect_vec();
    let (mut text, mut undeclared) = (String::new(), None::<Vec<_>>);
    for event in events {
        if !event.is_in_tag()
            && let Some(bindings) = undeclared.take()
        {
            let attribute = |(prefix, uri): &Declaration| {
                format!(" {}=\"{}\"", declaring_attribute(prefix), escaped(uri))
            };
            text.extend(bindings.into_iter().map(attribute).chain([">".into()]));
        }
        text += &match event {
            Event::Close(element) => format!("</{}>", name(element)),
            Event::Node(node, value, _) => match node.kind {
                Some(NodeKind::Element) => {
                    let is_needed =
                        |prefix: &str| declares_all || prefixes.iter().any(|it| it == prefix);
                    let declared = node.namespaces.declared.iter().filter(|it| is_needed(&it.0));
                    let repeated =
                        node.namespaces.repeated.iter().filter(|_| filling.tosses_coin());
                    undeclared = Some(declared.chain(repeated).collect());
                    format!("<{}", name(node))
                }
                Some(NodeKind::Attribute) => {
                    let name = name(node);
                    undeclared
                        .iter_mut()
                        .for_each(|all| all.retain(|it| Some(&*it.0) != declared_prefix(&name)));
                    format!(" {name}=\"{}\"", escaped(value))
                }
                Some(NodeKind::Text) => escaped(value),
                Some(NodeKind::Comment) => format!("<!--{value}-->"),
                Some(NodeKind::Instruction) => format!("<?{value}?>"),
                Some(NodeKind::Root) | None => String::new(),
            },
        };
    }
    text
}

fn escaped(text: &str) -> String {
    let escape =
        |c: char| if "<>&\"\t\n\r".contains(c) { format!("&#{};", u32::from(c)) } else { c.into() };
    text.chars().map(escape).collect()
}
