//! The public transducer types. Each wraps a [`Stage`] of one kind.

use std::fmt;
use std::str::FromStr;

use treeshape_tree::ParseError;

use crate::stage::{Kind, Stage};
use crate::text::read_stage;

/// Anything that translates trees: a transducer of any kind, or a pipeline of them.
///
/// Only the treeshape crates implement it.
pub trait Transducer {
    /// The stages, first stage first. There is at least one.
    #[doc(hidden)]
    fn stages(&self) -> &[Stage];
}

/// A top-down tree transducer with regular look-ahead. It may be nondeterministic and partial, and
/// each call chooses its rule on its own.
#[derive(Clone, Debug)]
pub struct Top(pub(crate) Stage);

/// A bottom-up tree transducer. It may be nondeterministic and partial; copies of a subtree share
/// one choice, and a dropped subtree must still have a run.
#[derive(Clone, Debug)]
pub struct BottomUp(pub(crate) Stage);

/// Makes a newtype of a [`Stage`] a [`Transducer`] of one kind.
#[doc(hidden)]
#[macro_export]
macro_rules! one_stage {
    ($name:ident, $kind:pat) => {
        impl $name {
            /// Wraps a stage, if it is of this kind.
            #[doc(hidden)]
            pub fn from_stage(stage: $crate::raw::Stage) -> Option<Self> {
                matches!(stage.kind, $kind).then_some(Self(stage))
            }
        }

        impl $crate::Transducer for $name {
            fn stages(&self) -> &[$crate::raw::Stage] {
                std::slice::from_ref(&self.0)
            }
        }
    };
}

one_stage!(Top, Kind::Top);
one_stage!(BottomUp, Kind::BottomUp);

/// Reads a `.tt` text with one `top` stage.
impl FromStr for Top {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        read_stage(text, Kind::Top).map(Self)
    }
}

/// Reads a `.tt` text with one `bottom-up` stage.
impl FromStr for BottomUp {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        read_stage(text, Kind::BottomUp).map(Self)
    }
}

/// Prints the `.tt` text.
impl fmt::Display for Top {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

/// Prints the `.tt` text.
impl fmt::Display for BottomUp {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl Transducer for Stage {
    fn stages(&self) -> &[Stage] {
        std::slice::from_ref(self)
    }
}

impl Transducer for [Stage] {
    fn stages(&self) -> &[Stage] {
        self
    }
}
