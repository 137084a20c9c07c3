//! Documents (sections 2 and 3.1). Only the document's own file is read.

use std::path::Path;
use std::str::FromStr;

use treeshape_tree::raw::Map;

use super::encoding::decode;
use super::entities::{Context, attribute_value, expand};
use super::files::read_named;
use super::input::{Input, Outermost, Source};
use super::markup::{comment, equals, instruction, xml_declaration};
use super::namespaces::{Tag, Written};
use super::parameters::{Expander, Identifier};
use super::subset::Subset;
use crate::document::names::declared_prefix;
use crate::document::nodes::Unmodelled;
use crate::document::{Document, DocumentBuilder};
use crate::dtd::declarations::{Attribute, Dtd, Values, unparsed};
use crate::error::{Error, Place};

impl Document {
    /// Reads a file. Neither the DTD that it names nor any other external entity is read.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::from_bytes(&read_named(path.as_ref())?, path)
    }

    /// Reads the content of a file, in the encoding that it declares. `file` only names it in places.
    pub fn from_bytes(bytes: &[u8], file: impl AsRef<Path>) -> Result<Self, Error> {
        read(&decode(bytes, &file.as_ref().to_string_lossy())?, file.as_ref(), None)
    }

    /// Reads a text, whatever encoding it declares.
    pub fn parse(text: &str) -> Result<Self, Error> {
        read(text, Path::new("<text>"), None)
    }
}

impl FromStr for Document {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse(text)
    }
}

impl Dtd {
    /// Like [`Document::from_bytes`], but the document may use this DTD's entities, and gets the
    /// namespace declarations to which it gives a default.
    pub fn read_document(&self, bytes: &[u8], file: impl AsRef<Path>) -> Result<Document, Error> {
        read(&decode(bytes, &file.as_ref().to_string_lossy())?, file.as_ref(), Some(self))
    }
}

fn read(text: &str, file: &Path, dtd: Option<&Dtd>) -> Result<Document, Error> {
    let mut input = Input::new(Source::new(text, file)?, Outermost::Document);
    let is_standalone = xml_declaration(&mut input)?;
    let reader = Reader {
        input,
        dtd,
        subset: Subset::of_document(is_standalone),
        defaults: Map::default(),
        builder: DocumentBuilder::new(),
        open: Vec::new(),
        unmodelled: Unmodelled::default(),
    };
    reader.document()
}

/// An element whose end tag is still to come.
struct Open {
    name: String,
    place: Place,
    /// How many entities were open at its start tag.
    depth: usize,
}

struct Reader<'a> {
    input: Input,
    dtd: Option<&'a Dtd>,
    subset: Subset,
    /// The names and default values of attributes, for each element that has been met.
    defaults: Map<String, Vec<(String, String)>>,
    builder: DocumentBuilder,
    open: Vec<Open>,
    unmodelled: Unmodelled,
}

impl Reader<'_> {
    fn document(mut self) -> Result<Document, Error> {
        self.outside_root()?;
        if self.input.eat("<!DOCTYPE") {
            self.document_type()?;
            self.outside_root()?;
        }
        if !self.input.sees("<") || self.input.sees("<!") {
            return Err(self.input.expected("the root element"));
        }
        self.start_tag()?;
        while !self.open.is_empty() {
            self.content()?;
        }
        self.outside_root()?;
        if self.input.peek().is_some() {
            return Err(self.input.expected("the end of the file after the root element"));
        }
        Ok(self.builder.finish().with(self.unmodelled))
    }

    fn outside_root(&mut self) -> Result<(), Error> {
        while self.input.spaces() || self.comment_or_instruction()? {}
        Ok(())
    }

    fn comment_or_instruction(&mut self) -> Result<bool, Error> {
        let place = Some(self.input.place());
        if self.input.eat("<!--") {
            self.builder.comment(&comment(&mut self.input)?, place);
        } else if self.input.eat("<?") {
            let (target, data) = instruction(&mut self.input)?;
            self.builder.instruction(&target, &data, place);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn document_type(&mut self) -> Result<(), Error> {
        let mut refuse = |_: &Identifier| {
            Err("and the external entities of a document are never read".to_owned())
        };
        let mut dtd = Expander::new(&mut self.input, &mut refuse);
        dtd.required_gap()?;
        self.unmodelled.root = Some(dtd.input.qname("the name of the root element")?);
        dtd.gap()?;
        self.unmodelled.has_external_subset = dtd.identifier(false)?.is_some();
        dtd.gap()?;
        if dtd.input.eat("[") {
            self.subset.read(&mut dtd)?;
            self.unmodelled.unparsed_entities = unparsed(&self.subset.entities);
            for (element, list) in &self.subset.attributes {
                let ids = list.values().filter(|it| it.values == Values::Id);
                self.unmodelled
                    .id_attributes
                    .extend(ids.map(|it| [element.clone(), it.name.clone()]));
            }
            dtd.input.expect("]")?;
            dtd.gap()?;
        }
        dtd.input.expect(">")
    }

    /// Reads one piece of the content of the open element.
    fn content(&mut self) -> Result<(), Error> {
        let place = Some(self.input.place());
        match self.input.peek() {
            None => return self.end_of_entity(),
            Some('&') => {
                let scope = self.subset.scope(self.dtd.map(Dtd::entities));
                if let Some(c) = expand(&mut self.input, scope, Context::Content)? {
                    self.builder.text(c.encode_utf8(&mut [0; 4]), place);
                } else {
                    self.unmodelled.with_references.insert(self.builder.current());
                }
            }
            Some('<') if self.input.sees("</") => self.end_tag()?,
            Some('<') if self.input.eat("<![CDATA[") => {
                self.unmodelled.with_sections.insert(self.builder.current());
                self.builder.text(self.input.until("]]>", "CDATA section")?, place);
            }
            Some('<') if self.comment_or_instruction()? => {}
            Some('<') => self.start_tag()?,
            Some(']') if self.input.sees("]]>") => {
                return Err(self.input.error("in text, `]]>` is written `]]&gt;`"));
            }
            Some(']') => self.builder.text(self.input.take(1), place),
            Some(_) => {
                self.builder.text(self.input.take_while(|c| !matches!(c, '<' | '&' | ']')), place)
            }
        }
        Ok(())
    }

    /// An element ends in the entity in which it starts.
    fn end_of_entity(&mut self) -> Result<(), Error> {
        let Open { name, place, depth } = self.open.last().expect("content is within an element");
        if self.input.leave_to(*depth) {
            return Ok(());
        }
        Err(self.input.error_at(place.clone(), format!("`<{name}>` has no end tag")))
    }

    fn end_tag(&mut self) -> Result<(), Error> {
        let place = self.input.place();
        self.input.expect("</")?;
        let name = self.input.name("the name of an element")?;
        self.input.spaces();
        self.input.expect(">")?;
        let open = self.open.pop().expect("content is within an element");
        if open.name != name || open.depth != self.input.depth() {
            let message =
                format!("`</{name}>` does not close `<{}>` of line {}", open.name, open.place.line);
            return Err(self.input.error_at(place, message));
        }
        self.builder.close();
        Ok(())
    }

    fn start_tag(&mut self) -> Result<(), Error> {
        let place = self.input.place();
        self.input.expect("<")?;
        let name = self.input.name("the name of an element (a plain `<` is written `&lt;`)")?;
        let mut tag = Tag::new(&name, place.clone());
        while self.input.spaces() && !self.input.rest().starts_with(['>', '/']) {
            tag.add(self.attribute(&name)?)?;
        }
        self.add_defaults(&name, &mut tag, &place)?;
        tag.open(&mut self.builder)?;
        if self.open.first().is_some_and(|root| root.depth != self.input.depth()) {
            self.unmodelled.from_entities.insert(self.builder.current());
        }
        if self.input.eat("/>") {
            self.builder.close();
        } else if self.input.eat(">") {
            self.open.push(Open { name, place, depth: self.input.depth() });
        } else {
            return Err(self.input.expected("white space, `>` or `/>`"));
        }
        Ok(())
    }

    fn attribute(&mut self, element: &str) -> Result<Written, Error> {
        let place = self.input.place();
        let name = self.input.name("the name of an attribute, `>` or `/>`")?;
        equals(&mut self.input)?;
        let scope = self.subset.scope(self.dtd.map(Dtd::entities));
        let mut value = attribute_value(&mut self.input, scope)?;
        if let Some(declared) = self.subset.attributes.get(element).and_then(|list| list.get(&name))
        {
            value = declared.values.normalized(&value).into_owned();
        }
        Ok(Written { name, value, place })
    }

    fn add_defaults(&mut self, element: &str, tag: &mut Tag, place: &Place) -> Result<(), Error> {
        let defaults = self.defaults.entry(element.to_owned()).or_insert_with(|| {
            let own =
                self.subset.attributes.get(element).into_iter().flat_map(|list| list.values());
            let given =
                self.dtd.and_then(|dtd| Some(&dtd.elements()[dtd.find(element)?].attributes));
            let namespaces =
                given.into_iter().flatten().filter(|it| declared_prefix(&it.name).is_some());
            let default = |it: &Attribute| Some((it.name.clone(), it.default()?.to_owned()));
            own.chain(namespaces).filter_map(default).collect()
        });
        for (name, value) in defaults {
            if !tag.has(name) {
                self.input.add(name.len() + value.len(), place)?;
                tag.add(Written {
                    name: name.clone(),
                    value: value.clone(),
                    place: place.clone(),
                })?;
            }
        }
        Ok(())
    }
}
