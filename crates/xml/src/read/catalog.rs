//! Finding the local copy of a module (OASIS XML Catalogs 1.1, section 7.1).

use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use treeshape_tree::raw::{Map, Set};

use super::files::{local_path, read_referred};
use super::parameters::{Identifier, single_spaced};
use crate::document::{Document, NodeId, XML_NAMESPACE};

const NAMESPACE: &str = "urn:oasis:names:tc:entity:xmlns:xml:catalog";
const SYSTEM_CATALOG: &str = "/etc/xml/catalog";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Sort {
    System,
    Rewrite,
    Suffix,
    DelegateSystem,
    Public,
    DelegatePublic,
    Next,
}

/// The elements that are entries, with the attributes that hold their keys and their targets.
const ENTRIES: [(&str, Sort, &str, &str); 7] = [
    ("system", Sort::System, "systemId", "uri"),
    ("rewriteSystem", Sort::Rewrite, "systemIdStartString", "rewritePrefix"),
    ("systemSuffix", Sort::Suffix, "systemIdSuffix", "uri"),
    ("delegateSystem", Sort::DelegateSystem, "systemIdStartString", "catalog"),
    ("public", Sort::Public, "publicId", "uri"),
    ("delegatePublic", Sort::DelegatePublic, "publicIdStartString", "catalog"),
    ("nextCatalog", Sort::Next, "catalog", "catalog"),
];

struct Entry {
    sort: Sort,
    key: String,
    target: String,
    context: Context,
}

/// What an entry inherits from the elements around it.
#[derive(Clone)]
struct Context {
    /// `None` if it is not local.
    base: Option<Rc<Path>>,
    prefers_public: bool,
}

impl Entry {
    fn path(&self, rest: &str) -> Option<PathBuf> {
        resolve(&format!("{}{rest}", self.target), self.context.base.as_deref())
    }
}

fn resolve(reference: &str, base: Option<&Path>) -> Option<PathBuf> {
    let absolute = reference.starts_with("file:").then_some(Path::new("/"));
    local_path(reference, base.or(absolute)?)
}

/// What is being looked for. Delegation drops one of the two.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Query<'a> {
    system: Option<&'a str>,
    public: Option<&'a str>,
}

/// What one catalog says.
enum Reply<'a> {
    Found(Option<PathBuf>),
    /// Ask only these catalogs from now on.
    Delegated(Query<'a>, Vec<PathBuf>),
    /// Ask these before the remaining ones.
    Next(Vec<PathBuf>),
}

/// A list of catalogs, each of which is read when it is first needed.
pub(super) struct Catalogs {
    first: Vec<PathBuf>,
    read: Map<PathBuf, Vec<Entry>>,
    /// Why catalogs could not be read. The standard has them count as empty.
    problems: Vec<String>,
}

/// Those that `XML_CATALOG_FILES` lists, or else the system's, as libxml2 has it.
pub(super) fn usual_catalogs() -> Vec<PathBuf> {
    let Some(listed) = std::env::var_os("XML_CATALOG_FILES") else {
        return [PathBuf::from(SYSTEM_CATALOG)].into_iter().filter(|path| path.exists()).collect();
    };
    if Path::new(&listed).is_file() {
        return vec![listed.into()];
    }
    let listed = listed.to_string_lossy();
    listed.split_ascii_whitespace().filter_map(|entry| local_path(entry, Path::new(""))).collect()
}

impl Catalogs {
    pub(super) fn new(first: Vec<PathBuf>) -> Self {
        Self { first, read: Map::default(), problems: Vec::new() }
    }

    /// The file that the system identifier names if it exists, so that an edited module is not
    /// passed over for the system's copy. Otherwise the one that the catalogs give.
    pub(super) fn locate(&mut self, identifier: &Identifier) -> Result<PathBuf, String> {
        let Identifier { public, system, base } = identifier;
        let beside = local_path(system, base).filter(|path| path.exists());
        let query = Query { system: Some(system), public: public.as_deref() };
        // The system identifier has led nowhere, so the public one gets a try of its own.
        let found = beside.or_else(|| self.look_up(query));
        found.or_else(|| self.look_up(Query { system: None, ..query })).ok_or_else(|| {
            let problems: String = self.problems.iter().map(|problem| format!(" ({problem})")).collect();
            format!(
                "which is no local file and is in no catalog{problems}; the network is never used, so \
                 list a catalog for it in XML_CATALOG_FILES"
            )
        })
    }

    fn look_up(&mut self, mut query: Query<'_>) -> Option<PathBuf> {
        let mut pending: Vec<_> = self.first.iter().rev().cloned().collect();
        let mut asked = Set::default();
        while let Some(path) = pending.pop() {
            if !asked.insert((path.canonicalize().unwrap_or_else(|_| path.clone()), query)) {
                continue;
            }
            match reply(self.entries(path), query) {
                Reply::Found(path) => return path,
                Reply::Delegated(rest, catalogs) => {
                    query = rest;
                    pending = catalogs.into_iter().rev().collect();
                }
                Reply::Next(catalogs) => pending.extend(catalogs.into_iter().rev()),
            }
        }
        None
    }

    fn entries(&mut self, path: PathBuf) -> &[Entry] {
        self.read.entry(path).or_insert_with_key(|path| {
            let bytes = read_referred(path).map_err(|error| format!("{}: {error}", path.display()));
            let catalog = bytes.and_then(|bytes| {
                Document::from_bytes(&bytes, path).map_err(|error| error.to_string())
            });
            catalog.map(|catalog| entries(&catalog, path)).unwrap_or_else(|problem| {
                self.problems.push(format!("a catalog cannot be read: {problem}"));
                Vec::new()
            })
        })
    }
}

fn reply<'a>(entries: &[Entry], query: Query<'a>) -> Reply<'a> {
    // The entries of a sort that match, the longest first.
    let matching = |sort: Sort, matches: &dyn Fn(&Entry) -> bool| {
        let mut found: Vec<_> =
            entries.iter().filter(|it| it.sort == sort && matches(it)).collect();
        found.sort_by_key(|entry| Reverse(entry.key.len()));
        found
    };
    let paths = |entries: Vec<&Entry>| entries.iter().filter_map(|entry| entry.path("")).collect();
    if let Some(system) = query.system {
        let starts = |entry: &Entry| system.starts_with(&entry.key);
        if let Some(entry) = matching(Sort::System, &|entry| entry.key == system).first() {
            return Reply::Found(entry.path(""));
        } else if let Some(entry) = matching(Sort::Rewrite, &starts).first() {
            return Reply::Found(entry.path(&system[entry.key.len()..]));
        } else if let Some(entry) = matching(Sort::Suffix, &|it| system.ends_with(&it.key)).first()
        {
            return Reply::Found(entry.path(""));
        }
        let delegates = matching(Sort::DelegateSystem, &starts);
        if !delegates.is_empty() {
            return Reply::Delegated(Query { public: None, ..query }, paths(delegates));
        }
    }
    if let Some(public) = query.public {
        let applies = |entry: &Entry| entry.context.prefers_public || query.system.is_none();
        if let Some(entry) = matching(Sort::Public, &|it| applies(it) && it.key == public).first() {
            return Reply::Found(entry.path(""));
        }
        let delegates =
            matching(Sort::DelegatePublic, &|it| applies(it) && public.starts_with(&it.key));
        if !delegates.is_empty() {
            return Reply::Delegated(Query { system: None, ..query }, paths(delegates));
        }
    }
    Reply::Next(paths(entries.iter().filter(|entry| entry.sort == Sort::Next).collect()))
}

/// The entries in document order. Elements of other namespaces are ignored with all that they hold.
fn entries(catalog: &Document, path: &Path) -> Vec<Entry> {
    let mut contexts = Map::default();
    contexts.insert(NodeId::ROOT, Context { base: Some(path.into()), prefers_public: true });
    let entry = |node: NodeId| {
        let name = catalog.name(node).filter(|name| &*name.namespace == NAMESPACE)?;
        let mut context: Context = contexts.get(&catalog.parent(node)?)?.clone();
        if let Some(base) = catalog.attribute(node, XML_NAMESPACE, "base") {
            context.base = resolve(base, context.base.as_deref()).map(Rc::from);
        }
        if let Some(preferred) = catalog.attribute(node, "", "prefer") {
            context.prefers_public = preferred == "public";
        }
        contexts.insert(node, context.clone());
        let (_, sort, key, target) = ENTRIES.into_iter().find(|it| it.0 == &*name.local)?;
        let key = single_spaced(catalog.attribute(node, "", key)?);
        let target = catalog.attribute(node, "", target)?.to_owned();
        Some(Entry { sort, key, target, context })
    };
    catalog.descendants(NodeId::ROOT).filter_map(entry).collect()
}
