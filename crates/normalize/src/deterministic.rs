//! Whether a relabeling has a deterministic top-down equivalent.
//!
//! A deterministic relabeling knows of a node only the labels and turns on the way to it. So the
//! only candidate is the subset construction from the root. It fails in one of two ways: the states
//! of a subset write different labels for one symbol, or it accepts a tree outside the domain, every
//! path of which occurs in some input. Either is a witness. The cost can be exponential.

use itertools::Itertools;
use treeshape_decide::replay::{first_output, relates, replayed};
use treeshape_rules::Transducer;
use treeshape_rules::stage::{Stage, State};
use treeshape_top::Relabeling;
use treeshape_top::relabel::{Description, Merging, tidy};
use treeshape_tree::raw::{Few, ListInterner, Lists};
use treeshape_tree::{Budget, Limit, Symbol, Verdict};
use treeshape_typed::{Frame, RunBuilder, Slot, Step, Type, Typed, enumerate};

use crate::error::NormalizeError;
use crate::obstacle::Obstacle;
use crate::relabelings::as_relabeling;

/// The deterministic form of the relabeling of `source`.
pub(crate) fn determinize(
    relabeling: &Relabeling,
    source: &[Stage],
    budget: &Budget,
) -> Result<Relabeling, NormalizeError> {
    let _span = tracing::info_span!("determinize").entered();
    let stage = &relabeling.stages()[0];
    if stage.roots().len() <= 1 && stage.rules().iter().map(|it| (it.state, it.symbol)).all_unique()
    {
        return Ok(relabeling.clone());
    }
    let typed = enumerate(stage, budget)?;
    let mut subsets = Subsets::new(&typed);
    let result = match subsets.construct(budget)? {
        Ok(result) => result,
        Err(obstacle) => return Err(confirmed(obstacle, source, budget)?),
    };
    let describe = |set: State| {
        let states = subsets.sets[set.index()].iter().map(|&ty| typed.slots(ty)[0].state);
        let names = states.map(|state| stage.name(state)).sorted_unstable().collect_vec();
        let note = format!("stands for {} of the relabeling", names.iter().format(", "));
        Ok(Description::new(names, "_").with_note(note))
    };
    let mut result = tidy(result, Merging::Bisimilar, describe, budget)?;
    result.set_closed(stage.is_closed());
    let result = as_relabeling(result)?;
    match result.to_automaton().is_subset_of(&relabeling.to_automaton(), budget)? {
        Verdict::Holds => Ok(result),
        Verdict::Fails(pairs) => {
            let [input, _] = replayed(Relabeling::unzip(&pairs).ok())?;
            Err(confirmed(Obstacle::Domain { input }, source, budget)?)
        }
    }
}

/// The error for an obstacle, once it has been replayed on the source.
fn confirmed(
    obstacle: Obstacle,
    source: &[Stage],
    budget: &Budget,
) -> Result<NormalizeError, NormalizeError> {
    let writes = |input, output| relates(source, input, output, budget);
    let holds = match &obstacle {
        Obstacle::Labels { inputs, outputs, .. } => {
            writes(&inputs[0], &outputs[0])? && writes(&inputs[1], &outputs[1])?
        }
        Obstacle::Domain { input } => first_output(source, input, budget)?.is_none(),
    };
    Ok(NormalizeError::NotDeterministic(replayed(holds.then_some(obstacle))?))
}

/// The sets of states that some path leads to. Set 0 holds the initial states.
struct Subsets<'a> {
    typed: &'a Typed,
    steps: Lists<Step>,
    sets: ListInterner<Type>,
    /// For each set but the first, the set, symbol and child by which it was first reached.
    origins: Vec<(usize, Symbol, usize)>,
}

impl<'a> Subsets<'a> {
    fn new(typed: &'a Typed) -> Self {
        let mut sets = ListInterner::default();
        sets.intern(typed.roots());
        Self { typed, steps: typed.steps_by_parent(), sets, origins: Vec::new() }
    }

    /// The form with a type for each set, unless the states of one write different labels.
    fn construct(&mut self, budget: &Budget) -> Result<Result<Typed, Obstacle>, Limit> {
        let typed = self.typed;
        let result = Typed::new(typed.input().clone(), typed.output().clone());
        let mut result = result.with_terms(typed.terms().clone());
        result.set_roots([Type::new(0)]);
        while result.types().len() < self.sets.len() {
            let set = result.types().len();
            budget.report("determinizing", self.sets.len(), result.steps().len());
            let parent = result.add_type([Slot { state: State::new(set), rank: 0 }]);
            let steps = self.steps_of(set).sorted_by_key(|&step| typed.symbol(step)).collect_vec();
            for same in steps.chunk_by(|&one, &other| typed.symbol(one) == typed.symbol(other)) {
                budget.check()?;
                let (symbol, sides) = (typed.symbol(same[0]), typed.sides(same[0]));
                if let Some(&other) = same.iter().find(|&&step| typed.sides(step) != sides) {
                    return self.conflict(set, [same[0], other], budget).map(Err);
                }
                let below = (0..typed.input().rank(symbol)).map(|at| self.below(set, same, at));
                result.add_step(parent, symbol, &below.collect::<Few<_>>(), sides);
            }
        }
        Ok(Ok(result))
    }

    fn steps_of(&self, set: usize) -> impl Iterator<Item = Step> {
        self.sets[set].iter().flat_map(|ty| &self.steps[ty.index()]).copied()
    }

    /// The set of one child, given all steps of a set for one symbol.
    fn below(&mut self, set: usize, steps: &[Step], child: usize) -> Type {
        let types = steps.iter().map(|&step| self.typed.children(step)[child]);
        let number = self.sets.intern(&types.sorted_unstable().dedup().collect_vec());
        if number > self.origins.len() {
            self.origins.push((set, self.typed.symbol(steps[0]), child));
        }
        Type::new(number)
    }

    /// Completes two steps of a set to runs that take the same way to it.
    fn conflict(&self, set: usize, steps: [Step; 2], budget: &Budget) -> Result<Obstacle, Limit> {
        let typed = self.typed;
        let origin = |set: usize| Some(self.origins[set.checked_sub(1)?]);
        let way = std::iter::successors(origin(set), |above| origin(above.0)).collect_vec();
        let mut runs = RunBuilder::new(typed, &typed.samples(budget)?);
        let mut complete = |mut step| {
            let mut run = runs.step(step, &[]);
            for &(set, symbol, child) in &way {
                let ty = typed.parent(step);
                let fits = |&above: &Step| {
                    typed.symbol(above) == symbol && typed.children(above)[child] == ty
                };
                step = replayed(self.steps_of(set).find(fits))?;
                run = runs.wrap(run, [Frame { step, child: child as u32 }]);
            }
            let run = runs.finish(run);
            Ok::<_, Limit>((typed.input_of(&run), typed.outputs_of(&run).swap_remove(0)))
        };
        let left = complete(steps[0])?;
        let right = complete(steps[1])?;
        let path = way.iter().rev().map(|&(.., child)| child + 1).collect();
        Ok(Obstacle::Labels { inputs: [left.0, right.0], outputs: [left.1, right.1], path })
    }
}
