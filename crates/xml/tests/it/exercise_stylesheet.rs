//! What must hold for any text that is given as a stylesheet. The fuzzer shares it.

use std::time::Duration;

use treeshape_tree::{Budget, Limit};
use treeshape_xml::{Document, Schema, Stylesheet};

pub(crate) const INPUT: &str = "<r xmlns:n='urn:n' xml:lang='en-GB'><a k='2'>x<b/>y</a> <!--c-->\
    <a k='10' xml:id='i'><b>z</b><b/></a><?p d?><n:c n:k='v'> </n:c></r>";

/// Reads the text, and runs it on [`INPUT`]. No file is opened. Returns whether it could be read.
pub(crate) fn exercise_stylesheet(text: &str) -> bool {
    let stylesheet = match Stylesheet::parse(text) {
        Ok(stylesheet) => stylesheet,
        Err(error) => {
            assert!(error.place().is_some(), "{error}");
            return false;
        }
    };
    let domain = "<!ELEMENT r (#PCDATA | r)*> <!ATTLIST r k CDATA #IMPLIED xmlns:n CDATA #IMPLIED>";
    let notes = stylesheet.uncovered(&Schema::new(domain.parse().unwrap(), None).unwrap());
    assert!(notes.iter().all(|note| !note.contains("libxslt") || note.contains("<text>:")));
    let budget = Budget::default().with_time(Duration::from_millis(50)).with_memory(256 << 20);
    match stylesheet.apply(&INPUT.parse().unwrap(), &budget) {
        Ok(Ok(output)) => {
            let read = Document::parse(&format!("<all>{output}</all>"));
            assert!(read.is_ok(), "{text} writes {output}");
        }
        Ok(Err(_)) => {}
        Err(limit) => assert!(!matches!(limit, Limit::Internal(_)), "{limit}"),
    }
    true
}
