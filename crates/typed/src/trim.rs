//! Dropping the types that no run of a whole input uses.

use treeshape_tree::raw::Few;
use treeshape_tree::{Budget, Limit};

use crate::form::{Step, Type, Typed};
use crate::samples::Samples;

impl Typed {
    /// Drops the types without a tree, then those that became unreachable. The rest keep their order.
    pub fn trim(self, budget: &Budget) -> Result<Typed, Limit> {
        let samples = self.samples(budget)?;
        let used = self.used_types(&samples, budget)?;
        if !used.contains(&false) {
            return Ok(self);
        }
        let mut kept = Typed::default();
        let mut renumbered = vec![Type::new(0); used.len()];
        for ty in self.types().filter(|ty| used[ty.index()]) {
            renumbered[ty.index()] = kept.add_type(self.slots(ty).iter().copied());
        }
        let new = |ty: &Type| renumbered[ty.index()];
        for step in self.steps() {
            budget.check()?;
            if used[self.parent(step).index()] && samples.allow(&self, step) {
                let children: Few<Type> = self.children(step).iter().map(new).collect();
                let (symbol, sides) = (self.symbol(step), self.shared_sides(step));
                kept.add_step_with(new(&self.parent(step)), symbol, &children, sides);
            }
        }
        kept.set_roots(self.roots().iter().filter(|root| used[root.index()]).map(new));
        Ok(self.with_automaton_of(kept))
    }

    /// Whether every type occurs in a run of a whole input.
    pub fn is_trimmed(&self, budget: &Budget) -> Result<bool, Limit> {
        Ok(!self.used_types(&self.samples(budget)?, budget)?.contains(&false))
    }

    /// The steps that [`trim`](Self::trim) keeps, in order.
    pub fn used_steps(&self, budget: &Budget) -> Result<Vec<Step>, Limit> {
        let samples = self.samples(budget)?;
        let used = self.used_types(&samples, budget)?;
        let is_used = |&step: &Step| used[self.parent(step).index()] && samples.allow(self, step);
        Ok(self.steps().filter(is_used).collect())
    }

    fn used_types(&self, samples: &Samples, budget: &Budget) -> Result<Vec<bool>, Limit> {
        let steps = self.steps_by_parent();
        let roots = self.roots().iter().filter(|&&root| samples.step(root).is_some());
        let (mut used, mut todo) = (vec![false; steps.len()], Vec::from_iter(roots));
        while let Some(ty) = todo.pop() {
            budget.check()?;
            if !std::mem::replace(&mut used[ty.index()], true) {
                for &step in steps[ty.index()].iter().filter(|&&step| samples.allow(self, step)) {
                    todo.extend(self.children(step).iter().filter(|child| !used[child.index()]));
                }
            }
        }
        Ok(used)
    }
}
