//! Each construction of a preimage on its own, against running the stage and against the other.

#[allow(dead_code, reason = "the other tests use the rest")]
#[path = "../../tests/it/typecheck/random.rs"]
mod random;
#[allow(dead_code, reason = "the other tests use the rest")]
#[path = "../../../mtt/tests/it/support/choices.rs"]
mod with_choices;

use fastrand::Rng;
use treeshape_automata::Automaton;
use treeshape_rules::Transducer;
use treeshape_rules::stage::Stage;
use treeshape_tree::Budget;

use super::allowance::Allowance;
use super::language::Language;
use super::{leaves, root};

/// A construction that needs more steps than this is left out.
const MOST_STEPS: u64 = 10_000;

/// The preimage from the root, in short turns, so that each is cut off somewhere.
fn from_the_root(stage: &Stage, wanted: &Automaton, budget: &Budget) -> Option<Automaton> {
    let mut turns = (0..=MOST_STEPS.ilog2()).map(|round| 1 << round);
    let mut wanted = Language::of(wanted, budget).unwrap();
    let mut outcomes = root::Outcomes::new(stage, &wanted, budget).unwrap();
    turns.clone().find_map(|steps| {
        Allowance::attempt(steps, budget, |turn| outcomes.close(&mut wanted, turn)).unwrap()
    })?;
    let mut inputs = root::preimage(outcomes, budget).unwrap();
    turns.find_map(|steps| {
        Allowance::attempt(steps, budget, |turn| inputs.explore(usize::MAX, turn)).unwrap()
    })?;
    Some(inputs.automaton(budget).unwrap())
}

fn from_the_leaves(stage: &Stage, wanted: &Automaton, budget: &Budget) -> Option<Automaton> {
    Allowance::attempt(MOST_STEPS, budget, |turn| leaves::preimage(stage, wanted, turn)).unwrap()
}

#[test]
fn both_constructions_give_the_preimage_for_every_kind() {
    let budget = &Budget::default();
    for kind in ["top", "bottom-up", "mtt", "io-mtt", "oi-mtt"] {
        let mut compared = 0;
        let seeds = if kind.ends_with("-mtt") { 36 } else { 90 };
        for seed in 0..seeds {
            let mut rng = Rng::with_seed(seed);
            let mut transducer = random::pipeline(&match kind.ends_with("-mtt") {
                true => with_choices::small(&mut rng, kind),
                false => random::stage(&mut rng, kind, seed % 5 == 0, true),
            });
            let mut wanted = random::random_automaton(&mut rng);
            if seed % 2 == 0 {
                wanted = wanted.complement(budget).unwrap();
            }
            if seed % 3 == 0 {
                let domain = random::random_automaton(&mut rng);
                transducer = transducer.restricted_to(&domain, budget).unwrap();
            }
            let stage = &transducer.stages()[0];
            let found = [from_the_root, from_the_leaves].map(|by| by(stage, &wanted, budget));
            for (input, outputs) in random::translation(&transducer) {
                let expected = outputs.iter().any(|output| random::accepts(&wanted, output));
                for preimage in found.iter().flatten() {
                    assert_eq!(
                        random::accepts(preimage, &input),
                        expected,
                        "{kind} {seed} {input}"
                    );
                }
            }
            if let [Some(one), Some(other)] = found {
                assert!(one.equivalent_to(&other, budget).unwrap().holds(), "{kind} {seed}");
                compared += usize::from(!one.emptiness(budget).unwrap().holds());
            }
        }
        assert!(compared >= 25 * seeds as usize / 90, "{kind}: {compared}");
    }
}
