//! The questions, as methods of every transducer.

use treeshape_top::{Kind, Transducer};
use treeshape_tree::{Budget, Verdict};

use crate::{Growth, ShapeWitness, TwoOutputs, Unknown, pipeline, top};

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
        match self.stages() {
            [stage] if stage.kind != Kind::Mtt => top::shape_preservation(stage, budget),
            stages => pipeline::shape_preservation(stages, budget),
        }
    }

    /// Whether every input has at most one output.
    fn functionality(&self, budget: &Budget) -> Result<Verdict<TwoOutputs>, Unknown> {
        match self.stages() {
            [stage] if stage.kind != Kind::Mtt => top::functionality(stage, budget),
            stages => pipeline::functionality(stages, budget),
        }
    }

    /// Whether the size of every output is at most a constant times the size of its input.
    ///
    /// ```
    /// use treeshape_decide::Decide;
    /// use treeshape_mtt::Mtt;
    ///
    /// let doubling: Mtt = "q(a(x)) -> f(q(x), q(x))\n q(e) -> e".parse()?;
    /// let growth = doubling.linear_size_increase(&Default::default())?.witness().unwrap();
    /// assert_eq!((growth.state.as_str(), growth.parameter), ("q", None));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    fn linear_size_increase(&self, budget: &Budget) -> Result<Verdict<Growth>, Unknown> {
        pipeline::linear_size_increase(self.stages(), budget)
    }
}

impl<T: Transducer + ?Sized> Decide for T {}
