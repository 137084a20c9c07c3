//! The one-to-one normal form: a relabeling, then an mtt in which each node writes one symbol.
//!
//! It is written from a form whose steps each write one symbol (`stages`). Where the translation has
//! a relabeling with fewer rules than that, the relabeling is the first stage and the second copies.

mod marks;
mod stages;
mod states;
#[cfg(feature = "serde")]
mod stored;
mod verify;

use std::fmt;

use itertools::Itertools;
use treeshape_decide::procedure::{needs_rounds, simplified};
use treeshape_mtt::Mtt;
use treeshape_rules::stage::{Label, Rule, Stage};
use treeshape_rules::{Kind, Transducer};
use treeshape_top::Relabeling;
use treeshape_tree::raw::{Few, Node, Set, to_u32};
use treeshape_tree::{Alphabet, Budget, Limit};

use self::states::Source;
use crate::balance::balanced;
use crate::error::NormalizeError;
use crate::fused::require_shape_preservation;
use crate::guess::{Effort, guess_relabeling};
use crate::shorten::{Shortened, shorten};

/// A larger source hardly amounts to a small relabeling, and its domain alone is costly.
const MOST_RULES_TO_GUESS: usize = 2000;

/// A relabeling followed by a total mtt without look-ahead. On every tree that the relabeling
/// writes, each node is the origin of exactly one output node, and no parameter is copied or dropped.
#[derive(Clone, Debug)]
pub struct OneToOne {
    stages: [Stage; 2],
    /// The mtt's rules from this one on only make it total.
    used_rules: usize,
}

impl OneToOne {
    /// Makes the mtt total, and checks the result.
    fn new(relabeling: &Relabeling, mut mtt: Stage, budget: &Budget) -> Result<Self, Limit> {
        let used_rules = mtt.rules().len();
        make_total(&mut mtt, budget)?;
        if !verify::is_one_to_one(relabeling, &mtt, budget)? {
            return Err(Limit::internal("the normal form failed its own check"));
        }
        Ok(Self { stages: [relabeling.stages()[0].clone(), mtt], used_rules })
    }

    /// The first stage, which marks each node with what the second is to do there.
    pub fn relabeling(&self) -> Relabeling {
        Relabeling::from_stage(self.stages[0].clone()).expect("it was built as a relabeling")
    }

    /// The second stage.
    pub fn mtt(&self) -> Mtt {
        Mtt::from_stage(self.stages[1].clone()).expect("it was built as an mtt")
    }
}

impl Transducer for OneToOne {
    fn stages(&self) -> &[Stage] {
        &self.stages
    }
}

/// Prints `.tt` text with two stages.
impl fmt::Display for OneToOne {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [relabeling, mtt] = &self.stages;
        let mut used = mtt.without_rules();
        for (&rule, guards) in mtt.rules().iter().zip(mtt.guards().iter()).take(self.used_rules) {
            used.add_rule(rule, guards.iter().copied());
        }
        writeln!(out, "// The first stage only changes labels.\n{relabeling}")?;
        write!(out, "// The second stage writes one node for each node that it reads.\n{used}")?;
        if self.used_rules < mtt.rules().len() {
            writeln!(out, "\n// The rules below only make the stage total.")?;
        }
        (self.used_rules..mtt.rules().len())
            .try_for_each(|rule| writeln!(out, "{}", mtt.show_rule(rule)))
    }
}

/// The one-to-one normal form of a shape-preserving transducer or pipeline.
///
/// If a small relabeling is found that does all the work, the second stage only copies.
///
/// This is Theorem 4 of Gallot and Maneth.
///
/// ```
/// use treeshape_mtt::Mtt;
///
/// let reverse: Mtt = "q(a(x)) -> r(x, a(e))\nr(b(x), y) -> r(x, b(y))\nr(e, y) -> y".parse()?;
/// let normal = treeshape_normalize::one_to_one(&reverse, &Default::default())?;
/// // The root wrote two symbols and the leaf none; now the leaf writes the `e`.
/// assert!(normal.to_string().contains("emit_e(e.1) -> e"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn one_to_one(
    transducer: &(impl Transducer + ?Sized),
    budget: &Budget,
) -> Result<OneToOne, NormalizeError> {
    require_shape_preservation(transducer, budget)?;
    let _span = tracing::info_span!("one-to-one form").entered();
    let stages = simplified(transducer.stages(), budget)?;
    let relabeling = match shorten(&stages, budget)? {
        Shortened::Relabeling(relabeling) => *relabeling,
        Shortened::Stages(source) => {
            let form = &balanced(&source, budget)?;
            let (marking, mtt) = stages::stages(Source { stages: &source, form }, budget)?;
            let rules = marking.stages()[0].rules().len() + mtt.rules().len();
            let fewer = rules.saturating_sub(mtt.output().len() + 1);
            // A relabeling has a rule for each symbol that it reads.
            let worth = fewer >= marking.transitions().map(|rule| rule.1[0]).unique().count()
                && source.iter().all(|stage| stage.rules().len() <= MOST_RULES_TO_GUESS)
                && !needs_rounds(&source);
            let guess = worth.then(|| guess_relabeling(&source, Effort::Within(fewer), budget));
            match guess.transpose()?.flatten() {
                Some(relabeling) => relabeling,
                None => return Ok(OneToOne::new(&marking, mtt, budget)?),
            }
        }
    };
    Ok(OneToOne::new(&relabeling, copying(relabeling.stages()[0].output()), budget)?)
}

/// The mtt that copies every tree over an alphabet.
fn copying(alphabet: &Alphabet) -> Stage {
    let mut mtt = Stage::new(Kind::Mtt, alphabet.clone(), alphabet.clone());
    let state = mtt.fresh_state("copy", 0);
    mtt.set_roots([state]);
    mtt.add_note(state, "changes nothing, since the source is a relabeling".to_owned());
    for symbol in alphabet.symbols().sorted_by_key(|&it| (alphabet.name(it), alphabet.rank(it))) {
        let calls = (0..to_u32(alphabet.rank(symbol))).map(|child| Label::Call { state, child });
        let calls: Few<Node> = calls.map(|call| mtt.terms_mut().leaf(call)).collect();
        let side = mtt.terms_mut().add(Label::Symbol(symbol), &calls);
        mtt.add_rule(Rule { state, symbol: Some(symbol), side, line: 0 }, vec![None; calls.len()]);
    }
    mtt
}

/// Gives every state a rule for every mark. No output of the relabeling reaches the new ones.
fn make_total(mtt: &mut Stage, budget: &Budget) -> Result<(), Limit> {
    let leaves = mtt.output().symbols().filter(|&symbol| mtt.output().rank(symbol) == 0);
    let Some(leaf) = leaves.min_by_key(|&leaf| mtt.output().name(leaf)) else { return Ok(()) };
    let sides = [Label::Symbol(leaf), Label::Param(0)].map(|label| mtt.terms_mut().leaf(label));
    let present: Set<_> = mtt.rules().iter().map(|rule| (rule.state, rule.symbol)).collect();
    let states = mtt.rules().iter().map(|rule| rule.state).dedup().collect_vec();
    for (state, symbol) in itertools::iproduct!(states, mtt.input().symbols()) {
        budget.check()?;
        if !present.contains(&(state, Some(symbol))) {
            let side = sides[usize::from(mtt.ranks()[state.index()] > 0)];
            let guards = vec![None; mtt.input().rank(symbol)];
            mtt.add_rule(Rule { state, symbol: Some(symbol), side, line: 0 }, guards);
        }
    }
    Ok(())
}
