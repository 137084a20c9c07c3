//! Asking with and without the shortcuts, each of which hides the faults of what comes after it.

use treeshape_tree::{Budget, Shortcut};

/// With all shortcuts, and with none.
pub(crate) fn both_ways() -> [Budget; 2] {
    [Budget::default(), Budget::default().without_shortcuts()]
}

/// Those, and with all but the search, which answers first and so hides the other shortcuts too.
pub(crate) fn all_ways() -> [Budget; 3] {
    let [with, without] = both_ways();
    [with, Budget::default().without(Shortcut::Search), without]
}

/// Asks a question in each way, and returns the verdict without shortcuts. `None` is undecided.
///
/// `ask` checks its own answer. A way with more shortcuts may decide more, but nothing else.
pub(crate) fn agreed<const N: usize>(
    ways: [Budget; N],
    subject: &dyn std::fmt::Display,
    ask: impl FnMut(&Budget) -> Option<bool>,
) -> Option<bool> {
    let verdicts = ways.each_ref().map(ask);
    let agree = verdicts.windows(2).all(|pair| pair[1].is_none() || pair[0] == pair[1]);
    assert!(agree, "{verdicts:?} with ever fewer shortcuts\n{subject}");
    verdicts[N - 1]
}
