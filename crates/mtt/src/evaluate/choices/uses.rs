//! Which arguments the outputs of a call use together, known without writing them.
//!
//! For each call and each term of its rules, this lists the sets of parameters that occur in its
//! outputs, if all copies of an argument choose alike. An empty list means that there is no output.
//! Inside-out, that holds of a term as soon as it holds of a subterm, and this is all that dropped
//! arguments are asked for. The cost is rules × distinct subtrees, as long lists are summarized.

use treeshape_rules::Kind;
use treeshape_rules::input::{Input, Place};
use treeshape_rules::stage::{Label, Stage, State};
use treeshape_tree::raw::{Few, ListInterner, Map, Node, recurse, to_u32};
use treeshape_tree::{Budget, Limit, Tree};

/// A longer list is replaced by one entry that covers all of it.
const MOST_USES: usize = 64;

/// A set of parameters. The last bit stands for all from that one on.
pub(super) type Mask = u64;

/// The bit of a parameter.
pub(super) fn bit(parameter: usize) -> Mask {
    1 << parameter.min(Mask::BITS as usize - 1)
}

/// Stands for outputs that have all parameters of `must`, and none outside `may`. The two are
/// equal, except in a summary and in the last bit, which `must` never has.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Use {
    pub(super) must: Mask,
    pub(super) may: Mask,
}

/// Something that has outputs once its parameters have values.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Site {
    Call(State, Node),
    Term(Node, Place),
}

pub(super) struct Uses {
    of_site: Map<Site, u32>,
    lists: ListInterner<Use>,
}

impl Uses {
    /// The uses of these states at the root, and of all sites that they lead to.
    pub(super) fn new(input: &Input<'_>, states: &[State], budget: &Budget) -> Result<Self, Limit> {
        let (stage, mut of_site, mut lists) =
            (input.stage(), Map::default(), ListInterner::default());
        for &state in states {
            recurse(Site::Call(state, input.root()), &mut of_site, budget, |&site, ask| {
                let parts = ask.all(parts(input, site))?;
                let parts: Few<&[Use]> = parts.iter().map(|&it| &lists[it as usize]).collect();
                let list = match site {
                    Site::Call(..) => tidy(parts.concat()),
                    Site::Term(term, _) => of_term(stage, term, &parts),
                };
                drop(parts);
                Some(to_u32(lists.intern(&list)))
            })?;
        }
        Ok(Self { of_site, lists })
    }

    /// The uses of a site, those with fewer parameters first.
    pub(super) fn of(&self, site: Site) -> &[Use] {
        &self.lists[self.of_site[&site] as usize]
    }

    /// Whether a site may have an output if only these parameters have values.
    pub(super) fn allows(&self, site: Site, given: Mask) -> bool {
        self.of(site).iter().any(|used| used.must & !given == 0)
    }
}

/// The right-hand sides of a call, or the subterms of a term and then the call that it makes.
pub(super) fn parts(input: &Input<'_>, site: Site) -> Few<Site> {
    let stage = input.stage();
    match site {
        Site::Call(state, node) => {
            let rules = input.rules(state, node);
            rules.map(|(rule, place)| Site::Term(stage.rules()[rule].side, place)).collect()
        }
        Site::Term(term, place) => {
            let below = stage.terms().children(term).iter().map(|&it| Site::Term(it, place));
            below.chain(callee(input, term, place)).collect()
        }
    }
}

/// The call that a term makes, if it is one.
pub(super) fn callee(input: &Input<'_>, term: Node, place: Place) -> Option<Site> {
    let Label::Call { state, child } = input.stage().terms().label(term) else { return None };
    Some(Site::Call(state, input.child(place, child)))
}

/// The uses of a term, from those of its [`parts`].
fn of_term(stage: &Stage, term: Node, parts: &[&[Use]]) -> Vec<Use> {
    if let Label::Param(at) = stage.terms().label(term) {
        let may = bit(at as usize);
        return vec![Use { must: may & Mask::MAX >> 1, may }];
    }
    let (arguments, callee) = parts.split_at(stage.terms().children(term).len());
    let Some(callee) = callee.first() else {
        return arguments.iter().fold(vec![Use::default()], |all, next| together(&all, next));
    };
    if stage.kind() == Kind::IoMtt && arguments.iter().any(|it| it.is_empty()) {
        return Vec::new();
    }
    tidy(callee.iter().flat_map(|&used| substituted(used, arguments)).collect())
}

/// What one use of a callee comes to, with arguments that have these uses.
fn substituted(used: Use, arguments: &[&[Use]]) -> Vec<Use> {
    let mut all = vec![Use::default()];
    for (at, argument) in arguments.iter().enumerate() {
        if used.must & bit(at) != 0 {
            all = together(&all, argument);
        } else if used.may & bit(at) != 0 {
            let may = argument.iter().fold(0, |may, it| may | it.may);
            all.iter_mut().for_each(|it| it.may |= may);
        }
    }
    all
}

fn together(these: &[Use], those: &[Use]) -> Vec<Use> {
    let both = |(a, b): (&Use, &Use)| Use { must: a.must | b.must, may: a.may | b.may };
    tidy(itertools::iproduct!(these, those).map(both).collect())
}

fn tidy(mut uses: Vec<Use>) -> Vec<Use> {
    uses.sort_unstable_by_key(|it| (it.may.count_ones(), it.may, it.must));
    uses.dedup();
    if uses.len() <= MOST_USES {
        return uses;
    }
    let either = |a: Use, b: Use| Use { must: a.must & b.must, may: a.may | b.may };
    uses.into_iter().reduce(either).into_iter().collect()
}

/// The states that have an output on a tree, if all their arguments have one.
pub(in crate::evaluate) fn states_with_output(
    stage: &Stage,
    tree: &Tree,
    budget: &Budget,
) -> Result<Vec<State>, Limit> {
    let (stage, mut states) = (stage.unrestricted(), stage.states().collect::<Vec<_>>());
    let Some(input) = Input::new(&stage, tree, budget)? else { return Ok(Vec::new()) };
    let uses = Uses::new(&input, &states, budget)?;
    states.retain(|&state| uses.allows(Site::Call(state, input.root()), Mask::MAX));
    Ok(states)
}
