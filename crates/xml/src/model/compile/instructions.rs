//! What instructions write. Each is given the sequence that follows it.

use itertools::Itertools;
use treeshape_tree::Limit;
use treeshape_tree::raw::Node;

use super::compiler::{Compiler, Outcome};
use super::paths::{axis_walk, node_test};
use super::task::{Action, Job, Site};
use super::value::{Scope, Value};
use crate::document::names::is_ncname;
use crate::document::{Bindings, Name, NodeKind};
use crate::model::logic::{Facet, Walk, grow};
use crate::model::output::Output;
use crate::model::strings::{Class, Strings};
use crate::model::tags::StartTag;
use crate::xpath::ast::{Axis, Expr, Function, NodeTest, Type};
use crate::xslt::ast::{Branch, Computed, Instruction, Numbering, Op, Sort, Variable};

impl<'a> Compiler<'a> {
    pub(super) fn body(
        &mut self,
        body: &'a [Instruction],
        scope: &Scope,
        mut rest: Node,
    ) -> Outcome<Node> {
        let (mut scope, asides) = (std::borrow::Cow::Borrowed(scope), self.at.asides.len());
        for instruction in body {
            if let Op::Variable(variable) = &instruction.op {
                let bound = self.bound(variable, &scope)?;
                scope.to_mut().variables.push(bound);
            }
        }
        for instruction in body.iter().rev() {
            self.logic.formulas.check()?;
            self.at.place = Some(instruction.place.clone());
            match &instruction.op {
                Op::Variable(_) => _ = scope.to_mut().variables.pop(),
                op => rest = grow(|| self.instruction(op, &scope, rest))?,
            }
        }
        Ok(self.with_asides(asides, rest))
    }

    /// A sequence after the asides from this number on.
    pub(super) fn with_asides(&mut self, from: usize, sequence: Node) -> Node {
        let asides = self.at.asides.split_off(from).into_iter().unique();
        asides.fold(sequence, |rest, aside| self.pieces.write(Output::Aside, &[aside, rest]))
    }

    fn instruction(&mut self, op: &'a Op, scope: &Scope, rest: Node) -> Outcome<Node> {
        match op {
            Op::Text(text) => Ok(self.text(Value::string(text), rest)),
            Op::ValueOf(expr) => self.string(expr, scope).map(|value| self.text(value, rest)),
            Op::CopyOf(expr) => self.copy_of_value(expr, scope, rest),
            Op::Copy { sets, body } => self.copy(sets, body, scope, rest),
            Op::Literal { name, namespaces, body } => {
                let content = self.content(&[body], scope)?;
                Ok(self.element(StartTag::new(name, namespaces), content, rest))
            }
            Op::Element { name, body } => {
                let content = self.content(&[body], scope)?;
                self.named(name, false, scope, rest, |it, name| {
                    Ok(it.element(StartTag::new(name, &Bindings::new()), content, rest))
                })
            }
            // libxslt passes over an attribute that has no element.
            Op::Attribute { .. } if scope.is_top => Ok(rest),
            Op::Attribute { name, body } => {
                let value = self.text_in(body, scope)?;
                self.named(name, true, scope, rest, |it, name| it.attribute(name, &value, rest))
            }
            Op::Comment(body) => self.comment(body, scope, rest),
            Op::ProcessingInstruction { name, body } => {
                self.processing_instruction(name, body, scope, rest)
            }
            Op::Apply { select, mode, sort, arguments } => {
                let nodes = self.value(select, scope.into())?;
                let (asides, exists) = (self.at.asides.len(), self.truth_of(&nodes));
                let variables = self.arguments(arguments, scope)?.variables;
                // Arguments for no node are not evaluated, and so cannot fail.
                if self.at.asides.len() > asides && self.decide(exists)? == Some(false) {
                    self.at.asides.truncate(asides);
                }
                let job = Job::new(Action::Apply(mode.as_deref()), variables);
                self.each_sorted(&nodes, sort, scope, job, rest)
            }
            Op::ForEach { select, sort, body } => {
                let nodes = self.value(select, scope.into())?;
                let job = Job::new(Action::Each(Site(body)), self.needed(body, scope));
                self.each_sorted(&nodes, sort, scope, job, rest)
            }
            Op::ApplyImports => self.apply_imports(scope, rest),
            Op::Call { template, arguments } => {
                let callee = self.arguments(arguments, scope)?;
                self.template(*template, &callee, rest)
            }
            Op::Choose { branches, otherwise } => self.choose(branches, otherwise, scope, rest),
            Op::Number(numbering) => self.number(op, numbering, scope, rest),
            Op::Message { terminate: true, .. } => Ok(self.pieces.write(Output::Failure, &[rest])),
            Op::Message { body, .. } => self.text_in(body, scope).map(|_| rest),
            Op::Variable(_) => Ok(rest),
        }
    }

    /// Any order is assumed, so of the keys it only matters whether they can fail. That rests on the
    /// types of variables and not on the node, so they are tried on the current one.
    fn each_sorted(
        &mut self,
        nodes: &Value,
        sorts: &'a [Sort],
        scope: &Scope,
        job: Job<'a>,
        mut rest: Node,
    ) -> Outcome<Node> {
        for sort in sorts {
            for (expr, allowed) in sort.choices() {
                if !self.few_strings(expr, scope)?.is_subset(&Strings::listed(allowed)) {
                    rest = self.perhaps_failing(rest, rest);
                }
            }
            for expr in [&sort.select, &sort.language] {
                self.value(expr, scope.into())?;
            }
        }
        self.each(nodes, !sorts.is_empty(), job, rest)
    }

    /// A sequence, or a failure in its place. Both are kept, so that the faults of the runs which go
    /// on are still found once the failure is excused.
    fn perhaps_failing(&mut self, sequence: Node, rest: Node) -> Node {
        let failure = self.pieces.write(Output::Failure, &[rest]);
        self.pieces.either(failure, sequence)
    }

    fn number(
        &mut self,
        op: &'a Op,
        numbering: &Numbering,
        scope: &Scope,
        rest: Node,
    ) -> Outcome<Node> {
        // As with the keys of a sort, it only matters whether its expressions and patterns can fail.
        for expr in op.contents().expressions {
            self.value(expr, scope.into())?;
        }
        let is_root = scope.origin != Walk::HERE || self.at.node == self.logic.grammar.root();
        Ok(self.text(numbered(numbering, is_root), rest))
    }

    fn string(&mut self, expr: &'a Expr, scope: &Scope) -> Outcome<Value> {
        let value = self.value(expr, scope.into())?;
        let value = if value.result() == Type::Boolean { self.pinned(&value)? } else { value };
        Ok(self.string_of(value, scope.into()))
    }

    /// The text that some instructions write.
    fn text_in(&mut self, body: &'a [Instruction], scope: &Scope) -> Outcome<Value> {
        let place = self.at.place.clone();
        let fragment = self.fragment(body, &Scope { is_top: false, ..scope.clone() })?;
        self.at.place = place;
        self.text_of(fragment)
    }

    /// The scope with arguments in the place of its variables.
    fn arguments(&mut self, arguments: &'a [Variable], scope: &Scope) -> Outcome<Scope> {
        let place = self.at.place.clone();
        let variables =
            arguments.iter().map(|argument| self.bound(argument, scope)).try_collect()?;
        self.at.place = place;
        Ok(Scope { variables, ..*scope })
    }

    fn apply_imports(&mut self, scope: &Scope, rest: Node) -> Outcome<Node> {
        let Some(rule) = scope.rule else { return Ok(self.pieces.write(Output::Failure, &[rest])) };
        let (template, scope) =
            (&self.stylesheet()?.templates()[rule], Scope { variables: Vec::new(), ..*scope });
        self.apply_templates(template.mode.as_deref(), template.imports.clone(), &scope, rest)
    }

    fn choose(
        &mut self,
        branches: &'a [Branch],
        otherwise: &'a [Instruction],
        scope: &Scope,
        rest: Node,
    ) -> Outcome<Node> {
        let test = |this: &mut Self, at: usize| {
            this.at.place = Some(branches[at].place.clone());
            this.test(&branches[at].test, scope.into())
        };
        self.first_that_holds(branches.len(), self.precision.follows_all, test, |this, at| {
            this.body(branches.get(at).map_or(otherwise, |branch| &branch.body), scope, rest)
        })
    }

    /// The attributes and children that some bodies give an element.
    fn content(&mut self, bodies: &[&'a [Instruction]], scope: &Scope) -> Outcome<Node> {
        let (scope, place) = (Scope { is_top: false, ..scope.clone() }, self.at.place.clone());
        let end = self.pieces.end();
        let content =
            bodies.iter().rev().try_fold(end, |rest, body| self.body(body, &scope, rest))?;
        self.at.place = place;
        Ok(content)
    }

    fn element(&mut self, tag: StartTag, content: Node, rest: Node) -> Node {
        self.pieces.write(Output::Element(tag), &[content, rest])
    }

    /// A value that is not surely of a type counts as not of it, which is the worse.
    fn attribute(&mut self, name: &Name, value: &Value, rest: Node) -> Outcome<Node> {
        let types = self.question.value_types.of(&name.to_string());
        let fits = types.iter().map(|it| self.is_among(value, &it.strings)).try_collect()?;
        Ok(self.pieces.write(Output::Attribute(name.clone(), fits), &[rest]))
    }

    /// Writes something under a computed name. A name that is not among finitely many may be no name
    /// at all, so that is a failure.
    fn named(
        &mut self,
        computed: &'a Computed,
        is_attribute: bool,
        scope: &Scope,
        rest: Node,
        mut write: impl FnMut(&mut Self, &Name) -> Outcome<Node>,
    ) -> Outcome<Node> {
        let names = self.few_strings(&computed.name, scope)?;
        let namespaces =
            computed.namespace.as_ref().map(|it| self.few_strings(it, scope)).transpose()?;
        let failure = self.pieces.write(Output::Failure, &[rest]);
        if !names.is_finite() || namespaces.as_ref().is_some_and(|it| !it.is_finite()) {
            self.slack.hides_faults = true;
            return Ok(failure);
        }
        let namespaces = namespaces
            .as_ref()
            .map_or(vec![None], |all| all.literals().map(|it| Some(&**it)).collect());
        let mut any = None;
        for (name, namespace) in itertools::iproduct!(names.literals(), namespaces) {
            let one = computed
                .resolve(name, namespace, is_attribute)
                .map_or(Ok(failure), |name| write(self, &name))?;
            any = Some(any.map_or(one, |other| self.pieces.either(other, one)));
        }
        // Without any name, no node is in this case.
        Ok(any.unwrap_or(failure))
    }

    /// The strings that an expression can give, just one if possible.
    fn few_strings(&mut self, expr: &'a Expr, scope: &Scope) -> Outcome<Strings> {
        let parts = match expr {
            Expr::Call(Function::Concat | Function::String, parts) => &parts[..],
            _ => std::slice::from_ref(expr),
        };
        let mut strings = Vec::new();
        for part in parts {
            let value = match self.value(part, scope.into())? {
                Value::Count(counter, offset) => self.counted(counter, offset)?,
                value => self.pinned(&value)?,
            };
            strings.push(self.string_of(value, scope.into()));
        }
        let value = self.joined(strings, true)?;
        let value = self.pinned(&value)?;
        let strings = self.strings(&value, true)?;
        if strings.only().is_none() {
            self.doubt();
        }
        Ok(strings)
    }

    /// Only a known text is held against what a comment may not contain; see the manual.
    fn comment(&mut self, body: &'a [Instruction], scope: &Scope, rest: Node) -> Outcome<Node> {
        let is_wrong = |text: &str| text.contains("--") || text.ends_with('-');
        let fails =
            matches!(self.text_in(body, scope)?, Value::Known(text) if is_wrong(&text.string()));
        Ok(self.pieces.write(if fails { Output::Failure } else { Output::Comment }, &[rest]))
    }

    fn processing_instruction(
        &mut self,
        name: &'a Expr,
        body: &'a [Instruction],
        scope: &Scope,
        rest: Node,
    ) -> Outcome<Node> {
        // The name of a processing instruction of the input is a good target, whichever it is.
        let is_own = matches!(self.string(name, scope)?, Value::Derived(it) if it.facet != Facet::Text && *it.expr == Expr::CONTEXT);
        let targets = self.few_strings(name, scope)?;
        let is_target = |it: &str| is_ncname(it) && !it.eq_ignore_ascii_case("xml");
        let is_named =
            targets.literals().all(|it| is_target(it)) && (is_own || targets.is_finite());
        let is_wrong = matches!(self.text_in(body, scope)?, Value::Known(text) if text.string().contains("?>"));
        if is_wrong || targets.only().is_some() && !is_named {
            return Ok(self.pieces.write(Output::Failure, &[rest]));
        }
        let written = self.pieces.write(Output::Instruction, &[rest]);
        Ok(if is_named { written } else { self.perhaps_failing(written, rest) })
    }

    fn copy_of_value(&mut self, expr: &'a Expr, scope: &Scope, rest: Node) -> Outcome<Node> {
        match self.value(expr, scope.into())? {
            Value::Fragment(_, Some(nodes)) => Ok(self.pieces.plug(nodes, rest)),
            nodes @ (Value::Nodes(_) | Value::Far(_)) => {
                self.each(&nodes, false, Job::copy(), rest)
            }
            other => {
                let text = self.string_of(other, scope.into());
                Ok(self.text(text, rest))
            }
        }
    }

    /// `xsl:copy`. As in libxslt, an element only takes along the namespaces that it declares itself.
    fn copy(
        &mut self,
        sets: &'a [Instruction],
        body: &'a [Instruction],
        scope: &Scope,
        rest: Node,
    ) -> Outcome<Node> {
        let grammar = self.logic.grammar.clone();
        let node = grammar.describe(if scope.origin == Walk::HERE {
            self.at.node
        } else {
            grammar.root()
        });
        match (node.kind, &node.name) {
            (Some(NodeKind::Root), _) => self.body(body, scope, rest),
            (Some(NodeKind::Element), Some(name)) => {
                let optional = node.namespaces.repeated.clone();
                let tag = StartTag { optional, ..StartTag::new(name, &node.namespaces.declared) };
                let content = self.content(&[sets, body], scope)?;
                Ok(self.element(tag, content, rest))
            }
            _ => self.copy_of(rest),
        }
    }

    /// Copies the current node with all that is below it.
    pub(super) fn copy_of(&mut self, rest: Node) -> Outcome<Node> {
        let grammar = self.logic.grammar.clone();
        let (node, value) =
            (grammar.describe(self.at.node), Value::of_first(Walk::HERE.into(), Facet::Text));
        match (node.kind, &node.name) {
            (Some(NodeKind::Root), _) => self.copy_of_content(rest),
            (Some(NodeKind::Element), Some(name)) => {
                let end = self.pieces.end();
                let content = self.copy_of_content(end)?;
                // Below the top of a copy, those that the element does not declare are in scope anyway.
                Ok(self.element(StartTag::new(name, &node.namespaces.scope), content, rest))
            }
            (Some(NodeKind::Attribute), Some(name)) => self.attribute(name, &value, rest),
            (Some(NodeKind::Text), _) => Ok(self.text(value, rest)),
            (Some(NodeKind::Comment), _) => Ok(self.pieces.write(Output::Comment, &[rest])),
            (Some(NodeKind::Instruction), _) => Ok(self.pieces.write(Output::Instruction, &[rest])),
            _ => Err(Limit::internal("what is copied is no node").into()),
        }
    }

    fn copy_of_content(&mut self, rest: Node) -> Outcome<Node> {
        let terms = &mut self.logic.terms;
        let walks = [Axis::Attribute, Axis::Child].map(|axis| {
            let (walk, test) = (axis_walk(axis, terms), node_test(axis, &NodeTest::Node, terms));
            terms.filtered(walk, test)
        });
        let nodes = Value::Nodes(terms.either(walks).into());
        self.each(&nodes, false, Job::copy(), rest)
    }
}

/// What `xsl:number` may write. XSLT 1.0, 7.7.1: the format `1` gives digits, with dots between them,
/// or nothing where no node is counted. The default counts the current node, unless that is the root.
fn numbered(numbering: &Numbering, is_root: bool) -> Value {
    let is_decimal =
        matches!(&numbering.format, Expr::Literal(format) if matches!(&**format, "1" | "1.1"));
    match is_decimal && numbering.grouping.is_none() && numbering.value.is_none() {
        true => {
            let may_be_empty = is_root || !numbering.count.is_empty() || !numbering.from.is_empty();
            Value::Text(
                Strings::of_classes(&[Class::Token])
                    .union(&Strings::listed(may_be_empty.then_some(""))),
            )
        }
        false => Value::unknown(Type::String),
    }
}
