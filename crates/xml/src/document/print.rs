//! Documents as XML text that reads back as the same nodes.

use std::fmt::{self, Write};

use super::names::Name;
use super::nodes::{Document, NodeId, NodeKind};

impl fmt::Display for Document {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut open: Vec<(NodeId, &Name)> = Vec::new();
        for node in self.descendants(NodeId::ROOT) {
            while let Some((_, name)) = open.pop_if(|(element, _)| self.end(*element) <= node) {
                write!(out, "</{name}>")?;
            }
            let value = self.value(node);
            match (self.kind(node), self.name(node)) {
                (NodeKind::Element, Some(name)) => {
                    self.start_tag(out, node, name)?;
                    open.extend(self.children(node).next().map(|_| (node, name)));
                }
                (NodeKind::Instruction, Some(target)) => {
                    let gap = if value.is_empty() { "" } else { " " };
                    write!(out, "<?{target}{gap}{}?>", value.replace("?>", "? >"))?;
                }
                (NodeKind::Comment, _) => comment(out, value)?,
                _ => escaped(out, value, false)?,
            }
        }
        open.iter().rev().try_for_each(|(_, name)| write!(out, "</{name}>"))
    }
}

impl Document {
    fn start_tag(&self, out: &mut fmt::Formatter<'_>, element: NodeId, name: &Name) -> fmt::Result {
        write!(out, "<{name}")?;
        for (prefix, uri) in self.declarations(element) {
            let colon = if prefix.is_empty() { "" } else { ":" };
            attribute(out, format_args!("xmlns{colon}{prefix}"), uri)?;
        }
        for node in self.attributes(element) {
            self.name(node).map_or(Ok(()), |name| attribute(out, name, self.value(node)))?;
        }
        out.write_str(if self.children(element).next().is_some() { ">" } else { "/>" })
    }
}

fn attribute(out: &mut fmt::Formatter<'_>, name: impl fmt::Display, value: &str) -> fmt::Result {
    write!(out, " {name}=\"")?;
    escaped(out, value, true)?;
    out.write_char('"')
}

/// A comment has no escapes, so a hyphen that would end it gets a space, as in XSLT 1.0, 7.4.
fn comment(out: &mut fmt::Formatter<'_>, text: &str) -> fmt::Result {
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

fn escaped(out: &mut fmt::Formatter<'_>, text: &str, in_attribute: bool) -> fmt::Result {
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
