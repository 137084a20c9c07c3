//! The questions, as methods of every transducer.

use treeshape_automata::Automaton;
use treeshape_top::{Kind, Transducer};
use treeshape_tree::{Budget, Limit, Verdict};

use crate::{Growth, ShapeWitness, TwoOutputs, TypeWitness, Unknown, pipeline, top, typecheck};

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

    /// Whether `range` accepts every output. This is decided for every pipeline, given the budget.
    ///
    /// ```
    /// use treeshape_decide::Decide;
    /// use treeshape_top::Top;
    ///
    /// let even = "Final States p\nTransitions\ne -> p\na(p) -> q\na(q) -> p".parse()?;
    /// let twice: Top = "q(a(x)) -> a(a(q(x)))\n q(e) -> e".parse()?;
    /// assert!(twice.typecheck(&even, &Default::default())?.holds());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    fn typecheck(
        &self,
        range: &Automaton,
        budget: &Budget,
    ) -> Result<Verdict<TypeWitness>, Unknown> {
        typecheck::typecheck(self.stages(), range, budget)
    }

    /// The automaton for the inputs, over the input alphabet, that have an output.
    fn domain(&self, budget: &Budget) -> Result<Automaton, Limit> {
        typecheck::preimage(self.stages(), None, budget)
    }

    /// The automaton for the inputs that have some output which `outputs` accepts.
    fn preimage(&self, outputs: &Automaton, budget: &Budget) -> Result<Automaton, Limit> {
        typecheck::preimage(self.stages(), Some(outputs), budget)
    }

    /// The automaton for the outputs. If a stage copies subtrees or has parameters they need not be
    /// regular, and the answer is [`Unknown::Undecided`].
    fn range(&self, budget: &Budget) -> Result<Automaton, Unknown> {
        typecheck::range(self.stages(), budget)
    }
}

impl<T: Transducer + ?Sized> Decide for T {}
