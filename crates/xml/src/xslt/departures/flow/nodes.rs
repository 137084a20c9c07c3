//! Which nodes of a valid document an expression may select, told apart by their declarations.

use std::sync::Arc;

use itertools::Itertools;
use treeshape_tree::raw::Map;

use crate::document::XML_NAMESPACE;
use crate::document::names::declared_prefix;
use crate::dtd::{Attribute, Dtd, Element, Text};
use crate::xpath::ast::{Axis, NodeTest};

/// A set of the [`Kind`]s of a [`Domain`], by their indexes. Its last word is never zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Nodes(Vec<u64>);

impl Nodes {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn indexes(&self) -> impl Iterator<Item = usize> {
        (0..self.0.len() * 64).filter(|index| self.0[index / 64] >> (index % 64) & 1 == 1)
    }

    fn combined(&self, other: &Self, combine: fn(u64, u64) -> u64) -> Self {
        let pairs = self.0.iter().zip_longest(&other.0).map(|pair| pair.or(&0, &0));
        let mut words: Vec<_> = pairs.map(|(one, other)| combine(*one, *other)).collect();
        while words.pop_if(|last| *last == 0).is_some() {}
        Self(words)
    }

    pub(crate) fn or(&self, other: &Self) -> Self {
        self.combined(other, |one, other| one | other)
    }

    pub(crate) fn and(&self, other: &Self) -> Self {
        self.combined(other, |one, other| one & other)
    }

    pub(crate) fn without(&self, other: &Self) -> Self {
        self.combined(other, |one, other| one & !other)
    }

    pub(crate) fn meets(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).any(|(one, other)| one & other != 0)
    }
}

impl FromIterator<usize> for Nodes {
    fn from_iter<I: IntoIterator<Item = usize>>(indexes: I) -> Self {
        let mut words = Vec::new();
        for index in indexes {
            words.resize(words.len().max(index / 64 + 1), 0);
            words[index / 64] |= 1 << (index % 64);
        }
        Self(words)
    }
}

/// Nodes that are not told apart.
#[derive(Clone, Copy)]
pub(crate) enum Kind<'a> {
    Root,
    Text,
    /// A comment or a processing instruction.
    Remark,
    Element(&'a Element),
    /// Also those of other elements that are declared alike.
    Attribute(&'a Attribute),
}

const ROOT: usize = 0;
const TEXT: usize = 1;
const REMARK: usize = 2;
/// The element at the top, apart from others of its name.
const OUTERMOST: usize = 3;
const FIRST_ELEMENT: usize = 4;

/// Parents that may have the same nodes below them.
struct Family {
    parents: Nodes,
    members: Nodes,
}

/// The nodes of a DTD's documents.
pub(crate) struct Domain<'a> {
    pub(crate) dtd: &'a Dtd,
    kinds: Vec<Kind<'a>>,
    families: Vec<Family>,
    has_default_namespace: bool,
    pub(crate) all: Nodes,
    pub(crate) root: Nodes,
    pub(crate) outermost: Nodes,
    pub(crate) elements: Nodes,
    /// The root and the elements.
    pub(crate) parents: Nodes,
    pub(crate) attributes: Nodes,
    /// Text, comments and processing instructions.
    pub(crate) leaves: Nodes,
    pub(crate) remarks: Nodes,
}

impl<'a> Domain<'a> {
    pub(crate) fn new(dtd: &'a Dtd, root: &str) -> Self {
        let top = dtd.find(root).expect("a schema declares its root");
        let mut kinds = vec![Kind::Root, Kind::Text, Kind::Remark];
        kinds.extend([&dtd.elements()[top]].into_iter().chain(dtd.elements()).map(Kind::Element));
        let first_attribute = kinds.len();
        let root = Nodes::from_iter([ROOT]);
        let outermost = Nodes::from_iter([OUTERMOST]);
        let mut families = content_families(dtd);
        families.extend(attribute_families(dtd, &mut kinds));
        let of_its_name = Nodes::from_iter([FIRST_ELEMENT + top]);
        for family in families.iter_mut().filter(|it| it.parents.meets(&of_its_name)) {
            family.parents = family.parents.or(&outermost);
        }
        let members = Nodes::from_iter([OUTERMOST, REMARK]);
        families.push(Family { parents: root.clone(), members });
        Self {
            dtd,
            families,
            has_default_namespace: dtd.elements().iter().any(|it| it.attribute("xmlns").is_some()),
            all: (0..kinds.len()).collect(),
            root,
            outermost,
            elements: (OUTERMOST..first_attribute).collect(),
            parents: (OUTERMOST..first_attribute).chain([ROOT]).collect(),
            attributes: (first_attribute..kinds.len()).collect(),
            leaves: Nodes::from_iter([TEXT, REMARK]),
            remarks: Nodes::from_iter([REMARK]),
            kinds,
        }
    }

    pub(crate) fn kinds(&self, nodes: &Nodes) -> impl Iterator<Item = Kind<'a>> {
        nodes.indexes().map(|index| self.kinds[index])
    }

    pub(crate) fn filtered(&self, nodes: &Nodes, keeps: impl Fn(Kind<'a>) -> bool) -> Nodes {
        nodes.indexes().filter(|&index| keeps(self.kinds[index])).collect()
    }

    /// Children and attributes.
    fn below(&self, nodes: &Nodes) -> Nodes {
        let families = self.families.iter().filter(|it| it.parents.meets(nodes));
        families.fold(Nodes::default(), |all, family| all.or(&family.members))
    }

    fn above(&self, nodes: &Nodes) -> Nodes {
        let families = self.families.iter().filter(|it| it.members.meets(nodes));
        families.fold(Nodes::default(), |all, family| all.or(&family.parents))
    }

    pub(crate) fn along(&self, axis: Axis, from: &Nodes) -> Nodes {
        let children = |nodes: &Nodes| self.below(nodes).without(&self.attributes);
        match axis {
            Axis::Itself => from.clone(),
            Axis::Child => children(from),
            Axis::Attribute => self.below(from).and(&self.attributes),
            Axis::Parent => self.above(from),
            Axis::Descendant => closure(children(from), children),
            Axis::DescendantOrSelf => closure(from.clone(), children),
            Axis::Ancestor => closure(self.above(from), |nodes| self.above(nodes)),
            Axis::AncestorOrSelf => closure(from.clone(), |nodes| self.above(nodes)),
            Axis::FollowingSibling | Axis::PrecedingSibling => {
                children(&self.above(&from.without(&self.attributes)))
            }
            Axis::Following | Axis::Preceding if from.is_empty() => Nodes::default(),
            Axis::Following | Axis::Preceding => self.elements.or(&self.leaves),
        }
    }

    /// Those of some nodes on an axis that may pass a test.
    pub(crate) fn may_pass(&self, nodes: &Nodes, axis: Axis, test: &NodeTest) -> Nodes {
        self.filtered(nodes, |kind| self.passes(kind, axis, test) != Some(false))
    }

    pub(crate) fn surely_pass(&self, nodes: &Nodes, axis: Axis, test: &NodeTest) -> Nodes {
        self.filtered(nodes, |kind| self.passes(kind, axis, test) == Some(true))
    }

    /// `None` if some nodes of the kind may pass and others not.
    fn passes(&self, kind: Kind<'_>, axis: Axis, test: &NodeTest) -> Option<bool> {
        let (name, may_have_default) = match (kind, test) {
            (_, NodeTest::Node) | (Kind::Text, NodeTest::Text) => return Some(true),
            (Kind::Remark, NodeTest::Comment | NodeTest::Instruction(_)) => return None,
            (Kind::Attribute(attribute), _) if axis == Axis::Attribute => (&attribute.name, false),
            (Kind::Element(element), _) => (&element.name, self.has_default_namespace),
            _ => return Some(false),
        };
        let (prefix, local_name) = name.split_once(':').unwrap_or(("", name));
        let is_in = |namespace: &str| match prefix {
            "" if may_have_default => None,
            "" => Some(namespace.is_empty()),
            "xml" => Some(namespace == XML_NAMESPACE),
            _ => namespace.is_empty().then_some(false),
        };
        match test {
            NodeTest::Node | NodeTest::Any => Some(true),
            NodeTest::InNamespace(namespace) => is_in(namespace),
            NodeTest::Named { namespace, local } if **local == *local_name => is_in(namespace),
            NodeTest::Named { .. }
            | NodeTest::Text
            | NodeTest::Comment
            | NodeTest::Instruction(_) => Some(false),
        }
    }
}

/// One for each content model, since `ANY` alone can be shared by thousands of elements.
fn content_families(dtd: &Dtd) -> Vec<Family> {
    let elements = dtd.elements();
    let content = |&index: &usize| {
        let content = &elements[index].content;
        (Arc::as_ptr(&content.automaton), content.text)
    };
    let family = |parents: Vec<usize>| {
        let content = &elements[parents[0]].content;
        let states = (0..).take(content.automaton.len());
        let moves = states.flat_map(|state| content.automaton.moves(state));
        let children = moves.map(|&(child, _)| FIRST_ELEMENT + child as usize);
        let leaves = [TEXT, REMARK].into_iter().filter(|_| content.text != Text::Nothing);
        let members = children.chain(leaves).collect();
        Family { parents: parents.iter().map(|index| FIRST_ELEMENT + index).collect(), members }
    };
    (0..elements.len()).into_group_map_by(content).into_values().map(family).collect()
}

/// One for each element that has attributes, whose kinds are added.
fn attribute_families<'a>(dtd: &'a Dtd, kinds: &mut Vec<Kind<'a>>) -> Vec<Family> {
    let mut indexes = Map::default();
    let mut families = Vec::new();
    for (index, element) in dtd.elements().iter().enumerate() {
        let index_of = |attribute: &'a Attribute| {
            let declaration = (&attribute.name, &attribute.values, &attribute.presence);
            *indexes.entry(declaration).or_insert_with(|| {
                kinds.push(Kind::Attribute(attribute));
                kinds.len() - 1
            })
        };
        let attributes = element.attributes.iter().filter(|it| declared_prefix(&it.name).is_none());
        let members: Nodes = attributes.map(index_of).collect();
        if !members.is_empty() {
            families.push(Family { parents: Nodes::from_iter([FIRST_ELEMENT + index]), members });
        }
    }
    families
}

fn closure(mut all: Nodes, step: impl Fn(&Nodes) -> Nodes) -> Nodes {
    let mut new = all.clone();
    while !new.is_empty() {
        new = step(&new).without(&all);
        all = all.or(&new);
    }
    all
}
