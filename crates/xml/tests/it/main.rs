//! The crate, through its public items.

mod documents;
mod dtds;
mod exercise;
mod modules;
mod mutations;
mod validating;
