//! The notes on where libxslt departs from the standard. The cases are in `departures.txt`.

use std::fs;
use std::path::Path;

use treeshape_xml::{Budget, Dtd, Schema, Stylesheet};

use crate::stylesheets::{at_root, module};

const DOMAIN: &str = "
    <!ELEMENT r (#PCDATA | a | b)*> <!ELEMENT a (#PCDATA | b)*> <!ELEMENT b (#PCDATA)>
    <!ATTLIST r k CDATA #IMPLIED t NMTOKEN #IMPLIED n (1 | 2) #IMPLIED xml:id ID #IMPLIED>
    <!ATTLIST a k CDATA #IMPLIED t NMTOKEN #IMPLIED n (1 | 2) #IMPLIED>";

fn schema(declarations: &str) -> Schema {
    Schema::new(format!("{declarations}{DOMAIN}").parse().unwrap(), Some("r")).unwrap()
}

fn notes(stylesheet: &Stylesheet, domain: &Schema) -> Vec<String> {
    let mut notes = stylesheet.uncovered(domain);
    notes.retain(|note| note.contains("libxslt"));
    notes
}

/// Writes a module whose top-level elements stand on line 2. After a doctype, all of it does.
fn write(file: &Path, doctype: &str, attributes: &str, tops: &str) {
    let tops = tops.replace('«', "<x:template match='/r'><o>").replace('»', "</o></x:template>");
    let namespace = "xmlns:x='http://www.w3.org/1999/XSL/Transform'";
    let start = format!("<x:stylesheet version='1.0' {namespace} {attributes}>");
    let head = match doctype {
        "" => format!("{start}\n"),
        _ => format!("<!DOCTYPE x:stylesheet {doctype}>\n{start}"),
    };
    fs::write(file, format!("{head}{tops}\n</x:stylesheet>")).unwrap();
}

/// The lines of a case that are not as it says.
fn problems(words: &str, case: &str, folder: &Path) -> Vec<String> {
    let main = folder.join("main.xsl");
    let mut domain = schema("");
    let mut doctype = "";
    let mut attributes = "";
    let mut input = "<r/>";
    let mut problems = Vec::new();
    for (word, rest) in case.lines().filter_map(|line| line.split_once(' ')) {
        match word {
            "domain" => domain = schema(rest),
            "doctype" => doctype = rest,
            "with" => attributes = rest,
            "input" => input = rest,
            "i.xsl" | "j.xsl" => write(&folder.join(word), "", "", rest),
            "noted" | "silent" => {
                write(&main, doctype, attributes, rest);
                let stylesheet = Stylesheet::load(&main).expect(rest);
                let notes = notes(&stylesheet, &domain);
                let note = notes.iter().find(|note| note.contains(words));
                if note.map(|note| note.contains(".xsl:2:")) != (word == "noted").then_some(true) {
                    problems.push(format!("{words}: {word} {rest}: {notes:?}"));
                }
                // A run that fails is a no, which needs no note.
                let output = stylesheet.apply(&input.parse().unwrap(), &Budget::default());
                assert!(word == "silent" || matches!(output, Ok(Ok(_))), "{rest}: {output:?}");
            }
            _ => assert_eq!(word, "#", "{rest}"),
        }
    }
    problems
}

#[test]
fn each_departure_is_noted_where_it_can_matter() {
    let folder = tempfile::tempdir().unwrap();
    let mut all = Vec::new();
    for case in include_str!("departures.txt").split("\n== ").skip(1) {
        let (words, case) = case.split_once('\n').unwrap();
        assert!(case.contains("noted ") && case.contains("silent "), "{words}");
        all.extend(problems(words, case, folder.path()));
    }
    assert!(all.is_empty(), "{}", all.join("\n"));
}

#[test]
fn a_note_names_the_first_places_and_counts_the_rest() {
    let stylesheet = module(&"<xsl:template match='*//a'/>\n".repeat(5)).parse().unwrap();
    let expected = "libxslt, which mismatches patterns with `*//` or `node()//` \
                    (at <text>:2:1, <text>:3:1, <text>:4:1 and 2 more)";
    assert_eq!(notes(&stylesheet, &schema("")), [expected]);
}

#[test]
fn a_long_expression_is_noted() {
    let count = |operands: usize| {
        let body = format!("<xsl:copy-of select='{}a'/>", "a|".repeat(operands));
        notes(&module(&at_root(&body)).parse().unwrap(), &schema("")).len()
    };
    assert_eq!([count(100), count(5000)], [0, 1]);
}

#[test]
fn everyday_stylesheets_get_no_note() {
    let folder = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/xml"));
    let recipes = Schema::new(Dtd::load(folder.join("recipe-1.dtd")).unwrap(), None).unwrap();
    let namespaced = schema(
        "<!ATTLIST r xmlns CDATA #FIXED 'http://www.w3.org/1999/xhtml' xmlns:n CDATA #FIXED 'urn:n'
                     n:k CDATA #IMPLIED xml:space (preserve) #IMPLIED>",
    );
    let files = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files: Vec<_> = files.filter(|it| it.extension().is_some_and(|it| it == "xsl")).collect();
    assert!(files.len() >= 8);
    for file in files {
        let stylesheet = Stylesheet::load(&file).unwrap();
        for domain in [&recipes, &namespaced] {
            assert_eq!(notes(&stylesheet, domain), [""; 0], "{}", file.display());
        }
    }
}
