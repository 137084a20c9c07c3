//! Pictures of an input beside its output, as SVG and as text. They need no other program.

mod sketch;
pub mod svg;
pub mod terminal;
