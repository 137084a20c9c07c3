//! The contexts in which instructions run, and what they write.

use std::collections::BTreeSet;

use super::context::{Context, Movement};
use super::expressions::{At, Usage};
use super::nodes::Nodes;
use super::scopes::{Declared, declarations, may_rebind, needed_by};
use super::values::{Spelling, Value, Writes};
use super::{Analysis, Site, Unit};
use crate::xpath::ast::{Axis, Expr, Start};
use crate::xslt::ast::{ALL_PRECEDENCES, Binding, Instruction, Numbering, Op, Sort, Variable};

impl<'a> Analysis<'a> {
    pub(super) fn body(&mut self, body: &'a [Instruction], context: &Context) -> Writes {
        self.body_before(body, context, false)
    }

    /// `is_followed` as in [`Site`], for the end of the body.
    fn body_before(&mut self, body: &'a [Instruction], at: &Context, is_followed: bool) -> Writes {
        let last = body.iter().rposition(|it| !matches!(it.op, Op::Text(_)));
        let mut before = Writes::default();
        for (index, instruction) in body.iter().enumerate() {
            let mut site = Site {
                instruction,
                context: at.clone(),
                before: before.clone(),
                writes: Writes::default(),
                content: Writes::default(),
                built_in: Nodes::default(),
                is_followed: is_followed || Some(index) < last,
            };
            site.writes = self.instruction(&mut site, at);
            before = before.then(site.writes.clone());
            self.found.sites.push(site);
        }
        before
    }

    fn instruction(&mut self, site: &mut Site<'a>, context: &Context) -> Writes {
        let Instruction { op, place } = site.instruction;
        let at = At::new(context, place);
        match op {
            Op::Text(text) => Writes::text(Spelling::of_literal(text)),
            Op::ValueOf(value) => Writes::text(self.used(value, Usage::String, at).spelling),
            Op::CopyOf(value) => {
                let value = self.used(value, Usage::String, at);
                self.copied(&value).or(value.fragment.unwrap_or_default())
            }
            Op::Copy { sets, body } => self.copy(sets, body, context),
            Op::Literal { body, .. } => {
                self.body_before(body, &self.within(op, context), site.is_followed).wrapped()
            }
            Op::Element { body, .. } => {
                self.own_expressions(op, Usage::String, at);
                self.body(body, &self.within(op, context)).wrapped()
            }
            Op::Attribute { body, .. }
            | Op::Comment(body)
            | Op::ProcessingInstruction { body, .. } => {
                self.own_expressions(op, Usage::String, at);
                site.content = self.body(body, &context.captured());
                let attributes = matches!(op, Op::Attribute { .. });
                Writes { attributes, remarks: !attributes, ..Writes::default() }
            }
            Op::Message { body, .. } => {
                self.body(body, context);
                Writes::default()
            }
            Op::Apply { select, mode, sort, arguments } => {
                let each = self.each(select, sort, at);
                // libxslt enters the mode before it evaluates the arguments.
                let templates = self.stylesheet.templates();
                let changes_mode = context.rules.iter().any(|&it| templates[it].mode != *mode);
                let has_stale_rule = context.has_stale_rule || changes_mode;
                self.bind_all(arguments, &Context { has_stale_rule, ..context.clone() });
                let applied = self.apply(mode.as_deref(), ALL_PRECEDENCES, &each, Some(place));
                site.built_in = applied.built_in;
                applied.writes.repeated()
            }
            Op::ApplyImports => {
                let mut writes = Writes::default();
                for &rule in &context.rules {
                    let rule = &self.stylesheet.templates()[rule];
                    let imports = rule.imports.clone();
                    let applied = self.apply(rule.mode.as_deref(), imports, context, Some(place));
                    site.built_in = site.built_in.or(&applied.built_in);
                    writes = writes.or(applied.writes);
                }
                writes
            }
            Op::Call { template, arguments } => {
                self.bind_all(arguments, context);
                self.enter(Unit::Template(*template), context, Some(place))
            }
            Op::ForEach { select, sort, body } => {
                let each = self.each(select, sort, at);
                if each.nodes.is_empty() {
                    Writes::default()
                } else {
                    self.body(body, &each).repeated()
                }
            }
            Op::Choose { branches, otherwise } => {
                let mut writes = self.body(otherwise, context);
                for branch in branches {
                    self.used(&branch.test, Usage::Members, At::new(context, &branch.place));
                    writes = writes.or(self.body(&branch.body, context));
                }
                writes
            }
            Op::Variable(variable) => {
                self.bind(variable, context);
                Writes::default()
            }
            Op::Number(numbering) => self.number(op, numbering, at),
        }
    }

    fn own_expressions(&mut self, op: &'a Op, usage: Usage, at: At<'_>) {
        op.contents().expressions.into_iter().for_each(|it| _ = self.used(it, usage, at));
    }

    fn number(&mut self, op: &'a Op, numbering: &Numbering, at: At<'_>) -> Writes {
        // Its patterns are tried on other nodes than the current one.
        let nodes = &self.domain.all;
        self.own_expressions(op, Usage::Arbitrary, At { nodes, ..at });
        let may_find_nothing = !numbering.count.is_empty()
            || !numbering.from.is_empty()
            || at.nodes.meets(&self.domain.root);
        let may_be_empty = numbering.value.is_none() && may_find_nothing;
        Writes {
            empty_text: may_be_empty.then(|| at.place.clone()),
            ..Writes::text(Spelling { is_part: true, ..Spelling::default() })
        }
    }

    /// What a copy of a value writes, but for the nodes of a fragment.
    fn copied(&self, Value { nodes, spelling, .. }: &Value) -> Writes {
        let has_root = nodes.meets(&self.domain.root);
        let writes = Writes {
            elements: has_root || nodes.meets(&self.domain.elements),
            attributes: nodes.meets(&self.domain.attributes),
            remarks: has_root || nodes.meets(&self.domain.remarks),
            ..Writes::text(*spelling)
        };
        if nodes.is_empty() { writes } else { writes.repeated() }
    }

    fn copy(&mut self, sets: &'a [Instruction], body: &'a [Instruction], at: &Context) -> Writes {
        let domain = self.domain;
        let parents = at.nodes.and(&domain.parents);
        let writes = self.copied(&self.selected(at.nodes.without(&parents), false));
        if parents.is_empty() {
            return writes;
        }
        let mut inner = Context { nodes: parents, lacks_own: false, ..at.clone() };
        inner.in_scope.retain(|(prefix, namespace)| {
            let is_other =
                |it: Declared<'_>| *it.prefix == **prefix && it.namespace != Some(namespace);
            let mut declared = domain.dtd.elements().iter().flat_map(declarations);
            !prefix.is_empty() && !declared.any(is_other)
        });
        self.body(sets, &inner);
        let content = self.body(body, &inner);
        let at_root = at.nodes.meets(&domain.root).then(|| content.clone());
        writes.or(content.wrapped()).or(at_root.unwrap_or_default())
    }

    /// The context of the content of a literal element or an `xsl:element`.
    fn within(&self, op: &Op, outer: &Context) -> Context {
        let mut inner = outer.clone();
        inner.in_scope.retain(|(prefix, namespace)| {
            !may_rebind(op, Declared { prefix, namespace: Some(namespace) })
        });
        if let Op::Literal { namespaces, .. } = op {
            inner.in_scope.extend(namespaces.iter().cloned().chain(needed_by(op)));
            inner.in_scope.sort();
            inner.in_scope.dedup();
        }
        inner.lacks_inherited |= self.inherited.declarations.iter().any(|&it| may_rebind(op, it));
        inner
    }

    /// The context for the nodes that an instruction selects.
    fn each(&mut self, select: &'a Expr, sorts: &'a [Sort], at: At<'_>) -> Context {
        let usage = if sorts.is_empty() { Usage::Sequence } else { Usage::Members };
        let nodes = self.used(select, usage, at).nodes;
        let movement = movement(select);
        let is_itself = *select == Expr::CONTEXT;
        let each = Context {
            nodes,
            rules: BTreeSet::new(),
            has_stale_rule: false,
            lacks_inherited: at.context.lacks_inherited
                || !is_itself && self.passes_declarations(select, at.context),
            lacks_own: at.context.lacks_own || !is_itself,
            movement: at.context.movement.max(movement),
            ..at.context.clone()
        };
        for Sort { select, data_type, order, case_order, language } in sorts {
            self.used(select, Usage::Arbitrary, At::new(&each, at.place));
            for setting in [data_type, order, case_order, language] {
                self.used(setting, Usage::String, at);
            }
        }
        each
    }

    /// Whether a selection may pass by an element whose declarations are not in the output.
    fn passes_declarations(&self, select: &Expr, context: &Context) -> bool {
        let steps = match select {
            Expr::Union(all) => return all.iter().any(|it| self.passes_declarations(it, context)),
            Expr::Path(Start::Context, steps) => steps,
            _ => return true,
        };
        let mut nodes = context.nodes.clone();
        let mut is_missing = context.lacks_own;
        for step in steps {
            let goes_down = matches!(step.axis, Axis::Child | Axis::Attribute);
            if !goes_down || is_missing && nodes.meets(&self.inherited.sources) {
                return true;
            }
            nodes = self.step(step, &nodes);
            is_missing = true;
        }
        false
    }

    fn bind_all(&mut self, variables: &'a [Variable], context: &Context) {
        variables.iter().for_each(|variable| self.bind(variable, context));
    }

    pub(super) fn bind(&mut self, variable: &'a Variable, context: &Context) {
        let value = match &variable.value {
            Binding::Select(select) => {
                self.used(select, Usage::Sequence, At::new(context, &variable.place))
            }
            Binding::Content(body) => {
                let writes = self.body(body, &context.captured());
                let spelling = writes.text.unwrap_or_default();
                Value { fragment: Some(writes), ..Value::string(spelling) }
            }
        };
        self.assign(&variable.name, &value);
    }
}

fn movement(select: &Expr) -> Movement {
    let of_axis = |axis| match axis {
        Axis::Itself | Axis::DescendantOrSelf => Movement::Stays,
        Axis::Child | Axis::Attribute | Axis::Descendant => Movement::Descends,
        _ => Movement::Any,
    };
    match select {
        Expr::Path(Start::Context, steps) => {
            steps.iter().map(|step| of_axis(step.axis)).fold(Movement::Stays, Movement::max)
        }
        Expr::Filter(head, _) => movement(head),
        Expr::Union(all) if all.iter().all(|it| movement(it) == Movement::Descends) => {
            Movement::Descends
        }
        _ => Movement::Any,
    }
}
