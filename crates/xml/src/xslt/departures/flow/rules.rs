//! Which rules may be applied to which nodes.

use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;

use super::context::{Context, Movement};
use super::expressions::{At, Usage};
use super::nodes::{Kind, Nodes};
use super::values::Writes;
use super::{Analysis, Unit};
use crate::error::Place;
use crate::xpath::ast::Axis;
use crate::xslt::ast::{ALL_PRECEDENCES, MatchRule};

pub(super) struct Rule {
    template: usize,
    precedence: u32,
    may_match: Nodes,
    surely_matches: Nodes,
}

/// Applying templates in one context. Many instructions do just the same, and so share the work.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Application<'a> {
    mode: Option<&'a str>,
    precedences: Range<u32>,
    context: Context,
    is_by_built_in_rule: bool,
}

pub(super) struct Applied {
    pub(super) writes: Writes,
    /// The nodes for which there may be no rule but the built-in one.
    pub(super) built_in: Nodes,
}

impl<'a> Analysis<'a> {
    /// Without a `place`, it is a built-in rule or the processor that applies templates.
    pub(super) fn apply(
        &mut self,
        mode: Option<&'a str>,
        precedences: Range<u32>,
        context: &Context,
        place: Option<&'a Place>,
    ) -> Applied {
        let rules = self.rules_of(mode);
        let seen = rules.iter().filter(|rule| precedences.contains(&rule.precedence));
        let sure = seen.map(|rule| &rule.surely_matches).filter(|nodes| !nodes.is_empty());
        let built_in = sure.fold(context.nodes.clone(), |left, nodes| left.without(nodes));
        let shared = Context {
            rules: BTreeSet::new(),
            has_stale_rule: false,
            movement: Movement::Stays,
            ..context.clone()
        };
        let application = Application {
            mode,
            precedences,
            context: shared.clone(),
            is_by_built_in_rule: place.is_none(),
        };
        let unit = Unit::Application(Rc::new(application));
        let mut writes = self.enter(unit, &Context { movement: context.movement, ..shared }, place);
        let childless = built_in.without(&self.domain.parents);
        if !childless.is_empty() {
            let dtd = self.domain.dtd;
            let may_be_empty = |kind| matches!(kind, Kind::Attribute(it) if it.accepts("", dtd));
            let empty_text = place.filter(|_| self.domain.kinds(&childless).any(may_be_empty));
            let text = Writes::text(self.selected(childless, false).spelling);
            writes = writes.or(Writes { empty_text: empty_text.cloned(), ..text });
        }
        Applied { writes, built_in }
    }

    /// Enters the rules that may be the best, but for the built-in ones that only write text.
    pub(super) fn enter_rules(&mut self, application: &Application<'a>) -> Writes {
        let &Application { mode, ref precedences, ref context, is_by_built_in_rule } = application;
        let mut left = context.nodes.clone();
        let mut writes = Writes::default();
        for rule in self.rules_of(mode).iter() {
            if precedences.contains(&rule.precedence) && rule.may_match.meets(&left) {
                let nodes = rule.may_match.and(&left);
                let has_stale_rule = is_by_built_in_rule && nodes.meets(&self.domain.leaves);
                let rules = BTreeSet::from([rule.template]);
                let inner = Context { nodes, rules, has_stale_rule, ..context.clone() };
                writes = writes.or(self.enter(Unit::Template(rule.template), &inner, None));
                left = left.without(&rule.surely_matches);
            }
        }
        for (is_root, parents) in [(true, &self.domain.root), (false, &self.domain.elements)] {
            if left.meets(parents) {
                let inner = Context { nodes: left.and(parents), ..context.clone() };
                writes = writes.or(self.enter(Unit::BuiltIn { mode, is_root }, &inner, None));
            }
        }
        writes
    }

    /// The built-in rule for elements and the root.
    pub(super) fn built_in(&mut self, mode: Option<&'a str>, context: &Context) -> Writes {
        let passes = context.lacks_own && context.nodes.meets(&self.inherited.sources);
        let children = Context {
            nodes: self.domain.along(Axis::Child, &context.nodes),
            lacks_inherited: context.lacks_inherited || passes,
            lacks_own: true,
            movement: Movement::Descends,
            ..context.clone()
        };
        self.apply(mode, ALL_PRECEDENCES, &children, None).writes.repeated()
    }

    /// The start of a run, and the expressions that stand outside templates and variables.
    pub(super) fn start(&mut self) {
        let root = Context { nodes: self.domain.root.clone(), ..Context::default() };
        self.apply(None, ALL_PRECEDENCES, &root, None);
        let anywhere = Context { nodes: self.domain.all.clone(), ..Context::default() };
        for rule in self.stylesheet.all_rules() {
            let place = &self.stylesheet.templates()[rule.template].place;
            self.used(&rule.pattern, Usage::Members, At::new(&anywhere, place));
        }
        for key in self.stylesheet.keys() {
            for pattern in &key.patterns {
                let nodes =
                    self.used(pattern, Usage::Members, At::new(&anywhere, &key.place)).nodes;
                let matched = Context { nodes, ..Context::default() };
                self.used(&key.used, Usage::Arbitrary, At::new(&matched, &key.place));
            }
        }
    }

    fn rules_of(&mut self, mode: Option<&'a str>) -> Rc<[Rule]> {
        if !self.modes.contains_key(&mode) {
            let rule = |rule: &MatchRule| Rule {
                template: rule.template,
                precedence: rule.precedence,
                may_match: self.may_match(&rule.pattern),
                surely_matches: self.surely_match(&rule.pattern),
            };
            let rules = self.stylesheet.rules(mode).iter().map(rule).collect();
            self.modes.insert(mode, rules);
        }
        self.modes[&mode].clone()
    }
}
