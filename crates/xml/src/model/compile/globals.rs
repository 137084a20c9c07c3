//! Global variables. Each rule that needs one computes it again, from the root.

use std::sync::Arc;

use treeshape_tree::Limit;

use super::compiler::{Compiler, Outcome};
use super::value::{Focus, Scope, Value};
use crate::model::logic::Walk;
use crate::xslt::ast::Variable;

impl<'a> Compiler<'a> {
    pub(super) fn global(&mut self, name: &Arc<str>) -> Outcome<Value> {
        let stylesheet = self.stylesheet()?;
        let global = stylesheet.globals().iter().find(|it| it.name == *name);
        let global = global.ok_or_else(|| Limit::internal("a variable is not bound"))?;
        // XSLT 1.0, 11.4: a circular definition is an error. Whether it is one can rest on the document,
        // so the way from one global to the next is followed, with all its failures.
        if self.at.defining.contains(name) {
            return self.failed();
        } else if !self.at.defining.is_empty() && stylesheet.may_be_circular(name) {
            return self.computed_global(global);
        } else if let Some(value) = self.at.globals.get(name) {
            return Ok(value.clone());
        }
        let defining = std::mem::take(&mut self.at.defining);
        let asides = self.at.asides.len();
        let value = self.computed_global(global)?;
        // A failure need not be recorded here: the rule for the root computes all globals, and has it.
        self.at.asides.truncate(asides);
        self.at.defining = defining;
        self.at.globals.insert(name.clone(), value.clone());
        Ok(value)
    }

    /// The value is kept for the whole rule and is that at the root, so it must rest neither on an open
    /// choice nor on the templates that are running at this node.
    pub(super) fn computed_global(&mut self, global: &'a Variable) -> Outcome<Value> {
        let known = std::mem::replace(&mut self.at.known, self.cases.formula(self.at.case));
        let running = std::mem::take(&mut self.at.running);
        let place = self.at.place.take();
        let defining = self.at.defining.clone();
        if self.stylesheet()?.may_be_circular(&global.name) {
            self.at.defining.push(global.name.clone());
            self.at.defining.sort_unstable();
        }
        let origin = self.logic.terms.root(Walk::HERE);
        let scope = Scope { origin, ..Scope::new(Vec::new(), Focus::ALONE, None) };
        let (_, value) = self.bound(global, &scope)?;
        self.at.known = known;
        self.at.running = running;
        self.at.place = place;
        self.at.defining = defining;
        Ok(value)
    }
}
