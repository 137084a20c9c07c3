//! Finding two rules of an mtt that apply to one tree.
//!
//! Two rules for one state and symbol overlap exactly if, on each child, their guards share a tree.
//! The pairs of guards seed a product of the look-ahead with itself, whose smallest trees decide it.

use itertools::Itertools;
use treeshape_top::raw::{Run, Stage, Type, Typed};
use treeshape_tree::raw::{Few, Interner, Lists};
use treeshape_tree::{Budget, Limit, Symbol, Tree};

/// Two guards in order; `None` holds of every tree.
type Pair = [Option<u32>; 2];

/// Two rules, by number, and a smallest tree to which both apply.
pub(crate) fn overlap(stage: &Stage, budget: &Budget) -> Result<Option<([usize; 2], Tree)>, Limit> {
    let index = stage.index();
    let rivals = || {
        let groups = stage.states().flat_map(|q| index.of_state(q).chunk_by(|a, b| a.0 == b.0));
        let pairs = groups.flat_map(|group| group.iter().tuple_combinations());
        pairs.filter_map(|(a, b)| Some((a.0?, [a.1 as usize, b.1 as usize])))
    };
    let guards = |[a, b]: [usize; 2]| {
        stage.guards[a].iter().zip(&stage.guards[b]).map(|(&a, &b)| [a.min(b), a.max(b)])
    };
    let mut pairs = Interner::default();
    for (_, rules) in rivals() {
        budget.check()?;
        guards(rules).for_each(|pair| _ = pairs.intern(pair));
    }
    if rivals().next().is_none() {
        return Ok(None);
    }
    let mut product = product(stage, &mut pairs, budget)?;
    let samples = product.samples(budget)?;
    for (symbol, rules) in rivals() {
        budget.check()?;
        let children: Few<Type> = guards(rules).map(|pair| Type::new(pairs.intern(pair))).collect();
        if children.iter().all(|child| samples.step[child.index()].is_some()) {
            let (mut forest, runs) = samples.runs(&product);
            let top = product.add_type([]);
            let step = product.add_step(top, symbol, &children, &[]);
            let root = forest.add(step, &children.iter().map(|c| runs[c.index()]).collect_vec());
            return Ok(Some((rules, product.input_of(&Run { forest, root }))));
        }
    }
    Ok(None)
}

/// The automaton whose type `i` accepts the trees of which both guards of pair `i` hold.
fn product(stage: &Stage, pairs: &mut Interner<Pair>, budget: &Budget) -> Result<Typed, Limit> {
    let mut input = stage.input().clone();
    if !stage.closed && input.symbols().all(|symbol| input.rank(symbol) > 0) {
        input.add("e", 0);
    }
    let automaton = &stage.look_ahead;
    let by_target = automaton.transitions().map(|found| (found.target.index(), found));
    let by_target = Lists::grouped(automaton.states().len(), by_target);
    let moves = |guard: Option<u32>| -> Vec<(Symbol, Few<Option<u32>>)> {
        let Some(state) = guard else {
            return input.symbols().map(|s| (s, Few::from_elem(None, input.rank(s)))).collect();
        };
        let moves = by_target[state as usize].iter();
        let guard = |child: &treeshape_automata::State| Some(child.index() as u32);
        moves.map(|found| (found.symbol, found.children.iter().map(guard).collect())).collect()
    };
    let mut product = Typed::new(input.clone(), Default::default());
    while let Some(&[left, right]) = pairs.values().get(product.types().len()) {
        let parent = product.add_type([]);
        let right = moves(right).into_iter().into_group_map();
        for (symbol, ours) in moves(left) {
            for theirs in right.get(&symbol).into_iter().flatten() {
                budget.check()?;
                let below = ours.iter().zip(theirs).map(|(&a, &b)| [a.min(b), a.max(b)]);
                let children: Few<Type> = below.map(|pair| Type::new(pairs.intern(pair))).collect();
                product.add_step(parent, symbol, &children, &[]);
            }
        }
    }
    Ok(product)
}
