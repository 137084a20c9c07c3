//! The questions about mtts and pipelines.
//!
//! Each fuses the stages into one form, decides on that, and replays what it finds on the stages
//! themselves.

mod compare;
mod fused;
mod growth;
mod head;
mod search;
mod shape;
mod trail;

use treeshape_mtt::raw::Pump;
use treeshape_tree::{Tree, Verdict};

pub(crate) use compare::functionality;
pub use compare::{decide_equivalence, difference_at, equivalence, search_difference};
pub use fused::{Fused, Goal};
pub(crate) use growth::linear_size_increase;
pub use growth::{Growth, Sample};
pub use search::Effort;
pub use shape::decide_shapes;
pub(crate) use shape::shape_preservation;

use crate::Unknown;

/// Where the output of a form differs from that of another, or from the shape of its input.
enum Fault {
    Input(Tree),
    /// On the inputs of a pump, sooner or later.
    Pump(Box<Pump>),
}

/// An answer, or where the question is outside the decidable classes, what a search finds.
pub fn or_search<W>(
    answer: Result<Verdict<W>, Unknown>,
    search: impl FnOnce() -> Result<Option<W>, Unknown>,
) -> Result<Verdict<W>, Unknown> {
    let Err(Unknown::Undecided(reason)) = answer else { return answer };
    let fruitless =
        || Unknown::Undecided(format!("{reason}; a search of small inputs found no witness"));
    search()?.map(Verdict::Fails).ok_or_else(fruitless)
}
