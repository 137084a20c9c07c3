//! Whether a relabeling has a deterministic top-down equivalent.
//!
//! A deterministic relabeling knows of a node only the labels and turns on the way to it. So the
//! only candidate is the subset construction from the root. It fails in one of two ways: the states
//! of a subset write different labels for one symbol, or it accepts a tree outside the domain, every
//! path of which occurs in some input. Either is a witness. The cost can be exponential.

use std::fmt;

use itertools::Itertools;
use treeshape_decide::raw::replayed;
use treeshape_mtt::raw::Runner;
use treeshape_top::raw::{
    RunBuilder, Slot, Stage, State, Step, Type, Typed, derivation, enumerate, tidy,
};
use treeshape_top::{Kind, Relabeling, Transducer};
use treeshape_tree::raw::{Few, ListInterner, Lists};
use treeshape_tree::{Budget, Limit, Path, Symbol, Tree, Verdict};

use crate::NormalizeError;

/// A name is made of at most this many states.
const NAMED: usize = 3;

/// Why no deterministic top-down relabeling realizes a translation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Obstacle {
    /// Two inputs have the same labels from the root down to a node, and their outputs have
    /// different labels there. The inputs can be one tree.
    #[non_exhaustive]
    Labels {
        /// The inputs.
        inputs: [Tree; 2],
        /// An output of each.
        outputs: [Tree; 2],
        /// The node.
        path: Path,
    },
    /// A tree has no output, although each of its paths, with its labels, occurs in an input that has.
    #[non_exhaustive]
    Domain {
        /// The tree.
        input: Tree,
    },
}

impl fmt::Display for Obstacle {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Labels { inputs, outputs, path } => {
                let place = match path.as_slice() {
                    [] => "the root".to_owned(),
                    _ => format!("the node at path {}", path.iter().format(".")),
                };
                write!(out, "these inputs agree down to {place}, but get different labels there")?;
                let mut pairs = inputs.iter().zip(outputs);
                pairs.try_for_each(|(input, output)| write!(out, "\n  {input} becomes {output}"))
            }
            Self::Domain { input } => write!(
                out,
                "this tree has no output, although each of its paths occurs in a tree that has one\n  {input}"
            ),
        }
    }
}

/// The deterministic form of the relabeling of `source`.
pub(crate) fn determinize(
    relabeling: &Relabeling,
    source: &[Stage],
    budget: &Budget,
) -> Result<Relabeling, NormalizeError> {
    let _span = tracing::info_span!("determinize").entered();
    let stage = &relabeling.stages()[0];
    let typed = enumerate(stage, budget)?;
    let mut subsets = Subsets::new(&typed);
    let mut result = Typed::new(typed.input.clone(), typed.output.clone());
    result.terms = typed.terms.clone();
    result.roots.push(Type::new(0));
    while result.types().len() < subsets.sets.len() {
        let set = result.types().len();
        budget.report("determinizing", subsets.sets.len(), result.steps().len());
        let parent = result.add_type([Slot { state: State::new(set), rank: 0 }]);
        let steps = subsets.steps_of(set).sorted_by_key(|&step| typed.symbol(step)).collect_vec();
        for same in steps.chunk_by(|&one, &other| typed.symbol(one) == typed.symbol(other)) {
            budget.check()?;
            let (symbol, sides) = (typed.symbol(same[0]), typed.sides(same[0]));
            if let Some(&other) = same.iter().find(|&&step| typed.sides(step) != sides) {
                return Err(confirmed(
                    subsets.conflict(set, [same[0], other], budget)?,
                    source,
                    budget,
                )?);
            }
            let children =
                (0..typed.input.rank(symbol)).map(|child| subsets.below(set, same, child));
            result.add_step(parent, symbol, &children.collect::<Few<_>>(), sides);
        }
    }
    let describe = |set: State| {
        let names =
            subsets.sets[set.index()].iter().map(|&ty| stage.name(typed.slots(ty)[0].state));
        let note = (names.len() > 1).then(|| format!("stands for {}", names.clone().format(", ")));
        (names.take(NAMED).join("_"), note)
    };
    let result = Stage { closed: stage.closed, ..tidy(result, describe, budget)? };
    let result = Relabeling::from_stage(result).expect("its rules are those of a relabeling");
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
    let runner = Runner::new(source, budget);
    let writes = |input, output: &Tree| match source {
        [stage] if stage.kind != Kind::Mtt => {
            Ok(derivation(stage, input, output, budget)?.is_some())
        }
        _ => runner.outputs(input, budget).process_results(|mut all| all.contains(output)),
    };
    let holds = match &obstacle {
        Obstacle::Labels { inputs, outputs, .. } => {
            writes(&inputs[0], &outputs[0])? && writes(&inputs[1], &outputs[1])?
        }
        Obstacle::Domain { input } => runner.outputs(input, budget).next().transpose()?.is_none(),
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
        sets.intern(&typed.roots);
        Self { typed, steps: typed.steps_by_parent(), sets, origins: Vec::new() }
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
        let [left, right] = steps.map(|mut step| {
            runs.start(step);
            for &(set, symbol, child) in &way {
                let ty = typed.parent(step);
                let fits = |&above: &Step| {
                    typed.symbol(above) == symbol && typed.children(above)[child] == ty
                };
                step = self.steps_of(set).find(fits).expect("some step put the state into its set");
                runs.wrap(step, child);
            }
            (typed.input_of(&runs.run), typed.outputs_of(&runs.run).swap_remove(0))
        });
        let path = way.iter().rev().map(|&(.., child)| child + 1).collect();
        Ok(Obstacle::Labels { inputs: [left.0, right.0], outputs: [left.1, right.1], path })
    }
}
