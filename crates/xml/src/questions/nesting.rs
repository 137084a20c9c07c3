//! Whether every output is a document whose elements are nested as those of the input.

use std::collections::BTreeSet;

use itertools::Itertools;
use treeshape_tree::{Budget, Limit, Shortcut, Verdict};

use super::answers::{NestingWitness, Unknown};
use super::candidates::{Candidates, Judge, Purpose, Use};
use super::refine::{Inquiry, Progress, refine};
use super::replay::{Endless, Replay, replay, unreadable};
use super::validity::{PATIENCE, anywhere, search};
use crate::document::names::may_stand_beside_root;
use crate::document::{Document, NodeId, NodeKind};
use crate::model::compile::Question;
use crate::model::cover::Order;
use crate::model::faults::Range;
use crate::model::grammar::Reading;
use crate::model::nesting::counterexamples;
use crate::model::output::ValueTypes;
use crate::model::transducer::Model;
use crate::xslt::Stylesheet;

pub(super) fn nesting_preservation(
    stylesheet: &Stylesheet,
    domain: Reading<'_>,
    budget: &Budget,
) -> Result<Verdict<NestingWitness>, Unknown> {
    let mut nesting = Nesting { stylesheet, found: None, budget };
    refine(Question { domain, value_types: &ValueTypes::default() }, &mut nesting, budget)?;
    Ok(nesting.found.into())
}

struct Nesting<'a> {
    stylesheet: &'a Stylesheet,
    found: Option<NestingWitness>,
    budget: &'a Budget,
}

impl Inquiry for Nesting<'_> {
    fn settle(
        &mut self,
        model: &Model,
        candidates: &mut Candidates<'_>,
    ) -> Result<Progress, Unknown> {
        Ok(match self.witness_in(model, candidates)? {
            None => Progress::Proved,
            Some(Use::Enough) => Progress::Refuted,
            Some(Use::Something | Use::Nothing) => Progress::Open,
        })
    }
}

impl Nesting<'_> {
    /// Looks for a witness with a model. `None` proves that there is none.
    fn witness_in(
        &mut self,
        model: &Model,
        candidates: &mut Candidates<'_>,
    ) -> Result<Option<Use>, Limit> {
        // The lightest document for each symbol is a cheap first look.
        candidates.is_failing = false;
        let (domain, symbols) = (&model.domain, model.stage.input().len());
        if self.budget.takes(Shortcut::Search)
            && candidates.small((&domain.automaton, domain), Order::EachSymbol, symbols, self)?
                == Some(Use::Enough)
        {
            return Ok(Some(Use::Enough));
        }
        let file = self.stylesheet.judged_file();
        let any_document = Range { schema: None, value_types: &ValueTypes::default(), file };
        if let Some(worth) = search(model, any_document, &BTreeSet::new(), candidates, self)? {
            return Ok(Some(worth));
        }
        let found = counterexamples(model, self.budget);
        let worth = match treeshape_decide::Unknown::unless_undecided(found)? {
            Some(None) => return Ok(None),
            Some(Some(like)) => {
                candidates.small((&like, domain), Order::Lightest, PATIENCE, self)?
            }
            None => None,
        };
        match worth.unwrap_or(Use::Nothing) {
            Use::Nothing if candidates.is_thorough => anywhere(model, candidates, self).map(Some),
            worth => Ok(Some(worth)),
        }
    }
}

impl Judge for Nesting<'_> {
    fn judge(&mut self, document: &Document, purpose: Purpose) -> Result<Use, Limit> {
        let mut witness = NestingWitness {
            document: document.clone(),
            output: None,
            path: document.path(NodeId::ROOT),
            unreadable: None,
            templates: Vec::new(),
            bug_report: purpose.bug_report(),
        };
        match replay(self.stylesheet, document, purpose, Endless::Failure, self.budget)? {
            Replay::Uncovered => return Ok(Use::Nothing),
            Replay::Failed(error) => witness.templates.extend(error.place().cloned()),
            Replay::Written(output, run) => {
                if let Some([node, counterpart]) = difference(document, &output) {
                    witness.path = document.path(node);
                    witness.templates = run.templates_of(counterpart);
                } else if let Some(Err(error)) = self.stylesheet.serialization().read_back(&output)
                {
                    witness.unreadable = Some(unreadable(self.stylesheet, &output, &error));
                } else {
                    return Ok(Use::Nothing);
                }
                witness.output = Some(output);
            }
        }
        self.found = Some(witness);
        Ok(Use::Enough)
    }
}

/// The first nodes in the same place that have different numbers of child elements. Text beside the
/// root makes the output no document, and counts as a difference there.
fn difference(input: &Document, output: &Document) -> Option<[NodeId; 2]> {
    let is_stray =
        |node| output.kind(node) == NodeKind::Text && !may_stand_beside_root(output.value(node));
    if output.children(NodeId::ROOT).any(is_stray) {
        return Some([NodeId::ROOT; 2]);
    }
    let [left, right] = [input, output].map(|document| {
        let is_element = |node: &NodeId| document.kind(*node) == NodeKind::Element;
        let nodes = [NodeId::ROOT].into_iter().chain(document.nodes().filter(is_element));
        nodes.map(|node| (node, document.children(node).filter(is_element).count())).collect_vec()
    });
    left.iter()
        .zip(&right)
        .find(|(one, other)| one.1 != other.1)
        .map(|(one, other)| [one.0, other.0])
}
