//! The answer to an exact question.

/// Either a property holds, or a witness shows that it does not.
///
/// There is no third case: a procedure that cannot tell returns an error instead.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[must_use]
pub enum Verdict<W> {
    /// The property was proved.
    Holds,
    /// The property fails, as the witness shows.
    Fails(W),
}

impl<W> Verdict<W> {
    /// Whether the property holds.
    pub fn holds(&self) -> bool {
        matches!(self, Self::Holds)
    }

    /// The witness, if the property fails.
    pub fn witness(self) -> Option<W> {
        match self {
            Self::Holds => None,
            Self::Fails(witness) => Some(witness),
        }
    }
}

impl<W> From<Option<W>> for Verdict<W> {
    fn from(witness: Option<W>) -> Self {
        witness.map_or(Self::Holds, Self::Fails)
    }
}
