//! Inclusion and equivalence.

use treeshape_tree::{Budget, Limit, Tree, Verdict};

use crate::Automaton;

impl Automaton {
    /// Whether `other` accepts every tree that this automaton accepts. The witness is a small tree
    /// that only this one accepts.
    pub fn is_subset_of(&self, other: &Automaton, budget: &Budget) -> Result<Verdict<Tree>, Limit> {
        let mut other = other.clone();
        other.add_symbols(self.alphabet());
        self.intersect(&other.complement(budget)?, budget)?.emptiness(budget)
    }

    /// Whether both accept the same trees. The witness is a small tree that only one accepts.
    pub fn equivalent_to(
        &self,
        other: &Automaton,
        budget: &Budget,
    ) -> Result<Verdict<Tree>, Limit> {
        match self.is_subset_of(other, budget)? {
            Verdict::Holds => other.is_subset_of(self, budget),
            fails => Ok(fails),
        }
    }
}
