//! Seeded random questions: a domain, a stylesheet, valid documents, and a range.
//!
//! A random range would nearly always be missed. So the range is lax, and gets those of some random
//! rules that a few outputs obey. About half of the answers are then yes, and many a no is rare.
//!
//! `cargo xtask xml-peers` shares this module.

mod expressions;
mod probes;
mod schema;
mod stylesheet;
pub(crate) mod trial;

use std::path::Path;
use std::{fs, io};

use fastrand::Rng;
use treeshape_tree::Budget;
use treeshape_xml::{Broken, Document, Dtd, Stylesheet};

use self::schema::Schema;

/// The root of every domain and range.
pub(crate) const ROOT: &str = "r";
const DOCUMENTS: usize = 60;

fn pick<T: Copy>(rng: &mut Rng, all: &[T]) -> T {
    all[rng.usize(..all.len())]
}

fn chance(rng: &mut Rng, percent: u8) -> bool {
    rng.u8(..100) < percent
}

/// The files `main.xsl`, `domain.dtd` and `range.dtd` of a folder, and documents to try.
pub(crate) struct Case {
    pub(crate) documents: Vec<String>,
    /// Whether the stylesheet keeps to what is decided exactly.
    pub(crate) is_exact: bool,
}

impl Case {
    pub(crate) fn write(seed: u64, folder: &Path) -> io::Result<Self> {
        let rng = &mut Rng::with_seed(seed);
        let domain = Schema::random(rng, 1);
        let is_exact = chance(rng, 55);
        for (name, text) in stylesheet::files(rng, &domain, is_exact) {
            fs::write(folder.join(name), text)?;
        }
        let documents: Vec<_> = (0..DOCUMENTS).map(|_| domain.document(rng)).collect();
        let stylesheet = Stylesheet::load(folder.join("main.xsl")).map_err(io::Error::other)?;
        let seen = &documents[..pick(rng, &[1, 1, 3, 10, 30])];
        let outputs: Vec<_> = seen.iter().filter_map(|it| output(&stylesheet, it).ok()).collect();
        fs::write(folder.join("domain.dtd"), domain.to_string())?;
        fs::write(folder.join("range.dtd"), range(rng, &domain, &outputs).to_string())?;
        Ok(Self { documents, is_exact })
    }

    /// A case for the laws alone: its stylesheet is a [probe](probes), and its range seldom fits.
    pub(crate) fn write_probe(seed: u64, folder: &Path) -> io::Result<Self> {
        let rng = &mut Rng::with_seed(seed);
        let domain = Schema::random(rng, 2);
        fs::write(folder.join("main.xsl"), probes::stylesheet(rng, &domain))?;
        fs::write(folder.join("domain.dtd"), domain.to_string())?;
        fs::write(folder.join("range.dtd"), Schema::with_all_types().to_string())?;
        let documents = (0..DOCUMENTS).map(|_| domain.document(rng)).collect();
        Ok(Self { documents, is_exact: false })
    }
}

fn range(rng: &mut Rng, domain: &Schema, outputs: &[Document]) -> Schema {
    let fits = |schema: &Schema| {
        let dtd = Dtd::parse(&schema.to_string()).expect("the generator writes DTDs");
        outputs.iter().all(|output| is_valid(&dtd, output))
    };
    let mut range = if fits(domain) && chance(rng, 60) { domain.clone() } else { Schema::lax() };
    for _ in 0..pick(rng, &[10, 25, 40]) {
        let changed = range.changed(rng, domain);
        if fits(&changed) {
            range = changed;
        }
    }
    range
}

/// What the interpreter gives. Endless recursion is a failure like any other.
pub(crate) fn output(stylesheet: &Stylesheet, document: &str) -> Result<Document, String> {
    let document = Document::parse(document).unwrap_or_else(|error| panic!("{error}: {document}"));
    let output = stylesheet.apply(&document, &Budget::default()).map_err(|limit| limit.to_string());
    output?.map_err(|error| error.to_string())
}

/// Valid but for IDs, which a yes does not cover.
pub(crate) fn is_valid(dtd: &Dtd, document: &Document) -> bool {
    dtd.validate(document, Some(ROOT)).iter().all(|fault| matches!(fault.rule, Broken::Id { .. }))
}
