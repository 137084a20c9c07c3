//! Finding the modules of a DTD, beside it and through catalogs.

use std::fs;

use treeshape_xml::Dtd;

struct Folder(tempfile::TempDir);

impl Folder {
    /// With three modules, each of which declares an element of its own name.
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for name in ["one", "two", "three"] {
            folder.put(&format!("my lib/{name}.mod"), format!("<!ELEMENT {name} EMPTY>"));
        }
        folder
    }

    fn put(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    fn catalog(&self, name: &str, entries: &str) {
        let namespace = "urn:oasis:names:tc:entity:xmlns:xml:catalog";
        self.put(name, format!("<catalog xmlns='{namespace}'>{entries}</catalog>"));
    }

    /// The roots of a DTD that consists of this module, or the error.
    fn module(&self, identifier: &str) -> String {
        self.put("main.dtd", format!("<!ENTITY % m {identifier}>\n%m;"));
        let path = |name| self.0.path().join(name);
        match Dtd::load_with_catalogs(path("main.dtd"), [path("catalog.xml")]) {
            Ok(dtd) => dtd.roots().join(" "),
            Err(error) => error.to_string().replace(self.0.path().to_str().unwrap(), "."),
        }
    }
}

#[test]
fn a_module_is_relative_to_the_file_that_declares_it_and_has_its_own_encoding() {
    let folder = Folder::new();
    folder.put(
        "my lib/all.mod",
        b"<?xml encoding='latin1'?><!ENTITY % n SYSTEM 'two.mod'><!ELEMENT \xe9 EMPTY>",
    );
    folder.put("sub/outer.mod", "<!ENTITY % all SYSTEM '../my%20lib/all.mod'>%all;%n;");
    assert_eq!(folder.module("SYSTEM 'sub/outer.mod'"), "é two");
    let url = format!("file://{}/my lib/one.mod", folder.0.path().display());
    assert_eq!(folder.module(&format!("SYSTEM '{url}'")), "one");
    folder.put("bad.mod", "\n<!ELEMENT>");
    assert_eq!(
        folder.module("SYSTEM 'bad.mod'"),
        "./bad.mod:2:10: expected white space, found `>`"
    );
    folder.put("loop.mod", "%m;");
    assert_eq!(folder.module("SYSTEM 'loop.mod'"), "./loop.mod:1:1: `%m;` refers to itself");
}

#[test]
fn the_declaration_of_a_module_has_an_encoding_and_no_standalone() {
    let folder = Folder::new();
    for (settings, result) in [
        ("version='1.0' encoding='UTF-8' ", "a"),
        (
            "version='1.0'",
            "./m:1:20: in a DTD, this declaration needs an encoding; add `encoding=\"UTF-8\"`",
        ),
        (
            "encoding='UTF-8' standalone='no'",
            "./m:1:24: only a document can declare `standalone`, and a DTD cannot",
        ),
    ] {
        folder.put("m", format!("<?xml {settings}?><!ELEMENT a EMPTY>"));
        assert_eq!(folder.module("SYSTEM 'm'"), result);
    }
}

#[test]
fn catalogs_are_searched_in_the_order_of_the_standard() {
    let folder = Folder::new();
    folder.catalog(
        "catalog.xml",
        "<nextCatalog catalog='catalog.xml'/><nextCatalog catalog='sub/next.xml'/>
        <group xml:base='my%20lib/'>
          <public publicId='-//A  B//EN' uri='one.mod'/><system systemId='urn:two' uri='two.mod'/>
          <systemSuffix systemIdSuffix='/3.mod' uri='three.mod'/>
        </group>
        <rewriteSystem systemIdStartString='urn:lib' rewritePrefix='nowhere/'/>
        <rewriteSystem systemIdStartString='urn:lib:' rewritePrefix='my lib/'/>
        <other xmlns='other'><system systemId='urn:next' uri='my lib/one.mod'/></other>
        <delegatePublic publicIdStartString='-//D' catalog='short.xml'/>
        <delegatePublic publicIdStartString='-//DD' catalog='long.xml'/>
        <delegateSystem systemIdStartString='urn:d:' catalog='long.xml'/>",
    );
    let public = |id: &str, to: &str| format!("<public publicId='{id}' uri='my lib/{to}.mod'/>");
    folder.catalog("short.xml", &(public("-//DD1", "one") + &public("-//DD2", "one")));
    folder.catalog(
        "long.xml",
        &(public("-//DD1", "two") + "<system systemId='urn:d:1' uri='my lib/three.mod'/>"),
    );
    folder.catalog("sub/next.xml", "<system systemId='urn:next' uri='../my lib/two.mod'/>");
    for (identifier, found) in [
        ("PUBLIC ' -//A\nB//EN' 'gone.mod'", "one"),
        ("PUBLIC '-//A B//EN' 'urn:two'", "two"),
        ("PUBLIC '-//A B//EN' 'my lib/three.mod'", "three"),
        ("SYSTEM 'urn:lib:one.mod'", "one"),
        ("SYSTEM 'urn:x/3.mod'", "three"),
        ("SYSTEM 'urn:next'", "two"),
        ("PUBLIC '-//DD1' 'gone.mod'", "two"),
        ("PUBLIC '-//DD2' 'gone.mod'", "one"),
        ("SYSTEM 'urn:d:1'", "three"),
    ] {
        assert_eq!(folder.module(identifier), found, "{identifier}");
    }
    assert!(folder.module("SYSTEM 'urn:d:2'").contains("is in no catalog;"));
}

#[test]
fn what_is_not_local_is_an_error_that_names_it() {
    let folder = Folder::new();
    folder.catalog("catalog.xml", "<system systemId='urn:far' uri='http://example.invalid/m'/>");
    for system in [
        "http://example.invalid/m",
        "file://example.invalid/m",
        "//example.invalid/m",
        "urn:far",
        "gone",
    ] {
        let start = format!(
            "./main.dtd:2:1: `%m;` is PUBLIC \"-//P\" \"{system}\", which is no local file"
        );
        assert!(
            folder.module(&format!("PUBLIC '-//P' '{system}'")).starts_with(&start),
            "{system}"
        );
    }
    folder.put("catalog.xml", "<catalog>");
    assert!(folder.module("SYSTEM 'gone'").contains("catalog.xml:1:1: `<catalog>` has no end tag"));
}

#[test]
fn a_module_is_a_regular_file() {
    let folder = Folder::new();
    assert!(folder.module("SYSTEM 'my lib'").ends_with("it is not a regular file"));
    if cfg!(unix) {
        let made = std::process::Command::new("mkfifo").arg(folder.0.path().join("pipe")).status();
        assert!(made.unwrap().success());
        assert!(folder.module("SYSTEM 'pipe'").ends_with("it is not a regular file"));
    }
}
