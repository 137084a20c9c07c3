//! The crate, through its public items.

mod documents;
mod dtds;
mod exercise;
mod exercise_stylesheet;
mod modules;
mod mutations;
mod running;
mod stylesheets;
mod validating;
