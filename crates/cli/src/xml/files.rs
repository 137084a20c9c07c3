//! Recognizing and reading DTDs and stylesheets.

use std::io::Read;
use std::path::Path;

use treeshape_xml::{Dtd, Error, Kind, Stylesheet, Unknown};

use crate::answer::Failure;
use crate::job::Job;

/// A file is read to tell its kind only if it may be XML to judge by this many bytes.
const START: u64 = 512;

impl Job<'_> {
    /// Whether a file is XML of this kind. It can be read afterwards, even if it is a pipe.
    pub(crate) fn holds(&self, file: &Path, kind: Kind) -> Result<bool, Failure> {
        let name = file.display().to_string();
        if file == Path::new("-") || file.exists() && !file.is_file() {
            let bytes = self.bytes(file, &name)?;
            let found = Kind::of(&bytes);
            return self.put_back(file, bytes, None).map(|()| found == Some(kind));
        }
        let mut start = Vec::new();
        let read = self.stream(file).map(|stream| stream.take(START).read_to_end(&mut start));
        let is_text = |byte: &u8| byte.is_ascii_graphic();
        let may_be_xml = start.iter().copied().find(is_text).is_none_or(|first| first == b'<');
        Ok(read.is_some() && may_be_xml && Kind::of(&self.bytes(file, &name)?) == Some(kind))
    }

    /// All of an XML file.
    pub(super) fn xml<T>(
        &self,
        file: &Path,
        read: impl FnOnce(&[u8]) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let name = file.display().to_string();
        let _span = tracing::info_span!("load", file = name).entered();
        self.budget.report("reading", 0, 0);
        read(&self.bytes(file, &name)?)
    }

    /// Reads a file that goes with a DTD or a stylesheet, and so must be a DTD.
    pub(super) fn dtd(&self, file: &Path) -> Result<Dtd, Failure> {
        self.xml(file, |bytes| {
            let found = match Kind::of(bytes) {
                Some(Kind::Dtd) => return Ok(Dtd::from_bytes(bytes, file)?),
                Some(Kind::Stylesheet) => "this is a stylesheet",
                Some(_) => "this is an XML document (XML Schema and RELAX NG are not read)",
                None => "this is not XML, and automata cannot be mixed with DTDs and stylesheets",
            };
            Err(Failure::wrong(format!("{}: expected a DTD, but {found}", file.display())))
        })
    }

    pub(super) fn stylesheet(&self, file: &Path) -> Result<Stylesheet, Failure> {
        self.xml(file, |bytes| Ok(Stylesheet::from_bytes(bytes, file)?))
    }
}

/// The error for an XML file where a transducer, an automaton or trees belong.
pub(crate) fn misplaced(name: &str, kind: Kind) -> Failure {
    let advice = match kind {
        Kind::Dtd => {
            "a DTD, which goes with a stylesheet, or with other DTDs in `automaton includes`, \
             `equiv`, `empty`, `sample` and `member`; `convert --to timbuk` makes an automaton of it"
        }
        Kind::Stylesheet => {
            "a stylesheet, which only `typecheck`, `check` and `convert` take, as their first file; \
             `convert --domain DTD --to tt` makes a transducer of it"
        }
        _ => {
            "XML, but no DTD, and no stylesheet with the namespace \
             http://www.w3.org/1999/XSL/Transform; `automaton member DTD --input FILE` validates a \
             document, and XML Schema and RELAX NG are not read"
        }
    };
    Failure::wrong(format!("{name}: this is {advice}"))
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::wrong(error)
    }
}

impl From<Unknown> for Failure {
    fn from(unknown: Unknown) -> Self {
        match unknown {
            Unknown::Limit(limit) => Self::Limit(limit),
            other => Self::Undecided(other.to_string()),
        }
    }
}
