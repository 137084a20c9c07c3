//! JSON, binary files, and serde for single values.

use std::fs;

use serde::Serialize;
use serde::de::DeserializeOwned;
use treeshape_decide::Decide;
use treeshape_formats::{Format, Object};
use treeshape_mtt::{IoMtt, Mtt, OiMtt, Pipeline};
use treeshape_normalize::equivalence;
use treeshape_top::{BottomUp, Relabeling, Top};
use treeshape_tree::{Budget, Tree};

use crate::exercise::sealed;
use crate::{SAMPLES, bytes, error, fixtures, object, shown, text, tree};

#[test]
fn everything_reads_back() {
    let files = ["top", "bottom-up", "mtt", "pipeline"].map(fixtures).concat();
    let files = files.iter().filter(|file| file.extension().is_some_and(|it| it == "tt"));
    for text in files.map(|file| fs::read_to_string(file).unwrap()).chain(SAMPLES.map(String::from))
    {
        let original = object(&text);
        for format in [Format::Json, Format::Binary] {
            assert_eq!(shown(&object(bytes(&original, format))), shown(&original));
        }
    }
}

/// These files are never written again: each `.bin` and `.json` holds what its `.txt` does.
#[test]
fn files_of_every_released_version_still_load() {
    let mut texts = ["version-1", "version-2", "version-3"].map(fixtures).concat();
    texts.retain(|file| file.extension().is_some_and(|it| it == "txt"));
    assert_eq!(texts.len(), 13);
    for file in texts {
        let [text, binary, json] =
            ["txt", "bin", "json"].map(|it| object(fs::read(file.with_extension(it)).unwrap()));
        assert_eq!(shown(&binary), shown(&json));
        match (&text, &binary) {
            // Version 1 kept Tiburon's variables in a table of their own, which becomes wildcards.
            (Object::Transducer(text), Object::Transducer(stored))
                if file.ends_with("tiburon.txt") =>
            {
                assert!(stored.to_string().contains("lookahead <other> -> any"));
                assert!(equivalence(text, stored, &Budget::default()).unwrap().holds());
            }
            _ => assert_eq!(shown(&binary), shown(&text)),
        }
    }
}

#[test]
fn deep_and_shared_trees_stay_small() {
    let chain = tree(&format!("{}e{}", "a(".repeat(100_000), ")".repeat(100_000)));
    let perfect = (0..40).fold(tree("e"), |below, _| Tree::new("f", &[below.clone(), below]));
    assert!(bytes(&Object::Trees(vec![perfect.clone()]), Format::Binary).len() < 250);
    let trees = vec![chain, perfect];
    for format in [Format::Json, Format::Binary] {
        let again = object(bytes(&Object::Trees(trees.clone()), format));
        assert!(matches!(again, Object::Trees(again) if again == trees));
    }
}

#[test]
fn stored_subtrees_need_not_be_shared() {
    let twice = "[[0],[0],[1,0],[1,1],[2,2,3]]";
    for nodes in [twice, "[[0],[1,0],[1,0],[2,1,2]]", "[[0],[1,0],[2,1,1]]"] {
        let alphabet = r#"[["e",0],["a",1],["f",2]]"#;
        let read: Tree =
            serde_json::from_str(&format!(r#"{{"alphabet":{alphabet},"nodes":{nodes}}}"#)).unwrap();
        assert_eq!(read.subtree(&[1]), read.subtree(&[2]));
        // Adding to its forest must find the terms that are there.
        let again = read.replace(&[2, 1], &tree("e")).unwrap();
        assert_eq!((again.forest().len(), again.to_string()), (3, "f(a(e), a(e))".to_owned()));
    }
}

#[test]
fn any_cut_or_flipped_bit_is_noticed() {
    for source in [SAMPLES[0], "q\nq.x0: -> e", "kind oi-mtt\nq(e) -> e"] {
        let file = bytes(&object(source), Format::Binary);
        for length in 4..file.len() {
            assert!(error(&file[..length]).contains("truncated"));
        }
        for (at, bit) in (4..file.len()).flat_map(|at| (0..8).map(move |bit| (at, bit))) {
            let mut damaged = file.clone();
            damaged[at] ^= 1 << bit;
            assert!(error(damaged).starts_with("the binary file"));
        }
    }
}

#[test]
fn a_file_has_the_oldest_version_that_holds_it() {
    for (source, version) in [
        ("q(e) -> e", 1),
        ("q\nq.x0: -> e", 2),
        ("s(@x) -> r(x, e)\nr(e, y) -> y", 2),
        ("kind io-mtt\nq(e) -> e", 3),
        ("q(e) -> e\nkind oi-mtt\nq(e) -> e", 3),
    ] {
        assert_eq!(bytes(&object(source), Format::Binary)[8], version, "{source}");
        assert!(
            text(&object(source), Format::Json)
                .starts_with(&format!(r#"{{"treeshape":{version},"#))
        );
    }
}

#[test]
fn a_newer_file_says_so() {
    let mut file = bytes(&object("e"), Format::Binary);
    file[8] = 4;
    assert!(error(file).contains("version 4, and needs a newer treeshape"));
    assert!(error(r#"{"treeshape": 4, "forests": []}"#).contains("needs a newer treeshape"));
}

#[test]
fn a_false_length_allocates_nothing() {
    let huge = [253, 255, 255, 255, 255, 255, 255, 255, 15];
    for start in [&[0][..], &[0, 1], &[0, 1, 1], &[0, 1, 0, 0], &[1, 0]] {
        assert!(error(sealed(&[start, &huge].concat())).contains("invalid"));
    }
}

#[test]
fn numbers_and_ranks_are_checked() {
    let json = text(&object("q(a(x)) -> b(q(x))"), Format::Json);
    insta::assert_snapshot!(json);
    for (right, wrong, problem) in [
        ("[1,0,0]", "[1,7,0]", "in term 0, there is no state 7"),
        ("[1,0,0]", "[1,0,1]", "a call reads a child that is not there"),
        ("[1,0,0]", "[2,0]", "a parameter that the state lacks"),
        ("[0,0,0]", "[0,0,1]", "there is no earlier term 1"),
        ("[0,0,0]", "[0,0]", "do not fit the rank"),
        ("1,null]", "1,0]", "there is no guard state 0"),
        ("[\"a\",1]", "[\"a\",70000]", "above the limit"),
        ("\"parameters\":[0]", "\"parameters\":[1]", "only the states of an mtt"),
    ] {
        assert!(json.contains(right), "{right}");
        let found = error(json.replace(right, wrong));
        assert!(found.starts_with("1:") && found.contains(problem), "{found}");
    }
}

fn through_serde<T: Serialize + DeserializeOwned>(value: &T) -> T {
    let (json, config) = (serde_json::to_vec(value).unwrap(), bincode::config::standard());
    let value: T = serde_json::from_reader(&json[..]).unwrap();
    let bytes = bincode::serde::encode_to_vec(value, config).unwrap();
    bincode::serde::decode_from_std_read(&mut &bytes[..], config).unwrap()
}

#[test]
fn each_public_type_has_serde() {
    let budget = Budget::default();
    let top: Top = "q(a(x)) -> f(q(x), q(x))\nq(e) -> e\nq(e) -> d".parse().unwrap();
    let up: BottomUp = "kind bottom-up\nfinal q\ne -> q(d)".parse().unwrap();
    let mtt: Mtt = "q(a(x)) -> r(x, e)\nr(e, y) -> y".parse().unwrap();
    let pipeline = Pipeline::new(&mtt).then(&up, &budget).unwrap();
    let relabeling = Relabeling::try_from("q(e) -> d".parse::<Top>().unwrap()).unwrap();
    assert_eq!(through_serde(&top).to_string(), top.to_string());
    assert_eq!(through_serde(&up).to_string(), up.to_string());
    assert_eq!(through_serde(&mtt).to_string(), mtt.to_string());
    assert_eq!(through_serde(&pipeline).to_string(), pipeline.to_string());
    assert_eq!(through_serde(&relabeling).to_string(), relabeling.to_string());
    let verdicts = (
        top.shape_preservation(&budget).unwrap(),
        top.functionality(&budget).unwrap(),
        top.linear_size_increase(&budget).unwrap(),
        up.shape_preservation(&budget).unwrap(),
    );
    assert_eq!(through_serde(&verdicts), verdicts);

    let choosing: IoMtt =
        "kind io-mtt\nq(a(x)) -> r(x, e)\nr(e, y) -> y\nr(e, y) -> d".parse().unwrap();
    assert_eq!(through_serde(&choosing).to_string(), choosing.to_string());
    assert_eq!(
        through_serde(&OiMtt::from(mtt.clone())).to_string(),
        mtt.to_string().replace("mtt", "oi-mtt")
    );
    assert!(serde_json::from_str::<OiMtt>(&serde_json::to_string(&choosing).unwrap()).is_err());

    let json = serde_json::to_string(&top).unwrap();
    assert!(serde_json::from_str::<BottomUp>(&json).is_err());
    assert!(serde_json::from_str::<Relabeling>(&json).is_err());
    let clash = serde_json::from_str::<Mtt>(&json.replace("\"top\"", "\"mtt\"")).unwrap_err();
    assert!(clash.to_string().contains("deterministic"));
}

#[test]
fn a_stored_mtt_whose_rules_differ_only_in_their_guards_prints_as_one_that_reads_back() {
    // Both rules have no line, and both guards hold of `e`.
    let stored = r#"{"treeshape":1,"stages":[{"kind":"mtt","look_ahead":{"alphabet":[["e",0],["a",1]],
        "states":["p","r"],"final":[],"transitions":[[0,0],[0,1],[1,0,1]]},"accept":false,
        "exact_input":false,"wildcards":null,"output":[["e",0],["a",1]],"states":["q"],"parameters":[0],
        "roots":[0],"terms":[[0,0],[0,1,0]],"rules":[[0,1,1,0,0],[0,1,1,0,1]],"notes":[]}]}"#;
    let Object::Transducer(again) = object(text(&object(stored), Format::Tt)) else { panic!() };
    let count = |input| again.run(&tree(input), &Budget::default()).count();
    assert_eq!(["e", "a(e)", "a(a(e))", "a(a(a(e)))"].map(count), [0, 1, 1, 0]);
}
