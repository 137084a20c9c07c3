//! The crate, through its public items.

mod cases;
mod departures;
mod documents;
mod dtds;
mod exercise;
mod exercise_stylesheet;
mod files;
mod large;
mod laws;
mod modules;
mod mutations;
mod random;
mod running;
mod stylesheets;
mod validating;
