//! The order in which global variables can be evaluated.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use treeshape_tree::raw::{Components, Lists, to_u32};

use crate::error::Error;
use crate::xslt::ast::{Op, Template, Variable};
use crate::xslt::survey::{Contents, is_on_cycle};

pub(super) struct SortedGlobals {
    /// Each after those that it mentions, and where possible after those that the templates which it
    /// may run mention.
    pub(super) globals: Vec<Variable>,
    /// The names of those that may run a template which needs them.
    pub(super) circular: Vec<Arc<str>>,
}

pub(super) fn sort_globals(
    globals: Vec<Variable>,
    templates: &[Template],
) -> Result<SortedGlobals, Error> {
    let all = Graph::new(&globals, templates).successors();
    let mut direct = Lists::default();
    for index in 0..globals.len() {
        direct.push(all[index].iter().copied().filter(|&next| (next as usize) < globals.len()));
    }
    let wide = Components::new(&all);
    let narrow = Components::new(&direct);
    if let Some(index) = (0..globals.len()).find(|&at| is_on_cycle(&direct, &narrow, at)) {
        let Variable { name, place, .. } = &globals[index];
        return Err(Error::new(place.clone(), format!("`${name}` is defined by itself")));
    }
    let circular = (0..globals.len()).filter(|&at| is_on_cycle(&all, &wide, at));
    let circular = circular.map(|at| globals[at].name.clone()).collect();
    let mut numbered: Vec<_> = globals.into_iter().enumerate().collect();
    numbered.sort_by_key(|&(index, _)| (wide.of[index], narrow.of[index]));
    let globals = numbered.into_iter().map(|(_, global)| global).collect();
    Ok(SortedGlobals { globals, circular })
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
        let mut lists = Lists::default();
        for global in self.globals {
            lists.push(self.needed_by(&Contents::of_variable(global)));
        }
        for template in self.templates {
            let mut needed = self.needed_by(&Contents::of_template(template));
            // It may apply imports.
            needed.extend(self.modes.get(&template.mode).filter(|_| !template.imports.is_empty()));
            lists.push(needed);
        }
        self.members.iter().for_each(|members| _ = lists.push(members.iter().copied()));
        lists
    }

    fn needed_by(&self, contents: &Contents<'_>) -> Vec<u32> {
        let variables = contents.mentioned_variables().into_iter();
        let mut needed: Vec<_> =
            variables.filter_map(|name| self.by_name.get(name)).copied().collect();
        for instruction in contents.all_instructions() {
            match &instruction.op {
                Op::Call { template, .. } => needed.push(to_u32(self.globals.len() + template)),
                Op::Apply { mode, .. } => needed.extend(self.modes.get(mode)),
                _ => {}
            }
        }
        needed.sort_unstable();
        needed
    }
}
