//! `treeshape._native`, the compiled half of the Python package.
//!
//! It holds the library's values behind handles, and gives results as tuples. The classes that users
//! see are in `python/treeshape`, and `_native.pyi` there has the types of what is here.

mod automaton;
mod builder;
mod failure;
mod files;
mod listing;
mod outputs;
mod rules;
mod transducer;
mod tree;
mod witness;
mod work;
mod xml;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::automaton::AutomatonHandle;
    #[pymodule_export]
    use crate::builder::BuilderHandle;
    #[pymodule_export]
    use crate::files::{read, write};
    #[pymodule_export]
    use crate::listing::{list_rules, list_transitions};
    #[pymodule_export]
    use crate::outputs::OutputsHandle;
    #[pymodule_export]
    use crate::rules::{StageHandle, rhs_head, rhs_term};
    #[pymodule_export]
    use crate::transducer::PipelineHandle;
    #[pymodule_export]
    use crate::tree::{TreeHandle, draw_origins, draw_trees, draw_witness, spelled, wildcard};
    #[pymodule_export]
    use crate::work::note_fork;
    #[pymodule_export]
    use crate::xml::{DtdHandle, SchemaHandle, StylesheetHandle, read_document, xml_kind};

    #[pymodule_export]
    const MOST_CHILDREN: usize = treeshape_normalize::tree::syntax::MOST_CHILDREN;
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
