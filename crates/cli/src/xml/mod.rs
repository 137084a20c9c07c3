//! The commands on DTDs and stylesheets. Each command looks at its first file, and comes here if
//! that is XML.

pub(crate) mod files;
pub(crate) mod options;
mod report;
pub(crate) mod schemas;
pub(crate) mod stylesheets;
