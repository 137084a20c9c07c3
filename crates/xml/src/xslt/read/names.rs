//! What names mean at one place of a stylesheet, and reading expressions there.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::element::Element;
use crate::document::Bindings;
use crate::document::bindings::namespace_in;
use crate::error::Error;
use crate::xpath::ast::{Expr, Function};
use crate::xpath::parse::{self, Scope};
use crate::xslt::ast::Variable;

/// What the stylesheet declares, and the local variables in scope.
#[derive(Default)]
pub(super) struct Names {
    pub(super) templates: FxHashMap<Arc<str>, usize>,
    /// Each with whether it can hold a node-set.
    pub(super) globals: FxHashMap<Arc<str>, bool>,
    /// Likewise, under their [`Self::local_name`].
    pub(super) locals: Vec<(Arc<str>, bool)>,
    pub(super) keys: FxHashSet<Arc<str>>,
    pub(super) decimal_formats: FxHashSet<Arc<str>>,
}

/// Which of the stylesheet's names an expression may mention.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sees {
    All,
    /// In the pattern of a template.
    NoVariables,
    /// In the definition of a key.
    Nothing,
}

type Parse<T> = fn(&str, &dyn Scope) -> Result<T, String>;

impl Names {
    /// A local that hides a global is renamed, so that it cannot capture what an inlined attribute
    /// set mentions.
    pub(super) fn local_name(&self, name: &str) -> Arc<str> {
        if self.globals.contains_key(name) {
            format!("{name}{}", Variable::HIDING_MARK).into()
        } else {
            name.into()
        }
    }

    /// Reads text that stands in an attribute of `element`.
    pub(super) fn parse<T>(
        &self,
        element: &Element,
        (attribute, text): (&str, &str),
        sees: Sees,
        parse: Parse<T>,
    ) -> Result<T, Error> {
        let scope = At { names: self, element, namespaces: element.scope(), sees };
        parse(text, &scope).map_err(|why| element.error_in(attribute, why))
    }

    pub(super) fn required<T>(
        &self,
        element: &Element,
        attribute: &str,
        parse: Parse<T>,
    ) -> Result<T, Error> {
        self.parse(element, (attribute, element.required(attribute)?), Sees::All, parse)
    }

    pub(super) fn optional<T>(
        &self,
        element: &Element,
        attribute: &str,
        parse: Parse<T>,
    ) -> Result<Option<T>, Error> {
        element.optional(attribute).map(|_| self.required(element, attribute, parse)).transpose()
    }

    /// An attribute value template that has a default.
    pub(super) fn value_or(
        &self,
        element: &Element,
        attribute: &str,
        default: &str,
    ) -> Result<Expr, Error> {
        let given = self.optional(element, attribute, parse::value_template)?;
        Ok(given.unwrap_or_else(|| Expr::Literal(default.into())))
    }
}

struct At<'a> {
    names: &'a Names,
    element: &'a Element,
    namespaces: Bindings,
    sees: Sees,
}

impl At<'_> {
    fn local(&self, name: &str) -> Option<bool> {
        self.names.locals.iter().rev().find(|local| *local.0 == *name).map(|local| local.1)
    }
}

impl Scope for At<'_> {
    fn namespace(&self, prefix: &str) -> Result<&str, String> {
        namespace_in(&self.namespaces, prefix)
    }

    fn variable(&self, name: &str) -> Result<Arc<str>, String> {
        let local = self.names.local_name(name);
        if self.sees != Sees::All {
            Err(format!("XSLT 1.0 allows no variable here, but `${name}` is used"))
        } else if self.local(&local).is_some() {
            Ok(local)
        } else if self.names.globals.contains_key(name) {
            Ok(name.into())
        } else {
            Err(format!("the variable `${name}` is not defined here"))
        }
    }

    fn may_hold_nodes(&self, variable: &str) -> bool {
        self.local(variable).unwrap_or_else(|| self.names.globals[variable])
    }

    fn declared(&self, function: Function, name: &str) -> Result<Arc<str>, String> {
        let (what, declared) = match function {
            Function::Key if self.sees == Sees::Nothing => {
                return Err("the definition of a key may not call `key()`".into());
            }
            Function::Key => ("key", &self.names.keys),
            _ => ("decimal format", &self.names.decimal_formats),
        };
        let found = declared.get(&self.element.expand(name)?);
        found.cloned().ok_or_else(|| format!("there is no {what} `{name}`"))
    }
}
