//! The parts of a rule, for transducers of every kind.

use treeshape_tree::Symbol;
use treeshape_tree::raw::Node;

/// The kind of a transducer.
// The order of the variants is that of binary files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Kind {
    /// Top-down, with regular look-ahead.
    Top,
    /// Bottom-up.
    BottomUp,
    /// A deterministic macro tree transducer.
    Mtt,
    /// A macro tree transducer with choices, evaluated inside-out: an argument gets one value
    /// before the call, whether it is then copied or dropped.
    IoMtt,
    /// A macro tree transducer with choices, evaluated outside-in: each copy of an argument chooses
    /// anew, and a dropped one needs no value.
    OiMtt,
}

impl Kind {
    /// Whether it is a kind of macro tree transducer, so that states may have parameters.
    pub fn is_macro(self) -> bool {
        self == Self::Mtt || self.is_macro_with_choices()
    }

    /// Whether it is `io-mtt` or `oi-mtt`, whose rules may overlap.
    pub fn is_macro_with_choices(self) -> bool {
        matches!(self, Self::IoMtt | Self::OiMtt)
    }
}

/// Prints the word that follows `kind` in a file.
impl std::fmt::Display for Kind {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.pad(match self {
            Self::Top => "top",
            Self::BottomUp => "bottom-up",
            Self::Mtt => "mtt",
            Self::IoMtt => "io-mtt",
            Self::OiMtt => "oi-mtt",
        })
    }
}

treeshape_tree::id! {
    /// The number of a state in its stage.
    pub struct State
}

/// A node of a right-hand side.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Label {
    /// An output symbol.
    Symbol(Symbol),
    /// A call of a state on a child, counted from 0. The node's children are the arguments. In a
    /// bottom-up rule it is the variable of that child, with the state that the left side asks for.
    Call {
        /// The state called.
        state: State,
        /// The child that it reads.
        child: u32,
    },
    /// A parameter, counted from 0.
    Param(u32),
}

/// A rule. Its stage holds its guards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Rule {
    /// The state that the rule defines; in a bottom-up rule, the state that it reaches.
    pub state: State,
    /// The input symbol. An epsilon rule, such as the axiom of an mtt, has none: it has one
    /// "child", the node itself.
    pub symbol: Option<Symbol>,
    /// The right-hand side, among the terms of its stage.
    pub side: Node,
    /// The line of the source on which it starts, or 0 if it was computed.
    pub line: u32,
}
