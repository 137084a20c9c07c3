//! A stylesheet as it has been read: imports merged, names resolved, rules in order.
//!
//! The reader limits the nesting of instructions, so recursion on a [`Body`] is safe. Expanded names
//! are written `local` or `{namespace}local`. No local variable or parameter has the name of a
//! global one, since the reader renames it.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::output::Serialization;
use super::read::Modules;
use crate::document::bindings::namespace_in;
use crate::document::names::is_qname;
use crate::document::{Bindings, Name, NodeKind, XML_NAMESPACE};
use crate::error::Place;
use crate::xpath::ast::{Axis, Expr, NodeTest, Number};

/// The import precedences among which `apply-templates` chooses.
pub(crate) const ALL_PRECEDENCES: Range<u32> = 0..u32::MAX;

/// An XSLT 1.0 stylesheet, with all that it imports and includes. Cloning it is cheap.
#[derive(Clone, Debug)]
pub struct Stylesheet(pub(super) Arc<Parts>);

#[derive(Debug, Default)]
pub(super) struct Parts {
    pub(super) templates: Vec<Template>,
    pub(super) modes: FxHashMap<Option<Arc<str>>, Mode>,
    pub(super) globals: Vec<Variable>,
    /// The names of the globals that may run a template which needs them.
    pub(super) circular: Vec<Arc<str>>,
    pub(super) keys: Vec<Key>,
    /// Best first.
    pub(super) spaces: Vec<SpaceRule>,
    pub(super) serialization: Serialization,
    /// By name; the default one has the empty name.
    pub(super) decimal_formats: FxHashMap<Arc<str>, DecimalFormat>,
    pub(super) written: Modules,
}

/// One test of an `xsl:strip-space` or `xsl:preserve-space`.
#[derive(Debug)]
pub(super) struct SpaceRule {
    pub(super) test: NodeTest,
    pub(super) strips: bool,
    pub(super) precedence: u32,
    pub(super) place: Place,
}

/// The rules of one mode.
#[derive(Debug, Default)]
pub(super) struct Mode {
    /// Best first.
    pub(super) rules: Vec<MatchRule>,
    /// The indexes of the rules that match only nodes of one local name.
    pub(super) named: FxHashMap<Arc<str>, Vec<usize>>,
    /// The indexes of the others.
    pub(super) general: Vec<usize>,
}

impl Stylesheet {
    pub(crate) fn serialization(&self) -> &Serialization {
        &self.0.serialization
    }

    /// How its files are written, unless only the result tree is judged.
    pub(crate) fn judged_file(&self) -> Option<&Serialization> {
        Some(self.serialization()).filter(|it| !it.asks_for_html())
    }

    pub(crate) fn templates(&self) -> &[Template] {
        &self.0.templates
    }

    /// The rules of a mode, best first: by precedence, then by priority, then the last.
    pub(crate) fn rules(&self, mode: Option<&str>) -> &[MatchRule] {
        self.0.modes.get(&mode.map(Arc::from)).map_or(&[], |mode| &mode.rules)
    }

    /// The rules of all modes.
    pub(super) fn all_rules(&self) -> impl Iterator<Item = &MatchRule> {
        self.0.modes.values().flat_map(|mode| &mode.rules)
    }

    /// The global variables and parameters that no other overrides, each after those it mentions.
    pub(crate) fn globals(&self) -> &[Variable] {
        &self.0.globals
    }

    /// Whether computing a global may, on some document, run a template that needs it.
    pub(crate) fn may_be_circular(&self, global: &str) -> bool {
        self.0.circular.iter().any(|name| **name == *global)
    }

    /// Several keys may have one name.
    pub(crate) fn keys(&self) -> &[Key] {
        &self.0.keys
    }

    /// Whether the children of such an input element that are only white space are removed.
    pub(crate) fn strips(&self, element: &Name) -> bool {
        let accepts = |test: &NodeTest| test.accepts(Axis::Child, NodeKind::Element, Some(element));
        self.0.spaces.iter().find(|rule| accepts(&rule.test)).is_some_and(|rule| rule.strips)
    }
}

/// One alternative of the pattern of a template.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct MatchRule {
    /// A path, or a call of `id` or `key`.
    pub(crate) pattern: Expr,
    pub(crate) template: usize,
    pub(crate) precedence: u32,
    pub(crate) priority: Number,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Template {
    pub(crate) parameters: Vec<Variable>,
    pub(crate) body: Body,
    pub(crate) mode: Option<Arc<str>>,
    /// The precedences that `apply-imports` sees while this is the current rule.
    pub(crate) imports: Range<u32>,
    /// The lowest of those that its own module imports, or else its own.
    pub(crate) first_import: u32,
    pub(crate) place: Place,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Variable {
    pub(crate) name: Arc<str>,
    pub(crate) value: Binding,
    pub(crate) is_parameter: bool,
    pub(crate) place: Place,
}

impl Variable {
    /// What the reader appends to the name of a local that hides a global.
    pub(super) const HIDING_MARK: char = '\'';

    /// The name of the global that this local hides, if any.
    pub(super) fn hidden_global(&self) -> Option<&str> {
        self.name.strip_suffix(Self::HIDING_MARK)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Binding {
    Select(Expr),
    /// A result tree fragment.
    Content(Body),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Key {
    pub(crate) name: Arc<str>,
    pub(crate) patterns: Vec<Expr>,
    pub(crate) used: Expr,
    pub(crate) place: Place,
}

pub(crate) type Body = Vec<Instruction>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Instruction {
    pub(crate) op: Op,
    pub(crate) place: Place,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Text(Arc<str>),
    ValueOf(Expr),
    CopyOf(Expr),
    /// `sets` are the attributes of its attribute sets, which only a copied element gets.
    Copy {
        sets: Body,
        body: Body,
    },
    /// The body begins with the attributes of its attribute sets, and then its own.
    Literal {
        name: Name,
        namespaces: Bindings,
        body: Body,
    },
    /// The body begins with the attributes of its attribute sets.
    Element {
        name: Computed,
        body: Body,
    },
    Attribute {
        name: Computed,
        body: Body,
    },
    Comment(Body),
    ProcessingInstruction {
        name: Expr,
        body: Body,
    },
    Apply {
        select: Expr,
        mode: Option<Arc<str>>,
        sort: Vec<Sort>,
        arguments: Vec<Variable>,
    },
    ApplyImports,
    Call {
        template: usize,
        arguments: Vec<Variable>,
    },
    ForEach {
        select: Expr,
        sort: Vec<Sort>,
        body: Body,
    },
    /// Also `xsl:if`.
    Choose {
        branches: Vec<Branch>,
        otherwise: Body,
    },
    /// Bound for the rest of the body.
    Variable(Variable),
    Number(Box<Numbering>),
    Message {
        terminate: bool,
        body: Body,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Branch {
    pub(crate) test: Expr,
    pub(crate) body: Body,
    pub(crate) place: Place,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Sort {
    pub(crate) select: Expr,
    /// Gives `text` or `number`.
    pub(crate) data_type: Expr,
    /// Gives `ascending` or `descending`.
    pub(crate) order: Expr,
    /// These two are hints for the order of strings, and matter only if they fail.
    pub(crate) case_order: Expr,
    pub(crate) language: Expr,
}

impl Sort {
    /// The default first.
    pub(crate) const DATA_TYPES: [&str; 2] = ["text", "number"];
    pub(crate) const ORDERS: [&str; 2] = ["ascending", "descending"];
    pub(crate) const CASE_ORDERS: [&str; 2] = ["upper-first", "lower-first"];

    /// The attributes that must have one of two values, with those.
    pub(crate) fn choices(&self) -> [(&Expr, [&'static str; 2]); 3] {
        [
            (&self.data_type, Self::DATA_TYPES),
            (&self.order, Self::ORDERS),
            (&self.case_order, Self::CASE_ORDERS),
        ]
    }
}

/// An `xsl:number`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Numbering {
    pub(crate) value: Option<Expr>,
    pub(crate) level: Level,
    /// The alternatives of a pattern; none stands for nodes like the current one.
    pub(crate) count: Vec<Expr>,
    pub(crate) from: Vec<Expr>,
    pub(crate) format: Expr,
    /// The separator and the size of groups of digits.
    pub(crate) grouping: Option<[Expr; 2]>,
    /// `lang` and `letter-value`, which libxslt ignores and other processors may fail in.
    pub(crate) hints: Vec<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Level {
    Single,
    Multiple,
    Any,
}

/// An `xsl:decimal-format`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct DecimalFormat {
    pub(super) decimal_separator: char,
    pub(super) grouping_separator: char,
    pub(super) minus_sign: char,
    pub(super) percent: char,
    pub(super) per_mille: char,
    pub(super) zero_digit: char,
    pub(super) digit: char,
    pub(super) pattern_separator: char,
    pub(super) infinity: Box<str>,
    pub(super) nan: Box<str>,
}

impl Default for DecimalFormat {
    fn default() -> Self {
        Self {
            decimal_separator: '.',
            grouping_separator: ',',
            minus_sign: '-',
            percent: '%',
            per_mille: '‰',
            zero_digit: '0',
            digit: '#',
            pattern_separator: ';',
            infinity: "Infinity".into(),
            nan: "NaN".into(),
        }
    }
}

/// The prefix that libxslt gives to an attribute in a namespace whose own name has none.
pub(crate) const MADE_UP_PREFIX: &str = "ns_1";

/// The prefix that a computed name gets in an ordinary namespace, given the one that it asks for.
pub(super) fn written_prefix(prefix: &str, is_attribute: bool) -> &str {
    match prefix {
        "xml" | "" if !is_attribute => "",
        "xml" | "" | "xmlns" => MADE_UP_PREFIX,
        _ => prefix,
    }
}

/// The name of an `xsl:element` or `xsl:attribute`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Computed {
    pub(crate) name: Expr,
    pub(crate) namespace: Option<Expr>,
    /// The namespaces in scope at the instruction.
    pub(crate) scope: Bindings,
}

impl Computed {
    /// The name that the values of the two expressions stand for, or why they stand for none.
    pub(crate) fn resolve(
        &self,
        name: &str,
        namespace: Option<&str>,
        is_attribute: bool,
    ) -> Result<Name, String> {
        // A name in no namespace loses its prefix.
        let is_declaration = name == "xmlns" || name.ends_with(":xmlns") && namespace == Some("");
        if !is_qname(name) || is_attribute && is_declaration {
            let what = if is_attribute { "attribute" } else { "element" };
            return Err(format!("`{name}` cannot be the name of an {what}"));
        }
        let mut name = Name::new(name, "");
        name.namespace = match (namespace, &*name.prefix) {
            (Some(given), _) => given,
            (None, "") if is_attribute => "",
            (None, prefix) => namespace_in(&self.scope, prefix)?,
        }
        .into();
        name.prefix = match (&*name.namespace, &*name.prefix) {
            ("http://www.w3.org/2000/xmlns/", _) => {
                return Err(format!("the namespace `{}` is reserved", name.namespace));
            }
            ("", _) => "",
            (XML_NAMESPACE, _) => "xml",
            (_, prefix) => written_prefix(prefix, is_attribute),
        }
        .into();
        Ok(name)
    }
}
