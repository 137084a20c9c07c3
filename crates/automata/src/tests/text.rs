use fastrand::Rng;

use super::naive;
use crate::raw::looks_like_automaton;
use crate::{Automaton, ParseError};

fn printed(text: &str) -> String {
    assert!(looks_like_automaton(text), "{text}");
    let automaton: Automaton = text.parse().unwrap();
    let printed = automaton.to_string();
    assert_eq!(printed.parse::<Automaton>().unwrap().to_string(), printed);
    printed
}

fn errors(text: &str) -> String {
    text.parse::<Automaton>().map(drop).map_err(|error: ParseError| error.to_string()).unwrap_err()
}

const PLAIN: &str =
    "Ops a:0 f:2\nAutomaton A\nStates p q\nFinal States q\nTransitions\na -> p\nf(p,p) -> q\n";

#[test]
fn every_way_of_writing_one_automaton_reads_the_same() {
    for text in [
        PLAIN,
        "States p:0 q:0\n\nFinal States q:0 \nOps a f\nAutomaton\nTransitions \n\na( )->p\nf( p , p )->q\nf(p,p) -> q",
        "\u{feff}Ops a : 0\tf: 2\r\nStates\u{a0}p, q\rTransitions\r\na() → p\r\nf(\"p\",p)→q  \r\nFinal States q",
        "# comment\n@NTA\n%States p:0 q:0\n%Root q\n%Alphabet a:0 f:2\n\np a (  )\nq f ( p p )\n",
        "@NTA # kind\n %Name n\n%States\n p # first\n q\n%Root\n\"q\"\n%Transitions\np a\nq f (p \"p\")# last",
    ] {
        assert_eq!(printed(text), PLAIN);
    }
}

#[test]
fn nothing_is_an_empty_automaton() {
    let empty = "Ops\nAutomaton A\nStates\nFinal States\nTransitions\n";
    for text in [empty, "Transitions", "Ops\n\n", "@NTA"] {
        assert_eq!(printed(text), empty);
    }
    assert_eq!("".parse::<Automaton>().unwrap().to_string(), empty);
}

#[test]
fn symbols_are_names_with_ranks_and_states_are_strings() {
    let text = "Ops a:1 unused\nTransitions\np -> 1\na -> [q_1|p_2]\na(1,01) -> q9223372036854775810\nOps(1) -> a-";
    let expected = "Ops a:1 p:0 a:0 a:2 Ops:1 unused:0\nAutomaton A\nStates 1 [q_1|p_2] 01 q9223372036854775810 a-\n";
    assert!(printed(text).starts_with(expected), "{}", printed(text));
    assert!(printed("@NTA\nq g p").ends_with("g(p) -> q\n"));
    assert!(printed("States e\u{301} \u{e9}").contains("States \u{e9}\n"));
}

#[test]
fn any_name_reads_back() {
    let pieces = [
        "a", "\"", "\\", " ", "\n", "\r", "(", ")", ",", ":", "0", "-", ">", "→", "#", "@NTA", "é",
        "\u{a0}", "\0", "Final",
    ];
    for seed in 0..500 {
        let mut rng = Rng::with_seed(seed);
        let mut name =
            || (0..rng.usize(..4)).map(|_| pieces[rng.usize(..pieces.len())]).collect::<String>();
        let (mut one, names) = (Automaton::default(), [name(), name(), name()]);
        let (state, constant) = (one.add_state(&names[0]), one.add_symbol(&names[1], 0));
        let symbol = one.add_symbol(&names[2], 2);
        one.set_final(state, true);
        one.add_transition(constant, &[], state);
        one.add_transition(symbol, &[state, state], state);
        let back: Automaton = printed(&one.to_string()).parse().unwrap();
        let alphabet = back.alphabet();
        assert_eq!([back.state_name(state), alphabet.name(constant), alphabet.name(symbol)], names);
        assert!(back.transitions().eq(one.transitions()) && back.is_final(state));
    }
}

#[test]
fn mistakes_are_located() {
    for (text, expected) in [
        (
            "Transitions\nf(p q) -> r\nf(p,) -> r\nf(p) r\na ->\na -> p q\nb",
            "2:5: expected `,` or `)`, found `q`\n3:5: expected a state, found `)`\n4:6: expected `->`, found `r`\n5:5: expected a state, found the end of the line\n6:8: expected the end of the line, found `q`\n7:2: expected `(` or `->`, found the end of the line",
        ),
        ("Ops a:0\na -> q\nb -> q", "2:1: this transition comes before `Transitions`"),
        ("Final q", "1:7: expected `States` after `Final`, found `q`"),
        (
            "Ops\nStats q",
            "2:1: expected `Ops`, `Automaton`, `States`, `Final States` or `Transitions`",
        ),
        ("Automaton a\nAutomaton b", "2:1: a second automaton starts here"),
        ("States q:1", "1:8: a state's rank can only be 0"),
        ("Ops f:99999999999999999999", "1:5: this symbol has a rank above the limit of 65535"),
        ("Ops f: x", "1:8: expected a rank, found `x`"),
        (
            "States \"q\nStates r\"",
            "1:8: this quote is not closed on its line, or holds an unknown escape",
        ),
        ("@NFA", "1:1: only tree automata, `@NTA`, are read"),
        (
            "@NTA\nq f (p\nq f p r\n@NTA",
            "2:5: this `(` is never closed\n3:7: expected the end of the line, found `r`\n4:1: a second section starts here, but a file holds one automaton",
        ),
    ] {
        assert_eq!(errors(text), expected);
    }
}

#[test]
fn a_transducer_or_a_tree_is_not_taken_for_an_automaton() {
    for text in ["", "q(a(x)) -> a(q(x))", "States(e) -> e", "@1=f(a)", "final q"] {
        assert!(!looks_like_automaton(text), "{text}");
    }
}

#[test]
fn a_damaged_text_is_an_error_or_reads_back() {
    for seed in 0..2000 {
        let mut rng = Rng::with_seed(seed);
        let mut text: Vec<char> = naive::random(&mut rng, 2).to_string().chars().collect();
        for _ in 0..3 {
            let at = rng.usize(..text.len());
            text[at] =
                rng.choice("(),:->→\"\\\n\r @%#q0\u{1}\u{a0}".chars().collect::<Vec<_>>()).unwrap();
        }
        let text: String = text.into_iter().collect();
        match text.parse::<Automaton>() {
            Ok(read) => assert_eq!(printed(&read.to_string()), read.to_string()),
            Err(error) => {
                assert!(error.diagnostics().iter().all(|e| text.get(e.span.clone()).is_some()))
            }
        }
    }
}
