//! Symbols that stand for all those which an alphabet lacks.
//!
//! No rule or transition can look below a symbol that it does not know. So a whole tree with such a
//! root behaves like one leaf, and finitely many leaves speak of all trees over all alphabets.

use std::fmt;

use crate::alphabet::{Alphabet, Symbol};
use crate::raw::collections::Set;
use crate::raw::lists::Lists;
use crate::text::name::{RESERVED, quoted, spelled};

/// A symbol of rank 0 that stands for whole trees whose root is not in the alphabet.
///
/// An alphabet with a `Named` wildcard also has `Other`.
///
/// ```
/// use treeshape_tree::{Alphabet, Wildcard};
///
/// let mut alphabet = Alphabet::default();
/// let known = alphabet.add("NP", 2);
/// let named = alphabet.add(&Wildcard::Named("NP").name(), 0);
/// let other = alphabet.add(&Wildcard::Other.name(), 0);
/// assert_eq!(alphabet.classify("NP", 2), Some(known));
/// assert_eq!(alphabet.classify("NP", 3), Some(named));
/// assert_eq!(alphabet.classify("VP", 2), Some(other));
/// assert_eq!(alphabet.wildcard(named).unwrap().to_string(), "<other=NP>");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Wildcard<'a> {
    /// `<other>`: the trees for which nothing else in the alphabet stands.
    Other,
    /// `<other=NP>`: the trees whose root has this name, and a rank that the alphabet lacks for it.
    Named(&'a str),
}

impl<'a> Wildcard<'a> {
    /// The reserved name under which it is a symbol of rank 0.
    pub fn name(self) -> String {
        match self {
            Self::Other => RESERVED.to_owned(),
            Self::Named(label) => format!("{RESERVED}={label}"),
        }
    }

    /// The wildcard that a leaf with this name is, if the name is reserved for one.
    pub fn from_name(name: &'a str) -> Option<Self> {
        match name.strip_prefix(RESERVED)? {
            "" => Some(Self::Other),
            rest => rest.strip_prefix('=').map(Self::Named),
        }
    }
}

/// Prints the spelling in `.tt` files.
impl fmt::Display for Wildcard<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Other => out.write_str("<other>"),
            // With the `>` after it, a last `-` would be an arrow.
            Self::Named(label) if label.ends_with('-') => write!(out, "<other={}>", quoted(label)),
            Self::Named(label) => write!(out, "<other={}>", spelled(label)),
        }
    }
}

impl Alphabet {
    /// The wildcard that a symbol of this alphabet is, if it is one.
    pub fn wildcard(&self, symbol: Symbol) -> Option<Wildcard<'_>> {
        Wildcard::from_name(self.name(symbol)).filter(|_| self.rank(symbol) == 0)
    }

    /// Whether the alphabet has a symbol for every tree.
    pub fn has_wildcards(&self) -> bool {
        self.find(RESERVED, 0).is_some()
    }

    /// The symbol with this name and rank, or else the wildcard that stands for it.
    pub fn classify(&self, name: &str, rank: usize) -> Option<Symbol> {
        self.find(name, rank).or_else(|| {
            let other = self.find(RESERVED, 0)?;
            self.find(&Wildcard::Named(name).name(), 0).or(Some(other))
        })
    }

    /// For each symbol, those of `new` that it is, or stands for.
    #[doc(hidden)]
    pub fn heirs(&self, new: &Alphabet) -> Lists<Symbol> {
        let class = |it| Some((self.classify(new.name(it), new.rank(it))?.index(), it));
        let classes: Vec<_> = new.symbols().filter_map(class).collect();
        Lists::grouped(self.len(), classes.iter().copied())
    }

    /// The symbols that are no wildcards.
    #[must_use]
    pub fn without_wildcards(&self) -> Alphabet {
        let mut plain = Alphabet::default();
        for symbol in self.symbols().filter(|&symbol| self.wildcard(symbol).is_none()) {
            plain.add(self.name(symbol), self.rank(symbol));
        }
        plain
    }

    /// This alphabet with ordinary symbols in place of its wildcards.
    ///
    /// Each wildcard gets new symbols that it stands for, among them one with children. So whatever
    /// holds of all trees over the result holds of all trees, shapes included.
    #[must_use]
    pub fn instantiated(&self) -> Alphabet {
        let named = |symbol| match self.wildcard(symbol)? {
            Wildcard::Named(label) => Some(label),
            Wildcard::Other => None,
        };
        let labels: Vec<&str> = self.symbols().filter_map(named).collect();
        let mut plain = self.without_wildcards();
        let unused = self.has_wildcards().then(|| {
            let names = self.symbols().map(|symbol| self.name(symbol));
            let taken: Set<&str> = names.chain(labels.iter().copied()).collect();
            let mut name = "other".to_owned();
            while taken.contains(name.as_str()) {
                name.push('_');
            }
            name
        });
        for label in unused.as_deref().into_iter().chain(labels) {
            let free = (1..).find(|&rank| self.find(label, rank).is_none());
            [0].into_iter().chain(free).for_each(|rank| _ = plain.add(label, rank));
        }
        plain
    }
}
