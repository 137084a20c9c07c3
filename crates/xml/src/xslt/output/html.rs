//! The output method `html` (XSLT 1.0, section 16.2), for an output that falls into it unasked.
//!
//! That file is read as XML. So only what the standard and libxslt both do to keep it from being XML
//! is done here: a file that cannot be read is then one that no processor makes readable.

use std::fmt::{self, Write};

use crate::document::{Document, Markup, Name, NodeId, NodeKind};

const WITHOUT_END_TAG: [&str; 13] = [
    "area", "base", "basefont", "br", "col", "frame", "hr", "img", "input", "isindex", "link",
    "meta", "param",
];
const WITHOUT_ESCAPING: [&str; 2] = ["script", "style"];

fn is_among(name: &Name, html_names: &[&str]) -> bool {
    name.namespace.is_empty() && html_names.iter().any(|it| name.local.eq_ignore_ascii_case(it))
}

pub(super) fn write(out: &mut String, output: &Document) -> fmt::Result {
    let is_unescaped = |text: NodeId| {
        let parent = output.parent(text).and_then(|it| output.name(it));
        parent.is_some_and(|name| is_among(name, &WITHOUT_ESCAPING))
    };
    for piece in output.markup() {
        match piece {
            Markup::Start(element, name) => {
                output.write_open_tag(out, element, name)?;
                out.push('>');
                if is_among(name, &["head"]) && output.parent(element) == output.root_element() {
                    out.push_str(r#"<meta http-equiv="Content-Type" content="text/html">"#);
                }
            }
            Markup::End(_, name) if is_among(name, &WITHOUT_END_TAG) => {}
            Markup::End(_, name) => write!(out, "</{name}>")?,
            Markup::Leaf(node) => match (output.kind(node), output.name(node)) {
                (NodeKind::Instruction, Some(target)) => {
                    write!(out, "<?{target} {}>", output.value(node))?
                }
                (NodeKind::Text, _) if is_unescaped(node) => out.push_str(output.value(node)),
                _ => output.write_markup(out, piece)?,
            },
        }
    }
    Ok(())
}
