//! Whether every output is a document whose elements are nested as those of the input.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use itertools::Itertools;
use treeshape_tree::{Budget, Limit, Verdict};

use super::answers::{NestingWitness, Unknown};
use super::candidates::{Candidates, Judge, Use};
use super::refine::{Inquiry, refine};
use super::validity::{PATIENCE, anywhere, search, transformed};
use crate::document::names::is_blank;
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
    ) -> Result<ControlFlow<()>, Unknown> {
        let is_settled =
            self.witness_in(model, candidates)?.is_none_or(|worth| worth == Use::Enough);
        Ok(if is_settled { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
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
        if candidates.small((&domain.automaton, domain), Order::EachSymbol, symbols, self)?
            == Some(Use::Enough)
        {
            return Ok(Some(Use::Enough));
        }
        let any_document = Range { schema: None, value_types: &ValueTypes::default() };
        if let Some(worth) = search(model, any_document, &BTreeSet::new(), candidates, self)? {
            return Ok(Some(worth));
        }
        let worth = match counterexamples(model, self.budget) {
            Ok(None) => return Ok(None),
            Ok(Some(like)) => candidates.small((&like, domain), Order::Lightest, PATIENCE, self)?,
            Err(treeshape_decide::Unknown::Limit(limit)) => return Err(limit),
            Err(_) => None,
        };
        match worth.unwrap_or(Use::Nothing) {
            Use::Nothing if candidates.is_thorough => anywhere(model, candidates, self).map(Some),
            worth => Ok(Some(worth)),
        }
    }
}

impl Judge for Nesting<'_> {
    fn judge(&mut self, document: &Document) -> Result<Use, Limit> {
        let (node, output, templates) =
            match transformed(self.stylesheet, document, false, self.budget)? {
                Err(error) => (NodeId::ROOT, None, error.place().into_iter().cloned().collect()),
                Ok((output, run)) => match difference(document, &output) {
                    Some([node, counterpart]) => {
                        (node, Some(output), run.templates_of(counterpart))
                    }
                    None => return Ok(Use::Nothing),
                },
            };
        self.found = Some(NestingWitness {
            document: document.clone(),
            output,
            path: document.path(node),
            templates,
        });
        Ok(Use::Enough)
    }
}

/// The first nodes in the same place that have different numbers of child elements. Text beside the
/// root makes the output no document, and counts as a difference there.
fn difference(input: &Document, output: &Document) -> Option<[NodeId; 2]> {
    let is_stray = |node| output.kind(node) == NodeKind::Text && !is_blank(output.value(node));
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
