//! The regular sets of a pipeline: preimages from the last stage back, ranges from the first on.

mod allowance;
mod choices;
pub mod inverse;
mod language;
mod leaves;
mod preimage;
mod range;
mod reduce;
mod root;
#[cfg(test)]
mod tests;
mod top_down;
mod values;

pub(crate) use allowance::Allowance;
pub(crate) use language::{Children, Language, Source};
pub(crate) use preimage::{find_input, preimage};
pub(crate) use range::range;
pub(crate) use reduce::reduced;
pub(crate) use top_down::{ANY, TopDown};
