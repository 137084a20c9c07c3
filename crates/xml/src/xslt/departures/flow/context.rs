//! What is known wherever an instruction runs.

use std::collections::BTreeSet;

use super::nodes::Nodes;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Context {
    /// The current node is among these.
    pub(crate) nodes: Nodes,
    /// The current template rule is among these templates.
    pub(crate) rules: BTreeSet<usize>,
    /// Whether libxslt may have another current rule, or another mode.
    pub(crate) has_stale_rule: bool,
    /// Namespaces that are surely in scope in the output.
    pub(crate) in_scope: Bindings,
    /// Whether the output may lack a namespace that the current node inherits.
    pub(crate) lacks_inherited: bool,
    /// Whether it may lack one that the current node declares itself.
    pub(crate) lacks_own: bool,
    /// Whether what is written may become an attribute or the value of a variable.
    pub(crate) is_captured: bool,
    /// Whether the content of a global variable may be under way.
    pub(crate) is_in_global: bool,
    /// Where the current node is, seen from the one with which the template began.
    pub(crate) movement: Movement,
}
use crate::document::Bindings;

/// Of two in a row, the greater is the result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Movement {
    #[default]
    Stays,
    Descends,
    Any,
}

impl Context {
    /// What is known at the start of a template that is entered from either.
    pub(super) fn or(&self, other: &Self) -> Self {
        let in_scope = self.in_scope.iter().filter(|it| other.in_scope.contains(it));
        Self {
            nodes: self.nodes.or(&other.nodes),
            rules: &self.rules | &other.rules,
            has_stale_rule: self.has_stale_rule || other.has_stale_rule,
            in_scope: in_scope.cloned().collect(),
            lacks_inherited: self.lacks_inherited || other.lacks_inherited,
            lacks_own: self.lacks_own || other.lacks_own,
            is_captured: self.is_captured || other.is_captured,
            is_in_global: self.is_in_global || other.is_in_global,
            movement: self.movement.max(other.movement),
        }
    }

    /// For the content of a variable or an attribute. A fragment can be copied to any place.
    pub(super) fn captured(&self) -> Self {
        Self { is_captured: true, in_scope: Bindings::new(), ..self.clone() }
    }
}
