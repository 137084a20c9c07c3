//! Guessing a relabeling for a function from samples, and proving it.
//!
//! An input and its output, laid over each other, are one tree over pairs of symbols. The function
//! has a relabeling exactly if these trees form a regular set. Its minimal automaton is learned as by
//! Angluin (`table`), from runs of the source (`oracle`) on random inputs (`inputs`). A guess that
//! passes many such tests goes to [`equivalence`], and only a proved one is returned.
//!
//! All effort is counted in rules and runs, never in time, so the result is the same on every run.

mod inputs;
mod oracle;
mod table;

use itertools::Itertools;
use treeshape_decide::procedure::log_choice;
use treeshape_decide::{Decide, Unknown};
use treeshape_rules::Transducer;
use treeshape_rules::stage::Stage;
use treeshape_top::Relabeling;
use treeshape_top::relabel::{Description, Merging};
use treeshape_tree::{Budget, Limit, Shortcut, Verdict};
use treeshape_typed::Type;

use self::inputs::Inputs;
use self::oracle::Stop;
use self::table::{Limits, Table};
use crate::equivalence::equivalence;
use crate::relabelings::{Example, Unnamed};

/// No more guesses than this are put to the proof.
const MOST_PROOFS: usize = 12;

/// How hard to try.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Effort {
    /// A relabeling is welcome if it has at most this many rules.
    Within(usize),
    /// Nothing else will do.
    Utmost,
}

impl Effort {
    /// The most rules of the result, and how far the table may grow.
    fn limits(self) -> (usize, Limits) {
        let (rules, states, runs) = match self {
            Self::Within(rules) => (rules.min(256), rules.min(16), 200 + 8 * rules.min(256)),
            Self::Utmost => (2_000, 64, 30_000),
        };
        // A deterministic automaton is often larger than the relabeling made from it.
        (rules, Limits { states: states + 2, transitions: 2 * rules + 8, runs })
    }
}

/// A relabeling that is equivalent to some stages, if one turns up. None does unless each stage
/// has one output on the inputs that are tried.
pub(crate) fn guess_relabeling(
    stages: &[Stage],
    effort: Effort,
    budget: &Budget,
) -> Result<Option<Relabeling>, Limit> {
    let _span = tracing::info_span!("guessing a relabeling", stages = stages.len()).entered();
    budget.shortcut(Shortcut::Guess, || match learn(stages, effort, budget) {
        Ok(relabeling) => {
            log_choice("the normal form", "a guess from samples", "it is proved equivalent");
            Ok(Some(relabeling))
        }
        Err(Stop::GaveUp) => Ok(None),
        Err(Stop::Limit(limit)) => Err(limit),
    })
}

fn learn(stages: &[Stage], effort: Effort, budget: &Budget) -> Result<Relabeling, Stop> {
    let (most_rules, limits) = effort.limits();
    let mut table = Table::new(stages, limits, budget);
    // The first stage's domain is cheaper than the pipeline's, and usually the same.
    let mut inputs = Inputs::new(&stages[..1].domain(budget)?, stages[0].input());
    for proofs in 0..MOST_PROOFS {
        pass_tests(&mut table, &mut inputs, budget)?;
        let guess = named(table.guess().reduced(budget)?, &stages[0], budget)?;
        if guess.stages()[0].rules().len() > most_rules {
            break;
        }
        let input = match Unknown::unless_undecided(equivalence(stages, &guess, budget))? {
            Some(Verdict::Holds) => return Ok(guess),
            Some(Verdict::Fails(difference)) => table.oracle.add_input(&difference.input)?,
            None => break,
        };
        while table.correct(&table.guess().numbered(Merging::Bisimilar, budget)?, input)? {}
        if proofs == 0 && stages.len() > 1 {
            inputs = Inputs::new(&stages.domain(budget)?, stages[0].input());
        }
    }
    Err(Stop::GaveUp)
}

/// Corrects the table until its guess is right on many random inputs in a row.
fn pass_tests(table: &mut Table<'_>, inputs: &mut Inputs, budget: &Budget) -> Result<(), Stop> {
    let (mut guess, mut passed) = (table.guess().numbered(Merging::Bisimilar, budget)?, 0);
    while passed < 20 + 3 * guess.stages()[0].rules().len() {
        let input = inputs.next(&mut table.oracle.trees).ok_or(Stop::GaveUp)?;
        passed += 1;
        while table.correct(&guess, input)? {
            (guess, passed) = (table.guess().numbered(Merging::Bisimilar, budget)?, 0);
        }
    }
    Ok(())
}

/// Names the initial state as in the first stage, and the others by what they do.
fn named(guess: Unnamed, first: &Stage, budget: &Budget) -> Result<Relabeling, Limit> {
    let examples = guess.examples(|[read, written]| read != written, budget)?;
    let mut descriptions = examples.iter().map(describe).collect_vec();
    if let ([root], Some(&initial)) = (guess.typed().roots(), first.roots().first()) {
        let note = "writes what the source writes".to_owned();
        descriptions[root.index()] = Description::new([first.name(initial)], "").with_note(note);
    }
    guess.named(|state: Type| descriptions[state.index()].clone(), budget)
}

fn describe(example: &Example<'_>) -> Description {
    let [input, output] = example.terms();
    let (words, note) = match example.notable {
        Some([read, written]) => (
            vec![read, "to", written],
            format!("where the source turns a subtree like {input} into {output}"),
        ),
        None => (vec!["keep"], format!("where the source keeps a subtree like {input}")),
    };
    Description::new(words, "_").with_details(example.labels().map(|it| it[0])).with_note(note)
}
