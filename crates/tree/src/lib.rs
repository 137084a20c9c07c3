#![doc = include_str!("../README.md")]

mod alphabet;
mod budget;
mod diagnostic;
mod limit;
#[doc(hidden)]
pub mod raw;
#[cfg(feature = "serde")]
mod stored;
mod text;
mod tree;
mod verdict;
mod wildcard;

pub use alphabet::{Alphabet, Symbol};
#[doc(hidden)]
pub use budget::shortcut::Shortcut;
pub use budget::{Budget, Pause, Progress};
pub use diagnostic::{Diagnostic, ParseError};
pub use limit::{Count, Limit};
pub use tree::{Path, Tree};
pub use verdict::Verdict;
pub use wildcard::Wildcard;

/// How names are written in terms and `.tt` files, and the limits of those texts.
pub mod syntax {
    pub use crate::text::name::{quoted, spelled};
    pub use crate::text::stop::{MOST_BYTES, MOST_CHILDREN};
}
