//! Between a pipeline of one stage and the type of its kind.

use treeshape_rules::model::{self, only_stage};
use treeshape_rules::stage::Stage;
use treeshape_rules::{BuildError, Builder, Kind, StageView};
use treeshape_top::{BottomUp, Relabeling, Top};
use treeshape_tree::{Budget, Limit};

use super::Pipeline;
use super::check::refuse_overlap;
use crate::model::{IoMtt, Mtt, OiMtt};

impl Pipeline {
    /// A builder of one stage, for a kind that is only known when the program runs.
    pub fn builder(kind: Kind) -> Builder<Pipeline> {
        model::builder(kind, finish)
    }

    /// A builder that has everything of a stage but its rules: its kind, its states, whose handles
    /// stay valid, its initial or final ones, its alphabets, look-ahead and `accept`.
    pub fn builder_like(stage: StageView<'_>) -> Builder<Pipeline> {
        model::builder_like(stage, stage.kind(), finish)
    }
}

fn finish(stage: Stage, budget: &Budget) -> Result<Pipeline, BuildError> {
    refuse_overlap(&stage, budget).map(|()| Pipeline::of(vec![stage]))
}

macro_rules! from_kinds {
    ($($name:ident),*) => {$(
        impl From<$name> for Pipeline {
            fn from(transducer: $name) -> Pipeline {
                Pipeline::of(vec![transducer.into_stage()])
            }
        }
    )*};
}

from_kinds!(Top, BottomUp, Relabeling, Mtt, IoMtt, OiMtt);

fn unwrapped<T>(stage: Option<T>) -> Result<T, BuildError> {
    stage.ok_or_else(|| Limit::internal("a stage has lost its kind").into())
}

/// Takes a pipeline of one `top` stage.
impl TryFrom<Pipeline> for Top {
    type Error = BuildError;

    fn try_from(pipeline: Pipeline) -> Result<Top, BuildError> {
        unwrapped(Top::from_stage(only_stage(pipeline.stages, Kind::Top)?))
    }
}

/// Takes a pipeline of one `bottom-up` stage.
impl TryFrom<Pipeline> for BottomUp {
    type Error = BuildError;

    fn try_from(pipeline: Pipeline) -> Result<BottomUp, BuildError> {
        unwrapped(BottomUp::from_stage(only_stage(pipeline.stages, Kind::BottomUp)?))
    }
}

/// Takes a pipeline of one `top` stage whose rules have the form of a relabeling.
impl TryFrom<Pipeline> for Relabeling {
    type Error = BuildError;

    fn try_from(pipeline: Pipeline) -> Result<Relabeling, BuildError> {
        Ok(Top::try_from(pipeline)?.try_into()?)
    }
}

/// Takes a pipeline of one `mtt` stage, or of a deterministic `top` stage.
impl TryFrom<Pipeline> for Mtt {
    type Error = BuildError;

    fn try_from(pipeline: Pipeline) -> Result<Mtt, BuildError> {
        let is_checked = pipeline.stages[0].kind() == Kind::Mtt;
        let stage = only_stage(pipeline.stages, Kind::Mtt)?;
        if !is_checked {
            refuse_overlap(&stage, &Budget::default())?;
        }
        Ok(Mtt(stage))
    }
}

/// Takes a pipeline of one `io-mtt` or `top` stage.
impl TryFrom<Pipeline> for IoMtt {
    type Error = BuildError;

    fn try_from(pipeline: Pipeline) -> Result<IoMtt, BuildError> {
        only_stage(pipeline.stages, Kind::IoMtt).map(IoMtt)
    }
}

/// Takes a pipeline of one `oi-mtt` or `top` stage.
impl TryFrom<Pipeline> for OiMtt {
    type Error = BuildError;

    fn try_from(pipeline: Pipeline) -> Result<OiMtt, BuildError> {
        only_stage(pipeline.stages, Kind::OiMtt).map(OiMtt)
    }
}
