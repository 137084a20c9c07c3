//! The order in which global variables can be evaluated.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use treeshape_tree::raw::{Components, Lists, to_u32};

use crate::error::Error;
use crate::xpath::ast::Expr;
use crate::xslt::ast::{Binding, Body, Op, Sort, Template, Variable};

/// Puts each global after those that it mentions, and where possible after those that the
/// templates which it may run mention.
pub(super) fn sort_globals(
    globals: Vec<Variable>,
    templates: &[Template],
) -> Result<Vec<Variable>, Error> {
    let graph = Graph::new(&globals, templates);
    let all = graph.successors();
    let mut direct = Lists::default();
    for index in 0..globals.len() {
        direct.push(all[index].iter().copied().filter(|&next| (next as usize) < globals.len()));
    }
    let (wide, narrow) = (Components::new(&all), Components::new(&direct));
    let is_circular = |&at: &usize| direct[at].iter().any(|&to| narrow.together(at, to as usize));
    if let Some(index) = (0..globals.len()).find(is_circular) {
        let Variable { name, place, .. } = &globals[index];
        return Err(Error::new(place.clone(), format!("`${name}` is defined by itself")));
    }
    let mut numbered: Vec<_> = globals.into_iter().enumerate().collect();
    numbered.sort_by_key(|&(index, _)| (wide.of[index], narrow.of[index]));
    Ok(numbered.into_iter().map(|(_, global)| global).collect())
}

/// What may need what. The vertices are the globals, then the templates, then the modes.
struct Graph<'a> {
    globals: &'a [Variable],
    templates: &'a [Template],
    by_name: FxHashMap<&'a str, u32>,
    modes: FxHashMap<&'a Option<Arc<str>>, u32>,
    /// The templates of each mode.
    members: Vec<Vec<u32>>,
}

impl<'a> Graph<'a> {
    fn new(globals: &'a [Variable], templates: &'a [Template]) -> Self {
        let by_name = globals.iter().map(|global| &*global.name).zip(0..).collect();
        let (mut modes, mut members) = (FxHashMap::default(), Vec::new());
        let first_mode = globals.len() + templates.len();
        for (template, vertex) in templates.iter().zip(to_u32(globals.len())..) {
            let mode = *modes.entry(&template.mode).or_insert_with(|| {
                members.push(Vec::new());
                to_u32(first_mode + members.len() - 1)
            });
            members[mode as usize - first_mode].push(vertex);
        }
        Self { globals, templates, by_name, modes, members }
    }

    fn successors(&self) -> Lists<u32> {
        let (mut lists, mut found) = (Lists::default(), Vec::new());
        for global in self.globals {
            self.variable(global, &mut found);
            lists.push(found.drain(..));
        }
        for template in self.templates {
            template.parameters.iter().for_each(|it| self.variable(it, &mut found));
            self.body(&template.body, &mut found);
            // It may apply imports.
            found.extend(self.modes.get(&template.mode).filter(|_| !template.imports.is_empty()));
            lists.push(found.drain(..));
        }
        self.members.iter().for_each(|members| _ = lists.push(members.iter().copied()));
        lists
    }

    fn variable(&self, variable: &Variable, found: &mut Vec<u32>) {
        match &variable.value {
            Binding::Select(value) => self.expr(value, found),
            Binding::Content(body) => self.body(body, found),
        }
    }

    fn expr(&self, expr: &Expr, found: &mut Vec<u32>) {
        if let Expr::Variable(name) = expr {
            found.extend(self.by_name.get(&**name));
        }
        expr.parts().into_iter().for_each(|part| self.expr(part, found));
    }

    fn body(&self, body: &Body, found: &mut Vec<u32>) {
        for instruction in body {
            let (exprs, bodies, variables) = parts(&instruction.op);
            exprs.into_iter().for_each(|expr| self.expr(expr, found));
            bodies.into_iter().for_each(|body| self.body(body, found));
            variables.iter().for_each(|variable| self.variable(variable, found));
            match &instruction.op {
                Op::Call { template, .. } => found.push(to_u32(self.globals.len() + template)),
                Op::Apply { mode, .. } => found.extend(self.modes.get(mode)),
                _ => {}
            }
        }
    }
}

/// The expressions, bodies and variables that stand directly in an instruction.
fn parts(op: &Op) -> (Vec<&Expr>, Vec<&Body>, &[Variable]) {
    fn sorted<'a>(select: &'a Expr, sorts: &'a [Sort]) -> Vec<&'a Expr> {
        let keys = sorts.iter().flat_map(|sort| [&sort.select, &sort.data_type, &sort.order]);
        keys.chain([select]).collect()
    }
    match op {
        Op::Text(_) | Op::ApplyImports => (vec![], vec![], &[]),
        Op::ValueOf(value) | Op::CopyOf(value) => (vec![value], vec![], &[]),
        Op::Copy { sets, body } => (vec![], vec![sets, body], &[]),
        Op::Literal { body, .. } | Op::Comment(body) | Op::Message { body, .. } => {
            (vec![], vec![body], &[])
        }
        Op::Element { name, body } | Op::Attribute { name, body } => {
            (name.namespace.iter().chain([&name.name]).collect(), vec![body], &[])
        }
        Op::ProcessingInstruction { name, body } => (vec![name], vec![body], &[]),
        Op::Apply { select, sort, arguments, .. } => (sorted(select, sort), vec![], arguments),
        Op::Call { arguments, .. } => (vec![], vec![], arguments),
        Op::ForEach { select, sort, body } => (sorted(select, sort), vec![body], &[]),
        Op::Choose { branches, otherwise } => {
            let bodies = branches.iter().map(|branch| &branch.body).chain([otherwise]);
            (branches.iter().map(|branch| &branch.test).collect(), bodies.collect(), &[])
        }
        Op::Variable(variable) => (vec![], vec![], std::slice::from_ref(variable)),
        Op::Number(it) => {
            let patterns = it.count.iter().chain(&it.from);
            let values = it.value.iter().chain([&it.format]).chain(it.grouping.iter().flatten());
            (patterns.chain(values).collect(), vec![], &[])
        }
    }
}
