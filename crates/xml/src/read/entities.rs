//! General entities, and the attribute values in which they are expanded (sections 3.3.3 and 4.4).

use treeshape_tree::raw::Set;

use super::input::Input;
use super::markup::{Reference, reference};
use crate::document::names::{is_space, predefined_entity};
use crate::dtd::declarations::{Entities, Entity};
use crate::error::Error;

/// The general entities that a reference may name.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub(super) own: &'a Entities,
    /// Those of a DTD that was read apart. An entity in `own` hides them.
    pub(super) given: Option<&'a Entities>,
    /// The only names that may be used, if the document says `standalone="yes"`.
    pub(super) standalone: Option<&'a Set<String>>,
}

/// Where a reference stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Context {
    Content,
    AttributeValue,
}

/// Reads a reference. Returns its character, or else has entered its replacement text.
pub(super) fn expand(
    input: &mut Input,
    scope: Scope<'_>,
    context: Context,
) -> Result<Option<char>, Error> {
    let place = input.place();
    let name = match reference(input)? {
        Reference::Character(c) => return Ok(Some(c)),
        Reference::Entity(name) => name,
    };
    if let Some(c) = predefined_entity(&name) {
        return Ok(Some(c));
    }
    let problem = match scope.own.get(&name).or_else(|| scope.given?.get(&name)) {
        None => "is not declared",
        Some(_) if scope.standalone.is_some_and(|names| !names.contains(&name)) => {
            "must be declared in the internal subset itself, as the document says `standalone=\"yes\"`"
        }
        Some(Entity::Internal(text)) => {
            return input.enter(format!("&{name}"), text.clone(), place).map(|()| None);
        }
        Some(Entity::External(_)) if context == Context::AttributeValue => {
            "is external, so the value of an attribute may not refer to it"
        }
        Some(Entity::External(_)) => {
            "is external, and the external entities of a document are never read"
        }
        Some(Entity::Unparsed) => "is unparsed, so only an attribute can name it",
    };
    Err(input.error_at(place, format!("the entity `&{name};` {problem}")))
}

/// A value in quotes, with its references expanded and its white space turned into spaces.
pub(super) fn attribute_value(input: &mut Input, scope: Scope<'_>) -> Result<String, Error> {
    let start = input.place();
    let depth = input.depth();
    let quote = input.quote("a value")?;
    let mut value = String::new();
    loop {
        let plain = input.take_while(|c| !matches!(c, '"' | '\'' | '&' | '<'));
        value.extend(plain.chars().map(|c| if is_space(c) { ' ' } else { c }));
        match input.peek() {
            Some('&') => value.extend(expand(input, scope, Context::AttributeValue)?),
            Some('<') => {
                return Err(input.error("in the value of an attribute, `<` is written `&lt;`"));
            }
            Some(_) if input.depth() == depth && input.eat(quote) => return Ok(value),
            Some(_) => value.push_str(input.take(1)),
            None if input.leave_to(depth) => {}
            None => {
                return Err(input.error_at(start, format!("this value is not closed by `{quote}`")));
            }
        }
    }
}
