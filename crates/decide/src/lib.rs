//! Exact decision procedures for tree transducers.
