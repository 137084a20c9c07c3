//! Linear size increase.

use treeshape_decide::Decide;
use treeshape_decide::instantiated::Instantiated;
use treeshape_mtt::evaluate::output_size;
use treeshape_mtt::form::Form;
use treeshape_mtt::{Mtt, Pipeline};
use treeshape_top::Transducer;
use treeshape_tree::Budget;
use treeshape_typed::Op;

use super::support::naive::{self, Term};
use super::support::variants::varied;
use super::support::{fixture, random, seeds};

/// A no must come with inputs on which the ratio of sizes keeps rising, and a yes with a
/// single-use form whose rules bound that ratio.
#[test]
fn verdicts_are_borne_out_by_sizes() {
    let (budget, mut counts) = (&Budget::default(), [0; 3]);
    let mut samples = 0;
    for seed in seeds(200) {
        let text = varied(&random::any(seed), seed);
        let mtt: Mtt = text.parse().unwrap();
        let stages = Instantiated::new(mtt.stages());
        let stage = &stages[0];
        match Form::new(stage, budget).unwrap().finite_copying(budget).unwrap() {
            Ok(form) => {
                let typed = form.single_use(budget).unwrap().into_typed();
                let symbols = |&side| {
                    typed.terms().fold(side, &mut Default::default(), |op, below: &[usize]| {
                        below.iter().sum::<usize>() + usize::from(matches!(op, Op::Symbol(_)))
                    })
                };
                let bound =
                    typed.steps().map(|step| typed.sides(step).iter().map(symbols).sum()).max();
                for input in naive::inputs(stage.input(), 60) {
                    if let Ok(Some(output)) = naive::run(&mtt, &input) {
                        assert!(output.size() <= bound.unwrap_or(0) * input.size(), "{text}");
                    }
                }
                counts[0] += 1;
            }
            Err(pump) => {
                let sizes = [40, 80, 120]
                    .map(|rounds| output_size(stage, &pump.input(rounds, budget).unwrap(), budget));
                let [small, middle, large] = sizes.map(|size| size.unwrap().unwrap());
                assert!(large == u64::MAX || large - middle > middle - small, "{text}");
                counts[1 + usize::from(pump.parameter().is_some())] += 1;
            }
        }
        let Some(growth) = mtt.linear_size_increase(budget).unwrap().witness() else { continue };
        for sample in growth.samples.iter().filter(|sample| sample.input.size() < 30) {
            if let Ok(output) = naive::run(&mtt, &Term::of(&sample.input)) {
                assert_eq!(output.map(|output| output.size() as u64), Some(sample.output_size));
                samples += 1;
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 5), "{counts:?}");
    assert!(samples > 50, "{samples}");
}

#[test]
fn the_witness_names_what_is_copied() {
    let culprit = |pipeline: Pipeline| {
        let growth = pipeline.linear_size_increase(&Budget::default()).unwrap().witness().unwrap();
        assert!(
            growth.samples.len() > 2
                && growth.samples.is_sorted_by_key(|sample| sample.output_size)
        );
        (growth.state, growth.parameter)
    };
    assert_eq!(culprit(fixture("mtt/copied-subtree")), ("r".into(), Some(1)));
    assert_eq!(culprit(fixture("mtt/quadratic")), ("c".into(), None));
    assert_eq!(culprit(fixture("top/copy-subtree")), ("q".into(), None));
    let second =
        "q(a(x)) -> r(x, d, e)\nr(a(x), y1, y2) -> r(x, y1, f(y2, y2))\nr(e, y1, y2) -> y2";
    assert_eq!(culprit(second.parse().unwrap()), ("r".into(), Some(2)));
}

#[test]
fn choices_count_at_their_largest() {
    let top = "q(a(x)) -> a(q(x))\nq(e) -> e\nq(a(x)) -> f(q(x), q(x))";
    let bottom_up = "kind bottom-up\nfinal q\ne -> q(e)\na(q(x)) -> q(a(x))\na(q(x)) -> q(f(x, x))";
    for text in [top, bottom_up] {
        let growth = text.parse::<Pipeline>().unwrap().linear_size_increase(&Budget::default());
        assert!(growth.unwrap().witness().unwrap().samples.last().unwrap().output_size > 1 << 16);
    }
    assert!(
        fixture("top/broadcast-choice").linear_size_increase(&Budget::default()).unwrap().holds()
    );
}
