//! Binding variables, and taking their values along to other nodes.

use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;
use treeshape_tree::raw::{Node, to_u32};

use super::compiler::{Compiler, Outcome};
use super::pieces::Piece;
use super::task::{Action, Job, Site};
use super::value::{Counter, Far, Scope, Value, Variables};
use crate::model::logic::PropertyTerm;
use crate::xpath::ast::Type;
use crate::xslt::ast::{Binding, Instruction, Variable};
use crate::xslt::survey::Contents;

impl<'a> Compiler<'a> {
    pub(super) fn bound(
        &mut self,
        variable: &'a Variable,
        scope: &Scope,
    ) -> Outcome<(Arc<str>, Value)> {
        self.at.place = Some(variable.place.clone());
        let value = match &variable.value {
            Binding::Select(expr) => self.value(expr, scope.into())?,
            Binding::Content(body) => {
                let nodes = self.fragment(body, &Scope { is_top: true, ..scope.clone() })?;
                let text = Arc::new(self.text_of(nodes)?);
                Value::Fragment(text, (!self.pieces.is_only_text(nodes)).then_some(nodes))
            }
        };
        Ok((variable.name.clone(), value))
    }

    /// What some instructions write, apart from the output. A failure in it counts even if it is never
    /// used, since a processor may compute it all the same.
    pub(super) fn fragment(&mut self, body: &'a [Instruction], scope: &Scope) -> Outcome<Node> {
        let hole = self.pieces.forest.leaf(Piece::Hole);
        let fragment = self.body(body, scope, hole)?;
        if self.pieces.may_fail(fragment) {
            self.at.asides.push(self.pieces.closed(fragment));
        }
        Ok(fragment)
    }

    pub(super) fn variable(&mut self, name: &Arc<str>, scope: &Scope) -> Outcome<Value> {
        match scope.variables.iter().rfind(|it| it.0 == *name) {
            Some((_, local)) => Ok(local.clone()),
            None => self.global(name),
        }
    }

    /// A value in a form that means the same at every node. It only forgets: what is left is true of the
    /// real value.
    pub(super) fn detached(&mut self, value: &Value) -> Outcome<Value> {
        let terms = &self.logic.terms;
        Ok(match value {
            Value::Nodes(nodes) | Value::Count(Counter::Nodes(nodes), _)
                if terms.is_absolute(nodes.maybe) && terms.is_absolute(nodes.surely) =>
            {
                value.clone()
            }
            Value::Nodes(nodes) => Value::Far(self.as_far(*nodes)?),
            Value::Count(..) => value.as_any_number(),
            Value::Fragment(text, nodes) => Value::Fragment(Arc::new(self.detached(text)?), *nodes),
            Value::Truth(_) => self.pinned(value)?,
            Value::Derived(_) | Value::Joined(_) => match self.pinned(value)? {
                known @ Value::Known(_) => known,
                open if open.result() == Type::Number => open.as_any_number(),
                open => Value::among(self.strings(&open, true)?),
            },
            Value::Known(_) | Value::Far(_) | Value::Number(_) | Value::Text(_) => value.clone(),
        })
    }

    /// A value among finitely many that says no more than a detached one.
    pub(super) fn widened(&mut self, value: &Value) -> Outcome<Value> {
        Ok(match value {
            Value::Nodes(nodes) => {
                let far = self.as_far(*nodes)?;
                self.widened(&Value::Far(far))?
            }
            Value::Far(far) => {
                let filter = self.logic.terms.property(PropertyTerm::OfType(far.types.clone()));
                Value::Far(Far { filter, text: far.text.widened(), origin: None, ..far.clone() })
            }
            Value::Fragment(text, nodes) => Value::Fragment(Arc::new(self.widened(text)?), *nodes),
            _ if value.result() == Type::Number => value.as_any_number(),
            _ if value.result() == Type::String => {
                Value::among(self.strings(value, true)?.widened())
            }
            _ => value.clone(),
        })
    }

    /// A job as another node gets it, and the fragments that go with it as arguments.
    pub(super) fn sendable(&mut self, job: &Job<'a>) -> Outcome<(Job<'a>, Vec<Node>)> {
        let detached =
            |it: &(Arc<str>, Value)| self.detached(&it.1).map(|value| (it.0.clone(), value));
        let detached: Variables = job.variables.iter().map(detached).try_collect()?;
        let (mut variables, fragments) = self.with_parameters(detached);
        let sent = self.sent.entry(job.action).or_default();
        if sent.len() < self.precision.values {
            sent.insert(variables.clone());
        } else if !sent.contains(&variables) {
            for variable in &mut variables {
                variable.1 = self.widened(&variable.1)?;
            }
            variables = self.with_parameters(variables).0;
            self.slack.is_coarse = true;
            self.doubt();
        }
        let runs_instructions = !matches!(job.action, Action::Copy | Action::Text { .. });
        let defining = if runs_instructions { self.at.defining.clone() } else { Vec::new() };
        Ok((Job { action: job.action, variables, defining }, fragments))
    }

    /// Variables whose fragments are parameters, after the first, and the arguments for those.
    fn with_parameters(&mut self, mut variables: Variables) -> (Variables, Vec<Node>) {
        let mut fragments = Vec::new();
        for (_, value) in &mut variables {
            if let Value::Fragment(text, Some(nodes)) = value {
                fragments.push(self.pieces.closed(*nodes));
                let (text, forest) =
                    (self.values.intern(Value::clone(text)), &mut self.pieces.forest);
                let below = [Piece::Parameter(to_u32(fragments.len())), Piece::Hole]
                    .map(|it| forest.leaf(it));
                *nodes = forest.add(Piece::Fragment(text), &below);
            }
        }
        (variables, fragments)
    }

    /// The variables of a scope that some instructions mention.
    pub(super) fn needed(&mut self, body: &'a [Instruction], scope: &Scope) -> Variables {
        let names = self
            .memos
            .mentioned
            .entry(Site(body))
            .or_insert_with(|| Rc::new(Contents::of_body(body).mentioned_variables()));
        scope.variables.iter().filter(|it| names.contains(&*it.0)).cloned().collect()
    }
}
