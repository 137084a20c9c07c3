//! Macro tree transducers and their compositions.
