//! Builders, views and conversions, as a program that depends on this crate alone sees them.

use treeshape_mtt::{
    Alphabet, BottomUp, Budget, BuildError, Builder, ForeignState, Guard, Head, Kind, Mtt, Pattern,
    Pipeline, PipelineError, Relabeling, Rhs, Rule, StateId, Top, Transducer, Tree, Wildcard,
};

type Steps = fn(&mut Builder<Pipeline>, StateId) -> Result<(), BuildError>;

/// What some steps build, after `q` was made the initial or final state.
fn built(kind: Kind, steps: Steps) -> Result<Pipeline, BuildError> {
    let mut rules = Pipeline::builder(kind);
    let q = if kind == Kind::BottomUp { rules.final_state("q") } else { rules.initial("q") };
    steps(&mut rules, q)?;
    rules.build()
}

fn e() -> Rhs {
    Rhs::leaf("e")
}

fn alphabet(symbols: &[(&str, usize)]) -> Alphabet {
    let mut alphabet = Alphabet::default();
    symbols.iter().for_each(|&(name, rank)| _ = alphabet.add(name, rank));
    alphabet
}

fn tree(term: &str) -> Tree {
    term.parse().unwrap()
}

#[test]
fn what_the_reader_refuses_is_refused() {
    #[rustfmt::skip]
    let cases: [(Kind, &str, Steps, &str); 17] = [
        (Kind::Top, "q(a(x1)) -> q(x2)", |b, q| b.rule(q, "a", 1, Rhs::call(q, 2)), "bind `x2`"),
        (Kind::Top, "q(a(x1)) -> q(x0)", |b, q| b.rule(q, "a", 1, Rhs::call(q, 0)), "bind `x0`"),
        (Kind::Mtt, "q(e) -> y1", |b, q| b.rule(q, "e", 0, Rhs::parameter(1)), "bind `y1`"),
        (Kind::Top, "q(a(x)) -> x", |b, q| b.rule(q, "a", 1, Rhs::child(1)), "only a bottom-up"),
        (Kind::Top, "q(<other>) -> q(x1)", |b, q| b.add(Rule::new(q, Pattern::Other, Rhs::call(q, 1))), "bind `x1`"),
        (Kind::Top, "r(e, y) -> y", |b, _| b.state_with("r", 1).map(drop), "only the states of an mtt"),
        (Kind::Mtt, "q(a(x)) -> q(x, e)", |b, q| b.rule(q, "a", 1, Rhs::call_with(q, 1, [e()])), "is 0, not 1"),
        (Kind::Top, "q(e) -> e(e)", |b, q| b.rule(q, "e", 0, Rhs::node("e", [e()])), "e has rank 0 and rank 1"),
        (Kind::Top, "q(a) -> e\nq(a(x)) -> e", |b, q| b.rule(q, "a", 0, e()).and(b.rule(q, "a", 1, e())), "a has rank"),
        (Kind::Top, "input a/65536", |b, q| b.rule(q, "a", usize::MAX, e()), "above the limit of 65535"),
        (Kind::Mtt, "q(e) -> e\nq(e) -> e", |b, q| b.rule(q, "e", 0, e()).and(b.rule(q, "e", 0, e())), "both apply to e"),
        (Kind::Mtt, "q(@x) -> q(x)", |b, q| b.add(Rule::new(q, Pattern::Epsilon, Rhs::call(q, 1))), "never end"),
        (Kind::Mtt, "r(@x) -> e", |b, _| { let r = b.state("r"); b.add(Rule::new(r, Pattern::Epsilon, e())) }, "only a rule of the initial"),
        (Kind::Mtt, "initial r", |b, _| { b.initial("r"); Ok(()) }, "one initial state"),
        (Kind::Top, "final r", |b, _| { b.final_state("r"); Ok(()) }, "only a bottom-up"),
        (Kind::BottomUp, "a(x) -> q(e)", |b, q| b.rule(q, "a", 1, e()), "the state of each child"),
        (Kind::BottomUp, "@x -> q(e)", |b, q| b.add(Rule::new(q, Pattern::Epsilon, e()).with_guard(1, q)), "reads a symbol"),
    ];
    for (kind, text, steps, reason) in cases {
        let root = if kind == Kind::BottomUp { "final" } else { "initial" };
        assert!(format!("kind {kind}\n{root} q\n{text}").parse::<Pipeline>().is_err(), "{text}");
        let error = built(kind, steps).expect_err(text).to_string();
        assert!(error.contains(reason), "{text}: {error}");
    }
}

#[test]
fn what_no_text_can_say_is_refused() {
    fn guarded(q: StateId, child: usize, guard: impl Into<Guard>) -> Rule {
        Rule::new(q, Pattern::symbol("a", 1), e()).with_guard(child, guard)
    }
    #[rustfmt::skip]
    let cases: [(Kind, Steps, &str); 9] = [
        (Kind::Top, |b, q| b.add(guarded(q, 1, "p")), "no state p"),
        (Kind::Top, |b, _| b.accept(&["p"]), "no state p"),
        (Kind::Top, |b, q| b.add(guarded(q, 1, q)), "a guard is a state in a bottom-up rule"),
        (Kind::Top, |b, q| b.transition("e", &[], "p").and(b.add(guarded(q, 2, "p"))), "bind `x2`"),
        (Kind::BottomUp, |b, q| b.add(guarded(q, 1, q).with_guard(1, q)), "two guards"),
        (Kind::BottomUp, |b, q| b.bottom_up_rule("a", &[q], q, Rhs::call(q, 1)), "no calls"),
        (Kind::BottomUp, |b, q| b.bottom_up_rule("a", &[q], q, Rhs::new(Head::Child(1), [e()])), "no children"),
        (Kind::Top, |b, q| b.declare_input(&alphabet(&[("e", 0)])).and(b.rule(q, "a", 1, e())), "reads a/1"),
        (Kind::Mtt, |b, _| b.state_with("r", 1).and_then(|r| b.set_initial(&[r])), "r has parameters"),
    ];
    for (kind, steps, reason) in cases {
        let error = built(kind, steps).expect_err(reason).to_string();
        assert!(error.contains(reason), "{error}");
    }
    assert_eq!(Top::builder().build().unwrap_err().to_string(), "there is no initial state");
    let mut rules = Relabeling::builder();
    let q = rules.initial("q");
    rules.rule(q, "a", 1, Rhs::call(q, 1)).unwrap();
    assert!(rules.build().unwrap_err().to_string().contains("does not relabel"));
}

#[test]
fn a_wildcard_reads_back_whatever_its_name() {
    for name in ["a-", "-", "a->", "a>", "a b", "other", "%", "#", "", "\u{338}a", "e\u{301}"] {
        let pipeline: Pipeline = format!("q(<other=\"{name}\">) -> e").parse().unwrap();
        let again: Pipeline = pipeline.to_string().parse().unwrap();
        let outputs = again.run(&Tree::new(name, &[]), &Budget::default()).count();
        assert_eq!(outputs, 1, "{pipeline}");
    }
}

#[test]
fn declarations_wildcards_and_names_mean_what_they_do_in_a_text() {
    #[rustfmt::skip]
    let cases: [(&str, Steps); 5] = [
        ("input a/0 a/1\nq(a(x)) -> a(a)", |b, q| {
            b.declare_input(&alphabet(&[("a", 0), ("a", 1)]))?;
            b.rule(q, "a", 1, Rhs::node("a", [Rhs::leaf("a")]))
        }),
        ("input d/0 <other>\nq(<other=NP>) -> e\nq(a) -> e", |b, q| {
            b.declare_input(&alphabet(&[("d", 0), (&Wildcard::Other.name(), 0)]))?;
            b.add(Rule::new(q, Pattern::OtherRank("NP".into()), e()))?;
            b.rule(q, "a", 0, e())
        }),
        ("input e/0\nlookahead e -> p\nlookahead a(p) -> p\naccept p\nq(e) -> e", |b, q| {
            b.declare_input(&alphabet(&[("e", 0)]))?;
            b.transition("e", &[], "p").and(b.transition("a", &["p"], "p")).and(b.accept(&["p"]))?;
            b.rule(q, "e", 0, e())
        }),
        ("lookahead é -> é\né(f(x:é)) -> é(x)\né(é) -> é", |b, _| {
            let state = b.state("e\u{301}");
            assert_eq!(b.state("é"), state);
            b.transition("e\u{301}", &[], "e\u{301}")?;
            b.add(Rule::new(state, Pattern::symbol("f", 1), Rhs::call(state, 1)).with_guard(1, "é"))?;
            b.rule(state, "e\u{301}", 0, Rhs::leaf("e\u{301}"))
        }),
        ("q(\"x1\") -> \"a b\"", |b, q| {
            // A rule that is refused leaves no symbol behind.
            b.rule(q, "x1", 1, Rhs::node("a b", [Rhs::parameter(1)])).unwrap_err();
            b.rule(q, "x1", 0, Rhs::leaf("a b"))
        }),
    ];
    for (text, steps) in cases {
        let parsed: Pipeline = format!("initial q\n{text}").parse().unwrap();
        assert_eq!(built(Kind::Top, steps).unwrap().to_string(), parsed.to_string());
    }
}

#[test]
fn a_state_of_another_transducer_is_an_error() {
    let [one, twin] = [(); 2].map(|()| "q(a(x)) -> q(x)\nq(e) -> e".parse::<Top>().unwrap());
    let copy = one.clone();
    let q = one.view().find_state("q").unwrap();
    assert_eq!(copy.view().name(q), Ok("q"));
    assert_eq!(twin.view().name(q), Err(ForeignState));
    assert_eq!(twin.view().parameters(q), Err(ForeignState));
    assert!(twin.view().rules_of(q).is_err());

    let mut rules = Top::builder_like(twin.view());
    let (own, foreign) = (rules.state("q"), Err(BuildError::ForeignState(ForeignState)));
    assert_eq!(twin.view().initial_states(), [own]);
    assert_eq!(rules.add(one.view().rules().next().unwrap()), foreign);
    assert_eq!(rules.rule(own, "a", 1, Rhs::call(q, 1)), foreign);
    assert_eq!((rules.set_initial(&[q]), rules.note(q, "")), (foreign.clone(), foreign.clone()));

    // Two builders that part ways give their next states the same number.
    let mut fork = rules.clone();
    let (ours, theirs) = (rules.state("r"), fork.state("s"));
    assert_eq!((ours.index(), rules.rule(theirs, "e", 0, e())), (theirs.index(), foreign));
    let result = rules.build().unwrap();
    assert_eq!([own, ours].map(|state| result.view().name(state)), [Ok("q"), Ok("r")]);
    assert_eq!(
        (result.view().name(theirs), twin.view().name(ours)),
        (Err(ForeignState), Err(ForeignState))
    );
}

#[test]
fn a_view_shows_each_part_of_a_rule() {
    let text =
        "kind mtt\nlookahead e -> p\naccept p\ns(@x) -> r(x, e)\nr(f(x1, x2:p), y) -> g(y, s(x1))";
    let mtt: Mtt = text.parse().unwrap();
    let view = mtt.view();
    let [s, r] = ["s", "r"].map(|name| view.find_state(name).unwrap());
    let rhs = Rhs::node("g", [Rhs::parameter(1), Rhs::call(s, 1)]);
    let mut expected = Rule::new(r, Pattern::symbol("f", 2), rhs).with_guard(2, "p");
    expected.line = Some(5);
    assert_eq!(format!("{:?}", expected.rhs), "g(y1, <#0, x1>)");
    assert_eq!(Vec::from_iter(view.rules_of(r).unwrap()), [expected]);
    assert_eq!(Vec::from_iter(view.epsilon_rules().map(|rule| rule.state)), [s]);
    assert_eq!((view.accept(), view.parameters(r)), (Some(vec!["p"]), Ok(1)));
    assert_eq!((view.initial_states(), view.final_states()), (vec![s], vec![]));
    assert_eq!(view.rule_text(0).unwrap().to_string(), "s(@x) -> r(x, e)");
    assert!(view.rule_text(2).is_none());
}

#[test]
fn a_right_side_may_be_deep_or_shared() {
    const DEPTH: usize = 100_000;
    let chain = (0..DEPTH).fold(e(), |below, _| Rhs::node("a", [below]));
    let doubled = (0..60).fold(e(), |half, _| Rhs::node("f", [half.clone(), half]));
    let mut rules = Top::builder();
    let q = rules.initial("q");
    rules.rule(q, "chain", 0, chain.clone()).unwrap();
    rules.rule(q, "doubled", 0, doubled.clone()).unwrap();
    let top = rules.build().unwrap();
    let sides = Vec::from_iter(top.view().rules().map(|rule| rule.rhs));
    assert!(sides == [chain, doubled] && sides[0] != sides[1]);
    assert_eq!(sides[0].pre_order().count(), DEPTH + 1);
    assert_eq!(sides[1].fold(|_, below: Vec<u64>| 1 + below.iter().sum::<u64>()), (2 << 60) - 1);
    assert!(sides.iter().all(|side| format!("{side:?}").ends_with('…')));
    let output = top.run(&tree("chain"), &Budget::default()).next().unwrap().unwrap();
    assert_eq!(output.height(), DEPTH);
}

#[test]
fn one_stage_converts_to_its_kind_and_back() {
    fn converted<T>(text: &str) -> Result<String, String>
    where
        T: TryFrom<Pipeline, Error = BuildError> + Into<Pipeline>,
    {
        let kind = T::try_from(text.parse().unwrap()).map_err(|error| error.to_string())?;
        Ok(kind.into().to_string())
    }
    let (top, up) = ("kind top\ninitial q\nq(e) -> e\n", "kind bottom-up\nfinal q\ne -> q(e)\n");
    assert_eq!(converted::<Top>(top).unwrap(), top);
    assert_eq!(converted::<Relabeling>(top).unwrap(), top);
    assert_eq!(converted::<BottomUp>(up).unwrap(), up);
    assert_eq!(converted::<Mtt>(top).unwrap(), top.replace("top", "mtt"));
    assert!(converted::<Top>(up).unwrap_err().contains("found one of kind bottom-up"));
    assert!(converted::<Top>(&top.repeat(2)).unwrap_err().contains("a pipeline of 2"));
    assert!(converted::<Mtt>("q(e) -> e\nq(e) -> d").unwrap_err().contains("both apply"));
    assert!(converted::<Relabeling>("q(<other>) -> e").unwrap_err().contains("does not relabel"));
    assert!(converted::<Relabeling>("q(e) -> a(e)").unwrap_err().contains("does not relabel"));
}

#[test]
fn a_pipeline_says_when_it_has_no_origins_or_provisional_output() {
    let (budget, input) = (&Budget::default(), tree("a(e)"));
    let (copy, warnings) =
        Pipeline::parse_with_warnings("q(a(x)) -> a(q(x))\nq(e) -> e\nq(b(x)) -> p(x)").unwrap();
    assert_eq!(warnings[0].message, "the state `p` has no rules");
    assert_eq!(copy.origins(&input, budget).unwrap().unwrap().nodes, [0, 1]);
    assert_eq!(copy.provisional(&input, &[1], budget).unwrap().unwrap().states, ["q"]);

    let guess: Box<dyn Transducer> = Box::new("q(a(x)) -> e\nq(a(x)) -> d".parse::<Top>().unwrap());
    let both = copy.then(&*guess, budget).unwrap();
    assert!(matches!(both.origins(&input, budget), Err(PipelineError::NoOrigins { stage: 2, .. })));
    assert_eq!(both.provisional(&input, &[1], budget), Err(PipelineError::SeveralStages(2)));
}
