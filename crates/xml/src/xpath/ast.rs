//! The syntax tree of XPath 1.0, with prefixes resolved and abbreviations written out.
//!
//! The parser limits the height of a tree, so recursion on it is safe.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::document::{Name, NodeKind};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Expr {
    Or(Vec<Expr>),
    And(Vec<Expr>),
    Compare(Comparison, Box<Expr>, Box<Expr>),
    Arithmetic(Operator, Box<Expr>, Box<Expr>),
    Negate(Box<Expr>),
    Union(Vec<Expr>),
    Literal(Arc<str>),
    Number(Number),
    /// By its expanded name.
    Variable(Arc<str>),
    /// An argument that defaults to the context node is always there.
    Call(Function, Vec<Expr>),
    /// A node-set and its predicates.
    Filter(Box<Expr>, Vec<Expr>),
    /// `.` is the path without steps.
    Path(Start, Vec<Step>),
}

/// A number that is compared and hashed by its bits.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Number(pub(crate) f64);

impl PartialEq for Number {
    fn eq(&self, other: &Self) -> bool {
        self.0.to_bits() == other.0.to_bits()
    }
}

impl Eq for Number {}

impl Hash for Number {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.to_bits().hash(state);
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Start {
    Context,
    Root,
    Of(Box<Expr>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Step {
    pub(crate) axis: Axis,
    pub(crate) test: NodeTest,
    pub(crate) predicates: Vec<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Axis {
    Ancestor,
    AncestorOrSelf,
    Attribute,
    Child,
    Descendant,
    DescendantOrSelf,
    Following,
    FollowingSibling,
    Parent,
    Preceding,
    PrecedingSibling,
    Itself,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum NodeTest {
    Node,
    Text,
    Comment,
    Instruction(Option<Arc<str>>),
    /// `*`
    Any,
    /// `prefix:*`
    InNamespace(Arc<str>),
    Named {
        namespace: Arc<str>,
        local: Arc<str>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Function {
    Last,
    Position,
    Count,
    Id,
    LocalName,
    NamespaceUri,
    Name,
    String,
    Concat,
    StartsWith,
    Contains,
    SubstringBefore,
    SubstringAfter,
    Substring,
    StringLength,
    NormalizeSpace,
    Translate,
    Boolean,
    Not,
    True,
    False,
    Lang,
    Number,
    Sum,
    Floor,
    Ceiling,
    Round,
    Current,
    /// The first argument is a literal: the expanded name of a declared key.
    Key,
    /// The third argument, if any, is a literal: the expanded name of a declared decimal format.
    FormatNumber,
    GenerateId,
}

/// The type of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    Nodes,
    Boolean,
    Number,
    String,
}

impl Expr {
    /// `.`
    pub(crate) const CONTEXT: Self = Self::Path(Start::Context, Vec::new());

    /// The type of the value; `None` for a variable.
    pub(crate) fn result(&self) -> Option<Type> {
        Some(match self {
            Self::Or(_) | Self::And(_) | Self::Compare(..) => Type::Boolean,
            Self::Arithmetic(..) | Self::Negate(_) | Self::Number(_) => Type::Number,
            Self::Union(_) | Self::Filter(..) | Self::Path(..) => Type::Nodes,
            Self::Literal(_) => Type::String,
            Self::Call(function, _) => function.result(),
            Self::Variable(_) => return None,
        })
    }

    /// The direct subexpressions that have the same context as this one.
    pub(crate) fn operands(&self) -> Vec<&Self> {
        match self {
            Self::Or(all) | Self::And(all) | Self::Union(all) | Self::Call(_, all) => {
                all.iter().collect()
            }
            Self::Compare(_, left, right) | Self::Arithmetic(_, left, right) => vec![left, right],
            Self::Negate(one) | Self::Filter(one, _) | Self::Path(Start::Of(one), _) => vec![one],
            Self::Literal(_) | Self::Number(_) | Self::Variable(_) | Self::Path(..) => Vec::new(),
        }
    }

    /// All direct subexpressions: the operands, then the predicates.
    pub(crate) fn parts(&self) -> Vec<&Self> {
        let mut parts = self.operands();
        match self {
            Self::Filter(_, predicates) => parts.extend(predicates),
            Self::Path(_, steps) => parts.extend(steps.iter().flat_map(|step| &step.predicates)),
            _ => {}
        }
        parts
    }

    /// Whether the value can depend on the position or the size of the context.
    pub(crate) fn reads_position(&self) -> bool {
        matches!(self, Self::Call(Function::Position | Function::Last, _))
            || self.operands().into_iter().any(Self::reads_position)
    }

    /// Whether, as a predicate, it can depend on more than the node that it is tried on.
    pub(crate) fn is_positional(&self) -> bool {
        matches!(self.result(), None | Some(Type::Number)) || self.reads_position()
    }
}

impl Step {
    pub(crate) const fn new(axis: Axis, test: NodeTest) -> Self {
        Self { axis, test, predicates: Vec::new() }
    }
}

impl NodeTest {
    /// Whether a node that lies on the axis passes.
    pub(crate) fn accepts(&self, axis: Axis, kind: NodeKind, name: Option<&Name>) -> bool {
        let principal =
            if axis == Axis::Attribute { NodeKind::Attribute } else { NodeKind::Element };
        match self {
            Self::Node => true,
            Self::Text => kind == NodeKind::Text,
            Self::Comment => kind == NodeKind::Comment,
            Self::Instruction(None) => kind == NodeKind::Instruction,
            Self::Instruction(Some(target)) => {
                kind == NodeKind::Instruction && name.is_some_and(|name| *name.local == **target)
            }
            Self::Any => kind == principal,
            Self::InNamespace(namespace) => {
                kind == principal && name.is_some_and(|name| *name.namespace == **namespace)
            }
            Self::Named { namespace, local } => {
                kind == principal
                    && name.is_some_and(|it| *it.local == **local && *it.namespace == **namespace)
            }
        }
    }
}

impl Comparison {
    /// The comparison that says the same with its operands exchanged.
    pub(crate) fn mirrored(self) -> Self {
        match self {
            Self::Equal | Self::NotEqual => self,
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
        }
    }
}

impl Function {
    /// Whether its one argument must be a node-set.
    pub(crate) fn takes_nodes(self) -> bool {
        use Function::{Count, GenerateId, LocalName, Name, NamespaceUri, Sum};
        matches!(self, Count | GenerateId | LocalName | Name | NamespaceUri | Sum)
    }

    pub(crate) fn result(self) -> Type {
        use Function::*;
        match self {
            Id | Current | Key => Type::Nodes,
            StartsWith | Contains | Boolean | Not | True | False | Lang => Type::Boolean,
            Last | Position | Count | StringLength | Number | Sum | Floor | Ceiling | Round => {
                Type::Number
            }
            LocalName | NamespaceUri | Name | String | Concat | SubstringBefore
            | SubstringAfter | Substring | NormalizeSpace | Translate | FormatNumber
            | GenerateId => Type::String,
        }
    }
}
