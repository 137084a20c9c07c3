//! The documents that are valid by a DTD and have a given root.

use std::collections::BTreeSet;

use itertools::Itertools;
use treeshape_automata::Automaton;
use treeshape_tree::{Budget, Limit, Verdict};

use super::answers::{Findings, Unknown, Witness};
use super::candidates::{Candidates, Judge, Purpose, Use};
use super::validity::{PATIENCE, faults};
use crate::document::Document;
use crate::dtd::Dtd;
use crate::error::Error;
use crate::model::cover::Order;
use crate::model::domain::Marks;
use crate::model::grammar::{Grammar, Reader, Reading};

/// A DTD and the root element of its documents.
///
/// ```
/// use treeshape_xml::{Budget, Schema};
///
/// let old = Schema::new("<!ELEMENT list (item*)> <!ELEMENT item EMPTY>".parse()?, None)?;
/// let new = Schema::new("<!ELEMENT list (item+)> <!ELEMENT item EMPTY>".parse()?, None)?;
/// assert!(new.is_subset_of(&old, &Budget::default())?.holds());
/// let witness = old.is_subset_of(&new, &Budget::default())?.witness().unwrap();
/// assert_eq!(witness.document.to_string(), "<list/>");
/// assert_eq!(witness.fault.to_string(), "`list` lacks a required child");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Schema {
    dtd: Dtd,
    root: String,
}

impl Schema {
    /// The root may be left out if just one element is no other's child.
    pub fn new(dtd: Dtd, root: Option<&str>) -> Result<Self, Error> {
        let message = match (root, &dtd.roots()[..]) {
            (Some(root), _) if dtd.find(root).is_none() => {
                format!("the DTD declares no element `{root}`")
            }
            (Some(root), _) | (None, &[root]) => return Ok(Self { root: root.into(), dtd }),
            (None, []) if dtd.elements().is_empty() => "the DTD declares no element".into(),
            (None, []) => "every element is a child of another, so none is plainly the root".into(),
            (None, roots) => {
                let names = roots.iter().take(5).map(|name| format!("`{name}`")).join(", ");
                format!(
                    "several elements could be the root: {names}{}",
                    if roots.len() > 5 { ", …" } else { "" }
                )
            }
        };
        Err(Error::new(None, message))
    }

    /// The DTD.
    pub fn dtd(&self) -> &Dtd {
        &self.dtd
    }

    /// The name of the root element.
    pub fn root(&self) -> &str {
        &self.root
    }

    pub(crate) fn read_by<'a>(&'a self, reader: Reader<'a>) -> Reading<'a> {
        Reading { dtd: &self.dtd, root: &self.root, reader }
    }

    fn grammar(&self, separates_texts: bool, budget: &Budget) -> Result<Grammar, Limit> {
        Grammar::new(self.read_by(Reader::Validator), &BTreeSet::new(), separates_texts, budget)
    }

    /// A smallest valid document, if there is any.
    pub fn sample(&self, budget: &Budget) -> Result<Option<Document>, Unknown> {
        Ok(self.samples(1, budget)?.pop())
    }

    /// Up to `count` valid documents, small ones first: for each thing that the DTD allows at some
    /// place, a smallest document that has it.
    pub fn samples(&self, count: usize, budget: &Budget) -> Result<Vec<Document>, Unknown> {
        let grammar = self.grammar(false, budget)?;
        let mut candidates = Candidates::new(self.read_by(Reader::Validator), budget);
        let mut marks =
            if count > 1 { Marks::values(grammar, budget) } else { Marks::none(grammar, budget) };
        let mut samples = Samples(Vec::new(), count);
        for is_anchored in [false, true].into_iter().filter(|_| count > 0) {
            let domain = marks.domain(is_anchored, budget)?;
            if candidates.small(
                (&domain.automaton, &domain),
                Order::Lightest,
                PATIENCE,
                &mut samples,
            )? != Some(Use::Nothing)
            {
                return Ok(samples.0);
            }
        }
        let reason = "no small document of the DTD has well-formed names and fitting IDs".into();
        if count == 0 {
            Ok(samples.0)
        } else {
            Err(Unknown::Undecided { reason, candidate: None, places: Vec::new() })
        }
    }

    /// Whether every valid document is valid by another schema.
    pub fn is_subset_of(
        &self,
        other: &Schema,
        budget: &Budget,
    ) -> Result<Verdict<Witness>, Unknown> {
        faults(self.read_by(Reader::OtherValidator), (&other.dtd, &other.root), false, budget)
            .verdict()
    }

    /// A valid document for each rule of another schema that one can break.
    pub fn faults_in(&self, other: &Schema, budget: &Budget) -> Findings {
        faults(self.read_by(Reader::OtherValidator), (&other.dtd, &other.root), true, budget)
    }

    /// The automaton for the valid documents, as trees over first attribute, first child and next
    /// sibling. Each enumerated value has a symbol.
    pub fn automaton(&self, budget: &Budget) -> Result<Automaton, Limit> {
        Marks::values(self.grammar(true, budget)?, budget).domain(false, budget)?.unmarked(budget)
    }
}

/// The documents so far, and how many are wanted.
struct Samples(Vec<Document>, usize);

impl Judge for Samples {
    fn judge(&mut self, document: &Document, _: Purpose) -> Result<Use, Limit> {
        self.0.push(document.clone());
        Ok(if self.0.len() < self.1 { Use::Something } else { Use::Enough })
    }
}
