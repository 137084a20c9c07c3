//! The nodes of a document, taken from its print, which is all that the crate shows of them.
//!
//! The print is regular: one space before each attribute, double quotes, `<` and `>` escaped in text
//! and in values, and no references but decimal and predefined ones.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use treeshape_xml::Document;

/// Values by name. Namespace declarations are among them.
pub(crate) type Attributes = BTreeMap<String, String>;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Event {
    Start { name: String, attributes: Attributes },
    End { name: String },
    Text(String),
    Comment(String),
    Instruction { target: String, data: String },
}

/// In document order.
pub(crate) fn events(document: &Document) -> Result<Vec<Event>> {
    let print = document.to_string();
    let mut rest = print.as_str();
    let mut events = Vec::new();
    while !rest.is_empty() {
        if let Some(comment) = take(&mut rest, "<!--", "-->") {
            events.push(Event::Comment(comment.into()));
        } else if let Some(instruction) = take(&mut rest, "<?", "?>") {
            let (target, data) = instruction.split_once(' ').unwrap_or((instruction, ""));
            events.push(Event::Instruction { target: target.into(), data: data.into() });
        } else if let Some(name) = take(&mut rest, "</", ">") {
            events.push(Event::End { name: name.into() });
        } else if let Some(tag) = take(&mut rest, "<", ">") {
            let (name, mut written) = tag.split_at(tag.find([' ', '/']).unwrap_or(tag.len()));
            let mut attributes = Attributes::new();
            while let Some(attribute) = take(&mut written, " ", "=") {
                let value = take(&mut written, "\"", "\"").context("a printed value is open")?;
                attributes.insert(attribute.into(), unescaped(value)?);
            }
            events.push(Event::Start { name: name.into(), attributes });
            events.extend((written == "/").then(|| Event::End { name: name.into() }));
        } else {
            let (text, after) = rest.split_at(rest.find('<').unwrap_or(rest.len()));
            ensure!(!text.is_empty(), "printed markup does not end");
            events.push(Event::Text(unescaped(text)?));
            rest = after;
        }
    }
    Ok(events)
}

/// If `rest` starts with `open`, moves it past the next `close` and returns what lies between.
pub(crate) fn take<'a>(rest: &mut &'a str, open: &str, close: &str) -> Option<&'a str> {
    let (inner, after) = rest.strip_prefix(open)?.split_once(close)?;
    *rest = after;
    Some(inner)
}

fn unescaped(mut rest: &str) -> Result<String> {
    let mut text = String::new();
    while let Some(plain) = take(&mut rest, "", "&") {
        text += plain;
        text.push(match take(&mut rest, "", ";").context("a printed reference is open")? {
            "lt" => '<',
            "gt" => '>',
            "amp" => '&',
            "quot" => '"',
            number => char::try_from(number.trim_start_matches('#').parse::<u32>()?)?,
        });
    }
    Ok(text + rest)
}
