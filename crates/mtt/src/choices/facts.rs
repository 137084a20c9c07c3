//! The facts that a round asks of subtrees, and the terms in which readings are written.

use treeshape_automata as automata;
use treeshape_rules::stage::State;
use treeshape_tree::Symbol;
use treeshape_tree::raw::{Few, Forest, Interner, Node, to_u32};
use treeshape_typed::Op;
use treeshape_typed::members::Member;

/// How an output uses a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Use {
    Dropped,
    /// All its copies get one value.
    Shared,
    /// It occurs this often, and each copy is a parameter of its own.
    Apart(u32),
}

impl Use {
    /// The number of parameters that stand for it.
    pub(super) fn width(self) -> u32 {
        match self {
            Self::Dropped => 0,
            Self::Shared => 1,
            Self::Apart(copies) => copies,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Fact {
    /// The subtree reaches a state of the look-ahead.
    Reaches(automata::State),
    /// A state has some output on it.
    Defined(State),
    /// A state can write an output that uses the parameters so: this small one, or else a big one.
    Writes { state: State, uses: Few<Use>, small: Option<Node> },
}

impl Fact {
    /// The state, if it is a big fact. Only those have slots; the others are guards.
    pub(super) fn big_state(&self) -> Option<State> {
        match *self {
            Self::Writes { state, small: None, .. } => Some(state),
            _ => None,
        }
    }

    pub(super) fn uses(&self) -> &[Use] {
        match self {
            Self::Writes { uses, .. } => uses,
            _ => &[],
        }
    }

    /// For each of its parameters, the parameter of its state that it stands for.
    pub(super) fn parameters(&self) -> Few<u32> {
        let copies = |(at, it): (u32, &Use)| std::iter::repeat_n(at, it.width() as usize);
        (0..).zip(self.uses()).flat_map(copies).collect()
    }
}

/// Where in a right-hand side a call or a parameter stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Place {
    /// Anywhere in a term without choices, whose occurrences need not be told apart.
    Plain,
    /// In an argument whose copies should be told apart, but are too many.
    Copied,
    /// In an argument that is dropped.
    Dropped,
    /// At the position with this number.
    At(u32),
}

/// A node of a reading.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Part {
    Symbol(Symbol),
    Param(u32, Place),
    /// Equal labels are one call, however often a small output copies it.
    Call {
        child: u32,
        fact: Member,
        place: Place,
    },
    /// All that is left of a dropped argument.
    Nothing,
}

/// The facts found so far.
#[derive(Default)]
pub(super) struct Facts {
    all: Interner<Fact>,
    /// The small and big facts of each state.
    pub(super) of_state: Vec<Few<Member>>,
    pub(super) parts: Forest<Part>,
    /// Small outputs, and right-hand sides in which the `slot` of a call is its place among the calls.
    pub(super) templates: Forest<Op>,
}

impl Facts {
    pub(super) fn new(states: usize) -> Self {
        Self { of_state: vec![Few::new(); states], ..Self::default() }
    }

    pub(super) fn len(&self) -> usize {
        self.all.len()
    }

    pub(super) fn get(&self, fact: Member) -> &Fact {
        &self.all[fact as usize]
    }

    pub(super) fn number(&mut self, fact: Fact) -> Member {
        let next = self.all.len();
        let number = self.all.intern(fact);
        if let Fact::Writes { state, .. } = self.all[number]
            && number == next
        {
            self.of_state[state.index()].push(to_u32(number));
        }
        to_u32(number)
    }
}

/// Whether one sorted list has only items of another.
pub(super) fn is_subset<T: Ord>(few: &[T], many: &[T]) -> bool {
    few.len() <= many.len() && few.iter().all(|item| many.binary_search(item).is_ok())
}

/// Adds an item to a list in which none asks for all that another does, and keeps it so.
pub(super) fn insert_minimal<I, T: Ord>(list: &mut Vec<I>, item: I, asks: impl Fn(&I) -> &[T]) {
    if !list.iter().any(|old| is_subset(asks(old), asks(&item))) {
        list.retain(|old| !is_subset(asks(&item), asks(old)));
        list.push(item);
    }
}
