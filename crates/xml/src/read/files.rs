//! Local files, and the identifiers that name them. Nothing here or elsewhere opens a connection.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use crate::error::Error;

/// The largest module or catalog, in bytes.
const MOST_BYTES: u64 = 100_000_000;

/// The bytes of a file that the caller names.
pub(crate) fn read_named(path: &Path) -> Result<Vec<u8>, Error> {
    fs::read(path)
        .map_err(|error| Error::new(None, format!("cannot read {}: {error}", path.display())))
}

/// The bytes of a file that another file names. A device or a pipe might never end, or never start.
pub(crate) fn read_referred(path: &Path) -> io::Result<Vec<u8>> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    if metadata.len() > MOST_BYTES {
        let megabytes = MOST_BYTES / 1_000_000;
        return Err(io::Error::other(format!("it is larger than the limit of {megabytes} MB")));
    }
    let mut bytes = Vec::new();
    File::open(path)?.take(metadata.len()).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The path that a URI reference in the file `base` stands for, unless it names another host or has
/// a scheme other than `file`. A `base` that ends in a slash is a folder.
pub(crate) fn local_path(reference: &str, base: &Path) -> Option<PathBuf> {
    let is_scheme = |word: &str| {
        word.len() > 1 && word.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))
    };
    let path = match reference.split_once(':') {
        Some((scheme, rest)) if scheme.eq_ignore_ascii_case("file") => {
            match rest.strip_prefix("//") {
                Some(rest) => {
                    Some(rest.trim_start_matches("localhost")).filter(|it| it.starts_with('/'))?
                }
                None => rest,
            }
        }
        Some((scheme, _)) if is_scheme(scheme) => return None,
        _ => reference,
    };
    let path = unescaped(path);
    if path.bytes().take_while(|byte| b"/\\".contains(byte)).count() > 1 {
        return None;
    }
    let is_folder = base.as_os_str().as_encoded_bytes().ends_with(b"/");
    let joined = if is_folder { base } else { base.parent().unwrap_or(base) }.join(path);
    // A URI drops the step before `..`, while the system follows it if it is a link.
    let shortened = without_dots(&joined);
    Some(if shortened.is_file() { shortened } else { joined })
}

fn without_dots(path: &Path) -> PathBuf {
    let mut kept = PathBuf::new();
    for step in path.components() {
        match step {
            Component::ParentDir if kept.file_name().is_some() => _ = kept.pop(),
            Component::CurDir => {}
            _ => kept.push(step),
        }
    }
    kept
}

/// The text with each `%20` and the like replaced by its byte.
fn unescaped(text: &str) -> String {
    let mut parts = text.split('%');
    let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
    for part in parts {
        let digits = part.get(..2).filter(|digits| !digits.starts_with('+'));
        match digits.and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].into_iter().chain(part.bytes().skip(2))),
            None => bytes.extend([b'%'].into_iter().chain(part.bytes())),
        }
    }
    String::from_utf8(bytes).unwrap_or_else(|_| text.to_owned())
}
