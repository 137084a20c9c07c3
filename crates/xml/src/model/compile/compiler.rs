//! What the parts of the compiler share.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use treeshape_tree::Limit;
use treeshape_tree::raw::{Interner, Map, Node, Set};

use super::pieces::Pieces;
use super::task::{Action, Defining, Site, Task};
use super::value::{Test, Value, Variables};
use crate::document::Name;
use crate::error::Place;
use crate::model::cases::{Case, Cases};
use crate::model::grammar::{NodeType, Reading, TypeSet};
use crate::model::logic::{Formula, Logic, Possible, Walk};
use crate::model::output::ValueTypes;
use crate::xslt::Stylesheet;

/// What is compiled. Without a stylesheet, the document is copied.
#[derive(Clone, Copy)]
pub(crate) struct Question<'a> {
    pub(crate) domain: Reading<'a>,
    pub(crate) value_types: &'a ValueTypes,
}

/// How much a model tells apart. Beyond that, it holds more runs than the stylesheet has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Precision {
    /// The most cases of one node type.
    pub(crate) cases: usize,
    /// The most distinct values of the variables of one action.
    pub(crate) values: usize,
    /// Whether a condition is followed even if its branches select no other node.
    pub(crate) follows_all: bool,
    /// Whether tests are followed beyond the parent and the children, and text nodes are kept from being
    /// neighbours. Each of these multiplies the whole domain.
    pub(crate) is_global: bool,
    /// Whether the text below an element is compared with literals piece by piece.
    pub(crate) spells: bool,
}

/// Why a rule was not finished.
pub(super) enum Interruption {
    /// It is not the same for both halves of its case.
    Split([Case; 2]),
    Limit(Limit),
}

impl From<Limit> for Interruption {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

pub(super) type Outcome<T> = Result<T, Interruption>;

/// What one pass finds to be needed, so that the next has it.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Needs<'a> {
    /// How far an action needs the nodes before and after its own to be counted.
    pub(super) caps: Map<Action<'a>, [u32; 2]>,
    /// The attributes whose place among the others can make a difference.
    pub(super) unordered: BTreeSet<Name>,
}

/// Where a model holds more than the stylesheet does.
#[derive(Clone, Debug, Default)]
pub(crate) struct Slack {
    /// The instructions with something that is not followed exactly.
    pub(crate) places: BTreeSet<Place>,
    /// Whether a higher [`Precision`] would give another model.
    pub(crate) is_coarse: bool,
    /// Whether it writes text or fails where the stylesheet may not. That is the worst for validity,
    /// but can hide the faults that would come after it.
    pub(crate) hides_faults: bool,
}

/// The work on one rule.
pub(super) struct Attempt {
    pub(super) node: NodeType,
    pub(super) case: Case,
    /// The formula of the case, and what the open choices have assumed.
    pub(super) known: Formula,
    pub(super) open_choices: usize,
    /// The templates that are being run on this node, each with the choices that were open then.
    pub(super) running: Vec<(usize, Variables, usize)>,
    /// How many templates have been run, and how many calls made.
    pub(super) templates: usize,
    pub(super) calls: usize,
    /// How many selections have had a job done at this node.
    pub(super) selections: usize,
    /// Sequences that were computed but are not written, and still have to join the rule.
    pub(super) asides: Vec<Node>,
    pub(super) globals: Map<Arc<str>, Value>,
    /// The globals that are being computed, as far as they may be circular.
    pub(super) defining: Defining,
    pub(super) place: Option<Place>,
}

impl Attempt {
    pub(super) fn new(node: NodeType, case: Case, known: Formula) -> Self {
        Self {
            node,
            case,
            known,
            open_choices: 0,
            running: Vec::new(),
            templates: 0,
            calls: 0,
            selections: 0,
            asides: Vec::new(),
            globals: Map::default(),
            defining: Defining::new(),
            place: None,
        }
    }
}

/// The tests of the rules of a mode, each with its template and precedence.
pub(super) type Rules = Rc<[(Test, usize, u32)]>;

/// Answers that are asked for again and again.
#[derive(Default)]
pub(super) struct Memos<'a> {
    pub(super) targets: Map<(NodeType, Walk), TypeSet>,
    pub(super) modes: Map<Option<&'a str>, Rules>,
    pub(super) mentioned: Map<Site<'a>, Rc<Set<&'a str>>>,
}

pub(super) struct Compiler<'a> {
    pub(super) question: Question<'a>,
    pub(super) precision: Precision,
    pub(super) logic: Logic<'a>,
    pub(super) possible: Possible,
    pub(super) cases: Cases,
    pub(super) tasks: Interner<Task<'a>>,
    pub(super) pieces: Pieces,
    /// The values that pieces mention.
    pub(super) values: Interner<Value>,
    /// The values with which each action has been sent to other nodes.
    pub(super) sent: Map<Action<'a>, Set<Variables>>,
    pub(super) needs: Needs<'a>,
    /// How far positions were asked for; see [`Rank::Counted`](super::value::Rank::Counted).
    pub(super) demands: Vec<[u32; 2]>,
    pub(super) demand_of: Map<Action<'a>, usize>,
    pub(super) slack: Slack,
    pub(super) memos: Memos<'a>,
    pub(super) at: Attempt,
}

impl<'a> Compiler<'a> {
    pub(super) fn new(
        question: Question<'a>,
        precision: Precision,
        logic: Logic<'a>,
        needs: Needs<'a>,
    ) -> Self {
        let (possible, tasks, pieces, values, sent, demand_of, slack, memos) = Default::default();
        let (root, cases) = (logic.grammar.root(), Cases::new(logic.grammar.types().len()));
        Self {
            question,
            precision,
            logic,
            possible,
            cases,
            tasks,
            pieces,
            values,
            sent,
            needs,
            demands: vec![[0; 2]],
            demand_of,
            slack,
            memos,
            at: Attempt::new(root, Cases::all(root), Formula::TRUE),
        }
    }

    pub(super) fn stylesheet(&self) -> Result<&'a Stylesheet, Limit> {
        self.question.domain.stylesheet().ok_or_else(|| Limit::internal("a copy runs a template"))
    }

    /// How far the nodes before and after those of an action are counted.
    pub(super) fn caps(&self, action: Action<'a>) -> [u32; 2] {
        self.needs.caps.get(&action).copied().unwrap_or_default()
    }

    /// Notes that the current instruction is not followed exactly.
    pub(super) fn doubt(&mut self) {
        self.slack.places.extend(self.at.place.clone());
    }

    /// The types of the nodes that a walk can reach from the current node.
    pub(super) fn targets(&mut self, walk: Walk) -> TypeSet {
        let known = self.memos.targets.entry((self.at.node, walk));
        known.or_insert_with(|| self.logic.targets(&[self.at.node], walk)).clone()
    }
}
