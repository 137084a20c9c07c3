//! Random mtts and a naive evaluator, for the tests of this crate and of those built on it.
#![allow(dead_code)]

pub(crate) mod chains;
pub(crate) mod choices;
pub(crate) mod naive;
pub(crate) mod promises;
pub(crate) mod random;
pub(crate) mod variants;
pub(crate) mod ways;

use std::ops::Range;

use treeshape_mtt::Pipeline;
use treeshape_mtt::form::Form;
use treeshape_top::Transducer;

/// The seeds of a property test. `TREESHAPE_SEEDS` asks for a larger number of them, or for a range
/// such as `500..600`.
pub(crate) fn seeds(usual: u64) -> Range<u64> {
    let Ok(asked) = std::env::var("TREESHAPE_SEEDS") else { return 0..usual };
    match asked.split_once("..") {
        Some((start, end)) => start.parse().unwrap()..end.parse().unwrap(),
        None => 0..usual.max(asked.parse().unwrap()),
    }
}

/// For each stage, the steps of its typed form below any header.
pub(crate) fn form_sizes(transducer: &impl Transducer) -> impl Iterator<Item = usize> {
    transducer.stages().iter().map(|stage| {
        let typed = Form::new(stage, &Default::default()).unwrap().into_typed();
        typed.steps().filter(|&it| typed.input().name(typed.symbol(it)) != variants::HEADER).count()
    })
}

/// Whether every stage has a small typed form. Passes are exponential in that, and tests are quick.
pub(crate) fn is_small(transducer: &impl Transducer, steps: usize) -> bool {
    form_sizes(transducer).all(|size| size <= steps)
}

/// The text of a fixture.
pub(crate) fn fixture_text(name: &str) -> String {
    let path = format!("{}/../../fixtures/{name}.tt", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(path).unwrap()
}

pub(crate) fn fixture(name: &str) -> Pipeline {
    fixture_text(name).parse().unwrap()
}

/// The names and texts of the fixtures in a folder.
pub(crate) fn fixtures(folder: &str) -> Vec<(String, String)> {
    let entries =
        std::fs::read_dir(format!("{}/../../fixtures/{folder}", env!("CARGO_MANIFEST_DIR")));
    let stem =
        |entry: std::fs::DirEntry| entry.path().file_stem().unwrap().to_str().unwrap().to_owned();
    let mut names: Vec<String> = entries.unwrap().map(|entry| stem(entry.unwrap())).collect();
    names.sort();
    names
        .into_iter()
        .map(|name| (name.clone(), fixture_text(&format!("{folder}/{name}"))))
        .collect()
}
