//! The reasons behind a verdict, in words.

mod explanation;
mod mtt;
mod top;

use treeshape_decide::Unknown;
use treeshape_decide::instantiated::Instantiated;
use treeshape_decide::procedure::Procedure;
use treeshape_rules::Transducer;
use treeshape_tree::Budget;

pub use explanation::Explanation;

/// Why a transducer is shape preserving or not, in words.
pub fn explain(
    transducer: &(impl Transducer + ?Sized),
    budget: &Budget,
) -> Result<Explanation, Unknown> {
    let stages = &Instantiated::new(transducer.stages());
    match Procedure::choose("the explanation", stages) {
        Procedure::StateSets(stage) => top::of_stage(stage, budget),
        Procedure::Fusion => mtt::of_stages(stages, budget),
    }
}
