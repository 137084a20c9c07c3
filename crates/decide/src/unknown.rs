//! Why a question was left open.

use treeshape_tree::Limit;

/// Why there is neither a yes nor a no.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Unknown {
    /// The budget ran out.
    #[error(transparent)]
    Limit(#[from] Limit),
    /// The question lies outside the classes that can be decided, for the reason given.
    #[error("{0}")]
    Undecided(String),
}

impl Unknown {
    /// A result, or `None` if its question is undecided. A limit stays an error.
    #[doc(hidden)]
    pub fn unless_undecided<T>(result: Result<T, Unknown>) -> Result<Option<T>, Limit> {
        match result {
            Ok(value) => Ok(Some(value)),
            Err(Unknown::Undecided(_)) => Ok(None),
            Err(Unknown::Limit(limit)) => Err(limit),
        }
    }
}
