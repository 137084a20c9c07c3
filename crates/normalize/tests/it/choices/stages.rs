//! One random stage with choices.

use treeshape_decide::instantiated::Instantiated;
use treeshape_mtt::choices::{Aim, Rounds, as_simpler_kind, size_bound};
use treeshape_mtt::evaluate::output;
use treeshape_normalize::{NormalizeError, one_to_one};

use super::*;

#[test]
fn every_run_of_a_round_is_real_and_every_round_has_the_domain() {
    let (budget, mut replayed) = (&Budget::default(), 0);
    for seed in seeds(48) {
        let subject = Subject::new(random_stage(seed));
        let (stage, text) = (&subject.pipeline.stages()[0], &subject.text);
        let aim = [Aim::Shapes, Aim::Paths, Aim::Outputs][(seed % 3) as usize];
        let mut rounds = Rounds::new(stage.clone(), aim, budget).unwrap();
        for _ in 0..2 {
            let Some(round) = rounds.next_within(2000, budget).unwrap() else { break };
            let domain = round.plain_form(budget).unwrap().typed().domain(budget).unwrap();
            for (input, outputs) in subject.table() {
                assert_eq!(
                    domain.accepts(input, budget),
                    Ok(!outputs.is_empty()),
                    "{input}\n{text}"
                );
            }
            let runs = round.form(budget).unwrap().typed().domain(budget).unwrap();
            for marked in runs.smallest_trees(60, budget).unwrap().iter().step_by(6) {
                let (input, run) = round.replay(marked, budget).unwrap();
                let written = output(&run.stage, &run.input, budget).unwrap().unwrap();
                assert_ne!(subject.writes(&input, &written), Some(false), "{input}\n{text}");
                replayed += 1;
            }
        }
    }
    assert!(replayed > 300, "{replayed}");
}

#[test]
fn a_round_without_overflow_has_all_outputs() {
    let budget = &Budget::default();
    let [complete, ..] = counts(48, |seed| {
        let subject = Subject::new(random_stage(seed));
        let stage = Instantiated::new(subject.pipeline.stages())[0].clone();
        let mut rounds = Rounds::new(stage, Aim::Outputs, budget).unwrap();
        let mut rounds = (0..3).map_while(|_| rounds.next_within(1000, budget).unwrap());
        let round = rounds.find(|round| round.is_complete())?;
        let runs = round.form(budget).unwrap().typed().domain(budget).unwrap();
        let marked = runs.smallest_trees(150, budget).unwrap();
        let all_below = marked.get(149).map_or(u64::MAX, Tree::size);
        let replay = |marked| {
            let (input, run) = round.replay(marked, budget).unwrap();
            (input, output(&run.stage, &run.input, budget).unwrap().unwrap())
        };
        let pairs: HashSet<_> =
            marked.iter().filter(|it| it.size() < all_below).map(replay).collect();
        for (input, outputs) in subject.table().iter().filter(|it| it.0.size() < all_below) {
            let has = |output: &Tree| pairs.contains(&(input.clone(), output.clone()));
            assert!(outputs.iter().all(has), "{input}\n{}", subject.text);
        }
        Some(true)
    });
    assert!(complete > 10, "{complete}");
}

#[test]
fn a_simpler_kind_has_the_same_outputs_and_no_output_exceeds_the_bound() {
    let budget = &Budget::default();
    let [simpler, ..] = counts(120, |seed| {
        let text = varied(&choices::random(&mut Rng::with_seed(seed), kind(seed)), seed);
        let subject = Subject::new(text);
        let stage = &subject.pipeline.stages()[0];
        for (input, outputs) in subject.table().iter().step_by(5) {
            let bound = size_bound(stage, input, budget).unwrap();
            assert!(outputs.iter().all(|output| output.size() <= bound), "{}", subject.text);
        }
        subject.assert_realized_by(&as_simpler_kind(stage, budget).unwrap()?);
        Some(true)
    });
    assert!(simpler > 4, "{simpler}");
}

#[test]
fn shape_preservation_and_size_increase_are_always_decided() {
    let [yes, no, _] = counts(80, |seed| {
        let subject = Subject::new(random_stage(seed));
        // A round can be exponential in the number of facts, and tests are quick.
        let (stage, budget) = (subject.pipeline.stages()[0].clone(), &Budget::default());
        Rounds::new(stage, Aim::Shapes, budget).unwrap().next_within(1500, budget).unwrap()?;
        let [keeps, is_linear] = [subject.keeps_shapes(), subject.is_linear()].map(Option::unwrap);
        assert!(is_linear || !keeps, "{}", subject.text);
        Some(keeps)
    });
    assert!(yes > 15 && no > 15, "{yes} {no}");
}

#[test]
fn functionality_is_decided_under_linear_size_increase() {
    let [yes, no, _] = counts_without(&[32], 80, |seed| {
        let subject = Subject::new(random_stage(seed));
        let answer = subject.is_functional();
        assert!(answer.is_some() || subject.is_linear() == Some(false), "{}", subject.text);
        answer
    });
    assert!(yes > 8 && no > 15, "{yes} {no}");
}

#[test]
fn one_to_one_forms_have_the_same_outputs() {
    let [built, ..] = counts(24, |seed| {
        let text = varied(&keeping::random(&mut Rng::with_seed(seed), kind(seed)), seed);
        let subject = Subject::new(text);
        agreed(both_ways(), &subject.text, |budget| match one_to_one(&subject.pipeline, budget) {
            Ok(normal) => {
                subject.assert_realized_by(&normal);
                Some(true)
            }
            Err(NormalizeError::NotShapePreserving(_)) => Some(false),
            Err(NormalizeError::Unknown(Unknown::Undecided(_))) if kind(seed) == "oi-mtt" => None,
            Err(error) => panic!("{error}\n{}", subject.text),
        })
    });
    assert!(built > 10, "{built}");
}

#[test]
fn equivalence_with_the_other_kind_or_with_fewer_rules() {
    let [yes, no, _] = counts(32, |seed| {
        let text = random_stage(seed);
        let mut lines: Vec<&str> = text.lines().collect();
        let other_kind = format!("kind {}", kind(seed + 1));
        match seed % 8 < 4 {
            true => lines[0] = &other_kind,
            false => _ = lines.remove(lines.len() - 1 - seed as usize % 9),
        }
        let other = Subject::new(lines.join("\n"));
        Subject::new(text).is_equivalent(&other)
    });
    assert!(yes > 2 && no > 5, "{yes} {no}");
}

#[test]
fn a_simpler_kind_gains_no_output_when_the_alphabet_grows() {
    // The dropped argument has a value on every tree of the alphabet, but none on `d`.
    let rules = "kind io-mtt; q(f(x1, x2)) -> first(x1, e, any(x2)); first(e, y1, y2) -> y1
        any(e) -> e; any(f(x1, x2)) -> e";
    let subject = Subject::new(rules.replace(';', "\n"));
    let simpler = as_simpler_kind(&subject.pipeline.stages()[0], &Budget::default());
    let mut simpler = simpler.unwrap().unwrap();
    let input: Tree = "f(e, d)".parse().unwrap();
    simpler.widen(input.alphabet());
    assert_eq!(choices::outputs(&subject.pipeline, &input), Some(Vec::new()));
    assert_eq!(choices::outputs(&simpler, &input), Some(Vec::new()));
}
