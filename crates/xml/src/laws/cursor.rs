//! How far a run of a model has come: in writing the interpreter's output, or towards a failure.

use std::collections::BTreeSet;

use crate::document::bindings::with_declarations;
use crate::document::names::is_blank;
use crate::document::{Bindings, Document, Name, NodeId, NodeKind};
use crate::model::output::{Output, ValueTypes};
use crate::model::tags::{Need, StartTag, TagScope};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Cursor {
    /// In the start tag of an element, with what it has declared and the attributes that it has so far.
    Tag {
        element: NodeId,
        scope: TagScope,
        declared: Bindings,
        written: BTreeSet<NodeId>,
    },
    /// Before a child that is no text, or the end, with the text that has to come first.
    Content {
        next: Option<NodeId>,
        owed: Text,
    },
    /// In any output.
    Any(Phase),
    Failed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Phase {
    Top,
    Tag,
    Content,
}

/// Each stands for those before it too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Text {
    None,
    Blank,
    BlankWithReturn,
    Visible,
}

impl Phase {
    /// The cursor after an element, or after a symbol of rank one.
    pub(super) fn after(self, output: &Output) -> Cursor {
        match (self, output) {
            (Self::Tag, Output::Attribute(..)) => Cursor::Any(self),
            (_, Output::Attribute(..) | Output::Failure) => Cursor::Failed,
            (Self::Top, _) => Cursor::Any(self),
            (Self::Tag | Self::Content, _) => Cursor::Any(Self::Content),
        }
    }
}

/// The interpreter's output.
#[derive(Clone, Copy)]
pub(super) struct Expected<'a> {
    pub(super) output: &'a Document,
    pub(super) value_types: &'a ValueTypes,
}

impl Expected<'_> {
    pub(super) fn start(self) -> Cursor {
        self.before(self.output.children(NodeId::ROOT).next())
    }

    pub(super) fn is_at_end(self, cursor: &Cursor) -> bool {
        self.content(cursor) == Some((None, Text::None))
    }

    /// The cursor before a child, which may be text.
    fn before(self, child: Option<NodeId>) -> Cursor {
        let Some(text) = child.filter(|&it| self.output.kind(it) == NodeKind::Text) else {
            return Cursor::Content { next: child, owed: Text::None };
        };
        let owed = match self.output.value(text) {
            value if !is_blank(value) => Text::Visible,
            value if value.contains('\r') => Text::BlankWithReturn,
            _ => Text::Blank,
        };
        Cursor::Content { next: self.output.next_sibling(text), owed }
    }

    /// What comes next among the children, if the start tag is complete.
    fn content(self, cursor: &Cursor) -> Option<(Option<NodeId>, Text)> {
        match cursor {
            &Cursor::Content { next, owed } => Some((next, owed)),
            Cursor::Tag { element, declared, written, .. } => {
                let real = with_declarations(&Bindings::new(), self.output.declarations(*element));
                let is_complete =
                    *declared == real && written.len() == self.output.attributes(*element).count();
                self.content(&self.before(self.output.children(*element).next()))
                    .filter(|_| is_complete)
            }
            Cursor::Any(_) | Cursor::Failed => None,
        }
    }

    /// The next child, if it is of this kind and no text is owed before it.
    fn child(self, cursor: &Cursor, kind: NodeKind) -> Option<NodeId> {
        let (next, owed) = self.content(cursor)?;
        next.filter(|&it| owed == Text::None && self.output.kind(it) == kind)
    }

    /// The cursor after a symbol of rank one, unless the output goes on in another way.
    pub(super) fn after(self, cursor: &Cursor, output: &Output) -> Option<Cursor> {
        let past = |kind| Some(self.before(self.output.next_sibling(self.child(cursor, kind)?)));
        let written = match output {
            Output::Attribute(name, fits) => return self.attribute(cursor, name, fits),
            Output::Comment => return past(NodeKind::Comment),
            Output::Instruction => return past(NodeKind::Instruction),
            Output::Failure => return Some(cursor.clone()),
            Output::Text => Text::Visible,
            Output::Blank { may_hold_return: true } => Text::BlankWithReturn,
            Output::Blank { may_hold_return: false } => Text::Blank,
            Output::End | Output::Element(_) | Output::Fragment | Output::Aside => {
                unreachable!("{output:?} does not have rank one")
            }
        };
        let (next, owed) = self.content(cursor)?;
        Some(Cursor::Content { next, owed: if written >= owed { Text::None } else { owed } })
    }

    fn attribute(self, cursor: &Cursor, name: &Name, fits: &[bool]) -> Option<Cursor> {
        let Cursor::Tag { element, mut scope, mut declared, mut written } = cursor.clone() else {
            return None;
        };
        match scope.add_attribute(name) {
            Need::Nothing => {}
            Need::Declaration(new) => declared = with_declarations(&declared, &[new]),
            Need::Clash => return Some(Cursor::Failed),
        }
        let real =
            self.output.attributes(element).find(|&it| self.output.name(it) == Some(name))?;
        let mut claims = self.value_types.of(&name.to_string()).iter().zip(fits);
        let is_true =
            claims.all(|(it, &fits)| !fits || it.strings.contains(self.output.value(real)));
        // A value that is not the real one may still be replaced.
        if is_true {
            written.insert(real)
        } else {
            written.remove(&real)
        };
        Some(Cursor::Tag { element, scope, declared, written })
    }

    /// The cursors in an element with this tag, and the one after it.
    pub(super) fn enter(self, cursor: &Cursor, tag: &StartTag) -> Option<(Vec<Cursor>, Cursor)> {
        let element = self
            .child(cursor, NodeKind::Element)
            .filter(|&it| self.output.name(it) == Some(&tag.name))?;
        let around = self.output.nearest_declarations(self.output.parent(element)?);
        let inside = |declared| Cursor::Tag {
            element,
            scope: TagScope::new(&around, &tag.name, &declared),
            declared,
            written: BTreeSet::new(),
        };
        let cursors = match tag.declarations(&around) {
            Some(alternatives) => alternatives.into_iter().map(inside).collect(),
            None => vec![Cursor::Failed],
        };
        Some((cursors, self.before(self.output.next_sibling(element))))
    }
}
