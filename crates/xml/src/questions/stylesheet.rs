//! The questions about a stylesheet, as its methods.

use treeshape_mtt::Pipeline;
use treeshape_tree::{Budget, Verdict};

use super::answers::{Findings, NestingWitness, Unknown, Witness};
use super::nesting::nesting_preservation;
use super::refine::USUAL;
use super::schema::Schema;
use super::validity::faults;
use crate::model::compile::{Question, compile};
use crate::model::grammar::Reader;
use crate::model::output::ValueTypes;
use crate::model::transducer::Model;
use crate::xslt::Stylesheet;

impl Stylesheet {
    /// Whether every valid document becomes a valid one. A run that stops with an error writes none.
    /// See [`uncovered_in`](Self::uncovered_in) for what a yes leaves out.
    pub fn typecheck(
        &self,
        domain: &Schema,
        range: &Schema,
        budget: &Budget,
    ) -> Result<Verdict<Witness>, Unknown> {
        self.findings(domain, range, false, budget).verdict()
    }

    /// A valid document for each rule of the range that an output can break.
    pub fn faults(&self, domain: &Schema, range: &Schema, budget: &Budget) -> Findings {
        self.findings(domain, range, true, budget)
    }

    fn findings(
        &self,
        domain: &Schema,
        range: &Schema,
        wants_all: bool,
        budget: &Budget,
    ) -> Findings {
        let domain = domain.read_by(Reader::Stylesheet(self));
        faults(domain, (range.dtd(), range.root()), wants_all, budget)
    }

    /// Whether the elements of every valid document are nested as those of its output. Names,
    /// attributes, text, comments and processing instructions do not count.
    pub fn nesting_preservation(
        &self,
        domain: &Schema,
        budget: &Budget,
    ) -> Result<Verdict<NestingWitness>, Unknown> {
        nesting_preservation(self, domain.read_by(Reader::Stylesheet(self)), budget)
    }

    /// The model of the stylesheet on the valid documents. With a range, it tells the values of
    /// attributes apart as far as that does.
    pub fn transducer(
        &self,
        domain: &Schema,
        range: Option<&Schema>,
        budget: &Budget,
    ) -> Result<Pipeline, Unknown> {
        let domain = domain.read_by(Reader::Stylesheet(self));
        let value_types = &range.map(|it| ValueTypes::new(it.dtd(), domain)).unwrap_or_default();
        let mut program = compile(Question { domain, value_types }, USUAL, budget)?;
        let stage = Model::new(&mut program, false, budget)?.stage;
        Ok(Pipeline::new(&[stage.numbered()][..]))
    }
}
