//! Mtts and pipelines for serde. Reading one checks it as reading its text does.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use treeshape_rules::stage::Stage;
use treeshape_rules::{Kind, Transducer};
use treeshape_tree::Budget;

use crate::model::{IoMtt, Mtt, OiMtt};
use crate::pipeline::Pipeline;
use crate::pipeline::check::deterministic;

macro_rules! one_stage {
    ($($name:ident),*) => {$(
        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
                self.0.serialize(out)
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                checked(Stage::deserialize(from)?, Kind::$name).map($name)
            }
        }
    )*};
}

one_stage!(Mtt, IoMtt, OiMtt);

fn checked<E: Error>(stage: Stage, kind: Kind) -> Result<Stage, E> {
    let stage = deterministic(stage, 1, &Budget::default()).map_err(E::custom)?;
    let wrong = || E::custom(format!("expected a stage of kind {kind}"));
    (stage.kind() == kind).then_some(stage).ok_or_else(wrong)
}

impl Serialize for Pipeline {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        self.stages().serialize(out)
    }
}

impl<'de> Deserialize<'de> for Pipeline {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let stages = Vec::<Stage>::deserialize(from)?;
        if stages.is_empty() {
            return Err(D::Error::custom("a pipeline needs at least one stage"));
        }
        Pipeline::from_stages(stages, &Budget::default()).map_err(D::Error::custom)
    }
}
