//! Choosing the template for a node, and running it.

use std::ops::Range;
use std::rc::Rc;

use itertools::Itertools;
use treeshape_tree::raw::Node;

use super::compiler::{Compiler, Outcome, Rules};
use super::paths::axis_walk;
use super::task::{Action, Job};
use super::value::{Scope, Test, Value};
use crate::document::NodeKind;
use crate::model::logic::{Facet, Walk};
use crate::model::output::Output;
use crate::xpath::ast::Axis;
use crate::xslt::ast::Template;

/// A rule runs so many templates at its own node, before further ones are run elsewhere.
const MOST_INLINED: usize = 2_000;
/// A template that takes a string or a node-set apart calls itself so often before its arguments are
/// widened. Each call brings new tests, and the cost doubles with each.
const MOST_UNFOLDED: usize = 1;

impl<'a> Compiler<'a> {
    /// Applies the best rule of a mode among those of some precedences. The variables of the scope are
    /// the arguments.
    pub(super) fn apply_templates(
        &mut self,
        mode: Option<&'a str>,
        precedences: Range<u32>,
        scope: &Scope,
        rest: Node,
    ) -> Outcome<Node> {
        let (rules, templates) = (self.rules_of(mode)?, self.stylesheet()?.templates());
        let may_match = |test: Test| self.logic.glance(test.maybe, self.at.node) != Some(false);
        let rules = rules.iter().filter(|it| precedences.contains(&it.2) && may_match(it.0));
        // The alternatives of one pattern make one test, and so do rules that do nothing.
        let does_nothing = |it: &Template| it.body.is_empty() && it.parameters.is_empty();
        let groups = rules.chunk_by(|it| Some(it.1).filter(|&it| !does_nothing(&templates[it])));
        let groups =
            groups.into_iter().map(|(_, group)| group.copied().collect_vec()).collect_vec();
        let test = |this: &mut Self, at: usize| {
            this.at.place = Some(templates[groups[at][0].1].place.clone());
            Ok(Test::any(&groups[at].iter().map(|it| it.0).collect_vec(), &mut this.logic.terms))
        };
        self.first_that_holds(groups.len(), true, test, |this, at| match groups.get(at) {
            Some(group) => {
                this.template(group[0].1, &Scope { rule: Some(group[0].1), ..scope.clone() }, rest)
            }
            None => this.built_in(mode, scope, rest),
        })
    }

    fn rules_of(&mut self, mode: Option<&'a str>) -> Outcome<Rules> {
        if let Some(known) = self.memos.modes.get(&mode) {
            return Ok(known.clone());
        }
        let (stylesheet, mut rules) = (self.stylesheet()?, Vec::new());
        for rule in stylesheet.rules(mode) {
            self.at.place = Some(stylesheet.templates()[rule.template].place.clone());
            rules.push((self.matches(&rule.pattern)?, rule.template, rule.precedence));
        }
        let rules = Rc::<[_]>::from(rules);
        self.memos.modes.insert(mode, rules.clone());
        Ok(rules)
    }

    /// As in libxslt, it passes its arguments on.
    fn built_in(&mut self, mode: Option<&'a str>, scope: &Scope, rest: Node) -> Outcome<Node> {
        match self.logic.grammar.describe(self.at.node).kind {
            Some(NodeKind::Root | NodeKind::Element) => {
                let children = Value::Nodes(axis_walk(Axis::Child, &mut self.logic.terms).into());
                let job = Job::new(Action::Apply(mode), scope.variables.clone());
                self.each(&children, false, job, rest)
            }
            Some(NodeKind::Text | NodeKind::Attribute) => {
                Ok(self.text(Value::of_first(Walk::HERE.into(), Facet::Text), rest))
            }
            _ => Ok(rest),
        }
    }

    /// Runs a template at the current node. The variables of the scope are the arguments.
    pub(super) fn template(&mut self, number: usize, caller: &Scope, rest: Node) -> Outcome<Node> {
        let template = &self.stylesheet()?.templates()[number];
        let at = &self.at;
        let again = at.running.iter().find(|it| it.0 == number && it.1 == caller.variables);
        // With no choice in between, the recursion does not end. If the arguments or the positions only
        // look equal, a failure is still the worst that can happen.
        if again.is_some_and(|it| it.2 == at.open_choices) {
            self.slack.hides_faults = true;
            return Ok(self.pieces.write(Output::Failure, &[rest]));
        }
        let earlier = at.running.iter().filter(|it| it.0 == number).map(|it| &it.1).collect_vec();
        let grows = earlier.last().is_some_and(|last| {
            caller.variables.iter().any(|it| depends_on_input(&it.1) && !last.contains(it))
        });
        let most = if grows { MOST_UNFOLDED } else { self.precision.values };
        if again.is_some() || earlier.len() > most || at.templates > MOST_INLINED {
            return self.template_elsewhere(number, caller, rest);
        }
        self.at.templates += 1;
        self.at.running.push((number, caller.variables.clone(), self.at.open_choices));
        let mut scope = Scope { variables: Vec::new(), ..*caller };
        for parameter in &template.parameters {
            let given = caller.variables.iter().rfind(|it| it.0 == parameter.name).cloned();
            let bound = given.map_or_else(|| self.bound(parameter, &scope), Ok)?;
            scope.variables.push(bound);
        }
        let sequence = self.body(&template.body, &scope, rest)?;
        self.at.running.pop();
        Ok(sequence)
    }

    fn template_elsewhere(&mut self, number: usize, caller: &Scope, rest: Node) -> Outcome<Node> {
        let mut variables = caller.variables.clone();
        for (_, value) in &mut variables {
            let detached = self.detached(value)?;
            *value = self.widened(&detached)?;
        }
        let job = Job::new(Action::Template(number, caller.rule), variables);
        match caller.origin {
            Walk::HERE => self.visit_like_this(job, rest),
            origin => self.each(&Value::Nodes(origin.into()), false, job, rest),
        }
    }
}

fn depends_on_input(value: &Value) -> bool {
    match value {
        Value::Known(_) => false,
        Value::Fragment(text, _) => depends_on_input(text),
        _ => true,
    }
}
