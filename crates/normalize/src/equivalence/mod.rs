//! Equivalence of two top-down or bottom-up stages.
//!
//! Domains and agreement settle every case in which one is a function. Of the rest, a stage that
//! keeps shapes differs from one that does not, and two that do are equivalent exactly if their
//! relabelings, as automata over pairs of symbols, accept the same trees.

mod search;

use treeshape_decide::raw::{difference_at, replayed, top_equivalence};
use treeshape_decide::{Decide, Difference, Unknown};
use treeshape_top::Relabeling;
use treeshape_top::raw::{Runner, Stage, relabel};
use treeshape_tree::{Budget, Verdict};

pub(crate) fn of_stages(
    given: [&Stage; 2],
    budget: &Budget,
) -> Result<Verdict<Difference>, Unknown> {
    let _span = tracing::info_span!("equivalence").entered();
    let [mut left, mut right] = given.map(Stage::clone);
    left.widen(given[1].input());
    right.widen(given[0].input());
    let stages = [&left, &right];
    if let Some(verdict) = top_equivalence(stages, budget)? {
        return Ok(verdict);
    }
    let runners = stages.map(Runner::new);
    let [input, output] =
        match [left.shape_preservation(budget)?, right.shape_preservation(budget)?] {
            [Verdict::Holds, Verdict::Holds] => {
                let automaton = |stage| -> Result<_, Unknown> {
                    Ok(replayed(Relabeling::from_stage(relabel(stage, budget)?).ok())?
                        .to_automaton())
                };
                match automaton(&left)?.equivalent_to(&automaton(&right)?, budget)? {
                    Verdict::Holds => return Ok(Verdict::Holds),
                    Verdict::Fails(pairs) => replayed(Relabeling::unzip(&pairs).ok())?,
                }
            }
            [Verdict::Holds, Verdict::Fails(witness)]
            | [Verdict::Fails(witness), Verdict::Holds] => [witness.input, witness.output],
            [Verdict::Fails(_), Verdict::Fails(_)] => {
                return search::difference(stages, &runners, budget).map(Verdict::Fails);
            }
        };
    replayed(difference_at(&runners, &input, &[output], budget)?).map(Verdict::Fails)
}
