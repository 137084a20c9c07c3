//! The document that an input tree stands for.

use std::sync::Arc;

use itertools::Itertools;
use treeshape_tree::raw::{Forest, Node};
use treeshape_tree::{Limit, Symbol};

use super::domain::{Domain, Input};
use super::grammar::{Description, NodeType, declared_prefix};
use super::strings::Class;
use crate::document::NodeKind;
use crate::document::names::is_blank;
use crate::dtd::Values;

/// The most nodes of a witness.
const MOST_NODES: usize = 1_000_000;

/// What is written where any member of a class would do for the model.
pub(crate) enum Filling<'a> {
    /// The same member everywhere.
    Same,
    /// Other members, or some of these strings where the DTD allows them.
    Random(&'a mut fastrand::Rng, &'a [Arc<str>]),
}

/// A node, or the end of the last element that is open.
enum Event<'a> {
    Node(&'a Description, Arc<str>, bool),
    Close(&'a Description),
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
            let mut value = filled(input, description, &mut filling);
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
                    what: "the size of the smallest document",
                    given: events.len() as u64,
                    limit: MOST_NODES as u64,
                });
            }
        }
        let is_dangling = self.anchor(&mut events, &elements);
        identify(&mut events);
        Ok((written(&events, declares_all), is_dangling))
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

fn filled(input: &Input, description: &Description, filling: &mut Filling<'_>) -> Arc<str> {
    let example = &input.example;
    let (Filling::Random(random, strings), Some(class)) = (filling, Class::of(&example.text))
    else {
        return example.text.clone();
    };
    let other = match random.u8(0..4) {
        _ if !example.is_generic => None,
        0 => class.members().nth(random.usize(0..3)).map(Arc::from),
        1 => Some(random.u8(0..10).to_string().into()),
        2 => random.choice(strings.iter()).cloned(),
        _ => None,
    };
    other.filter(|it| description.values.contains(it)).unwrap_or_else(|| example.text.clone())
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

fn written(events: &[Event<'_>], declares_all: bool) -> String {
    let name = |node: &Description| node.name.as_ref().map(ToString::to_string).unwrap_or_default();
    let nodes = events
        .iter()
        .filter_map(|it| if let Event::Node(node, ..) = it { Some(name(node)) } else { None });
    let prefixes =
        nodes.filter_map(|name| Some(name.split_once(':')?.0.to_owned())).unique().collect_vec();
    let (mut text, mut undeclared) = (String::new(), None::<Vec<_>>);
    for event in events {
        if !matches!(event, Event::Node(node, ..) if node.kind.is_none_or(|it| it == NodeKind::Attribute))
            && let Some(bindings) = undeclared.take()
        {
            let attribute = |(prefix, uri): &(Box<str>, Box<str>)| {
                format!(
                    " xmlns{}{prefix}=\"{}\"",
                    if prefix.is_empty() { "" } else { ":" },
                    escaped(uri)
                )
            };
            text.extend(bindings.into_iter().map(attribute).chain([">".into()]));
        }
        text += &match event {
            Event::Close(element) => format!("</{}>", name(element)),
            Event::Node(node, value, _) => match node.kind {
                Some(NodeKind::Element) => {
                    let is_needed =
                        |prefix: &str| declares_all || prefixes.iter().any(|it| it == prefix);
                    undeclared = Some(node.declared.iter().filter(|it| is_needed(&it.0)).collect());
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
