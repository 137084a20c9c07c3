//! Names: which characters they hold, and how they are quoted.

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};

/// The name of the wildcard `<other>`. Unicode keeps U+FDD0 out of texts, for uses such as this.
pub(crate) const RESERVED: &str = "\u{fdd0}other\u{fdd0}";

/// Which bytes are ASCII characters that always belong to a bare name. A `-` may start an arrow.
pub(super) const PLAIN: [bool; 256] = {
    let mut plain = [false; 256];
    let mut byte = 0u8;
    while byte < 128 {
        plain[byte as usize] = byte != b'-' && in_name(byte as char);
        byte += 1;
    }
    plain
};

/// Whether a character separates tokens. That includes the invisible ones that editors leave behind.
pub const fn is_blank(letter: char) -> bool {
    letter.is_whitespace()
        || matches!(letter, '\x1c'..='\x1f' | '\u{200b}' | '\u{2060}' | '\u{feff}')
}

/// Whether a character may be part of a bare name.
pub(super) const fn in_name(letter: char) -> bool {
    let special = matches!(
        letter,
        '(' | ')' | ',' | ':' | '/' | '<' | '>' | '⟨' | '⟩' | '"' | '@' | '=' | '→'
    );
    !special && !is_blank(letter)
}

/// The text with its accents composed, so that names which look the same are the same.
pub fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(text) {
        return text.into();
    }
    // The `=` of a named wildcard must not become `≠` with an accent that starts the label.
    match text.strip_prefix(RESERVED).and_then(|rest| rest.strip_prefix('=')) {
        Some(label) => format!("{RESERVED}={}", label.nfc()).into(),
        None => text.nfc().collect::<String>().into(),
    }
}

/// A name as it must be written: bare if it can be, else in quotes.
#[inline]
pub fn spelled(name: &str) -> Cow<'_, str> {
    let fits = |letter: char| in_name(letter) && !letter.is_control();
    let is_bare = name.bytes().all(|byte| byte.is_ascii_alphanumeric()) || name.chars().all(fits);
    if is_bare && !name.is_empty() { name.into() } else { quoted(name).into() }
}

/// Whether a line that starts with this bare name could be taken for another format than terms:
/// JSON, Tiburon, or, if the name is all of the line, Timbuk.
pub(super) fn announces_format(name: &str, is_alone: bool) -> bool {
    const HEADINGS: &str = "Ops Automaton States Final Transitions Vars TRS Set Patterns Equations";
    let is_heading =
        || name.starts_with(char::is_uppercase) && HEADINGS.split(' ').any(|it| it == name);
    name.starts_with(['{', '%']) || (is_alone && is_heading())
}

/// A name in quotes.
pub fn quoted(name: &str) -> String {
    let mut text = String::from('"');
    for letter in name.chars() {
        match ESCAPES.iter().find(|escape| escape.1 == letter) {
            Some(escape) => text.extend(['\\', escape.0]),
            None => text.push(letter),
        }
    }
    text + "\""
}

/// What may follow a backslash in quotes, and what it stands for.
const ESCAPES: [(char, char); 6] =
    [('"', '"'), ('\\', '\\'), ('n', '\n'), ('t', '\t'), ('r', '\r'), ('0', '\0')];

/// The character that a backslash and `letter` stand for.
pub(super) fn escaped(letter: char) -> Option<char> {
    ESCAPES.iter().find(|escape| escape.0 == letter).map(|escape| escape.1)
}

/// The name that a token spells. A line break in quotes is a line feed, however the file was saved.
#[cold]
pub(super) fn value(token: &str) -> Cow<'_, str> {
    let Some(inner) = token.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) else {
        return composed(token);
    };
    if !inner.contains(['\\', '\r']) {
        return composed(inner);
    }
    let inner = inner.replace("\r\n", "\n").replace('\r', "\n");
    let (mut letters, mut name) = (inner.chars(), String::new());
    while let Some(letter) = letters.next() {
        name.extend(if letter == '\\' { letters.next().and_then(escaped) } else { Some(letter) });
    }
    composed(&name).into_owned().into()
}
