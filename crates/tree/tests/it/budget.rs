//! Budgets.

use std::time::Duration;

use treeshape_tree::{Budget, Limit};

#[test]
fn a_loop_that_checks_stops_at_the_time_limit() {
    let time = Duration::from_millis(5);
    let budget = Budget::default().with_time(time);
    assert_eq!(
        std::iter::repeat_with(|| budget.check()).find_map(Result::err),
        Some(Limit::Time(time))
    );
}

#[test]
fn an_allocation_that_does_not_fit_is_refused() {
    let budget = Budget::default();
    assert_eq!(budget.reserve(1 << 20), Ok(()));
    assert_eq!(budget.reserve(budget.memory()), Err(Limit::Memory(budget.memory())));
    assert_eq!(budget.with_memory(u64::MAX).memory(), 16 << 30);
}

#[test]
fn clones_share_progress() {
    let budget = Budget::default();
    budget.clone().report("counting", 2, 3);
    let progress = budget.progress();
    assert_eq!((progress.phase, progress.types, progress.transitions), ("counting", 2, 3));
}
