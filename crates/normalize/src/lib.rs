//! Normal forms of shape-preserving tree transducers.
