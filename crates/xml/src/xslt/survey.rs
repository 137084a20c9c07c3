//! What occurs anywhere in a stylesheet, or in a part of it.

use std::sync::Arc;

use itertools::Itertools;
use treeshape_tree::raw::{Lists, Set};

use super::ast::{Binding, Instruction, Op, Stylesheet};
use crate::xpath::ast::{Axis, Expr, Start};

impl Stylesheet {
    /// The instructions of all templates and variables.
    pub(crate) fn instructions(&self) -> Vec<&Op> {
        let variables = self.templates().iter().flat_map(|it| &it.parameters).chain(self.globals());
        let contents = variables.filter_map(|it| {
            if let Binding::Content(body) = &it.value { Some(body) } else { None }
        });
        self.templates()
            .iter()
            .map(|it| &it.body)
            .chain(contents)
            .flat_map(|body| instructions_in(body))
            .collect()
    }

    /// The string literals of its instructions and keys, sorted.
    pub(crate) fn literals(&self) -> Vec<Arc<str>> {
        let exprs = self.instructions().into_iter().flat_map(|op| op.parts().0);
        let literals = expressions_in(exprs.chain(self.keys().iter().map(|it| &it.used)).collect())
            .into_iter();
        let literals = literals
            .filter_map(|it| if let Expr::Literal(text) = it { Some(text.clone()) } else { None });
        literals.sorted().dedup().collect()
    }

    /// Whether a template may be run again without having gone down or to the right.
    pub(crate) fn may_recurse_in_place(&self) -> bool {
        let is_forward = |op: &&Op| match op {
            Op::Apply { select, .. } | Op::ForEach { select, .. } => advances(select),
            _ => true,
        };
        let calls = self.templates().iter().map(|template| {
            let calls = instructions_in(&template.body).into_iter();
            calls.filter_map(|op| {
                if let Op::Call { template, .. } = op { Some(*template) } else { None }
            })
        });
        has_cycle(&calls.collect()) || !self.instructions().iter().all(is_forward)
    }
}

/// Whether the templates that call each other form a cycle.
fn has_cycle(calls: &Lists<usize>) -> bool {
    let mut callers = vec![0; calls.len()];
    calls.items().iter().for_each(|&called| callers[called] += 1);
    let mut todo = callers.iter().positions(|&count| count == 0).collect_vec();
    while let Some(template) = todo.pop() {
        for &called in &calls[template] {
            callers[called] -= 1;
            todo.extend((callers[called] == 0).then_some(called));
        }
    }
    callers.iter().any(|&count| count > 0)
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

fn instructions_in(body: &[Instruction]) -> Vec<&Op> {
    let (mut todo, mut found) = (vec![body], Vec::new());
    while let Some(body) = todo.pop() {
        found.extend(body.iter().map(|it| &it.op));
        todo.extend(body.iter().flat_map(|it| it.op.parts().1));
    }
    found
}

/// Some expressions and all their parts.
fn expressions_in(mut todo: Vec<&Expr>) -> Vec<&Expr> {
    let mut found = Vec::new();
    while let Some(expr) = todo.pop() {
        todo.extend(expr.parts());
        found.push(expr);
    }
    found
}

/// The variables that some instructions mention, other than for sorting and numbering.
pub(crate) fn variables_in(body: &[Instruction]) -> Set<&str> {
    let exprs =
        expressions_in(instructions_in(body).into_iter().flat_map(|op| op.parts().0).collect());
    exprs
        .into_iter()
        .filter_map(|it| if let Expr::Variable(name) = it { Some(&**name) } else { None })
        .collect()
}

impl Op {
    /// The expressions and the bodies directly in an instruction, but those of sorting and numbering.
    fn parts(&self) -> (Vec<&Expr>, Vec<&[Instruction]>) {
        let (mut exprs, mut bodies): (Vec<_>, Vec<&[_]>) = match self {
            Op::ValueOf(expr) | Op::CopyOf(expr) | Op::Apply { select: expr, .. } => {
                (vec![expr], vec![])
            }
            Op::Copy { sets, body } => (vec![], vec![sets, body]),
            Op::Literal { body, .. } | Op::Comment(body) | Op::Message { body, .. } => {
                (vec![], vec![body])
            }
            Op::Element { name, body } | Op::Attribute { name, body } => {
                ([&name.name].into_iter().chain(&name.namespace).collect(), vec![body])
            }
            Op::ProcessingInstruction { name: expr, body }
            | Op::ForEach { select: expr, body, .. } => (vec![expr], vec![body]),
            Op::Choose { branches, otherwise } => {
                let bodies = branches.iter().map(|it| &it.body[..]).chain([&otherwise[..]]);
                (branches.iter().map(|it| &it.test).collect(), bodies.collect())
            }
            Op::Text(_) | Op::ApplyImports | Op::Call { .. } | Op::Variable(_) | Op::Number(_) => {
                Default::default()
            }
        };
        let variables = match self {
            Op::Apply { arguments, .. } | Op::Call { arguments, .. } => &arguments[..],
            Op::Variable(variable) => std::slice::from_ref(variable),
            _ => &[],
        };
        for variable in variables {
            match &variable.value {
                Binding::Select(expr) => exprs.push(expr),
                Binding::Content(body) => bodies.push(body),
            }
        }
        (exprs, bodies)
    }
}
