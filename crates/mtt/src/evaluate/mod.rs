//! Running mtts and pipelines. Nothing here recurses, and shared inputs cost their shared size.
//!
//! Apart from [`Outputs`] and [`Origins`], this module carries no promise: it may change in any release.

mod by_name;
mod choices;
mod machine;
mod origins;
mod pipeline;
mod sets;
mod summary;

use treeshape_rules::input::Input;
use treeshape_rules::provisional::Suspended;
use treeshape_rules::stage::Stage;
use treeshape_rules::{Kind, Provisional, Transducer};
use treeshape_top::evaluate::{derivation, singleton};
use treeshape_tree::{Budget, Limit, Tree};

use crate::model::{IoMtt, Mtt, OiMtt};
use crate::plain::plainest_kind;

pub use by_name::{lines_on_path, output_until_difference};
pub use choices::{Classes, output_in};
pub use machine::output;
pub use origins::Origins;
pub use pipeline::{Outputs, outputs};

/// The size of an mtt stage's output, up to `u64::MAX`, without building it.
pub fn output_size(stage: &Stage, input: &Tree, budget: &Budget) -> Result<Option<u64>, Limit> {
    Ok(summary_of(stage, input, budget)?.map(|found| found.size))
}

/// Likewise, the most nodes on one path of that output.
pub fn output_height(stage: &Stage, input: &Tree, budget: &Budget) -> Result<Option<u64>, Limit> {
    Ok(summary_of(stage, input, budget)?.map(|found| found.height))
}

/// Whether a stage of any kind can write this output on this input. No other output is listed.
pub fn writes(stage: &Stage, input: &Tree, tree: &Tree, budget: &Budget) -> Result<bool, Limit> {
    match plainest_kind(stage, budget)? {
        Kind::IoMtt | Kind::OiMtt => choices::has_output_in(stage, input, &singleton(tree), budget),
        // The size alone can rule out an output that is too large to build.
        Kind::Mtt => Ok(output_size(stage, input, budget)? == Some(tree.size())
            && output(stage, input, budget)?.as_ref() == Some(tree)),
        _ => Ok(derivation(stage, input, tree, budget)?.is_some()),
    }
}

fn summary_of(stage: &Stage, input: &Tree, budget: &Budget) -> Result<summary::Known, Limit> {
    let Some(reader) = Input::new(stage, input, budget)? else { return Ok(None) };
    summary::summarize(&reader, (stage.roots()[0], input.root()), &mut Default::default(), budget)
}

impl Mtt {
    /// The output on a tree, or `None` if the tree is outside the domain.
    ///
    /// Arguments that are not needed and calls that write nothing cost no time. An output too large
    /// for the budget is an error.
    pub fn run(&self, input: &Tree, budget: &Budget) -> Result<Option<Tree>, Limit> {
        output(&self.0, input, budget)
    }
}

macro_rules! running_with_choices {
    ($($name:ident),*) => {$(
        impl $name {
            /// The outputs on a tree, each once. There is none if the tree is outside the domain.
            pub fn run(&self, input: &Tree, budget: &Budget) -> Outputs<'_> {
                outputs(self.stages(), input, budget)
            }
        }
    )*};
}

running_with_choices!(IoMtt, OiMtt);

impl Mtt {
    /// The state sequence and provisional output at a path. `None` if the input has no such node,
    /// or if the rest of the input already leaves the output undefined.
    ///
    /// ```
    /// # use treeshape_mtt::Mtt;
    /// let mtt: Mtt = "q(a(x)) -> r(x, a(q(x)))\nq(e) -> e\nr(e, y) -> y".parse()?;
    /// let held = mtt.provisional(&"a(e)".parse()?, &[1], &Default::default())?.unwrap();
    /// assert_eq!(held.states, ["r", "q"]);
    /// assert_eq!(held.output.to_string(), "r(x, a(q(x)))");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn provisional(
        &self,
        input: &Tree,
        path: &[usize],
        budget: &Budget,
    ) -> Result<Option<Provisional>, Limit> {
        provisional(&self.0, input, path, budget)
    }
}

/// The state sequence and provisional output of a stage of any kind, in one of its runs.
pub fn provisional(
    stage: &Stage,
    input: &Tree,
    path: &[usize],
    budget: &Budget,
) -> Result<Option<Provisional>, Limit> {
    let waiting = match (plainest_kind(stage, budget)?, input.subtree(path)) {
        (Kind::Mtt, _) | (_, None) => stage.states().collect(),
        (Kind::IoMtt | Kind::OiMtt, Some(below)) => {
            choices::states_with_output(stage, &below, budget)?
        }
        _ => return treeshape_top::evaluate::provisional(stage, input, path, budget),
    };
    let Some(suspended) = Suspended::new(stage, input, path, waiting, budget)? else {
        return Ok(None);
    };
    let stages = std::slice::from_ref(suspended.stage());
    let output = outputs(stages, suspended.input(), budget).next().transpose()?;
    output.map(|output| suspended.provisional(&output, budget)).transpose()
}
