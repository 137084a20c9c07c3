//! What must hold for any bytes. The fuzzer shares it.

use treeshape_xml::{Document, Dtd, Kind};

/// Reads the bytes as a document and as a DTD, or as a DTD, a form feed and a document. No file is
/// opened. Returns whether they could be read.
pub(crate) fn exercise(bytes: &[u8]) -> bool {
    let kind = Kind::of(bytes);
    if let Ok(document) = Document::from_bytes(bytes, "input") {
        assert!(matches!(kind, Some(Kind::Document | Kind::Stylesheet)));
        reads_back(&document);
        return true;
    }
    let text = String::from_utf8_lossy(bytes);
    let (dtd, document) = text.split_once('\x0c').unwrap_or((&text, "<a/>"));
    let read =
        Dtd::parse(dtd).and_then(|dtd| Ok((dtd.read_document(document.as_bytes(), "input")?, dtd)));
    match &read {
        Ok((document, dtd)) => {
            reads_back(document);
            let faults = dtd.validate(document, dtd.roots().first().copied());
            assert!(faults.iter().all(|fault| fault.place.is_some()));
        }
        Err(error) => assert!(error.place().is_some(), "{error}"),
    }
    read.is_ok()
}

fn reads_back(document: &Document) {
    let text = document.to_string();
    let again = Document::parse(&text).unwrap_or_else(|error| panic!("{error}: {text}"));
    // An entity can put a carriage return into a comment, where nothing escapes it.
    assert!(again.to_string() == text || text.contains('\r'), "{text}");
}
