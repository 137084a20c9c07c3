//! A coarse analysis of a stylesheet: where each instruction may run, and what each expression may
//! give.
//!
//! Whether a departure matters often depends on that, as when the current node must be an
//! attribute. The model knows it better, but this is cheap and needs no budget. It has one
//! [`Context`] for each template and one [`Value`] for each name of a variable, and takes every
//! test to go either way. A template is visited again whenever something that it has read grows,
//! which happens finitely often. The result covers every run of the interpreter on a valid
//! document.

mod context;
mod expressions;
mod instructions;
mod nodes;
mod rules;
mod scopes;
mod values;

use std::collections::BTreeSet;
use std::rc::Rc;

use treeshape_tree::raw::{Map, Set};

pub(super) use self::context::{Context, Movement};
pub(super) use self::expressions::Usage;
pub(super) use self::nodes::{Domain, Kind, Nodes};
use self::rules::{Application, Rule};
pub(super) use self::scopes::{Inherited, declarations, needed_by};
pub(super) use self::values::{Spelling, Value, Writes, is_disputed};
use crate::error::Place;
use crate::xpath::ast::{Expr, Step};
use crate::xslt::ast::{Binding, Instruction, Stylesheet};

/// All that may happen in a run.
#[derive(Default)]
pub(super) struct Flow<'a> {
    pub(super) sites: Vec<Site<'a>>,
    pub(super) occurrences: Vec<Occurrence<'a>>,
    pub(super) steps: Vec<Stepped<'a>>,
    pub(super) calls: Vec<Call<'a>>,
}

/// An instruction that may run.
pub(super) struct Site<'a> {
    pub(super) instruction: &'a Instruction,
    pub(super) context: Context,
    /// What the instructions before it in its body write.
    pub(super) before: Writes,
    pub(super) writes: Writes,
    /// What the content of an attribute, a comment or a processing instruction writes.
    pub(super) content: Writes,
    /// The nodes to which it may apply a built-in rule.
    pub(super) built_in: Nodes,
    /// Whether more than text follows in its body, or after literal elements around it.
    pub(super) is_followed: bool,
}

/// An expression, or a part of one, that may be evaluated.
pub(super) struct Occurrence<'a> {
    pub(super) expr: &'a Expr,
    pub(super) value: Value,
    pub(super) usage: Usage,
    /// As in [`Context`].
    pub(super) is_in_global: bool,
    pub(super) place: Place,
}

/// A step of a path that may be taken.
pub(super) struct Stepped<'a> {
    pub(super) step: &'a Step,
    /// All steps of its path.
    pub(super) path: &'a [Step],
    pub(super) from: Nodes,
    pub(super) place: Place,
}

/// One unit, such as a template, may run another. They are numbered from 0.
pub(super) struct Call<'a> {
    pub(super) caller: usize,
    pub(super) callee: usize,
    pub(super) movement: Movement,
    /// Of the instruction that does it, if one does.
    pub(super) place: Option<&'a Place>,
}

impl<'a> Flow<'a> {
    pub(super) fn new(
        stylesheet: &'a Stylesheet,
        domain: &'a Domain<'a>,
        inherited: &'a Inherited<'a>,
    ) -> Self {
        let mut analysis = Analysis {
            stylesheet,
            domain,
            inherited,
            units: Vec::new(),
            indexes: Map::default(),
            variables: Map::default(),
            modes: Map::default(),
            readers: Map::default(),
            waiting: BTreeSet::new(),
            current: 0,
            found: Self::default(),
        };
        let root = Context { nodes: domain.root.clone(), ..Context::default() };
        analysis.reach(Unit::Start, &root);
        for (index, global) in stylesheet.globals().iter().enumerate() {
            let is_in_global = matches!(global.value, Binding::Content(_));
            analysis.reach(Unit::Global(index), &Context { is_in_global, ..root.clone() });
        }
        // In rounds, so that a unit is not visited anew for each one of its many callees.
        while !analysis.waiting.is_empty() {
            for index in analysis.waiting.clone().into_iter().rev() {
                analysis.waiting.remove(&index);
                analysis.visit(index);
            }
        }
        let mut all = Self::default();
        for state in analysis.units {
            let Self { sites, occurrences, steps, calls } = state.found;
            all.sites.extend(sites);
            all.occurrences.extend(occurrences);
            all.steps.extend(steps);
            all.calls.extend(calls);
        }
        all
    }
}

/// What is visited as a whole.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Unit<'a> {
    Start,
    Global(usize),
    Template(usize),
    Application(Rc<Application<'a>>),
    /// The rule for elements in a mode, or for the root, where nothing has been written yet.
    BuiltIn {
        mode: Option<&'a str>,
        is_root: bool,
    },
}

struct State<'a> {
    unit: Unit<'a>,
    entry: Context,
    writes: Writes,
    /// By the last visit.
    found: Flow<'a>,
}

/// What a unit may read of others.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Cell<'a> {
    Variable(&'a str),
    /// What the unit of this index writes.
    Writes(usize),
}

struct Analysis<'a> {
    stylesheet: &'a Stylesheet,
    domain: &'a Domain<'a>,
    inherited: &'a Inherited<'a>,
    /// Those that have been reached. The other fields name them by their indexes here.
    units: Vec<State<'a>>,
    indexes: Map<Unit<'a>, usize>,
    variables: Map<&'a str, Value>,
    /// Best first.
    modes: Map<Option<&'a str>, Rc<[Rule]>>,
    readers: Map<Cell<'a>, Set<usize>>,
    waiting: BTreeSet<usize>,
    current: usize,
    /// In the current unit.
    found: Flow<'a>,
}

impl<'a> Analysis<'a> {
    fn visit(&mut self, index: usize) {
        self.current = index;
        let context = self.units[index].entry.clone();
        let mut writes = Writes::default();
        match self.units[index].unit.clone() {
            Unit::Application(application) => writes = self.enter_rules(&application),
            Unit::Start => self.start(),
            Unit::Global(global) => self.bind(&self.stylesheet.globals()[global], &context),
            Unit::BuiltIn { mode, .. } => writes = self.built_in(mode, &context),
            Unit::Template(template) => {
                let template = &self.stylesheet.templates()[template];
                template.parameters.iter().for_each(|it| self.bind(it, &context));
                writes = self.body(&template.body, &context);
            }
        }
        let state = &mut self.units[index];
        state.found = std::mem::take(&mut self.found);
        let writes = writes.or(state.writes.clone());
        if writes != state.writes {
            state.writes = writes;
            self.wake_readers(Cell::Writes(index));
        }
    }

    /// Takes a unit to run in a context, and gives its index.
    fn reach(&mut self, unit: Unit<'a>, context: &Context) -> usize {
        let context = Context { movement: Movement::Stays, ..context.clone() };
        let index = *self.indexes.entry(unit.clone()).or_insert(self.units.len());
        if let Some(state) = self.units.get_mut(index) {
            let entry = state.entry.or(&context);
            if entry == state.entry {
                return index;
            }
            state.entry = entry;
        } else {
            let writes = Writes::default();
            self.units.push(State { unit, entry: context, writes, found: Flow::default() });
        }
        self.waiting.insert(index);
        index
    }

    /// Runs a unit from the current one, and gives what it is known to write so far.
    fn enter(&mut self, unit: Unit<'a>, context: &Context, place: Option<&'a Place>) -> Writes {
        let callee = self.reach(unit, context);
        let call = Call { caller: self.current, callee, movement: context.movement, place };
        self.found.calls.push(call);
        self.depend_on(Cell::Writes(callee));
        self.units[callee].writes.clone()
    }

    fn assign(&mut self, name: &'a str, value: &Value) {
        let known = self.variables.entry(name).or_default();
        let wider = known.or(value);
        if wider != *known {
            *known = wider;
            self.wake_readers(Cell::Variable(name));
        }
    }

    fn depend_on(&mut self, cell: Cell<'a>) {
        self.readers.entry(cell).or_default().insert(self.current);
    }

    fn wake_readers(&mut self, cell: Cell<'a>) {
        self.waiting.extend(self.readers.get(&cell).into_iter().flatten());
    }
}
