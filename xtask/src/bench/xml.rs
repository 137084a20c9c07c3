//! The questions on XML, against schemas as they ship.

use std::path::Path;

use anyhow::Result;

use super::Bench;
use super::measure::Task;
use super::table::{heading, row};
use crate::workspace;

/// Where the Debian packages `w3c-sgml-lib` and `docbook-xml` put their DTDs.
const XHTML: &str = "/usr/share/xml/w3c-sgml-lib/schema/dtd/REC-xhtml1-20020801";
const DOCBOOK: &str = "/usr/share/xml/docbook/schema/dtd";
const MUSICXML_VERSIONS: [&str; 6] = ["1.0", "1.1", "2.0", "3.0", "3.1", "4.0"];

/// A DTD, with its name in the table and its root.
struct Schema {
    name: String,
    file: Box<Path>,
    root: &'static str,
}

impl Schema {
    fn new(name: String, file: &Path, root: &'static str) -> Option<Self> {
        file.exists().then(|| Self { name, file: file.into(), root })
    }
}

impl Bench {
    pub(super) fn xml(&self) -> Result<()> {
        heading("XML", &["Question", "Schemas", "Answer", "treeshape"]);
        let missing = [
            (self.xhtml()?, "XHTML, which needs the package w3c-sgml-lib"),
            (self.docbook()?, "DocBook, which needs the package docbook-xml"),
            (self.musicxml()?, "MusicXML, which needs --musicxml"),
        ];
        missing.iter().filter(|(ran, _)| !ran).for_each(|(_, what)| println!("\nSkipped {what}."));
        Ok(())
    }

    /// This and the next two say whether their schemas are there.
    fn xhtml(&self) -> Result<bool> {
        let schema = |flavour: &str| {
            let file = Path::new(XHTML).join(format!("xhtml1-{flavour}.dtd"));
            Schema::new(format!("XHTML {flavour}"), &file, "html")
        };
        let (Some(strict), Some(loose)) = (schema("strict"), schema("transitional")) else {
            return Ok(false);
        };
        self.includes(&strict, &loose, false)?;
        self.typecheck(&fixture("identity"), "", &loose, &strict, false)?;
        self.typecheck(&fixture("xhtml-i-to-em"), "", &strict, &strict, true)?;
        self.typecheck(&fixture("xhtml-unwrap-b"), "", &strict, &strict, false)?;
        self.nesting(&fixture("xhtml-i-to-em"), &strict).map(|()| true)
    }

    fn docbook(&self) -> Result<bool> {
        let schema = |version: &str| {
            let file = Path::new(DOCBOOK).join(version).join("docbookx.dtd");
            Schema::new(format!("DocBook {version}"), &file, "book")
        };
        let (Some(old), Some(new)) = (schema("4.4"), schema("4.5")) else { return Ok(false) };
        self.includes(&old, &new, true)?;
        self.includes(&new, &old, false)?;
        self.typecheck(&fixture("identity"), "", &new, &new, true)?;
        self.typecheck(&fixture("docbook-unwrap-accel"), "", &new, &new, true)?;
        self.typecheck(&fixture("docbook-drop-remark"), "", &new, &new, false)?;
        self.nesting(&fixture("identity"), &new).map(|()| true)
    }

    fn musicxml(&self) -> Result<bool> {
        let Some(folder) = &self.options.musicxml else { return Ok(false) };
        let schema = |version: &str| {
            let file = folder.join(version).join("partwise.dtd");
            Schema::new(format!("MusicXML {version}"), &file, "score-partwise")
                .ok_or_else(|| anyhow::anyhow!("{} is missing", file.display()))
        };
        for [old, new] in MUSICXML_VERSIONS.array_windows() {
            let converter = folder.join(format!("to{}.xsl", old.replace('.', "")));
            for options in ["", " --all"] {
                self.typecheck(&converter, options, &schema(new)?, &schema(old)?, false)?;
            }
        }
        self.includes(&schema("3.1")?, &schema("4.0")?, true).map(|()| true)
    }

    fn includes(&self, left: &Schema, right: &Schema, holds: bool) -> Result<()> {
        let task = self.ours("automaton includes").with(&*left.file).with(&*right.file);
        self.question("`automaton includes`", task, &[left, right], holds)
    }

    fn typecheck(
        &self,
        stylesheet: &Path,
        options: &str,
        domain: &Schema,
        range: &Schema,
        holds: bool,
    ) -> Result<()> {
        let command = format!("typecheck{options}");
        let task = self.ours(&command).with(stylesheet).with("--domain").with(&*domain.file);
        let task = task.with("--range").with(&*range.file);
        self.question(&title(&command, stylesheet), task, &[domain, range], holds)
    }

    fn nesting(&self, stylesheet: &Path, domain: &Schema) -> Result<()> {
        let task = self.ours("check").with(stylesheet).with("--domain").with(&*domain.file);
        self.question(&title("check", stylesheet), task, &[domain], true)
    }

    fn question(&self, title: &str, task: Task, schemas: &[&Schema], holds: bool) -> Result<()> {
        let task = task.with("--root").with(schemas[0].root).ending_with(i32::from(!holds));
        let [cost] = self.measure([task])?;
        let mut names: Vec<_> = schemas.iter().map(|schema| schema.name.as_str()).collect();
        names.dedup();
        row(&[
            title,
            &names.join(", "),
            if holds { "yes" } else { "no" },
            &self.time_and_memory(cost),
        ]);
        Ok(())
    }
}

fn fixture(name: &str) -> Box<Path> {
    workspace::root().join(format!("fixtures/xml/{name}.xsl")).into()
}

fn title(command: &str, stylesheet: &Path) -> String {
    format!("`{command}` of `{}`", stylesheet.file_name().unwrap_or_default().display())
}
