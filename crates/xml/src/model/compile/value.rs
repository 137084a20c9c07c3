//! What is known of the value of an expression at a node of a known type.

use std::sync::Arc;

use treeshape_tree::raw::Node;

use super::magnitude::{Magnitude, bound_of};
use crate::model::grammar::TypeSet;
use crate::model::logic::{Facet, Property, Terms, Walk};
use crate::model::strings::Strings;
use crate::xpath::ast::{Expr, Number, Type};
use crate::xpath::scalar::Scalar;

/// A condition on a node, between two properties. They differ where it is undecided.
///
/// It holds wherever `surely` does, and nowhere but where `maybe` does. Each operation keeps that, since
/// it is monotone in the bound that it is applied to, and negation swaps the bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Test {
    pub(super) surely: Property,
    pub(super) maybe: Property,
}

impl Test {
    pub(super) const UNDECIDED: Self = Self { surely: Property::FALSE, maybe: Property::TRUE };

    pub(super) fn negated(self, terms: &mut Terms) -> Self {
        Self { surely: terms.not(self.maybe), maybe: terms.not(self.surely) }
    }

    pub(super) fn negated_if(self, condition: bool, terms: &mut Terms) -> Self {
        if condition { self.negated(terms) } else { self }
    }

    pub(super) fn all(tests: &[Self], terms: &mut Terms) -> Self {
        let surely = terms.all(tests.iter().map(|it| it.surely));
        Self { surely, maybe: terms.all(tests.iter().map(|it| it.maybe)) }
    }

    pub(super) fn any(tests: &[Self], terms: &mut Terms) -> Self {
        let surely = terms.any(tests.iter().map(|it| it.surely));
        Self { surely, maybe: terms.any(tests.iter().map(|it| it.maybe)) }
    }

    /// The test made by an operation that holds more often when its operand does.
    pub(super) fn map(self, mut operation: impl FnMut(Property) -> Property) -> Self {
        Self { surely: operation(self.surely), maybe: operation(self.maybe) }
    }
}

impl From<Property> for Test {
    fn from(property: Property) -> Self {
        Self { surely: property, maybe: property }
    }
}

impl From<Option<bool>> for Test {
    fn from(known: Option<bool>) -> Self {
        known.map_or(Self::UNDECIDED, |it| if it { Property::TRUE } else { Property::FALSE }.into())
    }
}

/// A set of nodes, between two walks: it has all those of `surely`, and only those of `maybe`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Selection {
    pub(super) surely: Walk,
    pub(super) maybe: Walk,
    /// How many attributes of one element it may hold: 0, 1, or 2 for more. Those have no order.
    pub(super) attributes: u8,
}

impl Selection {
    pub(super) fn exact(self) -> Option<Walk> {
        (self.surely == self.maybe).then_some(self.maybe)
    }

    /// The selection made by an operation that selects more when its operand does.
    pub(super) fn map(self, mut operation: impl FnMut(Walk) -> Walk) -> Self {
        Self { surely: operation(self.surely), maybe: operation(self.maybe), ..self }
    }

    pub(super) fn filtered(self, test: Test, terms: &mut Terms) -> Self {
        let surely = terms.filtered(self.surely, test.surely);
        Self { surely, maybe: terms.filtered(self.maybe, test.maybe), ..self }
    }

    pub(super) fn then(self, next: Self, terms: &mut Terms) -> Self {
        let (surely, maybe) =
            (terms.then(self.surely, next.surely), terms.then(self.maybe, next.maybe));
        Self { surely, maybe, attributes: self.attributes.max(next.attributes) }
    }

    pub(super) fn exists(self, terms: &mut Terms) -> Test {
        Test { surely: terms.exists(self.surely), maybe: terms.exists(self.maybe) }
    }

    pub(super) fn has_unordered_attributes(self) -> bool {
        self.attributes > 1
    }

    /// The walk to its first node, if there is one.
    pub(super) fn first(self, terms: &mut Terms) -> Option<Walk> {
        let walk = self.exact().filter(|_| !self.has_unordered_attributes())?;
        terms.in_order(walk, false, &[Walk::HERE, Walk::NOWHERE])
    }
}

impl From<Walk> for Selection {
    fn from(walk: Walk) -> Self {
        Self { surely: walk, maybe: walk, attributes: 0 }
    }
}

/// Nodes whose place relative to the current node is not known. Each field is true of the real ones,
/// which may be any that fit. So two equal values of this type need not be the same nodes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Far {
    pub(super) types: TypeSet,
    /// What each of them has.
    pub(super) filter: Property,
    pub(super) exists: Option<bool>,
    /// Whether there is at most one.
    pub(super) is_single: bool,
    /// The text of each is among these.
    pub(super) text: Strings,
    /// They are what a selection reaches by going forward from at most one node. That tells their
    /// order, and which of them occur together.
    pub(super) origin: Option<Arc<(Far, Selection)>>,
}

/// A string or number that is computed from one string: that of the first of some nodes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Derived {
    pub(super) nodes: Selection,
    pub(super) facet: Facet,
    /// In it, `.` is that string.
    pub(super) expr: Arc<Expr>,
}

/// Where a node stands among those that were selected with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Rank {
    Unknown,
    /// They are its siblings that pass a test.
    Siblings(Test),
    /// So many came before it and come after it, each counted up to a cap. Who needs more says so in
    /// the compiler's demand of this number.
    Counted {
        seen: [u32; 2],
        caps: [u32; 2],
        demand: usize,
    },
}

impl Rank {
    /// The node is the only one.
    pub(super) const ALONE: Self = Self::Counted { seen: [0; 2], caps: [u32::MAX; 2], demand: 0 };
}

/// What `position()` and `last()` speak of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Focus {
    pub(super) rank: Rank,
    /// Tells apart the selections that one rule works on, in which a node can have equal ranks and
    /// yet different positions.
    pub(super) selection: usize,
}

impl Focus {
    pub(super) const ALONE: Self = Self::in_predicate(Rank::ALONE);

    /// A predicate sees no other focus than its own, since it gets variables as mere numbers.
    pub(super) const fn in_predicate(rank: Rank) -> Self {
        Self { rank, selection: 0 }
    }
}

/// A number of nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Counter {
    Before(Focus),
    After(Focus),
    /// Those before and after together.
    Others(Focus),
    Nodes(Selection),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Value {
    Known(Scalar),
    Truth(Test),
    Nodes(Selection),
    Far(Far),
    Derived(Derived),
    /// A counter plus a constant.
    Count(Counter, i32),
    /// Some number.
    Number(Magnitude),
    /// Some string of a set.
    Text(Strings),
    /// The concatenation of strings.
    Joined(Arc<[Value]>),
    /// A result tree fragment: its text, and its nodes unless they are only that.
    Fragment(Arc<Value>, Option<Node>),
}

impl Value {
    pub(super) fn string(text: &str) -> Self {
        Self::Known(text.into())
    }

    pub(super) fn truth(test: Test) -> Self {
        match (test.surely, test.maybe) {
            (Property::TRUE, _) => Self::Known(Scalar::Boolean(true)),
            (_, Property::FALSE) => Self::Known(Scalar::Boolean(false)),
            _ => Self::Truth(test),
        }
    }

    pub(super) fn among(strings: Strings) -> Self {
        strings.only().map(|text| Self::string(text)).unwrap_or(Self::Text(strings))
    }

    /// The string of the first of some nodes.
    pub(super) fn of_first(nodes: Selection, facet: Facet) -> Self {
        Self::Derived(Derived { nodes, facet, expr: Arc::new(Expr::CONTEXT) })
    }

    /// Any value of a type other than node-set.
    pub(super) fn unknown(of: Type) -> Self {
        match of {
            Type::Boolean => Self::Truth(Test::UNDECIDED),
            Type::Number => Self::Number(Magnitude::ANY),
            Type::String | Type::Nodes => Self::Text(Strings::any()),
        }
    }

    pub(super) fn result(&self) -> Type {
        match self {
            Self::Known(Scalar::Boolean(_)) | Self::Truth(_) => Type::Boolean,
            Self::Known(Scalar::Number(_)) | Self::Count(..) | Self::Number(_) => Type::Number,
            Self::Derived(it) if it.expr.result() == Some(Type::Number) => Type::Number,
            Self::Nodes(_) | Self::Far(_) => Type::Nodes,
            _ => Type::String,
        }
    }

    /// A bound on its finite values as a number.
    pub(super) fn bound(&self) -> f64 {
        match self {
            Self::Known(scalar) => bound_of(&Expr::Number(Number(scalar.number())), 0.0),
            Self::Truth(_) => 1.0,
            Self::Count(..) => Magnitude::COUNT.bound(),
            Self::Number(magnitude) => magnitude.bound(),
            Self::Derived(derived) => bound_of(&derived.expr, f64::INFINITY),
            _ => f64::INFINITY,
        }
    }

    /// Some number that is as large as this value can be.
    pub(super) fn as_any_number(&self) -> Self {
        Self::Number(Magnitude::of_bound(self.bound()))
    }
}

/// Variables with their values. Of two with one name, the later counts.
pub(crate) type Variables = Vec<(Arc<str>, Value)>;

/// What the instructions of a template see.
#[derive(Clone)]
pub(super) struct Scope {
    pub(super) variables: Variables,
    pub(super) focus: Focus,
    /// The walk to the context node: it stays here, but for a global variable.
    pub(super) origin: Walk,
    /// The template rule that was applied, for `apply-imports`.
    pub(super) rule: Option<usize>,
    /// Whether what is written stands outside all elements.
    pub(super) is_top: bool,
}

impl Scope {
    pub(super) fn new(variables: Variables, focus: Focus, rule: Option<usize>) -> Self {
        Self { variables, focus, origin: Walk::HERE, rule, is_top: false }
    }
}

/// Where an expression stands.
#[derive(Clone, Copy)]
pub(super) struct Context<'s> {
    pub(super) scope: &'s Scope,
    /// In a predicate, the rank of the node that it is tried on. Values are then relative to that
    /// node, whose type is not known.
    pub(super) predicate: Option<Rank>,
}

impl<'s> From<&'s Scope> for Context<'s> {
    fn from(scope: &'s Scope) -> Self {
        Self { scope, predicate: None }
    }
}
