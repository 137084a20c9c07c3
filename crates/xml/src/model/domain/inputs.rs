//! The input symbols of a model.

use std::rc::Rc;

use treeshape_automata::Automaton;
use treeshape_tree::{Alphabet, Budget, Limit, Symbol};

use crate::document::NodeKind;
use crate::model::cases::Case;
use crate::model::grammar::{Grammar, NodeType};
use crate::model::logic::Example;

/// The name of the symbol at the end of a list.
pub(crate) const END: &str = "#";

/// A node. Its children are its attributes and its children if it can have any, the rest of its list,
/// and other documents if it looks elsewhere.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Input {
    pub(crate) node: NodeType,
    pub(crate) case: Case,
    pub(crate) example: Example,
}

impl Input {
    /// Its name, which others may have too.
    pub(super) fn label(&self, grammar: &Grammar) -> String {
        let description = grammar.describe(self.node);
        let name = description.name.as_ref().map(ToString::to_string).unwrap_or_default();
        let label = match description.kind {
            None => return "-".into(),
            Some(NodeKind::Element) => name,
            Some(NodeKind::Attribute) => format!("@{name}"),
            Some(NodeKind::Root) => "#document".into(),
            Some(NodeKind::Text) if self.example.text.trim().is_empty() => "#blank".into(),
            Some(NodeKind::Text) => "#text".into(),
            Some(NodeKind::Comment) => "#comment".into(),
            Some(NodeKind::Instruction) => "#pi".into(),
        };
        if self.example.is_generic { label } else { format!("{label}={}", self.example.text) }
    }
}

pub(crate) struct Domain {
    pub(crate) grammar: Rc<Grammar>,
    pub(crate) automaton: Automaton,
    /// What the symbols stand for, but the first, which is [`END`].
    pub(super) inputs: Vec<Input>,
}

impl Domain {
    pub(crate) fn input(&self, symbol: Symbol) -> Option<&Input> {
        self.inputs.get(symbol.index().checked_sub(1)?)
    }

    /// The automaton in which nodes with the same name and value have the same symbol.
    pub(crate) fn unmarked(&self, budget: &Budget) -> Result<Automaton, Limit> {
        let label = |symbol| self.input(symbol).map_or(END.into(), |it| it.label(&self.grammar));
        self.relabeled(label, |_, _| true, budget)
    }

    /// The reduced automaton with other names for its symbols, in which each child that is not kept
    /// is [`END`].
    pub(crate) fn relabeled(
        &self,
        label: impl Fn(Symbol) -> String,
        keeps: impl Fn(Symbol, usize) -> bool,
        budget: &Budget,
    ) -> Result<Automaton, Limit> {
        let (old, mut new) = (&self.automaton, Automaton::new(Alphabet::default()));
        let symbols: Vec<_> = old
            .alphabet()
            .symbols()
            .map(|it| new.add_symbol(&label(it), old.alphabet().rank(it)))
            .collect();
        let states: Vec<_> = old.states().map(|state| new.copy_state(old, state)).collect();
        let nothing = new.fresh_state("nothing");
        new.add_transition(symbols[0], &[], nothing);
        old.final_states().for_each(|state| new.set_final(states[state.index()], true));
        for rule in old.transitions() {
            budget.check()?;
            let children = rule.children.iter().enumerate();
            let children = children
                .map(|(at, it)| if keeps(rule.symbol, at) { states[it.index()] } else { nothing });
            new.add_transition(
                symbols[rule.symbol.index()],
                &children.collect::<Vec<_>>(),
                states[rule.target.index()],
            );
        }
        new.drop_repeats(budget)?;
        new.trim(budget)?.merge_bisimilar(budget)
    }
}
