//! What a view shows is enough to build the same transducer again.

use treeshape_formats::{BuildError, Kind, Object, Pipeline, StageView, StateId, Transducer};
use treeshape_normalize::{compose, linear, one_to_one, relabeling};

use super::subject::{budget, cases, load, made, pipeline};
use crate::fixtures;

/// The stage, from a builder that has all but the rules already.
fn refilled(view: StageView<'_>) -> Result<Pipeline, BuildError> {
    let mut builder = Pipeline::builder_like(view);
    view.rules().try_for_each(|rule| builder.add(rule))?;
    builder.build()
}

/// The stage, from a builder that starts with nothing.
fn rebuilt(view: StageView<'_>) -> Result<Pipeline, BuildError> {
    let (mut builder, mut states) = (Pipeline::builder(view.kind()), Vec::new());
    for state in view.states() {
        states.push(builder.state_with(view.name(state)?, view.parameters(state)?)?);
    }
    let new = |old: StateId| states[old.index()];
    match view.kind() {
        Kind::BottomUp => {
            builder.set_final(&Vec::from_iter(view.final_states().into_iter().map(new)))?
        }
        _ => builder.set_initial(&Vec::from_iter(view.initial_states().into_iter().map(new)))?,
    }
    view.notes().try_for_each(|(state, note)| builder.note(new(state), note))?;
    builder.look_ahead(view.look_ahead())?;
    view.accept().iter().try_for_each(|accepted| builder.accept(accepted))?;
    if view.is_input_exact() {
        builder.declare_input(view.input())?;
    }
    builder.declare_output(view.output())?;
    view.rules().try_for_each(|rule| builder.add(rule.map_states(new)))?;
    builder.build()
}

fn assert_rebuilds(transducer: &dyn Transducer) {
    for view in transducer.views() {
        for build in [refilled, rebuilt] {
            let again = build(view).unwrap_or_else(|error| panic!("{error}\n{view}"));
            assert_eq!(again.to_string(), view.to_string());
            let lines = |it: StageView<'_>| Vec::from_iter(it.rules().map(|rule| rule.line));
            assert_eq!(lines(again.views()[0]), lines(view));
            assert_eq!(again.views()[0].summary(), view.summary());
        }
    }
}

#[test]
fn every_fixture_is_rebuilt_to_the_same_text() {
    let files = ["top", "bottom-up", "mtt", "pipeline", "tiburon"].map(fixtures).concat();
    assert!(files.len() > 80);
    for file in files {
        let Object::Transducer(pipeline) = load(&std::fs::read(&file).unwrap()) else {
            panic!("{file:?}")
        };
        assert_rebuilds(&pipeline);
    }
}

#[test]
fn random_and_computed_transducers_are_rebuilt_to_the_same_text() {
    let mut computed = 0;
    for (mut rng, make) in cases(200) {
        let stage = pipeline([make(&mut rng).plain()]);
        let domain = super::random::automaton(&mut rng);
        assert_rebuilds(&stage);
        assert_rebuilds(&stage.clone().restricted_to(&domain, &budget()).unwrap());
        let forms: [Option<Box<dyn Transducer>>; 4] = [
            made(linear(&stage, &budget())).map(|it| Box::new(it) as _),
            made(relabeling(&stage, &budget())).map(|it| Box::new(it.to_bottom_up()) as _),
            made(one_to_one(&stage, &budget())).map(|it| Box::new(it) as _),
            made(compose(&stage, &budget())).map(|it| Box::new(it) as _),
        ];
        for form in forms.into_iter().flatten() {
            assert_rebuilds(&form);
            computed += 1;
        }
    }
    assert!(computed > 100, "{computed}");
}
