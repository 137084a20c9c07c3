//! The states of the transducer.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::value::{Selection, Value, Variables};
use crate::model::grammar::TypeSet;
use crate::model::logic::{Property, Walk};
use crate::xslt::ast::Instruction;

/// Some instructions, known by where they are in the stylesheet.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site<'a>(pub(super) &'a [Instruction]);

impl PartialEq for Site<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Site<'_> {}

impl Hash for Site<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

/// What is done at a selected node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Action<'a> {
    /// Apply the templates of a mode.
    Apply(Option<&'a str>),
    /// Run the body of a `for-each`.
    Each(Site<'a>),
    /// Run a template, under a template rule.
    Template(usize, Option<usize>),
    Copy,
    /// Write its text, and its white space or not.
    Text {
        keeps_blanks: bool,
    },
}

/// An action with its variables or arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Job<'a> {
    pub(super) action: Action<'a>,
    pub(super) variables: Variables,
    /// Once it is sent to another node, the globals that it is helping to compute and that it might need.
    pub(super) defining: Defining,
}

/// The names of global variables, sorted.
pub(super) type Defining = Vec<Arc<str>>;

impl<'a> Job<'a> {
    pub(super) fn new(action: Action<'a>, variables: Variables) -> Self {
        Self { action, variables, defining: Defining::new() }
    }

    pub(super) fn copy() -> Self {
        Self::new(Action::Copy, Variables::new())
    }
}

/// A job for each node of a selection that goes forward.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Visit<'a> {
    /// The nodes that are surely selected, and those that may be.
    pub(super) nodes: [Walk; 2],
    /// Whether the selection as a whole may hold several attributes of one element.
    pub(super) has_unordered_attributes: bool,
    /// How many other nodes are selected before and after these, up to the caps of the action.
    pub(super) position: Option<[u32; 2]>,
    pub(super) job: Job<'a>,
}

impl<'a> Visit<'a> {
    /// The start of a visit of all nodes of a selection.
    pub(super) fn new(nodes: Selection, job: Job<'a>) -> Self {
        Self {
            nodes: [nodes.surely, nodes.maybe],
            has_unordered_attributes: nodes.has_unordered_attributes(),
            position: Some([0; 2]),
            job,
        }
    }

    /// Writes the text of some nodes. Their order makes no difference to what kind of text that is.
    pub(super) fn for_text(nodes: Walk, keeps_blanks: bool) -> Self {
        let job = Job::new(Action::Text { keeps_blanks }, Variables::new());
        Self { position: None, ..Self::new(nodes.into(), job) }
    }
}

/// A visit from any one node that has a property.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Pick<'a> {
    pub(super) types: TypeSet,
    pub(super) filter: Property,
    pub(super) visit: Visit<'a>,
}

impl Pick<'_> {
    pub(super) fn at(&self, position: [u32; 2]) -> Self {
        Self { visit: Visit { position: Some(position), ..self.visit.clone() }, ..self.clone() }
    }
}

treeshape_tree::id! {
    /// The number of a [`Task`].
    pub(crate) struct TaskId
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Task<'a> {
    Start,
    /// Returns one of its two parameters.
    Either,
    Visit(Visit<'a>),
    Pick(Pick<'a>),
    /// Picks in the first document, and then in as many more as its position says come after it. If
    /// that is the cap, there may be any number beyond.
    Repeat(Pick<'a>),
}

impl Task<'_> {
    pub(super) fn job(&self) -> Option<&Job<'_>> {
        match self {
            Self::Start | Self::Either => None,
            Self::Visit(visit)
            | Self::Pick(Pick { visit, .. })
            | Self::Repeat(Pick { visit, .. }) => Some(&visit.job),
        }
    }

    pub(crate) fn parameters(&self) -> usize {
        let Some(job) = self.job() else { return if *self == Self::Either { 2 } else { 0 } };
        1 + job.variables.iter().filter(|it| matches!(it.1, Value::Fragment(_, Some(_)))).count()
    }

    /// How many of its first parameters it may return at the end of a list.
    pub(crate) fn returned_at_end(&self) -> u32 {
        match self {
            Self::Start | Self::Pick(_) | Self::Repeat(_) => 0,
            Self::Visit(_) => 1,
            Self::Either => 2,
        }
    }

    pub(crate) fn is_picking(&self) -> bool {
        matches!(self, Self::Pick(_) | Self::Repeat(_))
    }

    pub(crate) fn is_deterministic(&self) -> bool {
        matches!(self, Self::Start | Self::Visit(_))
    }

    /// A name for its state, which others may have too.
    pub(crate) fn label(&self) -> String {
        let action = self.job().map(|job| match job.action {
            Action::Apply(None) => "apply".into(),
            Action::Apply(Some(mode)) => format!("apply-{mode}"),
            Action::Each(Site(body)) => {
                format!("each-{}", body.first().map_or(0, |first| first.place.line))
            }
            Action::Template(..) => "call".into(),
            Action::Copy => "copy".into(),
            Action::Text { .. } => "value".into(),
        });
        let action = action.unwrap_or_default();
        match self {
            Self::Start => "start".into(),
            Self::Either => "either".into(),
            Self::Visit(_) => action,
            Self::Pick(_) => format!("one-{action}"),
            Self::Repeat(_) => format!("any-{action}"),
        }
    }
}
