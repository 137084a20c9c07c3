//! Regular properties of nodes, and the sets of nodes that paths select.
//!
//! A [`Property`] unfolds, at a node of a known type, into a Boolean [`Formula`] whose atoms are
//! properties of the node's neighbours and tests on its own value. Only finitely many properties
//! arise in that way, so the formulas are the states of an automaton. This is the tree logic of
//! Genevès, Layaïda and Schmitt (2007), with counting up to constants.

mod formula;
mod possible;
mod reach;
mod terms;
mod text;
mod unfold;
mod values;

pub(crate) use formula::{Atom, Formula};
pub(crate) use possible::Possible;
pub(crate) use terms::{Direction, Facet, Property, PropertyTerm, Terms, Walk, WalkTerm, grow};
pub(crate) use unfold::Logic;
pub(crate) use values::Example;
