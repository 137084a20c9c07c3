//! How a result tree becomes a file (XSLT 1.0, section 16).
//!
//! A yes is about the file. So each output is written as `xsl:output` says and read again, and the
//! model counts as a fault whatever might not come back as it was.

mod encoding;
mod html;
mod xml;

use std::sync::Arc;

pub(crate) use self::encoding::Encoding;
use super::ast::{Op, Setting, Stylesheet};
use crate::document::{Document, Name};
use crate::error::{Error, Place};
use crate::xpath::parse::expanded;

/// With one of these identifiers in the doctype, libxml2 changes the document while it writes.
const XHTML_DOCTYPES: [&str; 6] = [
    "-//W3C//DTD XHTML 1.0 Strict//EN",
    "-//W3C//DTD XHTML 1.0 Frameset//EN",
    "-//W3C//DTD XHTML 1.0 Transitional//EN",
    "http://www.w3.org/TR/xhtml1/DTD/xhtml1-strict.dtd",
    "http://www.w3.org/TR/xhtml1/DTD/xhtml1-frameset.dtd",
    "http://www.w3.org/TR/xhtml1/DTD/xhtml1-transitional.dtd",
];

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

impl Stylesheet {
    pub(crate) fn serialization(&self) -> &Serialization {
        &self.0.serialization
    }

    /// How its files are written, unless only the result tree is judged.
    pub(crate) fn judged_file(&self) -> Option<&Serialization> {
        Some(self.serialization()).filter(|it| !it.asks_for_html())
    }

    /// What a yes leaves out about the writing of files, each as a phrase.
    pub(crate) fn uncovered_in_files(&self) -> Vec<String> {
        let settings = self.serialization();
        if let Some(method) = settings.method.as_ref().filter(|_| settings.asks_for_html()) {
            let Setting { place, .. } = method;
            return vec![format!(
                "how the method `html` of {place} writes the file: only the result tree is judged"
            )];
        }
        let mut gaps = Vec::new();
        let mut identifiers = settings.public_id.iter().chain(&settings.system_id);
        if let Some(Setting { place, .. }) =
            identifiers.find(|it| XHTML_DOCTYPES.contains(&&*it.value))
        {
            gaps.push(format!(
                "what libxslt adds to a file with the XHTML doctype of {place}, such as an `id` \
                 beside each `name`"
            ));
        }
        if let Some(place) = self.narrow_encoding().filter(|_| self.may_write_remarks()) {
            gaps.push(format!(
                "comments and processing instructions with characters that the encoding of {place} \
                 lacks: libxslt garbles them, and the standard makes them an error"
            ));
        }
        gaps
    }

    /// Where an encoding is set that lacks some characters.
    fn narrow_encoding(&self) -> Option<&Place> {
        let settings = self.serialization();
        let is_narrow = settings.known_encoding().is_some_and(|it| !it.is_unicode());
        settings.encoding.as_ref().filter(|_| is_narrow).map(|it| &it.place)
    }

    fn may_write_remarks(&self) -> bool {
        self.contents().all_instructions().iter().any(|instruction| {
            matches!(
                instruction.op,
                Op::Comment(_) | Op::ProcessingInstruction { .. } | Op::Copy { .. } | Op::CopyOf(_)
            )
        })
    }
}
