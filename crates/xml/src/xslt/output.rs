//! Where the way in which the output is written could change whether it is valid.
//!
//! `indent` cannot: libxslt adds white space only between children where there is no text.

use super::ast::{Setting, Stylesheet};
use crate::document::Name;
use crate::dtd::{Dtd, Text};
use crate::error::Error;

impl Stylesheet {
    /// Why a verdict on output trees with this root would not carry over to the output files.
    pub(crate) fn unsupported_output(&self, range: Option<&Dtd>, root: &Name) -> Option<Error> {
        let settings = &self.0.output;
        let is_html = root.namespace.is_empty() && root.local.eq_ignore_ascii_case("html");
        if is_html && settings.iter().all(|setting| &*setting.name != "method") {
            let message = "a root `html` in no namespace selects the output method `html`, which \
                           is not supported; add `<xsl:output method=\"xml\"/>`";
            return Some(Error::new(self.templates().last().map(|it| it.place.clone()), message));
        }
        let error = |it: &Setting| Some(Error::new(it.place.clone(), problem(it, range?)?));
        settings.iter().find_map(error)
    }
}

fn problem(Setting { name, value, .. }: &Setting, range: &Dtd) -> Option<String> {
    let mut elements = range.elements().iter();
    match &**name {
        "standalone" if &**value == "yes" => Some(
            "`standalone=\"yes\"` is not supported: it makes white space and defaults invalid"
                .into(),
        ),
        "cdata-section-elements" => {
            let local = value.rsplit('}').next();
            let is_hit = |name: &str| name.rsplit(':').next() == local;
            let found = elements.find(|it| is_hit(&it.name) && it.content.text == Text::Blank)?;
            Some(format!(
                "`cdata-section-elements` is not supported for `{}`, which may hold no text",
                found.name
            ))
        }
        "encoding" if !value.to_ascii_lowercase().starts_with("utf") => {
            let attributes = elements.clone().flat_map(|it| &it.attributes).map(|it| &it.name);
            let found = elements.map(|it| &it.name).chain(attributes).find(|it| !it.is_ascii())?;
            Some(format!("the encoding `{value}` is not supported with a name such as `{found}`"))
        }
        _ => None,
    }
}
