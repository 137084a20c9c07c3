//! Doing a job for each node of a selection, in document order.

use treeshape_tree::Limit;
use treeshape_tree::raw::Node;

use super::compiler::{Compiler, Outcome};
use super::pieces::{Piece, Slot};
use super::task::{Action, Job, Task, TaskId, Visit};
use super::value::{Counter, Far, Focus, Rank, Scope, Selection, Value};
use crate::model::logic::{Direction, Walk};
use crate::model::output::Output;
use crate::xslt::ast::ALL_PRECEDENCES;

/// The directions in which a selection goes on, with the children that they lead to.
const PARTS: [(Direction, Option<Slot>); 4] = [
    (Direction::Here, None),
    (Direction::Attributes, Some(Slot::Attributes)),
    (Direction::Children, Some(Slot::Children)),
    (Direction::Next, Some(Slot::Next)),
];

/// The nodes that a visit has in one direction.
#[derive(Clone, Copy)]
struct Part {
    direction: Direction,
    slot: Option<Slot>,
    nodes: [Walk; 2],
    position: Option<[u32; 2]>,
}

impl<'a> Compiler<'a> {
    /// Does a job for each node of a value, in document order unless it `is_sorted`.
    pub(super) fn each(
        &mut self,
        nodes: &Value,
        is_sorted: bool,
        job: Job<'a>,
        rest: Node,
    ) -> Outcome<Node> {
        let nodes: Selection = match nodes {
            Value::Nodes(nodes) => Selection {
                surely: self.relative(nodes.surely)?,
                maybe: self.relative(nodes.maybe)?,
                ..*nodes
            },
            Value::Far(far) => return self.visit_far(&ordered(far.clone(), is_sorted), job, rest),
            // XSLT 1.0, 5.4 and 8: it is an error to select anything but a node-set.
            _ => return Ok(self.pieces.write(Output::Failure, &[rest])),
        };
        let (many, walks) = (self.at_least(Counter::Nodes(nodes), 2), [nodes.surely, nodes.maybe]);
        let is_sorted = is_sorted && self.decide(many)? != Some(false);
        if !is_sorted && walks.iter().all(|&walk| self.logic.terms.is_forward(walk)) {
            return self.visit(&Visit::new(nodes, job), rest);
        }
        let mut far = ordered(self.as_far(nodes)?, is_sorted);
        if is_sorted {
            far = self.with_present_types(far, nodes)?;
        }
        self.visit_far(&far, job, rest)
    }

    pub(super) fn visit(&mut self, visit: &Visit<'a>, mut rest: Node) -> Outcome<Node> {
        let caps = self.caps(visit.job.action);
        let mut parts = self.parts(visit.nodes)?;
        self.count(&mut parts, visit.position, caps)?;
        let is_sent = parts.iter().any(|part| part.slot.is_some());
        let sent = is_sent.then(|| self.sendable(&visit.job)).transpose()?;
        for &Part { slot, nodes, position, .. } in parts.iter().rev() {
            let after = rest;
            if let (Some(slot), Some((job, fragments))) = (slot, &sent) {
                rest = self.call(
                    Task::Visit(Visit { nodes, position, job: job.clone(), ..*visit }),
                    slot,
                    rest,
                    fragments,
                );
                continue;
            }
            let rank = position.map_or(Rank::Unknown, |seen| {
                let demand = *self.demand_of.entry(visit.job.action).or_insert(self.demands.len());
                self.demands.resize(self.demands.len().max(demand + 1), [0; 2]);
                Rank::Counted { seen, caps, demand }
            });
            rest = self.act(&visit.job, rank, after)?;
            // The node may be selected and need not be, so there is a run for either.
            if nodes[0] == Walk::NOWHERE {
                self.doubt();
                rest = self.pieces.either(rest, after);
            }
            if visit.has_unordered_attributes {
                self.note_order(rest, after, caps != [0; 2]);
            }
        }
        Ok(rest)
    }

    /// Notes that the place of the current attribute among the others matters, unless it gives
    /// nothing or itself, whatever its position. It does so even if the model has it last, since a
    /// document need not.
    fn note_order(&mut self, written: Node, after: Node, is_counted: bool) {
        let description = self.logic.grammar.describe(self.at.node);
        let Some(name) = description.name.as_ref().filter(|_| !description.has_lists()) else {
            return;
        };
        let (forest, mut options, mut is_plain) = (&self.pieces.forest, vec![written], !is_counted);
        while let Some(option) = options.pop().filter(|_| is_plain) {
            let (piece, below) = (forest.label(option), forest.children(option));
            match self.pieces.output(piece) {
                _ if option == after => {}
                _ if piece == Piece::Either => options.extend(below),
                Some(Output::Attribute(own, _)) => is_plain = own == name && below == [after],
                _ => is_plain = false,
            }
        }
        if !is_plain {
            self.needs.unordered.insert(name.clone());
        }
    }

    pub(super) fn call(
        &mut self,
        task: Task<'a>,
        slot: Slot,
        rest: Node,
        fragments: &[Node],
    ) -> Node {
        self.at.calls += 1;
        let task = TaskId::new(self.tasks.intern(task));
        self.pieces.forest.add(Piece::Call(task, slot), &[&[rest], fragments].concat())
    }

    /// How a selection goes on from the current node.
    fn parts(&mut self, nodes: [Walk; 2]) -> Outcome<Vec<Part>> {
        let mut found = [[Walk::NOWHERE; 2]; 4];
        for (bound, walk) in nodes.into_iter().enumerate() {
            for &(guard, to, next) in self.logic.branches(walk, self.at.node).iter() {
                let own = match PARTS.iter().position(|part| part.0 == to) {
                    Some(at) => &mut found[at][bound],
                    // A sure node may be spelled with a detour. It is then only a possible one.
                    None if bound == 0 => continue,
                    None => return Err(Limit::internal("a visit goes back").into()),
                };
                // An undecided guard leaves its nodes out of the sure ones, and in the possible ones.
                if self.holds(guard)?.unwrap_or(bound == 1) {
                    *own = self.logic.terms.either([*own, next]);
                }
            }
        }
        let parts = PARTS.into_iter().zip(found).filter(|(_, nodes)| nodes[1] != Walk::NOWHERE);
        Ok(parts
            .map(|((direction, slot), nodes)| Part { direction, slot, nodes, position: None })
            .collect())
    }

    /// Gives each part the numbers of nodes before and after it, if they can be known.
    fn count(
        &mut self,
        parts: &mut [Part],
        position: Option<[u32; 2]>,
        caps: [u32; 2],
    ) -> Outcome<()> {
        let Some(position) = position.filter(|_| parts.iter().all(|it| it.nodes[0] == it.nodes[1]))
        else {
            return Ok(());
        };
        let mut positions = vec![position; parts.len()];
        for later in 1..parts.len() {
            let earlier = parts.len() - later;
            for (side, from, to) in [(0, later - 1, later), (1, earlier, earlier - 1)] {
                let seen = positions[from][side];
                let Some(more) = self.size(parts[from], caps[side] - seen)? else { return Ok(()) };
                positions[to][side] = seen + more;
            }
        }
        parts.iter_mut().zip(positions).for_each(|(part, position)| part.position = Some(position));
        Ok(())
    }

    /// The number of nodes in a part, up to `most`.
    fn size(&mut self, part: Part, most: u32) -> Outcome<Option<u32>> {
        if part.slot.is_none() {
            return Ok(Some(most.min(1)));
        }
        for count in 0..most {
            let more = self.logic.terms.at_least(part.nodes[1], count as usize + 1);
            let more = self.logic.terms.at(part.direction, more);
            match self.decide(more)? {
                Some(true) => {}
                known => return Ok(known.map(|_| count)),
            }
        }
        Ok(Some(most))
    }

    /// Does a job at the current node.
    pub(super) fn act(&mut self, job: &Job<'a>, rank: Rank, rest: Node) -> Outcome<Node> {
        self.at.selections += 1;
        let focus = Focus { rank, selection: self.at.selections };
        let scope = |rule| Scope::new(job.variables.clone(), focus, rule);
        match job.action {
            Action::Apply(mode) => self.apply_templates(mode, ALL_PRECEDENCES, &scope(None), rest),
            Action::Each(site) => self.body(site.0, &scope(None), rest),
            Action::Template(template, rule) => self.template(template, &scope(rule), rest),
            Action::Copy => self.copy_of(rest),
            Action::Text { keeps_blanks } => self.own_text(keeps_blanks, rest),
        }
    }
}

/// Nodes in document order, or in any if they are sorted. Without an origin they are picked one by
/// one, so every permutation is among the runs, whatever the keys and the collation.
fn ordered(far: Far, is_sorted: bool) -> Far {
    if is_sorted && !far.is_single { Far { origin: None, ..far } } else { far }
}
