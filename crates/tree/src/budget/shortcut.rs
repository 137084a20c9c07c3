//! The shortcuts of all crates, and the switch that each of them asks.
//!
//! A shortcut settles some cases before the general procedure gets to see them. Tests make small
//! cases, so a shortcut hides the faults of whatever comes after it. With any set of them switched
//! off, a verdict is the same or unknown.

/// A way around a general procedure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shortcut {
    /// Running small inputs for a witness: before a procedure, or where it is undecided or too large.
    Search,
    /// Trying the first few outputs of a run, before one with a wanted property is constructed.
    FirstOutputs,
    /// Proving of a pipeline what holds of each of its stages, or of short runs of them.
    StageByStage,
    /// Equivalence of transducers that have the same rules.
    SameRules,
    /// Functionality, or the one output of a run, where no two rules compete.
    NoChoice,
    /// Reading an `io-mtt` or `oi-mtt` as a `top` or a plain `mtt`.
    SimplerKind,
    /// Using the range of linear stages: for type checking, and to restrict the stage after them.
    LinearRange,
    /// Taking a domain from the typed form, and not as the preimage of all trees.
    DomainOfForm,
    /// Type checking by one path of the output, for a range that is deterministic from the root.
    RejectedPath,
    /// Inclusion of automata by a simulation.
    Simulation,
    /// Guessing a relabeling from samples, or one stage for two, and proving the guess.
    Guess,
    /// Proving of a stylesheet what holds of a model that follows less, or on a coarser schema.
    CoarseModel,
}

/// A set of shortcuts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shortcuts(u32);

impl Shortcuts {
    pub(super) const ALL: Self = Self(u32::MAX);
    pub(super) const NONE: Self = Self(0);

    pub(super) fn has(self, shortcut: Shortcut) -> bool {
        self.0 & (1 << shortcut as u32) != 0
    }

    pub(super) fn without(self, shortcut: Shortcut) -> Self {
        Self(self.0 & !(1 << shortcut as u32))
    }
}
