//! The questions about a stylesheet, as its methods.

use treeshape_mtt::Pipeline;
use treeshape_tree::{Budget, Verdict};

use super::answers::{Findings, NestingWitness, Unknown, Witness};
use super::nesting::nesting_preservation;
use super::refine::USUAL;
use super::schema::Schema;
use super::validity::faults;
use crate::document::Name;
use crate::dtd::Dtd;
use crate::model::compile::{Question, compile};
use crate::model::grammar::is_open_declaration;
use crate::model::output::ValueTypes;
use crate::model::transducer::Model;
use crate::xslt::Stylesheet;
use crate::xslt::ast::Op;

impl Stylesheet {
    /// Whether every valid document becomes a valid one. A run that stops with an error writes none.
    /// See [`uncovered`](Self::uncovered) for what a yes leaves out.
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
        match self.refusal(Some(range.dtd()), range) {
            Some(unknown) => Findings { witnesses: Vec::new(), unknown: Some(unknown) },
            None => {
                faults(domain.read_by(Some(self)), (range.dtd(), range.root()), wants_all, budget)
            }
        }
    }

    /// Why an answer about trees would not hold of the files, if their root is that of a schema.
    fn refusal(&self, range: Option<&Dtd>, like: &Schema) -> Option<Unknown> {
        let root = like.dtd().find(like.root()).map(|it| &like.dtd().elements()[it]);
        let namespace = root.and_then(|it| it.attribute("xmlns")?.default()).unwrap_or("");
        self.unsupported_output(range, &Name::new(like.root(), namespace)).map(Unknown::unsupported)
    }

    /// Whether the elements of every valid document are nested as those of its output. Names,
    /// attributes, text, comments and processing instructions do not count.
    pub fn nesting_preservation(
        &self,
        domain: &Schema,
        budget: &Budget,
    ) -> Result<Verdict<NestingWitness>, Unknown> {
        self.refusal(None, domain)
            .map_or_else(|| nesting_preservation(self, domain.read_by(Some(self)), budget), Err)
    }

    /// The model of the stylesheet on the valid documents. With a range, it tells the values of
    /// attributes apart as far as that does.
    pub fn transducer(
        &self,
        domain: &Schema,
        range: Option<&Schema>,
        budget: &Budget,
    ) -> Result<Pipeline, Unknown> {
        let value_types = &range.map(|it| ValueTypes::new(it.dtd())).unwrap_or_default();
        let mut program =
            compile(Question { domain: domain.read_by(Some(self)), value_types }, USUAL, budget)?;
        let stage = Model::new(&mut program, false, budget)?.stage;
        Ok(Pipeline::new(&[stage.numbered()][..]))
    }

    /// What a yes on a domain does not cover, each as a phrase. It includes the schema's own.
    pub fn uncovered(&self, domain: &Schema) -> Vec<String> {
        let computes = |op: &Op| match op {
            Op::Comment(body) | Op::ProcessingInstruction { body, .. } => {
                body.iter().any(|it| !matches!(it.op, Op::Text(_)))
            }
            _ => false,
        };
        let all = [
            (
                self.globals().iter().any(|it| it.is_parameter),
                "other values of the stylesheet's parameters than their defaults",
            ),
            (
                domain.attributes().any(is_open_declaration),
                "other namespaces than the DTD's defaults",
            ),
            (
                self.contents().all_instructions().iter().any(|it| computes(&it.op)),
                "`--` in the computed text of a comment, or `?>` in that of a processing instruction",
            ),
            (
                self.may_recurse_in_place(),
                "whether recursion that does not go down or to the right ends",
            ),
        ];
        domain
            .uncovered()
            .into_iter()
            .chain(all.into_iter().filter(|it| it.0).map(|it| it.1.into()))
            .chain(self.departures(domain.dtd(), domain.root()))
            .collect()
    }
}
