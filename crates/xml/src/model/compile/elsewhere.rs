//! Nodes that cannot be reached by going forward.
//!
//! They are looked for in other documents, which the node that needs them has as an extra child. The
//! document itself may be each of those, so the real nodes are among the ones that can be picked. A
//! copy of the document answers every test as the document does, and each node of a sequence is picked
//! in a copy of its own, so any order and any repetition is among the runs.

use std::sync::Arc;

use itertools::Itertools;
use treeshape_tree::Limit;
use treeshape_tree::raw::Node;

use super::compiler::{Compiler, Outcome};
use super::pieces::Slot;
use super::task::{Job, Pick, Task, Visit};
use super::value::{Counter, Far, Selection, Test, Value};
use crate::document::NodeKind;
use crate::model::grammar::TypeSet;
use crate::model::logic::{Direction, Facet, Formula, Property, PropertyTerm, Walk, WalkTerm};
use crate::model::output::Output;
use crate::xpath::ast::Function;

/// For a selection of more types, it is not worked out which of them occur.
const FEW_TYPES: usize = 5;

impl<'a> Compiler<'a> {
    fn far(&mut self, types: TypeSet, filter: Property) -> Far {
        let of_type = self.logic.terms.property(PropertyTerm::OfType(types.clone()));
        let (filter, text) =
            (self.logic.terms.all([of_type, filter]), self.logic.strings_of(Facet::Text, &types));
        Far {
            exists: types.is_empty().then_some(false),
            is_single: false,
            types,
            filter,
            text,
            origin: None,
        }
    }

    /// What remains known of a selection from the current node when that node is out of sight.
    pub(super) fn as_far(&mut self, nodes: Selection) -> Outcome<Far> {
        let (exists, many) =
            (nodes.exists(&mut self.logic.terms), self.at_least(Counter::Nodes(nodes), 2));
        let (exists, origin) = (self.decide(exists)?, self.origin(nodes)?);
        let is_single = self.knows(many)? == Some(false);
        let mut far = Far { exists, is_single, ..self.reached(nodes.maybe) };
        if let Some((anchor, down)) = origin {
            let further = self.further(&Far { exists: exists.filter(|&it| it), ..anchor }, down)?;
            far = Far { is_single: is_single || further.is_single, origin: further.origin, ..far };
        }
        if exists == Some(true) && far.is_single {
            far = self.with_present_types(far, nodes)?;
            let text = self.pinned(&Value::of_first(nodes, Facet::Text))?;
            far.text = self.strings(&text, true)?;
        }
        Ok(far)
    }

    /// The nodes of a selection, without those of their few types that do not occur in it.
    pub(super) fn with_present_types(&mut self, far: Far, nodes: Selection) -> Outcome<Far> {
        if !(2..=FEW_TYPES).contains(&far.types.len()) {
            return Ok(far);
        }
        let mut present = Vec::new();
        for &node in far.types.iter() {
            let terms = &mut self.logic.terms;
            let of_type = terms.property(PropertyTerm::OfType([node].into()));
            let occurs = nodes.filtered(of_type.into(), terms).exists(terms);
            present.extend((self.decide(occurs)? != Some(false)).then_some(node));
        }
        let Far { types, filter, text, .. } = self.far(present.into(), far.filter);
        Ok(Far { types, filter, text, ..far })
    }

    /// Any nodes that a walk can reach from the current one.
    fn reached(&mut self, walk: Walk) -> Far {
        let start = self.logic.terms.property(PropertyTerm::OfType([self.at.node].into()));
        let (types, filter) = (self.targets(walk), self.logic.ending(start, walk));
        self.far(types, filter)
    }

    /// The one node from which a selection goes forward, if there is just one, and the rest of it.
    fn origin(&mut self, nodes: Selection) -> Outcome<Option<(Far, Selection)>> {
        let Some((up, down)) = self.logic.terms.turn(nodes.maybe) else { return Ok(None) };
        let many = self.at_least(Counter::Nodes(up.into()), 2);
        if many.surely != many.maybe || self.decide(many)? != Some(false) {
            return Ok(None);
        }
        let surely = match nodes.exact() {
            Some(_) => down,
            None if up == Walk::HERE => nodes.surely,
            None => Walk::NOWHERE,
        };
        Ok(Some((
            Far { is_single: true, ..self.reached(up) },
            Selection { surely, maybe: down, ..nodes },
        )))
    }

    /// The nodes that a path selects from far ones.
    pub(super) fn further(&mut self, far: &Far, path: Selection) -> Outcome<Far> {
        if path.exact() == Some(Walk::HERE) {
            return Ok(far.clone());
        }
        let (types, filter) =
            (self.logic.targets(&far.types, path.maybe), self.logic.ending(far.filter, path.maybe));
        let (further, lacks) = (
            self.far(types, filter),
            path.exists(&mut self.logic.terms).negated(&mut self.logic.terms),
        );
        let many = self.at_least(Counter::Nodes(path), 2);
        let exists = match far.exists {
            Some(true) => self.never_has(far, lacks.maybe)?.then_some(true),
            other => other,
        };
        let is_single = far.is_single && self.never_has(far, many.maybe)?;
        let origin = match far.origin.as_deref() {
            _ if !self.logic.terms.is_forward(path.maybe) => None,
            Some((anchor, down)) => Some((anchor.clone(), down.then(path, &mut self.logic.terms))),
            None => far.is_single.then(|| (far.clone(), path)),
        };
        let exists = exists.or(further.exists);
        Ok(Far { exists, is_single, origin: origin.map(Arc::new), ..further })
    }

    /// Whether no node that fits some far ones has a property, in any valid document.
    fn never_has(&mut self, far: &Far, property: Property) -> Outcome<bool> {
        let property = self.logic.terms.all([far.filter, property]);
        for &node in far.types.iter() {
            let formula = self.logic.unfold(property, node);
            if self.possible.node(&mut self.logic, formula, node)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The nodes that `id` or `key` may give. XSLT 1.0, 12.2: a key gives only nodes that match one of
    /// its patterns. Any element may have an ID, whichever DTD the parser reads.
    pub(super) fn looked_up(&mut self, function: Function, operands: &[Value]) -> Outcome<Far> {
        let mut filters = Vec::new();
        for key in self.stylesheet()?.keys() {
            if function == Function::Key && operands[0] == Value::string(&key.name) {
                for pattern in &key.patterns {
                    filters.push(self.matches(pattern)?.maybe);
                }
            }
        }
        filters
            .extend((function == Function::Id).then(|| self.logic.terms.kind(NodeKind::Element)));
        let filter = self.logic.terms.any(filters);
        Ok(self.any_with(filter))
    }

    fn any_with(&mut self, filter: Property) -> Far {
        let (logic, types) = (&self.logic, self.logic.grammar.types());
        let types = types.filter(|&it| {
            logic.grammar.describe(it).kind.is_some() && logic.glance(filter, it) != Some(false)
        });
        self.far(types.collect(), filter)
    }

    /// The value of an expression that is an error, such as a path from what is no node-set. The model
    /// fails even where a processor would not get to evaluate it, which only adds runs that fail.
    pub(super) fn failed(&mut self) -> Outcome<Value> {
        let end = self.pieces.end();
        self.at.asides.push(self.pieces.write(Output::Failure, &[end]));
        Ok(Value::Nodes(Walk::NOWHERE.into()))
    }

    pub(super) fn far_union(&mut self, operands: &[Value]) -> Outcome<Value> {
        let (mut filters, mut exists) = (Vec::new(), Vec::new());
        for operand in operands {
            filters.push(match operand {
                Value::Far(far) => far.filter,
                Value::Nodes(nodes) => self.logic.ending(Property::TRUE, nodes.maybe),
                _ => return self.failed(),
            });
            exists.push(self.truth_of(operand));
        }
        let (filter, exists) =
            (self.logic.terms.any(filters), Test::any(&exists, &mut self.logic.terms));
        let exists = (exists.surely == Property::TRUE).then_some(true);
        Ok(Value::Far(Far { exists, ..self.any_with(filter) }))
    }

    /// A walk from the root as one from the current node, if that is the root or the outermost
    /// element. Otherwise the walk as it is.
    pub(super) fn relative(&mut self, walk: Walk) -> Outcome<Walk> {
        let (grammar, &WalkTerm::Root(from_root)) =
            (self.logic.grammar.clone(), self.logic.terms.of_walk(walk))
        else {
            return Ok(walk);
        };
        if self.at.node == grammar.root() {
            return Ok(from_root);
        }
        let [(Formula::TRUE, Direction::Children, below)] =
            self.logic.branches(from_root, grammar.root())[..]
        else {
            return Ok(walk);
        };
        let mut beside = grammar.members([grammar.children(grammar.root())]);
        let is_outermost =
            beside.contains(&self.at.node) && grammar.describe(self.at.node).is(NodeKind::Element);
        beside.retain(|&node| node != self.at.node);
        let passes = |node| {
            self.logic.branches(below, node)[..] == [(Formula::TRUE, Direction::Next, below)]
        };
        if !is_outermost || !beside.into_iter().all(passes) {
            return Ok(walk);
        }
        let is_root = self.logic.terms.kind(NodeKind::Root);
        let is_child = self.logic.terms.at(Direction::Parent, is_root);
        Ok(if self.decide(is_child)? == Some(true) { below } else { walk })
    }

    /// Does a job for each of some far nodes. If they have an origin, only that node is picked, so
    /// that their order and number are the schema's.
    pub(super) fn visit_far(&mut self, far: &Far, job: Job<'a>, rest: Node) -> Outcome<Node> {
        let Some((anchor, down)) = far.origin.as_deref().filter(|_| far.exists != Some(false))
        else {
            return self.picked(far, Visit::new(Walk::HERE.into(), job), rest);
        };
        let many = if far.is_single {
            self.at_least(Counter::Nodes(*down), 2).surely
        } else {
            Property::FALSE
        };
        let terms = &mut self.logic.terms;
        let known = [anchor.filter, terms.exists(down.maybe), terms.not(many)];
        let anchor = Far { exists: far.exists, filter: terms.all(known), ..anchor.clone() };
        self.picked(&anchor, Visit::new(*down, job), rest)
    }

    /// Does a job at a node of the current type, and so ends a recursion that stays at one node. The
    /// current node is among those, and its position is taken as unknown.
    pub(super) fn visit_like_this(&mut self, job: Job<'a>, rest: Node) -> Outcome<Node> {
        let far = Far {
            exists: Some(true),
            is_single: true,
            ..self.far([self.at.node].into(), Property::TRUE)
        };
        self.picked(&far, Visit { position: None, ..Visit::new(Walk::HERE.into(), job) }, rest)
    }

    fn picked(&mut self, far: &Far, visit: Visit<'a>, rest: Node) -> Outcome<Node> {
        if far.exists == Some(false) {
            return Ok(rest);
        }
        self.doubt();
        let (job, fragments) = self.sendable(&visit.job)?;
        let pick =
            Pick { types: far.types.clone(), filter: far.filter, visit: Visit { job, ..visit } };
        let mut sequences = Vec::from_iter(far.exists.is_none().then_some(rest));
        if far.is_single {
            sequences.push(self.call(Task::Pick(pick), Slot::Elsewhere, rest, &fragments));
        } else {
            for after in 0..=self.caps(pick.visit.job.action)[1] {
                sequences.push(self.call(
                    Task::Repeat(pick.at([0, after])),
                    Slot::Elsewhere,
                    rest,
                    &fragments,
                ));
            }
        }
        let any = sequences.into_iter().reduce(|one, other| self.pieces.either(one, other));
        Ok(any.expect("there is at least one call"))
    }

    /// The ways to go on with a [`Task::Repeat`] at the root of a document.
    pub(super) fn repeat(&mut self, pick: &Pick<'a>, rest: Node) -> Outcome<Vec<Node>> {
        let (caps, fragments) =
            (self.caps(pick.visit.job.action), self.sendable(&pick.visit.job)?.1);
        let position = pick.visit.position;
        let [before, after] =
            position.ok_or_else(|| Limit::internal("a repetition has no position"))?;
        let mut ways = Vec::new();
        for next in
            [after.checked_sub(1)].into_iter().chain((after == caps[1]).then_some(Some(after)))
        {
            let more = next.map(|after| Task::Repeat(pick.at([caps[0].min(before + 1), after])));
            let more = more.map_or(rest, |task| self.call(task, Slot::Next, rest, &fragments));
            ways.extend(self.pick(pick, more)?);
        }
        Ok(ways)
    }

    /// The ways to pick the current node, or one below or after it in its document.
    pub(super) fn pick(&mut self, pick: &Pick<'a>, rest: Node) -> Outcome<Vec<Node>> {
        let (grammar, fragments) = (self.logic.grammar.clone(), self.sendable(&pick.visit.job)?.1);
        let kinds =
            pick.types.iter().filter_map(|&it| grammar.describe(it).kind).unique().collect_vec();
        let (has_lists, is_root) =
            (grammar.describe(self.at.node).has_lists(), self.at.node == grammar.root());
        let slots = [
            (Slot::Attributes, has_lists && kinds.contains(&NodeKind::Attribute)),
            (Slot::Children, has_lists && kinds != [NodeKind::Root]),
            (Slot::Next, !is_root),
        ];
        let slots = slots.into_iter().filter(|slot| slot.1);
        let mut ways = slots
            .map(|slot| self.call(Task::Pick(pick.clone()), slot.0, rest, &fragments))
            .collect_vec();
        if self.decide(pick.filter)? != Some(false) {
            ways.push(self.assuming(pick.filter, |it| it.visit(&pick.visit, rest))?);
        }
        Ok(ways)
    }
}
