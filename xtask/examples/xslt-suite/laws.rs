//! The laws of the model, on the stylesheet and the input of one test.

use std::time::Duration;

use anyhow::Result;
use treeshape_xml::laws::{Breach, Containment, MODELS, faults_agree, model_contains_runs};
use treeshape_xml::{Budget, Document, Limit, Schema, Stylesheet};

use crate::domain::{Values, schema_of};

/// The time for one model.
const TIME: Duration = Duration::from_secs(10);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Law {
    /// In the way of the finest model that could be built.
    Holds(Containment),
    /// Even the roughest model takes too long.
    TooLarge,
    Broken(String),
}

/// The domain is made from the input. The range is made from the output, with name tokens for values,
/// so that there is something to claim about them.
pub(crate) fn hold(stylesheet: &Stylesheet, input: &Document) -> Result<Law> {
    let output = stylesheet.apply(input, &Budget::default())?.ok();
    let whole = output.as_ref().and_then(|it| Document::parse(&it.to_string()).ok());
    let domain = schema_of(input, Values::Text)?;
    let range = schema_of(whole.as_ref().unwrap_or(input), Values::Tokens)?;
    match examine(stylesheet, input, output.as_ref(), [&domain, &range]) {
        Ok(law) => Ok(law),
        Err(breach) => Ok(Law::Broken(breach.to_string())),
    }
}

fn examine(
    stylesheet: &Stylesheet,
    input: &Document,
    output: Option<&Document>,
    schemas: [&Schema; 2],
) -> Result<Law, Breach> {
    for (output, range) in
        output.into_iter().flat_map(|output| schemas.map(|range| (output, range)))
    {
        faults_agree(stylesheet, range, output)?;
    }
    let mut law = Law::TooLarge;
    for model in 0..MODELS {
        let budget = Budget::default().with_time(TIME);
        match model_contains_runs(stylesheet, schemas, model, std::slice::from_ref(input), &budget)
        {
            Err(Breach::Limit(Limit::Time(_) | Limit::Memory(_) | Limit::Size { .. })) => break,
            found => law = Law::Holds(found?[0]),
        }
    }
    Ok(law)
}
