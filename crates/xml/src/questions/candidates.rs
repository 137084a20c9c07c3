//! Trying the inputs of a model as real documents.

use std::collections::BTreeSet;
use std::sync::Arc;

use treeshape_automata::Automaton;
use treeshape_tree::raw::{Node, Set};
use treeshape_tree::{Budget, Limit};

use crate::document::Document;
use crate::model::cover::{Cover, Order};
use crate::model::decode::{DOCUMENT_SIZE, Filling};
use crate::model::domain::Domain;
use crate::model::grammar::Reading;
use crate::model::hazards::Hazard;

/// So many random documents are tried for a model whose small ones will not do.
const RANDOM_DOCUMENTS: usize = 2_000;

/// A yes is held against documents with so many nodes in all, which take about a third of a second.
const EXAMINED_NODES: usize = 40_000;
/// Each document of a tour takes so many transitions that none before it has.
const TOUR_LENGTH: usize = 48;
/// After the tours come so many random documents, for the schemas that a few tours cover.
const EXAMINED_AT_RANDOM: usize = 100;

/// Why a document is tried.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Search,
    /// The model has proved that there is no witness.
    CrossExamination,
}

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
    fn judge(&mut self, document: &Document, purpose: Purpose) -> Result<Use, Limit>;
}

/// How the next tree of a cross-examination is made, mostly from a transition.
#[derive(Clone, Copy)]
enum Plan {
    Lightest(usize),
    Tour(usize),
    Random,
}

/// Makes documents of trees, and hands those that are valid and new to a judge.
pub(super) struct Candidates<'a> {
    reading: Reading<'a>,
    pub(super) budget: &'a Budget,
    tried: Set<String>,
    purpose: Purpose,
    /// How many nodes the documents have had that were judged.
    nodes: usize,
    /// The first valid document of the current model that was good for nothing.
    pub(super) spurious: Option<Document>,
    /// Whether the model fails on the trees that are being tried.
    pub(super) is_failing: bool,
    /// Whether the model failed on a tree that refers to an ID and has none.
    pub(super) met_dangling: bool,
    /// Whether it pays to look beyond the small trees, since the next model is dear or the same.
    pub(super) is_thorough: bool,
    /// What the last model took for faults of the file.
    pub(super) hazards: BTreeSet<Hazard>,
}

impl<'a> Candidates<'a> {
    pub(super) fn new(reading: Reading<'a>, budget: &'a Budget) -> Self {
        Self {
            reading,
            budget,
            tried: Set::default(),
            purpose: Purpose::Search,
            nodes: 0,
            spurious: None,
            is_failing: false,
            met_dangling: false,
            is_thorough: true,
            hazards: BTreeSet::new(),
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
            self.reading.stylesheet().map(|it| it.literals()).unwrap_or_default();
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

    /// Tries documents that cover a domain, after a proof that none of them is a witness: one for each
    /// symbol, then tours through all transitions, then random ones, for as long as nodes are left.
    pub(super) fn cross_examine(
        &mut self,
        domain: &Domain,
        judge: &mut dyn Judge,
    ) -> Result<(), Limit> {
        let _span = tracing::info_span!("cross-examination").entered();
        self.purpose = Purpose::CrossExamination;
        self.is_failing = false;
        self.nodes = 0;
        let mut cover = Cover::new(&domain.automaton, domain, self.budget)?;
        let mut random = fastrand::Rng::with_seed(0);
        let mut taken = cover.nothing_taken();
        let transitions = cover.transitions(Order::EachSymbol);
        let symbols = domain.automaton.alphabet().len().min(transitions.len());
        let at_random = if transitions.is_empty() { 0 } else { EXAMINED_AT_RANDOM };
        let plans = transitions[..symbols].iter().map(|&it| Plan::Lightest(it));
        let plans = plans.chain(transitions.iter().map(|&it| Plan::Tour(it)));
        for plan in plans.chain(std::iter::repeat_n(Plan::Random, at_random)) {
            self.budget.check()?;
            let tree = match plan {
                Plan::Lightest(transition) => Some(cover.through(transition)),
                Plan::Tour(transition) => cover.tour(transition, TOUR_LENGTH, &mut taken),
                Plan::Random => {
                    let transition = transitions[random.usize(..transitions.len())];
                    Some(cover.randomly_through(transition, &mut random))
                }
            };
            let Some(tree) = tree else { continue };
            let filling = match plan {
                Plan::Lightest(_) => Filling::Same,
                Plan::Tour(_) | Plan::Random => Filling::Free(&mut random),
            };
            let worth = match self.offer((&cover, tree), domain, filling, judge) {
                // The proof stands, though the schema has no document that is small enough to try.
                Err(Limit::Size { what: DOCUMENT_SIZE, .. }) => Use::Enough,
                worth => worth?,
            };
            if worth == Use::Enough || self.nodes > EXAMINED_NODES {
                break;
            }
        }
        tracing::debug!(nodes = self.nodes);
        Ok(())
    }

    fn offer(
        &mut self,
        (cover, tree): (&Cover<'_>, Node),
        domain: &Domain,
        filling: Filling<'_>,
        judge: &mut dyn Judge,
    ) -> Result<Use, Limit> {
        let (text, is_dangling) =
            domain.document((&cover.forest, tree), filling, self.reading.stylesheet().is_some())?;
        self.met_dangling |= is_dangling && self.is_failing;
        let is_wanted = !self.tried.contains(&text) || self.is_failing && self.spurious.is_none();
        // A tree may stand for no valid document, as with `--` in a comment or one ID twice.
        let document = is_wanted.then(|| Document::parse(&text).ok()).flatten();
        self.tried.insert(text);
        let Some(document) = document else { return Ok(Use::Nothing) };
        if !self.reading.dtd.validate(&document, Some(self.reading.root)).is_empty() {
            return Ok(Use::Nothing);
        }
        self.nodes += document.nodes().count();
        let worth = judge.judge(&document, self.purpose)?;
        if worth == Use::Nothing && self.is_failing {
            self.spurious.get_or_insert(document);
        }
        Ok(worth)
    }
}
