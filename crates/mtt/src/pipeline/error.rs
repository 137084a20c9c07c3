//! Why stages do not make a pipeline, and where in their text.

use std::ops::Range;

use treeshape_tree::raw::spelled;
use treeshape_tree::{Diagnostic, Limit, ParseError, Tree};

/// Why stages do not make a pipeline, or why a pipeline cannot do what was asked. Stages and lines
/// are counted from 1; a rule that was not read from text is on line 0.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum PipelineError {
    /// Two rules of an mtt apply to one tree.
    #[error("an mtt must be deterministic, but `{}` and `{}` both apply to {tree}", rules[0], rules[1])]
    #[non_exhaustive]
    Overlap {
        /// The stage that has them.
        stage: usize,
        /// The rules, as `.tt` text.
        rules: [String; 2],
        /// Their lines.
        lines: [usize; 2],
        /// A smallest tree to which both apply.
        tree: Tree,
    },
    /// A stage can write a symbol that the next one's declared input alphabet lacks.
    #[error("stage {stage} can write {}/{rank}, which the input alphabet of stage {} lacks", spelled(name), stage + 1)]
    #[non_exhaustive]
    Undeclared {
        /// The stage that writes it.
        stage: usize,
        /// The line of a rule that has it.
        line: usize,
        /// The symbol's name.
        name: String,
        /// The symbol's rank.
        rank: usize,
    },
    /// The budget ran out during these checks.
    #[error(transparent)]
    Limit(#[from] Limit),
    /// Origins were asked for, and a stage may give an output node more than one.
    #[error("origins need deterministic mtts or top-down stages, and stage {stage} is neither")]
    #[non_exhaustive]
    NoOrigins {
        /// The first such stage.
        stage: usize,
    },
    /// What was asked for is defined for a single stage, and there are this many.
    #[error("expected one stage, found a pipeline of {0}")]
    SeveralStages(usize),
}

impl PipelineError {
    /// The stage that the error is about, counted from 1.
    pub fn stage(&self) -> Option<usize> {
        match self {
            Self::Overlap { stage, .. }
            | Self::Undeclared { stage, .. }
            | Self::NoOrigins { stage } => Some(*stage),
            Self::Limit(_) | Self::SeveralStages(_) => None,
        }
    }

    /// The error with its places in the text from which that stage was read.
    pub fn in_text(&self, text: &str) -> ParseError {
        let at = |line: usize| Diagnostic::new(line_span(text, line), self.to_string());
        let diagnostic = match self {
            Self::Overlap { lines: [first, second], .. } => {
                at(*second).with_related(line_span(text, *first), "the other rule").with_hint(
                    "remove one of them, or give them guards that no subtree meets together; \
                     if the choice is meant, write `kind io-mtt` or `kind oi-mtt`",
                )
            }
            Self::Undeclared { line, .. } => {
                at(*line).with_hint("add the symbol to that stage's `input`")
            }
            _ => at(0),
        };
        ParseError::new(text, vec![diagnostic])
    }
}

/// The bytes of a line, without blanks at its ends.
fn line_span(text: &str, line: usize) -> Range<usize> {
    let mut lines = text.lines().flat_map(|line| line.split('\r'));
    let Some(found) = line.checked_sub(1).and_then(|skipped| lines.nth(skipped)) else {
        return 0..0;
    };
    let start = found.trim_start().as_ptr().addr() - text.as_ptr().addr();
    start..start + found.trim().len()
}
