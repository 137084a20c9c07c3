//! The files of a stylesheet, flattened to one list of top-level elements (section 2.6).

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::element::{Element, XSLT};
use crate::document::bindings::namespace_in;
use crate::document::{Document, XML_NAMESPACE};
use crate::error::Error;
use crate::read::files::{local_path, read_referred};
use crate::xpath::scalar::words;

/// How deeply imports and includes may nest.
const MOST_DEPTH: usize = 64;
/// A file counts each time that it is imported, so a few files can make many elements.
const MOST_ELEMENTS: usize = 100_000;

/// A stylesheet as it is written.
#[derive(Debug, Default)]
pub(in crate::xslt) struct Modules {
    /// By precedence, and then in the order of the text.
    pub(in crate::xslt) tops: Vec<TopLevel>,
    /// The outermost element of each file.
    pub(in crate::xslt) modules: Vec<Element>,
    /// That of the main module.
    pub(in crate::xslt) highest_precedence: u32,
    /// Whether an included module imports another.
    pub(in crate::xslt) has_late_import: bool,
}

/// A child of `xsl:stylesheet`, or the element that is a whole simplified stylesheet.
#[derive(Debug)]
pub(in crate::xslt) struct TopLevel {
    pub(in crate::xslt) element: Element,
    pub(in crate::xslt) precedence: u32,
    /// The lowest precedence that its module imports, or else its own.
    pub(super) first_import: u32,
    pub(super) prefixes: Prefixes,
}

/// The namespaces that `exclude-result-prefixes` and `extension-element-prefixes` name.
///
/// As in libxslt, they hold from there on in all modules of one precedence.
#[derive(Clone, Debug, Default)]
pub(super) struct Prefixes {
    excluded: Arc<Vec<Box<str>>>,
    extensions: Arc<Vec<Box<str>>>,
}

impl Prefixes {
    pub(super) fn is_excluded(&self, namespace: &str) -> bool {
        self.excluded.iter().any(|it| &**it == namespace)
    }

    pub(super) fn is_extension(&self, namespace: &str) -> bool {
        self.extensions.iter().any(|it| &**it == namespace)
    }

    /// Whether literal elements do not inherit the namespace.
    pub(super) fn hides(&self, namespace: &str) -> bool {
        self.is_excluded(namespace) || self.is_extension(namespace)
    }

    fn add(&mut self, stylesheet: &Element) -> Result<(), Error> {
        let scope = stylesheet.scope();
        for (attribute, list) in [
            ("exclude-result-prefixes", &mut self.excluded),
            ("extension-element-prefixes", &mut self.extensions),
        ] {
            for prefix in words(stylesheet.optional(attribute).unwrap_or_default()) {
                let found = namespace_in(&scope, if prefix == "#default" { "" } else { prefix });
                let namespace = found.map_err(|why| stylesheet.error_in(attribute, why))?.into();
                if !list.contains(&namespace) {
                    Arc::make_mut(list).push(namespace);
                }
            }
        }
        Ok(())
    }
}

/// Without a `file`, nothing else is read.
pub(super) fn flatten(document: Document, file: Option<&Path>) -> Result<Modules, Error> {
    let mut loader = Loader::default();
    loader.open.extend(file.map(|file| (file.to_owned(), identity(file))));
    let document = Arc::new(document);
    loader.written.modules.push(Element::outermost(document.clone()));
    loader.import(document)?;
    Ok(loader.written)
}

/// What is the same for all paths to one file.
fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// The elements of one precedence.
#[derive(Default)]
struct Level {
    elements: Vec<(Element, Prefixes)>,
    prefixes: Prefixes,
}

#[derive(Default)]
struct Loader {
    written: Modules,
    next_precedence: u32,
    /// The paths and identities of the files that are being read, outermost first.
    open: Vec<(PathBuf, PathBuf)>,
    documents: FxHashMap<PathBuf, Arc<Document>>,
    elements: usize,
}

impl Loader {
    fn import(&mut self, document: Arc<Document>) -> Result<(), Error> {
        let first_import = self.next_precedence;
        let mut level = Level::default();
        self.include(document, &mut level)?;
        let precedence = self.next_precedence;
        self.next_precedence += 1;
        self.written.highest_precedence = precedence;
        let top = |(element, prefixes)| TopLevel { element, precedence, first_import, prefixes };
        self.written.tops.extend(level.elements.into_iter().map(top));
        Ok(())
    }

    fn include(&mut self, document: Arc<Document>, level: &mut Level) -> Result<(), Error> {
        let root = Element::outermost(document);
        if is_simplified(&root)? {
            level.elements.push((root, level.prefixes.clone()));
            return Ok(());
        }
        root.check_version(root.required("version")?)?;
        root.allow("version id exclude-result-prefixes extension-element-prefixes")?;
        level.prefixes.add(&root)?;
        let mut may_import = true;
        for element in root.elements()? {
            self.count(&element)?;
            may_import &= element.keyword() == "import";
            match element.keyword() {
                "import" if may_import => self.follow(&element, Self::import)?,
                "import" => return Err(element.error("imports must come before all else")),
                "include" => {
                    let imported = self.next_precedence;
                    self.follow(&element, |loader, it| loader.include(it, level))?;
                    self.written.has_late_import |= self.next_precedence > imported;
                }
                "" => check_foreign(&element, &level.prefixes)?,
                _ => level.elements.push((element, level.prefixes.clone())),
            }
        }
        Ok(())
    }

    fn count(&mut self, element: &Element) -> Result<(), Error> {
        self.elements += 1;
        if self.elements > MOST_ELEMENTS {
            let what = "the number of top-level elements, with imports written out,";
            return Err(element.error(format!("{what} is above the limit of {MOST_ELEMENTS}")));
        }
        Ok(())
    }

    /// Reads the file that an `xsl:import` or `xsl:include` names.
    fn follow(
        &mut self,
        link: &Element,
        read: impl FnOnce(&mut Self, Arc<Document>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        link.allow_empty("href")?;
        let href = link.required("href")?;
        let refused = |why: &str| link.error(format!("cannot read `{href}`: {why}"));
        let path = self.target(link, href).map_err(refused)?;
        let identity = identity(&path);
        if self.open.iter().any(|open| open.1 == identity) {
            return Err(link.error(format!("`{href}` imports or includes itself")));
        }
        if self.open.len() > MOST_DEPTH {
            return Err(refused(&format!("imports nest deeper than the limit of {MOST_DEPTH}")));
        }
        if !self.documents.contains_key(&identity) {
            let bytes = read_referred(&path).map_err(|error| refused(&error.to_string()))?;
            let document = Arc::new(Document::from_bytes(&bytes, &path)?);
            self.written.modules.push(Element::outermost(document.clone()));
            self.documents.insert(identity.clone(), document);
        }
        let document = self.documents[&identity].clone();
        self.open.push((path, identity));
        read(self, document)?;
        self.open.pop();
        Ok(())
    }

    fn target(&self, link: &Element, href: &str) -> Result<PathBuf, &'static str> {
        let (base, _) =
            self.open.last().ok_or("the stylesheet was given as text, not as a file")?;
        let mut above = link.document.ancestors_or_self(link.node);
        if above.any(|node| link.document.attribute(node, XML_NAMESPACE, "base").is_some()) {
            return Err("`xml:base` is not supported");
        }
        local_path(href, base).ok_or("it is no local file, and the network is never used")
    }
}

/// Whether the root of a file is a literal element (section 2.3), and not `xsl:stylesheet`.
fn is_simplified(root: &Element) -> Result<bool, Error> {
    match root.keyword() {
        "stylesheet" | "transform" => Ok(false),
        "" if root.document.attribute(root.node, XSLT, "version").is_some() => Ok(true),
        _ => Err(root.error(format!(
            "`{}` begins no stylesheet: expected `stylesheet` in the namespace `{XSLT}`, or the \
             attribute `xsl:version`",
            root.name()
        ))),
    }
}

/// A top-level element of another namespace is data or documentation, unless it is an extension.
fn check_foreign(element: &Element, prefixes: &Prefixes) -> Result<(), Error> {
    let name = element.name();
    if prefixes.is_extension(&name.namespace) {
        return Err(element.error(format!("the extension element `{name}` is not supported")));
    }
    if name.namespace.is_empty() { Err(element.misplaced()) } else { Ok(()) }
}
