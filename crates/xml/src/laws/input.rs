//! A real document as an input of a model: each node with its type, its case and its symbol.

use itertools::Itertools;
use treeshape_automata::State;
use treeshape_tree::Symbol;
use treeshape_tree::raw::Map;

use super::Breach;
use crate::document::names::is_blank;
use crate::document::{Document, NodeId, NodeKind};
use crate::model::cases::{Case, Cases};
use crate::model::compile::Program;
use crate::model::grammar::{Description, Grammar, List, NodeType};
use crate::model::logic::{Atom, Direction, Facet, Formula, Logic, Property, PropertyTerm, grow};
use crate::model::transducer::Model;
use crate::xslt::Stylesheet;

fn broken<T>(what: impl Into<String>) -> Result<T, Breach> {
    Err(Breach::Broken(what.into()))
}

/// A node, or the place of an attribute that is left out. Its neighbours are given by their indexes.
struct Item {
    node: Option<NodeId>,
    of_type: NodeType,
    parent: Option<usize>,
    previous: Option<usize>,
    attributes: Option<usize>,
    children: Option<usize>,
    next: Option<usize>,
}

/// The item at the start of a list, in the document itself or in a copy of it that stands elsewhere.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Position {
    item: Option<usize>,
    is_elsewhere: bool,
}

/// The symbols of the items in one accepting run of the domain.
struct Marking {
    symbols: Vec<Symbol>,
    /// The state for the list of other documents, if a node looks at one.
    elsewhere: Option<State>,
}

pub(super) struct Input {
    /// The document node is the first, and each comes before those below and after it.
    items: Vec<Item>,
    symbols: Vec<Symbol>,
    /// Empty if no node looks elsewhere.
    symbols_elsewhere: Vec<Symbol>,
}

impl Input {
    pub(super) const ROOT: Position = Position { item: Some(0), is_elsewhere: false };

    /// The trees that stand for a document. The model has the attributes in only some of their orders,
    /// so there is one tree for each attribute that can keep its place among those that stand anywhere.
    pub(super) fn all(
        document: &Document,
        stylesheet: &Stylesheet,
        program: &mut Program<'_>,
        model: &Model,
    ) -> Result<Vec<Self>, Breach> {
        let widest = document.nodes().map(|it| document.attributes(it).count()).max().unwrap_or(0);
        let pivots = if program.unordered.is_empty() { 1 } else { widest.max(1) };
        let with_pivot = |pivot| {
            let grammar = &model.domain.grammar;
            let mut typing =
                Typing { document, stylesheet, program, grammar, pivot, items: Vec::new() };
            typing.list(grammar.document(), None, &[NodeId::ROOT])?;
            let items = typing.items;
            let logic = &mut program.marks.logic;
            let mut truth = Truth { document, items: &items, logic, known: Map::default() };
            let cases = (0..items.len()).map(|item| truth.case(&program.marks.cases, item));
            let cases: Vec<_> = cases.try_collect()?;
            Self::marked(items, &cases, &program.marks.cases, model)
        };
        (0..pivots).map(with_pivot).collect()
    }

    /// Finds symbols for the items, which are in these cases, such that the domain accepts the tree.
    fn marked(
        items: Vec<Item>,
        own: &[Case],
        cases: &Cases,
        model: &Model,
    ) -> Result<Self, Breach> {
        let automaton = &model.domain.automaton;
        let mut ends = Map::default();
        let mut by_case: Map<Case, Vec<usize>> = Map::default();
        for (number, rule) in automaton.transitions().enumerate() {
            match model.domain.input(rule.symbol) {
                Some(input) => by_case.entry(input.case).or_default().push(number),
                None => _ = ends.insert(rule.target, number),
            }
        }
        let below = |item: &Item| match model.domain.grammar.describe(item.of_type).has_lists() {
            true => vec![item.attributes, item.children, item.next],
            false => vec![item.next],
        };
        // For the list from each item on, the states that it reaches, each with its last transition.
        let mut reached: Vec<Map<State, usize>> = vec![Map::default(); items.len()];
        for (index, item) in items.iter().enumerate().rev() {
            for &number in cases.wholes(own[index]).filter_map(|it| by_case.get(&it)).flatten() {
                let rule = automaton.transition(number);
                let reaches = |(list, state): (Option<usize>, &State)| {
                    list.map_or(&ends, |first| &reached[first]).contains_key(state)
                };
                if below(item).into_iter().zip(rule.children).all(reaches) {
                    reached[index].insert(rule.target, number);
                }
            }
        }
        let marking_from = |top: Option<State>| {
            let Some(top) = top.filter(|it| reached[0].contains_key(it)) else {
                return broken("does not accept the document with the cases of its nodes");
            };
            let mut states = vec![top; items.len()];
            let mut marking = Marking { symbols: Vec::new(), elsewhere: None };
            for (index, item) in items.iter().enumerate() {
                let rule = automaton.transition(reached[index][&states[index]]);
                let lists = below(item);
                marking.elsewhere = marking.elsewhere.or(rule.children.get(lists.len()).copied());
                for (list, &state) in lists.into_iter().zip(rule.children) {
                    list.into_iter().for_each(|first| states[first] = state);
                }
                marking.symbols.push(rule.symbol);
            }
            Ok(marking)
        };
        let Marking { symbols, elsewhere } = marking_from(automaton.final_states().next())?;
        let symbols_elsewhere =
            if elsewhere.is_some() { marking_from(elsewhere)?.symbols } else { Vec::new() };
        Ok(Self { items, symbols, symbols_elsewhere })
    }

    pub(super) fn symbol(&self, at: Position) -> Symbol {
        let symbols = if at.is_elsewhere { &self.symbols_elsewhere } else { &self.symbols };
        at.item.map_or(Symbol::new(0), |item| symbols[item])
    }

    /// A child of a symbol. The list of other documents has as many copies of this one as are wanted.
    pub(super) fn child(&self, at: Position, child: u32, grammar: &Grammar) -> Position {
        let item = &self.items[at.item.expect("the end of a list has no child")];
        let is_root = item.parent.is_none();
        let next = if is_root && at.is_elsewhere { at.item } else { item.next };
        let lists = match grammar.describe(item.of_type).has_lists() {
            true => &[item.attributes, item.children, next][..],
            false => &[next],
        };
        match lists.get(child as usize) {
            Some(&item) => Position { item, ..at },
            None => Position { is_elsewhere: true, ..Self::ROOT },
        }
    }
}

/// Gives each node its type in the grammar.
struct Typing<'a> {
    document: &'a Document,
    stylesheet: &'a Stylesheet,
    program: &'a Program<'a>,
    grammar: &'a Grammar,
    /// Which of an element's other attributes keeps its place among those that stand anywhere.
    pivot: usize,
    items: Vec<Item>,
}

impl Typing<'_> {
    /// Adds the items for some siblings, and returns the first.
    fn list(
        &mut self,
        mut list: List,
        parent: Option<usize>,
        nodes: &[NodeId],
    ) -> Result<Option<usize>, Breach> {
        let first = self.items.len();
        let mut previous: Option<usize> = None;
        let mut rest = nodes;
        while let Some(&next) = rest.first() {
            let step = |fits: &dyn Fn(&Description) -> bool| {
                self.grammar.moves(list).iter().find(|it| fits(self.grammar.describe(it.0)))
            };
            let (node, &(of_type, after)) = match step(&|it| self.fits(it, next)) {
                Some(found) => (Some(next), found),
                None => match step(&|it| it.kind.is_none()) {
                    Some(left_out) => (None, left_out),
                    None => return broken(format!("has no type for {}", self.document.path(next))),
                },
            };
            let index = self.items.len();
            self.items.push(Item {
                node,
                of_type,
                parent,
                previous,
                attributes: None,
                children: None,
                next: None,
            });
            previous.into_iter().for_each(|before| self.items[before].next = Some(index));
            if let Some(node) = node {
                grow(|| self.below(index, node))?;
                rest = &rest[1..];
            }
            previous = Some(index);
            list = after;
        }
        if !self.grammar.may_end(list) {
            return broken("has a list that may not end where the document's does");
        }
        Ok((!nodes.is_empty()).then_some(first))
    }

    fn below(&mut self, item: usize, node: NodeId) -> Result<(), Breach> {
        let document = self.document;
        let of_type = self.items[item].of_type;
        let strips = document.name(node).is_some_and(|name| self.stylesheet.strips(name));
        let is_stripped =
            |it| strips && document.kind(it) == NodeKind::Text && is_blank(document.value(it));
        let children = document.children(node).filter(|&it| !is_stripped(it)).collect_vec();
        let attributes = self.arranged(node);
        self.items[item].attributes =
            self.list(self.grammar.attributes(of_type), Some(item), &attributes)?;
        self.items[item].children =
            self.list(self.grammar.children(of_type), Some(item), &children)?;
        Ok(())
    }

    /// The attributes of an element, with those that have a fixed order together in the pivot's place.
    fn arranged(&self, element: NodeId) -> Vec<NodeId> {
        let name = |node: &NodeId| self.document.name(*node).expect("an attribute has a name");
        let all = self.document.attributes(element);
        let (free, mut ordered): (Vec<_>, Vec<_>) =
            all.partition(|it| self.program.unordered.contains(name(it)));
        let pivot = ordered.get(self.pivot).copied();
        let (before, after) = free.split_at(free.partition_point(|&it| Some(it) < pivot));
        ordered.sort_by_cached_key(|it| name(it).to_string());
        [before, &ordered, after].concat()
    }

    fn fits(&self, description: &Description, node: NodeId) -> bool {
        let document = self.document;
        let kind = document.kind(node);
        let has_name = || description.name.as_ref() == document.name(node);
        description.is(kind)
            && match kind {
                NodeKind::Root | NodeKind::Comment | NodeKind::Instruction => true,
                NodeKind::Text => description.values.contains(document.value(node)),
                NodeKind::Attribute => {
                    has_name() && description.values.contains(document.value(node))
                }
                NodeKind::Element => {
                    let namespaces = &description.namespaces;
                    let written = document.declarations(node).iter().filter(|it| &*it.0 != "xml");
                    let new = written.filter(|it| !namespaces.repeated.contains(it));
                    has_name() && new.sorted().eq(namespaces.declared.iter().sorted())
                }
            }
    }
}

/// Which formulas hold at the items of a document.
struct Truth<'a, 'b> {
    document: &'a Document,
    items: &'a [Item],
    logic: &'a mut Logic<'b>,
    known: Map<(Property, usize), bool>,
}

impl Truth<'_, '_> {
    fn case(&mut self, cases: &Cases, item: usize) -> Result<Case, Breach> {
        let mut case = Cases::all(self.items[item].of_type);
        while let Some(halves) = cases.halves(case) {
            let holding = halves.into_iter().filter(|&half| self.holds(cases.formula(half), item));
            let Ok(half) = holding.collect_vec().into_iter().exactly_one() else {
                self.logic.formulas.check()?;
                return broken("has cases that do not partition the nodes of a type");
            };
            case = half;
        }
        self.logic.formulas.check()?;
        Ok(case)
    }

    fn holds(&mut self, formula: Formula, item: usize) -> bool {
        let atoms = self.logic.formulas.atoms(formula).into_iter();
        let values: Map<_, _> = atoms.map(|atom| (atom, self.atom(atom, item))).collect();
        self.logic.formulas.given(formula, |atom| Some(values[&atom])) == Formula::TRUE
    }

    fn atom(&mut self, Atom(direction, property): Atom, item: usize) -> bool {
        let own = &self.items[item];
        let neighbour = match direction {
            Direction::Here => return self.passes(property, item),
            Direction::Parent => own.parent,
            Direction::Previous => own.previous,
            Direction::Attributes => own.attributes,
            Direction::Children => own.children,
            Direction::Next => own.next,
        };
        let Some(neighbour) = neighbour else { return false };
        if let Some(&known) = self.known.get(&(property, neighbour)) {
            return known;
        }
        let formula = self.logic.unfold(property, self.items[neighbour].of_type);
        let holds = grow(|| self.holds(formula, neighbour));
        self.known.insert((property, neighbour), holds);
        holds
    }

    fn passes(&self, property: Property, item: usize) -> bool {
        match self.logic.terms.of_property(property) {
            PropertyTerm::Hidden(own) => self.passes(*own, item),
            PropertyTerm::Value(Facet::Text, test) => test.holds(&self.text(item)),
            PropertyTerm::Value(_, test) => {
                // The type fixes every other name than that of a processing instruction.
                let target = self.items[item].node.and_then(|node| self.document.name(node));
                test.holds(&target.expect("a processing instruction has a target").local)
            }
            other => unreachable!("{other:?} is no test on a value"),
        }
    }

    /// The string value of an item, without the white space that is stripped.
    fn text(&self, item: usize) -> String {
        let Some(node) = self.items[item].node else { return String::new() };
        let below = self.items.iter().filter_map(|it| it.node).filter(|&it| {
            node < it && it < self.document.end(node) && self.document.kind(it) == NodeKind::Text
        });
        [node].into_iter().chain(below).map(|it| self.document.value(it)).collect()
    }
}
