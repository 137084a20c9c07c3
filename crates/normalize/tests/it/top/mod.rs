//! Top-down and bottom-up transducers, held against running them on enumerated inputs.

mod analysis;
mod decisions;
mod equivalence;
mod forms;
mod generate;

use std::collections::BTreeSet;
use std::path::PathBuf;

use fastrand::Rng;
use itertools::Itertools;
use treeshape_automata::Automaton;
use treeshape_rules::stage::Stage;
use treeshape_rules::text::read;
use treeshape_top::evaluate::derivation;
use treeshape_tree::{Budget, Tree};
use treeshape_typed::enumerate;

use self::generate::{Draft, SYMBOLS};
use crate::mtt::support::seeds;
use crate::mtt::support::variants::varied;
use crate::mtt::support::ways::both_ways;

/// Inputs with more outputs than this are passed over.
const MOST_OUTPUTS: usize = 40;

fn budget() -> Budget {
    Budget::default()
}

fn stage(text: &str) -> Stage {
    read(text).unwrap_or_else(|error| panic!("{error}\n{text}")).stages.swap_remove(0)
}

fn fixtures() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../fixtures")
}

fn fixture(name: &str) -> Stage {
    stage(&std::fs::read_to_string(fixtures().join(name)).unwrap())
}

/// A random stage, bottom-up for a third of the seeds.
fn random_text(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    Draft::random(rng).text(rng.u8(..3) == 0)
}

fn random_stages(count: u64) -> impl Iterator<Item = Stage> {
    seeds(count).map(|seed| stage(&random_text(seed)))
}

/// Those stages, shuffled and some with a header or a wildcard, each with and without shortcuts.
fn varied_stages(count: u64) -> impl Iterator<Item = (Stage, Budget)> {
    let stages = seeds(count).map(|seed| stage(&varied(&random_text(seed), seed)));
    stages.cartesian_product(both_ways())
}

/// The smallest trees over the generator's symbols.
fn small_trees(count: usize) -> Vec<Tree> {
    let mut all = Automaton::default();
    let state = all.add_state("any");
    all.set_final(state, true);
    for (name, rank) in SYMBOLS {
        let symbol = all.add_symbol(name, rank);
        all.add_transition(symbol, &vec![state; rank], state);
    }
    all.smallest_trees(count, &budget()).unwrap()
}

/// The smallest trees of a stage's domain, and then a thinner choice of larger ones.
fn domain_trees(stage: &Stage, count: usize) -> Vec<Tree> {
    let domain = enumerate(stage, &budget()).unwrap().domain(&budget()).unwrap();
    let mut trees = domain.smallest_trees(8 * count, &budget()).unwrap();
    let larger = trees.split_off(trees.len().min(count / 2));
    trees.extend(larger.into_iter().step_by(15));
    trees
}

/// All outputs as text, unless there are too many.
fn outputs(stage: &Stage, input: &Tree) -> Option<BTreeSet<String>> {
    let all = treeshape_top::evaluate::outputs(stage, input, &budget()).take(MOST_OUTPUTS + 1);
    let all: BTreeSet<String> = all.map(|output| output.unwrap().to_string()).collect();
    (all.len() <= MOST_OUTPUTS).then_some(all)
}

fn writes(stage: &Stage, input: &Tree, output: &Tree) -> bool {
    derivation(stage, input, output, &budget()).unwrap().is_some()
}

/// A small input on which two stages have different outputs, if brute force finds one.
fn brute_difference(left: &Stage, right: &Stage, small: &[Tree]) -> Option<Tree> {
    let inputs = [small.to_vec(), domain_trees(left, 60), domain_trees(right, 30)].concat();
    inputs.into_iter().find(|input| outputs(left, input) != outputs(right, input))
}
