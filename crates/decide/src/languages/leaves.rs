//! The preimage under a stage of any kind, from the leaves.
//!
//! Outputs count by their [values](super::values) in the wanted automaton. A slot of the typed
//! form maps the values of its arguments to the value of its outputs, and the types are
//! split by these functions. Copying then costs nothing, but there can be exponentially many
//! functions. So they are tabulated only on the arguments that occur (Frisch and Hosoya, 2007): a
//! split that meets new ones is done again.

use treeshape_automata::Automaton;
use treeshape_mtt::form::Form;
use treeshape_mtt::plain::plainest;
use treeshape_rules::Kind;
use treeshape_rules::stage::Stage;
use treeshape_tree::raw::{Few, Interner, Map, for_each_tuple};
use treeshape_tree::{Budget, Limit, Symbol};
use treeshape_typed::refine::refine_up;
use treeshape_typed::{Op, Step, Type, Typed};

use super::allowance::Allowance;
use super::choices::{Connective, formulas};
use super::values::{NO_OUTPUT, Values};

/// The value of an output that depends on an entry which is not tabulated yet.
const UNKNOWN: u32 = u32::MAX;
/// The value of a guard that holds.
const HOLDS: u32 = u32::MAX - 1;

/// The inputs that have an output. No type needs to be split for that.
pub(super) fn domain(stage: &Stage, budget: &Budget) -> Result<Automaton, Limit> {
    Form::new(&plainest(stage, budget)?.erased(), budget)?.typed().domain(budget)
}

/// The inputs with an output that `wanted` accepts, not trimmed.
pub(super) fn preimage(
    stage: &Stage,
    wanted: &Automaton,
    allowance: &Allowance<'_>,
) -> Result<Automaton, Limit> {
    let _span = tracing::info_span!("splitting types by their outputs").entered();
    let wanted = &wanted.over(stage.output());
    let stage = &*plainest(stage, allowance.budget)?;
    let kind = stage.kind();
    let chooses =
        kind.is_macro_with_choices() || kind == Kind::Top && !stage.summary().deterministic;
    let typed = &match chooses {
        true => formulas(stage, wanted.states().len(), allowance)?,
        false => Form::new(stage, allowance.budget)?.into_typed(),
    };
    let mut tables = Tables::new(typed, wanted, kind);
    loop {
        tables.add_evident_entries(allowance)?;
        let sizes: Vec<usize> = tables.entries.iter().map(Interner::len).collect();
        let (mut split, rows) = refine_up(typed, allowance.budget, |step, below: &[&Row]| {
            let entries = 0..sizes[typed.parent(step).index()];
            entries
                .map(|at| tables.evaluate(step, at, below, allowance))
                .collect::<Result<_, _>>()
                .map(Some)
        })?;
        if tables.entries.iter().map(Interner::len).eq(sizes) {
            let is_wanted = |root: &Type| tables.values.accepts(rows[root.index()][0]);
            let roots: Vec<Type> = split.roots().iter().copied().filter(is_wanted).collect();
            split.set_roots(roots);
            return split.domain(allowance.budget);
        }
    }
}

/// A slot, and the values of its arguments.
type Entry = (u32, Few<u32>);

/// The value that each entry of a type has on some subtree.
type Row = Vec<u32>;

/// Where a right-hand side is evaluated: at a step, above children with these rows.
#[derive(Clone, Copy)]
struct Site<'a> {
    step: Step,
    rows: &'a [&'a Row],
    allowance: &'a Allowance<'a>,
}

struct Tables<'a> {
    typed: &'a Typed,
    values: Values<'a>,
    /// The number of output symbols that are no connectives.
    symbols: usize,
    /// The entries of each type. At a root, the first is that of the output.
    entries: Vec<Interner<Entry>>,
}

impl<'a> Tables<'a> {
    fn new(typed: &'a Typed, wanted: &'a Automaton, kind: Kind) -> Self {
        let entries = typed.types().map(|ty| {
            let mut entries = Interner::default();
            let plain = (0..).zip(typed.slots(ty)).filter(|(_, slot)| slot.rank == 0);
            plain.for_each(|(slot, _)| _ = entries.intern((slot, Few::new())));
            entries
        });
        let symbols = wanted.alphabet().len();
        Self { typed, values: Values::new(wanted, kind), symbols, entries: entries.collect() }
    }

    /// Adds the entries whose arguments hold no call, which saves a split for each.
    fn add_evident_entries(&mut self, allowance: &Allowance<'_>) -> Result<(), Limit> {
        let (typed, nothing) = (self.typed, Row::new());
        let (steps, mut done) = (typed.steps_by_parent(), vec![0; self.entries.len()]);
        let mut todo: Vec<Type> = typed.types().collect();
        while let Some(ty) = todo.pop() {
            let known = self.entries[ty.index()].len();
            let new = std::mem::replace(&mut done[ty.index()], known)..known;
            for &step in steps[ty.index()].iter().take_while(|_| !new.is_empty()) {
                let below = Few::from_elem(&nothing, typed.children(step).len());
                new.clone()
                    .try_for_each(|at| self.evaluate(step, at, &below, allowance).map(drop))?;
                todo.extend(typed.children(step));
            }
        }
        Ok(())
    }

    /// The value of an entry at a step, above children with these rows.
    fn evaluate(
        &mut self,
        step: Step,
        entry: usize,
        rows: &[&Row],
        allowance: &Allowance<'_>,
    ) -> Result<u32, Limit> {
        let (slot, arguments) = self.entries[self.typed.parent(step).index()][entry].clone();
        self.apply(Site { step, rows, allowance }, slot as usize, &arguments)
    }

    /// The value of a slot on these arguments.
    fn apply(&mut self, site: Site<'_>, slot: usize, arguments: &[u32]) -> Result<u32, Limit> {
        let (typed, mut memo, mut failure) = (self.typed, Map::default(), None);
        let value = typed.terms().fold(typed.sides(site.step)[slot], &mut memo, |op, below| {
            let value = match op {
                _ if below.contains(&UNKNOWN) || failure.is_some() => return UNKNOWN,
                Op::Param(at) => return arguments[at as usize],
                Op::Symbol(symbol) => self.above(site, symbol, below),
                Op::Call { child, slot } => self.call(site, below, |this, arguments| {
                    let ty = typed.children(site.step)[child as usize];
                    let entry = this.entries[ty.index()].intern((slot, arguments.into()));
                    Ok(site.rows[child as usize].get(entry).copied().unwrap_or(UNKNOWN))
                }),
            };
            value.map_err(|limit| failure = Some(limit)).unwrap_or(UNKNOWN)
        });
        failure.map_or_else(|| site.allowance.spend(memo.len()).map(|()| value), Err)
    }

    /// The value of a call on these arguments, from that of `callee` on what is passed.
    fn call(
        &mut self,
        site: Site<'_>,
        arguments: &[u32],
        mut callee: impl FnMut(&mut Self, &[u32]) -> Result<u32, Limit>,
    ) -> Result<u32, Limit> {
        let Some(picks) = self.values.picks(arguments) else { return callee(self, arguments) };
        let (picks, mut all): (Few<&[u32]>, _) =
            (picks.iter().map(|it| &it[..]).collect(), NO_OUTPUT);
        for_each_tuple(&picks, |picked| {
            let value = callee(self, picked)?;
            all = if [all, value].contains(&UNKNOWN) {
                UNKNOWN
            } else {
                self.values.either(all, value)
            };
            site.allowance.spend(1)
        })?;
        Ok(all)
    }

    /// The value of a symbol above these values.
    fn above(&mut self, site: Site<'_>, symbol: Symbol, below: &[u32]) -> Result<u32, Limit> {
        let Some(connective) = symbol.index().checked_sub(self.symbols) else {
            return self.values.above(symbol, below, site.allowance.budget);
        };
        if let Some(slot) = connective.checked_sub(Connective::ALL.len()) {
            // A state with parameters has no axiom, so this does not nest.
            return self.call(site, below, |this, arguments| this.apply(site, slot, arguments));
        }
        Ok(match (Connective::ALL[connective], below) {
            (Connective::True, _) | (Connective::Or, [HOLDS, _] | [_, HOLDS]) => HOLDS,
            (Connective::Or, &[one, other]) => self.values.either(one, other),
            (Connective::If, &[HOLDS, value]) => value,
            (Connective::False, _) | (Connective::If, [_, _]) => NO_OUTPUT,
            (Connective::Or | Connective::If, _) => {
                return Err(Limit::internal("a connective lacks its two children"));
            }
        })
    }
}
