#![doc = include_str!("../README.md")]

mod blocks;
mod content;
mod detect;
mod dot;
mod encoding;
mod error;
mod latex;
mod page;
mod picture;
mod read;
mod stored;
mod tiburon;
mod write;

pub use blocks::TreeSyntax;
pub use encoding::{DecodeError, decode};
pub use error::{ReadError, WriteError};
pub use picture::{svg, terminal};
pub use read::{Document, Object, Readable, Reader, read};
pub use stored::is_binary;
pub use treeshape_automata::{self as automata, Automaton};
pub use treeshape_mtt::{Evaluator, IoMtt, Mtt, OiMtt, Origins, Outputs, Pipeline, PipelineError};
pub use treeshape_rules::{
    BuildError, Builder, ForeignState, Guard, Head, Kind, Pattern, Provisional, Rhs, Rule,
    StageView, StateId, Summary, Transducer,
};
pub use treeshape_top::{BottomUp, FiniteState, NotRelabeling, Relabeling, StateSet, Top};
pub use treeshape_tree::{
    self as tree, Alphabet, Budget, Diagnostic, Limit, ParseError, Path, Symbol, Tree, Verdict,
    Wildcard,
};
pub use write::{Format, Subject, Written, check_printable, write};

/// The guide uses this crate and those below it, so its code is tested here.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/guide.md")]
struct Guide;
