//! From the names in a start tag to their namespaces (Namespaces in XML 1.0).

use treeshape_tree::raw::Set;

use crate::document::names::{declared_prefix, is_qname};
use crate::document::{Declaration, DocumentBuilder, Name, XML_NAMESPACE};
use crate::error::{Error, Place};

const XMLNS_NAMESPACE: &str = "http://www.w3.org/2000/xmlns/";

/// What is wrong with a name that is no `QName`.
pub(super) const NOT_QUALIFIED: &str = "is not a prefix, a colon and a name";

/// An attribute or a namespace declaration.
pub(super) struct Written {
    pub(super) name: String,
    pub(super) value: String,
    pub(super) place: Place,
}

/// A start tag that is being read.
pub(super) struct Tag {
    name: String,
    place: Place,
    declarations: Vec<Declaration>,
    attributes: Vec<Written>,
    names: Set<String>,
}

impl Tag {
    pub(super) fn new(name: &str, place: Place) -> Self {
        Self {
            name: name.to_owned(),
            place,
            declarations: Vec::new(),
            attributes: Vec::new(),
            names: Set::default(),
        }
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.names.contains(name)
    }

    pub(super) fn add(&mut self, written: Written) -> Result<(), Error> {
        let Written { name, value, place } = &written;
        check_qualified(name, place)?;
        if !self.names.insert(name.clone()) {
            return Err(repeated(name, place));
        }
        let Some(prefix) = declared_prefix(name) else {
            self.attributes.push(written);
            return Ok(());
        };
        let is_reserved = prefix == "xmlns" || value == XMLNS_NAMESPACE;
        if is_reserved
            || (prefix == "xml") != (value == XML_NAMESPACE)
            || value.is_empty() && !prefix.is_empty()
        {
            return Err(Error::new(
                place.clone(),
                format!("`{name}` cannot be bound to {value:?}"),
            ));
        }
        self.declarations.push((prefix.into(), value.as_str().into()));
        Ok(())
    }

    /// Opens the element, with its attributes.
    pub(super) fn open(self, builder: &mut DocumentBuilder) -> Result<(), Error> {
        check_qualified(&self.name, &self.place)?;
        let prefix = self.name.split_once(':').map_or("", |(prefix, _)| prefix);
        if prefix == "xmlns" {
            return Err(Error::new(self.place, "an element cannot have the prefix `xmlns`"));
        }
        let own = self.declarations.iter().find(|(declared, _)| &**declared == prefix);
        let namespace = own.map_or(builder.namespace_of(prefix), |(_, uri)| uri);
        let name = bound(&self.name, namespace, &self.place)?;
        builder.open_as_written(name, self.declarations, Some(self.place));
        let mut expanded = Set::default();
        for Written { name: written, value, place } in self.attributes {
            let namespace =
                written.split_once(':').map_or("", |(prefix, _)| builder.namespace_of(prefix));
            let name = bound(&written, namespace, &place)?;
            if !namespace.is_empty()
                && !expanded.insert((name.namespace.clone(), name.local.clone()))
            {
                return Err(repeated(&written, &place));
            }
            builder.attribute_as_written(name, &value, Some(place));
        }
        Ok(())
    }
}

fn bound(qualified: &str, namespace: &str, place: &Place) -> Result<Name, Error> {
    let name = Name::new(qualified, namespace);
    if namespace.is_empty() && !name.prefix.is_empty() {
        let message =
            format!("the prefix of `{name}` is not declared by an `xmlns:{}`", name.prefix);
        return Err(Error::new(place.clone(), message));
    }
    Ok(name)
}

fn check_qualified(name: &str, place: &Place) -> Result<(), Error> {
    if name.contains(':') && !is_qname(name) {
        return Err(Error::new(place.clone(), format!("`{name}` {NOT_QUALIFIED}")));
    }
    Ok(())
}

fn repeated(name: &str, place: &Place) -> Error {
    Error::new(place.clone(), format!("the attribute `{name}` is given twice"))
}
