//! From the bytes of a file to its characters (sections 2.2, 2.11 and 4.3.3, and appendix F).

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::document::names::{is_char, is_space};
use crate::error::{Error, Place};

/// The text, or the text before the first bad byte.
type Decoded = Result<String, String>;

/// The characters of a file, in the encoding that its first bytes show or else that it declares.
pub(super) fn decode(bytes: &[u8], file: &str) -> Result<String, Error> {
    let refuse = |message: String| Error::new(Place::new(file, 1, 1), message);
    let (name, decoded) = match bytes {
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, _, ..] => {
            ("UTF-32BE", utf_32(bytes, u32::from_be_bytes))
        }
        [0xFF, 0xFE, 0, 0, ..] | [_, 0, 0, 0, ..] => {
            ("UTF-32LE", utf_32(bytes, u32::from_le_bytes))
        }
        [0xFE, 0xFF, ..] | [0, _, ..] => ("UTF-16BE", strictly(bytes, UTF_16BE)),
        [0xFF, 0xFE, ..] | [_, 0, ..] => ("UTF-16LE", strictly(bytes, UTF_16LE)),
        [0xEF, 0xBB, 0xBF, ..] => ("UTF-8", strictly(bytes, UTF_8)),
        [0x4C, 0x6F, 0xA7, 0x94, ..] => return Err(refuse("EBCDIC is not read".to_owned())),
        _ => return as_declared(bytes, file),
    };
    let (Ok(text) | Err(text)) = &decoded;
    let label = declared(without_mark(text).as_bytes());
    if let Some(label) = label.filter(|label| !is_label_of(name, label)) {
        return Err(refuse(format!(
            "the file declares the encoding `{label}`, but its first bytes show {name}; correct \
             the declaration, or save the file as it says"
        )));
    }
    decoded
        .map_err(|before| malformed(&before, file, format!("{name}, which its first bytes show")))
}

/// The characters of a file whose first bytes are ASCII.
fn as_declared(bytes: &[u8], file: &str) -> Result<String, Error> {
    let label = declared(bytes).unwrap_or("UTF-8");
    let decoded = labelled(bytes, label).map_err(|why| Error::new(Place::new(file, 1, 1), why))?;
    decoded.map_err(|before| {
        let wanted = format!(
            "{label}; declare its encoding at the start of the file, as in \
             <?xml version=\"1.0\" encoding=\"ISO-8859-1\"?>"
        );
        malformed(&before, file, wanted)
    })
}

fn malformed(before: &str, file: &str, wanted: String) -> Error {
    Error::new(place_after(&with_newlines(before), file), format!("the text is not {wanted}"))
}

/// Whether a declaration may have this label for a form of Unicode, such as `UTF-16LE`.
fn is_label_of(form: &str, label: &str) -> bool {
    let plain = |name: &str| name.to_ascii_lowercase().replace(['-', '_'], "");
    let form = plain(form);
    let label = plain(label);
    let label = match label.trim_start_matches("iso10646") {
        "ucs2" | "unicode" => "utf16",
        "ucs4" => "utf32",
        other => other,
    };
    // The order of the bytes may be left unsaid.
    matches!(form.strip_prefix(label), Some("" | "le" | "be"))
}

/// The text without a byte-order mark and with every line ended by a line feed, if XML allows all
/// of its characters.
pub(super) fn normalized(text: &str, file: &str) -> Result<String, Error> {
    let text = with_newlines(text);
    match text.char_indices().find(|&(_, c)| !is_char(c)) {
        Some((at, c)) => {
            let message = format!("XML does not allow the character U+{:04X}", u32::from(c));
            Err(Error::new(place_after(&text[..at], file), message))
        }
        None => Ok(text),
    }
}

/// The line and column that are reached from `(line, column)` by reading `text`.
pub(super) fn advanced((line, column): (u32, u32), text: &str) -> (u32, u32) {
    text.chars().fold((line, column), |(line, column), c| match c {
        '\n' => (line.saturating_add(1), 1),
        _ => (line, column.saturating_add(1)),
    })
}

fn place_after(text: &str, file: &str) -> Place {
    let (line, column) = advanced((1, 1), text);
    Place::new(file, line, column)
}

fn with_newlines(text: &str) -> String {
    without_mark(text).replace("\r\n", "\n").replace('\r', "\n")
}

fn without_mark(text: &str) -> &str {
    text.strip_prefix('\u{FEFF}').unwrap_or(text)
}

/// The encoding that an XML declaration in ASCII names. Its syntax is checked later.
fn declared(bytes: &[u8]) -> Option<&str> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let declaration = str::from_utf8(declaration).ok()?.strip_prefix(is_space)?;
    declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)
}

fn labelled(bytes: &[u8], label: &str) -> Result<Decoded, String> {
    let lower = label.to_ascii_lowercase();
    let spellings = [lower.clone(), lower.replace('_', "-"), lower.replace(['-', '_'], "")];
    let found = spellings.iter().find_map(|it| Encoding::for_label_no_replacement(it.as_bytes()));
    let Some(encoding) = found else {
        return Err(format!("the encoding `{label}` is not known; convert the file to UTF-8"));
    };
    if encoding == UTF_16LE || encoding == UTF_16BE {
        return Err(format!("the file declares the encoding `{label}`, but is not written in it"));
    }
    // The web reads ASCII and three parts of ISO 8859 as the Windows code pages that extend them.
    let page = encoding.name().strip_prefix("windows-");
    Ok(if lower.contains("ascii") || lower.starts_with("ansi_x3") {
        bytewise(bytes, |byte| byte.is_ascii().then_some(char::from(byte)))
    } else if page.is_some_and(|number| !lower.contains(number)) {
        let upper = |byte: u8| strictly(&[byte], encoding).ok()?.chars().next();
        let table: Vec<_> =
            (0..0xA0).map(|byte| Some(char::from(byte))).chain((0xA0..=0xFF).map(upper)).collect();
        bytewise(bytes, |byte| table[usize::from(byte)])
    } else {
        strictly(bytes, encoding)
    })
}

fn bytewise(bytes: &[u8], decode: impl Fn(u8) -> Option<char>) -> Decoded {
    gathered(bytes.iter().map(|&byte| decode(byte)))
}

fn utf_32(bytes: &[u8], number: fn([u8; 4]) -> u32) -> Decoded {
    gathered(bytes.chunks(4).map(|unit| char::from_u32(number(unit.try_into().ok()?))))
}

fn gathered(mut characters: impl Iterator<Item = Option<char>>) -> Decoded {
    let mut text = String::new();
    if characters.all(|c| c.map(|c| text.push(c)).is_some()) { Ok(text) } else { Err(text) }
}

fn strictly(mut bytes: &[u8], encoding: &'static Encoding) -> Decoded {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = String::new();
    loop {
        text.reserve(bytes.len() + 16);
        match decoder.decode_to_string_without_replacement(bytes, &mut text, true) {
            (DecoderResult::InputEmpty, _) => return Ok(text),
            (DecoderResult::Malformed(..), _) => return Err(text),
            (DecoderResult::OutputFull, read) => bytes = &bytes[read..],
        }
    }
}
