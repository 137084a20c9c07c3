//! Why rules do not make a transducer.

use treeshape_tree::raw::spelled;
use treeshape_tree::{Limit, Tree};

use crate::parts::state::ForeignState;
use crate::rule::Kind;

/// Why rules, or a pipeline, do not make a transducer of the kind that was asked for.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum BuildError {
    /// A state belongs to another transducer.
    #[error(transparent)]
    ForeignState(#[from] ForeignState),
    /// One name has two ranks, and they are not both declared.
    #[error("{} has rank {} and rank {}; if both are meant, declare both", spelled(name), ranks[0], ranks[1])]
    #[non_exhaustive]
    TwoRanks {
        /// The name.
        name: String,
        /// The ranks.
        ranks: [usize; 2],
    },
    /// A state is called, or named again, with another number of parameters than it has.
    #[error("the number of parameters of the state {} is {expected}, not {given}", spelled(state))]
    #[non_exhaustive]
    Parameters {
        /// Its name.
        state: String,
        /// How many it has.
        expected: usize,
        /// How many were given.
        given: usize,
    },
    /// A rule names a child or a parameter that it does not have, such as `x3`.
    #[error("the left side does not bind `{0}`; children and parameters are counted from 1")]
    Unbound(String),
    /// The look-ahead has no state with this name.
    #[error("the look-ahead has no state {}; add its transitions first", spelled(.0))]
    UnknownLookAhead(String),
    /// A rule reads this symbol, such as `f/2`, which the declared input alphabet lacks.
    #[error("a rule reads {0}, which is not in the declared input alphabet")]
    Undeclared(String),
    /// Two rules of an mtt, given as `.tt` text, apply to this tree.
    #[error("an mtt must be deterministic, but `{}` and `{}` both apply to {}; an `IoMtt` or `OiMtt` may have choices", .0[0], .0[1], .1)]
    Overlap([String; 2], Tree),
    /// A stage is of another kind than the one asked for.
    #[error("expected a stage of kind {expected}, found one of kind {found}")]
    #[non_exhaustive]
    Kind {
        /// The kind asked for.
        expected: Kind,
        /// The kind of the stage.
        found: Kind,
    },
    /// A pipeline has this many stages, where one was asked for.
    #[error("expected one stage, found a pipeline of {0}")]
    Stages(usize),
    /// A transducer of this kind cannot be so, for the reason given.
    #[error("{0}")]
    Invalid(String),
    /// A rank is too large, an automaton is unusable, or the budget ran out during the checks.
    #[error(transparent)]
    Limit(#[from] Limit),
}

/// Fails with the reason unless something holds.
pub(super) fn require(holds: bool, reason: &str) -> Result<(), BuildError> {
    if holds { Ok(()) } else { Err(BuildError::Invalid(reason.to_owned())) }
}
