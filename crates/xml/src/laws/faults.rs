//! The automaton for the faults, held against the validator on one real output.

use std::collections::BTreeSet;

use treeshape_decide::inverse::ANY;
use treeshape_tree::Symbol;
use treeshape_tree::raw::{Forest, Interner, Map, Node};

use super::Breach;
use crate::document::names::is_blank;
use crate::document::{Declaration, Document, NodeId, NodeKind};
use crate::dtd::Broken;
use crate::model::faults::{Faults, Range};
use crate::model::grammar::Reader;
use crate::model::logic::grow;
use crate::model::output::{Output, ValueTypes};
use crate::model::tags::StartTag;
use crate::questions::{Schema, faults_of_file};
use crate::xslt::Stylesheet;

/// How far the automaton was seen to agree with the validator. It finds each broken rule in any case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Agreement {
    /// It finds no other.
    Exact,
    /// It also accepts for a reason that it may: a hazard, or a list with spare spaces.
    Cautious,
}

/// What the automaton says of an output when some rules are excused.
struct Reading {
    finds_fault: bool,
    met_hazard: bool,
}

/// Holds that the automaton finds each rule of a range that an output of a stylesheet breaks, as a tree
/// or as a file, and no other.
pub fn faults_agree(
    stylesheet: &Stylesheet,
    range: &Schema,
    output: &Document,
) -> Result<Agreement, Breach> {
    let value_types = &ValueTypes::new(range.dtd(), range.read_by(Reader::Stylesheet(stylesheet)));
    let mut tree =
        OutputTree { output, value_types, symbols: Interner::default(), forest: Forest::default() };
    let root = tree.content(NodeId::ROOT);
    let file = stylesheet.judged_file();
    let automaton = |excused: &BTreeSet<Broken>| {
        let range = Range { schema: Some((range.dtd(), range.root())), value_types, file };
        let mut faults = Faults::new(range, tree.symbols.values(), excused);
        let mut known = Map::default();
        let finds_fault =
            faults.roots().into_iter().any(|it| tree.accepts(&mut faults, it, root, &mut known));
        Reading { finds_fault, met_hazard: !faults.hazards().is_empty() }
    };
    let broken = broken_rules(stylesheet, range, output);
    for rule in &broken {
        let others = broken.iter().filter(|&it| it != rule).cloned().collect();
        if !automaton(&others).finds_fault {
            return Err(Breach::Broken(format!("the automaton misses that {rule}: {output}")));
        }
    }
    let Reading { finds_fault: finds_more, met_hazard } = automaton(&broken);
    let is_spaced = |value: &str| value.contains("  ") || value.trim_matches(' ') != value;
    let has_spaces = output
        .nodes()
        .any(|it| output.kind(it) == NodeKind::Attribute && is_spaced(output.value(it)));
    // The validator reports a CDATA section only if no child is wrong.
    let has_sections = !stylesheet.serialization().sections.is_empty() && !broken.is_empty();
    match finds_more {
        true if met_hazard || has_spaces || has_sections => Ok(Agreement::Cautious),
        true => Err(Breach::Broken(format!("the automaton finds more than {broken:?}: {output}"))),
        false => Ok(Agreement::Exact),
    }
}

/// The rules of a range that an output of a stylesheet breaks, as a tree or as a file.
pub fn broken_rules(
    stylesheet: &Stylesheet,
    range: &Schema,
    output: &Document,
) -> BTreeSet<Broken> {
    let in_tree = range.dtd().faults(output, range.root()).into_iter();
    let mut broken: BTreeSet<_> = in_tree.map(|(_, fault)| fault.rule).collect();
    if !broken.contains(&Broken::Root) {
        let in_file = faults_of_file(stylesheet, output, (range.dtd(), range.root()));
        broken.extend(in_file.into_iter().map(|fault| fault.rule));
    }
    broken
}

/// A real output in the symbols that a model writes.
struct OutputTree<'a> {
    output: &'a Document,
    value_types: &'a ValueTypes,
    symbols: Interner<Output>,
    forest: Forest<Symbol>,
}

impl OutputTree<'_> {
    fn add(&mut self, output: Output, below: &[Node]) -> Node {
        self.forest.add(Symbol::new(self.symbols.intern(output)), below)
    }

    /// The attributes and children of a node. Some children come as fragments, to try those too.
    fn content(&mut self, parent: NodeId) -> Node {
        let end = self.add(Output::End, &[]);
        let nodes: Vec<_> =
            self.output.attributes(parent).chain(self.output.children(parent)).collect();
        nodes.into_iter().rev().fold(end, |rest, node| {
            if self.output.kind(node) == NodeKind::Attribute || node.index() % 3 != 0 {
                return self.node(node, rest);
            }
            let fragment = self.node(node, end);
            self.add(Output::Fragment, &[fragment, rest])
        })
    }

    fn node(&mut self, node: NodeId, rest: Node) -> Node {
        let output = self.output;
        let value = output.value(node);
        let symbol = match (output.kind(node), output.name(node)) {
            (NodeKind::Element, Some(name)) => {
                let given =
                    output.declarations(node).iter().filter(|it| !self.is_for_attribute(node, it));
                let tag = StartTag::new(name, &given.cloned().collect());
                let content = grow(|| self.content(node));
                return self.add(Output::Element(tag), &[content, rest]);
            }
            (NodeKind::Attribute, Some(name)) => {
                let types = self.value_types.of(&name.to_string()).iter();
                Output::Attribute(
                    name.clone(),
                    types.map(|it| it.strings.contains(value)).collect(),
                )
            }
            (NodeKind::Comment, _) => Output::Comment,
            (NodeKind::Instruction, _) => Output::Instruction,
            _ if is_blank(value) => Output::Blank { may_hold_return: value.contains('\r') },
            _ => Output::Text,
        };
        self.add(symbol, &[rest])
    }

    /// Whether an attribute of an element would bring about one of its declarations.
    fn is_for_attribute(&self, element: NodeId, (prefix, _): &Declaration) -> bool {
        let mut names = self.output.attributes(element).filter_map(|it| self.output.name(it));
        let around =
            self.output.parent(element).map(|it| self.output.in_scope(it)).unwrap_or_default();
        let is_new = !prefix.is_empty() && around.iter().all(|it| it.0 != *prefix);
        is_new && names.any(|name| name.prefix == *prefix)
    }

    fn accepts(
        &self,
        faults: &mut Faults<'_>,
        state: u32,
        tree: Node,
        known: &mut Map<(u32, Node), bool>,
    ) -> bool {
        if state == ANY {
            return true;
        } else if let Some(&accepts) = known.get(&(state, tree)) {
            return accepts;
        }
        let accepts =
            faults.transitions(state, self.forest.label(tree)).into_iter().any(|states| {
                let mut children = states.into_iter().zip(self.forest.children(tree));
                children.all(|(state, &child)| grow(|| self.accepts(faults, state, child, known)))
            });
        known.insert((state, tree), accepts);
        accepts
    }
}
