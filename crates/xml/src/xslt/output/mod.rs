//! How a result tree becomes a file (XSLT 1.0, section 16).
//!
//! A yes is about the file. So each output is written as `xsl:output` says and read again, and the
//! model counts as a fault whatever might not come back as it was.

mod encoding;
mod html;
mod xml;

use std::sync::Arc;

pub(crate) use self::encoding::Encoding;
use crate::document::{Document, Name};
use crate::error::{Error, Place};
use crate::xpath::parse::expanded;

/// One attribute of `xsl:output`.
#[derive(Clone, Debug)]
pub(crate) struct Setting {
    pub(crate) value: Box<str>,
    pub(crate) place: Place,
}

/// The attributes of `xsl:output` that count. `version` and `media-type` change nothing in a file:
/// the first can only be `1.0` for XML, and the second is not written.
#[derive(Clone, Debug, Default)]
pub(crate) struct Serialization {
    pub(crate) method: Option<Setting>,
    pub(crate) encoding: Option<Setting>,
    pub(crate) omit_declaration: Option<Setting>,
    pub(crate) standalone: Option<Setting>,
    pub(crate) public_id: Option<Setting>,
    pub(crate) system_id: Option<Setting>,
    pub(crate) indent: Option<Setting>,
    pub(crate) version: Option<Setting>,
    /// The expanded names in `cdata-section-elements`.
    pub(crate) sections: Vec<Arc<str>>,
}

fn says(setting: &Option<Setting>, value: &str) -> bool {
    setting.as_ref().is_some_and(|it| *it.value == *value)
}

impl Serialization {
    /// With the method `html`, the result tree is judged and not the file.
    pub(crate) fn asks_for_html(&self) -> bool {
        says(&self.method, "html")
    }

    /// Whether a root of this name selects the method `html`, which the stylesheet has not asked for.
    pub(crate) fn falls_into_html(&self, root: &Name) -> bool {
        self.method.is_none()
            && root.namespace.is_empty()
            && root.local.eq_ignore_ascii_case("html")
    }

    /// `None` for an encoding that is not known to be read back as it was written.
    pub(crate) fn known_encoding(&self) -> Option<Encoding> {
        self.encoding.as_ref().map_or(Some(Encoding::Utf8), |it| Encoding::named(&it.value))
    }

    /// The encoding, if it is known and lacks some characters.
    pub(crate) fn narrow_encoding(&self) -> Option<Encoding> {
        self.known_encoding().filter(|it| !it.is_unicode())
    }

    pub(crate) fn has_declaration(&self) -> bool {
        !says(&self.omit_declaration, "yes")
    }

    pub(crate) fn claims_to_stand_alone(&self) -> bool {
        self.has_declaration() && says(&self.standalone, "yes")
    }

    pub(crate) fn indents(&self) -> bool {
        says(&self.indent, "yes")
    }

    fn has_sections(&self, element: &Name) -> bool {
        !self.sections.is_empty()
            && self.sections.contains(&expanded(&element.namespace, &element.local))
    }

    /// Whether an element that a DTD calls so has its text in CDATA sections, in some namespace.
    pub(crate) fn may_have_sections(&self, written: &str) -> bool {
        let local = written.rsplit(':').next();
        self.sections.iter().any(|name| name.rsplit('}').next() == local)
    }

    /// An output with one root, written to a file and read again. `None` if only its tree is judged,
    /// or its encoding cannot be written here.
    pub(crate) fn read_back(&self, output: &Document) -> Option<Result<Document, Error>> {
        let encoding = self.known_encoding().filter(|_| !self.asks_for_html())?;
        let root = output.name(output.root_element()?)?;
        let mut text = String::new();
        let written = match self.falls_into_html(root) {
            true => html::write(&mut text, output),
            false => xml::write(&mut text, output, root, self),
        };
        written.expect("a string takes all that is written to it");
        Some(Document::from_bytes(&encoding.encode(&text), "<output>"))
    }
}
