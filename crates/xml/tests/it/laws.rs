//! The laws of the model, on seeded random stylesheets and documents.

use std::collections::BTreeMap;
use std::time::Duration;

use treeshape_xml::Budget;
use treeshape_xml::laws::{Agreement, Containment, MODELS};

use crate::random::Case;
use crate::random::trial::Trial;

const SEEDS: u64 = 300;
const DOCUMENTS: usize = 20;

/// Each seed with its files and some of its documents. Most are probes.
fn cases() -> impl Iterator<Item = (u64, Trial, Vec<String>)> {
    let folder = tempfile::tempdir().unwrap();
    (0..SEEDS).map(move |seed| {
        let write = if seed % 5 == 0 { Case::write } else { Case::write_probe };
        let mut case = write(seed, folder.path()).unwrap();
        case.documents.truncate(DOCUMENTS);
        (seed, Trial::in_folder(folder.path()).unwrap(), case.documents)
    })
}

#[test]
fn a_model_contains_the_runs_of_the_interpreter() {
    let mut tally = BTreeMap::new();
    for (seed, trial, documents) in cases() {
        // A few models are very large. The floor below keeps them few.
        let budget = Budget::default().with_time(Duration::from_secs(3));
        let found = trial.containments(seed as usize % MODELS, &documents, &budget);
        let found = found.unwrap_or_else(|breach| panic!("seed {seed}: {breach}"));
        found.into_iter().flatten().for_each(|it| *tally.entry(it).or_insert(0) += 1);
    }
    let all = SEEDS as usize * DOCUMENTS;
    assert!(tally[&Containment::Output] > all * 3 / 4, "{tally:?}");
    assert!(tally[&Containment::Failure] > all / 200, "{tally:?}");
}

#[test]
fn the_automaton_for_faults_agrees_with_the_validator() {
    let mut exact = 0;
    for (seed, trial, documents) in cases() {
        let found =
            trial.agreements(&documents).unwrap_or_else(|breach| panic!("seed {seed}: {breach}"));
        exact += found.into_iter().filter(|&it| it == Agreement::Exact).count();
    }
    // Each output is held against two schemas.
    assert!(exact > 2 * SEEDS as usize * DOCUMENTS * 3 / 4, "{exact}");
}
