//! `treeshape run --origins`

use serde_json::Map;
use treeshape_mtt::Pipeline;
use treeshape_tree::Tree;
use treeshape_tree::raw::spelled;

use super::run::OUTSIDE;
use crate::answer::{Answer, Failure, Status, brief};
use crate::job::Job;
use crate::ledger::json_line;
use crate::output::Sink;

/// Fails unless each output node has one origin.
pub(super) fn require(job: &Job, file: &str, pipeline: &Pipeline) -> Result<(), Failure> {
    if let Some(stage) = pipeline.stage_without_origins(&job.budget)? {
        return Err(Failure::wrong(format!(
            "{file}: origins need mtts or deterministic top-down stages, and stage {stage} is neither"
        )));
    }
    Ok(())
}

/// Prints each input with its nodes numbered, and its output with the numbers of their origins.
pub(super) fn print(
    job: &Job,
    file: &str,
    pipeline: &Pipeline,
    inputs: &[Tree],
    sink: &mut Sink,
) -> Result<Answer, Failure> {
    let mut status = Status::Yes;
    for input in inputs {
        let Some(origins) = pipeline.origins(input, &job.budget)? else {
            sink.flush()?;
            job.note(&format!("{file}: {} {OUTSIDE}\n", brief(input)));
            status = Status::No;
            continue;
        };
        let numbers = origins.nodes.iter().map(|node| node + 1);
        if job.options.json {
            let mut fields = Map::new();
            fields.insert("input".into(), input.to_string().into());
            fields.insert("outputs".into(), [origins.output.to_string()].into());
            fields.insert("complete".into(), true.into());
            fields.insert("origins".into(), numbers.collect());
            sink.text(json_line(file, fields))?;
        } else {
            sink.text("input   ")?;
            numbered(input, 1.., sink)?;
            sink.text("output  ")?;
            numbered(&origins.output, numbers, sink)?;
        }
    }
    Ok(Answer::done(status))
}

/// Prints a line with the whole term, each label followed by the next number.
fn numbered(
    tree: &Tree,
    numbers: impl Iterator<Item = usize>,
    sink: &mut Sink,
) -> Result<(), Failure> {
    let (forest, root) = (tree.forest(), [tree.root()]);
    let mut open = vec![&root[..]];
    for number in numbers {
        let Some([node, rest @ ..]) = open.pop() else { break };
        sink.text(format_args!(
            "{}[{number}]",
            spelled(tree.alphabet().name(forest.label(*node)))
        ))?;
        open.push(rest);
        if !forest.children(*node).is_empty() {
            open.push(forest.children(*node));
            sink.text('(')?;
            continue;
        }
        while open.pop_if(|rest| rest.is_empty()).is_some() {
            sink.text(if open.is_empty() { '\n' } else { ')' })?;
        }
        sink.text(if open.is_empty() { "" } else { ", " })?;
    }
    Ok(())
}
