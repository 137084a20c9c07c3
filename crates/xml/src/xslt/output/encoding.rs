//! The encodings in which a file is known to be read back as it was written.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    Utf16,
    Ascii,
    Latin1,
    /// One byte for each character, and ASCII as it is.
    CodePage(&'static encoding_rs::Encoding),
}

impl Encoding {
    /// Only registered names count, since a parser need not know an alias. Processors disagree on
    /// the tables of the multibyte encodings, and on two code pages that compose characters.
    pub(super) fn named(label: &str) -> Option<Self> {
        let label = label.to_ascii_uppercase();
        match label.as_str() {
            "UTF-8" => return Some(Self::Utf8),
            "UTF-16" => return Some(Self::Utf16),
            "US-ASCII" | "ASCII" => return Some(Self::Ascii),
            "ISO-8859-1" => return Some(Self::Latin1),
            "WINDOWS-1255" | "WINDOWS-1258" | "ISO-8859-8-I" => return None,
            _ => {}
        }
        let is_common =
            ["ISO-8859-", "WINDOWS-125", "KOI8-R"].iter().any(|it| label.starts_with(it));
        let page = encoding_rs::Encoding::for_label(label.as_bytes())?;
        (is_common && page.name().eq_ignore_ascii_case(&label)).then_some(Self::CodePage(page))
    }

    pub(crate) fn is_unicode(self) -> bool {
        matches!(self, Self::Utf8 | Self::Utf16)
    }

    /// Whether a parser reads it rightly without being told: as UTF-8, or by its byte-order mark.
    pub(crate) fn is_evident(self) -> bool {
        self.is_unicode() || self == Self::Ascii
    }

    /// Whether it has each character of a text.
    pub(crate) fn can_spell(self, text: &str) -> bool {
        match self {
            Self::Utf8 | Self::Utf16 => true,
            Self::Ascii => text.is_ascii(),
            Self::Latin1 => text.chars().all(|c| u8::try_from(c).is_ok()),
            Self::CodePage(page) => !page.encode(text).2,
        }
    }

    /// As in libxslt, a character that it lacks becomes a reference, wherever that stands.
    pub(super) fn encode(self, text: &str) -> Vec<u8> {
        let last = match self {
            Self::Utf8 => return text.into(),
            Self::Utf16 => {
                let units = [0xFEFF].into_iter().chain(text.encode_utf16());
                return units.flat_map(u16::to_le_bytes).collect();
            }
            Self::CodePage(page) => return page.encode(text).0.into_owned(),
            Self::Ascii => 0x7F,
            Self::Latin1 => 0xFF,
        };
        let mut bytes = Vec::new();
        for c in text.chars() {
            match u8::try_from(c) {
                Ok(byte) if byte <= last => bytes.push(byte),
                _ => bytes.extend(format!("&#{};", u32::from(c)).bytes()),
            }
        }
        bytes
    }
}
