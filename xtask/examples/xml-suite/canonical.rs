//! The canonical form in which the suite gives its outputs (`xmltest/canonxml.html`).

use anyhow::Result;
use treeshape_xml::{Document, Dtd};

use crate::printed::{Event, events, take};

/// A document as a processor reports it that has also read the declarations of `external`.
pub(crate) fn form(document: &Document, external: Option<&Dtd>) -> Result<String> {
    let mut form = String::new();
    for event in events(document)? {
        match event {
            Event::Start { name, mut attributes } => {
                if let Some(dtd) = external {
                    dtd.complete_attributes(&name, &mut attributes);
                }
                form += &format!("<{name}");
                for (attribute, value) in &attributes {
                    form += &format!(" {attribute}=\"{}\"", escaped(value));
                }
                form += ">";
            }
            Event::End { name } => form += &format!("</{name}>"),
            Event::Text(text) => form += &escaped(&text),
            Event::Comment(_) => {}
            Event::Instruction { target, data } => form += &format!("<?{target} {data}?>"),
        }
    }
    Ok(form)
}

/// An output without what it says of the DTD, for which the data model of XPath has no nodes: the
/// notations, and the processing instructions that stand in the text of `dtd`.
pub(crate) fn without_dtd(mut output: &str, dtd: &str) -> String {
    let mut kept = String::new();
    while let Some(instruction) = take(&mut output, "<?", "?>") {
        let instruction = format!("<?{instruction}?>");
        if !dtd.contains(&instruction) {
            kept += &instruction;
        }
    }
    take(&mut output, "<!DOCTYPE ", "]>\n");
    kept + output
}

fn escaped(text: &str) -> String {
    let escape = |c| match c {
        '&' => "&amp;".to_owned(),
        '<' => "&lt;".to_owned(),
        '>' => "&gt;".to_owned(),
        '"' => "&quot;".to_owned(),
        '\t' | '\n' | '\r' => format!("&#{};", u32::from(c)),
        _ => c.to_string(),
    };
    text.chars().map(escape).collect()
}
