//! The `treeshape` command.

fn main() {}
