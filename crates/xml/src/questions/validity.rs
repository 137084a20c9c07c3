//! Whether every valid document has a valid output: the preimage of the faults must be empty.
//!
//! If it is not, its small trees are transformed and validated as real documents. To find all faults,
//! those found so far are excused and the preimage is taken again.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use treeshape_decide::inverse::{Part, Preimage};
use treeshape_tree::{Budget, Limit};

use super::answers::{Findings, Unknown, Witness};
use super::candidates::{Candidates, Judge, Use};
use super::refine::{Inquiry, MOST_PLACES, refine};
use crate::document::{Document, NodeId};
use crate::dtd::{Broken, Dtd, Fault};
use crate::error::{Error, Place};
use crate::model::compile::Question;
use crate::model::cover::Order;
use crate::model::faults::{Faults, Range};
use crate::model::grammar::Reading;
use crate::model::output::ValueTypes;
use crate::model::transducer::Model;
use crate::xslt::Stylesheet;
use crate::xslt::run::{RECURSION, Run, run};

/// The transitions of a preimage that are explored before its trees are tried, again and again.
const INSTALMENTS: [usize; 4] = [20_000, 100_000, 400_000, 1_600_000];
/// So many small documents in a row may be good for nothing.
pub(super) const PATIENCE: usize = 1_000;

/// The first fault or all faults of what becomes of the documents of a domain, in a range.
pub(super) fn faults(
    domain: Reading<'_>,
    range: (&Dtd, &str),
    wants_all: bool,
    budget: &Budget,
) -> Findings {
    let _span = tracing::info_span!("typecheck").entered();
    let value_types = &ValueTypes::new(range.0);
    let found = BTreeMap::new();
    let mut validator =
        Validator { stylesheet: domain.reader, range, value_types, wants_all, found, budget };
    let unknown = refine(Question { domain, value_types }, &mut validator, budget).err();
    Findings { witnesses: validator.found.into_values().collect(), unknown }
}

/// Tries the inputs on which a model breaks a rule that is not excused. `None` proves that it never does.
pub(super) fn search(
    model: &Model,
    range: Range<'_>,
    excused: &BTreeSet<Broken>,
    candidates: &mut Candidates<'_>,
    judge: &mut dyn Judge,
) -> Result<Option<Use>, Limit> {
    let (mut faults, budget) = (Faults::new(range, &model.outputs, excused), candidates.budget);
    let mut preimage = Preimage::new(
        &model.stage,
        faults.roots(),
        |state, symbol| faults.transitions(state, symbol),
        budget,
    )?;
    candidates.is_failing = true;
    // Once one fault is known, others are worth looking for everywhere.
    let mut instalments = INSTALMENTS[if excused.is_empty() { 0 } else { 2 }..].iter().peekable();
    while let Some(&transitions) = instalments.next() {
        let Part { automaton, is_read, is_whole } = preimage.explore(transitions, budget)?;
        tracing::debug!(transitions = automaton.transitions().len(), is_whole);
        match candidates.small(
            (&automaton, &model.domain),
            Order::Ends(&is_read),
            PATIENCE,
            judge,
        )? {
            None if is_whole => return Ok(None),
            Some(Use::Nothing) if !candidates.is_thorough => break,
            None | Some(Use::Nothing) if !is_whole && instalments.peek().is_some() => {}
            None | Some(Use::Nothing) => {
                let worth = candidates.random((&automaton, &model.domain), judge)?;
                return if worth == Use::Nothing {
                    anywhere(model, candidates, judge).map(Some)
                } else {
                    Ok(Some(worth))
                };
            }
            worth => return Ok(worth),
        }
    }
    Ok(Some(Use::Nothing))
}

/// Tries documents of the domain, on which the model need not fail.
pub(super) fn anywhere(
    model: &Model,
    candidates: &mut Candidates<'_>,
    judge: &mut dyn Judge,
) -> Result<Use, Limit> {
    let inputs = (&model.domain.automaton, &model.domain);
    candidates.is_failing = false;
    match candidates.small(inputs, Order::EachSymbol, 5 * PATIENCE, judge)? {
        None | Some(Use::Nothing) => candidates.random(inputs, judge),
        Some(worth) => Ok(worth),
    }
}

/// A run that has an output, or the error with which it stops. Too deep a recursion is one too,
/// unless it `is_limit`.
pub(super) fn transformed(
    stylesheet: &Stylesheet,
    document: &Document,
    is_limit: bool,
    budget: &Budget,
) -> Result<Result<(Document, Run), Error>, Limit> {
    match run(stylesheet, document, budget) {
        Ok(run) => Ok(run.output.clone().map(|output| (output, run))),
        Err(limit @ Limit::Size { what: RECURSION, .. }) if !is_limit => {
            Ok(Err(Error::new(None, limit.to_string())))
        }
        Err(limit) => Err(limit),
    }
}

struct Validator<'a> {
    stylesheet: Option<&'a Stylesheet>,
    range: (&'a Dtd, &'a str),
    value_types: &'a ValueTypes,
    wants_all: bool,
    found: BTreeMap<Broken, Witness>,
    budget: &'a Budget,
}

impl Inquiry for Validator<'_> {
    fn settle(
        &mut self,
        model: &Model,
        candidates: &mut Candidates<'_>,
    ) -> Result<ControlFlow<()>, Unknown> {
        let range = Range { schema: Some(self.range), value_types: self.value_types };
        loop {
            match search(model, range, &self.found.keys().cloned().collect(), candidates, self)? {
                None if model.slack.hides_faults && self.found.keys().any(ends_a_check) => {
                    let reason =
                        "computed text or names may hide further faults behind those found".into();
                    let places = model.slack.places.iter().take(MOST_PLACES).cloned().collect();
                    return Err(Unknown::Undecided { reason, candidate: None, places });
                }
                None | Some(Use::Enough) => return Ok(ControlFlow::Break(())),
                Some(Use::Nothing) => return Ok(ControlFlow::Continue(())),
                Some(Use::Something) => {}
            }
        }
    }
}

/// Whether a rule is one that text or a failure breaks, after which a model looks no further.
fn ends_a_check(rule: &Broken) -> bool {
    matches!(rule, Broken::Root | Broken::Failure { .. })
        || matches!(rule, Broken::Child { child, .. } if child == "#text")
}

impl Judge for Validator<'_> {
    fn judge(&mut self, document: &Document) -> Result<Use, Limit> {
        let (dtd, root) = self.range;
        // Each endless run is slow, so the second one ends the search for all faults.
        let has_failed = self.found.keys().any(|rule| matches!(rule, Broken::Failure { .. }));
        let transform = |stylesheet| transformed(stylesheet, document, has_failed, self.budget);
        let (output, faults): (_, Vec<(Fault, Vec<Place>)>) =
            match self.stylesheet.map(transform).transpose()? {
                None => (
                    None,
                    dtd.faults(document, root)
                        .into_iter()
                        .map(|it| (Fault { place: None, ..it.1 }, Vec::new()))
                        .collect(),
                ),
                Some(Ok((output, run))) => {
                    let faults = dtd
                        .faults(&output, root)
                        .into_iter()
                        .map(|(node, fault)| (fault, run.templates_of(node)))
                        .collect();
                    (Some(output), faults)
                }
                Some(Err(error)) => {
                    let fault = Fault::new(
                        Broken::Failure { message: error.message().into() },
                        document.path(NodeId::ROOT),
                    );
                    (None, vec![(Fault { place: error.place().cloned(), ..fault }, Vec::new())])
                }
            };
        let mut worth = Use::Nothing;
        for (fault, templates) in
            faults.into_iter().take(if self.wants_all { usize::MAX } else { 1 })
        {
            self.found.entry(fault.rule.clone()).or_insert_with(|| {
                worth = if self.wants_all { Use::Something } else { Use::Enough };
                Witness { document: document.clone(), output: output.clone(), fault, templates }
            });
        }
        Ok(worth)
    }
}
