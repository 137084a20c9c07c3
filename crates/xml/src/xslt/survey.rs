//! What occurs anywhere in a stylesheet, or in a part of it.
//!
//! Every survey goes through [`Op::contents`], which names each field, so that a new
//! one cannot be overlooked.

use std::sync::Arc;

use itertools::Itertools;
use treeshape_tree::raw::{Components, Lists, Set, to_u32};

use super::ast::{
    Binding, Computed, Instruction, Numbering, Op, Sort, Stylesheet, Template, Variable,
};
use crate::xpath::ast::{Axis, Expr, Function, NodeTest, Start};

/// The expressions and bodies that stand directly in an instruction or a declaration.
#[derive(Default)]
pub(crate) struct Contents<'a> {
    /// Patterns are among them.
    pub(crate) expressions: Vec<&'a Expr>,
    pub(crate) bodies: Vec<&'a [Instruction]>,
}

impl<'a> Contents<'a> {
    pub(crate) fn of_body(body: &'a [Instruction]) -> Self {
        Self { expressions: Vec::new(), bodies: vec![body] }
    }

    pub(crate) fn of_expressions(expressions: Vec<&'a Expr>) -> Self {
        Self { expressions, bodies: Vec::new() }
    }

    pub(crate) fn of_variable(variable: &'a Variable) -> Self {
        let mut contents = Self::default();
        contents.add_variables([variable]);
        contents
    }

    pub(crate) fn of_template(template: &'a Template) -> Self {
        let mut contents = Self::of_body(&template.body);
        contents.add_variables(&template.parameters);
        contents
    }

    fn add_variables(&mut self, variables: impl IntoIterator<Item = &'a Variable>) {
        for variable in variables {
            match &variable.value {
                Binding::Select(expr) => self.expressions.push(expr),
                Binding::Content(body) => self.bodies.push(body),
            }
        }
    }

    fn add_sorts(&mut self, sorts: &'a [Sort]) {
        for Sort { select, data_type, order, case_order, language } in sorts {
            self.expressions.extend([select, data_type, order, case_order, language]);
        }
    }

    /// The instructions at any depth.
    pub(crate) fn all_instructions(&self) -> Vec<&'a Instruction> {
        let mut todo = self.bodies.clone();
        let mut found = Vec::new();
        while let Some(body) = todo.pop() {
            found.extend(body);
            todo.extend(body.iter().flat_map(|it| it.op.contents().bodies));
        }
        found
    }

    /// The expressions at any depth, and all their parts.
    pub(crate) fn all_expressions(&self) -> Vec<&'a Expr> {
        let mut todo = self.expressions.clone();
        for instruction in self.all_instructions() {
            todo.extend(instruction.op.contents().expressions);
        }
        let mut found = Vec::new();
        while let Some(expr) = todo.pop() {
            todo.extend(expr.parts());
            found.push(expr);
        }
        found
    }

    /// Those that an `xsl:variable` binds at any depth.
    pub(crate) fn local_variables(&self) -> Vec<&'a Variable> {
        let variable = |instruction: &'a Instruction| match &instruction.op {
            Op::Variable(variable) => Some(variable),
            _ => None,
        };
        self.all_instructions().into_iter().filter_map(variable).collect()
    }

    /// The names of the variables that are mentioned at any depth.
    pub(crate) fn mentioned_variables(&self) -> Set<&'a str> {
        let name = |expr: &'a Expr| match expr {
            Expr::Variable(name) => Some(&**name),
            _ => None,
        };
        self.all_expressions().into_iter().filter_map(name).collect()
    }
}

impl Op {
    pub(crate) fn contents(&self) -> Contents<'_> {
        let mut contents = Contents::default();
        let Contents { expressions, bodies } = &mut contents;
        match self {
            Op::Text(_) | Op::ApplyImports => {}
            Op::ValueOf(value) | Op::CopyOf(value) => expressions.push(value),
            Op::Copy { sets, body } => bodies.extend([&sets[..], body]),
            Op::Literal { name: _, namespaces: _, body }
            | Op::Comment(body)
            | Op::Message { terminate: _, body } => bodies.push(body),
            Op::Element { name, body } | Op::Attribute { name, body } => {
                let Computed { name, namespace, scope: _ } = name;
                expressions.push(name);
                expressions.extend(namespace);
                bodies.push(body);
            }
            Op::ProcessingInstruction { name, body } => {
                expressions.push(name);
                bodies.push(body);
            }
            Op::Apply { select, mode: _, sort, arguments } => {
                expressions.push(select);
                contents.add_sorts(sort);
                contents.add_variables(arguments);
            }
            Op::Call { template: _, arguments } => contents.add_variables(arguments),
            Op::ForEach { select, sort, body } => {
                expressions.push(select);
                bodies.push(body);
                contents.add_sorts(sort);
            }
            Op::Choose { branches, otherwise } => {
                expressions.extend(branches.iter().map(|branch| &branch.test));
                bodies.extend(branches.iter().map(|branch| &branch.body[..]));
                bodies.push(otherwise);
            }
            Op::Variable(variable) => contents.add_variables([variable]),
            Op::Number(numbering) => {
                let Numbering { value, level: _, count, from, format, grouping, hints } =
                    &**numbering;
                expressions.extend(value.iter().chain(count).chain(from));
                expressions.push(format);
                expressions.extend(grouping.iter().flatten().chain(hints));
            }
        }
        contents
    }
}

impl Stylesheet {
    /// All templates with their patterns, global variables and keys.
    pub(crate) fn contents(&self) -> Contents<'_> {
        let mut contents = Contents::default();
        for template in self.templates() {
            contents.bodies.push(&template.body);
            contents.add_variables(&template.parameters);
        }
        contents.add_variables(self.globals());
        contents.expressions.extend(self.all_rules().map(|rule| &rule.pattern));
        for key in self.keys() {
            contents.expressions.extend(key.patterns.iter().chain([&key.used]));
        }
        contents
    }

    /// The string literals of its expressions, sorted.
    pub(crate) fn literals(&self) -> Vec<Arc<str>> {
        let literal = |expr: &Expr| match expr {
            Expr::Literal(text) => Some(text.clone()),
            _ => None,
        };
        self.contents().all_expressions().into_iter().filter_map(literal).sorted().dedup().collect()
    }

    /// The node tests of its paths, its patterns and its declarations about white space.
    pub(crate) fn node_tests(&self) -> Vec<&NodeTest> {
        let mut tests = self.0.spaces.iter().map(|rule| &rule.test).collect_vec();
        for expr in self.contents().all_expressions() {
            if let Expr::Path(_, steps) = expr {
                tests.extend(steps.iter().map(|step| &step.test));
            }
        }
        tests
    }

    /// The literals that it compares with a `namespace-uri()`.
    pub(crate) fn compared_namespaces(&self) -> Vec<&str> {
        let mut uris = Vec::new();
        for expr in self.contents().all_expressions() {
            let Expr::Compare(_, left, right) = expr else { continue };
            if let (Expr::Call(Function::NamespaceUri, _), Expr::Literal(uri))
            | (Expr::Literal(uri), Expr::Call(Function::NamespaceUri, _)) = (&**left, &**right)
            {
                uris.push(&**uri);
            }
        }
        uris
    }

    /// Whether a template may be run again without having gone down or to the right.
    pub(crate) fn may_recurse_in_place(&self) -> bool {
        let may_stay = |instruction: &&Instruction| match &instruction.op {
            Op::Apply { select, .. } | Op::ForEach { select, .. } => !advances(select),
            _ => false,
        };
        self.has_recursive_calls() || self.contents().all_instructions().iter().any(may_stay)
    }

    fn has_recursive_calls(&self) -> bool {
        let called = |instruction: &Instruction| match instruction.op {
            Op::Call { template, .. } => Some(to_u32(template)),
            _ => None,
        };
        let mut calls = Lists::default();
        for template in self.templates() {
            let instructions = Contents::of_template(template).all_instructions();
            calls.push(instructions.into_iter().filter_map(called));
        }
        let components = Components::new(&calls);
        (0..calls.len()).any(|template| is_on_cycle(&calls, &components, template))
    }
}

/// Whether a vertex of a graph can be reached from itself.
pub(super) fn is_on_cycle(graph: &Lists<u32>, components: &Components, vertex: usize) -> bool {
    graph[vertex].iter().any(|&next| components.together(vertex, next as usize))
}

/// Whether all nodes of a selection come after the context node.
fn advances(select: &Expr) -> bool {
    use Axis::*;
    match select {
        Expr::Union(all) => all.iter().all(advances),
        Expr::Filter(of, _) => advances(of),
        Expr::Path(Start::Context, steps) => {
            let moves = steps
                .iter()
                .filter(|it| !matches!(it.axis, Itself | DescendantOrSelf))
                .collect_vec();
            let goes_on = |axis| {
                matches!(axis, Attribute | Child | Descendant | Following | FollowingSibling)
            };
            !moves.is_empty() && moves.iter().all(|it| goes_on(it.axis))
        }
        _ => false,
    }
}
