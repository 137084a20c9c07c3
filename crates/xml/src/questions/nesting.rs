//! Whether every output is a document whose elements are nested as those of the input.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use itertools::Itertools;
use treeshape_tree::{Budget, Limit, Verdict};

use super::answers::{NestingWitness, Unknown};
use super::candidates::{Candidates, Judge, Use};
use super::validity::{PATIENCE, anywhere, search, transformed};
use crate::document::names::is_blank;
use crate::document::{Document, NodeId, NodeKind};
use crate::model::compile::Question;
use crate::model::cover::Order;
use crate::model::faults::Range;
use crate::model::grammar::Reading;
use crate::model::nesting::counterexamples;
use crate::model::output::ValueTypes;
use crate::xslt::Stylesheet;

pub(super) fn nesting_preservation(
    stylesheet: &Stylesheet,
    domain: Reading<'_>,
    budget: &Budget,
) -> Result<Verdict<NestingWitness>, Unknown> {
    let (value_types, mut judge) =
        (&ValueTypes::default(), Nesting { stylesheet, found: None, budget });
    Candidates::new(domain, budget).refine(
        Question { domain, value_types },
        |candidates, model| {
            let settled = |worth| {
                if worth == Use::Enough {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            };
            // The lightest document for each symbol is a cheap first look.
            candidates.is_failing = false;
            let (inputs, range) =
                ((&model.domain.automaton, &model.domain), Range { schema: None, value_types });
            if candidates.small(inputs, Order::EachSymbol, model.stage.input().len(), &mut judge)?
                == Some(Use::Enough)
            {
                return Ok(ControlFlow::Break(()));
            } else if let Some(worth) =
                search(model, range, &BTreeSet::new(), candidates, &mut judge)?
            {
                return Ok(settled(worth));
            }
            candidates.is_failing = true;
            match counterexamples(model, budget) {
                Ok(None) => return Ok(ControlFlow::Break(())),
                Ok(Some(like))
                    if candidates.small(
                        (&like, &model.domain),
                        Order::Lightest,
                        PATIENCE,
                        &mut judge,
                    )? == Some(Use::Enough) =>
                {
                    return Ok(ControlFlow::Break(()));
                }
                Err(treeshape_decide::Unknown::Limit(limit)) => return Err(limit.into()),
                Ok(Some(_)) | Err(_) => {}
            }
            Ok(settled(if candidates.is_thorough {
                anywhere(model, candidates, &mut judge)?
            } else {
                Use::Nothing
            }))
        },
    )?;
    Ok(judge.found.into())
}

struct Nesting<'a> {
    stylesheet: &'a Stylesheet,
    found: Option<NestingWitness>,
    budget: &'a Budget,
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
