//! The content of templates and variables.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::element::{Child, Element, XSLT};
use super::modules::{Prefixes, TopLevel};
use super::names::{Names, Sees};
use crate::document::{Bindings, Declaration, Name, NodeId};
use crate::error::Error;
use crate::xpath::ast::{Axis, Expr, NodeTest, Start, Step, Type};
use crate::xpath::parse::{expression, pattern, selection, value_template};
use crate::xpath::scalar::words;
use crate::xslt::ast::{
    Binding, Body, Branch, Computed, Instruction, Level, Numbering, Op, Sort, Variable,
};

/// How deeply instructions and attribute sets may nest.
const MOST_DEPTH: usize = 64;
/// Attribute sets that use each other can multiply the number of instructions.
const MOST_INSTRUCTIONS: usize = 1_000_000;

#[derive(Default)]
pub(super) struct Reader<'a> {
    pub(super) names: Names,
    /// The definitions of each attribute set, the one that wins last.
    pub(super) sets: FxHashMap<Arc<str>, Vec<&'a TopLevel>>,
    /// Of the module that is being read.
    prefixes: Prefixes,
    open_sets: Vec<Arc<str>>,
    depth: usize,
    instructions: usize,
}

impl Reader<'_> {
    /// Begins to read a top-level element.
    pub(super) fn enter(&mut self, top: &TopLevel) {
        self.names.locals.clear();
        self.prefixes = top.prefixes.clone();
    }

    /// The parameters and the body of a template.
    pub(super) fn template(&mut self, element: &Element) -> Result<(Vec<Variable>, Body), Error> {
        let (parameters, rest) = match element.keyword() {
            "template" => element.leading("param"),
            _ => (Vec::new(), vec![Child::Element(element.clone())]),
        };
        let parameters = parameters.iter().map(|it| self.local(it)).collect::<Result<_, _>>()?;
        let mut body = self.body(rest)?;
        self.inherit_namespaces(element, &mut body);
        Ok((parameters, body))
    }

    /// As in libxslt, a literal element gets the namespaces that are declared outside it only if it
    /// stands directly in its template. Those in it then have them in scope anyway.
    fn inherit_namespaces(&self, template: &Element, body: &mut Body) {
        let mut inherited = template.document.nearest_declarations(template.node);
        inherited.retain(|(_, uri)| &**uri != XSLT && !self.prefixes.hides(uri));
        for instruction in body {
            if let Op::Literal { namespaces, .. } = &mut instruction.op {
                namespaces.extend(inherited.iter().cloned());
                namespaces.sort_by(|one, other| one.0.cmp(&other.0));
                namespaces.dedup_by(|later, earlier| later.0 == earlier.0);
            }
        }
    }

    fn body(&mut self, children: Vec<Child>) -> Result<Body, Error> {
        let (mut body, scope) = (Vec::new(), self.names.locals.len());
        for child in children {
            body.push(match child {
                Child::Text(text, place) => Instruction { op: Op::Text(text), place },
                // Its content is for processors that do not know the instruction around it.
                Child::Element(element) if element.keyword() == "fallback" => continue,
                Child::Element(element) => {
                    self.descend(&element)?;
                    let op = self.instruction(&element)?;
                    self.depth -= 1;
                    Instruction { op, place: element.place() }
                }
            });
        }
        self.names.locals.truncate(scope);
        Ok(body)
    }

    fn descend(&mut self, into: &Element) -> Result<(), Error> {
        self.depth += 1;
        self.instructions += 1;
        let (what, limit) = match () {
            () if self.depth > MOST_DEPTH => ("the nesting of instructions", MOST_DEPTH),
            () if self.instructions > MOST_INSTRUCTIONS => {
                ("the number of instructions, with attribute sets written out,", MOST_INSTRUCTIONS)
            }
            () => return Ok(()),
        };
        Err(into.error(format!("{what} is above the limit of {limit}")))
    }

    fn instruction(&mut self, element: &Element) -> Result<Op, Error> {
        let read = match element.keyword() {
            "" => Self::literal,
            "apply-imports" => return element.allow_empty("").map(|()| Op::ApplyImports),
            "apply-templates" => Self::apply_templates,
            "attribute" => Self::attribute,
            "call-template" => Self::call_template,
            "choose" => Self::choose,
            "comment" => Self::comment,
            "copy" => Self::copy,
            "copy-of" => Self::copy_of,
            "element" => Self::element,
            "for-each" => Self::for_each,
            "if" => Self::conditional,
            "message" => Self::message,
            "number" => Self::number,
            "processing-instruction" => Self::processing_instruction,
            "text" => return text(element),
            "value-of" => Self::value_of,
            "variable" => return self.local(element).map(Op::Variable),
            _ => return Err(element.misplaced()),
        };
        read(self, element)
    }

    fn literal(&mut self, element: &Element) -> Result<Op, Error> {
        let name = element.name().clone();
        if self.prefixes.is_extension(&name.namespace) {
            return Err(element.error(format!("the extension element `{name}` is not supported")));
        }
        let sets = element.document.attribute(element.node, XSLT, "use-attribute-sets");
        let mut body = self.attribute_sets(element, sets)?;
        for attribute in element.attributes() {
            body.extend(self.literal_attribute(element, attribute)?);
        }
        body.extend(self.body(element.children())?);
        Ok(Op::Literal { name, namespaces: self.declared_on(element), body })
    }

    fn declared_on(&self, element: &Element) -> Bindings {
        let is_copied = |(prefix, uri): &&Declaration| {
            &**uri != XSLT && (prefix.is_empty() || !self.prefixes.is_excluded(uri))
        };
        let declared = element.document.declarations(element.node).iter();
        let mut namespaces: Bindings = declared.filter(is_copied).cloned().collect();
        namespaces.sort();
        namespaces
    }

    fn literal_attribute(
        &self,
        element: &Element,
        (node, name, value): (NodeId, &Name, &str),
    ) -> Result<Option<Instruction>, Error> {
        let (written, place) = (name.to_string(), element.place_of(node));
        match (&*name.namespace, &*name.local) {
            (XSLT, "use-attribute-sets") => return Ok(None),
            (XSLT, "version") => return element.check_version(value).map(|()| None),
            // libxslt writes these namespaces all the same, and other processors do not.
            (XSLT, "exclude-result-prefixes" | "extension-element-prefixes") => {
                let message = format!("`{written}` is supported only on `xsl:stylesheet`");
                return Err(Error::new(place, message));
            }
            (XSLT, _) => return Err(element.unknown_attribute(node, name)),
            _ => {}
        }
        let op = match self.names.parse(element, (&written, value), Sees::All, value_template)? {
            Expr::Literal(text) => Op::Text(text),
            computed => Op::ValueOf(computed),
        };
        let binding = (name.prefix.clone(), name.namespace.clone());
        let scope = if name.prefix.is_empty() { Vec::new() } else { vec![binding] };
        let name = Computed { name: Expr::Literal(written.into()), namespace: None, scope };
        let body = vec![Instruction { op, place: place.clone() }];
        Ok(Some(Instruction { op: Op::Attribute { name, body }, place }))
    }

    /// The attributes of the sets that `user` names.
    fn attribute_sets(&mut self, user: &Element, names: Option<&str>) -> Result<Body, Error> {
        let mut body = Vec::new();
        for written in words(names.unwrap_or_default()) {
            let name = user.expand(written).map_err(|why| user.error(why))?;
            let Some(definitions) = self.sets.get(&name).cloned() else {
                return Err(user.error(format!("there is no attribute set `{written}`")));
            };
            if self.open_sets.contains(&name) {
                return Err(user.error(format!("the attribute set `{written}` uses itself")));
            }
            self.open_sets.push(name);
            for definition in definitions {
                body.extend(self.attribute_set(definition)?);
            }
            self.open_sets.pop();
        }
        Ok(body)
    }

    /// One definition of an attribute set, which sees no local variable.
    pub(super) fn attribute_set(&mut self, definition: &TopLevel) -> Result<Body, Error> {
        let element = &definition.element;
        element.allow("name use-attribute-sets")?;
        self.descend(element)?;
        let outer = (std::mem::take(&mut self.names.locals), self.prefixes.clone());
        self.enter(definition);
        let attributes = element.elements()?;
        if let Some(other) = attributes.iter().find(|it| it.keyword() != "attribute") {
            return Err(other.error("an attribute set can hold only `xsl:attribute`"));
        }
        let mut body = self.attribute_sets(element, element.optional("use-attribute-sets"))?;
        body.extend(self.body(attributes.into_iter().map(Child::Element).collect())?);
        (self.names.locals, self.prefixes) = outer;
        self.depth -= 1;
        Ok(body)
    }

    fn copy(&mut self, element: &Element) -> Result<Op, Error> {
        element.allow("use-attribute-sets")?;
        let sets = self.attribute_sets(element, element.optional("use-attribute-sets"))?;
        Ok(Op::Copy { sets, body: self.body(element.children())? })
    }

    fn element(&mut self, element: &Element) -> Result<Op, Error> {
        element.allow("name namespace use-attribute-sets")?;
        let name = self.computed(element)?;
        let mut body = self.attribute_sets(element, element.optional("use-attribute-sets"))?;
        body.extend(self.body(element.children())?);
        Ok(Op::Element { name, body })
    }

    fn attribute(&mut self, element: &Element) -> Result<Op, Error> {
        element.allow("name namespace")?;
        Ok(Op::Attribute { name: self.computed(element)?, body: self.body(element.children())? })
    }

    fn computed(&self, element: &Element) -> Result<Computed, Error> {
        let name = self.names.required(element, "name", value_template)?;
        let namespace = self.names.optional(element, "namespace", value_template)?;
        let computed = Computed { name, namespace, scope: element.scope() };
        if let Expr::Literal(name) = &computed.name {
            let namespace = computed.namespace.as_ref().map(|_| "");
            let resolved = computed.resolve(name, namespace, element.keyword() == "attribute");
            resolved.map_err(|why| element.error_in("name", why))?;
        }
        Ok(computed)
    }

    fn comment(&mut self, element: &Element) -> Result<Op, Error> {
        element.allow("")?;
        self.body(element.children()).map(Op::Comment)
    }

    fn processing_instruction(&mut self, element: &Element) -> Result<Op, Error> {
        element.allow("name")?;
        let name = self.names.required(element, "name", value_template)?;
        Ok(Op::ProcessingInstruction { name, body: self.body(element.children())? })
    }

    fn message(&mut self, element: &Element) -> Result<Op, Error> {
        element.allow("terminate")?;
        let terminate = element.says_yes("terminate")?;
        Ok(Op::Message { terminate, body: self.body(element.children())? })
    }

    fn value_of(&mut self, element: &Element) -> Result<Op, Error> {
        element.allow_empty("select disable-output-escaping")?;
        refuse_unescaped(element)?;
        self.names.required(element, "select", expression).map(Op::ValueOf)
    }

    fn copy_of(&mut self, element: &Element) -> Result<Op, Error> {
        element.allow_empty("select")?;
        self.names.required(element, "select", expression).map(Op::CopyOf)
    }

    fn apply_templates(&mut self, element: &Element) -> Result<Op, Error> {
        element.allow("select mode")?;
        let children = || Expr::Path(Start::Context, vec![Step::new(Axis::Child, NodeTest::Node)]);
        let select = self.names.optional(element, "select", selection)?.unwrap_or_else(children);
        let (sorts, others): (Vec<_>, _) =
            element.elements()?.into_iter().partition(|it| it.keyword() == "sort");
        let (sort, arguments) = (self.sorts(&sorts)?, self.arguments(&others)?);
        Ok(Op::Apply { select, mode: element.optional_name("mode")?, sort, arguments })
    }

    fn call_template(&mut self, element: &Element) -> Result<Op, Error> {
        element.allow("name")?;
        let name = element.required_name("name")?;
        let Some(&template) = self.names.templates.get(&name) else {
            return Err(element.error(format!("there is no template named `{name}`")));
        };
        Ok(Op::Call { template, arguments: self.arguments(&element.elements()?)? })
    }

    fn arguments(&mut self, elements: &[Element]) -> Result<Vec<Variable>, Error> {
        let mut arguments: Vec<Variable> = Vec::new();
        for element in elements {
            if element.keyword() != "with-param" {
                return Err(element.misplaced());
            }
            let name = self.names.local_name(&element.required_name("name")?);
            if arguments.iter().any(|earlier| earlier.name == name) {
                let written = element.required("name")?;
                return Err(element.error(format!("the parameter `{written}` is passed twice")));
            }
            arguments.push(self.variable(element, name)?);
        }
        Ok(arguments)
    }

    /// A local variable or parameter, which is in scope from here on.
    fn local(&mut self, element: &Element) -> Result<Variable, Error> {
        let name = self.names.local_name(&element.required_name("name")?);
        if self.names.locals.iter().any(|local| local.0 == name) {
            let written = element.required("name")?;
            return Err(element.error(format!("`${written}` is already defined in this template")));
        }
        let variable = self.variable(element, name.clone())?;
        let may_hold_nodes = variable.is_parameter
            || matches!(&variable.value, Binding::Select(value)
                if matches!(value.result(), None | Some(Type::Nodes)));
        self.names.locals.push((name, may_hold_nodes));
        Ok(variable)
    }

    pub(super) fn variable(
        &mut self,
        element: &Element,
        name: Arc<str>,
    ) -> Result<Variable, Error> {
        element.allow("name select")?;
        let value = match self.names.optional(element, "select", expression)? {
            Some(select) if element.allow_empty("name select").is_ok() => Binding::Select(select),
            Some(_) => {
                let message = format!("`{}` cannot have both `select` and content", element.name());
                return Err(element.error(message));
            }
            None => match self.body(element.children())? {
                _ if element.is_void() => Binding::Select(Expr::Literal("".into())),
                body => Binding::Content(body),
            },
        };
        let is_parameter = element.keyword() == "param";
        Ok(Variable { name, value, is_parameter, place: element.place() })
    }

    fn for_each(&mut self, element: &Element) -> Result<Op, Error> {
        element.allow("select")?;
        let select = self.names.required(element, "select", selection)?;
        let (sorts, rest) = element.leading("sort");
        Ok(Op::ForEach { select, sort: self.sorts(&sorts)?, body: self.body(rest)? })
    }

    /// XSLT leaves the order of strings to the processor, so `lang` and `case-order` are hints.
    fn sorts(&self, elements: &[Element]) -> Result<Vec<Sort>, Error> {
        let one_of = |element: &Element, attribute, allowed: [&str; 2]| match self
            .names
            .value_or(element, attribute, allowed[0])?
        {
            Expr::Literal(other) if !allowed.contains(&&*other) => {
                let [one, another] = allowed;
                let message = format!("expected `{one}` or `{another}`, not `{other}`");
                Err(element.error_in(attribute, message))
            }
            value => Ok(value),
        };
        let sort = |element: &Element| {
            element.allow_empty("select lang data-type order case-order")?;
            Ok(Sort {
                case_order: one_of(element, "case-order", Sort::CASE_ORDERS)?,
                language: self.names.value_or(element, "lang", "")?,
                select: self
                    .names
                    .optional(element, "select", expression)?
                    .unwrap_or(Expr::CONTEXT),
                data_type: one_of(element, "data-type", Sort::DATA_TYPES)?,
                order: one_of(element, "order", Sort::ORDERS)?,
            })
        };
        elements.iter().map(sort).collect()
    }

    fn conditional(&mut self, element: &Element) -> Result<Op, Error> {
        Ok(Op::Choose { branches: vec![self.branch(element)?], otherwise: Vec::new() })
    }

    fn choose(&mut self, element: &Element) -> Result<Op, Error> {
        element.allow("")?;
        let mut children = element.elements()?;
        let last = children.pop_if(|last| last.keyword() == "otherwise");
        let mut branches = Vec::new();
        for child in &children {
            if child.keyword() != "when" {
                return Err(child.misplaced());
            }
            branches.push(self.branch(child)?);
        }
        if branches.is_empty() {
            return Err(element.error(format!("`{}` needs an `xsl:when`", element.name())));
        }
        let otherwise = match last {
            Some(last) => last.allow("").and_then(|()| self.body(last.children()))?,
            None => Vec::new(),
        };
        Ok(Op::Choose { branches, otherwise })
    }

    fn branch(&mut self, element: &Element) -> Result<Branch, Error> {
        element.allow("test")?;
        let test = self.names.required(element, "test", expression)?;
        Ok(Branch { test, body: self.body(element.children())?, place: element.place() })
    }

    /// `lang` and `letter-value` choose among alphabets, and libxslt knows only the Latin one.
    fn number(&mut self, element: &Element) -> Result<Op, Error> {
        element.allow_empty(
            "level count from value format lang letter-value grouping-separator grouping-size",
        )?;
        let level = match element.optional("level") {
            None | Some("single") => Level::Single,
            Some("multiple") => Level::Multiple,
            Some("any") => Level::Any,
            Some(_) => {
                return Err(element.error_in("level", "expected `single`, `multiple` or `any`"));
            }
        };
        let mut hints = Vec::new();
        for hint in ["lang", "letter-value"] {
            hints.extend(self.names.optional(element, hint, value_template)?);
        }
        let separator = self.names.optional(element, "grouping-separator", value_template)?;
        let size = self.names.optional(element, "grouping-size", value_template)?;
        Ok(Op::Number(Box::new(Numbering {
            value: self.names.optional(element, "value", expression)?,
            level,
            count: self.names.optional(element, "count", pattern)?.unwrap_or_default(),
            from: self.names.optional(element, "from", pattern)?.unwrap_or_default(),
            format: self.names.value_or(element, "format", "1")?,
            grouping: separator.zip(size).map(Into::into),
            hints,
        })))
    }
}

fn text(element: &Element) -> Result<Op, Error> {
    element.allow("disable-output-escaping")?;
    refuse_unescaped(element)?;
    let piece = |child| match child {
        Child::Text(text, _) => Ok(text),
        Child::Element(inner) => Err(inner.error(format!("`{}` holds only text", element.name()))),
    };
    let pieces = element.children().into_iter().map(piece).collect::<Result<Vec<_>, _>>()?;
    Ok(Op::Text(pieces.concat().into()))
}

fn refuse_unescaped(element: &Element) -> Result<(), Error> {
    if element.says_yes("disable-output-escaping")? {
        return Err(element.error("`disable-output-escaping` is not supported"));
    }
    Ok(())
}
