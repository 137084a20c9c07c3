//! Running mtts and pipelines. Nothing here recurses, and shared inputs cost their shared size.

mod blame;
mod machine;
mod origins;
mod pipeline;
mod provisional;
mod reader;
mod summary;

use treeshape_top::raw::Stage;
use treeshape_tree::{Budget, Limit, Tree};

pub use blame::lines_on_path;
pub use origins::Origins;
pub use pipeline::{Outputs, Runner};
pub use provisional::provisional;
use reader::{Program, Reader};

use crate::Mtt;

impl Program<'_> {
    fn run(&self, input: &Tree, budget: &Budget) -> Result<Option<Tree>, Limit> {
        let _span = tracing::debug_span!("run").entered();
        let Some(reader) = Reader::new(self, input, budget)? else { return Ok(None) };
        let root = (self.stage.roots[0], input.root());
        let output = machine::evaluate(&reader, root, budget, |symbol, _| symbol)?;
        Ok(output.map(|(forest, root)| Tree::from_parts(self.stage.output.clone(), forest, root)))
    }
}

/// The size of an mtt stage's output, up to `u64::MAX`, without building it.
pub fn output_size(stage: &Stage, input: &Tree, budget: &Budget) -> Result<Option<u64>, Limit> {
    let program = Program::new(stage, budget)?;
    let Some(reader) = Reader::new(&program, input, budget)? else { return Ok(None) };
    let root = (stage.roots[0], input.root());
    Ok(summary::summarize(&reader, root, &mut Default::default(), budget)?.map(|found| found.size))
}

impl Mtt {
    /// The output on a tree, or `None` if the tree is outside the domain.
    ///
    /// Arguments that are not needed and calls that write nothing cost no time. An output too large
    /// for the budget is an error.
    pub fn run(&self, input: &Tree, budget: &Budget) -> Result<Option<Tree>, Limit> {
        Program::new(&self.0, budget)?.run(input, budget)
    }
}
