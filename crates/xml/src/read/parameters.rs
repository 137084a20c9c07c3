//! Parameter entities: their values, and the modules that they name (sections 4.2 and 4.4).

use std::path::{Path, PathBuf};
use std::sync::Arc;

use treeshape_tree::raw::{Map, Set};

use super::encoding::decode;
use super::files::read_referred;
use super::input::{Input, Source};
use super::markup::{Reference, reference, text_declaration};
use crate::document::names::{is_name_start, is_public_id_char};
use crate::error::{Error, Place};

/// What names an external entity.
#[derive(Clone, Debug)]
pub(super) struct Identifier {
    pub(super) public: Option<String>,
    pub(super) system: String,
    /// The file that declares the entity.
    pub(super) base: Arc<Path>,
}

/// Finds the file of a module, or says why there is none.
pub(super) type Locate<'a> = &'a mut dyn FnMut(&Identifier) -> Result<PathBuf, String>;

#[derive(Clone, Debug)]
pub(super) enum Parameter {
    Internal(Arc<str>),
    External(Identifier),
    /// An external one that has been read.
    Module(Source),
}

/// The file, or an entity that is referred to between declarations. It holds whole declarations and
/// whole conditional sections (the constraint "PE Between Declarations").
#[derive(Default)]
struct Whole {
    /// How many entities are open in its own text.
    depth: usize,
    /// Where its included sections start that are still open.
    sections: Vec<Place>,
}

/// The input of a DTD, in which parameter entities are expanded.
pub(super) struct Expander<'a> {
    pub(super) input: &'a mut Input,
    locate: Locate<'a>,
    parameters: Map<String, Parameter>,
    /// The modules that have been read, by their canonical paths.
    modules: Set<PathBuf>,
    whole: Whole,
    /// Those around `whole`, outermost first.
    outer: Vec<Whole>,
}

impl<'a> Expander<'a> {
    pub(super) fn new(input: &'a mut Input, locate: Locate<'a>) -> Self {
        Self {
            input,
            locate,
            parameters: Map::default(),
            modules: Set::default(),
            whole: Whole::default(),
            outer: Vec::new(),
        }
    }

    /// Whether the text being read stands in a document, where less is allowed.
    pub(super) fn is_in_document(&self) -> bool {
        self.input.is_document() && self.input.depth() == 0
    }

    /// The first declaration of a name binds.
    pub(super) fn declare(&mut self, name: String, parameter: Parameter) {
        self.parameters.entry(name).or_insert(parameter);
    }

    /// Skips to the next declaration.
    pub(super) fn between_declarations(&mut self) -> Result<(), Error> {
        loop {
            if self.sees_reference() {
                self.expand()?;
                let inner = Whole { depth: self.input.depth(), sections: Vec::new() };
                self.outer.push(std::mem::replace(&mut self.whole, inner));
            } else if self.input.spaces() || self.leave_part() {
                continue;
            } else if self.input.peek().is_some() {
                return Ok(());
            } else {
                self.all_sections_closed()?;
                let Some(outer) = self.outer.pop() else { return Ok(()) };
                self.whole = outer;
                self.input.leave_to(self.whole.depth);
            }
        }
    }

    /// Skips to the next token of a declaration, and says whether anything lay before it. Both ends
    /// of an entity count as white space.
    pub(super) fn gap(&mut self) -> Result<bool, Error> {
        let mut has_skipped = false;
        loop {
            if self.sees_reference() {
                self.expand_in_declaration()?;
            } else if !self.input.spaces() && !self.leave_part() {
                return Ok(has_skipped);
            }
            has_skipped = true;
        }
    }

    pub(super) fn required_gap(&mut self) -> Result<(), Error> {
        if self.gap()? { Ok(()) } else { Err(self.input.expected("white space")) }
    }

    /// Closes the innermost entity if it has been read, and was referred to within markup. That such
    /// an entity is properly nested is only a validity constraint.
    pub(super) fn leave_part(&mut self) -> bool {
        self.input.leave_to(self.whole.depth)
    }

    /// Notes that an included section starts at this place.
    pub(super) fn open_section(&mut self, place: Place) {
        self.whole.sections.push(place);
    }

    /// Skips `]]>` if it comes next, and there is a section that it may close.
    pub(super) fn close_section(&mut self) -> bool {
        self.whole.sections.pop_if(|_| self.input.eat("]]>")).is_some()
    }

    fn all_sections_closed(&self) -> Result<(), Error> {
        self.whole.sections.last().map_or(Ok(()), |open| Err(self.unclosed_section(open.clone())))
    }

    pub(super) fn unclosed_section(&self, place: Place) -> Error {
        self.input.error_at(place, "this conditional section is not closed by `]]>`")
    }

    fn sees_reference(&self) -> bool {
        self.input.rest().strip_prefix('%').is_some_and(|it| it.starts_with(is_name_start))
    }

    fn expand_in_declaration(&mut self) -> Result<(), Error> {
        if !self.is_in_document() {
            return self.expand();
        }
        let place = self.input.place();
        let name = self.reference()?;
        let problem = "stands within a declaration, which an internal subset does not allow";
        Err(Error::new(place, format!("`%{name};` {problem}")))
    }

    /// The name in `%name;`.
    fn reference(&mut self) -> Result<String, Error> {
        self.input.expect("%")?;
        let name = self.input.ncname("the name of an entity (a plain `%` is written `&#37;`)")?;
        self.input.expect(";").map(|()| name)
    }

    /// Reads `%name;`, and enters its replacement text.
    fn expand(&mut self) -> Result<(), Error> {
        let place = self.input.place();
        let name = self.reference()?;
        let refuse =
            |problem: &str| self.input.error_at(place.clone(), format!("`%{name};` {problem}"));
        let (source, is_new) =
            match self.parameters.get(&name).ok_or_else(|| refuse("is not declared"))? {
                Parameter::Internal(text) => {
                    return self.input.enter(format!("%{name}"), text.clone(), place);
                }
                Parameter::Module(source) => (source.clone(), false),
                Parameter::External(identifier) => {
                    let (path, bytes) =
                        module(identifier, self.locate).map_err(|problem| refuse(&problem))?;
                    let source = Source::new(&decode(&bytes, &path.to_string_lossy())?, &path)?;
                    self.parameters.insert(name.clone(), Parameter::Module(source.clone()));
                    (source, self.modules.insert(path.canonicalize().unwrap_or(path)))
                }
            };
        self.input.enter_file(format!("%{name}"), source, is_new, place)?;
        text_declaration(self.input)
    }

    /// The replacement text that a value in quotes defines. General entities stay references.
    pub(super) fn entity_value(&mut self) -> Result<Arc<str>, Error> {
        let start = self.input.place();
        let depth = self.input.depth();
        let quote = self.input.quote("`SYSTEM`, `PUBLIC` or a value")?;
        let mut value = String::new();
        loop {
            value.push_str(self.input.take_while(|c| !matches!(c, '"' | '\'' | '&' | '%')));
            match self.input.peek() {
                Some('%') => self.expand_in_declaration()?,
                Some('&') => match reference(self.input)? {
                    Reference::Character(c) => value.push(c),
                    Reference::Entity(name) => value.extend(["&", &name, ";"]),
                },
                Some(_) if self.input.depth() == depth && self.input.eat(quote) => {
                    return Ok(value.into());
                }
                Some(_) => value.push_str(self.input.take(1)),
                None if self.input.leave_to(depth) => {}
                None => {
                    return Err(self
                        .input
                        .error_at(start, format!("this value is not closed by `{quote}`")));
                }
            }
        }
    }

    /// `SYSTEM "…"` or `PUBLIC "…" "…"`, if one comes next. A notation may have a public name alone.
    pub(super) fn identifier(&mut self, is_notation: bool) -> Result<Option<Identifier>, Error> {
        let base = self.input.base();
        let public = if self.input.eat("PUBLIC") {
            self.required_gap()?;
            Some(self.public_name()?)
        } else if self.input.eat("SYSTEM") {
            None
        } else {
            return Ok(None);
        };
        let has_gap = self.gap()?;
        let system = if is_notation && public.is_some() && self.input.sees(">") {
            String::new()
        } else if has_gap {
            self.input.literal("a system identifier")?
        } else {
            return Err(self.input.expected("white space and a system identifier"));
        };
        Ok(Some(Identifier { public, system, base }))
    }

    fn public_name(&mut self) -> Result<String, Error> {
        let place = self.input.place();
        let name = self.input.literal("a public identifier")?;
        match name.chars().find(|&c| !is_public_id_char(c)) {
            Some(c) => Err(self
                .input
                .error_at(place, format!("a public identifier may not contain {c:?}"))),
            None => Ok(single_spaced(&name)),
        }
    }
}

/// The path and the content of a module, or what is wrong with the entity that names it.
fn module(identifier: &Identifier, locate: Locate<'_>) -> Result<(PathBuf, Vec<u8>), String> {
    let path = locate(identifier).map_err(|why| {
        let public = identifier.public.iter().map(|public| format!("PUBLIC \"{public}\" "));
        format!("is {}\"{}\", {why}", public.collect::<String>(), identifier.system)
    })?;
    match read_referred(&path) {
        Ok(bytes) => Ok((path, bytes)),
        Err(error) => Err(format!("is {}, which cannot be read: {error}", path.display())),
    }
}

/// A public identifier in the form in which it is compared.
pub(super) fn single_spaced(name: &str) -> String {
    name.split_ascii_whitespace().collect::<Vec<_>>().join(" ")
}
