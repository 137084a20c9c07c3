//! The checks, snapshots and benchmarks of the workspace.

fn main() {}
