//! The coarsest bisimulation of a top-down transition system, by partition refinement.
//!
//! A transition's *key* is its label with the classes of its children, and two states stay together
//! while they have the same set of keys. Each round looks only at the transitions with a child that
//! has just changed class. States of one class had equal sets before, so their sets stay equal
//! exactly if they gain and lose the same keys; counters tell when a key is lost. The largest part
//! of a class keeps its number (Hopcroft's rule), so a state changes class at most log n times, and
//! the cost is O(m log² n) for bounded rank, whatever the degree of a state or length of a chain.

use treeshape_tree::raw::{Few, Interner, ListInterner, Lists, to_u32};
use treeshape_tree::{Budget, Limit};

/// The classes, each a range of `states`.
struct Partition {
    class: Vec<u32>,
    states: Vec<u32>,
    place: Vec<u32>,
    ranges: Vec<std::ops::Range<usize>>,
}

impl Partition {
    fn new(initial: &[u32]) -> Self {
        let class = renumbered(initial);
        let count = class.iter().max().map_or(0, |&last| last as usize + 1);
        let members = Lists::grouped(count, class.iter().map(|&c| c as usize).zip(0u32..));
        let mut place = vec![0; class.len()];
        (0..).zip(members.items()).for_each(|(at, &state)| place[state as usize] = at);
        let ranges = (0..count).map(|class| members.range(class)).collect();
        Self { class, states: members.items().to_vec(), place, ranges }
    }

    /// Splits one class into the states with each change and the rest, and lists those that move.
    fn split(&mut self, changed: &[Change], moved: &mut Vec<u32>) {
        let class = changed[0].class as usize;
        let mut rest = self.ranges[class].clone();
        let mut parts = Few::new();
        for part in changed.chunk_by(|one, other| one.keys == other.keys) {
            parts.push(rest.start..rest.start + part.len());
            for &Change { state, .. } in part {
                let (from, displaced) = (self.place[state as usize], self.states[rest.start]);
                self.states.swap(from as usize, rest.start);
                self.place.swap(state as usize, displaced as usize);
                rest.start += 1;
            }
        }
        parts.push(rest);
        let largest = (0..parts.len()).max_by_key(|&part| parts[part].len()).unwrap_or(0);
        self.ranges[class] = parts.swap_remove(largest);
        for part in parts.into_iter().filter(|part| !part.is_empty()) {
            for &state in &self.states[part.clone()] {
                self.class[state as usize] = to_u32(self.ranges.len());
                moved.push(state);
            }
            self.ranges.push(part);
        }
    }
}

/// A state whose set of keys has changed, with a number for the keys that it gained and lost.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Change {
    class: u32,
    keys: u32,
    state: u32,
}

/// How many transitions of one state have one key.
struct Counter {
    key: u32,
    count: u32,
}

fn renumbered(classes: &[u32]) -> Vec<u32> {
    let mut numbers = Interner::default();
    classes.iter().map(|&class| to_u32(numbers.intern(class))).collect()
}

/// The class of each state in the coarsest bisimulation that refines the classes `initial`.
///
/// A transition is a parent, a label and children. Two states are in one class if for each
/// transition of either, the other has one with the same label and children of the same classes.
/// Classes are numbered from 0 in the order of their first members.
pub fn bisimulation<C: IntoIterator<Item = u32>>(
    initial: &[u32],
    transitions: impl IntoIterator<Item = (u32, u32, C)>,
    budget: &Budget,
) -> Result<Vec<u32>, Limit> {
    let (mut heads, mut children) = (Vec::new(), Lists::default());
    for (parent, label, below) in transitions {
        budget.check()?;
        heads.push((parent, label));
        children.push(below);
    }
    let uses = (0u32..).zip(children.iter());
    let uses = uses.flat_map(|(at, below)| below.iter().map(move |&child| (child as usize, at)));
    let uses = Lists::grouped(initial.len(), uses);

    let mut partition = Partition::new(initial);
    let (mut counters, mut free) = (Vec::<Counter>::new(), Vec::new());
    let mut counter_of: Vec<Option<u32>> = vec![None; heads.len()];
    let mut stale: Vec<u32> = (0..to_u32(heads.len())).collect();
    let (mut keyed, mut changes, mut moved, mut list) = (vec![], vec![], vec![], vec![]);
    let mut keys_before = 0;
    while !stale.is_empty() {
        // A stale transition has a child in a new class, so its key is new too.
        let mut keys = ListInterner::default();
        for at in stale.drain(..) {
            budget.check()?;
            let (parent, label) = heads[at as usize];
            list.clear();
            list.push(label);
            list.extend(children[at as usize].iter().map(|&child| partition.class[child as usize]));
            keyed.push((parent, to_u32(keys_before + keys.intern(&list)), at));
        }
        keys_before += keys.len();
        keyed.sort_unstable();
        let mut differences = ListInterner::default();
        for of_state in keyed.chunk_by(|one, other| one.0 == other.0) {
            budget.check()?;
            list.clear();
            for same in of_state.chunk_by(|one, other| one.1 == other.1) {
                let counter = Counter { key: same[0].1, count: to_u32(same.len()) };
                list.push(counter.key);
                let new = free.pop().unwrap_or(to_u32(counters.len()));
                match counters.get_mut(new as usize) {
                    Some(unused) => *unused = counter,
                    None => counters.push(counter),
                }
                for old in same.iter().filter_map(|entry| counter_of[entry.2 as usize].replace(new))
                {
                    counters[old as usize].count -= 1;
                    if counters[old as usize].count == 0 {
                        list.push(counters[old as usize].key);
                        free.push(old);
                    }
                }
            }
            list.sort_unstable();
            let (state, keys) = (of_state[0].0, to_u32(differences.intern(&list)));
            changes.push(Change { class: partition.class[state as usize], keys, state });
        }
        keyed.clear();
        changes.sort_unstable();
        for of_class in changes.chunk_by(|one, other| one.class == other.class) {
            partition.split(of_class, &mut moved);
        }
        changes.clear();
        stale.extend(moved.drain(..).flat_map(|state| &uses[state as usize]));
        stale.sort_unstable();
        stale.dedup();
    }
    Ok(renumbered(&partition.class))
}
