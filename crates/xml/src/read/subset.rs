//! The declarations of a DTD, or of a document's internal subset (sections 2.8, 3.2 to 3.4, 4.2, 4.7).

use std::collections::BTreeMap;

use treeshape_tree::raw::{Map, Set};

use super::content::{model, next_alternative};
use super::entities::{Scope, attribute_value};
use super::input::Input;
use super::markup::{comment, instruction};
use super::parameters::{Expander, Parameter};
use crate::document::names::is_name_char;
use crate::dtd::declarations::{Attribute, Entities, Entity, Presence, Values};
use crate::dtd::particles::Model;
use crate::error::{Error, Place};

#[derive(Debug)]
pub(super) struct ElementDeclaration {
    pub(super) name: String,
    pub(super) model: Model,
    pub(super) place: Place,
}

/// Declarations as they were read. Of two for one attribute or entity, the first binds.
#[derive(Debug, Default)]
pub(super) struct Subset {
    pub(super) elements: Vec<ElementDeclaration>,
    /// By the names of the element and of the attribute.
    pub(super) attributes: Map<String, BTreeMap<String, Attribute>>,
    pub(super) entities: Entities,
    /// In a standalone document, the general entities that are declared outside parameter entities.
    /// It may use no others (the constraint "Entity Declared").
    standalone: Option<Set<String>>,
}

impl Subset {
    /// That of a document, before its `DOCTYPE` is read.
    pub(super) fn of_document(is_standalone: bool) -> Self {
        Self { standalone: is_standalone.then(Set::default), ..Self::default() }
    }

    /// What references may name, given the entities of a DTD that was read apart.
    pub(super) fn scope<'a>(&'a self, given: Option<&'a Entities>) -> Scope<'a> {
        Scope { own: &self.entities, given, standalone: self.standalone.as_ref() }
    }

    /// Reads to the end of the file, or to the `]` that ends an internal subset.
    pub(super) fn read(&mut self, dtd: &mut Expander<'_>) -> Result<(), Error> {
        loop {
            dtd.between_declarations()?;
            let place = dtd.input.place();
            if dtd.input.eat("<!--") {
                comment(dtd.input)?;
            } else if dtd.input.eat("<?") {
                instruction(dtd.input)?;
            } else if dtd.input.sees("<![") {
                conditional_section(dtd)?;
            } else if dtd.close_section() {
                continue;
            } else if dtd.input.peek().is_none_or(|c| c == ']' && dtd.is_in_document()) {
                return Ok(());
            } else {
                self.declaration(dtd, place)?;
            }
        }
    }

    fn declaration(&mut self, dtd: &mut Expander<'_>, place: Place) -> Result<(), Error> {
        if !dtd.input.eat("<!") {
            return Err(dtd.input.expected("a declaration such as `<!ELEMENT`"));
        }
        let keywords = ["ELEMENT", "ATTLIST", "ENTITY", "NOTATION"];
        let Some(keyword) = keywords.into_iter().find(|keyword| dtd.input.eat(keyword)) else {
            return Err(dtd.input.expected("`ELEMENT`, `ATTLIST`, `ENTITY` or `NOTATION`"));
        };
        dtd.required_gap()?;
        match keyword {
            "ELEMENT" => {
                let name = dtd.input.qname("a name")?;
                dtd.required_gap()?;
                self.elements.push(ElementDeclaration { name, model: model(dtd)?, place });
            }
            "ATTLIST" => self.attribute_list(dtd)?,
            "ENTITY" => self.entity(dtd)?,
            _ => {
                declared_name(dtd)?;
                dtd.identifier(true)?.ok_or_else(|| dtd.input.expected("`SYSTEM` or `PUBLIC`"))?;
            }
        }
        dtd.gap()?;
        if dtd.input.sees("--") {
            return Err(dtd
                .input
                .error("a comment within a declaration is SGML, and only XML is read"));
        }
        dtd.input.expect(">")
    }

    fn attribute_list(&mut self, dtd: &mut Expander<'_>) -> Result<(), Error> {
        let element = dtd.input.qname("the name of an element")?;
        while dtd.gap()? && !dtd.input.sees(">") {
            let place = dtd.input.place();
            let name = dtd.input.qname("the name of an attribute or `>`")?;
            dtd.required_gap()?;
            let values = values(dtd)?;
            dtd.required_gap()?;
            let mut scope = self.scope(None);
            // "Entity Declared" does not restrict a reference within a parameter entity.
            scope.standalone.take_if(|_| !dtd.is_in_document());
            let presence = presence(dtd, &values, scope)?;
            let list = self.attributes.entry(element.clone()).or_default();
            list.entry(name.clone()).or_insert(Attribute { name, values, presence, place });
        }
        Ok(())
    }

    fn entity(&mut self, dtd: &mut Expander<'_>) -> Result<(), Error> {
        if dtd.input.eat("%") {
            dtd.required_gap()?;
            let name = declared_name(dtd)?;
            let parameter = match dtd.identifier(false)? {
                Some(identifier) => Parameter::External(identifier),
                None => Parameter::Internal(dtd.entity_value()?),
            };
            dtd.declare(name, parameter);
            return Ok(());
        }
        let name = declared_name(dtd)?;
        let entity = match dtd.identifier(false)? {
            None => Entity::Internal(dtd.entity_value()?),
            Some(_) if dtd.gap()? && dtd.input.eat("NDATA") => {
                dtd.required_gap()?;
                dtd.input.ncname("the name of a notation")?;
                Entity::Unparsed
            }
            Some(file) => {
                let path = file.base.with_file_name(&file.system);
                Entity::External(format!("{:?} {path:?}", file.public).into())
            }
        };
        if let Some(names) = self.standalone.as_mut().filter(|_| dtd.is_in_document()) {
            names.insert(name.clone());
        }
        self.entities.entry(name).or_insert(entity);
        Ok(())
    }
}

/// The name of the entity or notation that is being declared, and the white space after it.
fn declared_name(dtd: &mut Expander<'_>) -> Result<String, Error> {
    let name = dtd.input.ncname("a name")?;
    dtd.required_gap().map(|()| name)
}

fn values(dtd: &mut Expander<'_>) -> Result<Values, Error> {
    if dtd.input.eat("NOTATION") {
        dtd.required_gap()?;
        return enumeration(dtd, |input| input.ncname("the name of a notation"));
    } else if dtd.input.sees("(") {
        return enumeration(dtd, name_token);
    }
    let keyword = dtd.input.rest().split(|c| !is_name_char(c)).next().unwrap_or_default();
    let values = match keyword {
        "CDATA" => Values::Any,
        "ID" => Values::Id,
        "IDREF" => Values::IdRef,
        "IDREFS" => Values::IdRefs,
        "ENTITY" => Values::Entity,
        "ENTITIES" => Values::Entities,
        "NMTOKEN" => Values::Token,
        "NMTOKENS" => Values::Tokens,
        _ => {
            return Err(dtd.input.expected("a type such as `CDATA`, `ID`, `NMTOKEN` or `(a | b)`"));
        }
    };
    dtd.input.take(keyword.len());
    Ok(values)
}

fn enumeration(
    dtd: &mut Expander<'_>,
    token: fn(&mut Input) -> Result<String, Error>,
) -> Result<Values, Error> {
    dtd.input.expect("(")?;
    dtd.gap()?;
    let mut tokens = vec![token(dtd.input)?];
    while next_alternative(dtd)? {
        tokens.push(token(dtd.input)?);
    }
    Ok(Values::OneOf(tokens))
}

fn name_token(input: &mut Input) -> Result<String, Error> {
    match input.take_while(is_name_char) {
        "" => Err(input.expected("a name token")),
        token => Ok(token.to_owned()),
    }
}

fn presence(dtd: &mut Expander<'_>, values: &Values, scope: Scope<'_>) -> Result<Presence, Error> {
    let with_value = if dtd.input.eat("#REQUIRED") {
        return Ok(Presence::Required);
    } else if dtd.input.eat("#IMPLIED") {
        return Ok(Presence::Implied);
    } else if dtd.input.eat("#FIXED") {
        dtd.required_gap()?;
        Presence::Fixed
    } else if dtd.input.rest().starts_with(['"', '\'']) {
        Presence::Default
    } else {
        return Err(dtd.input.expected("`#REQUIRED`, `#IMPLIED`, `#FIXED` or a value in quotes"));
    };
    let value = attribute_value(dtd.input, scope)?;
    Ok(with_value(values.normalized(&value).into_owned()))
}

/// Reads the start of an included section, or the whole of an ignored one.
fn conditional_section(dtd: &mut Expander<'_>) -> Result<(), Error> {
    let place = dtd.input.place();
    if dtd.is_in_document() {
        return Err(dtd.input.error("an internal subset may not have a conditional section"));
    }
    dtd.input.expect("<![")?;
    dtd.gap()?;
    let is_included = dtd.input.eat("INCLUDE");
    if !is_included && !dtd.input.eat("IGNORE") {
        return Err(dtd.input.expected("`INCLUDE` or `IGNORE`"));
    }
    dtd.gap()?;
    dtd.input.expect("[")?;
    if is_included {
        dtd.open_section(place);
        return Ok(());
    }
    let mut open = 1_usize;
    while open > 0 {
        dtd.input.take_while(|c| c != '<' && c != ']');
        if dtd.input.eat("<![") {
            open += 1;
        } else if dtd.input.eat("]]>") {
            open -= 1;
        } else if !dtd.input.eat("<") && !dtd.input.eat("]") && !dtd.leave_part() {
            return Err(dtd.unclosed_section(place));
        }
    }
    Ok(())
}
