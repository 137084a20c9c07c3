//! The questions, as methods of every transducer.

use treeshape_automata::Automaton;
use treeshape_rules::Transducer;
use treeshape_tree::{Budget, Limit, Verdict};

use crate::caveats::AlphabetGap;
use crate::growth::Growth;
use crate::instantiated::Instantiated;
use crate::typecheck::TypeWitness;
use crate::unknown::Unknown;
use crate::witness::{ShapeWitness, TwoOutputs};
use crate::{caveats, functional, growth, languages, shape, typecheck};

/// The exact questions about a transducer.
pub trait Decide: Transducer {
    /// Whether every output has the shape of its input.
    ///
    /// That this is decidable is Theorem 1 of Gallot and Maneth, with its Corollaries 1 to 3.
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
        shape::shape_preservation(&Instantiated::new(self.stages()), budget)
    }

    /// Whether every input has at most one output.
    fn functionality(&self, budget: &Budget) -> Result<Verdict<TwoOutputs>, Unknown> {
        functional::functionality(&Instantiated::new(self.stages()), budget)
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
        growth::linear_size_increase(&Instantiated::new(self.stages()), budget)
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
        typecheck::typecheck(&Instantiated::new(self.stages()), range, budget)
    }

    /// The automaton for the inputs, over the input alphabet, that have an output. It has
    /// [wildcards](treeshape_tree::Wildcard) if that alphabet has, and an input can hold one.
    fn domain(&self, budget: &Budget) -> Result<Automaton, Limit> {
        languages::preimage(self.stages(), None, budget)
    }

    /// The automaton for the inputs that have some output which `outputs` accepts.
    fn preimage(&self, outputs: &Automaton, budget: &Budget) -> Result<Automaton, Limit> {
        languages::preimage(self.stages(), Some(outputs), budget)
    }

    /// The automaton for the outputs. If a stage copies subtrees or has parameters they need not be
    /// regular, and the answer is [`Unknown::Undecided`].
    fn range(&self, budget: &Budget) -> Result<Automaton, Unknown> {
        languages::range(self.stages(), budget)
    }

    /// If no input has an output: the first stage, counted from 0, that no input gets through.
    fn emptying_stage(&self, budget: &Budget) -> Result<Option<usize>, Limit> {
        caveats::emptying_stage(&Instantiated::new(self.stages()), budget)
    }

    /// How the input alphabet may be too small, if it was inferred and a subtree may go unread.
    /// It only reads the rules.
    fn alphabet_gap(&self) -> Option<AlphabetGap> {
        caveats::alphabet_gap(&self.stages()[0])
    }

    /// Whether the first stage has an output on some tree with a symbol outside its alphabet.
    fn admits_other_symbols(&self, budget: &Budget) -> Result<bool, Limit> {
        caveats::admits_other_symbols(&self.stages()[0], budget)
    }
}

impl<T: Transducer + ?Sized> Decide for T {}
