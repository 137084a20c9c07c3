//! Which templates wrote each node of an output.

use std::iter::successors;

use itertools::Itertools;

use crate::document::NodeId;

/// One use of a template, by its number in the [`Trace`].
#[derive(Clone, Copy, Debug)]
pub(super) struct CallId(usize);

#[derive(Clone, Debug)]
struct Call {
    template: usize,
    caller: Option<CallId>,
    /// The element of the output that was open, unless a fragment was being made.
    within: Option<NodeId>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Trace {
    calls: Vec<Call>,
    /// For each node of the output.
    writers: Vec<Option<CallId>>,
}

impl Trace {
    pub(super) fn enter(
        &mut self,
        template: usize,
        caller: Option<CallId>,
        within: Option<NodeId>,
    ) -> CallId {
        self.calls.push(Call { template, caller, within });
        CallId(self.calls.len() - 1)
    }

    /// Credits `writer` with the nodes before `end` that are new.
    pub(super) fn credit(&mut self, writer: Option<CallId>, end: NodeId) {
        self.writers.resize(end.index(), writer);
    }

    /// The templates that were active when a node was written, innermost first, and then those that
    /// ran directly within it.
    pub(super) fn templates(&self, node: NodeId) -> impl Iterator<Item = usize> {
        let call = |id: Option<CallId>| id.map(|id| &self.calls[id.0]);
        let writer = self.writers.get(node.index()).copied().flatten();
        let active = successors(call(writer), move |inner| call(inner.caller));
        let inside = self.calls.iter().filter(move |it| it.within == Some(node));
        active.chain(inside).map(|it| it.template).unique()
    }
}
