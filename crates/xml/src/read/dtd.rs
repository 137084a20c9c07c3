//! A DTD with its modules, from its file to its automata.

use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use treeshape_tree::raw::Map;

use super::catalog::{Catalogs, usual_catalogs};
use super::encoding::decode;
use super::files::read_named;
use super::input::{Input, Outermost, Source};
use super::markup::text_declaration;
use super::parameters::{Expander, Locate};
use super::subset::{ElementDeclaration, Subset};
use crate::dtd::declarations::{Content, Declarations, Dtd, Element, unparsed};
use crate::dtd::particles::Compiler;
use crate::error::Error;

impl Dtd {
    /// Reads a file and its modules.
    ///
    /// A module is the local file that its system identifier names, or else the one that a catalog
    /// gives for it. The catalogs are those in `XML_CATALOG_FILES` or, if that is not set,
    /// `/etc/xml/catalog`. The network is never used.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::load_with_catalogs(path, usual_catalogs())
    }

    /// Like [`load`](Self::load), with these catalogs only.
    pub fn load_with_catalogs(
        path: impl AsRef<Path>,
        catalogs: impl IntoIterator<Item = PathBuf>,
    ) -> Result<Self, Error> {
        with_modules(&read_named(path.as_ref())?, path.as_ref(), catalogs.into_iter().collect())
    }

    /// Like [`load`](Self::load), for a file that has been read already.
    pub fn from_bytes(bytes: &[u8], file: impl AsRef<Path>) -> Result<Self, Error> {
        with_modules(bytes, file.as_ref(), usual_catalogs())
    }

    /// Reads a text. No file is read, so it cannot have modules.
    pub fn parse(text: &str) -> Result<Self, Error> {
        read(text, Path::new("<text>"), &mut |_| {
            Err("but only a DTD in a file can have modules".to_owned())
        })
    }
}

impl FromStr for Dtd {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse(text)
    }
}

fn with_modules(bytes: &[u8], file: &Path, catalogs: Vec<PathBuf>) -> Result<Dtd, Error> {
    let mut catalogs = Catalogs::new(catalogs);
    read(&decode(bytes, &file.to_string_lossy())?, file, &mut |module| catalogs.locate(module))
}

fn read(text: &str, file: &Path, locate: Locate<'_>) -> Result<Dtd, Error> {
    let mut input = Input::new(Source::new(text, file)?, Outermost::Dtd);
    text_declaration(&mut input)?;
    let mut subset = Subset::default();
    subset.read(&mut Expander::new(&mut input, locate))?;
    let Subset { elements, mut attributes, entities, .. } = subset;
    let declared = distinct(elements)?;
    let indexes: Map<_, _> = declared.iter().map(|it| it.name.clone()).zip(0..).collect();
    let mut compiler = Compiler::new(&indexes);
    let element = |ElementDeclaration { name, model, place }| {
        let too_large =
            |limit| Error::new(place.clone(), format!("the content model of `{name}` {limit}"));
        let automaton = compiler.automaton(&model).map_err(too_large)?;
        let content = Content { text: model.text, automaton, source: model.source };
        let attributes = attributes.remove(&name).unwrap_or_default().into_values().collect();
        Ok(Element { name, content, attributes, place })
    };
    let elements = declared.into_iter().map(element).collect::<Result<_, Error>>()?;
    let unparsed_entities = unparsed(&entities);
    Ok(Dtd(Arc::new(Declarations { elements, indexes, entities, unparsed_entities })))
}

/// An element may be declared only once. A mere repetition leaves no doubt, and is let pass.
fn distinct(elements: Vec<ElementDeclaration>) -> Result<Vec<ElementDeclaration>, Error> {
    let mut kept: Vec<ElementDeclaration> = Vec::new();
    let mut indexes = Map::default();
    for element in elements {
        match kept.get(*indexes.entry(element.name.clone()).or_insert(kept.len())) {
            None => kept.push(element),
            Some(earlier) if earlier.model.source == element.model.source => {}
            Some(earlier) => {
                let message =
                    format!("`{}` is already declared at {}", element.name, earlier.place);
                return Err(Error::new(element.place, message));
            }
        }
    }
    Ok(kept)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn automata_are_minimal_and_equal_languages_share_one() {
        let automata = |models: &[&str]| {
            let declaration = |(model, number)| format!("<!ELEMENT e{number} {model}>");
            let text: String = models.iter().zip(0..).map(declaration).collect();
            let dtd = Dtd::parse(&(text + "<!ELEMENT a EMPTY><!ELEMENT b EMPTY>")).unwrap();
            Vec::from_iter(
                dtd.elements()[..models.len()].iter().map(|it| it.content.automaton.clone()),
            )
        };
        for (models, states) in [
            (&["(#PCDATA | b | a)*", "(a*, b*)+", "((a, a?) | b | (b, undeclared))*"][..], 1),
            (&["(a, (b, a)*)", "((a, b)*, a)", "(a | (a, (b, a)+))"], 2),
            (&["((a, b) | (b, b))", "((b | a), b)"], 3),
            (&["((a | b)*, a, (a | b), (a | b))"], 8),
            (&["(undeclared)", "(a+, undeclared)"], 1),
        ] {
            let automata = automata(models);
            assert_eq!(automata[0].len(), states, "{models:?}");
            assert!(automata.iter().all(|it| Arc::ptr_eq(it, &automata[0])), "{models:?}");
        }
    }
}
