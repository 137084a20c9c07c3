//! The identity and shape transducers, and erasing the labels of a transducer's output.

use treeshape_rules::Kind;
use treeshape_rules::stage::{Label, Rule, Stage};
use treeshape_tree::Alphabet;
use treeshape_tree::raw::{Few, Node, to_u32};

use crate::model::{BottomUp, Top};

impl Top {
    /// The transducer that maps every tree over an alphabet to itself. Wildcards are left out, since
    /// no rule can copy what they stand for.
    ///
    /// This is the first half of Lemma 1 of Gallot and Maneth.
    pub fn identity(alphabet: &Alphabet) -> Top {
        let alphabet = alphabet.without_wildcards();
        let mut stage = Stage::new(Kind::Top, alphabet.clone(), alphabet.clone());
        let state = stage.fresh_state("q", 0);
        stage.set_roots([state]);
        for symbol in alphabet.symbols() {
            let children = 0..to_u32(alphabet.rank(symbol));
            let call = |child| stage.terms_mut().leaf(Label::Call { state, child });
            let calls: Few<Node> = children.clone().map(call).collect();
            let side = stage.terms_mut().add(Label::Symbol(symbol), &calls);
            let rule = Rule { state, symbol: Some(symbol), side, line: 0 };
            stage.add_rule(rule, children.map(|_| None));
        }
        Top(stage)
    }

    /// The transducer that maps every tree over an alphabet to its shape.
    ///
    /// This is the second half of Lemma 1 of Gallot and Maneth.
    ///
    /// ```
    /// use treeshape_top::Top;
    /// use treeshape_tree::{Alphabet, Budget, Tree};
    ///
    /// let mut alphabet = Alphabet::default();
    /// alphabet.add("f", 2);
    /// alphabet.add("a", 0);
    /// let tree: Tree = "f(a, a)".parse()?;
    /// let output = Top::shape(&alphabet).run(&tree, &Budget::default()).next();
    /// assert_eq!(output, Some(Ok(tree.shape())));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn shape(alphabet: &Alphabet) -> Top {
        Top::identity(alphabet).erased()
    }

    /// The transducer that writes the shapes of this one's outputs: every output symbol becomes `#`.
    pub fn erased(&self) -> Top {
        Top(self.0.erased())
    }
}

impl BottomUp {
    /// The transducer that writes the shapes of this one's outputs: every output symbol becomes `#`.
    pub fn erased(&self) -> BottomUp {
        BottomUp(self.0.erased())
    }
}
