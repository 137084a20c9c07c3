//! The report on an mtt or a pipeline: size increase, state sequences, delays and the two markings.

use std::fmt::Write;

use itertools::Itertools;
use treeshape_decide::fusion::{Fused, Goal};
use treeshape_decide::instantiated::Instantiated;
use treeshape_decide::replay::replayed;
use treeshape_decide::shape::by_rounds;
use treeshape_decide::{Decide, Unknown};
use treeshape_rules::Kind;
use treeshape_rules::stage::Stage;
use treeshape_tree::raw::spelled;
use treeshape_tree::{Budget, Limit, Verdict};

use super::explanation::Explanation;
use crate::marking::{Sequences, prefix_marking_within};

/// A marking with more rules is not shown, nor are more state sequences.
const MOST_SHOWN: usize = 200;

pub(crate) fn of_stages(given: &Instantiated<'_>, budget: &Budget) -> Result<Explanation, Unknown> {
    let verdict = given.shape_preservation(budget)?;
    let stages = &given.simplified(budget)?;
    let mut paragraphs = vec![match &verdict {
        Verdict::Holds => "Shape preserving.".to_owned(),
        Verdict::Fails(witness) => {
            format!("Not shape preserving: {} becomes {}.", witness.input, witness.output)
        }
    }];
    for (number, (given, stage)) in (1..).zip(given.iter().zip(stages.iter())) {
        if given.kind() != stage.kind() {
            let lacks = if stage.kind() == Kind::Mtt { "choice" } else { "parameter" };
            paragraphs.push(format!(
                "Stage {number} has no {lacks}, so it counts as kind {} and needs no rounds.",
                stage.kind()
            ));
        }
    }
    paragraphs.extend(rounds(stages, budget)?);
    match copying(stages, budget) {
        Ok(more) => paragraphs.extend(more),
        Err(Unknown::Undecided(reason)) => {
            paragraphs.push(format!("There are no state sequences to show: {reason}."))
        }
        Err(limit) => return Err(limit),
    }
    if let [stage] = &**stages
        && stage.kind() == Kind::Mtt
    {
        paragraphs.push(prefixes(stage, budget)?);
    }
    let text = paragraphs.iter().map(|paragraph| paragraph.trim_end()).join("\n\n") + "\n";
    Ok(Explanation { verdict, state_sets: Vec::new(), text })
}

/// Which round settles shape preservation, if a stage needs rounds.
fn rounds(stages: &Instantiated<'_>, budget: &Budget) -> Result<Option<String>, Limit> {
    let needs_none = stages.iter().all(|stage| stage.kind() == Kind::Mtt);
    let found = (!needs_none).then(|| Unknown::unless_undecided(by_rounds(stages, budget)));
    let Some((verdict, Some(round))) = found.transpose()?.flatten() else { return Ok(None) };
    let outcome = match verdict {
        Verdict::Holds => "No step overflows, so no run is missing, and each keeps the shape.",
        Verdict::Fails(_) => {
            "One of its runs changes the shape, and every run of a round is a real one."
        }
    };
    Ok(Some(format!(
        "Settled in {round}, which has {} types.\n\
         It guesses outputs of up to h nodes, and lets up to k calls of a state on one node choose apart.\n\
         {outcome}",
        round.types
    )))
}

fn copying(stages: &Instantiated<'_>, budget: &Budget) -> Result<Vec<String>, Unknown> {
    let mut paragraphs = Vec::new();
    if stages.len() > 1 {
        let kinds = stages.iter().map(|stage| stage.kind()).format(", ");
        paragraphs.push(format!(
            "The stages ({kinds}) are fused into one macro tree transducer. The name of a fused state\n\
             joins those of the stages' states with dots."
        ));
    }
    let mut bounded = None;
    // The runs of one stage have its state sequences, even where it has more outputs than they do.
    let goal = if stages.len() == 1 { Goal::Agreement } else { Goal::Translation };
    let growth = Fused::in_rounds(stages, goal, budget, |fused, form| {
        match form.map_or_else(|family| Ok(Err(family)), |form| form.finite_copying(budget))? {
            Ok(form) => bounded = Some(fused.plain(form, budget)?),
            Err(family) => return Ok(Some(family)),
        }
        Ok(None)
    });
    let form = match growth? {
        Verdict::Holds => replayed(bounded)?,
        Verdict::Fails(family) => {
            let state = spelled(family.state());
            let copied = match family.parameter() {
                Some(at) => format!(
                    "parameter {} of state {state} is copied without bound, and its\narguments grow",
                    at + 1
                ),
                None => format!(
                    "state {state} is called on one node without bound, and its\noutputs grow"
                ),
            };
            paragraphs.push(format!("The size increase is not linear: {copied}."));
            return Ok(paragraphs);
        }
    };
    let sequences = Sequences::new(form, budget)?;
    paragraphs.push(table(&sequences));
    paragraphs.push(if sequences.steps() <= MOST_SHOWN {
        let what =
            if sequences.delays.is_some() { "state sequence and delay" } else { "state sequence" };
        format!(
            "The relabeling that marks each node with its {what}:\n{}",
            indented(sequences.marking(budget)?)
        )
    } else {
        "The relabeling that marks each node with its state sequence is too large to show."
            .to_owned()
    });
    Ok(paragraphs)
}

fn table(sequences: &Sequences) -> String {
    let mut text =
        "The size increase is linear: boundedly many states are called on each node.\n".to_owned();
    text += match sequences.delays {
        Some(_) => {
            "The delay of such a state sequence is how many more symbols it writes than it reads.\n"
        }
        None => {
            "Some output has another size than its input, so these state sequences have no delays.\n"
        }
    };
    let row = |(ty, states): (usize, &Vec<String>)| {
        let delay = sequences
            .delays
            .as_ref()
            .map_or(String::new(), |delays| format!("delay {:>2}: ", delays[ty]));
        let states = if states.is_empty() {
            "(none)".to_owned()
        } else {
            states.iter().map(|name| spelled(name)).join(" ")
        };
        format!("  {delay}{states}\n")
    };
    let rows = sequences.states.iter().enumerate().map(row).unique().collect_vec();
    text.extend(rows.iter().take(MOST_SHOWN).map(String::as_str));
    if rows.len() > MOST_SHOWN {
        _ = writeln!(text, "  and {} more", rows.len() - MOST_SHOWN);
    }
    text
}

fn prefixes(stage: &Stage, budget: &Budget) -> Result<String, Limit> {
    let what = "The relabeling that marks each node with the root of each state's output";
    match prefix_marking_within(stage, 1, MOST_SHOWN as u64, budget)? {
        Some(marking) => Ok(format!("{what}:\n{}", indented(marking.to_bottom_up()))),
        None => Ok(format!("{what} is too large to show.")),
    }
}

fn indented(text: impl ToString) -> String {
    text.to_string().lines().map(|line| format!("  {line}\n")).join("")
}
