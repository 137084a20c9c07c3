//! Compositions of transducers, and the checks that their stages must pass.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use treeshape_automata::Automaton;
use treeshape_top::raw::{Label, Stage, read};
use treeshape_top::{Kind, Transducer};
use treeshape_tree::raw::spelled;
use treeshape_tree::{Alphabet, Budget, Diagnostic, Limit, ParseError, Tree};

use crate::determinism::overlap;
use crate::form::Form;

/// One or more transducers of any kinds, each run on the outputs of the one before. It is what any
/// `.tt` file holds.
///
/// ```
/// use treeshape_mtt::Pipeline;
///
/// let double: Pipeline = "q(a(x)) -> a(a(q(x)))\nq(e) -> e".parse()?;
/// let budget = Default::default();
/// let four_times = double.clone().then(&double, &budget)?;
/// let outputs: Result<Vec<_>, _> = four_times.run(&"a(e)".parse()?, &budget).collect();
/// assert_eq!(outputs?, ["a(a(a(a(e))))".parse()?]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Pipeline(Vec<Stage>);

/// Why stages do not make a pipeline. Stages and lines are counted from 1; a rule that was not read
/// from text is on line 0.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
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
}

impl PipelineError {
    /// The stage that the error is about, counted from 1.
    pub fn stage(&self) -> Option<usize> {
        match self {
            Self::Overlap { stage, .. } | Self::Undeclared { stage, .. } => Some(*stage),
            Self::Limit(_) => None,
        }
    }

    /// The error with its places in the text from which that stage was read.
    pub fn in_text(&self, text: &str) -> ParseError {
        let at = |line: usize| Diagnostic::new(line_span(text, line), self.to_string());
        let diagnostic = match self {
            Self::Overlap { lines: [first, second], .. } => {
                at(*second).with_related(line_span(text, *first), "the other rule").with_hint(
                    "remove one of them, or give them guards that no subtree meets together",
                )
            }
            Self::Undeclared { line, .. } => {
                at(*line).with_hint("add the symbol to that stage's `input`")
            }
            Self::Limit(_) => at(0),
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

impl Pipeline {
    /// The pipeline with the stages of a transducer.
    pub fn new(transducer: &impl Transducer) -> Pipeline {
        Pipeline(transducer.stages().to_vec())
    }

    /// This pipeline followed by the stages of another transducer.
    pub fn then(
        mut self,
        next: &impl Transducer,
        budget: &Budget,
    ) -> Result<Pipeline, PipelineError> {
        self.0.extend_from_slice(next.stages());
        Pipeline::from_stages(self.0, budget)
    }

    /// This pipeline on only the inputs that `domain` accepts.
    pub fn restricted_to(mut self, domain: &Automaton, budget: &Budget) -> Result<Pipeline, Limit> {
        self.0[0].restrict(domain, budget).map(|()| self)
    }

    /// Checks stages, of which there must be at least one, and joins them.
    #[doc(hidden)]
    pub fn from_stages(mut stages: Vec<Stage>, budget: &Budget) -> Result<Pipeline, PipelineError> {
        check_stages(&mut stages, budget)?;
        Ok(Pipeline(stages))
    }

    /// The stages, first stage first.
    #[doc(hidden)]
    pub fn into_stages(self) -> Vec<Stage> {
        self.0
    }
}

/// Checks that each mtt is deterministic, and that each stage reads what the one before writes. An
/// input alphabet that is not declared gains those symbols.
pub(crate) fn check_stages(stages: &mut [Stage], budget: &Budget) -> Result<(), PipelineError> {
    for at in 0..stages.len() {
        let (done, rest) = stages.split_at_mut(at + 1);
        let stage = &done[at];
        if stage.kind == Kind::Mtt
            && let Some((rules, tree)) = overlap(stage, budget)?
        {
            let lines = rules.map(|rule| stage.rules[rule].line as usize);
            let rules = rules.map(|rule| stage.show_rule(rule).to_string());
            return Err(PipelineError::Overlap { stage: at + 1, rules, lines, tree });
        }
        let Some(next) = rest.first_mut() else { break };
        let (mentioned, lines) = mentioned_output(stage);
        next.widen(&mentioned);
        let missing = next.input().find_all(&mentioned).into_iter().zip(mentioned.symbols());
        let missing: Vec<_> = missing.filter(|(found, _)| found.is_none()).collect();
        if !missing.is_empty() {
            // A rule that no run uses does no harm.
            let written = Form::new(stage, budget)?.written();
            let written = written.find_all(&mentioned);
            if let Some(&(_, symbol)) =
                missing.iter().find(|(_, symbol)| written[symbol.index()].is_some())
            {
                let (name, rank) = (mentioned.name(symbol).to_owned(), mentioned.rank(symbol));
                return Err(PipelineError::Undeclared {
                    stage: at + 1,
                    line: lines[symbol.index()],
                    name,
                    rank,
                });
            }
        }
    }
    Ok(())
}

/// The symbols on the right of a stage's rules, and the line of the first rule that has each.
fn mentioned_output(stage: &Stage) -> (Alphabet, Vec<usize>) {
    let (mut symbols, mut lines) = (Alphabet::default(), Vec::new());
    for rule in &stage.rules {
        for node in stage.terms.subterms(&[rule.side]) {
            if let Label::Symbol(symbol) = stage.terms.label(node) {
                symbols.add(stage.output.name(symbol), stage.output.rank(symbol));
                lines.resize(symbols.len(), rule.line as usize);
            }
        }
    }
    (symbols, lines)
}

impl Transducer for Pipeline {
    fn stages(&self) -> &[Stage] {
        &self.0
    }
}

impl FromStr for Pipeline {
    type Err = ParseError;

    /// Reads any `.tt` text.
    fn from_str(text: &str) -> Result<Pipeline, ParseError> {
        Pipeline::from_stages(read(text)?.stages, &Budget::default())
            .map_err(|error| error.in_text(text))
    }
}

impl fmt::Display for Pipeline {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", itertools::Itertools::format(self.0.iter(), "\n"))
    }
}
