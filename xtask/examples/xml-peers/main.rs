//! Holds the XML crate against libxslt and libxml2, on seeded random cases.
//!
//! It is an example so that the other tasks start without building the product.

mod peers;
#[path = "../common/printed.rs"]
mod printed;
#[path = "../../../crates/xml/tests/it/random/mod.rs"]
mod random;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use treeshape_tree::Budget;
use treeshape_xml::laws::{Containment, MODELS};

use self::random::Case;
use self::random::trial::{QUESTIONS, Question, Shown, Trial};

/// How many documents of each case the peers see, besides the witnesses.
const COMPARED: usize = 5;

/// Hold the XML questions against xsltproc and xmllint, on random DTDs, stylesheets and documents
#[derive(Parser)]
#[command(bin_name = "cargo xtask xml-peers")]
struct Options {
    /// The first seed
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// How many seeds to try
    #[arg(long, default_value_t = 500)]
    cases: u64,
    /// The time for each question
    #[arg(long, default_value_t = 10)]
    seconds: u64,
    /// Where the slow cases and those with a problem are kept, each in a folder named by its seed
    #[arg(long, value_name = "FOLDER", default_value = "target/xml-peers")]
    keep: PathBuf,
    /// Hold only the laws of the model, on stylesheets that are made for that. It needs no peers
    #[arg(long)]
    laws: bool,
    /// Try only this case again, which may have been edited
    #[arg(long, value_name = "FOLDER")]
    replay: Option<PathBuf>,
}

#[derive(Default)]
struct Tally {
    /// How often each question had each verdict, on exact (true) and on approximated stylesheets.
    verdicts: BTreeMap<(Question, bool, &'static str), u64>,
    /// How often a model contained a run in each way, or was too large to tell.
    runs: BTreeMap<Option<Containment>, usize>,
    /// How many cases the peers have seen: those for which no departure of libxslt is noted.
    with_peers: u64,
}

#[derive(PartialEq)]
enum Outcome {
    Right,
    /// A question ran out of time or memory.
    Slow,
    Wrong,
}

fn main() -> Result<()> {
    let options = Options::parse();
    let mut tally = Tally::default();
    let mut failed = 0;
    if let Some(folder) = &options.replay {
        let documents = fs::read_to_string(folder.join("documents.txt"))?;
        let case =
            Case { documents: documents.lines().map(String::from).collect(), is_exact: true };
        failed += usize::from(examine(&case, folder, &options, &mut tally)? == Outcome::Wrong);
    }
    for seed in (options.seed..options.seed + options.cases).filter(|_| options.replay.is_none()) {
        let folder = options.keep.join(seed.to_string());
        fs::create_dir_all(&folder)?;
        let write = if options.laws { Case::write_probe } else { Case::write };
        let case = write(seed, &folder).with_context(|| format!("seed {seed}"))?;
        fs::write(folder.join("documents.txt"), case.documents.join("\n"))?;
        match examine(&case, &folder, &options, &mut tally)? {
            Outcome::Right => fs::remove_dir_all(&folder)?,
            Outcome::Slow => {}
            Outcome::Wrong => failed += 1,
        }
    }
    print_table(&tally);
    ensure!(failed == 0, "{failed} cases have a problem");
    let wants_peers = !options.laws && options.replay.is_none();
    ensure!(!wants_peers || 2 * tally.with_peers >= options.cases, "the peers saw too few cases");
    Ok(())
}

/// Prints each problem of a case.
fn examine(case: &Case, folder: &Path, options: &Options, tally: &mut Tally) -> Result<Outcome> {
    let mut outcome = Outcome::Right;
    let trial = Trial::in_folder(folder)?;
    let mut problems = Vec::new();
    let new_budget =
        || Budget::default().with_time(Duration::from_secs(options.seconds)).with_memory(1 << 30);
    problems.extend(trial.agreements(&case.documents).err().map(|it| it.to_string()));
    for model in 0..MODELS {
        match trial.containments(model, &case.documents, &new_budget()) {
            Ok(Some(found)) => {
                found.into_iter().for_each(|it| *tally.runs.entry(Some(it)).or_default() += 1)
            }
            Ok(None) => *tally.runs.entry(None).or_default() += case.documents.len(),
            Err(breach) => problems.push(breach.to_string()),
        }
    }
    let has_peers = !options.laws && !peers::may_depart(&trial);
    tally.with_peers += u64::from(has_peers);
    let shown = if has_peers { COMPARED } else { 0 };
    let mut compared: Vec<_> = case.documents.iter().take(shown).cloned().collect();
    for question in QUESTIONS.into_iter().filter(|_| !options.laws) {
        let budget = new_budget();
        let answer = trial.ask(question, &budget);
        *tally.verdicts.entry((question, case.is_exact, answer.verdict())).or_default() += 1;
        let mut found = Vec::from_iter(trial.judge(question, &answer, &case.documents).err());
        found.extend(answer.needless_unknown(case.is_exact).map(|it| format!("unknown: {it}")));
        if answer.verdict() == "limit" {
            let phase = budget.progress().phase;
            println!("{}: {question:?} reached a limit while {phase}", folder.display());
            outcome = Outcome::Slow;
        }
        for Shown { document: witness, .. } in answer.witnesses.into_iter().take(shown) {
            if question == Question::Typecheck && !peers::fails(folder, &witness)? {
                found.push(format!("the peers find no fault with a witness: {witness}"));
            }
            compared.extend((!compared.contains(&witness)).then_some(witness));
        }
        problems.extend(found.iter().map(|problem| format!("{question:?}: {problem}")));
    }
    for document in &compared {
        let difference = peers::difference(&trial, folder, document)?;
        problems.extend(difference.map(|difference| format!("{difference}: {document}")));
    }
    problems.iter().for_each(|problem| println!("{}: {problem}", folder.display()));
    Ok(if problems.is_empty() { outcome } else { Outcome::Wrong })
}

fn print_table(tally: &Tally) {
    for (containment, count) in &tally.runs {
        let class = containment.map_or("Too large".into(), |it| format!("{it:?}"));
        println!("{class}: {count} runs");
    }
    if tally.verdicts.is_empty() {
        return;
    }
    println!("Held against the peers: {} cases", tally.with_peers);
    println!("| Question | Stylesheets | yes | no | unknown | limit |\n{}|", "| --- ".repeat(6));
    for question in QUESTIONS {
        for (is_exact, kind) in [(true, "exact"), (false, "approximated")] {
            let count =
                |verdict| tally.verdicts.get(&(question, is_exact, verdict)).copied().unwrap_or(0);
            let [yes, no, unknown, limit] = ["yes", "no", "unknown", "limit"].map(count);
            println!("| {question:?} | {kind} | {yes} | {no} | {unknown} | {limit} |");
        }
    }
}
