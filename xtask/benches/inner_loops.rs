//! The inner loops, without the cost of a process or a file. Run with `cargo bench -p xtask`.

#[path = "../src/workload.rs"]
mod workload;

use divan::Bencher;
use treeshape_automata::{Automaton, Budget, Tree};
use treeshape_decide::Decide;
use treeshape_mtt::{Mtt, Pipeline};
use treeshape_top::Top;

use self::workload::Workload;

fn main() {
    divan::main();
}

fn text(workload: Workload, size: usize) -> String {
    let mut bytes = Vec::new();
    workload.write(size, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// A random automaton with binary symbols, three transitions for each state and symbol.
fn tangle(states: usize) -> Automaton {
    let (mut automaton, mut rng) = (Automaton::default(), fastrand::Rng::with_seed(1));
    let all: Vec<_> = (0..states).map(|n| automaton.add_state(&format!("q{n}"))).collect();
    let mut any = || all[rng.usize(..states)];
    for (name, rank, count) in [("e", 0, states / 4), ("f", 2, 3 * states), ("g", 2, 3 * states)] {
        let symbol = automaton.add_symbol(name, rank);
        (0..count).for_each(|_| automaton.add_transition(symbol, &[any(), any()][..rank], any()));
    }
    automaton.set_final(all[0], true);
    automaton
}

#[divan::bench_group(sample_count = 20)]
mod trees {
    use super::*;

    #[divan::bench]
    fn read(bencher: Bencher) {
        let text = text(Workload::Tree, 100_000);
        bencher.bench(|| text.parse::<Tree>().unwrap());
    }

    #[divan::bench]
    fn print(bencher: Bencher) {
        let tree: Tree = text(Workload::Tree, 100_000).parse().unwrap();
        bencher.bench(|| tree.to_string());
    }

    #[divan::bench]
    fn run(bencher: Bencher) {
        let tree: Tree = text(Workload::Tree, 100_000).parse().unwrap();
        let reverse: Mtt = text(Workload::Counter, 1).parse().unwrap();
        bencher.bench(|| reverse.run(&tree, &Budget::default()).unwrap().unwrap());
    }
}

#[divan::bench_group(sample_count = 20)]
mod automata {
    use super::*;

    #[divan::bench]
    fn read(bencher: Bencher) {
        let text = tangle(5000).to_string();
        bencher.bench(|| text.parse::<Automaton>().unwrap());
    }

    #[divan::bench]
    fn print(bencher: Bencher) {
        let automaton = tangle(5000);
        bencher.bench(|| automaton.to_string());
    }

    #[divan::bench]
    fn intersect(bencher: Bencher) {
        let automaton = tangle(100);
        bencher.bench(|| automaton.intersect(&automaton, &Budget::default()).unwrap());
    }

    #[divan::bench]
    fn include(bencher: Bencher) {
        let automaton = tangle(100);
        bencher.bench(|| {
            assert!(automaton.is_subset_of(&automaton, &Budget::default()).unwrap().holds())
        });
    }

    #[divan::bench]
    fn reduce(bencher: Bencher) {
        let automaton = tangle(500);
        bencher.bench(|| automaton.reduce(&Budget::default()).unwrap());
    }
}

#[divan::bench_group(sample_count = 20)]
mod transducers {
    use super::*;

    #[divan::bench]
    fn read(bencher: Bencher) {
        let text = text(Workload::Rules, 20_000);
        bencher.bench(|| text.parse::<Top>().unwrap());
    }

    #[divan::bench(args = [(Workload::Rules, 20_000), (Workload::StateSets, 10), (Workload::Counter, 1000), (Workload::Sort, 13)])]
    fn check(bencher: Bencher, (workload, size): (Workload, usize)) {
        let transducer: Pipeline = text(workload, size).parse().unwrap();
        bencher
            .bench(|| assert!(transducer.shape_preservation(&Budget::default()).unwrap().holds()));
    }
}
