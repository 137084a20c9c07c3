//! What the crates for mtts and pipelines need of this crate's types.

use treeshape_tree::Tree;

use crate::stage::Stage;
use crate::{Provisional, Transducer};

impl Transducer for [Stage] {
    fn stages(&self) -> &[Stage] {
        self
    }
}

impl Provisional {
    #[doc(hidden)]
    pub fn new(states: Vec<String>, output: Tree) -> Self {
        Self { states, output }
    }
}
