//! What the wanted automaton can tell of a set of outputs (Engelfriet and Vogler, 1985).
//!
//! The *class* of a tree is the set of states that it reaches. Where each copy of an argument
//! chooses anew, the value of a set is the union of its classes, and a call is a monotone function
//! of such values. Inside-out it is the set of its classes, and a call is made for each of them.
//! The empty class is one like any other there, since a tree without states may yet be dropped.

use itertools::Itertools;
use treeshape_automata::Automaton;
use treeshape_automata::engine::Subsets;
use treeshape_mtt::evaluate::Classes;
use treeshape_rules::Kind;
use treeshape_tree::raw::{Few, ListInterner, to_u32};
use treeshape_tree::{Budget, Limit, Symbol};

/// The value of no tree at all: the empty class, or the empty set of classes.
pub(super) const NO_OUTPUT: u32 = Subsets::EMPTY;

/// Values, by number.
pub(super) struct Values<'a> {
    classes: Classes<'a>,
    /// The sets of classes, for an `io-mtt`.
    sets: Option<ListInterner<u32>>,
}

impl<'a> Values<'a> {
    pub(super) fn new(wanted: &'a Automaton, kind: Kind) -> Self {
        let mut sets = (kind == Kind::IoMtt).then(ListInterner::default);
        sets.iter_mut().for_each(|sets| _ = sets.intern(&[]));
        Self { classes: Classes::new(wanted), sets }
    }

    /// Whether some tree of a set with this value is wanted.
    pub(super) fn accepts(&self, value: u32) -> bool {
        let accepts = |class: &u32| self.classes.subsets.accepts(*class);
        self.sets
            .as_ref()
            .map_or_else(|| accepts(&value), |it| it[value as usize].iter().any(accepts))
    }

    /// The value of a union.
    pub(super) fn either(&mut self, one: u32, other: u32) -> u32 {
        let Some(sets) = &mut self.sets else { return self.classes.subsets.either(one, other) };
        let both = sets[one as usize].iter().merge(&sets[other as usize]);
        to_u32(sets.intern(&both.copied().dedup().collect::<Few<_>>()))
    }

    /// The value of a symbol above sets with these values.
    pub(super) fn above(
        &mut self,
        symbol: Symbol,
        below: &[u32],
        budget: &Budget,
    ) -> Result<u32, Limit> {
        let Some(sets) = &mut self.sets else {
            return Ok(self.classes.subsets.step(symbol, below));
        };
        let mut all = Few::new();
        let below: Vec<&[u32]> = below.iter().map(|&value| &sets[value as usize]).collect();
        self.classes.above(symbol, &below, budget, |class, _| all.push(class))?;
        all.sort_unstable();
        all.dedup();
        Ok(to_u32(sets.intern(&all)))
    }

    /// For each argument, the values of which a call gets one. `None` if it gets them as they are.
    pub(super) fn picks(&mut self, arguments: &[u32]) -> Option<Few<Few<u32>>> {
        let sets = self.sets.as_mut().filter(|_| !arguments.is_empty())?;
        let each = |&value: &u32| {
            let classes = Few::from(&sets[value as usize]);
            classes.into_iter().map(|class| to_u32(sets.intern(&[class]))).collect()
        };
        Some(arguments.iter().map(each).collect())
    }
}
