//! From a DTD to its grammar, as far as it can be reached from the root.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;
use treeshape_tree::raw::{Interner, Map};
use treeshape_tree::{Budget, Limit};

use super::attributes::{Declared, add_lists};
use super::namespaces::{Namespaces, Prefixes, as_written};
use super::types::{Description, Grammar, List, NodeType, Sequences};
use crate::document::names::declared_prefix;
use crate::document::{Bindings, Name, NodeKind};
use crate::dtd::{Attribute, ContentAutomaton, Dtd, Element, Presence, Text, Values};
use crate::model::strings::{Class, Strings};
use crate::xslt::Stylesheet;

/// How documents are read.
#[derive(Clone, Copy)]
pub(crate) struct Reading<'a> {
    pub(crate) dtd: &'a Dtd,
    pub(crate) root: &'a str,
    pub(crate) reader: Reader<'a>,
}

/// Who reads them.
#[derive(Clone, Copy)]
pub(crate) enum Reader<'a> {
    /// It sees namespaces, and no white space that it strips.
    Stylesheet(&'a Stylesheet),
    /// The validator of the same DTD. Names are as written, and `xmlns` is an attribute.
    Validator,
    /// That of another DTD, which moreover may not take the spare spaces off a token.
    OtherValidator,
}

impl<'a> Reading<'a> {
    pub(crate) fn stylesheet(&self) -> Option<&'a Stylesheet> {
        match self.reader {
            Reader::Stylesheet(stylesheet) => Some(stylesheet),
            Reader::Validator | Reader::OtherValidator => None,
        }
    }

    /// The values that the reader gets for an attribute.
    pub(crate) fn values(&self, attribute: &Attribute) -> Strings {
        let values = Strings::allowed_by(attribute, self.dtd);
        let may_be_padded =
            matches!(self.reader, Reader::OtherValidator) && attribute.values != Values::Any;
        // The input may spell a token with a space after it. Only a fixed `CDATA` of the other DTD minds
        // that, and of two tokens it refuses one anyway.
        let padded = values.only().filter(|_| may_be_padded).map(|only| format!("{only} "));
        values.union(&Strings::listed(padded))
    }

    /// Whether the content models have so many transitions that a rough model should be tried first.
    pub(crate) fn is_large(&self) -> bool {
        let automata = self
            .dtd
            .elements()
            .iter()
            .map(|it| &it.content.automaton)
            .unique_by(|it| Arc::as_ptr(it));
        automata
            .flat_map(|it| (0..).take(it.len()).map(|state| it.moves(state).len()))
            .sum::<usize>()
            > 8_000
    }
}

/// A place in the content of an element.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Position {
    /// The first element with this content automaton.
    model: usize,
    state: u32,
    text: Text,
    is_stripped: bool,
    scope: usize,
    is_after_text: bool,
}

struct Builder<'a> {
    reading: Reading<'a>,
    prefixes: Prefixes<'a>,
    unordered: &'a BTreeSet<Name>,
    separates_texts: bool,
    types: Interner<Description>,
    below: Vec<[List; 2]>,
    lists: Vec<Sequences>,
    scopes: Interner<Bindings>,
    models: Map<*const ContentAutomaton, usize>,
    elements: Map<(usize, usize), Rc<[NodeType]>>,
    attributes: Map<Vec<Declared>, List>,
    positions: Map<Position, List>,
    todo: Vec<(Position, List)>,
}

impl Grammar {
    /// The attributes that are `unordered` may stand anywhere among the others. Two text nodes are
    /// never neighbours, but the grammar is half the size unless it `separates_texts`.
    pub(crate) fn new(
        reading: Reading<'_>,
        unordered: &BTreeSet<Name>,
        separates_texts: bool,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let (types, below, lists, scopes, models, elements, attributes, positions, todo) =
            Default::default();
        let mut builder = Builder {
            reading,
            prefixes: Prefixes::new(reading.dtd, reading.stylesheet()),
            unordered,
            separates_texts,
            types,
            below,
            lists,
            scopes,
            models,
            elements,
            attributes,
            positions,
            todo,
        };
        builder.document()?;
        while let Some((position, list)) = builder.todo.pop() {
            budget.check()?;
            builder.lists[list.index()] = builder.sequences(position)?;
        }
        let Builder { types, below, lists, .. } = builder;
        let types = types.values().to_vec();
        let mut grammar = Self { types, below, lists, neighbours: Vec::new() };
        grammar.trim(budget)?;
        Ok(grammar)
    }
}

impl Builder<'_> {
    /// Adds the document node, and the lists that the grammar has names for.
    fn document(&mut self) -> Result<(), Limit> {
        let root = self.node_type(Description::new(NodeKind::Root, Strings::visible()));
        let [nothing, _, documents, before, after] = [0, 1, 2, 3, 4].map(List::new);
        let beside = self.beside();
        self.lists = vec![
            Sequences { may_end: true, moves: Vec::new() },
            Sequences { may_end: false, moves: vec![(root, nothing)] },
            Sequences { may_end: true, moves: vec![(root, documents)] },
            Sequences { may_end: false, moves: beside.map(|it| (it, before)).into() },
            Sequences { may_end: true, moves: beside.map(|it| (it, after)).into() },
        ];
        self.below[root.index()] = [nothing, before];
        let scope = self.scopes.intern(Bindings::new());
        if let Some(element) = self.reading.dtd.find(self.reading.root) {
            let types = self.element(element, scope)?;
            self.lists[before.index()].moves.splice(0..0, types.iter().map(|&it| (it, after)));
        }
        Ok(())
    }

    fn node_type(&mut self, description: Description) -> NodeType {
        let node = NodeType::new(self.types.intern(description));
        self.below.resize(self.types.len(), [List::new(0); 2]);
        node
    }

    /// Comments and processing instructions.
    fn beside(&mut self) -> [NodeType; 2] {
        let target = Strings::of_classes(&[Class::Name]);
        [(NodeKind::Comment, Strings::any()), (NodeKind::Instruction, target)]
            .map(|(kind, values)| self.node_type(Description::new(kind, values)))
    }

    /// The types of an element that stands where some namespaces are in scope.
    fn element(&mut self, index: usize, around: usize) -> Result<Rc<[NodeType]>, Limit> {
        if let Some(known) = self.elements.get(&(index, around)) {
            return Ok(known.clone());
        }
        let element = &self.reading.dtd.elements()[index];
        let ways = match self.reading.stylesheet() {
            Some(_) => self.prefixes.ways(element, &self.scopes[around])?,
            None => {
                let declared = self.prefixes.likeliest(element);
                vec![Namespaces { declared, ..Namespaces::default() }]
            }
        };
        let types: Rc<[_]> =
            ways.into_iter().filter_map(|way| self.element_type(index, way)).collect();
        self.elements.insert((index, around), types.clone());
        Ok(types)
    }

    /// `None` if its prefix is not declared.
    fn element_type(&mut self, index: usize, namespaces: Namespaces) -> Option<NodeType> {
        let element = &self.reading.dtd.elements()[index];
        let name = self.name(&element.name, &namespaces.scope, false)?;
        let start = Position {
            model: *self.models.entry(Arc::as_ptr(&element.content.automaton)).or_insert(index),
            state: 0,
            text: element.content.text,
            is_stripped: self.reading.stylesheet().is_some_and(|it| it.strips(&name)),
            scope: self.scopes.intern(namespaces.scope.clone()),
            is_after_text: false,
        };
        let below = [self.attribute_list(element, &namespaces.scope), self.list(start)];
        let plain = Description::new(NodeKind::Element, Strings::visible());
        let node = self.node_type(Description { name: Some(name), namespaces, ..plain });
        self.below[node.index()] = below;
        Some(node)
    }

    fn name(&self, written: &str, scope: &Bindings, is_attribute: bool) -> Option<Name> {
        match self.reading.stylesheet() {
            Some(_) => self.prefixes.resolved(written, scope, is_attribute),
            None => Some(as_written(written)),
        }
    }

    fn attribute_list(&mut self, element: &Element, scope: &Bindings) -> List {
        let mut all = Vec::new();
        for attribute in &element.attributes {
            if self.reading.stylesheet().is_some() && declared_prefix(&attribute.name).is_some() {
                continue;
            }
            let values = self.reading.values(attribute);
            let is_required = attribute.presence == Presence::Required;
            let name = self.name(&attribute.name, scope, true).filter(|_| !values.is_empty());
            let Some(name) = name else {
                if !is_required {
                    continue;
                }
                // No document can give it, so the element has no list of attributes at all.
                self.lists.push(Sequences::default());
                return List::new(self.lists.len() - 1);
            };
            let stands_anywhere = self.unordered.contains(&name);
            let identity = Some(attribute.values.clone())
                .filter(|it| matches!(it, Values::Id | Values::IdRef | Values::IdRefs));
            let plain = Description::new(NodeKind::Attribute, values);
            let node = self.node_type(Description { name: Some(name), identity, ..plain });
            all.push(Declared { node, is_required, stands_anywhere });
        }
        let absent = self.node_type(Description::new(None, Strings::one("")));
        let lists = self.attributes.entry(all);
        *lists.or_insert_with_key(|all| add_lists(all, absent, &mut self.lists))
    }

    fn list(&mut self, position: Position) -> List {
        *self.positions.entry(position).or_insert_with(|| {
            let list = List::new(self.lists.len());
            self.lists.push(Sequences::default());
            self.todo.push((position, list));
            list
        })
    }

    fn sequences(&mut self, at: Position) -> Result<Sequences, Limit> {
        let automaton = &self.reading.dtd.elements()[at.model].content.automaton;
        let (mut moves, plain) = (Vec::new(), Position { is_after_text: false, ..at });
        for &(child, state) in automaton.moves(at.state) {
            let types = self.element(child as usize, at.scope)?;
            let after = self.list(Position { state, ..plain });
            moves.extend(types.iter().map(|&child| (child, after)));
        }
        let text = match (at.text, at.is_stripped) {
            (Text::Any, false) => Some(Strings::nonempty()),
            (Text::Any, true) => Some(Strings::visible()),
            (Text::Blank, false) => Some(Strings::of_classes(&[Class::Blank])),
            (Text::Blank, true) | (Text::Nothing, _) => None,
        };
        if let Some(values) = text.filter(|_| !at.is_after_text) {
            let text = self.node_type(Description::new(NodeKind::Text, values));
            moves.push((text, self.list(Position { is_after_text: self.separates_texts, ..at })));
        }
        if at.text != Text::Nothing {
            let same = self.list(plain);
            moves.extend(self.beside().map(|node| (node, same)));
        }
        Ok(Sequences { may_end: automaton.is_final(at.state), moves })
    }
}
