//! The typed form of an mtt, and the tools from which the passes are built.
//!
//! A [`Form`] keeps three invariants. It is *trimmed*: every type occurs in a run of a whole input.
//! It is *exact*: a step calls every slot of its children. It is *nondeleting*: every right-hand
//! side uses all its parameters. So whatever any slot writes is part of the final output.

mod export;
mod guards;
mod lazy;
mod merge;
mod product;
mod refine;
mod runs;
mod sources;
mod specialize;
mod subsets;
mod walk;

use treeshape_top::raw::{Op, Slot, Stage, Step, Type, Typed};
use treeshape_tree::raw::{Few, Map};
use treeshape_tree::{Alphabet, Budget, Limit, Symbol};

pub use export::{States, write};
pub use merge::merge_types;
pub use product::product;
pub(crate) use refine::{combinations, refine_slots, saturate};
pub use refine::{refine_down, refine_up};
pub use sources::Sources;
pub(crate) use specialize::{Draft, Sketch, specialize};
pub(crate) use subsets::Subsets;
pub use walk::{map_occurrences, occurrences};

/// A transducer in typed form: trimmed, exact and nondeleting. Root types have one slot.
#[derive(Clone, Debug)]
pub struct Form {
    /// The types and their steps.
    pub typed: Typed,
    /// What the slots are called.
    pub sources: Sources,
    /// Whether it is known that no right-hand side is a bare parameter.
    pub(crate) nonerasing: bool,
}

impl Form {
    /// The form of a stage without epsilon rules. A nondeterministic stage keeps its choices in the
    /// steps, where all calls of one state on one node choose alike.
    pub fn new(stage: &Stage, budget: &Budget) -> Result<Form, Limit> {
        let _span = tracing::info_span!("typed form", rules = stage.rules.len()).entered();
        let (stage, undefined) = lazy::with_undefined(stage, budget)?;
        let typed = treeshape_top::raw::enumerate(&stage, budget)?;
        Form::nondeleting(typed, Sources::of(&stage), undefined, budget)
    }

    /// The same names and flags over the result of a pass.
    pub(crate) fn with(self, typed: Typed) -> Form {
        Form { typed, ..self }
    }

    /// Whether some slot has a parameter.
    pub fn has_parameters(&self) -> bool {
        self.typed.all_slots().items().iter().any(|slot| slot.rank > 0)
    }

    /// The form whose steps read the symbols of `input` that `symbol` gives them.
    pub fn with_input(
        &self,
        input: Alphabet,
        symbol: impl Fn(Step) -> Symbol,
        budget: &Budget,
    ) -> Result<Form, Limit> {
        let from = &self.typed;
        let mut typed = Typed::new(input, from.output.clone());
        typed.roots.clone_from(&from.roots);
        from.types().for_each(|ty| _ = typed.add_type(from.slots(ty).iter().copied()));
        let mut copies = Map::default();
        for step in from.steps() {
            budget.check()?;
            let copy = |&side| typed.terms.import(&from.terms, side, &mut copies, |op| op);
            let sides: Few<_> = from.sides(step).iter().map(copy).collect();
            typed.add_step(from.parent(step), symbol(step), from.children(step), &sides);
        }
        Ok(Form { typed, sources: self.sources.clone(), nonerasing: self.nonerasing })
    }

    /// The output symbols that occur in some output.
    pub fn written(&self) -> Alphabet {
        let Typed { terms, output, .. } = &self.typed;
        let sides: Vec<_> = self.typed.steps().flat_map(|s| self.typed.sides(s)).copied().collect();
        let mut written = Alphabet::default();
        for node in terms.subterms(&sides) {
            if let Op::Symbol(symbol) = terms.label(node) {
                written.add(output.name(symbol), output.rank(symbol));
            }
        }
        written
    }
}

/// The number of a slot among the slots of all types.
pub(crate) fn slot_number(typed: &Typed, ty: Type, slot: usize) -> usize {
    typed.all_slots().range(ty.index()).start + slot
}

/// The number, among the slots of all types, of the slot that a call in a step names.
pub(crate) fn callee_number(typed: &Typed, step: Step, child: u32, slot: u32) -> usize {
    slot_number(typed, typed.children(step)[child as usize], slot as usize)
}

/// A slot like another with a different number of parameters.
pub(crate) fn with_rank(slot: Slot, rank: usize) -> Slot {
    Slot { rank: treeshape_tree::raw::to_u32(rank), ..slot }
}

/// Adds a symbol that is new, with this name or one like it.
pub(crate) fn fresh_symbol(alphabet: &mut Alphabet, wanted: &str, rank: usize) -> Symbol {
    let mut name = wanted.to_owned();
    while alphabet.find(&name, rank).is_some() {
        name.push('\'');
    }
    alphabet.add(&name, rank)
}
