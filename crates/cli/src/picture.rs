//! The pictures of `check` and `run`.

use std::io::IsTerminal;
use std::path::Path;

use treeshape_decide::ShapeWitness;
use treeshape_formats::{svg, terminal};
use treeshape_mtt::Pipeline;
use treeshape_tree::Tree;

use crate::answer::{Answer, Failure};
use crate::job::Job;

/// Adds a drawing of a small witness for a terminal, and saves one as SVG if that is asked for.
pub(crate) fn witness(
    job: &Job,
    answer: Answer,
    ShapeWitness { input, output, path, .. }: &ShapeWitness,
    file: Option<&Path>,
) -> Result<Answer, Failure> {
    if let Some(file) = file {
        job.write(Some(file), |sink| sink.text(svg::witness(input, output, path)))?;
    }
    let drawing = std::io::stdout().is_terminal().then(|| terminal::witness(input, output, path));
    Ok(drawing.flatten().iter().fold(answer, |answer, drawing| answer.with_paragraph(drawing)))
}

/// Saves the only input and its output with their origin links, if there is an output.
pub(crate) fn origins(
    job: &Job,
    pipeline: &Pipeline,
    inputs: &[Tree],
    file: &Path,
) -> Result<(), Failure> {
    let [input] = inputs else {
        return Err(Failure::wrong(format!("--svg draws one input, not {}", inputs.len())));
    };
    let Some(origins) = pipeline.origins(input, &job.budget)? else { return Ok(()) };
    let picture = svg::origins(input, &origins.output, &origins.nodes)?;
    job.write(Some(file), |sink| sink.text(picture))
}
