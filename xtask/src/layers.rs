//! The order of the crates.

use anyhow::{Context, Result};
use serde_json::Value;

use crate::workspace::{cargo, none_of, read, run};

/// Each crate may depend only on those before it, in its tests too.
const LAYERS: [&str; 13] = [
    "treeshape-tree",
    "treeshape-automata",
    "treeshape-rules",
    "treeshape-typed",
    "treeshape-top",
    "treeshape-mtt",
    "treeshape-decide",
    "treeshape-normalize",
    "treeshape-xml",
    "treeshape-formats",
    "treeshape-cli",
    "treeshape-python",
    "xtask",
];

pub(crate) fn check() -> Result<()> {
    let metadata = read(&mut cargo("metadata --format-version 1 --no-deps"))?;
    let metadata: Value = serde_json::from_str(&metadata)?;
    let packages = metadata["packages"].as_array().context("cargo's metadata has no packages")?;
    none_of(&packages.iter().flat_map(violations).collect::<Vec<_>>())?;
    // Alone, a crate gets none of the features that the others turn on in its dependencies.
    let published = LAYERS.iter().filter(|name| name.starts_with("treeshape"));
    published
        .into_iter()
        .try_for_each(|name| run(&mut cargo(&format!("check --quiet --locked --package {name}"))))
}

fn violations(package: &Value) -> Vec<String> {
    let layer = |of: &Value| LAYERS.iter().position(|name| of["name"] == *name);
    let Some(own) = layer(package) else {
        return vec![format!("{} has no place among the layers", package["name"])];
    };
    let dependencies = package["dependencies"].as_array().into_iter().flatten();
    let below = dependencies.filter_map(layer).filter(|&other| other >= own);
    below.map(|other| format!("{} must not depend on {}", LAYERS[own], LAYERS[other])).collect()
}

#[test]
fn only_a_dependency_on_a_later_crate_is_a_violation() {
    let names =
        ["rayon", "treeshape-tree", "treeshape-mtt"].map(|name| serde_json::json!({"name": name}));
    let package = serde_json::json!({"name": "treeshape-top", "dependencies": names});
    assert_eq!(violations(&package), ["treeshape-top must not depend on treeshape-mtt"]);
    assert_eq!(violations(&serde_json::json!({"name": "new"})).len(), 1);
}
