//! Marking each node with its state sequence and its delay.

use itertools::Itertools;
use treeshape_mtt::form::Form;
use treeshape_mtt::passes::delays;
use treeshape_rules::Transducer;
use treeshape_top::Relabeling;
use treeshape_top::relabel::Description;
use treeshape_tree::{Alphabet, Budget, Limit, Symbol};
use treeshape_typed::{Type, Typed};

use crate::error::NormalizeError;
use crate::fused::{finite_copying, require_shape_preservation};
use crate::relabelings::Unnamed;

/// The state sequence of each type of a finite-copying form, and the delays if sizes are kept.
pub(crate) struct Sequences {
    typed: Typed,
    pub(crate) states: Vec<Vec<String>>,
    /// As they are printed.
    pub(crate) delays: Option<Vec<String>>,
}

impl Sequences {
    pub(crate) fn new(form: Form, budget: &Budget) -> Result<Sequences, Limit> {
        let (segments, sources) = form.segments(budget)?;
        let name = |ty, slot: usize| sources.name(segments.typed().slots(ty)[slot]).to_owned();
        let sequence = |ty| segments.beginnings(ty).map(|slot| name(ty, slot)).collect();
        let states = segments.typed().types().map(sequence).collect();
        let delays = delays(segments.typed(), budget)?.ok().map(|delays| {
            delays
                .iter()
                .map(|delay| if delay.is_zero() { "0".into() } else { format!("{delay:+}") })
                .collect()
        });
        Ok(Sequences { typed: segments.into_typed(), states, delays })
    }

    pub(crate) fn steps(&self) -> usize {
        self.typed.steps().len()
    }

    pub(crate) fn marking(&self, budget: &Budget) -> Result<Relabeling, Limit> {
        let (typed, mut marks) = (&self.typed, Alphabet::default());
        let mark = |step| {
            let (symbol, ty) = (typed.symbol(step), typed.parent(step).index());
            let delay =
                self.delays.as_ref().map_or(String::new(), |delays| format!("|{}", delays[ty]));
            let name = format!(
                "{}[{}{delay}]",
                typed.input().name(symbol),
                self.states[ty].iter().format(";")
            );
            marks.add(&name, typed.input().rank(symbol))
        };
        let mark: Vec<Symbol> = typed.steps().map(mark).collect();
        let name = |ty: Type| match &self.states[ty.index()][..] {
            [] => Description::new(["unread"], ""),
            states => Description::new([states.join(";")], ""),
        };
        Unnamed::marking(typed, marks, &mark).named(name, budget)
    }
}

/// The relabeling that marks each node of an input with its state sequence and delay.
///
/// The state sequence lists the states that are called on the node, in the order in which their
/// outputs begin, once calls that copy without bound have been compiled away. The delay is how many
/// more symbols they write than the subtree has nodes. The mark of an `a` on which `qa` and then
/// `qb` are called, with delay +1, is `a[qa;qb|+1]`.
///
/// This is Lemma 5 of Gallot and Maneth.
///
/// ```
/// # use treeshape_mtt::Mtt;
/// let reverse: Mtt = "q(a(x)) -> r(x, a(e))\nr(b(x), y) -> r(x, b(y))\nr(e, y) -> y".parse()?;
/// let budget = Default::default();
/// let marking = treeshape_normalize::delay_marking(&reverse, &budget)?;
/// let marked = marking.run(&"a(b(e))".parse()?, &budget).next().unwrap()?;
/// assert_eq!(marked.to_string(), "a[q|0](b[r|-1](e[r|-1]))");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn delay_marking(
    transducer: &(impl Transducer + ?Sized),
    budget: &Budget,
) -> Result<Relabeling, NormalizeError> {
    require_shape_preservation(transducer, budget)?;
    Ok(Sequences::new(finite_copying(transducer.stages(), budget)?, budget)?.marking(budget)?)
}
