//! Right-hand sides while they are built. Each is a sequence, whose pieces end with the rest of it.

use treeshape_tree::raw::{Forest, Interner, Map, Node};

use super::task::TaskId;
use crate::model::output::Output;

/// The children of an input node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Slot {
    Attributes,
    Children,
    Next,
    /// Documents that stand for the rest of this one. Only nodes that look there have them.
    Elsewhere,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Piece {
    /// By its number among the outputs.
    Output(usize),
    /// Its first argument is the rest.
    Call(TaskId, Slot),
    Parameter(u32),
    /// The end of a fragment, in whose place goes whatever follows it. This and the pieces below are
    /// gone from a finished rule.
    Hole,
    /// One of two sequences.
    Either,
    /// The value of this number, as text.
    Text(usize),
    /// The fragment in a parameter, whose text is the value of this number.
    Fragment(usize),
}

#[derive(Default)]
pub(crate) struct Pieces {
    pub(crate) forest: Forest<Piece>,
    pub(crate) outputs: Interner<Output>,
}

impl Pieces {
    pub(super) fn write(&mut self, output: Output, below: &[Node]) -> Node {
        debug_assert_eq!(output.rank(), below.len());
        self.forest.add(Piece::Output(self.outputs.intern(output)), below)
    }

    pub(super) fn end(&mut self) -> Node {
        self.write(Output::End, &[])
    }

    pub(super) fn either(&mut self, one: Node, other: Node) -> Node {
        if one == other { one } else { self.forest.add(Piece::Either, &[one, other]) }
    }

    /// A fragment followed by a sequence.
    pub(super) fn plug(&mut self, fragment: Node, rest: Node) -> Node {
        self.forest.rewrite(fragment, &mut Map::default(), |forest, piece, below| match piece {
            Piece::Hole => rest,
            _ => forest.add(piece, below),
        })
    }

    /// A fragment followed by nothing.
    pub(super) fn closed(&mut self, fragment: Node) -> Node {
        if let (Piece::Fragment(_), &[parameter, rest]) =
            (self.forest.label(fragment), self.forest.children(fragment))
            && self.forest.label(rest) == Piece::Hole
        {
            return parameter;
        }
        let end = self.end();
        self.plug(fragment, end)
    }

    /// The distinct pieces of a sequence, each after its children.
    pub(super) fn parts(&self, sequence: Node) -> Vec<Node> {
        let mut parts = self.forest.subterms(&[sequence]);
        parts.sort_unstable();
        parts
    }

    pub(super) fn output(&self, piece: Piece) -> Option<&Output> {
        if let Piece::Output(number) = piece { Some(&self.outputs[number]) } else { None }
    }

    pub(super) fn is_only_text(&self, fragment: Node) -> bool {
        let is_text = |&it: &Node| {
            matches!(self.forest.label(it), Piece::Text(_) | Piece::Either | Piece::Hole)
        };
        self.forest.subterms(&[fragment]).iter().all(is_text)
    }

    /// Whether computing a fragment may be an error.
    pub(super) fn may_fail(&self, fragment: Node) -> bool {
        self.forest.subterms(&[fragment]).into_iter().any(|part| {
            let piece = self.forest.label(part);
            matches!(piece, Piece::Call(..))
                || matches!(self.output(piece), Some(Output::Failure | Output::Attribute(..)))
        })
    }
}
