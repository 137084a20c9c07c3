//! `treeshape info`

use std::collections::BTreeSet;
use std::path::PathBuf;

use serde_json::{Value, json};
use treeshape_automata::Automaton;
use treeshape_formats::Object;
use treeshape_top::{Kind, StageView, Summary, Transducer};
use treeshape_tree::syntax::spelled;
use treeshape_tree::{Alphabet, Limit, Symbol, Tree};

use crate::answer::{Answer, Status, counted};
use crate::job::Session;
use crate::load::Context;

/// The symbols of a larger alphabet are only counted.
const MOST_LISTED: usize = 12;

/// Show the kind, sizes and syntactic properties of what a file holds
///
/// It only reads the file, which may also hold an automaton or trees.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  treeshape info sort.tt")]
pub(crate) struct Arguments {
    /// The files
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    context: Context,
}

impl Arguments {
    pub(crate) fn run(&self, session: &Session) -> Status {
        session.ask_each(&self.files, |job, file| match job.object(file, &self.context)? {
            Object::Automaton(content) => Ok(automaton(&content)),
            Object::Trees(content) => Ok(trees(&content)),
            Object::Transducer(content) => Ok(pipeline(&content.views())),
            _ => Err(Limit::internal("a kind of file has no description").into()),
        })
    }
}

fn heading(text: &str, kind: &str) -> Answer {
    Answer { text: format!("{text}\n"), ..Answer::default() }.with("kind", kind)
}

fn pipeline(stages: &[StageView<'_>]) -> Answer {
    let mut answer = match stages {
        [only] => heading(title(only.kind()), &only.kind().to_string()),
        _ => heading(&format!("a pipeline of {} stages", stages.len()), "pipeline"),
    };
    let mut objects = Vec::new();
    for (number, &one) in (1..).zip(stages) {
        if stages.len() > 1 {
            answer.text += &format!("stage {number}: {}\n", title(one.kind()));
        }
        let summary = one.summary();
        answer = stage_rows(answer, one, summary);
        objects.push(stage_object(one, summary));
    }
    answer.with("stages", objects)
}

fn title(kind: Kind) -> &'static str {
    match kind {
        Kind::Top => "a top-down transducer",
        Kind::BottomUp => "a bottom-up transducer",
        Kind::IoMtt => "a macro tree transducer with choices, evaluated inside-out",
        Kind::OiMtt => "a macro tree transducer with choices, evaluated outside-in",
        _ => "a macro tree transducer",
    }
}

fn properties(summary: Summary) -> [(&'static str, bool); 5] {
    let Summary { deterministic, linear, nondeleting, nonerasing, relabeling, .. } = summary;
    [
        ("deterministic", deterministic),
        ("linear", linear),
        ("nondeleting", nondeleting),
        ("nonerasing", nonerasing),
        ("relabeling", relabeling),
    ]
}

fn most_parameters(stage: StageView<'_>) -> usize {
    stage.states().flat_map(|state| stage.parameters(state)).max().unwrap_or(0)
}

fn stage_rows(answer: Answer, stage: StageView<'_>, summary: Summary) -> Answer {
    let unless_zero = |count: usize, text: String| if count == 0 { String::new() } else { text };
    let (role, roots) = match stage.kind() {
        Kind::BottomUp => ("final", stage.final_states()),
        _ => ("initial", stage.initial_states()),
    };
    let (most, epsilon) = (most_parameters(stage), stage.epsilon_rules().count());
    let parameters = unless_zero(most, format!(", with up to {}", counted(most, "parameter")));
    let epsilon = unless_zero(epsilon, format!(" ({epsilon} of them consume no input)"));
    let declared = if stage.is_input_exact() { ", declared" } else { "" };
    let mut answer = answer
        .with_row(
            "states",
            format!("{} ({} {role}){parameters}", stage.states().len(), roots.len()),
        )
        .with_row("rules", format!("{}{epsilon}", stage.rules().len()))
        .with_row("input", symbols(stage.input(), declared))
        .with_row("output", symbols(stage.output(), ""));
    let (look_ahead, is_restricted) = (stage.look_ahead(), stage.accept().is_some());
    if is_restricted || look_ahead.states().len() > 0 {
        let states = counted(look_ahead.states().len(), "state");
        let transitions = counted(look_ahead.transitions().len(), "transition");
        let accept = if is_restricted { "; restricts the inputs" } else { "" };
        answer = answer
            .with_row("guards", format!("look-ahead with {states} and {transitions}{accept}"));
    }
    for (label, wanted) in [("is", true), ("is not", false)] {
        let names = properties(summary).into_iter().filter(|it| it.1 == wanted).map(|it| it.0);
        let names = names.collect::<Vec<_>>().join(", ");
        answer = if names.is_empty() { answer } else { answer.with_row(label, names) };
    }
    answer
}

fn stage_object(stage: StageView<'_>, summary: Summary) -> Value {
    let mut object = json!({
        "kind": stage.kind().to_string(),
        "states": stage.states().len(),
        "parameters": most_parameters(stage),
        "rules": stage.rules().len(),
        "epsilon_rules": stage.epsilon_rules().count(),
        "input_symbols": ordinary(stage.input()).count(),
        "output_symbols": ordinary(stage.output()).count(),
        "look_ahead_states": stage.look_ahead().states().len(),
        "look_ahead_transitions": stage.look_ahead().transitions().len(),
    });
    properties(summary).into_iter().for_each(|(name, holds)| object[name] = holds.into());
    object
}

/// The symbols that are no wildcards.
fn ordinary(alphabet: &Alphabet) -> impl Iterator<Item = Symbol> {
    alphabet.symbols().filter(|&symbol| alphabet.wildcard(symbol).is_none())
}

fn symbols(alphabet: &Alphabet, remark: &str) -> String {
    let count = ordinary(alphabet).count();
    let mut text = counted(count, "symbol") + remark;
    if (1..=MOST_LISTED).contains(&count) {
        let sorted: BTreeSet<_> =
            ordinary(alphabet).map(|it| (alphabet.name(it), alphabet.rank(it))).collect();
        text.push(':');
        text.extend(sorted.into_iter().map(|(name, rank)| format!(" {}/{rank}", spelled(name))));
    }
    let wildcards = alphabet.symbols().filter_map(|symbol| alphabet.wildcard(symbol));
    let wildcards: Vec<String> = wildcards.map(|wildcard| wildcard.to_string()).collect();
    match wildcards.len() {
        0 => text,
        1..=MOST_LISTED => format!("{text}, and {}", wildcards.join(" ")),
        all => format!("{text}, and <other> with {} more wildcards", all - 1),
    }
}

fn automaton(automaton: &Automaton) -> Answer {
    let (states, finals) = (automaton.states().len(), automaton.final_states().count());
    heading("a tree automaton", "automaton")
        .with_row("states", format!("{states} ({finals} final)"))
        .with_row("rules", automaton.transitions().len())
        .with_row("input", symbols(automaton.alphabet(), ""))
        .with("states", states)
        .with("final_states", finals)
        .with("transitions", automaton.transitions().len())
        .with("symbols", ordinary(automaton.alphabet()).count())
}

fn trees(trees: &[Tree]) -> Answer {
    let nodes = treeshape_tree::Count(trees.iter().map(Tree::size).fold(0, u64::saturating_add));
    let height = trees.iter().map(Tree::height).max().unwrap_or_default();
    heading(&counted(trees.len(), "tree"), "trees")
        .with_row("nodes", nodes)
        .with_row("height", height)
        .with("trees", trees.len())
        .with("nodes", nodes.exact())
        .with("height", height)
}
