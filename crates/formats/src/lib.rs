//! Tiburon, JSON, binary, DOT, LaTeX and SVG for trees, automata and transducers.
