//! The output method `xml` (XSLT 1.0, section 16.1).

use std::fmt::{self, Write};

use super::Serialization;
use crate::document::{Document, Markup, Name, NodeId, NodeKind};
use crate::xslt::output::Setting;

/// How the children of an open element are written.
#[derive(Clone, Copy)]
struct Open {
    /// White space is only added where there is no text, here or further up.
    indents: bool,
    has_sections: bool,
}

pub(super) fn write(
    out: &mut String,
    output: &Document,
    root: &Name,
    settings: &Serialization,
) -> fmt::Result {
    write_prolog(out, root, settings)?;
    let is_text = |node: NodeId| output.kind(node) == NodeKind::Text;
    let mut around = Vec::new();
    let mut open = Open { indents: settings.indents(), has_sections: false };
    for piece in output.markup() {
        let ends_empty =
            matches!(piece, Markup::End(it, _) if output.children(it).next().is_none());
        if open.indents && !ends_empty {
            out.push('\n');
        }
        match piece {
            Markup::Leaf(node) if open.has_sections && is_text(node) => {
                write!(out, "<![CDATA[{}]]>", output.value(node).replace("]]>", "]]]]><![CDATA[>"))?
            }
            _ => output.write_markup(out, piece)?,
        }
        match piece {
            Markup::Start(element, name) => {
                around.push(open);
                open.indents &= !output.children(element).any(is_text);
                open.has_sections = settings.has_sections(name);
            }
            Markup::End(..) => open = around.pop().expect("each end has a start"),
            Markup::Leaf(_) => {}
        }
    }
    Ok(())
}

fn write_prolog(out: &mut String, root: &Name, settings: &Serialization) -> fmt::Result {
    if settings.has_declaration() {
        out.push_str("<?xml version=\"1.0\"");
        for (name, setting) in
            [("encoding", &settings.encoding), ("standalone", &settings.standalone)]
        {
            if let Some(Setting { value, .. }) = setting {
                write!(out, " {name}=\"{value}\"")?;
            }
        }
        out.push_str("?>\n");
    }
    let system = quoted(settings.system_id.as_ref().map_or("", |it| &it.value));
    match (&settings.public_id, &settings.system_id) {
        // The standard ignores a public identifier that stands alone, and libxslt does not.
        (Some(public), _) => {
            writeln!(out, "<!DOCTYPE {root} PUBLIC {} {system}>", quoted(&public.value))
        }
        (None, Some(_)) => writeln!(out, "<!DOCTYPE {root} SYSTEM {system}>"),
        (None, None) => Ok(()),
    }
}

fn quoted(identifier: &str) -> String {
    match identifier.contains('"') && !identifier.contains('\'') {
        true => format!("'{identifier}'"),
        false => format!("\"{}\"", identifier.replace('"', "&quot;")),
    }
}
