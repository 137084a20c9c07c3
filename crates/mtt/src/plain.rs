//! An mtt with choices as stages of the other kinds, where that changes no output.
//!
//! This module carries no promise: it may change in any release.

use std::borrow::Cow;

use treeshape_rules::Kind;
use treeshape_rules::stage::{Label, Rule, Stage, State};
use treeshape_tree::raw::{Few, Forest, MOST_CHILDREN, Node, Set, to_u32};
use treeshape_tree::{Alphabet, Budget, Limit, Shortcut};

use crate::determinism::{Twins, overlap};

/// The kind as which a stage is cheapest to read. An `io-mtt` or `oi-mtt` without parameters is a
/// `top`. One without choices is a plain `mtt`, unless it is an `io-mtt` that may drop an argument.
pub fn plainest_kind(stage: &Stage, budget: &Budget) -> Result<Kind, Limit> {
    match budget.takes(Shortcut::SimplerKind) {
        true => kind_by_rules(stage, budget),
        false => Ok(stage.kind()),
    }
}

/// Likewise, whether or not shortcuts are taken.
pub(crate) fn kind_by_rules(stage: &Stage, budget: &Budget) -> Result<Kind, Limit> {
    let kind = stage.kind();
    if !kind.is_macro_with_choices() {
        return Ok(kind);
    } else if !stage.has_parameters() {
        return Ok(Kind::Top);
    }
    let is_plain = !has_choices(stage, budget)?
        && (kind == Kind::OiMtt || !stage.strict_parameters(budget)?.items().contains(&false));
    Ok(if is_plain { Kind::Mtt } else { kind })
}

/// The stage as its [`plainest_kind`].
pub fn plainest<'a>(stage: &'a Stage, budget: &Budget) -> Result<Cow<'a, Stage>, Limit> {
    Ok(match plainest_kind(stage, budget)? {
        kind if kind == stage.kind() => Cow::Borrowed(stage),
        kind => Cow::Owned(stage.clone().with_kind(kind)),
    })
}

/// Whether a stage that is not bottom-up has several initial states, or two rules for one tree.
pub fn has_choices(stage: &Stage, budget: &Budget) -> Result<bool, Limit> {
    if stage.roots().len() != 1 {
        return Ok(true);
    } else if let Some(&known) = stage.known_overlap().get() {
        return Ok(known);
    }
    let found = overlap(stage, Twins::One, budget)?.is_some();
    Ok(*stage.known_overlap().get_or_init(|| found))
}

/// An mtt with choices as two stages (Engelfriet and Vogler, 1985).
pub(crate) struct Decomposition {
    /// A `top` stage that writes a run: a rule, above a run for each call in it.
    pub(crate) runs: Stage,
    /// A plain mtt that reads a run, and writes its output.
    pub(crate) outputs: Stage,
    /// All copies of an argument share its run, so an `oi-mtt` that copies one has more outputs.
    pub(crate) is_exact: bool,
}

impl Decomposition {
    /// There is none if a rule is too large to be one symbol.
    pub(crate) fn new(stage: &Stage, budget: &Budget) -> Result<Option<Self>, Limit> {
        let mut both = Self::without_rules(stage);
        for (number, rule) in stage.rules().iter().enumerate() {
            if stage.term_sizes()[rule.side.index()] > MOST_CHILDREN as u64 {
                return Ok(None);
            }
            let terms = pre_order(stage.terms(), rule.side, budget)?;
            let labels = terms.iter().map(|&term| stage.terms().label(term));
            let (mut parameters, mut seen) =
                (labels.filter(|it| matches!(it, Label::Param(_))), Set::default());
            both.is_exact &= stage.kind() == Kind::IoMtt || parameters.all(|it| seen.insert(it));
            both.add_rule(stage, number, &terms);
        }
        Ok(Some(both))
    }

    /// State `n` of the second stage has `n` parameters. Outside-in, a call may go without a run,
    /// which has no output and so is only of use in a dropped argument.
    fn without_rules(stage: &Stage) -> Self {
        let mut runs = stage.with_same_inputs(Kind::Top, Alphabet::default());
        stage.states().for_each(|state| _ = runs.fresh_state(stage.name(state), 0));
        runs.set_roots(stage.roots().iter().copied());
        if stage.kind() == Kind::OiMtt {
            let none = Label::Symbol(runs.add_output("none", 0));
            let side = runs.terms_mut().leaf(none);
            for state in stage.states() {
                runs.add_rule(Rule { state, symbol: None, side, line: 0 }, [None]);
            }
        }
        let mut outputs = Stage::new(Kind::Mtt, Alphabet::default(), stage.output().clone());
        for rank in 0..=stage.ranks().iter().max().map_or(0, |&most| most as usize) {
            outputs.fresh_state(&format!("r{rank}"), rank);
        }
        outputs.set_roots([State::new(0)]);
        Self { runs, outputs, is_exact: true }
    }

    /// Adds a rule, whose right-hand side has these terms in pre-order.
    fn add_rule(&mut self, stage: &Stage, number: usize, terms: &[Node]) {
        let (Self { runs, outputs, .. }, rule) = (self, stage.rules()[number]);
        let by_rank = |state: State| State::new(stage.ranks()[state.index()] as usize);
        let (mut calls, mut built) = (Vec::new(), Vec::new());
        for &term in terms.iter().rev() {
            let mut label = stage.terms().label(term);
            if let Label::Call { state, .. } = label {
                calls.push(runs.terms_mut().leaf(label));
                label = Label::Call { state: by_rank(state), child: to_u32(calls.len() - 1) };
            }
            let start = built.len() - stage.terms().children(term).len();
            let below: Few<Node> = built.drain(start..).rev().collect();
            built.push(outputs.terms_mut().add(label, &below));
        }
        let name = format!("rule{number}");
        let written = Label::Symbol(runs.add_output(&name, calls.len()));
        let side = runs.terms_mut().add(written, &calls);
        runs.add_rule(Rule { side, ..rule }, stage.guards()[number].iter().copied());
        let symbol = Some(outputs.add_input(&name, calls.len()));
        let rule = Rule { state: by_rank(rule.state), symbol, side: built[0], ..rule };
        outputs.add_rule(rule, vec![None; calls.len()]);
    }
}

/// The nodes of a term without sharing.
pub(crate) fn pre_order<L: Copy + Eq + std::hash::Hash>(
    forest: &Forest<L>,
    root: Node,
    budget: &Budget,
) -> Result<Vec<Node>, Limit> {
    let (mut nodes, mut todo) = (Vec::new(), vec![root]);
    while let Some(node) = todo.pop() {
        budget.check()?;
        nodes.push(node);
        todo.extend(forest.children(node).iter().rev());
    }
    Ok(nodes)
}
