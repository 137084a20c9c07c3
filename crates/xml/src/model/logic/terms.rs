//! Properties and walks, each built once and in a simplified form.

use std::sync::Arc;

use itertools::Either::{Left, Right};
use itertools::Itertools;
use treeshape_tree::raw::{Interner, Map, Set};

use crate::document::NodeKind;
use crate::model::grammar::TypeSet;
use crate::model::string_test::StringTest;

/// Runs a step of a recursion whose depth a stylesheet controls, on a new stack if need be.
pub(crate) fn grow<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, step)
}

/// The way from a node to a neighbour. The last four are in document order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Direction {
    Parent,
    Previous,
    Here,
    /// To the first attribute.
    Attributes,
    /// To the first child.
    Children,
    Next,
}

/// A string that belongs to a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Facet {
    Text,
    Name,
    LocalName,
    Namespace,
}

/// Something that a node has or has not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Property(u32);

impl Property {
    pub(crate) const TRUE: Self = Self(0);
    pub(crate) const FALSE: Self = Self(1);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum PropertyTerm {
    All(Arc<[Property]>),
    Not(Property),
    Kind(NodeKind),
    /// It is an element or attribute in this namespace, and has this local name if there is one.
    Named(Arc<str>, Option<Arc<str>>),
    OfType(TypeSet),
    Value(Facet, Arc<StringTest>),
    /// The result of a test on a value that the model does not hold.
    Hidden(Property),
    /// The text in the node and its later siblings is this string, which is not empty.
    Spells(Arc<str>),
    Exists(Walk),
}

/// The nodes that can be reached from a node in some way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Walk(u32);

impl Walk {
    pub(crate) const NOWHERE: Self = Self(0);
    pub(crate) const HERE: Self = Self(1);
}

/// Each but the first two ends with the walk that goes on from the nodes it has reached.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum WalkTerm {
    Either(Arc<[Walk]>),
    Here,
    If(Property, Walk),
    Step(Direction, Walk),
    /// Any number of steps.
    Along(Direction, Walk),
    /// The node, its later siblings, and all their descendants.
    Below(Walk),
    Root(Walk),
    /// The nodes of a walk that goes forward, or in just one direction, are counted as they are met.
    /// The nth goes on with the nth pick, and the last pick serves for all the rest.
    Ranked {
        walk: Walk,
        from_end: bool,
        picks: Arc<[Walk]>,
    },
}

pub(crate) struct Terms {
    properties: Interner<PropertyTerm>,
    walks: Interner<WalkTerm>,
    continued: Map<(Walk, Walk), Walk>,
    is_forward: Vec<bool>,
}

impl Default for Terms {
    fn default() -> Self {
        let (properties, walks, continued, is_forward) = Default::default();
        let mut terms = Self { properties, walks, continued, is_forward };
        terms.property(PropertyTerm::All([].into()));
        terms.property(PropertyTerm::Not(Property::TRUE));
        terms.walk(WalkTerm::Either([].into()));
        terms.walk(WalkTerm::Here);
        terms
    }
}

/// Properties.
impl Terms {
    pub(crate) fn property(&mut self, term: PropertyTerm) -> Property {
        Property(treeshape_tree::raw::to_u32(self.properties.intern(term)))
    }

    pub(crate) fn of_property(&self, property: Property) -> &PropertyTerm {
        &self.properties[property.0 as usize]
    }

    pub(crate) fn kind(&mut self, kind: NodeKind) -> Property {
        self.property(PropertyTerm::Kind(kind))
    }

    pub(crate) fn value(&mut self, facet: Facet, test: StringTest) -> Property {
        self.property(PropertyTerm::Value(facet, Arc::new(test)))
    }

    pub(crate) fn not(&mut self, property: Property) -> Property {
        match *self.of_property(property) {
            PropertyTerm::Not(inner) => inner,
            _ => self.property(PropertyTerm::Not(property)),
        }
    }

    pub(crate) fn all(&mut self, parts: impl IntoIterator<Item = Property>) -> Property {
        let flat = parts.into_iter().flat_map(|part| match self.of_property(part) {
            PropertyTerm::All(inner) => inner.to_vec(),
            _ => vec![part],
        });
        match flat.sorted_unstable().dedup().collect_vec()[..] {
            [Property::FALSE, ..] => Property::FALSE,
            [only] => only,
            ref parts => self.property(PropertyTerm::All(parts.into())),
        }
    }

    pub(crate) fn any(&mut self, parts: impl IntoIterator<Item = Property>) -> Property {
        let negated = parts.into_iter().map(|part| self.not(part)).collect_vec();
        let none = self.all(negated);
        self.not(none)
    }

    pub(crate) fn exists(&mut self, walk: Walk) -> Property {
        match *self.of_walk(walk) {
            _ if walk == Walk::NOWHERE => Property::FALSE,
            WalkTerm::Here | WalkTerm::Root(Walk::HERE) => Property::TRUE,
            WalkTerm::If(property, Walk::HERE) => property,
            _ => self.property(PropertyTerm::Exists(walk)),
        }
    }

    /// Whether a walk that can be [ranked](Self::ranked) reaches so many nodes, at least one.
    pub(crate) fn at_least(&mut self, walk: Walk, count: usize) -> Property {
        let nth = if count == 1 { walk } else { self.nth(walk, count) };
        self.exists(nth)
    }

    /// Whether a property only looks a bounded number of levels up and down.
    pub(crate) fn is_local(&self, property: Property) -> bool {
        let (mut todo, mut seen) = (vec![Left(property)], Set::default());
        while let Some(next) = todo.pop() {
            match next.map_either(|it| self.of_property(it), |it| self.of_walk(it)) {
                _ if !seen.insert(next) => {}
                Left(PropertyTerm::All(parts)) => todo.extend(parts.iter().copied().map(Left)),
                Left(PropertyTerm::Not(inner)) => todo.push(Left(*inner)),
                Left(PropertyTerm::Exists(walk)) => todo.push(Right(*walk)),
                Right(
                    WalkTerm::Below(_) | WalkTerm::Root(_) | WalkTerm::Along(Direction::Parent, _),
                ) => return false,
                Right(WalkTerm::Either(walks)) => todo.extend(walks.iter().copied().map(Right)),
                Right(WalkTerm::If(property, next)) => todo.extend([Left(*property), Right(*next)]),
                Right(WalkTerm::Step(_, next) | WalkTerm::Along(_, next)) => {
                    todo.push(Right(*next))
                }
                Right(WalkTerm::Ranked { walk, picks, .. }) => {
                    todo.extend(picks.iter().chain([walk]).copied().map(Right))
                }
                Left(_) | Right(WalkTerm::Here) => {}
            }
        }
        true
    }

    /// Whether the neighbour in a direction has a property.
    pub(crate) fn at(&mut self, direction: Direction, property: Property) -> Property {
        let there = self.when(property, Walk::HERE);
        let walk = self.step(direction, there);
        self.exists(walk)
    }
}

/// Walks.
impl Terms {
    fn walk(&mut self, term: WalkTerm) -> Walk {
        let forward = |walk: &Walk| self.is_forward(*walk);
        let is_forward = match &term {
            WalkTerm::Here => true,
            WalkTerm::Root(_) => false,
            WalkTerm::Either(walks) => walks.iter().all(forward),
            WalkTerm::If(_, next) | WalkTerm::Below(next) => forward(next),
            WalkTerm::Step(to, next) | WalkTerm::Along(to, next) => {
                *to > Direction::Here && forward(next)
            }
            WalkTerm::Ranked { walk, picks, .. } => forward(walk) && picks.iter().all(forward),
        };
        let number = self.walks.intern(term);
        self.is_forward.resize(self.walks.len(), is_forward);
        Walk(treeshape_tree::raw::to_u32(number))
    }

    /// The walk of a term that goes on with `next`, which is none if that is none.
    fn before(&mut self, next: Walk, term: WalkTerm) -> Walk {
        if next == Walk::NOWHERE { next } else { self.walk(term) }
    }

    pub(crate) fn of_walk(&self, walk: Walk) -> &WalkTerm {
        &self.walks[walk.0 as usize]
    }

    /// Whether a walk only goes down and to the right.
    pub(crate) fn is_forward(&self, walk: Walk) -> bool {
        self.is_forward[walk.0 as usize]
    }

    /// Whether a walk reaches the same nodes from everywhere.
    pub(crate) fn is_absolute(&self, walk: Walk) -> bool {
        walk == Walk::NOWHERE || matches!(self.of_walk(walk), WalkTerm::Root(_))
    }

    pub(crate) fn when(&mut self, property: Property, next: Walk) -> Walk {
        match (property, self.of_walk(next)) {
            (Property::TRUE, _) => next,
            (Property::FALSE, _) => Walk::NOWHERE,
            (_, &WalkTerm::If(other, next)) => {
                let both = self.all([property, other]);
                self.walk(WalkTerm::If(both, next))
            }
            _ => self.before(next, WalkTerm::If(property, next)),
        }
    }

    pub(crate) fn step(&mut self, direction: Direction, next: Walk) -> Walk {
        self.before(next, WalkTerm::Step(direction, next))
    }

    pub(crate) fn along(&mut self, direction: Direction, next: Walk) -> Walk {
        self.before(next, WalkTerm::Along(direction, next))
    }

    /// One step in `first`, and then any number in `then`.
    pub(crate) fn across(&mut self, first: Direction, then: Direction, next: Walk) -> Walk {
        let along = self.along(then, next);
        self.step(first, along)
    }

    pub(crate) fn below(&mut self, next: Walk) -> Walk {
        self.before(next, WalkTerm::Below(next))
    }

    pub(crate) fn descendants(&mut self, next: Walk) -> Walk {
        let below = self.below(next);
        self.step(Direction::Children, below)
    }

    pub(crate) fn root(&mut self, next: Walk) -> Walk {
        self.before(next, WalkTerm::Root(next))
    }

    /// The property that a walk asks of a node, if it stays there.
    fn as_filter(&self, walk: Walk) -> Option<Property> {
        match *self.of_walk(walk) {
            WalkTerm::Here => Some(Property::TRUE),
            WalkTerm::If(property, Walk::HERE) => Some(property),
            _ => None,
        }
    }

    /// The first part of a walk that has just one, as a walk of its own, and the rest.
    fn split(&mut self, walk: Walk) -> Option<(Walk, Walk)> {
        let (head, next) = match *self.of_walk(walk) {
            WalkTerm::If(property, next) => (WalkTerm::If(property, Walk::HERE), next),
            WalkTerm::Step(to, next) => (WalkTerm::Step(to, Walk::HERE), next),
            WalkTerm::Along(to, next) => (WalkTerm::Along(to, Walk::HERE), next),
            WalkTerm::Below(next) => (WalkTerm::Below(Walk::HERE), next),
            WalkTerm::Root(next) => (WalkTerm::Root(Walk::HERE), next),
            _ => return None,
        };
        Some((self.walk(head), next))
    }

    /// Like [`split`](Self::split), if the first part reaches at most one node.
    fn split_single(&mut self, walk: Walk) -> Option<(Walk, Walk)> {
        let is_many = matches!(self.of_walk(walk), WalkTerm::Along(..) | WalkTerm::Below(_));
        self.split(walk).filter(|_| !is_many)
    }

    /// A walk as one that leads up or back and one that goes forward from there, if it is.
    pub(crate) fn turn(&mut self, walk: Walk) -> Option<(Walk, Walk)> {
        let (mut up, mut down) = (Walk::HERE, walk);
        while !self.is_forward(down)
            || up != Walk::HERE && matches!(self.of_walk(down), WalkTerm::If(..))
        {
            let (head, tail) = match self.of_walk(down).clone() {
                WalkTerm::Ranked { walk, from_end, picks } => {
                    let (at, mut picks) = (only_pick(&picks)?, picks.to_vec());
                    let tail = std::mem::replace(&mut picks[at], Walk::HERE);
                    (self.ranked(walk, from_end, &picks), tail)
                }
                _ => self.split(down)?,
            };
            (up, down) = (self.then(up, head), tail);
        }
        Some((up, down))
    }

    /// The union. Walks that start alike share that start.
    pub(crate) fn either(&mut self, walks: impl IntoIterator<Item = Walk>) -> Walk {
        let flat = walks.into_iter().flat_map(|walk| match self.of_walk(walk) {
            WalkTerm::Either(inner) => inner.to_vec(),
            _ => vec![walk],
        });
        let flat = flat.sorted_unstable().dedup().collect_vec();
        if let [only] = flat[..] {
            return only;
        }
        let (filters, flat): (Vec<_>, Vec<_>) =
            flat.into_iter().partition_map(|walk| self.as_filter(walk).map_or(Right(walk), Left));
        let filter = self.any(filters);
        let mut merged =
            Vec::from_iter((filter != Property::FALSE).then(|| self.when(filter, Walk::HERE)));
        let halves = flat.into_iter().map(|it| self.split(it).unwrap_or((it, Walk::HERE)));
        let halves = halves.sorted_unstable().collect_vec();
        for same in halves.chunk_by(|one, other| one.0 == other.0) {
            let rest = grow(|| self.either(same.iter().map(|it| it.1).collect_vec()));
            merged.push(self.then(same[0].0, rest));
        }
        match merged.into_iter().sorted_unstable().dedup().collect_vec()[..] {
            [only] => only,
            ref walks => self.walk(WalkTerm::Either(walks.into())),
        }
    }

    /// One walk, and from each of its nodes another.
    pub(crate) fn then(&mut self, walk: Walk, next: Walk) -> Walk {
        if next == Walk::HERE {
            return walk;
        } else if let Some(&known) = self.continued.get(&(walk, next)) {
            return known;
        }
        let term = self.of_walk(walk).clone();
        let mut on = |inner: &Walk| grow(|| self.then(*inner, next));
        let found = match term {
            WalkTerm::Here => next,
            WalkTerm::Either(walks) => {
                let each = walks.iter().map(on).collect_vec();
                self.either(each)
            }
            WalkTerm::Ranked { walk, from_end, picks } => {
                let picks = picks.iter().map(on).collect_vec();
                self.ranked(walk, from_end, &picks)
            }
            WalkTerm::If(property, inner) => {
                let inner = on(&inner);
                self.when(property, inner)
            }
            WalkTerm::Step(_, inner)
            | WalkTerm::Along(_, inner)
            | WalkTerm::Below(inner)
            | WalkTerm::Root(inner) => {
                let inner = on(&inner);
                let term = match term {
                    WalkTerm::Step(to, _) => WalkTerm::Step(to, inner),
                    WalkTerm::Along(to, _) => WalkTerm::Along(to, inner),
                    WalkTerm::Below(_) => WalkTerm::Below(inner),
                    _ => WalkTerm::Root(inner),
                };
                self.before(inner, term)
            }
        };
        self.continued.insert((walk, next), found);
        found
    }

    /// The nodes of a walk that have a property.
    pub(crate) fn filtered(&mut self, walk: Walk, property: Property) -> Walk {
        let filter = self.when(property, Walk::HERE);
        self.then(walk, filter)
    }

    /// See [`WalkTerm::Ranked`]. The walk may start with parts that reach one node.
    pub(crate) fn ranked(&mut self, walk: Walk, from_end: bool, mut picks: &[Walk]) -> Walk {
        while let [.., one, other] = picks
            && one == other
        {
            picks = &picks[..picks.len() - 1];
        }
        if picks.len() == 1 || self.is_single(walk) {
            return self.then(walk, picks[0]);
        }
        match self.split_single(walk) {
            Some((head, rest)) => {
                let rest = grow(|| self.ranked(rest, from_end, picks));
                self.then(head, rest)
            }
            None => self.walk(WalkTerm::Ranked { walk, from_end, picks: picks.into() }),
        }
    }

    /// The nth node of a walk that can be [ranked](Self::ranked), counted from 1.
    pub(crate) fn nth(&mut self, walk: Walk, rank: usize) -> Walk {
        let mut picks = vec![Walk::NOWHERE; rank + 1];
        picks[rank - 1] = Walk::HERE;
        self.ranked(walk, false, &picks)
    }

    /// Whether a walk plainly reaches at most one node.
    pub(crate) fn is_single(&self, walk: Walk) -> bool {
        match self.of_walk(walk) {
            WalkTerm::Here => true,
            WalkTerm::Either(walks) => walks.is_empty(),
            WalkTerm::If(_, next) | WalkTerm::Step(_, next) | WalkTerm::Root(next) => {
                grow(|| self.is_single(*next))
            }
            WalkTerm::Along(..) | WalkTerm::Below(_) => false,
            WalkTerm::Ranked { picks, .. } => {
                only_pick(picks).is_some_and(|at| grow(|| self.is_single(picks[at])))
            }
        }
    }

    /// The nodes of any walk, ranked in document order, if that can be done.
    pub(crate) fn in_order(&mut self, walk: Walk, from_end: bool, picks: &[Walk]) -> Option<Walk> {
        if self.is_forward(walk) || self.is_single(walk) {
            return Some(self.ranked(walk, from_end, picks));
        }
        if let Some((head, rest)) = self.split_single(walk) {
            let rest = grow(|| self.in_order(rest, from_end, picks))?;
            return Some(self.then(head, rest));
        }
        match self.of_walk(walk).clone() {
            WalkTerm::Along(_, next) if self.as_filter(next).is_some() => {
                Some(self.ranked(walk, !from_end, picks))
            }
            WalkTerm::Ranked { walk, from_end: outer, picks: inner } => {
                let (at, mut inner) = (only_pick(&inner)?, inner.to_vec());
                inner[at] = grow(|| self.in_order(inner[at], from_end, picks))?;
                Some(self.ranked(walk, outer, &inner))
            }
            _ => None,
        }
    }
}

/// The one pick that goes anywhere, if it serves for just one node.
fn only_pick(picks: &[Walk]) -> Option<usize> {
    let at = picks.iter().positions(|&pick| pick != Walk::NOWHERE).exactly_one().ok()?;
    (at + 1 < picks.len()).then_some(at)
}
