//! Finding two rules of an mtt that apply to one tree.
//!
//! Two rules for one state and symbol overlap exactly if, on each child, their guards share a tree.
//! The guards of a child make a type, and it has a sample if they do. Of many rules, only the pairs
//! that an index suggests are tried. A wildcard is a leaf like any other.

use itertools::Itertools;
use treeshape_rules::stage::{Label, Rule, Stage, State};
use treeshape_tree::raw::{Few, Map};
use treeshape_tree::{Alphabet, Budget, Limit, Tree};
use treeshape_typed::enumerate::Explorer;
use treeshape_typed::members::{Members, Move};
use treeshape_typed::{Labels, Op, RunBuilder, Samples, Type};

/// Two rules that apply to one tree.
pub(crate) struct Overlap {
    /// Their numbers in the stage that was asked about.
    pub(crate) rules: [usize; 2],
    /// A smallest such tree.
    pub(crate) tree: Tree,
}

/// How to count *twins*: computed rules that differ only in their guards.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Twins {
    /// As one rule, since it does not matter which of them applies.
    One,
    /// As two, which is what they are once they are printed on two lines.
    Two,
}

/// The first overlap.
pub(crate) fn overlap(
    stage: &Stage,
    twins: Twins,
    budget: &Budget,
) -> Result<Option<Overlap>, Limit> {
    Ok(overlaps(stage, twins, 1, budget)?.pop())
}

/// The states that have a choice between two rules for one tree.
pub(crate) fn overlapping_states(stage: &Stage, budget: &Budget) -> Result<Vec<State>, Limit> {
    let found = overlaps(stage, Twins::One, usize::MAX, budget)?;
    Ok(found.iter().map(|overlap| stage.rules()[overlap.rules[0]].state).collect())
}

/// The first overlap of each state, until there are `most`.
fn overlaps(
    stage: &Stage,
    twins: Twins,
    most: usize,
    budget: &Budget,
) -> Result<Vec<Overlap>, Limit> {
    let has_rivals = |state| {
        let rules = stage.index().of_state(state);
        rules.windows(2).any(|pair| pair[0].0.is_none() || pair[0].0 == pair[1].0)
    };
    if !stage.states().any(has_rivals) {
        return Ok(Vec::new());
    }
    let members = Members::new(&[&left_sides(stage, twins, budget)?], Labels::Kept, budget)?;
    let mut types = GuardTypes {
        explorer: Explorer::from_roots(&members, budget)?,
        samples: Samples::default(),
    };
    let states = (0..).take(members.writers().len());
    let found = states.map(|state| types.overlap(&members, members.moves(state), budget));
    found.filter_map(Result::transpose).take(most).collect()
}

/// The stage without axioms and initial states, in which each rule only writes its own number, as a
/// parameter. So inlining an axiom only spells out where it applies.
fn left_sides(stage: &Stage, twins: Twins, budget: &Budget) -> Result<Stage, Limit> {
    let mut numbered = stage.without_rules();
    let mut first_twins = Map::default();
    for (own, (&rule, guards)) in (0..).zip(stage.rules().iter().zip(stage.guards().iter())) {
        let number = match twins {
            Twins::One => *first_twins.entry(rule).or_insert(own),
            Twins::Two => own,
        };
        let side = numbered.terms_mut().leaf(Label::Param(number));
        numbered.add_rule(Rule { side, ..rule }, guards.iter().copied());
    }
    // An open alphabet may gain a leaf later, and the answer must still hold then: for a child
    // without a guard, and for the node that an axiom reads.
    if !stage.is_closed() && stage.input().symbols().all(|symbol| stage.input().rank(symbol) > 0) {
        numbered.add_input("e", 0);
    }
    if numbered.has_epsilon_rules() {
        (numbered, _) = numbered.without_epsilon(budget)?;
    }
    numbered.set_roots([]);
    Ok(numbered)
}

/// A tree with an ordinary subtree in place of each wildcard of this alphabet.
fn without_wildcards(tree: Tree, alphabet: &Alphabet) -> Tree {
    if !alphabet.has_wildcards() {
        return tree;
    }
    let ordinary = alphabet.instantiated();
    let heirs = alphabet.heirs(&ordinary);
    tree.fold(|name, mut children: Vec<Tree>| {
        let symbol = alphabet.find(name, children.len()).expect("the tree is over the alphabet");
        let heir = heirs[symbol.index()][0];
        // Only the heir of a wildcard can have more children, and nothing reads those.
        children.resize_with(ordinary.rank(heir), || Tree::new("other", &[]));
        Tree::new(ordinary.name(heir), &children)
    })
}

fn number(members: &Members, rule: &Move) -> Result<usize, Limit> {
    match members.templates().label(rule.template) {
        Op::Param(number) => Ok(number as usize),
        _ => Err(Limit::internal("a rule has lost its number")),
    }
}

/// The types of the sets of guards that have been asked for.
struct GuardTypes<'a> {
    explorer: Explorer<'a>,
    samples: Samples,
}

impl GuardTypes<'_> {
    /// The first overlap among the rules of one state.
    fn overlap(
        &mut self,
        members: &Members,
        rules: &[Move],
        budget: &Budget,
    ) -> Result<Option<Overlap>, Limit> {
        let groups = rules.chunk_by(|one, other| one.symbol == other.symbol);
        for group in groups.filter(|group| group.len() > 1) {
            let rivals = members.rivals(group, group.len(), budget)?;
            for (at, one) in group.iter().enumerate() {
                let later = rivals.of(one).into_iter().filter(|&other| other > at);
                // Moves with one template stem from one rule.
                for other in
                    later.map(|other| &group[other]).filter(|other| other.template != one.template)
                {
                    if let Some(tree) = self.common_tree(members, [one, other], budget)? {
                        let rules = [number(members, one)?, number(members, other)?];
                        return Ok(Some(Overlap { rules, tree }));
                    }
                }
            }
        }
        Ok(None)
    }

    /// A smallest tree to which two rules for one symbol apply.
    fn common_tree(
        &mut self,
        members: &Members,
        rules: [&Move; 2],
        budget: &Budget,
    ) -> Result<Option<Tree>, Limit> {
        budget.check()?;
        let symbol = rules[0].symbol;
        let mut guards = Few::from_elem(Few::new(), members.input().rank(symbol));
        for ask in rules.iter().flat_map(|rule| members.asks(rule)) {
            guards[ask.child as usize].push(ask.member);
        }
        let mut children = Few::<Type>::new();
        for set in &mut guards {
            set.sort_unstable();
            set.dedup();
            children.push(self.explorer.intern(set));
        }
        if !children.iter().all(|&child| self.samples.covers(child)) {
            self.explorer.close(budget)?;
            self.samples.extend(self.explorer.typed(), budget)?;
        }
        if children.iter().any(|&child| self.samples.step(child).is_none()) {
            return Ok(None);
        }
        let (typed, runs) =
            (self.explorer.typed(), RunBuilder::new(self.explorer.typed(), &self.samples));
        let below = children.iter().map(|&child| typed.input_of(&runs.finish(runs.sample(child))));
        let tree = Tree::new(members.input().name(symbol), &below.collect_vec());
        Ok(Some(without_wildcards(tree, members.input())))
    }
}
