//! Normal forms as their snapshots keep them: short enough that someone will read a change.

use std::fmt::Display;

use itertools::Itertools;

/// About two pages. A reviewer would accept a longer diff unread, so only the size is kept.
const MOST_BYTES: usize = 6000;

/// The comment that a one-to-one form has before the rules that no marked tree uses.
const TOTALITY: &str = "// The rules below only make the stage total.\n";

/// The text of `form`, with counts in the place of what nobody would review.
pub(crate) fn reviewable(form: &impl Display) -> String {
    let text = form.to_string();
    let (used, unused) = text.split_once(TOTALITY).unwrap_or((&text, ""));
    let mut kept = if used.len() <= MOST_BYTES {
        used.to_owned()
    } else {
        used.split("\nkind ").filter(|stage| rules(stage).next().is_some()).map(size).collect()
    };
    if !unused.is_empty() {
        kept += &format!("// Rules that only make the stage total: {}\n", rules(unused).count());
    }
    kept
}

fn rules(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter(|line| line.contains(" -> ") && !line.starts_with("//"))
}

fn size(stage: &str) -> String {
    let states = rules(stage).unique_by(|rule| rule.split('(').next()).count();
    format!("// A stage of {states} states and {} rules\n", rules(stage).count())
}
