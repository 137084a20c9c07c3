//! Reading a stylesheet, after the recommendation XSLT 1.0.
//!
//! The files are first flattened to one list of top-level elements, in which a later one overrides
//! an earlier one. One pass over it collects the names, and a second reads the content. Whatever is
//! not understood is an error.

mod element;
mod instructions;
mod modules;
mod names;
mod order;
mod settings;

use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(super) use self::element::{Child, Element, XSLT};
use self::instructions::Reader;
pub(super) use self::modules::{Modules, TopLevel};
use self::names::Sees;
use super::ast::{Key, MatchRule, Parts, SpaceRule, Stylesheet, Template};
use crate::document::Document;
use crate::error::Error;
use crate::read::files::read_named;
use crate::xpath::ast::{Expr, NodeTest, Number, Start};
use crate::xpath::parse::{expression, pattern};
use crate::xpath::scalar::read_number;

impl Stylesheet {
    /// Reads a file, and the local files that it imports and includes. The network is never used.
    ///
    /// An error names what is wrong or not supported, and its place.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::from_bytes(&read_named(path.as_ref())?, path)
    }

    /// Like [`load`](Self::load), for a file that has been read already.
    pub fn from_bytes(bytes: &[u8], file: impl AsRef<Path>) -> Result<Self, Error> {
        read(modules::flatten(Document::from_bytes(bytes, &file)?, Some(file.as_ref()))?)
    }

    /// Reads a stylesheet that imports and includes nothing.
    pub fn parse(text: &str) -> Result<Self, Error> {
        read(modules::flatten(Document::parse(text)?, None)?)
    }
}

impl FromStr for Stylesheet {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse(text)
    }
}

fn read(written: Modules) -> Result<Stylesheet, Error> {
    let mut assembly = Assembly::default();
    written.tops.iter().try_for_each(|top| assembly.declare(top))?;
    written.tops.iter().try_for_each(|top| assembly.define(top))?;
    let parts = assembly.finish()?;
    Ok(Stylesheet(Arc::new(Parts { written, ..parts })))
}

#[derive(Default)]
struct Assembly<'a> {
    reader: Reader<'a>,
    parts: Parts,
    /// The precedence of the winner, for each name of a template (true) or a global.
    winners: FxHashMap<(bool, Arc<str>), u32>,
    declared_templates: usize,
    /// In the order of the stylesheet.
    rules: Vec<MatchRule>,
}

impl<'a> Assembly<'a> {
    fn declare(&mut self, top: &'a TopLevel) -> Result<(), Error> {
        let element = &top.element;
        match element.keyword() {
            "" => self.declared_templates += 1,
            "template" => {
                if let Some(name) = element.optional_name("name")? {
                    self.claim(top, true, &name)?;
                    self.reader.names.templates.insert(name, self.declared_templates);
                }
                self.declared_templates += 1;
            }
            "variable" | "param" => {
                let name = element.required_name("name")?;
                self.claim(top, false, &name)?;
                let may_hold_nodes = element.optional("select").is_some();
                self.reader
                    .names
                    .globals
                    .insert(name, may_hold_nodes || element.keyword() == "param");
            }
            "key" => _ = self.reader.names.keys.insert(element.required_name("name")?),
            "attribute-set" => {
                self.reader.sets.entry(element.required_name("name")?).or_default().push(top);
            }
            "decimal-format" => self.decimal_format(element)?,
            "output" => settings::output(element, &mut self.parts.serialization)?,
            keyword @ ("strip-space" | "preserve-space") => {
                let rule = |test| SpaceRule {
                    test,
                    strips: keyword == "strip-space",
                    precedence: top.precedence,
                    place: element.place(),
                };
                self.parts.spaces.extend(settings::space_tests(element)?.into_iter().map(rule));
            }
            _ => return Err(element.misplaced()),
        }
        Ok(())
    }

    fn claim(&mut self, top: &TopLevel, is_template: bool, name: &Arc<str>) -> Result<(), Error> {
        if self.winners.insert((is_template, name.clone()), top.precedence) == Some(top.precedence)
        {
            let what = if is_template { "template" } else { "global variable" };
            return Err(top.element.error(format!("there is already a {what} named `{name}`")));
        }
        Ok(())
    }

    fn decimal_format(&mut self, element: &Element) -> Result<(), Error> {
        let name = element.optional_name("name")?.unwrap_or_default();
        let format = settings::decimal_format(element)?;
        self.reader.names.decimal_formats.insert(name.clone());
        if *self.parts.decimal_formats.entry(name).or_insert_with(|| format.clone()) != format {
            return Err(element.error("this decimal format was declared before, with other values"));
        }
        Ok(())
    }

    fn define(&mut self, top: &TopLevel) -> Result<(), Error> {
        let element = &top.element;
        self.reader.enter(top);
        match element.keyword() {
            "" | "template" => self.template(top)?,
            "variable" | "param" => {
                let name = element.required_name("name")?;
                let wins = self.winners[&(false, name.clone())] == top.precedence;
                let global = self.reader.variable(element, name)?;
                self.parts.globals.extend(wins.then_some(global));
            }
            "key" => self.key(element)?,
            // Only to find the errors in a set that nothing uses.
            "attribute-set" => _ = self.reader.attribute_set(top)?,
            _ => {}
        }
        Ok(())
    }

    fn key(&mut self, element: &Element) -> Result<(), Error> {
        element.allow_empty("name match use")?;
        let names = &self.reader.names;
        let given = |name| element.required(name).map(|it| (name, it));
        self.parts.keys.push(Key {
            name: element.required_name("name")?,
            patterns: names.parse(element, given("match")?, Sees::Nothing, pattern)?,
            used: names.parse(element, given("use")?, Sees::Nothing, expression)?,
            place: element.place(),
        });
        Ok(())
    }

    /// An `xsl:template`, or the literal element that is a whole simplified stylesheet.
    fn template(&mut self, top: &TopLevel) -> Result<(), Error> {
        let element = &top.element;
        let (patterns, mode) = match element.keyword() {
            "" => (vec![(0.5, Expr::Path(Start::Root, Vec::new()))], None),
            _ => (self.patterns(element)?, element.optional_name("mode")?),
        };
        let rule = |(priority, pattern)| MatchRule {
            pattern,
            template: self.parts.templates.len(),
            precedence: top.precedence,
            priority: Number(priority),
        };
        self.rules.extend(patterns.into_iter().map(rule));
        let (parameters, body) = self.reader.template(element)?;
        self.parts.templates.push(Template {
            parameters,
            body,
            mode,
            // In libxslt, `apply-imports` sees all lower precedences.
            imports: 0..top.precedence,
            first_import: top.first_import,
            place: element.place(),
        });
        Ok(())
    }

    /// The alternatives of a template's pattern, with their priorities.
    fn patterns(&self, element: &Element) -> Result<Vec<(f64, Expr)>, Error> {
        element.allow("match name priority mode")?;
        if element.optional("name").is_some() && element.optional("match").is_none() {
            return match element.optional("mode") {
                Some(_) => Err(element.error("a template without `match` cannot have a `mode`")),
                None => Ok(Vec::new()),
            };
        }
        let priority = element.optional("priority").map(read_number);
        if priority.is_some_and(f64::is_nan) {
            return Err(element.error_in("priority", "expected a number"));
        }
        let given = ("match", element.required("match")?);
        let patterns = self.reader.names.parse(element, given, Sees::NoVariables, pattern)?;
        // Adding zero makes `-0` and `0` one priority.
        let ranked = |it: Expr| (priority.unwrap_or_else(|| default_priority(&it)) + 0.0, it);
        Ok(patterns.into_iter().map(ranked).collect())
    }

    fn finish(mut self) -> Result<Parts, Error> {
        let mut parts = self.parts;
        settings::check_output(&parts.serialization)?;
        let sorted = order::sort_globals(parts.globals, &parts.templates)?;
        parts.globals = sorted.globals;
        parts.circular = sorted.circular;
        self.rules.sort_by(|a, b| {
            a.precedence.cmp(&b.precedence).then(a.priority.0.total_cmp(&b.priority.0))
        });
        for rule in self.rules.into_iter().rev() {
            let mode = parts.modes.entry(parts.templates[rule.template].mode.clone()).or_default();
            let indexes = match local_name(&rule.pattern) {
                Some(local) => mode.named.entry(local.clone()).or_default(),
                None => &mut mode.general,
            };
            indexes.push(mode.rules.len());
            mode.rules.push(rule);
        }
        parts.spaces.sort_by(|a, b| {
            a.precedence.cmp(&b.precedence).then(priority(&a.test).total_cmp(&priority(&b.test)))
        });
        parts.spaces.reverse();
        Ok(parts)
    }
}

/// XSLT 1.0, section 5.5.
fn default_priority(pattern: &Expr) -> f64 {
    match pattern {
        Expr::Path(Start::Context, steps) if steps.len() == 1 && steps[0].predicates.is_empty() => {
            priority(&steps[0].test)
        }
        _ => 0.5,
    }
}

fn priority(test: &NodeTest) -> f64 {
    match test {
        NodeTest::Named { .. } | NodeTest::Instruction(Some(_)) => 0.0,
        NodeTest::InNamespace(_) => -0.25,
        _ => -0.5,
    }
}

/// The local name of all nodes that match, if they must have one.
fn local_name(pattern: &Expr) -> Option<&Arc<str>> {
    let Expr::Path(_, steps) = pattern else { return None };
    match &steps.last()?.test {
        NodeTest::Named { local, .. } => Some(local),
        _ => None,
    }
}
