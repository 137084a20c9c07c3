//! Departures in attribute sets.

use std::sync::Arc;

use itertools::Itertools;
use treeshape_tree::raw::{Map, Set};

use super::Subject;
use super::source::subtree;
use crate::error::Place;
use crate::xpath::scalar::words;
use crate::xslt::ast::{Instruction, Op, Variable};
use crate::xslt::read::{Element, TopLevel};
use crate::xslt::survey::Contents;

/// The definitions of each set, by precedence.
type Definitions<'a> = Map<Arc<str>, Vec<&'a TopLevel>>;

/// The name of an `xsl:attribute`, as it is written.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct AttributeName<'a> {
    name: &'a str,
    namespace: Option<&'a str>,
    /// What the prefix of the name stands for.
    bound: Option<&'a str>,
}

impl AttributeName<'_> {
    fn is_computed(self) -> bool {
        self.name.contains('{') || self.namespace.is_some_and(|it| it.contains('{'))
    }

    fn may_equal(self, other: Self) -> bool {
        self.is_computed()
            || other.is_computed()
            || self.name.rsplit(':').next() == other.name.rsplit(':').next()
    }
}

/// Of two attributes of one name the later wins, and each definition of a set comes after the sets
/// that it uses (7.1.4). libxslt begins with the attributes of the definitions of highest
/// precedence. Of the other attributes it adds the first of each name that is new, and it takes all
/// computed names for one. We follow the standard.
pub(super) fn merged(subject: &Subject<'_>) -> Vec<Place> {
    let mut definitions = Definitions::default();
    for top in sets(subject) {
        definitions.entry(expanded(&top.element, name_of(&top.element))).or_default().push(top);
    }
    let mut places = Vec::new();
    for all in definitions.values() {
        let Parts { own, others } = Parts::new(all, &definitions);
        // An own attribute surely wins over another only if no definition stands after its own.
        let has_later_use = all
            .iter()
            .filter(|it| it.precedence == highest(all))
            .skip(1)
            .any(|it| used_by(&it.element).next().is_some());
        let wins = |one: AttributeName<'_>, other: AttributeName<'_>| {
            one == other && !one.is_computed() && !has_later_use
        };
        let is_disputed = |&other: &AttributeName<'_>| {
            own.iter().any(|&one| one.may_equal(other) && !wins(one, other))
        };
        let clashes = others.iter().tuple_combinations().any(|(one, other)| one.may_equal(*other));
        if clashes || others.iter().any(is_disputed) {
            places.extend(all.iter().map(|definition| definition.element.place()));
        }
    }
    places
}

/// The attributes of a set.
struct Parts<'a> {
    /// Those that stand in its definitions of highest precedence.
    own: Vec<AttributeName<'a>>,
    others: Vec<AttributeName<'a>>,
}

impl<'a> Parts<'a> {
    /// The reader has limited the depth to which sets use each other, and what they add up to.
    fn new(all: &[&'a TopLevel], definitions: &Definitions<'a>) -> Self {
        let mut parts = Self { own: Vec::new(), others: Vec::new() };
        for definition in all {
            for name in used_by(&definition.element) {
                let Self { own, others } = Self::new(&definitions[&name], definitions);
                parts.others.extend(others.into_iter().filter(|it| !own.contains(it)));
                parts.others.extend(own);
            }
            let is_own = definition.precedence == highest(all);
            let list = if is_own { &mut parts.own } else { &mut parts.others };
            list.extend(attributes_in(&definition.element));
        }
        parts
    }
}

fn sets<'a>(subject: &Subject<'a>) -> impl Iterator<Item = &'a TopLevel> {
    let tops = subject.stylesheet.0.written.tops.iter();
    tops.filter(|top| top.element.keyword() == "attribute-set")
}

fn highest(definitions: &[&TopLevel]) -> u32 {
    definitions.last().expect("a set has a definition").precedence
}

fn name_of(element: &Element) -> &str {
    element.optional("name").expect("the reader has required the name")
}

fn expanded(element: &Element, name: &str) -> Arc<str> {
    element.expand(name).expect("the reader has expanded the name")
}

fn used_by(set: &Element) -> impl Iterator<Item = Arc<str>> {
    let names = set.optional("use-attribute-sets").into_iter().flat_map(words);
    names.map(|name| expanded(set, name))
}

fn attributes_in(set: &Element) -> impl Iterator<Item = AttributeName<'_>> {
    let document = &set.document;
    document.children(set.node).filter_map(|node| {
        let name = document.attribute(node, "", "name")?;
        let mut declared =
            document.ancestors_or_self(node).flat_map(|it| document.declarations(it));
        let prefix = name.split_once(':').map(|(prefix, _)| prefix);
        let bound = declared.find(|(bound, _)| Some(&**bound) == prefix).map(|(_, uri)| &**uri);
        Some(AttributeName { name, namespace: document.attribute(node, "", "namespace"), bound })
    })
}

/// An attribute set sees only global variables (7.1.4). In libxslt it also sees the local ones of
/// the instruction that uses it, and fails if it binds one of their names. We follow the standard.
pub(super) fn local_variables(subject: &Subject<'_>) -> Vec<Place> {
    let elements = sets(subject).flat_map(|top| subtree(&top.element));
    let in_sets: Set<Place> = elements.map(|element| element.place()).collect();
    let stylesheet = subject.stylesheet;
    let templates = stylesheet.templates().iter();
    let templates = templates.map(|it| (Contents::of_template(it), &it.parameters[..]));
    let globals = stylesheet.globals().iter().map(|it| (Contents::of_variable(it), &[][..]));
    let mut places = Vec::new();
    for (contents, parameters) in templates.chain(globals) {
        let locals = parameters.iter().chain(contents.local_variables()).collect_vec();
        let is_affected = |it: &&Instruction| in_sets.contains(&it.place) && meets(it, &locals);
        let affected = contents.all_instructions().into_iter().filter(is_affected);
        places.extend(affected.map(|instruction| instruction.place.clone()));
    }
    places
}

/// Whether an instruction mentions a global that one of some locals hides, or binds one again.
fn meets(instruction: &Instruction, locals: &[&Variable]) -> bool {
    let mentioned = instruction.op.contents().mentioned_variables();
    locals.iter().any(|local| {
        local.hidden_global().is_some_and(|global| mentioned.contains(global))
            || matches!(&instruction.op, Op::Variable(own)
                if own.name == local.name && own.place != local.place)
    })
}
