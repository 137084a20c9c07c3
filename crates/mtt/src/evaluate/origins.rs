//! Which input node made which output node.
//!
//! The input is unfolded so that each node is a term of its own, and the output is labelled with
//! the nodes whose rules wrote it.

use treeshape_rules::input::Input;
use treeshape_rules::stage::Stage;
use treeshape_rules::{Kind, Transducer};
use treeshape_tree::raw::{Forest, Map, Node};
use treeshape_tree::{Budget, Limit, Symbol, Tree};

use super::machine::{evaluate, has_all_rules};
use crate::model::Mtt;
use crate::pipeline::{Pipeline, PipelineError};
use crate::plain::{has_choices, pre_order};

/// Bytes that a node of an unfolded tree takes.
const BYTES_PER_NODE: u64 = 64;

/// An output, and where its nodes come from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Origins {
    /// The output.
    pub output: Tree,
    /// For each output node in pre-order, the number in pre-order, from 0, of the input node whose
    /// rule wrote it.
    pub nodes: Vec<usize>,
}

impl Mtt {
    /// The output on a tree with its origins, or `None` if the tree is outside the domain.
    ///
    /// ```
    /// # use treeshape_mtt::Mtt;
    /// let mtt: Mtt = "q(a(x)) -> r(x, a(e))\nr(b(x), y) -> r(x, b(y))\nr(e, y) -> y".parse()?;
    /// let origins = mtt.origins(&"a(b(e))".parse()?, &Default::default())?.unwrap();
    /// assert_eq!((origins.output.to_string(), origins.nodes), ("b(a(e))".into(), vec![1, 0, 0]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn origins(&self, input: &Tree, budget: &Budget) -> Result<Option<Origins>, Limit> {
        origins(&self.0, input, budget)
    }
}

impl Pipeline {
    /// Checks that [`origins`](Self::origins) can follow the pipeline: each stage must be an mtt or
    /// a top-down transducer, and have no choices. The answer is kept.
    pub fn check_origins(&self, budget: &Budget) -> Result<(), PipelineError> {
        let stage = match self.without_origins.get() {
            Some(known) => known,
            None => {
                let found = stage_without_origins(self.stages(), budget)?;
                self.without_origins.get_or_init(|| found)
            }
        };
        stage.map_or(Ok(()), |stage| Err(PipelineError::NoOrigins { stage }))
    }

    /// The output on a tree with its origins, traced through all stages, or `None` if the tree is
    /// outside the domain. It fails if [`check_origins`](Self::check_origins) does.
    pub fn origins(&self, input: &Tree, budget: &Budget) -> Result<Option<Origins>, PipelineError> {
        self.check_origins(budget)?;
        let mut so_far: Option<Origins> = None;
        for stage in self.stages() {
            let read = so_far.as_ref().map_or(input, |before| &before.output);
            let Some(mut next) = origins(stage, read, budget)? else { return Ok(None) };
            if let Some(before) = so_far {
                next.nodes.iter_mut().for_each(|node| *node = before.nodes[*node]);
            }
            so_far = Some(next);
        }
        Ok(so_far)
    }
}

fn stage_without_origins(stages: &[Stage], budget: &Budget) -> Result<Option<usize>, Limit> {
    for (number, stage) in (1..).zip(stages).filter(|(_, stage)| stage.kind() != Kind::Mtt) {
        if stage.kind() == Kind::BottomUp
            || stage.has_epsilon_cycle()
            || has_choices(stage, budget)?
        {
            return Ok(Some(number));
        }
    }
    Ok(None)
}

fn origins(stage: &Stage, input: &Tree, budget: &Budget) -> Result<Option<Origins>, Limit> {
    if stage.kind() == Kind::IoMtt && !has_all_rules(stage, input, budget)? {
        return Ok(None);
    }
    let Some(shared) = Input::new(stage, input, budget)? else { return Ok(None) };
    budget.reserve(input.size().saturating_mul(BYTES_PER_NODE))?;
    // A node's label is its number in pre-order. Building backwards puts children first.
    let originals = pre_order(input.forest(), input.root(), budget)?;
    let (mut forest, mut built) = (Forest::default(), Vec::new());
    for (number, &node) in originals.iter().enumerate().rev() {
        budget.check()?;
        let start = built.len() - input.forest().children(node).len();
        let children: Vec<Node> = built.drain(start..).rev().collect();
        built.push(forest.add(Symbol::new(number), &children));
    }
    let reader = shared.unfolded(&forest, &originals);
    let label = |symbol, origin| (symbol, forest.label(origin).index());
    let Some((marked, root)) = evaluate(&reader, (stage.roots()[0], built[0]), budget, label)?
    else {
        return Ok(None);
    };
    let mut plain = Forest::default();
    let output = plain.import(&marked, root, &mut Map::default(), |(symbol, _)| symbol);
    let output = stage.output_tree(plain, output);
    budget.reserve(output.size().saturating_mul(BYTES_PER_NODE))?;
    let nodes =
        pre_order(&marked, root, budget)?.into_iter().map(|node| marked.label(node).1).collect();
    Ok(Some(Origins { output, nodes }))
}
