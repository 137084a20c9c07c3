//! Fusing a pipeline of deterministic stages into one form.
//!
//! From the left, each stage is split into a top-down transducer and an evaluator, which are
//! absorbed in turn. That needs the copying of parameters to be removable in between. Where it is
//! not, the remaining stages are split and absorbed from the right. This leaves one mtt followed by
//! evaluators, with every tree between them at most linear in the final output; copying that cannot
//! be removed there shows that the whole pipeline lacks linear size increase. After Engelfriet,
//! Inaba and Maneth (2021).
//!
//! Apart from [`Evaluator`], this module carries no promise: it may change in any release.

mod choosing;
mod classes;
mod evaluate;
mod look_ahead;
mod split;
mod top;

use treeshape_tree::{Budget, Limit};

use crate::Mtt;
use crate::form::Form;
use crate::growth::Bounded;

pub use split::Evaluator;

impl Form {
    /// The composition with forms that each give an input one output at most, or inputs that show
    /// that its size increase is not linear.
    pub fn then(self, later: &[Form], budget: &Budget) -> Result<Bounded, Limit> {
        if later.is_empty() {
            return Ok(Ok(self));
        }
        let later = later.iter().map(|form| form.clone().merged(budget));
        self.merged(budget)?.then_from_the_left(&later.collect::<Result<Vec<_>, _>>()?, budget)
    }

    fn then_from_the_left(mut self, later: &[Form], budget: &Budget) -> Result<Bounded, Limit> {
        for (done, next) in later.iter().enumerate() {
            let _span = tracing::info_span!("fusing from the left", stage = done + 2).entered();
            if !next.has_parameters() {
                self = self.then_top(next, budget)?;
                continue;
            }
            let (top, evaluator) = next.clone().split(budget)?;
            match self.clone().then_top(&top, budget)?.linear_parameters(budget)? {
                Ok(linear) => self = linear.then_evaluate(&evaluator, budget)?,
                Err(_) => return self.then_from_the_right(&later[done..], budget),
            }
        }
        Ok(Ok(self))
    }

    fn then_from_the_right(self, later: &[Form], budget: &Budget) -> Result<Bounded, Limit> {
        let _span =
            tracing::info_span!("fusing from the right", stages = later.len() + 1).entered();
        let Some((last, middle)) = later.split_last() else { return Ok(Ok(self)) };
        let (mut fused, mut evaluators) = (last.clone(), Vec::new());
        for before in middle.iter().rev().cloned().chain([self]) {
            if fused.has_parameters() {
                let (top, evaluator) = fused.nonerasing(budget)?.split(budget)?;
                evaluators.push(evaluator);
                fused = top;
            }
            fused = before.then_top(&fused, budget)?;
        }
        for evaluator in evaluators.iter().rev() {
            match fused.linear_parameters(budget)? {
                Ok(linear) => fused = linear.then_evaluate(evaluator, budget)?,
                Err(family) => return Ok(Err(family)),
            }
        }
        Ok(Ok(fused))
    }
}

/// The three constructions from which compositions are fused.
impl Mtt {
    /// Construction A: the composition with an mtt that has no parameters, which is a deterministic
    /// top-down transducer with look-ahead. `None` if `second` needs its parameters.
    ///
    /// ```
    /// # use treeshape_mtt::Mtt;
    /// # let budget = Default::default();
    /// let reverse: Mtt = "q(a(x)) -> r(x, a(e))\nr(b(x), y) -> r(x, b(y))\nr(e, y) -> y".parse()?;
    /// let upper: Mtt = "u(a(x)) -> A(u(x))\nu(b(x)) -> B(u(x))\nu(e) -> e".parse()?;
    /// let both = reverse.then_top_down(&upper, &budget)?.unwrap();
    /// assert_eq!(both.run(&"a(b(e))".parse()?, &budget)?, Some("B(A(e))".parse()?));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn then_top_down(&self, second: &Mtt, budget: &Budget) -> Result<Option<Mtt>, Limit> {
        let mut stage = second.0.clone();
        stage.widen(self.0.output());
        let second = Form::new(&stage, budget)?;
        if second.has_parameters() {
            return Ok(None);
        }
        Mtt::of(&self.form(budget)?.then_top(&second, budget)?, budget).map(Some)
    }

    /// Construction B: an mtt without parameters that writes expressions, and the evaluator that
    /// turns them into this mtt's outputs. An expression is at most linear in its value.
    pub fn split(&self, budget: &Budget) -> Result<(Mtt, Evaluator), Limit> {
        let (top, evaluator) = self.form(budget)?.nonerasing(budget)?.split(budget)?;
        Ok((Mtt::of(&top, budget)?, evaluator))
    }

    /// Construction C: the composition with an evaluator. `None` if this mtt copies an argument of
    /// unbounded size without bound.
    pub fn then_evaluate(
        &self,
        evaluator: &Evaluator,
        budget: &Budget,
    ) -> Result<Option<Mtt>, Limit> {
        let Ok(linear) = self.form(budget)?.linear_parameters(budget)? else { return Ok(None) };
        Mtt::of(&linear.then_evaluate(evaluator, budget)?, budget).map(Some)
    }
}
