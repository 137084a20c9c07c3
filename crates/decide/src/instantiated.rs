//! The stages that a question is about.
//!
//! A construction may treat a wildcard as one more leaf. A question may not: it must meet every shape
//! that a wildcard stands for, and its witness must be an ordinary tree. So each question begins by
//! making an [`Instantiated`], and the procedures that give verdicts take nothing else. Its rules,
//! states and symbols have numbers of their own, and no procedure holds the stages that it came from.
//!
//! This module carries no promise: it may change in any release.

use std::borrow::Cow;
use std::ops::Deref;

use treeshape_rules::stage::Stage;
use treeshape_tree::{Alphabet, Budget, Limit};

use crate::procedure::{narrowed, simplified};

/// The stages of a pipeline, none of which has a wildcard. They can be read, but not changed.
#[derive(Clone, Debug)]
pub struct Instantiated<'a>(Cow<'a, [Stage]>);

impl<'a> Instantiated<'a> {
    /// The stages over ordinary symbols that are [as good as](Alphabet::instantiated) these for every
    /// question about them alone.
    pub fn new(stages: &'a [Stage]) -> Self {
        let first = &stages[0];
        let alphabet = first.input().has_wildcards().then(|| match first.meets_wildcards() {
            true => first.input().instantiated(),
            false => first.input().without_wildcards(),
        });
        Self::over(stages.into(), alphabet.as_ref())
    }

    /// Two pipelines that are to be compared. An input alphabet that is not exact gains the symbols
    /// of the other, and then the wildcards of both become the same ordinary symbols.
    pub fn pair([left, right]: [&'a [Stage]; 2]) -> [Self; 2] {
        let sides = [widened(left, right[0].input()), widened(right, left[0].input())];
        let open = sides.iter().map(|stages| stages[0].input()).find(|it| it.has_wildcards());
        let alphabet = open.map(Alphabet::instantiated);
        sides.map(|stages| Self::over(stages, alphabet.as_ref()))
    }

    /// Moves the first stage to `alphabet` if it has wildcards, and takes those of the later ones away.
    fn over(mut stages: Cow<'a, [Stage]>, alphabet: Option<&Alphabet>) -> Self {
        if let Some(alphabet) = alphabet.filter(|_| stages[0].input().has_wildcards()) {
            stages.to_mut()[0] = stages[0].over(alphabet);
        }
        for at in 1..stages.len() {
            if stages[at].input().has_wildcards() {
                // A later stage only reads what the one before it writes.
                let mut alphabet = stages[at].input().without_wildcards();
                alphabet.merge(&stages[at - 1].mentioned_output());
                stages.to_mut()[at] = stages[at].over(&alphabet);
            }
        }
        Self(stages)
    }

    /// The first `count` stages.
    pub(crate) fn first_stages(&self, count: usize) -> Instantiated<'_> {
        Instantiated(self.0[..count].into())
    }

    /// The stages after the first `count`, on the trees over the symbols that those mention.
    pub(crate) fn after(self, count: usize) -> Self {
        let arriving = self.0[count - 1].mentioned_output();
        let mut rest = self.0.into_owned().split_off(count);
        rest[0] = rest[0].over(&arriving);
        Self(rest.into())
    }

    /// See [`simplified`].
    pub fn simplified(&self, budget: &Budget) -> Result<Instantiated<'_>, Limit> {
        simplified(&self.0, budget).map(Instantiated)
    }

    /// See [`narrowed`].
    pub fn narrowed(&self, budget: &Budget) -> Result<Instantiated<'_>, Limit> {
        narrowed(&self.0, budget).map(Instantiated)
    }
}

impl Deref for Instantiated<'_> {
    type Target = [Stage];

    fn deref(&self) -> &[Stage] {
        &self.0
    }
}

/// The stages with these symbols in their input alphabet, unless that is exact.
fn widened<'a>(stages: &'a [Stage], symbols: &Alphabet) -> Cow<'a, [Stage]> {
    let mut stages = Cow::Borrowed(stages);
    if !stages[0].is_closed() && stages[0].input().find_all(symbols).contains(&None) {
        stages.to_mut()[0].widen(symbols);
    }
    stages
}
