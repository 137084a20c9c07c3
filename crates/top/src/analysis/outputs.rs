//! Exactly the outputs of a finite state on a type.
//!
//! Calls on one subtree are not independent, so the unknowns are *groups*: a type with the calls on
//! it whose outputs count. A group's value is the set of tuples that those calls can write on one
//! tree. The outputs are bounded in size, so there are finitely many groups and tuples, and the
//! least solution is found by iteration, one strongly connected component at a time.

use treeshape_tree::raw::{
    Components, Few, Forest, Interner, ListInterner, Lists, Map, Node, for_each_pick, to_u32,
};
use treeshape_tree::{Limit, Tree};
use treeshape_typed::Type;
use treeshape_typed::choose::{Chooser, make_set};
use treeshape_typed::members::Member;

use crate::lazy_types::{LazyTypes, Pattern};

/// A production of a group: a right-hand side for each of its calls, in which the `member` of a
/// call is its place in the group of that child.
struct Production {
    sides: Few<Node>,
    children: Few<u32>,
}

/// The tuples of a group, or `None` if there are too many.
type Tuples = Option<ListInterner<Node>>;

/// For each writer, its outputs on some types, or `None` if there are more than `most`.
pub(super) fn list(
    lazy: &mut LazyTypes<'_>,
    questions: &[(Member, &[Type])],
    most: usize,
) -> Result<Vec<Option<Vec<Tree>>>, Limit> {
    let mut groups = Interner::default();
    let asked = questions.iter().map(|&(writer, types)| {
        types.iter().map(|&ty| groups.intern((ty, vec![writer]))).collect::<Few<_>>()
    });
    let asked: Vec<Few<usize>> = asked.collect();
    let (mut productions, mut chooser) = (Vec::new(), Chooser::default());
    while productions.len() < groups.len() {
        lazy.budget.report("listing finite outputs", groups.len(), productions.len());
        productions.push(productions_of(lazy, &mut groups, productions.len(), &mut chooser)?);
    }
    let tuples = least_solution(lazy, &productions, most)?;
    let (mut forest, mut memo) = (Forest::default(), Map::default());
    let roots = asked.iter().map(|groups| {
        let sets =
            groups.iter().map(|&group| tuples[group].as_ref()).collect::<Option<Few<_>>>()?;
        let mut all: Vec<Node> = sets.iter().flat_map(|set| set.lists().items()).copied().collect();
        make_set(&mut all);
        let symbol =
            |label| if let Pattern::Symbol(it) = label { it } else { unreachable!("it is a tree") };
        let import = |&tree: &Node| forest.import(&lazy.terms, tree, &mut memo, symbol);
        (all.len() <= most).then(|| all.iter().map(import).collect::<Vec<_>>())
    });
    let roots: Vec<Option<Vec<Node>>> = roots.collect();
    let any = Tree::from_parts(lazy.members.output().clone(), forest, Node::new(0));
    let trees = |roots: Vec<Node>| roots.into_iter().map(|root| any.at(root)).collect();
    Ok(roots.into_iter().map(|roots| roots.map(trees)).collect())
}

/// The tuples of each group.
fn least_solution(
    lazy: &mut LazyTypes<'_>,
    productions: &[Vec<Production>],
    most: usize,
) -> Result<Vec<Tuples>, Limit> {
    let below = productions.iter().map(|productions| {
        productions.iter().flat_map(|production| production.children.iter().copied())
    });
    let below: Lists<u32> = below.collect();
    let mut tuples: Vec<Tuples> = vec![Some(ListInterner::default()); productions.len()];
    for members in Components::new(&below).members.iter() {
        let mut grown = true;
        while std::mem::take(&mut grown) {
            for group in members.iter().rev().map(|&group| group as usize) {
                for production in &productions[group] {
                    grown |= follow(lazy, &mut tuples, group, production, most)?;
                }
            }
        }
    }
    Ok(tuples)
}

fn productions_of(
    lazy: &mut LazyTypes<'_>,
    groups: &mut Interner<(Type, Vec<Member>)>,
    group: usize,
    chooser: &mut Chooser,
) -> Result<Vec<Production>, Limit> {
    let (members, budget, (ty, calls)) = (lazy.members, lazy.budget, groups[group].clone());
    if calls.is_empty() {
        return Ok(vec![Production { sides: Few::new(), children: Few::new() }]);
    }
    let others = lazy.explorer.set(ty).iter().filter(|member| !calls.contains(member));
    let choosing: Vec<Member> = calls.iter().chain(others).copied().collect();
    let mut productions = Vec::new();
    members.for_each_symbol(&choosing, |symbol, options| {
        chooser.for_each(members, options, members.input().rank(symbol), budget, |chosen, sets| {
            let Some(types) = lazy.types_of(sets)? else { return Ok(()) };
            let sides = chosen[..calls.len()].iter().map(|one| lazy.side(one));
            let mut sides = sides.collect::<Result<Few<_>, _>>()?;
            let below = number_calls(lazy, &mut sides, types.len())?;
            let children = types.into_iter().zip(below).map(|group| to_u32(groups.intern(group)));
            productions.push(Production { sides, children: children.collect() });
            Ok(())
        })
    })?;
    Ok(productions)
}

/// Gives each call in some right-hand sides its place in its child's group, and returns the writers
/// of those groups.
fn number_calls(
    lazy: &mut LazyTypes<'_>,
    sides: &mut [Node],
    rank: usize,
) -> Result<Vec<Vec<Member>>, Limit> {
    let next = lazy.terms.variables(sides, false, lazy.budget)?;
    let (distinct, numbers) = lazy.independent(&next, |_, call| call.call().1)?;
    let mut sorted: Vec<usize> = (0..distinct.len()).collect();
    sorted.sort_by_key(|&number| distinct[number].call());
    let (mut below, mut places) = (vec![Vec::new(); rank], vec![0; sorted.len()]);
    for number in sorted {
        let (child, writer) = distinct[number].call();
        places[number] = to_u32(below[child as usize].len());
        below[child as usize].push(writer);
    }
    let mut done = 0;
    for side in sides {
        *side = lazy.terms.substitute(*side, None, lazy.budget, |terms, call| {
            let member = places[numbers[done]];
            done += 1;
            terms.add(Pattern::Call { child: call.call().0, member }, &[])
        })?;
    }
    Ok(below)
}

/// Adds the tuples that one production gives a group, and says whether any was new.
fn follow(
    lazy: &mut LazyTypes<'_>,
    tuples: &mut [Tuples],
    group: usize,
    production: &Production,
    most: usize,
) -> Result<bool, Limit> {
    let below = production.children.iter().map(|&child| tuples[child as usize].as_ref());
    let (Some(_), below) = (&tuples[group], below.collect::<Option<Vec<_>>>()) else {
        return Ok(false);
    };
    let sizes: Few<usize> = below.iter().flatten().map(|set| set.len()).collect();
    // Different picks write different tuples, so their number alone may be too much.
    let count = sizes.iter().fold(1, |all: usize, &size| all.saturating_mul(size));
    let Some(below) = below.filter(|_| count <= most) else {
        return Ok(tuples[group].take().is_some());
    };
    let mut found = Lists::default();
    for_each_pick(&sizes, lazy.budget, |picks| {
        let value = |_: &mut _, call: Pattern| {
            let (child, place) = call.call();
            below[child as usize][picks[child as usize]][place as usize]
        };
        let tuple =
            production.sides.iter().map(|&it| lazy.terms.substitute(it, None, lazy.budget, value));
        found.push(tuple.collect::<Result<Few<_>, _>>()?);
        Ok(())
    })?;
    let mut own = tuples[group].take().expect("it was there above");
    let before = own.len();
    found.iter().for_each(|tuple| _ = own.intern(tuple));
    let grown = own.len() > before;
    tuples[group] = Some(own).filter(|own| own.len() <= most);
    Ok(grown)
}
