//! Documents as XML text that reads back as the same nodes.

use std::fmt::{self, Write};

use super::names::{Name, declaring_attribute};
use super::nodes::{Document, NodeId, NodeKind};

/// A piece of the text of a document.
#[derive(Clone, Copy)]
pub(crate) enum Markup<'a> {
    Start(NodeId, &'a Name),
    End(NodeId, &'a Name),
    /// Text, a comment or a processing instruction.
    Leaf(NodeId),
}

impl fmt::Display for Document {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.markup().into_iter().try_for_each(|piece| self.write_markup(out, piece))
    }
}

impl Document {
    /// Its pieces, in order. An element without children has an end too.
    pub(crate) fn markup(&self) -> Vec<Markup<'_>> {
        let mut pieces = Vec::new();
        let mut open: Vec<(NodeId, &Name)> = Vec::new();
        for node in self.descendants(NodeId::ROOT) {
            while let Some((element, name)) = open.pop_if(|(it, _)| self.end(*it) <= node) {
                pieces.push(Markup::End(element, name));
            }
            match (self.kind(node), self.name(node)) {
                (NodeKind::Element, Some(name)) => {
                    pieces.push(Markup::Start(node, name));
                    open.push((node, name));
                }
                _ => pieces.push(Markup::Leaf(node)),
            }
        }
        pieces.extend(open.into_iter().rev().map(|(element, name)| Markup::End(element, name)));
        pieces
    }

    pub(crate) fn write_markup(&self, out: &mut dyn Write, piece: Markup<'_>) -> fmt::Result {
        let is_empty = |element| self.children(element).next().is_none();
        match piece {
            Markup::Start(element, name) => {
                self.write_open_tag(out, element, name)?;
                out.write_str(if is_empty(element) { "/>" } else { ">" })
            }
            Markup::End(element, _) if is_empty(element) => Ok(()),
            Markup::End(_, name) => write!(out, "</{name}>"),
            Markup::Leaf(node) => self.write_leaf(out, node),
        }
    }

    /// A start tag without the `>` or `/>` that ends it.
    pub(crate) fn write_open_tag(
        &self,
        out: &mut dyn Write,
        element: NodeId,
        name: &Name,
    ) -> fmt::Result {
        write!(out, "<{name}")?;
        for (prefix, uri) in self.declarations(element) {
            attribute(out, declaring_attribute(prefix), uri)?;
        }
        for node in self.attributes(element) {
            self.name(node).map_or(Ok(()), |name| attribute(out, name, self.value(node)))?;
        }
        Ok(())
    }

    fn write_leaf(&self, out: &mut dyn Write, node: NodeId) -> fmt::Result {
        let value = self.value(node);
        match (self.kind(node), self.name(node)) {
            (NodeKind::Instruction, Some(target)) => {
                let gap = if value.is_empty() { "" } else { " " };
                write!(out, "<?{target}{gap}{}?>", value.replace("?>", "? >"))
            }
            (NodeKind::Comment, _) => comment(out, value),
            _ => escaped(out, value, false),
        }
    }
}

fn attribute(out: &mut dyn Write, name: impl fmt::Display, value: &str) -> fmt::Result {
    write!(out, " {name}=\"")?;
    escaped(out, value, true)?;
    out.write_char('"')
}

/// A comment has no escapes, so a hyphen that would end it gets a space, as in XSLT 1.0, 7.4.
fn comment(out: &mut dyn Write, text: &str) -> fmt::Result {
    out.write_str("<!--")?;
    let mut rest = text.chars().peekable();
    while let Some(c) = rest.next() {
        out.write_char(c)?;
        if c == '-' && matches!(rest.peek(), None | Some('-')) {
            out.write_char(' ')?;
        }
    }
    out.write_str("-->")
}

fn escaped(out: &mut dyn Write, text: &str, in_attribute: bool) -> fmt::Result {
    text.chars().try_for_each(|c| match c {
        '<' => out.write_str("&lt;"),
        '>' => out.write_str("&gt;"),
        '&' => out.write_str("&amp;"),
        '"' if in_attribute => out.write_str("&quot;"),
        '\t' | '\n' if !in_attribute => out.write_char(c),
        // A reader would normalize white space, and a terminal would obey the other controls.
        _ if c.is_control() => write!(out, "&#{};", u32::from(c)),
        _ => out.write_char(c),
    })
}
