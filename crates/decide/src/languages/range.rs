//! The outputs of linear stages.

use treeshape_automata::Automaton;
use treeshape_mtt::plain::plainest;
use treeshape_rules::stage::Stage;
use treeshape_top::languages::linear_range;
use treeshape_tree::Budget;

use super::reduce::reduced;
use crate::unknown::Unknown;

/// The automaton for the outputs, if every stage is linear.
pub(crate) fn range(stages: &[Stage], budget: &Budget) -> Result<Automaton, Unknown> {
    if let Some(at) = stages.iter().position(|stage| !stage.is_linear()) {
        let who =
            if stages.len() == 1 { "the transducer".into() } else { format!("stage {}", at + 1) };
        let what = if stages[at].has_parameters() { "has parameters" } else { "copies subtrees" };
        return Err(Unknown::Undecided(format!("{who} {what}, so the range need not be regular")));
    }
    let mut found = linear_range(&*plainest(&stages[0], budget)?, budget)?;
    for stage in &stages[1..] {
        let mut stage = plainest(stage, budget)?.into_owned();
        stage.restrict(&reduced(&found, budget)?, budget)?;
        found = linear_range(&stage, budget)?;
    }
    Ok(found)
}
