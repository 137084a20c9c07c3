//! Whether every valid document has a valid output: the preimage of the faults must be empty.
//!
//! If it is not, its small trees are transformed and validated as real documents. To find all faults,
//! those found so far are excused and the preimage is taken again.

use std::collections::{BTreeMap, BTreeSet};

use treeshape_decide::inverse::{Part, Preimage};
use treeshape_tree::{Budget, Limit, Shortcut};

use super::answers::{Findings, Unknown, Witness};
use super::candidates::{Candidates, Judge, Purpose, Use};
use super::refine::{Inquiry, MOST_PLACES, Progress, refine};
use super::replay::{Endless, Replay, faults_of_file, replay};
use crate::document::{Document, NodeId};
use crate::dtd::{Broken, Dtd, Fault};
use crate::error::Place;
use crate::model::compile::Question;
use crate::model::cover::Order;
use crate::model::faults::{Faults, Range};
use crate::model::grammar::Reading;
use crate::model::output::ValueTypes;
use crate::model::transducer::Model;
use crate::xslt::Stylesheet;
use crate::xslt::run::Run;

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
    let value_types = &ValueTypes::new(range.0, domain);
    let found = BTreeMap::new();
    let mut validator =
        Validator { stylesheet: domain.stylesheet(), range, value_types, wants_all, found, budget };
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
    candidates.hazards.clone_from(faults.hazards());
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
    if !candidates.budget.takes(Shortcut::Search) {
        return Ok(Use::Nothing);
    }
    let inputs = (&model.domain.automaton, &model.domain);
    candidates.is_failing = false;
    match candidates.small(inputs, Order::EachSymbol, 5 * PATIENCE, judge)? {
        None | Some(Use::Nothing) => candidates.random(inputs, judge),
        Some(worth) => Ok(worth),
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
    ) -> Result<Progress, Unknown> {
        let file = self.stylesheet.and_then(Stylesheet::judged_file);
        let range = Range { schema: Some(self.range), value_types: self.value_types, file };
        loop {
            match search(model, range, &self.found.keys().cloned().collect(), candidates, self)? {
                None if model.slack.hides_faults && self.found.keys().any(ends_a_check) => {
                    let reason =
                        "computed text or names may hide further faults behind those found".into();
                    let places = model.slack.places.iter().take(MOST_PLACES).cloned().collect();
                    return Err(Unknown::Undecided { reason, candidate: None, places });
                }
                None => return Ok(Progress::Proved),
                Some(Use::Enough) => return Ok(Progress::Refuted),
                Some(Use::Nothing) => return Ok(Progress::Open),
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

/// A broken rule, with the templates that were at work there.
struct Finding {
    fault: Fault,
    templates: Vec<Place>,
}

impl From<Fault> for Finding {
    fn from(fault: Fault) -> Self {
        Self { fault, templates: Vec::new() }
    }
}

impl Validator<'_> {
    fn has_failure_at(&self, place: Option<&Place>) -> bool {
        let mut faults = self.found.values().map(|witness| &witness.fault);
        faults.any(|it| matches!(it.rule, Broken::Failure { .. }) && it.place.as_ref() == place)
    }

    /// What the range's validator says of a document itself, but for IDs.
    fn faults_of_input(&self, document: &Document) -> Vec<Finding> {
        let (dtd, root) = self.range;
        let faults = dtd.faults_of_input(document, root).into_iter();
        faults.map(|it| Fault { place: None, ..it }.into()).collect()
    }

    /// The faults of a result tree, and then those of its file.
    fn faults_of_output(
        &self,
        stylesheet: &Stylesheet,
        output: &Document,
        run: &Run,
    ) -> Vec<Finding> {
        let (dtd, root) = self.range;
        let finding = |(node, fault)| Finding { fault, templates: run.templates_of(node) };
        let mut findings: Vec<_> = dtd.faults(output, root).into_iter().map(finding).collect();
        let has_root = findings.iter().all(|it| it.fault.rule != Broken::Root);
        if has_root && (self.wants_all || findings.is_empty()) {
            findings.extend(
                faults_of_file(stylesheet, output, self.range).into_iter().map(Finding::from),
            );
        }
        findings
    }
}

impl Judge for Validator<'_> {
    fn judge(&mut self, document: &Document, purpose: Purpose) -> Result<Use, Limit> {
        let has_failed = self.found.keys().any(|rule| matches!(rule, Broken::Failure { .. }));
        // Each endless run is slow, so the second one ends the search for all faults.
        let endless = if has_failed { Endless::Limit } else { Endless::Failure };
        let (output, mut findings) = match self.stylesheet {
            None => (None, self.faults_of_input(document)),
            Some(stylesheet) => {
                match replay(stylesheet, document, purpose, endless, self.budget)? {
                    Replay::Uncovered => return Ok(Use::Nothing),
                    // A complete list of faults says nothing about other ways to fail.
                    Replay::Failed(_) if has_failed && purpose == Purpose::CrossExamination => {
                        return Ok(Use::Nothing);
                    }
                    // The message may quote a value, so one instruction could give any number of them.
                    Replay::Failed(error) if self.has_failure_at(error.place()) => {
                        return Ok(Use::Nothing);
                    }
                    Replay::Failed(error) => {
                        let rule = Broken::Failure { message: error.message().into() };
                        let fault = Fault::new(rule, document.path(NodeId::ROOT));
                        (None, vec![Fault { place: error.place().cloned(), ..fault }.into()])
                    }
                    Replay::Written(output, run) => {
                        let findings = self.faults_of_output(stylesheet, &output, &run);
                        (Some(output), findings)
                    }
                }
            }
        };
        if !self.wants_all {
            findings.truncate(1);
        }
        let mut worth = Use::Nothing;
        for Finding { fault, templates } in findings {
            self.found.entry(fault.rule.clone()).or_insert_with(|| {
                worth = if self.wants_all { Use::Something } else { Use::Enough };
                let document = document.clone();
                let bug_report = purpose.bug_report();
                Witness { document, output: output.clone(), fault, templates, bug_report }
            });
        }
        Ok(worth)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::grammar::Reader;

    /// Proves the identity right, and cross-examines another stylesheet in its stead.
    fn witness_against_wrong_model(top: &str) -> Option<Witness> {
        let stylesheet = |top: &str| {
            let text = format!(
                "<xsl:stylesheet version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform'>\
                 <xsl:template match='@*|node()'><xsl:copy><xsl:apply-templates select='@*|node()'/>\
                 </xsl:copy></xsl:template>{top}</xsl:stylesheet>"
            );
            Stylesheet::parse(&text).unwrap()
        };
        let dtd = "<!ELEMENT r (a | b)*> <!ELEMENT a (#PCDATA | b)*> <!ELEMENT b EMPTY>\
                   <!ATTLIST b k (x | y | z) #IMPLIED n NMTOKEN #IMPLIED>";
        let dtd = &Dtd::parse(dtd).unwrap();
        let [modelled, real] = ["", top].map(stylesheet);
        let domain = Reading { dtd, root: "r", reader: Reader::Stylesheet(&modelled) };
        let value_types = &ValueTypes::new(dtd, domain);
        let budget = &Budget::default().without_shortcuts();
        let mut validator = Validator {
            stylesheet: Some(&real),
            range: (dtd, "r"),
            value_types,
            wants_all: false,
            found: BTreeMap::new(),
            budget,
        };
        refine(Question { domain, value_types }, &mut validator, budget).unwrap();
        validator.found.into_values().next()
    }

    #[test]
    fn a_wrong_proof_gives_a_no_and_asks_for_a_report() {
        assert!(witness_against_wrong_model("").is_none());
        for top in [
            "<xsl:template match='a/b'><a/></xsl:template>",
            "<xsl:template match='@k[. = \"z\"]'><xsl:attribute name='k'/></xsl:template>",
            "<xsl:template match='@n'><xsl:attribute name='n'><xsl:value-of select='. * 1'/></xsl:attribute></xsl:template>",
            "<xsl:template match='@k'><xsl:copy/><xsl:if test='name(../@*[1]) = \"n\"'>!</xsl:if></xsl:template>",
        ] {
            let witness = witness_against_wrong_model(top).expect(top);
            assert!(witness.bug_report.unwrap().contains("please report"), "{top}");
        }
    }
}
