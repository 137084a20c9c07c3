//! All runs of a model on one document, followed only as far as a [`Cursor`] can.
//!
//! The first parameter of each state is the output that follows, so a term is a sequence that takes a
//! cursor to a set of cursors. The list of other documents is a cycle, so those sets are found as a least
//! fixed point. The evaluators of `mtt` do not serve, since they take finite trees.

use std::collections::BTreeSet;

use treeshape_rules::stage::{Label, State};
use treeshape_tree::raw::{Interner, Map, Node, Set};
use treeshape_tree::{Budget, Limit};

use super::cursor::{Cursor, Expected, Phase};
use super::input::{Input, Position};
use crate::model::logic::grow;
use crate::model::output::Output;
use crate::model::transducer::Model;

/// In a cycle, fragments could be put into each other without end.
const MOST_NESTED: usize = 12;

type Cursors = BTreeSet<Cursor>;

/// A term of a rule, at a node and with the fragments that its parameters stand for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Closure {
    term: Node,
    at: Position,
    arguments: usize,
}

/// Some fragments, and how deeply others are nested in them.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Arguments {
    fragments: Vec<Closure>,
    depth: usize,
}

pub(super) struct Runs<'a> {
    model: &'a Model,
    input: &'a Input,
    /// Without it, a failure is looked for.
    expected: Option<Expected<'a>>,
    budget: &'a Budget,
    arguments: Interner<Arguments>,
    ends: Map<(Closure, Cursor), Cursors>,
    /// What the current round has been through, and whether it has found anything.
    visited: Set<(Closure, Cursor)>,
    has_grown: bool,
}

impl<'a> Runs<'a> {
    pub(super) fn new(
        model: &'a Model,
        input: &'a Input,
        expected: Option<Expected<'a>>,
        budget: &'a Budget,
    ) -> Self {
        let mut arguments = Interner::default();
        arguments.intern(Arguments::default());
        Self {
            model,
            input,
            expected,
            budget,
            arguments,
            ends: Map::default(),
            visited: Set::default(),
            has_grown: false,
        }
    }

    /// The cursors at which the whole output can end.
    pub(super) fn ends(&mut self, start: Cursor) -> Result<Cursors, Limit> {
        loop {
            self.visited.clear();
            self.has_grown = false;
            let ends = self.call(self.model.stage.roots()[0], Input::ROOT, 0, &start)?;
            if !self.has_grown {
                return Ok(ends);
            }
        }
    }

    fn call(
        &mut self,
        state: State,
        at: Position,
        arguments: usize,
        from: &Cursor,
    ) -> Result<Cursors, Limit> {
        let stage = &self.model.stage;
        let mut ends = Cursors::new();
        for rule in stage.index().rules(state, Some(self.input.symbol(at))) {
            ends.extend(
                self.sequence(Closure { term: stage.rules()[rule].side, at, arguments }, from)?,
            );
        }
        Ok(ends)
    }

    fn sequence(&mut self, closure: Closure, from: &Cursor) -> Result<Cursors, Limit> {
        self.budget.check()?;
        // As in the preimage of the faults, what comes after a failure is taken to exist.
        if *from == Cursor::Failed {
            return Ok([Cursor::Failed].into());
        }
        let key = (closure, from.clone());
        if self.visited.insert(key.clone()) {
            let found = grow(|| self.evaluate(closure, from))?;
            let known = self.ends.entry(key.clone()).or_default();
            self.has_grown |= !found.is_subset(known);
            known.extend(found);
        }
        Ok(self.ends.get(&key).cloned().unwrap_or_default())
    }

    fn evaluate(&mut self, closure: Closure, from: &Cursor) -> Result<Cursors, Limit> {
        let terms = self.model.stage.terms();
        let below: Vec<_> =
            terms.children(closure.term).iter().map(|&term| Closure { term, ..closure }).collect();
        let (between, rest) = match terms.label(closure.term) {
            Label::Param(0) => return Ok([from.clone()].into()),
            Label::Param(_) => return self.sequence(self.argument(closure), from),
            Label::Call { state, .. } if Some(state) == self.model.either => {
                return Ok(&self.sequence(below[0], from)? | &self.sequence(below[1], from)?);
            }
            Label::Call { state, child } => {
                let at = self.input.child(closure.at, child, &self.model.domain.grammar);
                match self.pass(&below[1..]) {
                    Some(arguments) => (self.call(state, at, arguments, from)?, below[0]),
                    None => return Ok(Cursors::new()),
                }
            }
            Label::Symbol(symbol) => match (&self.model.outputs[symbol.index()], &below[..]) {
                (_, []) => return Ok([from.clone()].into()),
                (output, [first, .., rest]) => (self.past_inner(output, *first, from)?, *rest),
                (output, &[rest]) => (self.past_leaf(output, from).into_iter().collect(), rest),
            },
        };
        let mut ends = Cursors::new();
        for cursor in &between {
            ends.extend(self.sequence(rest, cursor)?);
        }
        Ok(ends)
    }

    fn past_leaf(&self, output: &Output, from: &Cursor) -> Option<Cursor> {
        match from {
            Cursor::Any(phase) => Some(phase.after(output)),
            _ => self.expected?.after(from, output),
        }
    }

    /// The cursors after a symbol that has a sequence in it.
    fn past_inner(
        &mut self,
        output: &Output,
        inner: Closure,
        from: &Cursor,
    ) -> Result<Cursors, Limit> {
        let (inside, after) = match (output, from) {
            (Output::Fragment, _) => return self.sequence(inner, from),
            (Output::Aside, Cursor::Any(_)) => (vec![Cursor::Any(Phase::Top)], from.clone()),
            (Output::Element(_), Cursor::Any(phase)) => {
                (vec![Cursor::Any(Phase::Tag)], phase.after(output))
            }
            (Output::Element(tag), _) => match self.expected.and_then(|it| it.enter(from, tag)) {
                Some(cursors) => cursors,
                None => return Ok(Cursors::new()),
            },
            _ => return Ok([from.clone()].into()),
        };
        let mut ends = Cursors::new();
        for start in &inside {
            for end in self.sequence(inner, start)? {
                if end == Cursor::Failed {
                    ends.insert(end);
                } else if self.expected.is_none_or(|it| it.is_at_end(&end)) {
                    ends.insert(after.clone());
                }
            }
        }
        Ok(ends)
    }

    /// What a term stands for: itself, or if it is a parameter, the fragment that was passed.
    fn argument(&self, closure: Closure) -> Closure {
        match self.model.stage.terms().label(closure.term) {
            Label::Param(number) => {
                self.arguments[closure.arguments].fragments[number as usize - 1]
            }
            _ => closure,
        }
    }

    /// The number of some arguments, unless they are nested too deeply.
    fn pass(&mut self, fragments: &[Closure]) -> Option<usize> {
        let terms = self.model.stage.terms();
        let without_unused = |&fragment: &Closure| {
            let closure = self.argument(fragment);
            let parts = terms.subterms(&[closure.term]);
            let has_parameter =
                parts.into_iter().any(|it| matches!(terms.label(it), Label::Param(_)));
            if has_parameter { closure } else { Closure { arguments: 0, ..closure } }
        };
        let fragments: Vec<_> = fragments.iter().map(without_unused).collect();
        let depth =
            fragments.iter().map(|it| 1 + self.arguments[it.arguments].depth).max().unwrap_or(0);
        (depth <= MOST_NESTED).then(|| self.arguments.intern(Arguments { fragments, depth }))
    }
}
