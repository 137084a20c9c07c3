//! Compositions of transducers.

pub(crate) mod check;
mod convert;
mod error;
mod provisional;

use std::fmt;
use std::str::FromStr;
use std::sync::OnceLock;

use treeshape_automata::Automaton;
use treeshape_rules::Transducer;
use treeshape_rules::stage::Stage;
use treeshape_rules::text::read;
use treeshape_tree::{Budget, Diagnostic, Limit, ParseError};

use self::check::{deterministic, join};
pub use self::error::PipelineError;

/// One or more transducers of any kinds, each run on the outputs of the one before. It is what any
/// `.tt` file holds. Each kind converts to it with `From`, and one stage converts back with `TryFrom`.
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
pub struct Pipeline {
    stages: Vec<Stage>,
    /// The first stage that has no origins, if any, once that has been asked.
    pub(crate) without_origins: OnceLock<Option<usize>>,
}

impl Pipeline {
    fn of(stages: Vec<Stage>) -> Pipeline {
        debug_assert!(!stages.is_empty(), "a pipeline has a stage");
        Pipeline { stages, without_origins: OnceLock::new() }
    }

    /// The pipeline with the stages of a transducer.
    pub fn new(transducer: &(impl Transducer + ?Sized)) -> Pipeline {
        Pipeline::of(transducer.stages().to_vec())
    }

    /// Reads any `.tt` text, and says what in it is allowed but probably not meant.
    pub fn parse_with_warnings(text: &str) -> Result<(Pipeline, Vec<Diagnostic>), ParseError> {
        let parsed = read(text)?;
        let pipeline = Pipeline::from_stages(parsed.stages, &Budget::default());
        Ok((pipeline.map_err(|error| error.in_text(text))?, parsed.warnings))
    }

    /// This pipeline followed by the stages of another transducer.
    pub fn then(
        self,
        next: &(impl Transducer + ?Sized),
        budget: &Budget,
    ) -> Result<Pipeline, PipelineError> {
        let mut stages = self.stages;
        next.stages().iter().try_for_each(|next| append(&mut stages, next.clone(), budget))?;
        Ok(Pipeline::of(stages))
    }

    /// This pipeline on only the inputs that `domain` accepts.
    pub fn restricted_to(mut self, domain: &Automaton, budget: &Budget) -> Result<Pipeline, Limit> {
        self.stages[0].restrict(domain, budget).map(|()| Pipeline::of(self.stages))
    }

    /// This pipeline with [`<other>`](treeshape_tree::Wildcard) in its input alphabet, unless that
    /// is declared. No run changes, but questions then range over the trees of all alphabets.
    #[must_use]
    pub fn over_all_symbols(mut self) -> Pipeline {
        self.stages[0].widen_to_all();
        Pipeline::of(self.stages)
    }

    /// Checks stages, of which there must be at least one, and joins them.
    #[doc(hidden)]
    pub fn from_stages(stages: Vec<Stage>, budget: &Budget) -> Result<Pipeline, PipelineError> {
        let mut joined = Vec::with_capacity(stages.len());
        for (number, stage) in (1..).zip(stages) {
            append(&mut joined, deterministic(stage, number, budget)?, budget)?;
        }
        Ok(Pipeline::of(joined))
    }
}

fn append(stages: &mut Vec<Stage>, mut next: Stage, budget: &Budget) -> Result<(), PipelineError> {
    if let Some(last) = stages.last() {
        join(last, stages.len(), &mut next, budget)?;
    }
    stages.push(next);
    Ok(())
}

impl Transducer for Pipeline {
    fn stages(&self) -> &[Stage] {
        &self.stages
    }
}

impl FromStr for Pipeline {
    type Err = ParseError;

    /// Reads any `.tt` text.
    fn from_str(text: &str) -> Result<Pipeline, ParseError> {
        Pipeline::parse_with_warnings(text).map(|(pipeline, _)| pipeline)
    }
}

impl fmt::Display for Pipeline {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        treeshape_rules::text::display(&self.stages).fmt(out)
    }
}
