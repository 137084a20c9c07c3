//! What can be said of a stage from its rules alone, in one pass over them.

use treeshape_tree::raw::{Few, Node};

use crate::rule::{Kind, Label, State};
use crate::stage::Stage;

/// The syntactic properties of a stage. Each speaks of all rules, whether or not a run uses them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Summary {
    /// No two rules compete, there is one initial state, and a top-down stage has no epsilon rule.
    /// Rules that differ only in their guards compete, except in a plain `mtt`.
    pub deterministic: bool,
    /// No rule reads a subtree twice or copies a parameter. A nested left side is no copy.
    pub linear: bool,
    /// Every rule reads each child and keeps each parameter.
    pub nondeleting: bool,
    /// Every rule writes a symbol.
    pub nonerasing: bool,
    /// Every rule writes one symbol, above the outputs of the children in their order.
    pub relabeling: bool,
}

impl Stage {
    /// The syntactic properties. The time is linear in the printed rules.
    pub fn summary(&self) -> Summary {
        let mut summary = Summary {
            deterministic: self.has_no_rivals(),
            linear: true,
            nondeleting: true,
            nonerasing: true,
            relabeling: true,
        };
        let (mut uses, mut todo, mut calls) = (Vec::new(), Vec::new(), Vec::new());
        for (rule, guards) in self.rules.iter().zip(self.guards.iter()) {
            if !(summary.linear || summary.nondeleting || summary.nonerasing) {
                break;
            }
            uses.clear();
            calls.clear();
            uses.resize(guards.len() + self.ranks[rule.state.index()] as usize, 0);
            let writes = self.count_uses(rule.side, guards.len(), &mut uses, &mut calls, &mut todo);
            let (children, parameters) = uses.split_at(guards.len());
            let once = |uses: &[u8]| uses.iter().all(|&count| count <= 1);
            summary.linear = summary.linear
                && once(parameters)
                && (once(children) || self.calls_part_ways(&calls));
            summary.nondeleting &= !uses.contains(&0);
            summary.nonerasing &= writes;
            let reads_a_node = rule.symbol.is_some_and(|it| self.input().wildcard(it).is_none());
            summary.relabeling &= reads_a_node && self.relabels(rule.side, uses.len());
        }
        summary
    }

    /// Counts, up to two, the uses of each child and then of each parameter, lists the calls, and says
    /// whether a symbol is written. A subterm is entered at most twice, however often it is shared.
    fn count_uses(
        &self,
        side: Node,
        rank: usize,
        uses: &mut [u8],
        calls: &mut Vec<(u32, State)>,
        todo: &mut Vec<Node>,
    ) -> bool {
        /// Up to this many nodes, walking the term beats noting what was seen.
        const WALKED: usize = 64;
        let (mut writes, mut walked) = (false, 0);
        let mut entered = treeshape_tree::raw::Map::<Node, u8>::default();
        todo.push(side);
        while let Some(node) = todo.pop() {
            walked += 1;
            if walked > WALKED {
                let times = entered.entry(node).or_default();
                if *times == 2 {
                    continue;
                }
                *times += 1;
            }
            todo.extend(self.terms.children(node));
            let used = match self.terms.label(node) {
                Label::Call { child, state } => {
                    calls.push((child, state));
                    child as usize
                }
                Label::Param(index) => rank + index as usize,
                Label::Symbol(_) => {
                    writes = true;
                    continue;
                }
            };
            uses[used] = uses[used].saturating_add(1);
        }
        writes
    }

    fn relabels(&self, side: Node, rank: usize) -> bool {
        let children = self.terms.children(side);
        let in_place = |(&node, at)| {
            let reads = matches!(self.terms.label(node), Label::Call { child, .. } if child == at);
            reads && self.terms.children(node).is_empty()
        };
        matches!(self.terms.label(side), Label::Symbol(_))
            && children.len() == rank
            && children.iter().zip(0..).all(in_place)
    }

    fn has_no_rivals(&self) -> bool {
        match self.kind {
            Kind::Mtt => true,
            Kind::Top if self.has_epsilon_rules() => false,
            Kind::Top | Kind::IoMtt | Kind::OiMtt => {
                // An axiom competes with every other rule of its state.
                let apart = |a: &(Option<_>, _), b: &(Option<_>, _)| a.0.is_some() && a.0 < b.0;
                let single = |state: State| self.index().of_state(state).is_sorted_by(apart);
                self.roots.len() <= 1 && self.states().all(single)
            }
            Kind::BottomUp => {
                let symbols = self.rules.iter().map(|rule| rule.symbol);
                let mut left_sides: Few<_> = symbols.zip(self.guards.iter()).collect();
                left_sides.sort_unstable();
                left_sides.is_sorted_by(|a, b| a < b)
            }
        }
    }
}
