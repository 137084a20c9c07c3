//! The questions, as methods of every transducer.

use treeshape_top::raw::Stage;
use treeshape_top::{Kind, Transducer};
use treeshape_tree::{Budget, Verdict};

use crate::{ShapeWitness, TwoOutputs, Unknown, top};

/// The exact questions about a transducer.
pub trait Decide: Transducer {
    /// Whether every output has the shape of its input.
    ///
    /// ```
    /// use treeshape_decide::Decide;
    /// use treeshape_top::Top;
    /// use treeshape_tree::Budget;
    ///
    /// let mirror: Top = "q(f(x1, x2)) -> f(q(x2), q(x1))\n q(e) -> e".parse()?;
    /// let witness = mirror.shape_preservation(&Budget::default())?.witness().unwrap();
    /// assert_eq!(witness.input.size(), 5);
    /// assert_eq!(witness.path, [1]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    fn shape_preservation(&self, budget: &Budget) -> Result<Verdict<ShapeWitness>, Unknown> {
        top::shape_preservation(one_stage(self.stages())?, budget)
    }

    /// Whether every input has at most one output.
    fn functionality(&self, budget: &Budget) -> Result<Verdict<TwoOutputs>, Unknown> {
        top::functionality(one_stage(self.stages())?, budget)
    }
}

impl<T: Transducer + ?Sized> Decide for T {}

fn one_stage(stages: &[Stage]) -> Result<&Stage, Unknown> {
    match stages {
        [stage] if stage.kind != Kind::Mtt => Ok(stage),
        _ => Err(Unknown::Undecided("it is not one top-down or bottom-up stage".to_owned())),
    }
}
