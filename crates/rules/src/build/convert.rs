//! Taking the one stage of a pipeline, or of a text, as a transducer of some kind.

use treeshape_tree::{Diagnostic, ParseError};

use super::error::BuildError;
use crate::rule::Kind;
use crate::stage::Stage;
use crate::text::read;

/// The only stage, if it is of this kind. A `top` stage passes for an mtt of any kind; for a
/// plain one, the caller must still check its rules for overlaps.
pub fn only_stage(stages: Vec<Stage>, expected: Kind) -> Result<Stage, BuildError> {
    let [stage] = <[Stage; 1]>::try_from(stages).map_err(|all| BuildError::Stages(all.len()))?;
    let roots_fit = stage.roots.len() == 1 || expected != Kind::Mtt;
    let could_be_mtt = || roots_fit && stage.misplaced_axiom().is_none();
    match stage.kind {
        found if found == expected => Ok(stage),
        Kind::Top if expected.is_macro() && could_be_mtt() => Ok(stage.with_kind(expected)),
        found => Err(BuildError::Kind { expected, found }),
    }
}

/// Like [`only_stage`] for a `.tt` text, with its warnings.
pub fn read_only_stage(text: &str, kind: Kind) -> Result<(Stage, Vec<Diagnostic>), ParseError> {
    let parsed = read(text)?;
    match only_stage(parsed.stages, kind) {
        Ok(stage) => Ok((stage, parsed.warnings)),
        Err(error) => Err(ParseError::new(text, vec![Diagnostic::new(0..0, error.to_string())])),
    }
}
