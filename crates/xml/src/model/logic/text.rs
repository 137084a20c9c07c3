//! Tests on the text of a node.
//!
//! The text of an element is that of its descendants, so whether it is empty or blank is a property of
//! those. Beyond that it counts as a value of the element's own, which allows more than can happen.
//! To be exact about a literal, every way to cut it into pieces has to be followed. That is dear, and
//! only done on request.

use super::formula::{Atom, Formula};
use super::terms::{Direction, Facet, Property, PropertyTerm, Walk};
use super::unfold::Logic;
use crate::document::NodeKind;
use crate::model::grammar::NodeType;
use crate::model::string_test::StringTest;
use crate::model::strings::{Class, Strings};

/// The most bytes of literals in one test that are cut into pieces.
const MOST_SPELLED: usize = 32;

impl Logic<'_> {
    /// The formula for a test on a string that the type does not fix.
    pub(super) fn value(
        &mut self,
        own: Property,
        facet: Facet,
        test: &StringTest,
        node: NodeType,
    ) -> Formula {
        let (grammar, hidden) =
            (self.grammar.clone(), self.terms.property(PropertyTerm::Hidden(own)));
        let description = grammar.describe(node);
        if description.is(NodeKind::Instruction) && facet == Facet::Text {
            return self.own_value(test, &Strings::any(), hidden);
        } else if !description.has_lists() {
            return self.own_value(test, &description.values, own);
        } else if let StringTest::Among(set) = test
            && set.is_finite()
            && (1..=MOST_SPELLED).contains(&set.literals().map(|it| it.len()).sum())
        {
            self.could_spell |= !self.spells;
            if self.spells {
                return set.literals().fold(Formula::FALSE, |any, text| {
                    let one = self.list_spells(text, Direction::Children, node);
                    self.formulas.or(any, one)
                });
            }
        }
        let visible = self.own_value(test, &description.values, own);
        let blank = self.own_value(test, &Strings::of_classes(&[Class::Blank]), hidden);
        let is_visible = self.terms.value(Facet::Text, StringTest::Among(Strings::visible()));
        let [has_text, has_visible] =
            [Property::TRUE, is_visible].map(|it| self.has_text(it, Direction::Children, node));
        let otherwise = self.formulas.choose(has_text, blank, test.holds("").into());
        self.formulas.choose(has_visible, visible, otherwise)
    }

    /// The result of a test on one of some strings, or else an atom.
    fn own_value(&mut self, test: &StringTest, values: &Strings, atom: Property) -> Formula {
        test.on(values)
            .map_or_else(|| self.formulas.atom(Atom(Direction::Here, atom)), Formula::from)
    }

    /// Whether there is a text node with a property in or below the list in a direction.
    fn has_text(&mut self, property: Property, to: Direction, node: NodeType) -> Formula {
        let text = self.terms.kind(NodeKind::Text);
        let (text, all) = (self.terms.all([text, property]), self.terms.below(Walk::HERE));
        let texts = self.terms.filtered(all, text);
        let texts = self.terms.step(to, texts);
        let exists = self.terms.exists(texts);
        self.unfold(exists, node)
    }

    /// Whether the text in and below the list in a direction is a string.
    fn list_spells(&mut self, text: &str, to: Direction, node: NodeType) -> Formula {
        if text.is_empty() {
            let has_text = self.has_text(Property::TRUE, to, node);
            return self.formulas.not(has_text);
        }
        let spells = self.terms.property(PropertyTerm::Spells(text.into()));
        self.neighbour(node, to, spells)
    }

    /// The formula for [`PropertyTerm::Spells`]. At most one start of the string is the node's own.
    pub(super) fn spells(&mut self, text: &str, node: NodeType) -> Formula {
        let kind = self.grammar.describe(node).kind;
        let cuts = text.char_indices().map(|it| it.0).chain([text.len()]);
        cuts.map(|at| text.split_at(at)).fold(Formula::FALSE, |otherwise, (start, rest)| {
            let is_own = match kind {
                Some(NodeKind::Element) => self.list_spells(start, Direction::Children, node),
                Some(NodeKind::Text) => {
                    let is_start =
                        self.terms.value(Facet::Text, StringTest::Among(Strings::one(start)));
                    self.unfold(is_start, node)
                }
                _ => start.is_empty().into(),
            };
            let rest = self.list_spells(rest, Direction::Next, node);
            self.formulas.choose(is_own, rest, otherwise)
        })
    }
}
