//! Pointing out a yes that holds only because no input has an output.

use std::time::Duration;

use treeshape_decide::raw::emptying_stage;
use treeshape_top::Transducer;

use crate::answer::Answer;
use crate::job::Job;
use crate::load::Loaded;

/// A yes can be far cheaper than the domain. The remark gets this long, plus twice what the yes took.
const PATIENCE: Duration = Duration::from_secs(5);

/// A yes with its meaning, or with the stage that empties the domain.
pub(crate) fn yes(job: &Job, loaded: &Loaded, meaning: &str) -> Answer {
    let (stages, spent) = (loaded.pipeline.stages(), job.start.elapsed());
    let left = job.options.timeout.map_or(Duration::MAX, |time| time.saturating_sub(spent));
    let budget = job.budget.clone().with_time(left.min(PATIENCE + 2 * spent));
    // The yes is proved, so a limit only costs the remark.
    let found = emptying_stage(stages, &budget).unwrap_or_else(|_| {
        job.note(
            "note: finding out whether the domain is empty was too costly, and was given up\n",
        );
        None
    });
    let Some(stage) = found else { return Answer::yes(meaning) };
    let cause = match stages.len() {
        1 => "no input has an output".to_owned(),
        _ => format!("no input gets through stage {} ({})", stage + 1, loaded.sources[stage].name),
    };
    Answer::yes(format!("but only because the domain is empty: {cause}"))
        .with("empty_domain", true)
        .with("emptying_stage", stage + 1)
}
