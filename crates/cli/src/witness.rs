//! Showing a change of shape so that a person sees it at a glance.

use treeshape_decide::ShapeWitness;
use treeshape_tree::syntax::spelled;
use treeshape_tree::{Count, Tree};

use crate::answer::Answer;
use crate::load::Loaded;
use crate::source::Source;

/// A tree between two stages is shown if it has at most this many nodes.
const MOST_BETWEEN: usize = 1000;
const MOST_RULES: usize = 8;
const MOST_RULE_BYTES: usize = 160;

/// Adds an input, the trees between the stages, and the output.
pub(crate) fn translation(answer: Answer, input: &Tree, between: &[Tree], output: &Tree) -> Answer {
    let mut answer = answer.with_tree("input", input);
    let small = |tree: &Tree| tree.is_within(MOST_BETWEEN).then(|| tree.to_string());
    for (stage, tree) in (1..).zip(between) {
        let size = || format!("a tree of {} nodes", Count(tree.size()));
        answer = answer.with_row(&format!("stage {stage}"), small(tree).unwrap_or_else(size));
    }
    if !between.is_empty() {
        answer = answer.with_witness("between", between.iter().map(small).collect::<Vec<_>>());
    }
    answer.with_tree("output", output)
}

/// The no of `check`.
pub(crate) fn shape(witness: &ShapeWitness, loaded: &Loaded) -> Answer {
    let ShapeWitness { input, output, path, lines, between, .. } = witness;
    let [read, written] = [input, output].map(|tree| node(tree, path));
    let answer = translation(Answer::no("this input changes its shape"), input, between, output)
        .with_row(
            "path",
            format!("{}: the input has {read}, the output has {written}", dotted(path)),
        )
        .with_witness("path", path.as_slice())
        .with_witness("lines", lines.as_slice());
    let answer = match witness.abridged {
        true => answer
            .with_row("note", "the output is too large, so it is shown down to that node")
            .with_witness("abridged", true),
        false => answer,
    };
    match loaded.sources.last() {
        Some(source) => with_rules(answer, lines, source),
        None => answer,
    }
}

/// A path such as `1.2`. A long run of one step is written once, as in `1^300`.
pub(crate) fn dotted(path: &[usize]) -> String {
    let runs = path.chunk_by(|a, b| a == b).flat_map(|run| match run {
        [step, _, _, _, _, _, ..] => vec![format!("{step}^{}", run.len())],
        short => short.iter().map(usize::to_string).collect(),
    });
    if path.is_empty() { "root".to_owned() } else { runs.collect::<Vec<_>>().join(".") }
}

/// The node at a path, as `f/2`.
fn node(tree: &Tree, path: &[usize]) -> String {
    let symbol = |node: Tree| format!("{}/{}", spelled(node.name()), node.children().len());
    symbol(tree.subtree(path).expect("a witness has the node at its path"))
}

/// Adds the rules on these lines, as their file has them. Of many, the last are nearest the fault.
fn with_rules(mut answer: Answer, lines: &[usize], source: &Source) -> Answer {
    let (earlier, shown) = lines.split_at(lines.len().saturating_sub(MOST_RULES));
    let mut labels = std::iter::successors(Some("rules"), |_| Some(""));
    let mut row = |answer: Answer, text: &str| answer.with_row(labels.next().unwrap_or(""), text);
    if !earlier.is_empty() {
        answer = row(answer, &format!("{} that --json lists, then", earlier.len()));
    }
    for &line in shown.iter().filter(|&&line| line > 0) {
        let text = source.lines().nth(line - 1).unwrap_or_default();
        let cut = text.floor_char_boundary(MOST_RULE_BYTES);
        let ellipsis = if cut < text.len() { "…" } else { "" };
        let (colon, shown) =
            (if cut > 0 { ": " } else { "" }, text[..cut].replace(char::is_control, " "));
        answer = row(answer, &format!("line {line}{colon}{shown}{ellipsis}"));
    }
    answer
}
