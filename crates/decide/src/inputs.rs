//! The small inputs that a search tries.

use itertools::Itertools;
use treeshape_automata::{Automaton, State};
use treeshape_mtt::choices::{Aim, Rounds, over_rounds};
use treeshape_mtt::form::Form;
use treeshape_rules::Kind;
use treeshape_rules::stage::{Label, Stage};
use treeshape_tree::raw::{Few, Set};
use treeshape_tree::{Budget, Limit, Tree};
use treeshape_typed::{Contexts, RunBuilder, Typed};

/// No input has more nodes than this.
const MOST_NODES: u64 = 4096;
/// Nor have all inputs that were made in one way more than this together.
const MOST_NODES_IN_ALL: u64 = 30_000;
/// For an mtt with choices, which is slower to run, each node counts so many times.
const CHOICES_WEIGH: u64 = 4;
/// Guesses follow the rules of a stage that has at most this many, and else only its alphabet.
pub(crate) const FEW_RULES: usize = 2000;

/// How many inputs a search tries, and where it takes them from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// One that is guessed from the rules.
    Glance,
    /// A few that are guessed from the rules, before anything is constructed.
    FirstLook,
    /// A few of the domain, which costs the typed form.
    SecondLook,
    /// Many that are guessed from the rules, where a construction has grown too large.
    AfterLimit,
    /// Many of the domain, where there is no exact procedure.
    LastResort,
}

/// Inputs for a stage, the smallest first.
pub(crate) fn inputs(stage: &Stage, effort: Effort, budget: &Budget) -> Result<Vec<Tree>, Limit> {
    let _span = tracing::info_span!("listing small inputs", ?effort).entered();
    let lists = match effort {
        Effort::Glance => vec![guessed(stage, 1, budget)?],
        Effort::FirstLook => vec![guessed(stage, 64, budget)?],
        Effort::AfterLimit => vec![guessed(stage, 2000, budget)?],
        Effort::SecondLook => vec![through_steps(&typed_domain(stage, budget)?, 32, budget)?],
        Effort::LastResort => {
            let typed = typed_domain(stage, budget)?;
            let smallest = typed.domain(budget)?.smallest_trees(2000, budget)?;
            vec![smallest, through_steps(&typed, 5000, budget)?]
        }
    };
    let weight = if stage.kind().is_macro_with_choices() { CHOICES_WEIGH } else { 1 };
    let inputs = lists.into_iter().flat_map(|list| affordable(list, weight));
    Ok(inputs.sorted_by_cached_key(Tree::size).unique().collect())
}

/// The smallest of some inputs that stay within the limits, if each node has a weight.
fn affordable(inputs: Vec<Tree>, weight: u64) -> impl Iterator<Item = Tree> {
    let mut nodes = 0;
    let small = inputs.into_iter().filter(|input| input.size() <= MOST_NODES);
    small.sorted_by_cached_key(Tree::size).unique().take_while(move |input| {
        nodes += weight * input.size();
        nodes <= MOST_NODES_IN_ALL
    })
}

/// A typed form with the domain of a stage.
fn typed_domain(stage: &Stage, budget: &Budget) -> Result<Typed, Limit> {
    if !stage.kind().is_macro_with_choices() {
        return Ok(Form::new(&stage.erased(), budget)?.into_typed());
    }
    let first = || Rounds::new(stage.clone(), Aim::Shapes, budget)?.next_round(budget);
    Ok(over_rounds(budget, first)?.plain_form(budget)?.into_typed())
}

/// The number of rules and transitions.
pub(crate) fn size(stage: &Stage) -> usize {
    stage.rules().len() + stage.look_ahead().transitions().len()
}

/// The smallest inputs through the steps of a form, so that rules deep down are tried too.
fn through_steps(typed: &Typed, count: usize, budget: &Budget) -> Result<Vec<Tree>, Limit> {
    let samples = typed.samples(budget)?;
    let (contexts, mut runs) =
        (Contexts::new(typed, &samples, budget)?, RunBuilder::new(typed, &samples));
    let steps = typed.steps().map(|step| (contexts.size_through(step), step));
    let small = steps.filter(|&(size, _)| size <= MOST_NODES).k_smallest(count);
    let input =
        |(_, step)| budget.check().map(|()| typed.input_of(&contexts.run_through(&mut runs, step)));
    small.map(input).collect()
}

/// The smallest trees of a superset of the domain that is read off the rules.
fn guessed(stage: &Stage, count: usize, budget: &Budget) -> Result<Vec<Tree>, Limit> {
    // Listing one more tree costs the square of a rank.
    let widest = stage.input().symbols().map(|symbol| stage.input().rank(symbol)).max();
    let count = count.min(1 + 1024 / widest.unwrap_or(0).max(1).pow(2).div_ceil(16));
    if size(stage) > FEW_RULES {
        return shallow(stage, count, budget);
    }
    let mut superset = domain_superset(stage);
    if stage.is_restricted() {
        superset = superset.intersect(stage.look_ahead(), budget)?;
    }
    superset.smallest_trees(count, budget)
}

/// The automaton in which each rule asks only one thing of each child: its guard, or else that one
/// state which is surely called there has a rule.
fn domain_superset(stage: &Stage) -> Automaton {
    let mut superset = stage.guard_automaton().clone();
    let own = |state: treeshape_rules::stage::State| State::new(state.index());
    if stage.kind() == Kind::BottomUp {
        stage.roots().iter().for_each(|&root| superset.set_final(own(root), true));
        return superset;
    }
    superset.states().for_each(|state| superset.set_final(state, false));
    let any = superset.add_universal_state();
    let consumes = |state| stage.index().epsilon_rules(state).next().is_none();
    let states = stage.states().map(|q| if consumes(q) { superset.fresh_state("q") } else { any });
    let states = states.collect_vec();
    stage.roots().iter().for_each(|root| superset.set_final(states[root.index()], true));
    for (number, rule) in stage.rules().iter().enumerate() {
        let Some(symbol) = rule.symbol.filter(|_| consumes(rule.state)) else { continue };
        let mut children = Few::from_elem(any, stage.input().rank(symbol));
        // Calls inside arguments may never run.
        let (mut todo, mut seen) = (vec![rule.side], Set::default());
        while let Some(term) = todo.pop() {
            match stage.terms().label(term) {
                Label::Call { state, child } => children[child as usize] = states[state.index()],
                _ if seen.insert(term) => todo.extend(stage.terms().children(term)),
                _ => {}
            }
        }
        stage.look_ahead_guards(number).for_each(|(child, guard)| children[child] = guard);
        superset.add_transition(symbol, &children, states[rule.state.index()]);
    }
    superset
}

/// Trees that most domains have one of: the smallest, and each symbol above a leaf.
fn shallow(stage: &Stage, count: usize, budget: &Budget) -> Result<Vec<Tree>, Limit> {
    let (alphabet, mut all) = (stage.input(), Automaton::new(stage.input().clone()));
    let any = all.add_universal_state();
    all.set_final(any, true);
    let smallest = all.smallest_trees(count, budget)?;
    let leaves = smallest.iter().filter(|tree| tree.size() == 1);
    let inner = alphabet
        .symbols()
        .filter(|&symbol| (1..MOST_NODES as usize).contains(&alphabet.rank(symbol)));
    let above = |(leaf, symbol): (&Tree, _)| {
        Tree::new(alphabet.name(symbol), &vec![leaf.clone(); alphabet.rank(symbol)])
    };
    let flat = leaves.cartesian_product(inner).take(4 * count).map(above).collect_vec();
    Ok([smallest, flat].concat())
}
