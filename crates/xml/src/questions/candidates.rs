//! Trying the inputs of a model as real documents.

use std::sync::Arc;

use treeshape_automata::Automaton;
use treeshape_tree::raw::{Node, Set};
use treeshape_tree::{Budget, Limit};

use crate::document::Document;
use crate::model::cover::{Cover, Order};
use crate::model::decode::Filling;
use crate::model::domain::Domain;
use crate::model::grammar::Reading;

/// So many random documents are tried for a model whose small ones will not do.
const RANDOM_DOCUMENTS: usize = 2_000;

/// What a document was good for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Use {
    Nothing,
    /// It showed something new, and more is wanted.
    Something,
    Enough,
}

/// A question that valid documents can answer.
pub(super) trait Judge {
    fn judge(&mut self, document: &Document) -> Result<Use, Limit>;
}

/// Makes documents of trees, and hands those that are valid and new to a judge.
pub(super) struct Candidates<'a> {
    reading: Reading<'a>,
    pub(super) budget: &'a Budget,
    tried: Set<String>,
    /// The first valid document of the current model that was good for nothing.
    pub(super) spurious: Option<Document>,
    /// Whether the model fails on the trees that are being tried.
    pub(super) is_failing: bool,
    /// Whether the model failed on a tree that refers to an ID and has none.
    pub(super) met_dangling: bool,
    /// Whether it pays to look beyond the small trees, since the next model is dear or the same.
    pub(super) is_thorough: bool,
}

impl<'a> Candidates<'a> {
    pub(super) fn new(reading: Reading<'a>, budget: &'a Budget) -> Self {
        Self {
            reading,
            budget,
            tried: Set::default(),
            spurious: None,
            is_failing: false,
            met_dangling: false,
            is_thorough: true,
        }
    }

    /// Tries the lightest trees through the transitions of an automaton, in an order,
    /// until `patience` in a row were good for nothing. `None` if it accepts no tree.
    pub(super) fn small(
        &mut self,
        (automaton, domain): (&Automaton, &Domain),
        order: Order<'_>,
        patience: usize,
        judge: &mut dyn Judge,
    ) -> Result<Option<Use>, Limit> {
        let _span = tracing::info_span!("candidates").entered();
        let mut cover = Cover::new(automaton, domain, self.budget)?;
        let (transitions, mut seen) = (cover.transitions(order), Set::default());
        let (mut best, mut idle) = (Use::Nothing, 0);
        for &transition in &transitions {
            self.budget.check()?;
            let tree = cover.through(transition);
            match seen
                .insert(tree)
                .then(|| self.offer((&cover, tree), domain, Filling::Same, judge))
                .transpose()?
            {
                None => {}
                Some(Use::Enough) => return Ok(Some(Use::Enough)),
                Some(Use::Something) => (best, idle) = (Use::Something, 0),
                Some(Use::Nothing) if idle < patience => idle += 1,
                Some(Use::Nothing) => break,
            }
        }
        Ok((!transitions.is_empty()).then_some(best))
    }

    /// Tries seeded random trees of an automaton, with the strings of the stylesheet as values.
    pub(super) fn random(
        &mut self,
        (automaton, domain): (&Automaton, &Domain),
        judge: &mut dyn Judge,
    ) -> Result<Use, Limit> {
        let _span = tracing::info_span!("random candidates").entered();
        let (mut cover, mut random) =
            (Cover::new(automaton, domain, self.budget)?, fastrand::Rng::with_seed(0));
        let (transitions, mut best) = (cover.transitions(Order::Lightest), Use::Nothing);
        let strings: Vec<Arc<str>> =
            self.reading.reader.map(|it| it.literals()).unwrap_or_default();
        for round in (0..RANDOM_DOCUMENTS).filter(|_| !transitions.is_empty()) {
            // Light trees first, and those at first with only their values changed.
            let transition =
                transitions[random.usize(0..transitions.len().min(8 + round * round / 16))];
            let is_plain = round < RANDOM_DOCUMENTS / 8;
            let tree = if is_plain {
                cover.through(transition)
            } else {
                cover.randomly_through(transition, &mut random)
            };
            match self.offer(
                (&cover, tree),
                domain,
                Filling::Random(&mut random, &strings),
                judge,
            )? {
                Use::Enough => return Ok(Use::Enough),
                Use::Something => best = Use::Something,
                Use::Nothing => {}
            }
        }
        Ok(best)
    }

    fn offer(
        &mut self,
        (cover, tree): (&Cover<'_>, Node),
        domain: &Domain,
        filling: Filling<'_>,
        judge: &mut dyn Judge,
    ) -> Result<Use, Limit> {
        let (text, is_dangling) =
            domain.document((&cover.forest, tree), filling, self.reading.reader.is_some())?;
        self.met_dangling |= is_dangling && self.is_failing;
        let is_wanted = !self.tried.contains(&text) || self.is_failing && self.spurious.is_none();
        let document = is_wanted.then(|| Document::parse(&text).ok()).flatten();
        self.tried.insert(text);
        let Some(document) = document else { return Ok(Use::Nothing) };
        if !self.reading.dtd.validate(&document, Some(self.reading.root)).is_empty() {
            return Ok(Use::Nothing);
        }
        let worth = judge.judge(&document)?;
        if worth == Use::Nothing && self.is_failing {
            self.spurious.get_or_insert(document);
        }
        Ok(worth)
    }
}
